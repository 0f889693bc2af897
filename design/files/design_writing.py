"""From a design to the tables and lists of its file, and to their text."""

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

from design.files.plan_arcs import ArcFinder
from design.files.timing_file import timing_table
from design.model.configuration import Cycle, Design, Lightpath, Summary

FORMAT = "pcycle-design"
NEWEST_VERSION = 2
SUMMARY_KEYS = (
    *("status", "working_km", "protection_km", "converters", "total_cost", "lower_bound", "gap"),
    "added_cost",
)

_TABLES_BY_LINE = ("provenance", "converters", "risk_groups", "gnpy")


def design_document(design: Design, compact: bool = False) -> dict[str, Any]:
    """What the file holds, as plain dicts and sequences, which `design_from_document` reads."""
    document = _document(design, compact)
    return {key: list(value) if isinstance(value, Iterator) else value for key, value in document.items()}


def design_text(design: Design, compact: bool = False) -> Iterator[str]:
    """The file's JSON, piece by piece, with one entry on each line."""
    opening = "{"
    for key, value in _document(design, compact).items():
        yield f'{opening}\n  "{key}": '
        opening = ","
        if key == "protection":
            yield from _block(_plan_lines(value))
        elif isinstance(value, Iterator):
            yield from _block(map(_json, value))
        elif key in _TABLES_BY_LINE:
            yield from _block((f"{_json(name)}: {_json(item)}" for name, item in value.items()), "{}")
        else:
            yield _json(value)
    yield "\n}\n"


def summary_table(summary: Summary) -> dict[str, Any]:
    """The figures that a summary states."""
    return _stated({key: getattr(summary, key) for key in SUMMARY_KEYS})


def _document(design: Design, compact: bool) -> dict[str, Any]:
    """Each list that may be long is an iterator, so that a large design is never held twice."""
    network, reach = design.network, design.reach
    document = _entry(
        format=FORMAT,
        version=_version(design, compact),
        name=network.name or None,
        architecture=design.architecture.name,
        alpha=design.alpha,
        wavelengths=network.wavelengths,
        reach=reach and _entry(km=reach.km, min_gsnr_db=reach.min_gsnr_db),
        summary=design.summary and summary_table(design.summary),
        unprotected=design.unprotected or None,
        unprotected_groups=design.unprotected_groups or None,
        timing=design.timing and timing_table(design.timing),
    )
    lists = {
        "provenance": dict(design.provenance) or None,
        "notes": iter(network.notes) if network.notes else None,
        "warnings": iter(network.warnings) if network.warnings else None,
        "nodes": (_entry(id=n.id, lon=n.lon, lat=n.lat, x=n.x, y=n.y) for n in network.nodes),
        "spans": (
            _entry(id=s.id, a=s.a, b=s.b, km=s.length_km, fibers=s.fibers, gsnr_db=s.gsnr_db)
            for s in network.spans
        ),
        "risk_groups": dict(design.risk_groups) or None,
        "demands": (demand.to_dict() for demand in network.demands),
        "uncarried": (demand.to_dict() for demand in design.uncarried) if design.uncarried else None,
        "converters": dict(design.converters),
        "lightpaths": (_trail(path, a=path.a, b=path.b) for path in design.lightpaths),
        "cycles": map(_trail, design.cycles),
        "protection": None if design.protection is None else _plan(design, compact),
        "gnpy": dict(network.gnpy) or None,
    }
    return document | {key: value for key, value in lists.items() if value is not None}


def _version(design: Design, compact: bool) -> int:
    """The lowest that holds the design, so that earlier releases open all that they can."""
    uses_later_keys = (
        design.reach is not None
        or design.risk_groups
        or design.network.gnpy
        or design.unprotected_groups
        or (design.summary is not None and design.summary.added_cost is not None)
        or any(span.gsnr_db is not None for span in design.network.spans)
        or any(lightpath.regenerators for lightpath in design.lightpaths)
        or any(cycle.regenerators for cycle in design.cycles)
        or any(entry.convert for entry in design.protection or ())
        or (compact and any("first" in row for row in _plan(design, compact)))
    )
    return 2 if uses_later_keys else 1


def _trail(trail: Lightpath | Cycle, **ends: str) -> dict[str, Any]:
    regenerators = trail.regenerators or None
    return _entry(
        id=trail.id, **ends, spans=trail.spans, wavelengths=trail.wavelengths, regenerators=regenerators
    )


def _plan(design: Design, compact: bool) -> Iterator[dict[str, Any]]:
    arcs = ArcFinder(design.network, design.cycles)
    for entry in design.protection or ():
        row: dict[str, Any] = {"span": entry.span, "lightpath": entry.lightpath, "cycle": entry.cycle}
        # What is not an arc of its cycle is spelt out, or saving would mend or hide the fault.
        if compact and (arc := arcs.matching(entry.span, entry.cycle, entry.arc)):
            row["first"] = arc[0]
        else:
            row["via"] = entry.via
        if entry.convert:
            row["convert"] = True
        yield row


def _plan_lines(rows: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    # The plan is most of a large file, and it repeats a few names: encode each once.
    name = cache(_json)
    for row in rows:
        arc = (
            f'"first": {name(row["first"])}'
            if "first" in row
            else f'"via": [{", ".join(map(name, row["via"]))}]'
        )
        convert = ', "convert": true' if "convert" in row else ""
        yield (
            f'{{"span": {name(row["span"])}, "lightpath": {name(row["lightpath"])}, '
            f'"cycle": {name(row["cycle"])}, {arc}{convert}}}'
        )


def _block(lines: Iterable[str], brackets: str = "[]") -> Iterator[str]:
    yield brackets[0]
    separator = ""
    for line in lines:
        yield f"{separator}\n    {line}"
        separator = ","
    yield f"\n  {brackets[1]}" if separator else brackets[1]


def _entry(**values: Any) -> dict[str, Any]:
    return _stated(values)


def _stated(values: Mapping[str, Any]) -> dict[str, Any]:
    """Drop what is not set, and write 100 for 100.0."""
    return {key: _tidy(value) for key, value in values.items() if value is not None}


def _tidy(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return _stated(value) if isinstance(value, dict) else value


_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
