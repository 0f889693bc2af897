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
from design.search.exact.joint_packings import JointPackings
from design.search.heuristics import greedy
from design.search.heuristics.large_neighbourhood import LargeNeighbourhoodSearch
from design.search.heuristics.regeneration import regenerated
from design.search.heuristics.reinsertion import reinserted
from design.search.heuristics.wavelength_matching import matched, on_few_wavelengths
from design.search.incumbent import Incumbent
from design.search.strategy import Strategy, is_large

_ALTERNATIONS = 3  # that may bring nothing
_TINY = 3_000  # variables, with which the model as printed is solved at once
_MOST_FIBERS_FOR_PACKINGS = 2  # with more, one wavelength is nearly as hard as the whole
_MOST_ROUTES_FOR_PACKINGS = 400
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
    pooled = start = None
    if problem.working_has_wavelengths:
        pooled, start = strategy.pooled(incumbent, None, clock.share(0.2 if matter else 0.5), quick=matter)
    matching = matter and is_large(problem)
    if start is not None and matching and not incumbent.settled:
        incumbent.announce("matching wavelengths")
        start = matched(problem, on_few_wavelengths(problem, start, clock.share(0.1)), clock.share(0.35))
        incumbent.offer(greedy.complete(problem, start, clock))
    if start is not None and not problem.architecture.converts:
        for solution in (start, start.with_copies(0 * start.copies)):
            incumbent.offer(reinserted(problem, solution, clock.share(0.2)))
    if matter and problem.rules.regenerates and not pool.complete and _has_few_packings(problem):
        start = _reach_added(strategy, incumbent, clock.share(0.6)) or start
    if working is not None:
        fixed = Incumbent(problem, incumbent.gap, restricts=incumbent)
        strategy.non_joint(fixed, working, clock.share(0.8 if too_large else 0.3))
    variables = len(pool) * problem.wavelengths + route_variables
    if not problem.working_has_wavelengths or (pool.complete and variables <= _TINY):
        strategy.solve(incumbent, None, clock)
        return
    packable = pool.complete and _has_few_packings(problem)
    if matter and not packable and not incumbent.settled:
        _prove_one_band(strategy, incumbent, clock.share(0.4))
    if matching:
        _alternate(strategy, incumbent, incumbent.solution or start, clock.share(0.5 if packable else 0.95))
    if packable and not incumbent.settled:
        JointPackings(incumbent, pool, strategy.solver, pooled).search(clock.share(0.85 if matter else 0.3))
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


def _prove_one_band(strategy: Strategy, incumbent: Incumbent, clock: Clock) -> None:
    """All wavelengths are alike, so the LP is that of one band which holds them all."""
    problem = incumbent.problem
    model = state_model(problem, None, np.zeros(problem.wavelengths, dtype=np.int64))
    master = Master(Columns(problem, None, model, strategy.pool))
    generator = ColumnGenerator(master.columns)
    generator.optimise(master, clock.share(0.4))
    prove_bound(master, generator, incumbent, clock, exact=True)


def _alternate(strategy: Strategy, incumbent: Incumbent, solution: Solution | None, clock: Clock) -> None:
    """Fit new cycles to the lightpaths' wavelengths, then those wavelengths to the cycles, and so on."""
    problem, fruitless = incumbent.problem, 0
    while solution is not None and fruitless < _ALTERNATIONS and not (incumbent.settled or clock.expired):
        before, fixed = (
            incumbent.cost,
            Incumbent(problem, gap=1, restricts=incumbent),
        )  # the rounded LP will do
        strategy.solve(fixed, solution.working, clock.share(0.3))
        incumbent.announce("matching wavelengths")
        solution = matched(problem, fixed.solution or solution, clock.share(0.4))
        incumbent.offer(greedy.complete(problem, solution, clock))
        fruitless = 0 if incumbent.cost < before else fruitless + 1


def _has_few_packings(problem: Problem) -> bool:
    few = (
        problem.fibers.max() <= _MOST_FIBERS_FOR_PACKINGS and len(problem.routes) <= _MOST_ROUTES_FOR_PACKINGS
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
        JointPackings(relaxed, pool, strategy.solver, None).search(clock.share(0.9))
    if relaxed.solution is None:
        return None
    solution = regenerated(problem, relaxed.solution, clock)
    incumbent.offer(greedy.complete(problem, solution, clock))
    return solution
