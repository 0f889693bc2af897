"""The order in which the methods are tried on a large non-joint model, where the simplex method is too slow.

Wavelengths that carry nothing are alike, so they are merged into one band, which leaves the LP as it was.
"""

import numpy as np

from design.graph.indexed import Floats, Ints
from design.ilp.equations import state_model
from design.ilp.solvers.clock import Clock
from design.ilp.solvers.solving import IntegerSolver
from design.problem.problem import Problem
from design.problem.solution import Solution, WorkingLayer
from design.search.column_generation.bounds import prove_bound
from design.search.column_generation.columns import Columns
from design.search.column_generation.cut_bound import cut_bound
from design.search.column_generation.generator import ColumnGenerator
from design.search.column_generation.master import Master
from design.search.column_generation.pool import CyclePool
from design.search.heuristics import greedy
from design.search.heuristics.colouring import spread
from design.search.heuristics.diving import first_order_dive
from design.search.heuristics.large_neighbourhood import LargeNeighbourhoodSearch
from design.search.incumbent import Incumbent

MOST_QUICK_SPANS, MOST_SMALL_SPANS = 150, 600
MOST_SMALL_CHANNELS = 3_000  # spans times the wavelengths that cycles choose from
_MOST_SPANS_TO_PRICE = 130  # beyond this, exact pricing is so slow that it is tried only with time to spare
_LEAST_S_TO_PRICE = 300
_FEW_ROUNDS = 6
_PATIENCE = 200


def is_large(problem: Problem, quick: bool = False) -> bool:
    """With one band the simplex method ends nearer the optimum, so it is kept for longer unless `quick`."""
    spans = problem.graph.span_count
    if problem.cycles_have_wavelengths and problem.wavelengths > 1:
        return spans * problem.wavelengths > MOST_SMALL_CHANNELS
    return spans > (MOST_QUICK_SPANS if quick else MOST_SMALL_SPANS)


def search_large(
    pool: CyclePool,
    solver: IntegerSolver,
    incumbent: Incumbent,
    working: WorkingLayer,
    clock: Clock,
    quick: bool,
) -> None:
    """A first-order LP and its rounding, a bound, and then neighbourhood search. `quick` settles for the rounding."""
    problem = incumbent.problem
    incumbent.announce("solving the LP")
    taken = problem.links(working) + problem.kept.cycle_channels
    columns = Columns(problem, working, state_model(problem, working, _idle_merged(taken)), pool)
    generator, master = ColumnGenerator(columns), Master(columns, first_order=True)
    if incumbent.solution is not None:
        master.add(columns.keys_of(incumbent.solution))
    generator.optimise(master, clock.share(0.6 if quick else 0.36), gain=1e-3 if quick else 5e-5)
    if not master.lp.solved:
        return
    support = _support(master)
    solution = _round(master, generator, incumbent, clock.share(0.9 if quick else 0.45))
    if quick or incumbent.settled:
        return
    incumbent.announce("proving a bound")
    channels: Floats = np.zeros(columns.model.barred.shape)
    np.add.at(channels, columns.model.band_of, problem.fibers - taken)
    priceable = problem.graph.span_count <= _MOST_SPANS_TO_PRICE
    if columns.model.bands > 1 and np.isfinite(channels).all():
        incumbent.prove(
            cut_bound(columns.model, clock.share(0.6), channels, _FEW_ROUNDS if priceable else None)
        )
    if not incumbent.settled and (columns.model.bands == 1 or priceable or clock.left_s > _LEAST_S_TO_PRICE):
        exact, sharpened = Master(columns), priceable and not pool.rules.regenerates
        exact.add(support)
        if sharpened:  # the simplex method's duals favour cycles that have not been met yet
            generator.optimise(exact, clock.share(0.15))
        prove_bound(exact, generator, incumbent, clock.share(0.5), exact=True)
        if sharpened and len(exact.lp.values) and not incumbent.settled:
            master = Master(columns, first_order=True)
            master.add(_support(exact))
            if generator.optimise(master, clock.share(0.15), gain=1e-3):
                solution = _round(master, generator, incumbent, clock.share(0.3))
    if not (incumbent.settled or clock.expired):
        incumbent.announce("improving")
        columns = Columns(problem, working, state_model(problem, working), pool)
        LargeNeighbourhoodSearch(columns, generator, solver, incumbent).improve(solution, clock, _PATIENCE)


def _support(master: Master) -> Ints:
    keys: Ints = master.keys[: len(master.cycle_values)][master.cycle_values > 1e-3]
    return keys


def _round(master: Master, generator: ColumnGenerator, incumbent: Incumbent, clock: Clock) -> Solution:
    incumbent.announce("rounding")
    solution = first_order_dive(master, generator, clock.share(0.85))
    solution = spread(incumbent.problem, solution, master.columns.model.band_of, clock.share(0.5))
    incumbent.offer(greedy.complete(incumbent.problem, solution, clock))
    return solution


def _idle_merged(taken: Ints) -> Ints:
    """Each wavelength's band: one of its own if any of its channels is taken, and otherwise the last."""
    busy = taken.any(axis=1)
    band_of: Ints = np.where(busy, np.cumsum(busy) - 1, busy.sum())
    return band_of
