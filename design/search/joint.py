"""The order in which the methods are tried when routes and working wavelengths are free too."""

from design.ilp.budget import Clock
from design.ilp.equations import state_model
from design.ilp.problem import Working
from design.model.architecture import Access
from design.search.column_generation.bounds import prove_bound
from design.search.column_generation.columns import Columns
from design.search.column_generation.generator import CycleFinder
from design.search.column_generation.master import Master
from design.search.exact.configurations import LayerSearch
from design.search.heuristics import greedy
from design.search.heuristics.large_neighbourhood import Neighbourhoods
from design.search.heuristics.reinsertion import reinserted
from design.search.incumbent import Incumbent
from design.search.strategy import Searcher

_TINY = 3_000  # variables, with which the model as printed is solved at once
_MOST_FIBERS_FOR_LAYERS = 2  # with more, a layer is nearly as hard as the whole
_MOST_ROUTES_FOR_LAYERS = 400
_DIVES = 6
_LAYER_NODES = 200
_MOST_ROUTE_VARIABLES = 300_000


def search_joint(searcher: Searcher, incumbent: Incumbent, working: Working | None, clock: Clock) -> None:
    """`working` is the non-joint working layer, if there is one. Its best design is one of the candidates."""
    problem, pool = incumbent.problem, searcher.pool
    more_to_choose = len(problem.routes) > len(problem.wanted) or problem.working_has_wavelengths
    if working is not None and not more_to_choose:
        searcher.non_joint(incumbent, working, clock)
        return
    route_variables = len(problem.routes) * problem.wavelengths
    too_large = problem.working_has_wavelengths and route_variables > _MOST_ROUTE_VARIABLES
    matter = problem.architecture.wavelengths_matter
    start = None
    if problem.working_has_wavelengths:
        start = searcher.pooled(incumbent, None, clock.share(0.2 if matter else 0.5), quick=matter)
    if start is not None and problem.architecture.access is Access.NEVER:
        for draft in (start, start.with_copies(0 * start.copies)):
            incumbent.offer(reinserted(problem, draft, clock.share(0.2)))
    if working is not None:
        fixed = Incumbent(problem, incumbent.gap, restricts=incumbent)
        searcher.non_joint(fixed, working, clock.share(0.8 if too_large else 0.3))
    variables = len(pool) * problem.wavelengths + route_variables
    if not problem.working_has_wavelengths or (pool.complete and variables <= _TINY):
        searcher.solve(incumbent, None, clock)
        return
    few_layers = (
        problem.fibers.max() <= _MOST_FIBERS_FOR_LAYERS and len(problem.routes) <= _MOST_ROUTES_FOR_LAYERS
    )
    if problem.cycles_have_wavelengths and pool.complete and few_layers:
        _search_layers(searcher, incumbent, clock.share(0.85 if matter else 0.3))
    elif matter and not incumbent.settled:
        incumbent.announce("proving a bound")
        master = Master(Columns(problem, None, state_model(problem, None, averaged=True), pool))
        finder = CycleFinder(master.columns)
        finder.optimise(master, clock.share(0.2))
        prove_bound(master, finder, incumbent, clock.share(0.3), exact=True)
    if incumbent.settled or clock.expired or too_large:
        return
    if problem.cycles_have_wavelengths:
        incumbent.announce("improving")
        columns = Columns(problem, None, state_model(problem, None), pool)
        Neighbourhoods(columns, CycleFinder(columns), searcher.solver, incumbent).improve(start, clock, 20)
    if incumbent.draft is None or variables <= 10 * _TINY:
        searcher.solve(incumbent, None, clock)


def _search_layers(searcher: Searcher, incumbent: Incumbent, clock: Clock) -> None:
    if incumbent.settled:
        return
    layers, fruitless, attempt = LayerSearch(incumbent, searcher.pool), 0, 0
    while fruitless < _DIVES and not incumbent.settled and not clock.expired:
        before = incumbent.cost
        incumbent.announce("combining wavelengths")
        if (draft := layers.dive(clock, attempt)) is not None:
            incumbent.offer(greedy.complete(incumbent.problem, draft, clock))
        if (kernel := layers.kernel(clock)) is not None:
            kernel.search(incumbent, searcher.solver, clock.share(0.3), _LAYER_NODES)
        if attempt == 0:
            incumbent.announce("proving a bound")
            layers.prove_bound(clock.share(0.8))
            clock = clock.share(0.5)  # neighbourhood search gains more, once the first dives are done
        fruitless, attempt = 0 if incumbent.cost < before else fruitless + 1, attempt + 1
