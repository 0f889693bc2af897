"""What the optimiser is given."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
from scipy import sparse

from design.graph.cycles import CycleRules, rings_of
from design.graph.indexed import Bools, Floats, Graph, Ints, Route, membership
from design.graph.working_stretches import WorkingStretches
from design.model.architecture import Architecture
from design.problem.in_service import InService
from design.problem.matching import Links
from design.problem.solution import Solution, WorkingLayer

PAIR = 2  # a converter changes one direction, so a lightpath takes two


@dataclass(frozen=True, eq=False)
class Problem:
    """`fibers` is infinite on a span that may have as many as it needs.

    `routes` are grouped by demand, the shortest first, and `route_regenerators` are nodes on them. `wanted` is each
    demand's number of lightpaths. `stretches` is set if the reach can make a lightpath take converters.
    """

    rules: CycleRules
    architecture: Architecture
    alpha: float
    share_converters: bool
    fully_equipped: bool
    wavelengths: int
    fibers: Floats
    protected: Bools
    routes: list[Route]
    route_regenerators: list[Route]
    route_demand: Ints
    wanted: Ints
    stretches: WorkingStretches | None
    kept: InService

    @property
    def graph(self) -> Graph:
        return self.rules.graph

    @cached_property
    def route_spans(self) -> sparse.csr_array:
        """Routes by spans: the paper's epsilon."""
        return membership(self.routes, self.graph.span_count)

    @cached_property
    def route_sites(self) -> sparse.csr_array:
        """Routes by the nodes at which they hold a regenerator."""
        return membership(self.route_regenerators, self.graph.node_count)

    @cached_property
    def routes_regenerated_at(self) -> list[list[int]]:
        """The routes that hold a regenerator at each node."""
        by_node = self.route_sites.tocsc()
        return [part.tolist() for part in np.split(by_node.indices, by_node.indptr[1:-1])]

    @cached_property
    def route_km(self) -> Floats:
        length_km: Floats = self.route_spans @ self.graph.length_km
        return length_km

    @cached_property
    def first_route(self) -> Ints:
        return np.searchsorted(self.route_demand, np.arange(len(self.wanted)))

    @cached_property
    def least_working_km(self) -> float:
        return math.fsum(self.route_km[self.first_route] * self.wanted)

    @cached_property
    def failures(self) -> list[Route]:
        """The sets of spans that can fail together: each span alone, and then each risk group."""
        return list(dict.fromkeys([*((span,) for span in range(self.graph.span_count)), *self.rules.groups]))

    @cached_property
    def failure_ends(self) -> tuple[Ints, sparse.csr_array]:
        """The end nodes of each failure, and for each a row that marks its failed spans."""
        ends = dict.fromkeys(end for failure in self.failures for end in self.ends_of(failure).items())
        return np.array([node for node, _ in ends]), membership((s for _, s in ends), self.graph.span_count)

    def ends_of(self, failure: Route) -> dict[int, Route]:
        """The nodes that switch in a failure, and the failed spans at each."""
        spans_at: dict[int, Route] = {}
        for span in failure:
            for node in self.graph.ends[span]:
                spans_at[node] = (*spans_at.get(node, ()), span)
        return spans_at

    @property
    def working_has_wavelengths(self) -> bool:
        return self.architecture.fixed_working and self._wavelengths_constrain

    @property
    def cycles_have_wavelengths(self) -> bool:
        return self.architecture.fixed_cycles and self._wavelengths_constrain

    @cached_property
    def _wavelengths_constrain(self) -> bool:
        """With fibres to spare and no wavelengths to match, they can be chosen once the search is over."""
        return self.architecture.wavelengths_matter or bool(np.isfinite(self.fibers).any())

    @cached_property
    def cost_step(self) -> float:
        """The costs of any two designs differ by a multiple of this; 0 if the lengths have no common measure."""
        converters = 1 if self.kept.pools.any() else PAIR
        prices = np.append(self.graph.length_km, converters * self.alpha) * 1000
        whole = np.rint(prices)
        return math.gcd(*map(int, whole)) / 1000 if np.abs(prices - whole).max() < 1e-7 else 0.0

    def pooled(self) -> "Problem":
        """The relaxation in which a span's channels are all alike, as if on one wavelength."""
        fibers = self.fibers * self.wavelengths
        return replace(self, wavelengths=1, fibers=fibers, stretches=None, kept=self.kept.pooled())

    def shortest_routes(self) -> WorkingLayer:
        """Every lightpath on its shortest route. Only those that are kept have their wavelength."""
        route = np.repeat(self.first_route, self.wanted)
        return WorkingLayer(
            route, np.pad(self.kept.lightpath_wavelength, (0, len(route) - self.kept.lightpaths))
        )

    def whole(self, solution: Solution) -> Solution:
        """The solution with the kept cycles before its own."""
        cycles, wavelength = self.kept.cycles, self.kept.cycle_wavelength
        if not len(cycles):
            return solution
        if solution.kept_withheld is not None:
            cycles = self.rules.cycles(rings_of(cycles), cycles["regenerators"], solution.kept_withheld)
        kept = Solution(solution.working, cycles, wavelength, np.ones_like(wavelength))
        return kept.plus(solution.cycles, solution.wavelength, solution.copies)

    def links(self, working: WorkingLayer) -> Ints:
        """Working links by wavelength and span: the paper's w."""
        ones = np.ones(len(working.route), dtype=np.int64)
        shape = (self.wavelengths, len(self.routes))
        placed = sparse.csr_array((ones, (working.wavelength, working.route)), shape=shape)
        counted: Ints = (placed @ self.route_spans).toarray()
        return counted

    def each_link(self, working: WorkingLayer) -> Links:
        """The working links on protected spans, one by one."""
        assert self.stretches is not None
        starts, spans = self._hops
        hops = np.diff(starts)[working.route]
        lightpath = np.repeat(np.arange(len(hops)), hops)
        hop = np.arange(len(lightpath)) + np.repeat(starts[working.route + 1] - np.cumsum(hops), hops)
        lightpath, hop = lightpath[self.protected[spans[hop]]], hop[self.protected[spans[hop]]]
        beyond = self.stretches.beyond_a[hop], self.stretches.beyond_b[hop]
        return Links(lightpath, spans[hop], working.wavelength[lightpath], *beyond)

    @cached_property
    def _hops(self) -> tuple[Ints, Ints]:
        """Where each route starts in a list of all their spans, and that list. SciPy may reorder its own."""
        return np.cumsum([0, *map(len, self.routes)]), np.fromiter(chain.from_iterable(self.routes), np.int64)

    def working_km(self, working: WorkingLayer) -> float:
        return math.fsum(self.route_km[working.route])
