"""The best arcs for the lightpaths of one span, as a minimum-cost flow.

It restores the most, then keeps out of the way of the span's risk groups, then has the most within the budget,
and then the least total time. Whatever takes converters passes one edge, whose capacity is the pool. The times
here only rank the arcs; the plan is then replayed like any other.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from typing import NamedTuple, TypeAlias

import networkx as nx

from design.model.network import Span
from simulator.engine.clock import Latencies, Ticks
from simulator.engine.conversion import Conversion
from simulator.engine.stretches import ReachLimit, SignalPath
from simulator.protection.arcs import Arc
from simulator.protection.links import Link

Vertex: TypeAlias = Hashable

SINK, POOL_IN, POOL_OUT, CONTESTED = "sink", "pool in", "pool out", "contested pairs"


class ArcChoice(NamedTuple):
    """An arc for a lightpath, and whether it takes converters from the pools."""

    arc: Arc
    from_pool: bool


class Rivalry(NamedTuple):
    """The arcs that a span's groups break, and tolls on the other arcs and on pairs beyond `free_pairs`."""

    broken: set[Arc]
    tolls: Mapping[Arc, int]
    free_pairs: int
    pair_toll: int


class SpanFlow:
    """Lightpaths that any arc would serve alike enter together, as one class."""

    def __init__(
        self,
        conversion: Conversion,
        latencies: Latencies,
        limit: ReachLimit | None,
        span: Span,
        links: list[Link],
        rivalry: Rivalry | None,
    ) -> None:
        self._conversion = conversion
        self._latencies = latencies
        self._span = span
        self._rivalry = rivalry
        self._count = len(links)
        # Only a lightpath that is not converted brings its wavelength, and its working fibre, onto the arc.
        self._by_wavelength = not conversion.on_own_wavelength
        self._limit = limit if self._by_wavelength else None
        self._classes: dict[Vertex, list[Link]] = defaultdict(list)
        self._classes_on: dict[int | None, dict[Vertex, None]] = defaultdict(dict)
        for link in links:
            wavelength = self._told_apart(link.lightpath.wavelengths[link.hop])
            name = ("class", wavelength, link.lightpath.route if self._limit else None)
            self._classes[name].append(link)
            self._classes_on[wavelength][name] = None
        self._graph: nx.DiGraph[Vertex] = nx.DiGraph()

    def solve(self, ranked: list[Arc], spare_pairs: int | None) -> dict[Link, ArcChoice]:
        """`ranked` are quickest first. With `spare_pairs` None the pool has no limit, but is used least."""
        arcs, graph, count = self._worth_offering(ranked), self._graph, self._count
        late = (max((self._time(arc, converted=True) for arc in arcs), default=0) + 1) * count + 1
        converter = 2 * late * count
        toll = 2 * converter * count
        tolls, lost = [0] * len(arcs), toll
        if rivalry := self._rivalry:
            certain_loss = 2 * (max(rivalry.tolls.values(), default=0) + rivalry.pair_toll) * count
            tolls = [toll * rivalry.tolls.get(arc, certain_loss) for arc in arcs]
            lost = 4 * toll * certain_loss * count
        graph.add_node(SINK, demand=count)
        if self._conversion.on_other_wavelength:
            self._add_pool(spare_pairs, converter, toll)
        for name, links in self._classes.items():
            graph.add_node(name, demand=-len(links))
            graph.add_edge(name, SINK, weight=lost)
            graph.add_edge(name, POOL_IN, weight=1)  # other things being equal, take no converter
        for number, arc in enumerate(arcs):
            self._add_arc(number, arc, tolls[number], late)
        flow = nx.min_cost_flow(graph)
        chosen = {}
        for name, links in self._classes.items():
            for link in links[: len(links) - flow[name].pop(SINK)]:
                vertex, from_pool = name, False
                while not isinstance(vertex, int):
                    onward = next(head for head, units in flow[vertex].items() if units)
                    flow[vertex][onward] -= 1
                    vertex, from_pool = onward, from_pool or onward == POOL_IN
                chosen[link] = ArcChoice(arcs[vertex], from_pool)
        return chosen

    def _worth_offering(self, ranked: list[Arc]) -> list[Arc]:
        """The quickest arcs, enough to span a cycle for each lightpath, and the next on each wavelength in use."""
        if self._rivalry or self._limit:  # the quickest may then be no use
            return ranked
        kept = ranked[: 2 * self._count]
        room = Counter(
            {wavelength: len(self._classes[name]) for wavelength, (name,) in self._classes_on.items()}
        )
        for arc in ranked[2 * self._count :] if self._by_wavelength else ():
            wavelength = self._told_apart(arc.port(0)[2])
            if room[wavelength] > 0:
                room[wavelength] -= 1
                kept.append(arc)
        return kept

    def _add_pool(self, spare_pairs: int | None, converter: int, toll: int) -> None:
        if spare_pairs is None:
            self._graph.add_edge(POOL_IN, POOL_OUT, weight=converter)
            return
        free = min(spare_pairs, self._rivalry.free_pairs) if self._rivalry else spare_pairs
        self._graph.add_edge(POOL_IN, POOL_OUT, capacity=free)
        if self._rivalry:
            weight = toll * self._rivalry.pair_toll
            self._graph.add_edge(POOL_IN, CONTESTED, capacity=spare_pairs - free, weight=weight)
            self._graph.add_edge(CONTESTED, POOL_OUT)

    def _add_arc(self, number: int, arc: Arc, toll: int, late_penalty: int) -> None:
        def cost(converted: bool) -> int:
            time = self._time(arc, converted)
            return toll + time + late_penalty * self._latencies.is_late(time)

        graph, conversion = self._graph, self._conversion
        graph.add_edge(number, SINK, capacity=1)
        direct = self._served_directly(arc)
        if conversion.held_arcs == 1:
            cycle = ("cycle", arc.cycle.index)
            graph.add_edges_from(((name, cycle) for name in (*direct, POOL_OUT)), capacity=1)
            graph.add_edge(cycle, number, weight=cost(converted=True))
            return
        graph.add_edge(POOL_OUT, number, weight=cost(converted=True))
        if conversion.held_arcs or not conversion.on_own_wavelength:
            graph.add_edges_from(
                ((name, number) for name in direct), weight=cost(conversion.on_own_wavelength)
            )

    def _served_directly(self, arc: Arc) -> list[Vertex]:
        """The classes that could use it with nothing from the pools."""
        wavelength, limit = self._told_apart(arc.port(0)[2]), self._limit
        if limit is None:
            return [("class", wavelength, None)]
        alike = self._classes_on.get(wavelength, ())
        return [name for name in alike if limit.allows(self._unconverted(self._classes[name][0], arc))]

    @staticmethod
    def _unconverted(link: Link, arc: Arc) -> SignalPath:
        lightpath, hop = link.lightpath, link.hop
        return SignalPath(
            lightpath.leg(0, hop, 1, fresh=True),
            arc.leg(link.side_of_entry(), fresh=hop in lightpath.regenerated_at),
            lightpath.leg(
                hop + 1, len(lightpath.spans) - hop - 1, 1, fresh=hop + 1 in lightpath.regenerated_at
            ),
        )

    def _told_apart(self, wavelength: int) -> int | None:
        return wavelength if self._by_wavelength else None

    def _time(self, arc: Arc, converted: bool) -> Ticks:
        ends = (self._latencies.nodes[self._span.a], self._latencies.nodes[self._span.b])
        ready = max(end.detection + end.hold_off + max(end.switch, end.tuning * converted) for end in ends)
        return self._latencies.spans[self._span.id] + ready + arc.delay
