"""From the sheets' entries to the design file's document, so that one set of checks serves both formats."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import Any

from design.files.design_reading import design_from_document
from design.files.design_writing import FORMAT, NEWEST_VERSION
from design.files.fields import KeyPath
from design.files.workbook import layout
from design.files.workbook.entries import Entry, read_number
from design.files.workbook.layout import Sheet
from design.files.workbook.notation import NotationError, Routes
from design.files.workbook.record import DELETE_THE_RECORD
from design.model.configuration import Design
from design.model.errors import InputError
from design.model.network import DEFAULT_WAVELENGTHS, Network
from design.model.options import DesignOptions
from design.model.timing import NODE_TIMING_KEYS

# The keys of the design file that the sheets hold. The Record has the others.
KEYS_ON_SHEETS = (
    *("format", "version", "name", "architecture", "alpha", "wavelengths", "reach", "nodes", "converters"),
    *("spans", "demands", "uncarried", "lightpaths", "cycles", "protection", "risk_groups", "unprotected"),
    *("unprotected_groups", "timing"),
)


class Document:
    """Builds the document, and remembers the entry behind each part of it so that errors name cells."""

    def __init__(self, file: str, settings: Entry, sheets: Mapping[Sheet, list[Entry]]) -> None:
        self._file, self._sheets = file, sheets
        self._sources: dict[KeyPath, Entry] = {(): settings, ("reach",): settings}
        stated = settings.values
        self._top: dict[str, Any] = {
            "format": FORMAT,
            "version": NEWEST_VERSION,
            "name": stated.get("name"),
            "architecture": stated["architecture"],
            "alpha": stated.get("alpha", DesignOptions.alpha),
            "wavelengths": stated.get("wavelengths", DEFAULT_WAVELENGTHS),
            "reach": {key: stated[key] for key in ("km", "min_gsnr_db") if key in stated} or None,
            "converters": {},
            **{key: [] for key in ("nodes", "spans", "demands", "uncarried", "lightpaths", "cycles")},
        }

    def design(self, rest: Mapping[str, Any], with_plan: bool) -> Design:
        """The design, with the `rest` of the design file's keys from the Record."""
        self._add_network()
        network = design_from_document(self._top, self._place).network  # routes are read against sound spans
        routes = Routes(network)
        self._add_trails(routes)
        self._add_demands()
        self._add_risks(network)
        self._add_timing(network)
        if with_plan:
            self._top["protection"] = list(self._plan(network, routes))
        others = {key: value for key, value in rest.items() if key not in KEYS_ON_SHEETS}
        try:
            return design_from_document(self._top | others, self._place)
        except InputError as error:
            if error.place != self._place(()):
                raise
            raise InputError(error.place, error.cause, DELETE_THE_RECORD) from None

    def _place(self, path: KeyPath) -> str:
        if not path or path[0] not in KEYS_ON_SHEETS:
            return f"{self._file}, sheet {layout.RECORD.name!r}"
        size = max(size for size in range(len(path) + 1) if path[:size] in self._sources)
        return self._sources[path[:size]].place(path[size] if size < len(path) else path[0])

    def _add(self, key: str, entry: Entry, row: dict[str, Any]) -> None:
        self._sources[key, len(self._top[key])] = entry
        self._top[key].append(row)

    def _add_network(self) -> None:
        for entry in self._sheets[layout.NODES]:
            row = dict(entry.values)
            if "converters" in row:
                self._top["converters"][row["id"]] = row.pop("converters")
                self._sources["converters", row["id"]] = entry
            self._add("nodes", entry, row)
        for entry in self._sheets[layout.SPANS]:
            self._add("spans", entry, entry.values)
        if not self._top["nodes"]:
            ends = {entry.values[end]: entry for entry in self._sheets[layout.SPANS] for end in "ab"}
            for node, entry in ends.items():
                self._add("nodes", entry, {"id": node})

    def _add_trails(self, routes: Routes) -> None:
        for key, sheet in (("lightpaths", layout.LIGHTPATHS), ("cycles", layout.CYCLES)):
            for entry in self._sheets[sheet]:
                a, b, spans = entry.read("spans", partial(routes.read, ring=sheet is layout.CYCLES))
                row = entry.values | ({} if sheet is layout.CYCLES else {"a": a, "b": b})
                row["spans"] = spans
                row["wavelengths"] = entry.read("wavelengths", partial(_wavelengths, hops=len(spans)))
                row["regenerators"] = entry.read("regenerators", routes.read_nodes)
                self._add(key, entry, row)

    def _add_demands(self) -> None:
        for entry in self._sheets[layout.DEMANDS]:
            row = dict(entry.values)
            self._add("uncarried" if row.pop("uncarried", False) else "demands", entry, row)
        if not self._sheets[layout.DEMANDS]:
            carried = Counter((row["a"], row["b"]) for row in self._top["lightpaths"] if row["a"] != row["b"])
            self._top["demands"] = [
                {"a": a, "b": b, "lightpaths": count} for (a, b), count in carried.items()
            ]

    def _add_risks(self, network: Network) -> None:
        groups = self._top["risk_groups"] = {}
        for entry in self._sheets[layout.RISK_GROUPS]:
            group, span = entry.values["group"], entry.known("span", network.span_by_id, "span", layout.SPANS)
            if not group.strip():
                entry.fail("group", "the group has no name", "Give it one.")
            if span in groups.setdefault(group, []):
                entry.fail("span", f"{span!r} is in this group already", "List each span once.")
            groups[group].append(span)
            self._sources.setdefault(("risk_groups", group), entry)
        for key, noun, names, sheet in (
            ("unprotected", "span", network.span_by_id, layout.SPANS),
            ("unprotected_groups", "group", groups, layout.RISK_GROUPS),
        ):
            entries = (entry for entry in self._sheets[layout.UNPROTECTED] if noun in entry.values)
            self._top[key] = [entry.known(noun, names, noun, sheet) for entry in entries]

    def _add_timing(self, network: Network) -> None:
        nodes = dict.fromkeys(node.id for node in network.nodes)
        for entry in self._sheets[layout.TIMING]:
            timing, figures = self._top.setdefault("timing", {"nodes": {}}), dict(entry.values)
            path: KeyPath = ("timing",)
            if figures.pop("node", None) is None:
                timing |= figures
            else:
                node = entry.known("node", nodes, "node", layout.NODES)
                if shared := [key for key in figures if key not in NODE_TIMING_KEYS]:
                    entry.fail(shared[0], "a node cannot have its own", "Give it in the row with no node.")
                timing["nodes"][node], path = figures, ("timing", "nodes", node)
            if self._sources.setdefault(path, entry) is not entry:
                entry.fail("node", f"row {self._sources[path].row} has these figures", "Keep one of the two.")

    def _plan(self, network: Network, routes: Routes) -> Iterator[dict[str, Any]]:
        lightpaths, cycles = ({row["id"]: row for row in self._top[key]} for key in ("lightpaths", "cycles"))
        read_arc = cache(routes.read)
        for position, entry in enumerate(self._sheets[layout.PLAN]):
            span = network.span_by_id[entry.known("span", network.span_by_id, "span", layout.SPANS)]
            entry.known("lightpath", lightpaths, "lightpath", layout.LIGHTPATHS)
            entry.known("cycle", cycles, "cycle", layout.CYCLES)
            first, last, via = entry.read("via", read_arc)
            if {first, last} != {span.a, span.b}:
                cause = f"the arc runs from {first!r} to {last!r}"
                entry.fail("via", cause, f"It must join the ends of the cut span, {span.a!r} and {span.b!r}.")
            self._sources["protection", position] = entry
            yield entry.values | {"via": via if first == span.a else via[::-1]}


def _wavelengths(text: str, hops: int) -> list[float]:
    each = [read_number(word, whole=True) for word in re.split(r"\s*[,;>]\s*", text)]
    if len(each) not in (1, hops):
        cause = f"there are {len(each)} wavelengths, and the route needs {hops}"
        raise NotationError(cause, "Give one for the whole route, or one for each span.")
    return each * (hops // len(each))
