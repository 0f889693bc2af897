"""Read and write the design file.

Loading checks shape, types and that the network is sound. Whether the design obeys the rules is the audit's
question, so that it can list every fault at once.
"""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from design.files.atomic import replacing
from design.files.fields import Fields, parse_json, require_version
from design.files.text import decode, read_bytes
from design.files.timing_file import check_timing, read_stated_timing, timing_table
from design.model.architecture import architecture_named
from design.model.configuration import Cycle, Design, Lightpath, Protection, Summary
from design.model.errors import InputError, did_you_mean
from design.model.limits import (
    MAX_DESIGN_FILE_BYTES,
    MAX_FIBERS,
    MAX_LIGHTPATHS,
    MAX_NODES,
    MAX_SPAN_KM,
    MAX_SPANS,
    MAX_WAVELENGTHS,
)
from design.model.network import Demand, Network, Node, Span
from design.model.options import MAX_ALPHA
from design.model.timing import Timing

FORMAT = "pcycle-design"
VERSION = 1

MAX_ENTRIES = 20_000_000  # cycles, or entries of the plan
_MAX_COUNT = 10**12
_MAX_FIGURE = 1e30

_GUESSED = (
    "The design file is not Unicode and was read as Windows-1252. If names look wrong, save it as UTF-8."
)

_KEYS = (
    *("format", "version", "name", "architecture", "alpha", "wavelengths", "summary", "unprotected"),
    *("timing", "provenance", "notes", "warnings", "nodes", "spans", "demands", "converters"),
    *("lightpaths", "cycles", "protection", "uncarried"),
)
_POSITION_LIMITS = {"lon": 360.0, "lat": 90.0, "x": _MAX_FIGURE, "y": _MAX_FIGURE}
_SUMMARY_KEYS = ("status", "working_km", "protection_km", "converters", "total_cost", "lower_bound", "gap")


def load_design(path: str | PathLike[str]) -> Design:
    """Read a design file, whoever wrote it."""
    file = str(path)
    text, guessed = decode(read_bytes(Path(path), MAX_DESIGN_FILE_BYTES), file)
    document = parse_json(text, file)
    del text  # it can be hundreds of megabytes
    _require_design(document, file)
    top = Fields(document, file, _KEYS)
    require_version(top, VERSION)
    if top.text("format") != FORMAT:
        top.fail("format", "this is not a pcycle design", f'The format must be "{FORMAT}".')
    network = _read_network(top)
    if guessed:
        network = replace(network, warnings=(*network.warnings, _GUESSED))
    pools = top.table("converters", None)
    return Design(
        network=network,
        architecture=architecture_named(top.text("architecture"), top.place("architecture")),
        alpha=top.number("alpha", 0, MAX_ALPHA),
        lightpaths=tuple(
            Lightpath(
                row.name("id"), row.name("a"), row.name("b"), row.names("spans"), _read_wavelengths(row)
            )
            for row in top.tables("lightpaths", ("id", "a", "b", "spans", "wavelengths"), MAX_LIGHTPATHS)
        ),
        cycles=tuple(
            Cycle(row.name("id"), row.names("spans"), _read_wavelengths(row))
            for row in top.tables("cycles", ("id", "spans", "wavelengths"), MAX_ENTRIES)
        ),
        converters={node: pools.whole(node, 0, _MAX_COUNT) for node in pools},
        protection=_read_plan(top) if "protection" in top else None,
        unprotected=top.names("unprotected") if "unprotected" in top else (),
        uncarried=_read_demands(top, "uncarried", {node.id for node in network.nodes})
        if "uncarried" in top
        else (),
        timing=_read_timing(top, network) if "timing" in top else None,
        summary=_read_summary(top.table("summary", _SUMMARY_KEYS)) if "summary" in top else None,
        provenance=top.free_table("provenance") if "provenance" in top else {},
    )


def _require_design(document: object, file: str) -> None:
    """Tell another kind of file, or a later version, from a design with a misspelt key."""
    if isinstance(document, dict) and "version" in document and document.get("format") == FORMAT:
        require_version(Fields(document, file, None), VERSION)
    elif not isinstance(document, dict) or not document.keys() & {"architecture", "lightpaths", "cycles"}:
        raise InputError(
            file,
            "this is not a pcycle design",
            "If it is a network, make a design from it first: pcycle design NETWORK -o design.json.",
        )


def _read_network(top: Fields) -> Network:
    nodes: dict[str, Node] = {}
    for row in top.tables("nodes", ("id", *_POSITION_LIMITS), MAX_NODES):
        position = {key: row.optional_number(key, -most, most) for key, most in _POSITION_LIMITS.items()}
        node = Node(_new_id(row, nodes), **position)
        for first, second in (("lon", "lat"), ("x", "y")):
            if (first in row) != (second in row):
                row.fail(None, f"it has only one of {first} and {second}", "Give both or neither.")
        nodes[node.id] = node
    spans: dict[str, Span] = {}
    for row in top.tables("spans", ("id", "a", "b", "km", "fibers"), MAX_SPANS):
        fibers = row.whole("fibers", 1, MAX_FIBERS) if "fibers" in row else 1
        span = Span(_new_id(row, spans), *_read_ends(row, nodes), row.number("km", 0, MAX_SPAN_KM), fibers)
        spans[span.id] = span
    return Network(
        nodes=tuple(nodes.values()),
        spans=tuple(spans.values()),
        demands=_read_demands(top, "demands", nodes),
        wavelengths=top.whole("wavelengths", 1, MAX_WAVELENGTHS),
        name=top.text("name") if "name" in top else "",
        notes=top.names("notes") if "notes" in top else (),
        warnings=top.names("warnings") if "warnings" in top else (),
    )


def _read_demands(top: Fields, key: str, nodes: Collection[str]) -> tuple[Demand, ...]:
    return tuple(
        Demand(*_read_ends(row, nodes), row.whole("lightpaths", 0, MAX_LIGHTPATHS))
        for row in top.tables(key, ("a", "b", "lightpaths"), MAX_LIGHTPATHS)
    )


def _new_id(row: Fields, taken: Collection[str]) -> str:
    name = row.name("id")
    if name in taken:
        row.fail("id", f"{name!r} is already the id of an earlier entry", "Give each its own id.")
    return name


def _read_ends(row: Fields, nodes: Collection[str]) -> tuple[str, str]:
    a, b = row.name("a"), row.name("b")
    for key, node in (("a", a), ("b", b)):
        if node not in nodes:
            row.fail(key, f"there is no node {node!r}", f"{did_you_mean(node, nodes)}Name one of the nodes.")
    if a == b:
        row.fail(None, f"both ends are {a!r}", "Join two different nodes.")
    return a, b


def _read_wavelengths(row: Fields) -> tuple[int, ...]:
    return row.wholes("wavelengths", -_MAX_COUNT, _MAX_COUNT)


def _read_plan(top: Fields) -> tuple[Protection, ...]:
    return tuple(
        Protection(row.name("span"), row.name("lightpath"), row.name("cycle"), row.names("via"))
        for row in top.tables("protection", ("span", "lightpath", "cycle", "via"), MAX_ENTRIES)
    )


def _read_timing(top: Fields, network: Network) -> Timing:
    stated = read_stated_timing(top)
    return check_timing(Timing(nodes=stated.nodes, **stated.values), network, top.place())


def _read_summary(table: Fields) -> Summary:
    status: Any = table.text("status") if "status" in table else None
    if status not in (None, "optimal", "feasible"):
        table.fail("status", f"{status!r} is not a status", 'Write "optimal" or "feasible".')
    table.optional_number("gap", 0, _MAX_FIGURE)  # checked, not kept: it follows from the other figures
    return Summary(
        status=status,
        working_km=table.optional_number("working_km", 0, _MAX_FIGURE),
        protection_km=table.optional_number("protection_km", 0, _MAX_FIGURE),
        converters=table.whole("converters", 0, _MAX_COUNT) if "converters" in table else None,
        total_cost=table.optional_number("total_cost", 0, _MAX_FIGURE),
        lower_bound=table.optional_number("lower_bound", 0, _MAX_FIGURE),
    )


def save_design(design: Design, path: str | PathLike[str]) -> None:
    """Write a design file, whole or not at all, with one entry on each line."""
    # A file name that is not valid text can reach the network's name; it must not cost the user the design.
    with (
        replacing(Path(path)) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="\n") as file,
    ):
        file.writelines(_pieces(design))


def summary_table(summary: Summary) -> dict[str, Any]:
    return _stated({key: getattr(summary, key) for key in _SUMMARY_KEYS})


def _pieces(design: Design) -> Iterator[str]:
    network = design.network
    yield f'{{\n  "format": "{FORMAT}",\n  "version": {VERSION}'
    head = {
        "name": network.name or None,
        "architecture": design.architecture.name,
        "alpha": design.alpha,
        "wavelengths": network.wavelengths,
        "summary": design.summary and summary_table(design.summary),
        "unprotected": design.unprotected or None,
        "timing": design.timing and timing_table(design.timing),
    }
    for key, value in _stated(head).items():
        yield f',\n  "{key}": {_json(value)}'
    if design.provenance:
        yield from _block("provenance", _members(design.provenance), "{}")
    for key, sentences in (("notes", network.notes), ("warnings", network.warnings)):
        if sentences:
            yield from _block(key, map(_json, sentences))
    yield from _block("nodes", (_entry(id=n.id, lon=n.lon, lat=n.lat, x=n.x, y=n.y) for n in network.nodes))
    yield from _block(
        "spans", (_entry(id=s.id, a=s.a, b=s.b, km=s.length_km, fibers=s.fibers) for s in network.spans)
    )
    yield from _block("demands", (_json(demand.to_dict()) for demand in network.demands))
    if design.uncarried:
        yield from _block("uncarried", (_json(demand.to_dict()) for demand in design.uncarried))
    yield from _block("converters", _members(design.converters), "{}")
    yield from _block(
        "lightpaths",
        (_entry(id=p.id, a=p.a, b=p.b, spans=p.spans, wavelengths=p.wavelengths) for p in design.lightpaths),
    )
    yield from _block(
        "cycles", (_entry(id=c.id, spans=c.spans, wavelengths=c.wavelengths) for c in design.cycles)
    )
    if design.protection is not None:
        yield from _block("protection", _plan_entries(design.protection))
    yield "\n}\n"


def _plan_entries(plan: Iterable[Protection]) -> Iterator[str]:
    # The plan is most of a large file, and it repeats a few names and arcs: encode each once.
    encoded = cache(_json)
    for entry in plan:
        yield (
            f'{{"span": {encoded(entry.span)}, "lightpath": {encoded(entry.lightpath)}, '
            f'"cycle": {encoded(entry.cycle)}, "via": {encoded(entry.via)}}}'
        )


def _block(key: str, lines: Iterable[str], brackets: str = "[]") -> Iterator[str]:
    yield f',\n  "{key}": {brackets[0]}'
    separator = ""
    for line in lines:
        yield f"{separator}\n    {line}"
        separator = ","
    yield f"\n  {brackets[1]}" if separator else brackets[1]


def _members(table: Mapping[str, Any]) -> Iterator[str]:
    return (f"{_json(key)}: {_json(value)}" for key, value in table.items())


def _entry(**values: Any) -> str:
    return _json(_stated(values))


def _stated(values: Mapping[str, Any]) -> dict[str, Any]:
    """Drop what is not set, and write 100 for 100.0."""
    return {key: _tidy(value) for key, value in values.items() if value is not None}


def _tidy(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return _stated(value) if isinstance(value, dict) else value


_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
