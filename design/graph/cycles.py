"""Cycles, and what each offers to each span.

A cycle is a row with one small number per span: its *relation* to that span. The tables below turn a relation
into the paper's coefficients, so `USES[row]` is delta and `ARCS[row]` is x.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from design.graph.indexed import Bools, Floats, Graph, Ints, Route

# on the ring, straddling, arcs that restore in time, arcs that do so even through a converter
_RELATIONS = np.array(
    [
        (0, 0, 0, 0),
        (1, 0, 1, 1),
        (0, 1, 2, 2),
        # The rest arise only under a recovery deadline.
        (1, 0, 0, 0),
        (0, 1, 0, 0),
        (0, 1, 1, 1),
        (1, 0, 1, 0),
        (0, 1, 1, 0),
        (0, 1, 2, 0),
        (0, 1, 2, 1),
    ]
)
APART, ON_RING, STRADDLING = 0, 1, 2
RELATION_COUNT = len(_RELATIONS)
USES, STRADDLES, ARCS, CONVERTED_ARCS = _RELATIONS.T

_RELATION_OF = np.zeros((2, 2, 3, 3), dtype=np.int8)
_RELATION_OF[USES, STRADDLES, ARCS, CONVERTED_ARCS] = np.arange(RELATION_COUNT)

_KM_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class CycleRules:
    """Which cycles the user allows, and how long an arc each span can wait for (None: any)."""

    graph: Graph
    max_hops: int | None = None
    max_km: float | None = None
    max_arc_km: Floats | None = None
    max_converted_arc_km: Floats | None = None

    @property
    def hop_limit(self) -> int:
        return min(self.max_hops or self.graph.node_count, self.graph.node_count)

    @property
    def km_limit(self) -> float:
        return math.inf if self.max_km is None else self.max_km + _KM_TOLERANCE

    @cached_property
    def converters_slow_arcs(self) -> bool:
        """Whether an arc can be in time without a converter and late with one."""
        if self.max_arc_km is None or self.max_converted_arc_km is None:
            return False
        return bool((self.max_converted_arc_km < self.max_arc_km).any())

    def allows(self, rings: Bools) -> Bools:
        within: Bools = (rings.sum(axis=1) <= self.hop_limit) & (
            rings @ self.graph.length_km <= self.km_limit
        )
        return within

    def relations(self, rings: Bools) -> Ints:
        """The relation of each ring (a row of the spans it uses) to each span."""
        graph = self.graph
        visits = graph.nodes_on(rings)
        straddles = visits[:, graph.a] & visits[:, graph.b] & ~rings
        if self.max_arc_km is None or self.max_converted_arc_km is None:
            return (rings.astype(np.int8) * np.int8(ON_RING)) + (
                straddles.astype(np.int8) * np.int8(STRADDLING)
            )
        around_km = (rings @ graph.length_km)[:, None]
        position_km = _positions_km(graph, rings)
        one_way_km = np.where(
            rings, graph.length_km, np.abs(position_km[:, graph.a] - position_km[:, graph.b])
        )

        def arcs_within(limit_km: Floats) -> Ints:
            first = (rings | straddles) & (around_km - one_way_km <= limit_km)
            count: Ints = first.astype(np.int8) + (straddles & (one_way_km <= limit_km))
            return count

        arcs = arcs_within(self.max_arc_km)
        converted = arcs_within(self.max_converted_arc_km) if self.converters_slow_arcs else arcs
        found: Ints = _RELATION_OF[rings.astype(np.int8), straddles.astype(np.int8), arcs, converted]
        return found

    def cycle_on(self, spans: Route) -> Ints:
        """The relations of the one ring made of these spans."""
        ring = np.zeros((1, self.graph.span_count), dtype=bool)
        ring[0, list(spans)] = True
        cycle: Ints = self.relations(ring)[0]
        return cycle


def rings_of(cycles: Ints) -> Bools:
    """The spans that each cycle uses."""
    used: Bools = USES.astype(bool)[cycles]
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


def _positions_km(graph: Graph, rings: Bools) -> Floats:
    """How far round each ring each of its nodes lies. All the rings are walked in step."""
    position_km = np.zeros((len(rings), graph.node_count))
    # A node has two ring spans, so the sum of their numbers and the one walked in on give the other.
    span_sum = (graph.incidence @ (rings * np.arange(graph.span_count)).T).T
    ring = np.arange(len(rings))
    span = rings.argmax(axis=1)
    start = node = graph.a[span]
    walked_km = np.zeros(len(rings))
    while len(ring):
        node = graph.a[span] + graph.b[span] - node
        walked_km = walked_km + graph.length_km[span]
        position_km[ring, node] = walked_km
        going = node != start
        ring, node, start, walked_km = ring[going], node[going], start[going], walked_km[going]
        span = span_sum[ring, node] - span[going]
    return position_km
