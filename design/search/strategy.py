"""The order in which the methods are tried."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from design.graph.indexed import Ints
from design.ilp.equations import state_model
from design.ilp.solvers.clock import Clock
from design.ilp.solvers.solving import IntegerSolver
from design.problem.problem import Problem
from design.problem.solution import Solution, WorkingLayer
from design.search.column_generation.bounds import prove_bound
from design.search.column_generation.columns import Columns
from design.search.column_generation.generator import TAIL_GAIN, ColumnGenerator
from design.search.column_generation.master import Master
from design.search.column_generation.pool import CyclePool
from design.search.exact.kernel import Kernel, Kernels
from design.search.exact.packings import packed_kernels
from design.search.heuristics import greedy
from design.search.heuristics.colouring import coloured, spread
from design.search.heuristics.diving import dive, rounded_down
from design.search.heuristics.large_neighbourhood import LargeNeighbourhoodSearch
from design.search.heuristics.row_weighting import RowWeighting
from design.search.incumbent import Incumbent

_KERNEL_NODES = 1000
PATIENCE, _BRIEF_PATIENCE = 200, 10  # rounds of neighbourhood search that may bring nothing
_ROUGH_GAIN = 2e-3
_FIRST_CYCLES, _MOST_CYCLES = 10_000, 60_000  # to enumerate, where each ring is many cycles
_MOST_ROWS_FOR_KERNEL = 3_000  # with more, the solver spends the whole time limit on its first node
_MOST_SPANS_TO_BRANCH = 130  # beyond this, branch and cut is so slow that it is tried only with time to spare
_LEAST_S_TO_BRANCH = 600
MOST_SMALL_SPANS = 250
MOST_SMALL_CHANNELS = 3_000  # spans times the wavelengths that cycles choose from


class _Shares(NamedTuple):
    """Each step may take this share of the time that is left."""

    lp: float
    rounding: float
    bound: float


_SHARES, _QUICK_SHARES = _Shares(0.5, 0.4, 0.65), _Shares(0.5, 0.8, 0.65)
_TWO_PASS_SHARES, _SEPARABLE_SHARES = _Shares(0.25, 0.25, 0.65), _Shares(0.25, 0.1, 0.25)


def is_large(problem: Problem) -> bool:
    """Whether the simplex method would be slow to reach the LP's optimum from nothing."""
    spans = problem.graph.span_count
    if problem.cycles_have_wavelengths and problem.wavelengths > 1:
        return spans * problem.wavelengths > MOST_SMALL_CHANNELS
    return spans > MOST_SMALL_SPANS


def offer_greedy(incumbent: Incumbent, working: WorkingLayer, clock: Clock) -> None:
    """Make sure of a first design, if one is to be had without a solver."""
    problem = incumbent.problem
    if incumbent.solution is None or problem.kept:
        incumbent.offer(greedy.complete(problem, Solution.unprotected(working, problem.rules), clock))


@dataclass(frozen=True)
class Strategy:
    """Searches over one pool of cycles, with one integer solver."""

    pool: CyclePool
    solver: IntegerSolver

    def non_joint(self, incumbent: Incumbent, working: WorkingLayer, clock: Clock) -> None:
        problem = incumbent.problem
        offer_greedy(incumbent, working, clock)
        matter = problem.architecture.wavelengths_matter
        if problem.cycles_have_wavelengths and not (matter and (self.pool.complete or is_large(problem))):
            self.pooled(incumbent, working, clock.share(0.25), quick=matter)
        self.solve(incumbent, working, clock)

    def pooled(
        self, incumbent: Incumbent, working: WorkingLayer | None, clock: Clock, quick: bool
    ) -> tuple[Solution | None, Solution | None]:
        """Solve the problem without wavelengths, for a bound. Its solution is returned as it is, and coloured."""
        problem = incumbent.problem
        relaxed = Incumbent(problem.pooled(), incumbent.gap, relaxes=incumbent)
        solution = None
        unassigned = None if working is None else replace(working, wavelength=0 * working.wavelength)
        for stop_early in (True,) if quick else (True, False):
            self.solve(relaxed, unassigned, clock.share(0.8), stop_early)
            if relaxed.solution is not None and relaxed.cost < incumbent.cost:
                solution = coloured(problem, relaxed.solution, working, clock)
                incumbent.offer(greedy.complete(problem, solution, clock))
        return relaxed.solution, solution

    def solve(
        self, incumbent: Incumbent, working: WorkingLayer | None, clock: Clock, quick: bool = False
    ) -> None:
        """LP, rounding, bound, then integer search. `quick` settles for the rounded LP and an easy bound.

        A large model takes these steps with a first-order method, and again with the simplex method if time is left.
        """
        problem, pool, master = incumbent.problem, self.pool, None
        large = working is not None and not pool.complete and is_large(problem)
        for first_order in (True, False) if large else (False,):
            if incumbent.settled or clock.expired:
                return
            incumbent.announce("solving the LP")
            in_time = problem.graph.span_count <= _MOST_SPANS_TO_BRANCH or clock.left_s > _LEAST_S_TO_BRANCH
            branch, again = in_time and not quick, master is not None
            # Branch and cut needs the simplex method's duals, and gains more than the integer search would.
            hurry = first_order and branch and not pool.prices_at_once
            if first_order and self._separable(problem, working):
                shares = _SEPARABLE_SHARES
            else:
                shares = _QUICK_SHARES if quick else _TWO_PASS_SHARES if hurry or again else _SHARES
            master = self._master(incumbent, working, first_order, master)
            generator = ColumnGenerator(master.columns)
            generator.optimise(
                master, clock.share(shares.lp), gain=_ROUGH_GAIN if quick and large else TAIL_GAIN
            )
            if not len(master.lp.duals):
                return
            if again:  # there is a design already, and exact pricing brings better cycles to round
                prove_bound(master, generator, incumbent, clock.share(shares.bound), branch)
            solution = _round(master, generator, incumbent, clock.share(shares.rounding))
            if not again:
                prove_bound(master, generator, incumbent, clock.share(shares.bound), branch)
            if quick:
                return
            if not (hurry or incumbent.settled):
                self._search_integers(master, generator, solution, incumbent, clock)

    def _separable(self, problem: Problem, working: WorkingLayer | None) -> bool:
        """Whether each wavelength stands alone, and needs new cycles more than it needs the LP."""
        return not (working is None or problem.architecture.converts or self.pool.complete)

    def _master(
        self, incumbent: Incumbent, working: WorkingLayer | None, first_order: bool, before: Master | None
    ) -> Master:
        """It starts from the incumbent's cycles, and from those that the master `before` used."""
        problem = incumbent.problem
        band_of = _idle_merged(problem, working) if first_order and working is not None else None
        columns = Columns(problem, working, state_model(problem, working, band_of), self.pool)
        master = Master(columns, first_order)
        if incumbent.solution is not None:
            master.add(columns.keys_of(incumbent.solution))
        if before is not None:
            cycle, band = np.divmod(before.support, before.columns.model.bands)
            key, wavelength = np.nonzero(band[:, None] == before.columns.model.band_of)
            master.add(cycle[key] * columns.model.bands + columns.model.band_of[wavelength])
        return master

    def _search_integers(
        self,
        master: Master,
        generator: ColumnGenerator,
        solution: Solution,
        incumbent: Incumbent,
        clock: Clock,
    ) -> None:
        """Small kernels, then local search, then kernels with all the time that is left."""
        incumbent.announce("improving")
        columns, kernels, patience = master.columns, Kernels(master), PATIENCE
        if master.first_order:
            columns = replace(columns, model=state_model(columns.problem, columns.working))
        else:
            master.optimise(clock.share(0.3))
            kernel = kernels.next(incumbent, _FIRST_CYCLES, clock.share(0.2))
            if len(columns.model.row_band) <= _MOST_ROWS_FOR_KERNEL:
                # Only then can the last kernel prove anything.
                listed = self.pool.rings is not None or kernel.beyond > -np.inf
                brief = clock.share(0.5 if listed else 0.1)
                if self._search_small_kernels(columns, kernel, incumbent, brief) or listed:
                    patience = _BRIEF_PATIENCE
        if self._separable(columns.problem, columns.working):
            RowWeighting(columns, generator, incumbent).improve(solution, clock)
        elif columns.model.band.max(initial=0) < columns.model.bands:
            search = LargeNeighbourhoodSearch(columns, generator, self.solver, incumbent)
            search.improve(solution, clock, patience)
        if not (master.first_order or incumbent.settled):
            incumbent.announce("closing the gap")
            kernel = kernels.next(incumbent, _MOST_CYCLES, clock.share(0.4))
            kernel.search(incumbent, self.solver, clock, None)

    def _search_small_kernels(
        self, columns: Columns, kernel: Kernel, incumbent: Incumbent, clock: Clock
    ) -> bool:
        """False if one of them could not be finished."""
        for packed in packed_kernels(columns, kernel, incumbent, clock):
            if not packed.search(incumbent, self.solver, clock, _KERNEL_NODES):
                return False
        return kernel.search(incumbent, self.solver, clock, _KERNEL_NODES)


def _round(master: Master, generator: ColumnGenerator, incumbent: Incumbent, clock: Clock) -> Solution:
    problem = incumbent.problem
    if not master.first_order:
        incumbent.offer(greedy.complete(problem, rounded_down(master), clock))
    incumbent.announce("rounding")
    solution = dive(master, generator, clock.share(0.85))
    solution = spread(problem, solution, master.columns.model.band_of, clock.share(0.5))
    incumbent.offer(greedy.complete(problem, solution, clock))
    return solution


def _idle_merged(problem: Problem, working: WorkingLayer) -> Ints:
    """Each wavelength's band. Those that carry nothing are alike, so merging them leaves the LP as it was."""
    busy = (problem.links(working) + problem.kept.cycle_channels).any(axis=1)
    band_of: Ints = np.where(busy, np.cumsum(busy) - 1, busy.sum())
    return band_of
