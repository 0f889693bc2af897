"""The data behind the page's map. static/explorer.js reads it.

A large design has 200,000 plan entries, so spans, nodes and routes go by index, an arc is a part of its
route, lightpaths that fare alike are one bundle, and each distinct run of switching phases is listed once.
"""

from collections.abc import Sequence
from typing import Any

from reports.recovery.capacity import CycleRoute
from reports.recovery.evidence import Evidence
from reports.recovery.restorations import RING_SPEED_MS, Bundle, bundles_of, cut_result
from reports.text import beside_budget, short, some
from simulator.results import Cut, End


def explorer_data(evidence: Evidence, routes: Sequence[CycleRoute]) -> dict[str, Any]:
    network, replay = evidence.design.network, evidence.audit.replay
    packer = _Packer(evidence, routes)
    cuts = {cut.spans[0]: cut for cut in replay.cuts}
    spans = [
        {
            "name": short(span.id, 80),
            "ends": [packer.nodes[span.a], packer.nodes[span.b]],
            "km": round(span.length_km),
            "cut": packer.cut(cuts[span.id], (span.a, span.b)) if span.id in cuts else None,
        }
        for span in network.span_by_id.values()
    ]
    return {
        "nodes": [short(name, 60) for name in packer.nodes],
        "spans": spans,
        "routes": [packer.route(route) for route in routes],
        "phases": list(packer.phases),
        "budgetMs": replay.timing.budget_ms,
        "ringSpeedMs": RING_SPEED_MS,
    }


def _rounded(time_ms: float | None) -> float | None:
    return None if time_ms is None else round(time_ms, 3)


class _Packer:
    def __init__(self, evidence: Evidence, routes: Sequence[CycleRoute]) -> None:
        network = evidence.design.network
        ends = (end for span in network.spans for end in (span.a, span.b))
        names = dict.fromkeys([*(node.id for node in network.nodes), *ends])
        self.nodes = {name: index for index, name in enumerate(names)}
        self.phases: dict[tuple[float | None, ...], int] = {}
        self._spans = {name: index for index, name in enumerate(network.span_by_id)}
        self._route_of = {cycle.id: index for index, route in enumerate(routes) for cycle in route.cycles}
        self._twice_round = [route.spans * 2 for route in routes]
        self._replay = evidence.audit.replay

    def route(self, route: CycleRoute) -> dict[str, Any]:
        return {
            "name": some([cycle.id for cycle in route.cycles]),
            "copies": len(route.cycles),
            "km": round(route.length_km),
            "wavelengths": sorted({index for cycle in route.cycles for index in cycle.wavelengths}),
            "spans": [self._spans[name] for name in route.spans],
            "straddling": [self._spans[name] for name in route.straddling],
        }

    def cut(self, cut: Cut, ends: Sequence[str]) -> dict[str, Any]:
        pools = self._replay.pools
        peaks = cut.converters_peak
        return {
            "result": cut_result(cut, self._replay),
            "affected": cut.affected,
            "restored": cut.restored,
            "worstMs": cut.worst_ms,
            "worst": self._time(cut.worst_ms),
            "converters": [
                [peaks.get(end, 0), *(pools[end][:2] if end in pools else (0, 0))] for end in ends
            ],
            "bundles": [self._bundle(bundle) for bundle in bundles_of(cut)],
        }

    def _bundle(self, bundle: Bundle) -> list[Any]:
        like = bundle.like
        return [
            len(bundle.lightpaths),
            some(bundle.lightpaths),
            some(bundle.cycles, 2),
            self._arc(like.cycle, like.via),
            None if like.arc_km is None else round(like.arc_km),
            like.cause.value if like.cause else None,
            self._time(like.restored_ms),
            int(like.late),
            [self._end(end) for end in like.ends],
        ]

    def _time(self, time_ms: float | None) -> str | None:
        """In words already, since a browser would round some times differently from the tables."""
        return None if time_ms is None else beside_budget(time_ms, self._replay.timing.budget_ms)

    def _arc(self, cycle: str | None, via: tuple[str, ...]) -> list[Any]:
        """[route, first hop, hops], or [spans] for an arc of a broken plan that is no part of its route."""
        if via and cycle in self._route_of:
            route = self._twice_round[self._route_of[cycle]]
            for spans in (via, via[::-1]):
                if spans[0] in route and route[(first := route.index(spans[0])) : first + len(via)] == spans:
                    return [self._route_of[cycle], first, len(via)]
        return [[self._spans[name] for name in via if name in self._spans]]

    def _end(self, end: End) -> list[float | None]:
        times = (end.light_lost_ms, end.detected_ms, end.started_ms, end.switched_ms, end.tuned_ms)
        phases = self.phases.setdefault(tuple(map(_rounded, times)), len(self.phases))
        return [phases, _rounded(end.arrived_ms)]
