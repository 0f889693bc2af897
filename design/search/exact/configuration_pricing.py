"""The pricing problem of `configurations`, solved by greedy packing or by an integer program.

In: the reduced cost of each route and cycle. Out: wavelength configurations of low reduced cost.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from design.graph.indexed import Floats, Ints, membership
from design.graph.relations import ARCS, USES
from design.ilp.equations import state_model
from design.ilp.model import EVERY_BAND
from design.ilp.solvers.clock import Clock
from design.ilp.solvers.highs import solve_integer
from design.ilp.solvers.solving import SolveRequest
from design.problem.problem import Problem
from design.problem.solution import Solution, WorkingLayer
from design.search.column_generation.columns import Columns
from design.search.column_generation.pool import CyclePool

_SHORTLIST = 250
_PASSES = 8


@dataclass(frozen=True)
class Found:
    """Configurations, one per column, and a bound on the reduced cost of any configuration."""

    configurations: sparse.csc_array
    bound: float


class ConfigurationPricer:
    """A configuration is a solution of the joint model for one wavelength, less the rows that tie wavelengths together.

    `program` is that model, tying rows and all, and a configuration is a vector of its variables.
    """

    def __init__(self, problem: Problem, pool: CyclePool) -> None:
        single = replace(problem, wavelengths=1, kept=problem.kept.pooled())
        self._columns = Columns(single, None, state_model(single, None), pool)
        model, self._keys = self._columns.model, np.arange(len(pool))
        self.program = self._columns.program(self._keys)
        self.tying_rows = np.flatnonzero(model.row_band == EVERY_BAND)
        self.shared_variables = np.flatnonzero(model.band == EVERY_BAND)
        self._routes = np.flatnonzero(model.route >= 0)
        upper = self.program.upper.copy()
        upper[: model.base.width][model.artificial | (model.band == EVERY_BAND)] = 0
        upper[self._routes] = problem.wanted[problem.route_demand]
        own_rows = np.flatnonzero(model.row_band != EVERY_BAND)
        self._own = replace(self.program, upper=upper, offset=0.0).only_rows(own_rows)
        self._uses, self._arcs = (table.astype(np.int8)[pool.cycles["relation"]] for table in (USES, ARCS))
        self._cycle_sets: dict[tuple[int, ...], None] = {(): None}
        self._random = np.random.default_rng(0)

    def configurations_of(self, solution: Solution) -> sparse.csc_array:
        """One configuration for each wavelength of a solution."""
        vectors = []
        for wavelength in np.union1d(solution.wavelength, solution.working.wavelength):
            routes = solution.working.route[solution.working.wavelength == wavelength]
            own = replace(solution, working=WorkingLayer(routes, 0 * routes))
            vectors.append(
                self._columns.vector(
                    replace(own, wavelength=0 * own.wavelength).with_copies(
                        own.copies * (own.wavelength == wavelength)
                    ),
                    self._keys,
                )
            )
        return self._completed(sparse.csc_array(np.array(vectors).T))

    def solution_of(self, configurations: sparse.csc_array) -> Solution:
        """These configurations on wavelengths 0, 1, 2..., less any lightpaths beyond the demands."""
        problem, first = self._columns.problem, self._columns.first
        routes, cycles = configurations[self._routes, :].tocoo(), configurations[first:, :].tocoo()
        route, wavelength = (np.repeat(index, np.rint(routes.data).astype(int)) for index in routes.coords)
        order = np.argsort(route, kind="stable")
        demand = problem.route_demand[route[order]]
        kept = order[np.arange(len(order)) - np.searchsorted(demand, demand) < problem.wanted[demand]]
        cycle, on = cycles.coords
        copies = np.rint(cycles.data).astype(np.int64)
        return Solution(
            WorkingLayer(route[kept], wavelength[kept]), self._columns.pool.cycles[cycle], on, copies
        )

    def guess(self, reduced: Floats, count: int) -> sparse.csc_array:
        """Good configurations, from packing routes greedily round a cycle, or a few that fit together."""
        cycle_sets = [*((cycle,) for cycle in range(len(self._keys))), *self._cycle_sets]
        cycle_sets = self._best(cycle_sets, reduced, _SHORTLIST)
        cycle_sets = self._best(
            list(dict.fromkeys(cycle_sets + self._variations(cycle_sets[:30]))), reduced, _SHORTLIST
        )
        cycles = membership(cycle_sets, len(self._keys))
        price, routes = self._pack(cycles, reduced, noise=0.0)
        for _ in range(_PASSES):
            other_price, other_routes = self._pack(cycles, reduced, noise=0.15)
            better = other_price < price
            price[better], routes[:, better] = other_price[better], other_routes[:, better]
        best = np.argsort(price, kind="stable")[:count]
        self._cycle_sets.update(
            (cycle_sets[index], None) for index in best[:10] if len(cycle_sets[index]) > 1
        )
        own = np.zeros((self._columns.first, len(best)))
        own[self._routes] = routes[:, best]
        return self._completed(sparse.vstack([sparse.csc_array(own), cycles[best].T], format="csc"))

    def solve(self, reduced: Floats, cutoff: float, clock: Clock) -> Found:
        """The best configuration and those met on the way to it. Only prices below `cutoff` count."""
        met: list[Floats] = [np.zeros(self.program.width)]
        request = SolveRequest(clock, cutoff=cutoff, on_solution=met.append)
        answer = solve_integer(replace(self._own, cost=reduced), request)
        vectors = np.rint(met) * self._columns.decisions(len(self._keys))
        for vector in vectors:
            cycles = vector[self._columns.first :].astype(int)
            self._cycle_sets[tuple(np.repeat(self._keys, cycles).tolist())] = None
        return Found(self._completed(sparse.csc_array(vectors.T)), answer.bound)

    def _best(self, cycle_sets: list[tuple[int, ...]], reduced: Floats, count: int) -> list[tuple[int, ...]]:
        price, _ = self._pack(membership(cycle_sets, len(self._keys)), reduced, noise=0.05)
        return [cycle_sets[index] for index in np.argsort(price, kind="stable")[:count]]

    def _variations(self, cycle_sets: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
        """The cycle sets with one cycle added, dropped or exchanged."""
        stems = [
            stem[:gone] + stem[gone + 1 :]
            for stem in cycle_sets
            if len(stem) > 1
            for gone in range(len(stem))
        ]
        found = stems.copy()
        for stem in dict.fromkeys(cycle_sets + stems):
            full = self._uses[list(stem)].sum(axis=0) >= self._columns.problem.fibers
            fitting = np.flatnonzero(~self._uses[:, full].any(axis=1))
            found += [
                tuple(sorted((*stem, cycle))) for cycle in self._random.permutation(fitting)[:100].tolist()
            ]
        return found

    def _pack(self, cycles: sparse.csr_array, reduced: Floats, noise: float) -> tuple[Floats, Ints]:
        """Each cycle set's price once routes are added in order of gain per hop, and those routes."""
        problem, model = self._columns.problem, self._columns.model
        room = np.ascontiguousarray((problem.fibers - cycles @ self._uses).T, dtype=np.int16)
        arcs = np.ascontiguousarray((cycles @ self._arcs).T, dtype=np.int16)
        price = cycles @ reduced[self._columns.first :]
        unmatched_price = np.zeros(len(room))
        counters = np.flatnonzero(model.unmatched_span >= 0)
        unmatched_price[model.unmatched_span[counters]] = reduced[counters]
        gain = -reduced[self._routes]
        hops = np.diff(problem.route_spans.indptr)
        order = np.argsort(
            -gain / hops * (1 + noise * self._random.standard_normal(len(gain))), kind="stable"
        )
        taken = np.zeros((len(gain), len(price)), dtype=np.int16)
        for route in order[gain[order] > 0].tolist():
            spans = list(problem.routes[route])
            for _ in range(
                int(min(problem.fibers[spans].min(), problem.wanted[problem.route_demand[route]]))
            ):
                net = gain[route] - unmatched_price[spans] @ (arcs[spans] <= 0)
                take = (room[spans] > 0).all(axis=0) & (net > 0)
                price -= net * take
                room[spans] -= take
                arcs[spans] -= take
                taken[route] += take
        return price, taken

    def _completed(self, configurations: sparse.csc_array) -> sparse.csc_array:
        """The configurations with their counters filled in."""
        counters = sparse.csc_array(
            self._columns.model.dependent_values((self.program.matrix @ configurations).toarray())
        )
        counters.resize(configurations.shape)
        return (configurations + counters).tocsc()
