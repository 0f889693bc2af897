"""The order in which the methods are tried when routes and working wavelengths are free too."""

from dataclasses import replace

import numpy as np

from design.ilp.equations import state_model
from design.ilp.solvers.clock import Clock
from design.problem.problem import Problem
from design.problem.solution import Solution, WorkingLayer
from design.search.column_generation.bounds import prove_bound
from design.search.column_generation.columns import Columns
from design.search.column_generation.generator import ColumnGenerator
from design.search.column_generation.listed_rings import listed_pool
from design.search.column_generation.master import Master
from design.search.exact.configurations import ConfigurationSearch
from design.search.heuristics import greedy
from design.search.heuristics.large_neighbourhood import LargeNeighbourhoodSearch
from design.search.heuristics.regeneration import regenerated
from design.search.heuristics.reinsertion import reinserted
from design.search.heuristics.wavelength_matching import matched
from design.search.incumbent import Incumbent
from design.search.strategy import Strategy, is_large

_TINY = 3_000  # variables, with which the model as printed is solved at once
_MOST_FIBERS_FOR_CONFIGURATIONS = 2  # with more, a configuration is nearly as hard as the whole
_MOST_ROUTES_FOR_CONFIGURATIONS = 400
_DIVES = 6
_CONFIGURATION_NODES = 200
_MOST_ROUTE_VARIABLES = 300_000


def search_joint(
    strategy: Strategy, incumbent: Incumbent, working: WorkingLayer | None, clock: Clock
) -> None:
    """`working` is the non-joint working layer, if there is one. Its best design is one of the candidates."""
    problem, pool = incumbent.problem, strategy.pool
    new = len(problem.wanted) > problem.kept.lightpaths
    more_to_choose = len(problem.routes) > len(problem.wanted) or (problem.working_has_wavelengths and new)
    if working is not None and not more_to_choose:
        strategy.non_joint(incumbent, working, clock)
        return
    route_variables = len(problem.routes) * problem.wavelengths
    too_large = problem.working_has_wavelengths and route_variables > _MOST_ROUTE_VARIABLES
    matter = problem.architecture.wavelengths_matter
    start = None
    if problem.working_has_wavelengths:
        start = strategy.pooled(incumbent, None, clock.share(0.2 if matter else 0.5), quick=matter)
    if start is not None and matter and is_large(problem) and not incumbent.settled:
        incumbent.announce("matching wavelengths")
        start = matched(problem, start, clock.share(0.4))
        incumbent.offer(greedy.complete(problem, start, clock))
    if start is not None and not problem.architecture.converts:
        for solution in (start, start.with_copies(0 * start.copies)):
            incumbent.offer(reinserted(problem, solution, clock.share(0.2)))
    if matter and problem.rules.regenerates and not pool.complete and _has_few_configurations(problem):
        start = _reach_added(strategy, incumbent, clock.share(0.6)) or start
    if working is not None:
        fixed = Incumbent(problem, incumbent.gap, restricts=incumbent)
        strategy.non_joint(fixed, working, clock.share(0.8 if too_large else 0.3))
    variables = len(pool) * problem.wavelengths + route_variables
    if not problem.working_has_wavelengths or (pool.complete and variables <= _TINY):
        strategy.solve(incumbent, None, clock)
        return
    if pool.complete and _has_few_configurations(problem):
        _search_configurations(strategy, incumbent, clock.share(0.85 if matter else 0.3))
    elif matter and not incumbent.settled:
        incumbent.announce("proving a bound")
        master = Master(
            Columns(
                problem, None, state_model(problem, None, np.zeros(problem.wavelengths, dtype=np.int64)), pool
            )
        )
        generator = ColumnGenerator(master.columns)
        generator.optimise(master, clock.share(0.2))
        prove_bound(master, generator, incumbent, clock.share(0.3), exact=True)
    if incumbent.settled or clock.expired or too_large:
        return
    if problem.cycles_have_wavelengths:
        incumbent.announce("improving")
        columns = Columns(problem, None, state_model(problem, None), pool)
        LargeNeighbourhoodSearch(columns, ColumnGenerator(columns), strategy.solver, incumbent).improve(
            start, clock, 20
        )
    if incumbent.solution is None or variables <= 10 * _TINY:
        strategy.solve(incumbent, None, clock)


def _has_few_configurations(problem: Problem) -> bool:
    few = (
        problem.fibers.max() <= _MOST_FIBERS_FOR_CONFIGURATIONS
        and len(problem.routes) <= _MOST_ROUTES_FOR_CONFIGURATIONS
    )
    return bool(few and problem.cycles_have_wavelengths and not problem.kept)


def _reach_added(strategy: Strategy, incumbent: Incumbent, clock: Clock) -> Solution | None:
    """Solve the problem without its reach, for a bound and for a solution that can then be given regenerators."""
    problem, rings = incumbent.problem, strategy.pool.rings
    if rings is None or incumbent.settled:
        return None
    plain = replace(problem, rules=replace(problem.rules, reach_share=None), stretches=None)
    relaxed, pool = (
        Incumbent(plain, max(incumbent.gap, 0.01), relaxes=incumbent),
        listed_pool(plain, rings, clock),
    )
    if pool.complete:
        _search_configurations(replace(strategy, pool=pool), relaxed, clock.share(0.9))
    if relaxed.solution is None:
        return None
    solution = regenerated(problem, relaxed.solution, clock)
    incumbent.offer(greedy.complete(problem, solution, clock))
    return solution


def _search_configurations(strategy: Strategy, incumbent: Incumbent, clock: Clock) -> None:
    if incumbent.settled:
        return
    configurations, fruitless, attempt = ConfigurationSearch(incumbent, strategy.pool), 0, 0
    while fruitless < _DIVES and not incumbent.settled and not clock.expired:
        before = incumbent.cost
        incumbent.announce("combining wavelengths")
        if (solution := configurations.dive(clock, attempt)) is not None:
            incumbent.offer(greedy.complete(incumbent.problem, solution, clock))
        if (kernel := configurations.kernel(clock)) is not None:
            kernel.search(incumbent, strategy.solver, clock.share(0.3), _CONFIGURATION_NODES)
        if attempt == 0:
            incumbent.announce("proving a bound")
            configurations.prove_bound(clock.share(0.8))
            clock = clock.share(0.5)  # neighbourhood search gains more, once the first dives are done
        fruitless, attempt = 0 if incumbent.cost < before else fruitless + 1, attempt + 1
