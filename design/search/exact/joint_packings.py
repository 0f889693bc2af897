"""Dantzig-Wolfe decomposition of the joint model by wavelength, with a column for each packing.

In: listed cycles. Out: solutions, and a bound that can prove them optimal. Wavelengths are alike in a joint model, so
only the number that take each packing is left to choose. Those that take the same one share a copy of the routes and
counters, which may be fractions. That is a relaxation, but a tight one: half a cycle can no longer protect half a
lightpath. Dantzig and Wolfe, "Decomposition principle for linear programs", 1960, doi:10.1287/opre.8.1.101.
"""

import math
from functools import cached_property, partial

import numpy as np

from design.graph.indexed import Floats, Ints
from design.ilp.equations import state_model
from design.ilp.solvers.clock import Clock
from design.ilp.solvers.highs import LinearSession
from design.ilp.solvers.solving import IntegerSolver, SolveRequest
from design.problem.solution import Solution
from design.search.column_generation.columns import Columns
from design.search.column_generation.pool import CyclePool
from design.search.column_generation.pricing.prices import NEGATIVE
from design.search.exact.kernel import Kernel
from design.search.exact.one_wavelength import OneWavelength, Packing
from design.search.heuristics import greedy
from design.search.incumbent import Incumbent

_PER_ROUND = 30
_MOST_IDLE = 60
KERNEL_SIZES = (40, 120, 360, 1_000)
_ROUTING_NODES = 200


class JointPackings:
    """The master LP over the packings that look useful, and the integer searches that follow from it."""

    def __init__(
        self, incumbent: Incumbent, pool: CyclePool, solver: IntegerSolver, pooled: Solution | None
    ) -> None:
        """The cycles of a `pooled` solution are tried too. Where wavelengths seldom bind, they are the best."""
        self._incumbent, self._pool, self._solver = incumbent, pool, solver
        self._wavelength = OneWavelength(incumbent.problem, pool)
        self._packings: list[Packing] = [()]
        self._known = [] if pooled is None else self._wavelength.packings_of(pool.add(pooled.cycles))

    def search(self, clock: Clock) -> None:
        """Solve the LP, and then ever larger kernels of the packings of least reduced cost."""
        incumbent = self._incumbent
        incumbent.announce("combining wavelengths")
        lp = self._generate(clock.share(0.5))
        if lp is None:
            return
        for size in KERNEL_SIZES:
            if incumbent.settled or clock.expired:
                return
            incumbent.announce("closing the gap")
            kernel = self._kernel(lp, size, clock)
            finished = kernel.solve(math.inf, incumbent, self._solver, clock.share(0.8), None)
            if not finished or len(kernel.entry_cost) < size:
                return

    def _kernel(self, lp: LinearSession, size: int, clock: Clock) -> Kernel:
        """The packings in use and the cheapest others. It proves a bound only if all of them can be listed."""
        incumbent, wavelength = self._incumbent, self._wavelength
        every, duals = wavelength.every_packing, lp.duals[: wavelength.tying_count]
        candidates = wavelength.neighbours(self._packings) if every is None else every
        found, floor = wavelength.cheapest(candidates, duals, incumbent.cutoff - lp.objective, size, clock)
        # Where the LP stopped short of its optimum, each wavelength may save as much as the cheapest packing.
        saving = incumbent.problem.wavelengths * min([0, floor, *found.values()])
        reduced = dict.fromkeys([*self._packings, *self._known], 0.0) | found
        packings = list(reduced)
        return Kernel(
            lp.objective,
            lp.objective + np.array(list(reduced.values())),
            lambda keys: wavelength.master([packings[key] for key in keys]),
            partial(self._routed, packings, clock),
            -math.inf if every is None else lp.objective + floor + saving,
            relaxed=True,
        )

    def _generate(self, clock: Clock) -> LinearSession | None:
        """The last LP that was solved. Pricing looks near the packings in use first, and then everywhere."""
        wavelength, incumbent, solved = self._wavelength, self._incumbent, None
        packings, value = self._packings, math.inf
        while (lp := LinearSession(wavelength.master(packings))).solve(clock):
            solved, duals = lp, lp.duals[: wavelength.tying_count]
            used = wavelength.counts(lp.values) > 1e-6
            self._packings = [packing for packing, taken in zip(packings, used, strict=True) if taken]
            near = wavelength.neighbours(self._packings)
            found = list(wavelength.cheapest(near, duals, 100 * NEGATIVE, _PER_ROUND, clock)[0])
            if set(found) <= set(packings):
                found, least = wavelength.cheapest_of_all(duals, 100 * NEGATIVE, _PER_ROUND, clock)
                incumbent.prove(lp.objective + incumbent.problem.wavelengths * min(0, least))
            if set(found) <= set(packings) or incumbent.settled:
                break
            if (
                lp.objective < value - incumbent.tolerance
            ):  # dropping columns on a plateau could go round in circles
                packings = [*self._packings, *packings[-_MOST_IDLE:]]
            packings, value = list(dict.fromkeys([*packings, *found])), lp.objective
        return solved

    @cached_property
    def _columns(self) -> Columns:
        problem = self._incumbent.problem
        return Columns(problem, None, state_model(problem, None), self._pool)

    def _routed(self, packings: list[Packing], clock: Clock, values: Floats, keys: Ints) -> Solution | None:
        """Each packing on wavelengths of its own, and the best whole lightpaths to go with them."""
        columns, model = self._columns, self._columns.model
        chosen = np.repeat(keys, np.rint(self._wavelength.counts(values)).astype(int))
        placed = [cycle * model.bands + band for band, key in enumerate(chosen) for cycle in packings[key]]
        cycles = np.array(placed, dtype=np.int64)
        matrix, cost = columns.matrix(cycles)
        rest = model.part(np.arange(model.bands), matrix.sum(axis=1), float(cost.sum())).base
        answer = self._solver(rest, SolveRequest(clock.share(0.5), most_nodes=_ROUTING_NODES))
        if answer.values is None:
            return None
        solution = columns.solution(np.append(answer.values, np.ones(len(cycles))), cycles)
        return greedy.complete(columns.problem, solution, clock)
