"""From the tables and lists of a design file to a design.

This checks shape, types and that the network is sound. Whether the design obeys the rules is the audit's
question, so that it can list every fault at once.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

from design.files.design_writing import FORMAT, NEWEST_VERSION, SUMMARY_KEYS
from design.files.fields import Fields, Locator, require_version
from design.files.plan_arcs import ArcFinder
from design.files.timing_file import read_stated_timing
from design.model.architecture import architecture_named
from design.model.configuration import Cycle, Design, Lightpath, Protection, Summary
from design.model.errors import InputError, did_you_mean
from design.model.limits import (
    MAX_FIBERS,
    MAX_GROUP_SPANS,
    MAX_LIGHTPATHS,
    MAX_NODES,
    MAX_RISK_GROUPS,
    MAX_SPAN_KM,
    MAX_SPANS,
    MAX_WAVELENGTHS,
    require_at_most,
)
from design.model.network import Demand, Network, Node, RiskGroups, Span
from design.model.options import MAX_ALPHA
from design.model.reach import MAX_GSNR_DB, MAX_REACH_KM, Reach
from design.model.timing import Timing, require_known_nodes

MAX_ENTRIES = 20_000_000  # cycles, or entries of the plan
_MAX_COUNT = 10**12
_MAX_FIGURE = 1e30

_KEYS = (
    *("format", "version", "name", "architecture", "alpha", "wavelengths", "summary", "unprotected"),
    *("timing", "provenance", "notes", "warnings", "nodes", "spans", "demands", "converters"),
    *("lightpaths", "cycles", "protection", "uncarried", "reach", "risk_groups", "unprotected_groups"),
    "gnpy",
)
_TRAIL_KEYS = ("spans", "wavelengths", "regenerators")
_PLAN_KEYS = ("span", "lightpath", "cycle", "via", "first", "convert")
_POSITION_LIMITS = {"lon": 360.0, "lat": 90.0, "x": _MAX_FIGURE, "y": _MAX_FIGURE}


def design_from_document(document: object, file: str | Locator) -> Design:
    """The design that plain dicts and lists describe. `file` names the source, or words each place in it."""
    _require_design(document, file)
    top = Fields(document, file, _KEYS)
    require_version(top, NEWEST_VERSION)
    if top.text("format") != FORMAT:
        top.fail("format", "this is not a pcycle design", f'The format must be "{FORMAT}".')
    network = _read_network(top)
    pools = top.table("converters", None)
    cycles = tuple(
        Cycle(row.name("id"), *_read_trail(row))
        for row in top.tables("cycles", ("id", *_TRAIL_KEYS), MAX_ENTRIES)
    )
    return Design(
        network=network,
        architecture=architecture_named(top.text("architecture"), top.place("architecture")),
        alpha=top.number("alpha", 0, MAX_ALPHA),
        lightpaths=tuple(
            Lightpath(row.name("id"), row.name("a"), row.name("b"), *_read_trail(row))
            for row in top.tables("lightpaths", ("id", "a", "b", *_TRAIL_KEYS), MAX_LIGHTPATHS)
        ),
        cycles=cycles,
        converters={node: pools.whole(node, 0, _MAX_COUNT) for node in pools},
        protection=tuple(_read_plan(top, ArcFinder(network, cycles))) if "protection" in top else None,
        unprotected=top.optional_names("unprotected"),
        uncarried=_read_demands(top, "uncarried", {node.id for node in network.nodes})
        if "uncarried" in top
        else (),
        timing=_read_timing(top, network) if "timing" in top else None,
        summary=_read_summary(top.table("summary", SUMMARY_KEYS)) if "summary" in top else None,
        provenance=top.free_table("provenance") if "provenance" in top else {},
        reach=_read_reach(top.table("reach", ("km", "min_gsnr_db"))) if "reach" in top else None,
        risk_groups=_read_groups(top.table("risk_groups", None), network) if "risk_groups" in top else {},
        unprotected_groups=top.optional_names("unprotected_groups"),
    )


def _require_design(document: object, file: str | Locator) -> None:
    """Tell another kind of file, or a later version, from a design with a misspelt key."""
    if isinstance(document, dict) and "version" in document and document.get("format") == FORMAT:
        require_version(Fields(document, file, None), NEWEST_VERSION)
    elif not isinstance(document, dict) or not document.keys() & {"architecture", "lightpaths", "cycles"}:
        raise InputError(
            Fields({}, file, None).place(),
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
    for row in top.tables("spans", ("id", "a", "b", "km", "fibers", "gsnr_db"), MAX_SPANS):
        fibers = row.whole("fibers", 1, MAX_FIBERS) if "fibers" in row else 1
        span = Span(
            _new_id(row, spans),
            *_read_ends(row, nodes),
            row.number("km", 0, MAX_SPAN_KM),
            fibers,
            row.optional_number("gsnr_db", -MAX_GSNR_DB, MAX_GSNR_DB),
        )
        spans[span.id] = span
    return Network(
        nodes=tuple(nodes.values()),
        spans=tuple(spans.values()),
        demands=_read_demands(top, "demands", nodes),
        wavelengths=top.whole("wavelengths", 1, MAX_WAVELENGTHS),
        name=top.text("name") if "name" in top else "",
        notes=top.optional_names("notes"),
        warnings=top.optional_names("warnings"),
        gnpy=top.free_table("gnpy") if "gnpy" in top else {},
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


def _read_trail(row: Fields) -> tuple[tuple[str, ...], tuple[int, ...], tuple[str, ...]]:
    wavelengths = row.wholes("wavelengths", -_MAX_COUNT, _MAX_COUNT)
    return row.names("spans"), wavelengths, row.optional_names("regenerators")


def _read_plan(top: Fields, arcs: ArcFinder) -> Iterator[Protection]:
    for row in top.tables("protection", _PLAN_KEYS, MAX_ENTRIES):
        span, cycle = row.name("span"), row.name("cycle")
        if "first" not in row:
            via = row.names("via")
            arc = arcs.matching(span, cycle, via) or via
        elif "via" in row:
            row.fail(None, "it has both 'via' and 'first'", "Keep one of the two.")
        else:
            # A span that starts no arc stands for itself, which the audit then reports.
            first = row.name("first")
            arc = arcs.starting_with(span, cycle, first) or (first,)
        yield Protection(span, row.name("lightpath"), cycle, arc, row.flag("convert"))


def _read_reach(table: Fields) -> Reach:
    km = table.optional_number("km", 0, MAX_REACH_KM)
    min_gsnr_db = table.optional_number("min_gsnr_db", -MAX_GSNR_DB, MAX_GSNR_DB)
    if (km is None) == (min_gsnr_db is None):
        table.fail(None, "it must have exactly one limit", "Give either km or min_gsnr_db.")
    if km == 0:
        table.fail("km", "0 is out of range", "Give a number above 0, or leave the reach out.")
    return Reach(km, min_gsnr_db)


def _read_groups(table: Fields, network: Network) -> RiskGroups:
    groups = {name: table.names(name) for name in table}
    require_at_most(len(groups), MAX_RISK_GROUPS, "risk groups", table.place())
    for name, spans in groups.items():
        require_at_most(len(spans), MAX_GROUP_SPANS, "spans in one group", table.place(name))
        if not name.strip():
            table.fail(None, "a group has no name", "Give it one.")
        if not spans:
            table.fail(name, "the group is empty", "List the spans that fail together, or remove it.")
        for span, times in Counter(spans).items():
            if span not in network.span_by_id:
                remedy = f"{did_you_mean(span, network.span_by_id)}Name spans by their ids."
                table.fail(name, f"there is no span {span!r}", remedy)
            if times > 1:
                table.fail(name, f"{span!r} is listed more than once", "List each span once.")
    return groups


def _read_timing(top: Fields, network: Network) -> Timing:
    stated = read_stated_timing(top)
    timing = Timing(nodes=stated.nodes, **stated.values)
    require_known_nodes(timing, network, top.place())
    return timing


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
        added_cost=table.optional_number("added_cost", 0, _MAX_FIGURE),
    )
