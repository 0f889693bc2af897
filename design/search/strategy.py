"""The order in which the methods are tried."""

from dataclasses import dataclass, replace

from design.ilp.equations import state_model
from design.ilp.solvers.clock import Clock
from design.ilp.solvers.solving import IntegerSolver
from design.problem.solution import Solution, WorkingLayer
from design.search.column_generation.bounds import prove_bound
from design.search.column_generation.columns import Columns
from design.search.column_generation.generator import ColumnGenerator
from design.search.column_generation.master import Master
from design.search.column_generation.pool import CyclePool
from design.search.exact.kernel import Kernels
from design.search.exact.packings import packed_kernels
from design.search.heuristics import greedy
from design.search.heuristics.colouring import coloured
from design.search.heuristics.diving import dive, rounded_down
from design.search.heuristics.large_neighbourhood import LargeNeighbourhoodSearch
from design.search.incumbent import Incumbent
from design.search.large import is_large, search_large

_KERNEL_NODES = 1000
_PATIENCE = 200
_FIRST_CYCLES, _MOST_CYCLES = 10_000, 60_000  # to enumerate, where each ring is many cycles
_MOST_ROWS_FOR_KERNEL = 3_000  # with more, the solver spends the whole time limit on its first node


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
    ) -> Solution | None:
        """Solve the problem without wavelengths, for a bound and for solutions that may then take wavelengths."""
        problem = incumbent.problem
        relaxed = Incumbent(problem.pooled(), incumbent.gap, relaxes=incumbent)
        solution = None
        unassigned = None if working is None else replace(working, wavelength=0 * working.wavelength)
        for stop_early in (True,) if quick else (True, False):
            self.solve(relaxed, unassigned, clock.share(0.8), stop_early)
            if relaxed.solution is not None and relaxed.cost < incumbent.cost:
                solution = coloured(problem, relaxed.solution, working, clock)
                incumbent.offer(greedy.complete(problem, solution, clock))
        return solution

    def solve(
        self, incumbent: Incumbent, working: WorkingLayer | None, clock: Clock, quick: bool = False
    ) -> None:
        """LP, rounding, bound, then integer search. `quick` settles for the rounded LP."""
        if incumbent.settled or clock.expired:
            return
        problem, patience = incumbent.problem, _PATIENCE
        if working is not None and is_large(problem, quick) and not self.pool.complete:
            search_large(self.pool, self.solver, incumbent, working, clock, quick)
            if quick or incumbent.settled or clock.expired:
                return
            patience = 0  # those neighbourhoods have been searched
        incumbent.announce("solving the LP")
        columns = Columns(problem, working, state_model(problem, working), self.pool)
        generator, master = ColumnGenerator(columns), Master(columns)
        if incumbent.solution is not None:
            master.add(columns.keys_of(incumbent.solution))
        generator.optimise(master, clock.share(0.35))
        if not len(master.lp.values):
            return
        incumbent.offer(greedy.complete(problem, rounded_down(master), clock))
        incumbent.announce("rounding")
        solution = dive(master, generator, clock.share(0.35))
        incumbent.offer(greedy.complete(problem, solution, clock))
        incumbent.announce("proving a bound")
        prove_bound(master, generator, incumbent, clock.share(0.65), exact=not quick)
        if not quick and not incumbent.settled:
            master.optimise(clock.share(0.3))
            self._search_integers(master, generator, solution, incumbent, clock, patience)

    def _search_integers(
        self,
        master: Master,
        generator: ColumnGenerator,
        solution: Solution,
        incumbent: Incumbent,
        clock: Clock,
        patience: int,
    ) -> None:
        incumbent.announce("improving")
        columns, kernels = master.columns, Kernels(master)
        kernel = kernels.next(incumbent, _FIRST_CYCLES, clock.share(0.2))
        small = len(columns.model.row_band) <= _MOST_ROWS_FOR_KERNEL
        if small:
            brief = clock.share(0.5)
            for packed in packed_kernels(columns, kernel, incumbent, brief):
                if not packed.search(incumbent, self.solver, brief, _KERNEL_NODES):
                    break
            else:
                kernel.search(incumbent, self.solver, brief, _KERNEL_NODES)
        if columns.model.band.max(initial=0) < columns.model.bands:
            LargeNeighbourhoodSearch(columns, generator, self.solver, incumbent).improve(
                solution, clock, 10 if small else patience
            )
        if not incumbent.settled:
            incumbent.announce("closing the gap")
            kernels.next(incumbent, _MOST_CYCLES, clock.share(0.4)).search(
                incumbent, self.solver, clock, None
            )
