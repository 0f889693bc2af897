"""The optimisation problem in arrays, and the integer check that every candidate design has to pass."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from design.graph.cycles import ARCS, CONVERTED_ARCS, STRADDLES, USES, CycleRules
from design.graph.indexed import Bools, Floats, Graph, Ints, Route, membership
from design.model.architecture import Architecture


@dataclass(frozen=True, eq=False)
class WorkingLayer:
    """Each lightpath's index in `Problem.routes` and its wavelength (0 where none is chosen), in demand order."""

    route: Ints
    wavelength: Ints


@dataclass(frozen=True, eq=False)
class Solution:
    """A candidate design: the working lightpaths, and `copies[k]` of `cycles[k]` on `wavelength[k]`."""

    working: WorkingLayer
    cycles: Ints
    wavelength: Ints
    copies: Ints

    @classmethod
    def unprotected(cls, working: WorkingLayer, span_count: int) -> "Solution":
        none = np.zeros(0, dtype=np.int64)
        return cls(working, np.zeros((0, span_count), dtype=np.int8), none, none)

    def with_copies(self, copies: Ints) -> "Solution":
        kept = copies > 0
        return Solution(self.working, self.cycles[kept], self.wavelength[kept], copies[kept])

    def with_cycles_of(self, other: "Solution") -> "Solution":
        return Solution(
            self.working,
            np.concatenate([self.cycles, other.cycles]),
            np.concatenate([self.wavelength, other.wavelength]),
            np.concatenate([self.copies, other.copies]),
        )

    def one_by_one(self) -> "Solution":
        """The same solution, with a row for each copy."""
        row = np.repeat(np.arange(len(self.copies)), self.copies)
        return Solution(self.working, self.cycles[row], self.wavelength[row], np.ones_like(row))

    def total(self, table: Ints) -> Ints:
        """A table such as ARCS, summed over all the cycles for each span."""
        summed: Ints = self.copies @ table[self.cycles]
        return summed

    def by_wavelength(self, table: Ints, wavelengths: int) -> Ints:
        summed = np.zeros((wavelengths, self.cycles.shape[1]), dtype=np.int64)
        np.add.at(summed, self.wavelength, table[self.cycles] * self.copies[:, None])
        return summed


@dataclass(frozen=True, eq=False)
class Problem:
    """What is given. `fibers` is infinite on a span that may have as many as it needs.

    `routes` are grouped by demand, the shortest first; `wanted` is each demand's number of lightpaths.
    """

    rules: CycleRules
    architecture: Architecture
    alpha: float
    share_converters: bool
    wavelengths: int
    fibers: Floats
    protected: Bools
    routes: list[Route]
    route_demand: Ints
    wanted: Ints

    @property
    def graph(self) -> Graph:
        return self.rules.graph

    @cached_property
    def route_spans(self) -> sparse.csr_array:
        """Routes by spans: the paper's epsilon."""
        return membership(self.routes, self.graph.span_count)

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
        prices = np.append(self.graph.length_km, 2 * self.alpha) * 1000
        whole = np.rint(prices)
        return math.gcd(*map(int, whole)) / 1000 if np.abs(prices - whole).max() < 1e-7 else 0.0

    def pooled(self) -> "Problem":
        """The relaxation in which a span's channels are all alike, as if on one wavelength."""
        return replace(self, wavelengths=1, fibers=self.fibers * self.wavelengths)

    def links(self, working: WorkingLayer) -> Ints:
        """Working links by wavelength and span: the paper's w."""
        ones = np.ones(len(working.route), dtype=np.int64)
        shape = (self.wavelengths, len(self.routes))
        placed = sparse.csr_array((ones, (working.wavelength, working.route)), shape=shape)
        counted: Ints = (placed @ self.route_spans).toarray()
        return counted

    def working_km(self, working: WorkingLayer) -> float:
        return math.fsum(self.route_km[working.route])

    def shortfall(self, solution: Solution) -> Ints:
        """For each span, how many of its working links no arc can take."""
        links = self.links(solution.working) * self.protected
        arcs = solution.by_wavelength(ARCS, self.wavelengths)
        if not self.architecture.converts:
            arcs = np.minimum(arcs, links)
        elif self.architecture.converts_if_required:
            arcs = np.minimum(arcs, links + solution.by_wavelength(CONVERTED_ARCS, self.wavelengths))
        missing: Ints = np.maximum(0, links.sum(axis=0) - arcs.sum(axis=0))
        return missing

    def fits(self, solution: Solution) -> bool:
        """Whether every demand is carried, within the channels that there are."""
        carried = np.bincount(self.route_demand[solution.working.route], minlength=len(self.wanted))
        links, spare = self.links(solution.working), solution.by_wavelength(USES, self.wavelengths)
        pinned = links * self.working_has_wavelengths + spare * self.cycles_have_wavelengths
        return bool(
            (carried == self.wanted).all()
            and (pinned <= self.fibers).all()
            and ((links + spare).sum(axis=0) <= self.fibers * self.wavelengths).all()
        )

    def held_converters(self, solution: Solution) -> Ints:
        """What each node holds at all times: one converter per channel whose wavelength is not fixed."""
        channels = solution.total(USES) * (not self.architecture.fixed_cycles)
        if not self.architecture.fixed_working:
            channels = channels + self.links(solution.working).sum(axis=0)
        held: Ints = self.graph.incidence @ channels
        return held

    def pools(self, solution: Solution) -> Ints:
        """The converters at each node, by equations 4-6 and 14."""
        architecture, pools = self.architecture, self.held_converters(solution)
        links = self.links(solution.working) * self.protected
        if architecture.converts_if_required:
            converted = np.maximum(0, links - solution.by_wavelength(ARCS, self.wavelengths)).sum(axis=0)
        elif architecture.always_converts:
            converted = links.sum(axis=0)
        elif self.share_converters:
            converted = np.maximum(0, links.sum(axis=0) - solution.total(np.minimum(ARCS, 1)))
        elif architecture.converts_second_arc:
            with_straddlers: Ints = pools + 2 * self.graph.incidence @ solution.total(STRADDLES)
            return with_straddlers
        else:
            return pools
        return pools + self.shared_pools(converted)

    def shared_pools(self, converted: Ints) -> Ints:
        """Two converters for each lightpath that the worst cut at a node converts."""
        worst = np.zeros(self.graph.node_count, dtype=np.int64)
        np.maximum.at(worst, self.graph.a, converted)
        np.maximum.at(worst, self.graph.b, converted)
        return 2 * worst

    def protection_km(self, solution: Solution) -> float:
        return math.fsum(solution.total(USES) * self.graph.length_km)

    def cost(self, solution: Solution) -> float:
        """Total cost, worked out from whole numbers of channels and converters; infinite if a rule is broken."""
        if not self.fits(solution) or self.shortfall(solution).any():
            return math.inf
        return self.objective(solution)

    def objective(self, solution: Solution) -> float:
        """What the solution's channels and converters cost, whether or not it is valid."""
        converters = int(self.pools(solution).sum())
        return self.working_km(solution.working) + self.protection_km(solution) + self.alpha * converters
