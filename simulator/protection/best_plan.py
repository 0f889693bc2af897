"""The best switching plan for given cycles and pools, for a design file that has none.

Each span is a minimum-cost flow from its lightpaths to its arcs: most restored, then most within
the budget, then the least total time. Whatever takes converters passes one edge, whose capacity is the pool.
The times here only rank the arcs; the plan is then replayed like any other.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from typing import NamedTuple, TypeAlias

import networkx as nx

from design.model.architecture import Access, Architecture
from design.model.configuration import Design, Protection
from design.model.network import Span
from simulator.engine.clock import Delays, Ticks
from simulator.engine.pools import PAIR, Pools
from simulator.protection.arcs import Arc, Ring
from simulator.protection.links import Link, goes_through_converter

Vertex: TypeAlias = Hashable

SINK, POOL_IN, POOL_OUT = "sink", "pool in", "pool out"


class Offer(NamedTuple):
    ring: Ring
    heading: int
    arc: Arc


def best_plan(
    design: Design,
    links: Mapping[str, list[Link]],
    rings: list[Ring],
    pools: Pools,
    delays: Delays,
    thrifty: bool,
) -> tuple[Protection, ...]:
    """A `thrifty` plan takes as few converters as it can, so it stays among the best as the pools shrink."""
    plan = []
    for span in design.network.spans:
        if not links[span.id] or span.id in design.unprotected:
            continue
        offers = [Offer(ring, way, ring.arc(span, way)) for ring in rings for way in ring.headings(span)]
        offers.sort(key=lambda offer: offer.arc.delay)
        lit = [link for link in links[span.id] if _carries_light(link, pools)]
        sound = [offer for offer in offers if _passes_light(offer.arc, pools)]
        spare_pairs = min(pools.sizes[end] - pools.held(end) for end in (span.a, span.b)) // PAIR
        chosen = _SpanFlow(design.architecture, span, lit, sound, delays).solve(
            None if thrifty else spare_pairs
        )
        # Those that cannot be saved are offered the arcs left over, last, so that the replay finds out why.
        used = set(chosen.values())
        left_out = [link for link in links[span.id] if link not in chosen]
        left_over = (offer for offer in dict.fromkeys(sound + offers) if offer not in used)
        chosen.update(zip(left_out, left_over, strict=False))
        plan += [
            Protection(span.id, link.lightpath.id, offer.arc.cycle.id, offer.ring.via(span, offer.heading))
            for link, offer in chosen.items()
        ]
    return tuple(plan)


def _carries_light(link: Link, pools: Pools) -> bool:
    lightpath = link.lightpath
    return bool(lightpath.nodes) and not (lightpath.missing or lightpath.shifts or lightpath in pools.starved)


def _passes_light(arc: Arc, pools: Pools) -> bool:
    cycle = arc.cycle
    starved = [cycle.position_of[node] for node in pools.starved.get(cycle, ())]
    return not (
        any(arc.hops >> hop & 1 for hop in cycle.missing)
        or any(all(_hops_beside(arc, position)) for position in cycle.shifts)
        or any(any(_hops_beside(arc, position)) for position in starved)
    )


def _hops_beside(arc: Arc, position: int) -> tuple[int, int]:
    return arc.hops >> position & 1, arc.hops >> (position - 1) % len(arc.cycle.spans) & 1


class _SpanFlow:
    """Lightpaths enter by wavelength where that matters, and as one class where it does not.

    `offers` come quickest first.
    """

    def __init__(
        self, architecture: Architecture, span: Span, links: list[Link], offers: list[Offer], delays: Delays
    ) -> None:
        self._access = architecture.access
        self._by_wavelength = architecture.wavelengths_matter
        self._span = span
        self._delays = delays
        self._classes: dict[Vertex, list[Link]] = defaultdict(list)
        for link in links:
            self._classes[self._class_of(link.lightpath.wavelengths[link.hop])].append(link)
        self._offers = self._worth_offering(offers, len(links))
        slowest = max((self._time(offer.arc, converted=True) for offer in self._offers), default=0)
        self._late_penalty = (slowest + 1) * len(links) + 1
        self._converter_penalty = 2 * self._late_penalty * len(links)
        self._lost_penalty = 2 * self._converter_penalty * len(links)
        self._graph: nx.DiGraph[Vertex] = nx.DiGraph()

    def _worth_offering(self, ranked: list[Offer], wanted: int) -> list[Offer]:
        """The quickest arcs, enough to span `wanted` cycles, and the next on each wavelength in use."""
        kept = ranked[: 2 * wanted]
        room = Counter({name: len(links) for name, links in self._classes.items()})
        for offer in ranked[2 * wanted :] if self._by_wavelength else ():
            name = self._class_of(offer.arc.ports[0].wavelength)
            if room[name] > 0:
                room[name] -= 1
                kept.append(offer)
        return kept

    def solve(self, spare_pairs: int | None) -> dict[Link, Offer]:
        """With `spare_pairs` None the pool has no limit, but a converter outweighs any time."""
        self._graph.add_node(SINK, demand=sum(map(len, self._classes.values())))
        if self._access is not Access.NEVER:
            terms = {"weight": self._converter_penalty} if spare_pairs is None else {"capacity": spare_pairs}
            self._graph.add_edge(POOL_IN, POOL_OUT, **terms)
        for name, links in self._classes.items():
            self._graph.add_node(name, demand=-len(links))
            self._graph.add_edge(name, SINK, weight=self._lost_penalty)
            self._graph.add_edge(name, POOL_IN, weight=1)  # other things being equal, take no converter
        for number, offer in enumerate(self._offers):
            self._add_arc(number, offer.arc)
        flow = nx.min_cost_flow(self._graph)
        chosen = {}
        for name, links in self._classes.items():
            for link in links[: len(links) - flow[name].pop(SINK)]:
                vertex = name
                while not isinstance(vertex, int):
                    onward = next(head for head, units in flow[vertex].items() if units)
                    flow[vertex][onward] -= 1
                    vertex = onward
                chosen[link] = self._offers[vertex]
        return chosen

    def _add_arc(self, number: int, arc: Arc) -> None:
        graph, access = self._graph, self._access
        graph.add_edge(number, SINK, capacity=1)
        spare = arc.ports[0].wavelength
        direct = self._class_of(spare)
        if access is Access.SECOND_ARC:
            cycle = ("cycle", arc.cycle.index)
            graph.add_edge(direct, cycle, capacity=1)
            graph.add_edge(POOL_OUT, cycle, capacity=1)
            graph.add_edge(cycle, number, weight=self._cost(arc, converted=True))
            return
        graph.add_edge(POOL_OUT, number, weight=self._cost(arc, converted=True))
        if access is not Access.ALWAYS:
            graph.add_edge(
                direct, number, weight=self._cost(arc, goes_through_converter(access, spare, spare))
            )

    def _class_of(self, wavelength: int) -> Vertex:
        return ("wavelength", wavelength if self._by_wavelength else None)

    def _time(self, arc: Arc, converted: bool) -> Ticks:
        ends = (self._delays.nodes[self._span.a], self._delays.nodes[self._span.b])
        ready = max(end.detection + end.hold_off + max(end.switch, end.tuning * converted) for end in ends)
        return self._delays.spans[self._span.id] + ready + arc.delay

    def _cost(self, arc: Arc, converted: bool) -> int:
        time = self._time(arc, converted)
        return time + self._late_penalty * self._delays.is_late(time)
