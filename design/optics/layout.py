"""A GNPy topology with a line each way for every span: its own where it has one, else bare fibre of that length."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import count, pairwise
from typing import Any

from design.model.network import Network, Span

FIBER_TYPE = "SSMF"
LOSS_DB_PER_KM = 0.2
LONGEST_KM = 40_000  # round the Earth. GNPy's time grows with the square of a line's length

_SHORTEST_KM = 0.001  # GNPy cannot work with a fibre of no length
_SAME_LENGTH = 1e-4

Direction = tuple[str, str]  # a span's id, and the node at which the signal enters it


class Layout:
    """`roadms` and `transceivers` hold each node's uids, and `first` the uid with which each direction begins.

    `designed` lists the spans that have a line of bare fibre, to which GNPy adds the amplifiers.
    Those in `dark` are too long to model: they have a token line, and are taken to pass no signal.
    """

    def __init__(self, network: Network, own: Mapping[str, Any] | None, fiber_type: str) -> None:
        own = copy.deepcopy(own) or {"elements": [], "connections": [], "sites": {}}
        self._elements = {element["uid"]: element for element in own["elements"]}
        self._onward: dict[str, dict[str, None]] = defaultdict(dict)
        for connection in own["connections"]:
            self._join(connection["from_node"], connection["to_node"])
        self._numbers = count(1)
        self.terminal_sites: list[str] = []
        self.roadms = {node.id: self._roadm(node.id, own["sites"].get(node.id)) for node in network.nodes}
        self.transceivers = {node: self._transceiver(roadm) for node, roadm in self.roadms.items()}
        self.first = self._own_lines(network)
        self.designed = [
            span for span in network.spans if any(way not in self.first for way in directions(span))
        ]
        self.dark = [span.id for span in self.designed if span.length_km > LONGEST_KM]
        for span in self.designed:
            for way in directions(span):
                if way not in self.first:
                    self.first[way] = self._fiber(span, way[1], fiber_type)

    def topology(self) -> dict[str, Any]:
        """The whole, as GNPy's JSON."""
        connections = [
            {"from_node": uid, "to_node": to} for uid, onward in self._onward.items() for to in onward
        ]
        return {"elements": list(self._elements.values()), "connections": connections}

    def _roadm(self, node: str, uid: str | None) -> str:
        if uid is None or uid not in self._elements:
            return self._add("Roadm")
        if (
            self._elements[uid]["type"] != "Roadm"
        ):  # a line that ends on a transceiver: no signal could pass on
            self._elements[uid] = {"uid": uid, "type": "Roadm"}
            self.terminal_sites.append(node)
        return uid

    def _transceiver(self, roadm: str) -> str:
        attached = (uid for uid in self._onward[roadm] if self._elements[uid]["type"] == "Transceiver")
        uid = next(attached, None) or self._add("Transceiver")
        self._join(uid, roadm, uid)
        return uid

    def _fiber(self, span: Span, start: str, fiber_type: str) -> str:
        km = span.length_km if _SHORTEST_KM <= span.length_km <= LONGEST_KM else _SHORTEST_KM
        params = {"length": km, "length_units": "km", "loss_coef": LOSS_DB_PER_KM}
        uid = self._add("Fiber", type_variety=fiber_type, params=params)
        self._join(self.roadms[start], uid, self.roadms[span.other_end(start)])
        return uid

    def _own_lines(self, network: Network) -> dict[Direction, str]:
        """A span owns a line between its ends that has its length, and the way back, which may be shorter."""
        free: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
        for roadm in self.roadms.values():
            for first, end, km in self._lines_from(roadm):
                free[roadm, end][first] = km
        owned: dict[Direction, str] = {}
        for same_length in (True, False):
            for span in sorted(network.spans, key=lambda span: span.length_km):
                for way, back in (directions(span), directions(span)[::-1]):
                    lines = free[self.roadms[way[1]], self.roadms[back[1]]]
                    fitting = [
                        first
                        for first, km in lines.items()
                        if (
                            math.isclose(km, span.length_km, rel_tol=_SAME_LENGTH)
                            if same_length
                            else back in owned
                        )
                    ]
                    if fitting and way not in owned:
                        owned[way] = min(fitting, key=lines.__getitem__)
                        del lines[owned[way]]
        return owned

    def _lines_from(self, roadm: str) -> Iterator[tuple[str, str, float]]:
        """The first element of each line, the ROADM at its far end, and its km."""
        for first in self._onward[roadm]:
            uid, km, seen = first, 0.0, set()
            while (element := self._elements[uid])["type"] not in (
                "Roadm",
                "Transceiver",
            ) and uid not in seen:
                seen.add(uid)
                if element["type"] in ("Fiber", "RamanFiber"):
                    params = element["params"]
                    km += params["length"] / (1000 if params.get("length_units") == "m" else 1)
                uid = next(iter(self._onward[uid]), uid)
            if seen and element["type"] == "Roadm":
                yield first, uid, km

    def _add(self, kind: str, **keys: Any) -> str:
        names = (f"pcycle {kind} {number}" for number in self._numbers)
        uid = next(name for name in names if name not in self._elements)
        self._elements[uid] = {"uid": uid, "type": kind, **keys}
        return uid

    def _join(self, *uids: str) -> None:
        for uid, onward in pairwise(uids):
            self._onward[uid][onward] = None


def directions(span: Span) -> tuple[Direction, Direction]:
    """From `a`, then from `b`."""
    return (span.id, span.a), (span.id, span.b)
