"""The sheets for the field: what to order, what to connect, and what each node does about each cut.

Their figures are the audit's, so they show what the simulator saw and not what the designer meant.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from design.files.workbook import layout
from design.files.workbook.layout import Sheet, SheetColumn, Value
from design.files.workbook.notation import Routes
from design.model.configuration import Cycle, Design, Lightpath
from reports.workbook.table import SheetTable
from simulator.results import Outcome, Replay

Rows = Iterator[tuple[Value, ...]]

_PAIR = 2  # a signal needs a converter for each direction


def _names(*headings: str) -> Iterator[SheetColumn]:
    return (SheetColumn(heading, heading, "name") for heading in headings)


def _figure(heading: str, meaning: str = "") -> SheetColumn:
    return SheetColumn(heading, heading, "number", meaning)


def _channel_columns(side: str, meaning: str) -> tuple[SheetColumn, ...]:
    return (
        SheetColumn(f"{side} span", side, "name", meaning),
        _figure(f"{side} fibre pair", "Numbered from 1 by this export. Any pair of the span would do."),
        _figure(f"{side} wavelength", "Numbered from 0."),
    )


_NODE_MATERIALS = Sheet(
    layout.NODE_MATERIALS,
    "The converters and regenerators to order for each node.",
    (
        *_names("Node"),
        _figure("Converters", "The whole pool, with those of the regenerators. Each serves one direction."),
        _figure("Regenerators", "Each is two of the converters that are held at rest."),
        _figure("Held at rest", "Converters that are in use while nothing has failed."),
        _figure("Taken in the worst cut", "Converters that the worst cut takes besides those."),
        _figure("Never used", "Converters that no cut uses."),
        _figure("Lightpaths ending here"),
        _figure("Fibre pairs ending here"),
    ),
)
_SPAN_MATERIALS = Sheet(
    layout.SPAN_MATERIALS,
    "The fibre pairs and channels of each span.",
    (
        *_names("Span", "A", "B"),
        *map(_figure, ("Length km", "Fibre pairs", "Fibre-pair km", "Working channels")),
        _figure("Protection channels", "Those of the cycles."),
        _figure("Free channels"),
    ),
)
_CROSS_CONNECTS = Sheet(
    layout.CROSS_CONNECTS,
    "What each node connects while nothing has failed. Every connection carries both directions.",
    (
        *_names("Node", "Connection", "Lightpath or cycle"),
        *_channel_columns("From", "Blank where the lightpath is added and dropped."),
        *_channel_columns("To", ""),
        _figure("Converters held"),
        SheetColumn("Regenerator", "regenerator", "yes"),
    ),
)
_SWITCHING = Sheet(
    layout.SWITCHING,
    "What each end node moves from the cut span onto a cycle. For a risk group, it does so for each span.",
    (
        *_names("Node"),
        *_channel_columns("Cut", "The working channel that goes dark."),
        *_names("Lightpath", "Cycle"),
        *_channel_columns("Onto", "The channel of the cycle that takes its place."),
        _figure("Converters taken", "From this node's pool, besides those held at rest."),
        _figure("Restored ms", "In simulation, for the worst position of the cut."),
        _figure("Longest stretch km", "Of the restored lightpath, between regenerations."),
        *_names("Result"),
        SheetColumn("Arc", "arc", "text", "From this node to the other end of the cut span."),
    ),
)


class _Channel(NamedTuple):
    span: str | None = None
    fiber_pair: int | None = None
    wavelength: int | None = None


_Channels = dict[Lightpath | Cycle, dict[str, _Channel]]


def derived_tables(design: Design, replay: Replay) -> list[SheetTable]:
    """`replay` is that of the design's audit."""
    routes, channels = Routes(design.network), _channels(design)
    order = {node.id: index for index, node in enumerate(design.network.nodes)}

    def by_node(rows: Rows) -> list[tuple[Value, ...]]:
        return sorted(rows, key=lambda row: order[str(row[0])])

    return [
        SheetTable.of(_NODE_MATERIALS, _node_materials(design, replay)),
        SheetTable.of(_SPAN_MATERIALS, _span_materials(design)),
        SheetTable.of(_CROSS_CONNECTS, by_node(_cross_connects(design, routes, channels))),
        SheetTable.of(_SWITCHING, by_node(_switching(design, replay, routes, channels))),
    ]


def _channels(design: Design) -> _Channels:
    """A design does not say which fibre pair a channel is on, so each takes the lowest that is free."""
    used: Counter[tuple[str, int]] = Counter()
    channels: _Channels = {}
    trails: list[Lightpath | Cycle] = [*design.lightpaths, *design.cycles]
    for trail in trails:
        hops = list(zip(trail.spans, trail.wavelengths, strict=True))
        used.update(hops)
        channels[trail] = {span: _Channel(span, used[span, index], index) for span, index in hops}
    return channels


def _node_materials(design: Design, replay: Replay) -> Rows:
    regenerators = Counter(
        node
        for trails in (design.lightpaths, design.cycles)
        for trail in trails
        for node in trail.regenerators
    )
    ends = Counter(node for lightpath in design.lightpaths for node in (lightpath.a, lightpath.b))
    fibers: Counter[str] = Counter()
    for span in design.network.spans:
        fibers.update({span.a: span.fibers or 1, span.b: span.fibers or 1})
    for node in (node.id for node in design.network.nodes):
        pool, held, peak = replay.pools[node]
        yield node, pool, regenerators[node], held, peak - held, pool - peak, ends[node], fibers[node]


def _span_materials(design: Design) -> Rows:
    working = Counter(span for lightpath in design.lightpaths for span in lightpath.spans)
    spare = Counter(span for cycle in design.cycles for span in cycle.spans)
    for span in design.network.spans:
        pairs, used = span.fibers or 1, (working[span.id], spare[span.id])
        free = pairs * design.network.wavelengths - sum(used)
        yield (
            span.id,
            span.a,
            span.b,
            round(span.length_km, 3),
            pairs,
            round(pairs * span.length_km, 3),
            *used,
            free,
        )


def _cross_connects(design: Design, routes: Routes, channels: _Channels) -> Rows:
    for trail, by_span in channels.items():
        hops = [by_span[span] for span in trail.spans]
        if isinstance(trail, Cycle):
            nodes, converts = routes.nodes(trail.spans)[:-1], not design.architecture.fixed_cycles
            joins = [("cycle", hops[at - 1], hops[at]) for at in range(len(hops))]
        else:
            nodes, converts = routes.nodes(trail.spans, trail.a), not design.architecture.fixed_working
            through = [("pass through", hops[at - 1], hops[at]) for at in range(1, len(hops))]
            joins = [("add/drop", _Channel(), hops[0]), *through, ("add/drop", _Channel(), hops[-1])]
        for node, (kind, one, other) in zip(nodes, joins, strict=True):
            regenerates = node in trail.regenerators
            held = _PAIR * (converts or regenerates) if one.span else int(converts)
            yield node, kind, trail.id, *one, *other, held, regenerates


def _switching(design: Design, replay: Replay, routes: Routes, channels: _Channels) -> Rows:
    lightpaths = {lightpath.id: channels[lightpath] for lightpath in reversed(design.lightpaths)}
    cycles = {cycle.id: channels[cycle] for cycle in reversed(design.cycles)}
    arc_text = cache(routes.text)
    for cut in replay.single_cuts:
        span = design.network.span_by_id[cut.spans[0]]
        for outcome in cut.lightpaths:
            working = lightpaths[outcome.id].get(span.id, _Channel(span.id))
            result = "unprotected" if replay.is_exposed(cut, outcome) else _result(outcome)
            figures = [figure and round(figure, 2) for figure in (outcome.restored_ms, outcome.stretch_km)]
            for side, (node, via) in enumerate(
                ((span.a, tuple(outcome.via)), (span.b, tuple(outcome.via)[::-1]))
            ):
                onto = cycles[outcome.cycle].get(via[0], _Channel()) if outcome.cycle and via else _Channel()
                taken = outcome.ends[side].converters if outcome.ends else None
                arc = arc_text(via, node) if via else None
                yield node, *working, outcome.id, outcome.cycle, *onto, taken, *figures, result, arc


def _result(outcome: Outcome) -> str:
    return f"lost: {outcome.cause}" if outcome.cause else "late" if outcome.late else "restored"
