"""Cycles, and what each offers to each span.

A *ring* is a set of spans. A *cycle* is a ring with all that has to be decided about it before a failure: where it
has regenerators, and which arcs it withholds so that those of one risk group share no channel. Without a reach or
risk groups there is nothing to decide, and each ring is one cycle.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from design.graph.arcs import Arcs, Stretches
from design.graph.indexed import Bools, Floats, Graph, Ints, Route, membership
from design.graph.relations import ON_RING, STRADDLING, USES, count_ways, with_arcs
from design.model.reach import REACH_TOLERANCE

# Records with "relation" by span, "withheld" by span and way, and "regenerators" by node.
Cycles: TypeAlias = NDArray[np.void]

FULL_REACH = 1 + REACH_TOLERANCE / 2  # a stretch may take this share of the reach
_KM_TOLERANCE = 1e-7


class Offers(NamedTuple):
    """The arcs that some cycles offer, by cycle, span and way: at all, and to a lightpath that is converted."""

    arcs: Arcs
    usable: Bools
    converted: Bools
    stretches: Stretches | None


@dataclass(frozen=True, eq=False)
class CycleRules:
    """Which cycles the user allows, and which of their arcs a span can use.

    `max_arc_km` is how long an arc each span can wait for. `reach_share` is how much of the reach each span takes;
    cycles meet it with regenerators, unless they convert at `every_node`. `groups` are the risk groups. Arcs go
    only to the `needy` spans, where that leaves more for the others. None means no limit, or all spans.
    """

    graph: Graph
    max_hops: int | None = None
    max_km: float | None = None
    max_arc_km: Floats | None = None
    max_converted_arc_km: Floats | None = None
    reach_share: Floats | None = None
    every_node: bool = False
    groups: tuple[Route, ...] = ()
    needy: Bools | None = None
    least_regenerators: Floats | None = None  # only in a relaxation: see `reach_relaxation`

    @property
    def hop_limit(self) -> int:
        return min(self.max_hops or self.graph.node_count, self.graph.node_count)

    @property
    def km_limit(self) -> float:
        return math.inf if self.max_km is None else self.max_km + _KM_TOLERANCE

    @property
    def km_matter(self) -> bool:
        """Whether there is a limit on the km of rings or of arcs."""
        return self.max_km is not None or self.max_arc_km is not None

    @cached_property
    def converters_slow_arcs(self) -> bool:
        """Whether an arc can be in time without a converter and late with one."""
        if self.max_arc_km is None or self.max_converted_arc_km is None:
            return False
        return bool((self.max_converted_arc_km < self.max_arc_km).any())

    @property
    def regenerates(self) -> bool:
        """Whether regenerator sites are to be chosen."""
        return self.reach_share is not None and not self.every_node

    @property
    def has_choices(self) -> bool:
        """Whether one ring can be several cycles."""
        return self.regenerates or len(self.partners) > 0

    @cached_property
    def partners(self) -> Ints:
        """The pairs of spans that can fail together, one to a row."""
        pairs = {pair for group in self.groups for pair in combinations(sorted(group), 2)}
        return np.array(sorted(pairs), dtype=np.int64).reshape(-1, 2)

    @cached_property
    def dtype(self) -> np.dtype[np.void]:
        spans, sited = self.graph.span_count, self.regenerates or self.least_regenerators is not None
        return np.dtype(
            [
                ("relation", np.int8, (spans,)),
                ("withheld", np.bool_, (spans * bool(self.groups), 2)),
                ("regenerators", np.bool_, (self.graph.node_count * sited,)),
            ]
        )

    @cached_property
    def without_choices(self) -> "CycleRules":
        """The rules without the reach and the risk groups."""
        return replace(self, reach_share=None, groups=(), needy=None, least_regenerators=None)

    def allows(self, rings: Bools) -> Bools:
        within: Bools = (rings.sum(axis=1) <= self.hop_limit) & (
            rings @ self.graph.length_km <= self.km_limit
        )
        return within

    def barred_to(self, span: int) -> Bools:
        """The spans that no arc of this one can use: those that fail with it, and those beyond reach."""
        barred = np.zeros(self.graph.span_count, dtype=bool)
        barred[self.partners[(self.partners == span).any(axis=1)]] = True
        if self.reach_share is not None:
            barred |= self.reach_share > FULL_REACH
        barred[span] = False
        return barred

    def cycles(
        self, rings: Bools, regenerators: Bools | None = None, withheld: Bools | None = None
    ) -> Cycles:
        """The cycles on these rings. Unless enough is withheld, their arcs may still be in `conflicts`."""
        if self.max_arc_km is None and self.reach_share is None and not self.groups:
            return self.unequipped(rings)
        return self.equip(rings, regenerators, withheld)[0]

    def equip(
        self,
        rings: Bools,
        regenerators: Bools | None = None,
        withheld: Bools | None = None,
        arcs: Arcs | None = None,
    ) -> tuple[Cycles, Offers]:
        """Those cycles, with the arcs that they offer."""
        cycles = self.unequipped(rings)
        if regenerators is not None and self.regenerates:
            cycles["regenerators"] = regenerators
        if withheld is not None and self.groups:
            cycles["withheld"] = withheld
        offers = self.offers(cycles, arcs=arcs)
        cycles["relation"] = relations_with(cycles, offers)
        return cycles, offers

    def unequipped(self, rings: Bools) -> Cycles:
        """The rings as cycles, with every arc taken to be usable."""
        graph, cycles = self.graph, np.zeros(len(rings), self.dtype)
        visits = graph.nodes_on(rings)
        straddles = visits[:, graph.a] & visits[:, graph.b] & ~rings
        cycles["relation"] = rings * np.int8(ON_RING) + straddles * np.int8(STRADDLING)
        if (share := self.least_regenerators) is not None:
            count = np.ceil(rings @ share - share.max() - 1 - 1e-6)
            cycles["regenerators"] = visits & (np.cumsum(visits, axis=1) <= count[:, None])
        return cycles

    def offers(self, cycles: Cycles, sites: Bools | None = None, arcs: Arcs | None = None) -> Offers:
        """`sites` takes the place of the cycles' own regenerators. `arcs` saves walking their rings again."""
        arcs = arcs or Arcs(self.graph, rings_of(cycles))
        usable, stretches = arcs.exists.copy(), None
        if self.needy is not None:
            usable &= self.needy[:, None]
        if self.groups:
            spans, others = np.concatenate([self.partners, self.partners[:, ::-1]]).T
            cycle, pair, way = np.nonzero(arcs.crossing(spans, others))
            usable[cycle, spans[pair], way] = False
            usable &= ~cycles["withheld"]
        if self.reach_share is not None and self.every_node:
            usable &= arcs.lengths((self.reach_share > FULL_REACH).astype(np.float64)) == 0
        elif self.reach_share is not None:
            sites = cycles["regenerators"] if sites is None else sites
            stretches = arcs.stretches(self.reach_share, sites, FULL_REACH)
            usable &= ~stretches.spoilt & (np.maximum(stretches.from_a, stretches.from_b) <= FULL_REACH)
        if self.max_arc_km is None or self.max_converted_arc_km is None:
            return Offers(arcs, usable, usable, stretches)
        arc_km = arcs.lengths(self.graph.length_km)
        direct, converted = (arc_km <= most[:, None] for most in (self.max_arc_km, self.max_converted_arc_km))
        return Offers(arcs, usable & direct, usable & converted, stretches)

    def conflicts(self, offers: Offers) -> tuple[Ints, Ints]:
        """The pairs of usable arcs that one failure could need on one channel, as indices into `usable.ravel()`."""
        spans, others = self.partners.T
        both = offers.usable[:, spans, :, None] & offers.usable[:, others, None, :]
        cycle, pair, way, other_way = np.nonzero(both & offers.arcs.overlapping(spans, others))
        first = cycle * self.graph.span_count
        return 2 * (first + spans[pair]) + way, 2 * (first + others[pair]) + other_way

    def ring_of(self, spans: Route) -> Bools:
        """The one ring made of these spans, as a table with one row."""
        marked: Bools = membership([spans], self.graph.span_count).toarray() > 0
        return marked


def relations_with(cycles: Cycles, offers: Offers) -> Ints:
    """The cycles' relations, if they offer these arcs."""
    return with_arcs(cycles["relation"], count_ways(offers.usable), count_ways(offers.converted))


def rings_of(cycles: Cycles) -> Bools:
    """The spans that each cycle uses."""
    used: Bools = USES.astype(bool)[cycles["relation"]]
    return used


def walk(graph: Graph, spans: list[int]) -> tuple[list[int], list[int]]:
    """The ring through the first of these spans: its spans in order, and the node that each starts from."""
    unused = set(spans[1:])
    start, node = graph.ends[spans[0]]
    ordered, nodes = [spans[0]], [start]
    while node != start:
        nodes.append(node)
        span, node = next(step for step in graph.neighbours[node] if step[0] in unused)
        unused.remove(span)
        ordered.append(span)
    return ordered, nodes
