"""The optimisation problem in arrays, and the integer check that every candidate design has to pass."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from design.graph.cycles import ARCS, CONVERTED_ARCS, STRADDLES, USES, CycleRules
from design.graph.indexed import Bools, Floats, Graph, Ints, Route, membership
from design.model.architecture import Access, Architecture


@dataclass(frozen=True, eq=False)
class Working:
    """Each lightpath's index in `Problem.routes` and its wavelength (0 where none is chosen), in demand order."""

    route: Ints
    wavelength: Ints


@dataclass(frozen=True, eq=False)
class Draft:
    """A candidate design: the working lightpaths, and `copies[k]` of `cycles[k]` on `wavelength[k]`."""

    working: Working
    cycles: Ints
    wavelength: Ints
    copies: Ints

    @classmethod
    def unprotected(cls, working: Working, span_count: int) -> "Draft":
        none = np.zeros(0, dtype=np.int64)
        return cls(working, np.zeros((0, span_count), dtype=np.int8), none, none)

    def with_copies(self, copies: Ints) -> "Draft":
        kept = copies > 0
        return Draft(self.working, self.cycles[kept], self.wavelength[kept], copies[kept])

    def with_cycles_of(self, other: "Draft") -> "Draft":
        return Draft(
            self.working,
            np.concatenate([self.cycles, other.cycles]),
            np.concatenate([self.wavelength, other.wavelength]),
            np.concatenate([self.copies, other.copies]),
        )

    def one_by_one(self) -> "Draft":
        """The same draft, with a row for each copy."""
        row = np.repeat(np.arange(len(self.copies)), self.copies)
        return Draft(self.working, self.cycles[row], self.wavelength[row], np.ones_like(row))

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

    def links(self, working: Working) -> Ints:
        """Working links by wavelength and span: the paper's w."""
        ones = np.ones(len(working.route), dtype=np.int64)
        shape = (self.wavelengths, len(self.routes))
        placed = sparse.csr_array((ones, (working.wavelength, working.route)), shape=shape)
        counted: Ints = (placed @ self.route_spans).toarray()
        return counted

    def working_km(self, working: Working) -> float:
        return math.fsum(self.route_km[working.route])

    def shortfall(self, draft: Draft) -> Ints:
        """For each span, how many of its working links no arc can take."""
        links = self.links(draft.working) * self.protected
        arcs = draft.by_wavelength(ARCS, self.wavelengths)
        if self.architecture.access is Access.NEVER:
            arcs = np.minimum(arcs, links)
        elif self.architecture.access is Access.IF_REQUIRED:
            arcs = np.minimum(arcs, links + draft.by_wavelength(CONVERTED_ARCS, self.wavelengths))
        missing: Ints = np.maximum(0, links.sum(axis=0) - arcs.sum(axis=0))
        return missing

    def fits(self, draft: Draft) -> bool:
        """Whether every demand is carried, within the channels that there are."""
        carried = np.bincount(self.route_demand[draft.working.route], minlength=len(self.wanted))
        links, spare = self.links(draft.working), draft.by_wavelength(USES, self.wavelengths)
        pinned = links * self.working_has_wavelengths + spare * self.cycles_have_wavelengths
        return bool(
            (carried == self.wanted).all()
            and (pinned <= self.fibers).all()
            and ((links + spare).sum(axis=0) <= self.fibers * self.wavelengths).all()
        )

    def held_converters(self, draft: Draft) -> Ints:
        """What each node holds at all times: one converter per channel whose wavelength is not fixed."""
        channels = draft.total(USES) * (not self.architecture.fixed_cycles)
        if not self.architecture.fixed_working:
            channels = channels + self.links(draft.working).sum(axis=0)
        held: Ints = self.graph.incidence @ channels
        return held

    def pools(self, draft: Draft) -> Ints:
        """The converters at each node, by equations 4-6 and 14."""
        access, pools = self.architecture.access, self.held_converters(draft)
        links = self.links(draft.working) * self.protected
        if access is Access.IF_REQUIRED:
            converted = np.maximum(0, links - draft.by_wavelength(ARCS, self.wavelengths)).sum(axis=0)
        elif access is Access.ALWAYS:
            converted = links.sum(axis=0)
        elif self.share_converters:
            converted = np.maximum(0, links.sum(axis=0) - draft.total(np.minimum(ARCS, 1)))
        elif access is Access.SECOND_ARC:
            with_straddlers: Ints = pools + 2 * self.graph.incidence @ draft.total(STRADDLES)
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

    def protection_km(self, draft: Draft) -> float:
        return math.fsum(draft.total(USES) * self.graph.length_km)

    def cost(self, draft: Draft) -> float:
        """Total cost, worked out from whole numbers of channels and converters; infinite if a rule is broken."""
        if not self.fits(draft) or self.shortfall(draft).any():
            return math.inf
        return self.outlay(draft)

    def outlay(self, draft: Draft) -> float:
        """What the draft's channels and converters cost, whether or not it is valid."""
        converters = int(self.pools(draft).sum())
        return self.working_km(draft.working) + self.protection_km(draft) + self.alpha * converters
