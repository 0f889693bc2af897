"""The map and the channel chart, as figures to save."""

from collections import Counter
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from design.model.configuration import Design
from design.model.network import Network
from reports import palette
from reports.canvas import (
    FULL_WIDTH,
    Block,
    ReportFigure,
    add_blocks,
    canvas,
    legend_above,
    name_rows,
    whole_ticks,
)
from reports.map.drawing import draw_network
from reports.recovery.capacity import regenerators_by_node, span_uses

_CHANNELS: dict[str, dict[str, Any]] = {
    "free": {"facecolor": palette.RULE, "alpha": 0.6},
    "working": {"facecolor": palette.BLUE},
    "spare": {"facecolor": palette.ORANGE, "hatch": "////"},
    "clash": {"facecolor": palette.INK, "hatch": "xxxx"},
}
_NODE: dict[str, Any] = {"marker": "o", "mfc": "white", "mec": palette.INK, "mew": 1.5, "linestyle": "none"}
_REGENERATING = {**_NODE, "marker": "D", "mfc": palette.GREEN}
_MOST_NAMED_SPANS = 400


def network_map(network: Network, design: Design | None = None) -> Figure:
    """One unit of the drawing is one point, so labels fall as they do on the page."""
    drawing = draw_network(network)
    figure = ReportFigure(figsize=(drawing.width / 72, (drawing.height + 30) / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, drawing.width), ylim=(drawing.height + 30, 0))
    axes.set_axis_off()
    spare = Counter({use.span.id: use.spare for use in span_uses(design)} if design else {})
    regenerators = regenerators_by_node(design) if design else Counter()
    most = max(spare.values(), default=0) or 1
    axes.add_collection(
        LineCollection(
            [curve.points(8) for curve in drawing.spans.values()],
            colors=[palette.BLUE if spare[span] else palette.GREY for span in drawing.spans],
            linewidths=[1 + drawing.radius * spare[span] / most for span in drawing.spans],
            linestyles=["dashed" if design and not spare[span] else "solid" for span in drawing.spans]
            or "solid",
        )
    )
    for name, (x, y) in drawing.nodes.items():
        axes.plot(x, y, markersize=2 * drawing.radius, **(_REGENERATING if regenerators[name] else _NODE))
        label = drawing.labels[name]
        if label.zoom == 1:
            side = {"start": "left", "middle": "center", "end": "right"}[label.anchor]
            text = axes.text(
                x + label.dx, y + label.dy, label.text, ha=side, va="center", size=drawing.font_size
            )
            text.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.8})
    key = (
        (
            spare.total(),
            Line2D([], [], color=palette.BLUE, lw=4, label=f"on cycles (the widest on {most:,})"),
        ),
        (0 in spare.values(), Line2D([], [], color=palette.GREY, linestyle="dashed", label="on no cycle")),
        (regenerators, Line2D([], [], markersize=8, label="has regenerators", **_REGENERATING)),
    )
    if handles := [handle for needed, handle in key if needed]:
        axes.legend(handles=handles, loc="lower center", ncols=3, fontsize=11)
    return figure


def channels(design: Design) -> Figure:
    """A row per span and a column per wavelength. With several fibres, a cell is shared out by height."""
    uses, wavelengths = span_uses(design), design.network.wavelengths
    figure, axes = canvas(FULL_WIDTH, 1.2 + 0.19 * min(len(uses), _MOST_NAMED_SPANS))
    blocks: dict[str, list[Block]] = {kind: [] for kind in _CHANNELS}
    for row, use in enumerate(uses):
        blocks["free"].append((-0.5, row - 0.42, wavelengths, 0.84))
        for kind, first, width, bottom, height in use.blocks():
            blocks[kind].append((first - 0.5, row + 0.42 - 0.84 * (bottom + height), width, 0.84 * height))
    handles = []
    for kind, style in _CHANNELS.items():
        if blocks[kind]:
            look = {**style, "edgecolor": "white", "linewidth": 0}
            add_blocks(axes, blocks[kind], look)
            handles.append(Patch(label=kind, **look))
    if wavelengths <= 100:
        axes.vlines(
            [index + 0.5 for index in range(wavelengths)], -1, len(uses), color="white", linewidth=0.6
        )
    name_rows(
        axes, [use.span.id for use in uses] if len(uses) <= _MOST_NAMED_SPANS else [], len(uses), most=32
    )
    axes.set(xlim=(-0.5, wavelengths - 0.5), xlabel="Wavelength")
    whole_ticks(axes.xaxis, 16)
    axes.grid(visible=False)
    legend_above(figure, handles)
    return figure
