"""Figures of the converter pools."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from reports import palette
from reports.canvas import (
    FULL_WIDTH,
    HALF_WIDTH,
    ReportFigure,
    add_blocks,
    legend_above,
    name_rows,
    whole_ticks,
)
from reports.text import decimal, short
from simulator.results import ConverterWhatIf, PoolCurve, PoolUse

ONE_PANEL = 24
MOST_POOLS = 200

_POOL: dict[str, Any] = {"facecolor": "white", "edgecolor": palette.INK, "linewidth": 0.8}
_HELD: dict[str, Any] = {"facecolor": palette.SKY, "edgecolor": "white", "linewidth": 0, "hatch": "////"}
_REGENERATING: dict[str, Any] = {
    "facecolor": palette.GREEN,
    "edgecolor": "white",
    "linewidth": 0,
    "hatch": "xxxx",
}
_TAKEN: dict[str, Any] = {"facecolor": palette.BLUE, "linewidth": 0}


def pool_use(pools: Mapping[str, PoolUse], regenerators: Mapping[str, int]) -> Figure:
    """Each node's pool as an outline, filled as far as its busiest cut fills it."""
    nodes = sorted(pools, key=lambda node: -pools[node].pool)[:MOST_POOLS]
    panels = min(4, math.ceil(len(nodes) / ONE_PANEL))
    rows = math.ceil(len(nodes) / panels)
    size = (HALF_WIDTH, 1.1 + 0.25 * rows) if panels == 1 else (FULL_WIDTH, 1.1 + 0.19 * rows)
    figure = ReportFigure(figsize=size, layout="constrained")
    most = max(max(use) for use in pools.values())
    regenerating = {node: min(2 * regenerators.get(node, 0), use.held) for node, use in pools.items()}
    for panel, axes in enumerate(figure.subplots(1, panels, squeeze=False)[0]):
        names = nodes[panel * rows : (panel + 1) * rows]
        uses = list(enumerate(pools[name] for name in names))
        add_blocks(axes, [(0, row - 0.36, use.pool, 0.72) for row, use in uses], _POOL)
        firsts = [regenerating[name] for name in names]
        add_blocks(axes, [(0, row - 0.22, firsts[row], 0.44) for row, _ in uses], _REGENERATING)
        add_blocks(
            axes, [(firsts[row], row - 0.22, use.held - firsts[row], 0.44) for row, use in uses], _HELD
        )
        add_blocks(axes, [(use.held, row - 0.22, use.peak - use.held, 0.44) for row, use in uses], _TAKEN)
        name_rows(axes, names, rows, most=20 if panels < 3 else 14)
        axes.set(xlabel="Converters", xlim=(0, most * 1.04))
        whole_ticks(axes.xaxis, 7 - panels)
    styles = {"pool": _POOL}
    if any(regenerating.values()):
        styles["regenerators"] = _REGENERATING
    if any(use.held > regenerating[node] for node, use in pools.items()):
        styles["others held" if "regenerators" in styles else "always held"] = _HELD
    if any(use.peak > use.held for use in pools.values()):
        styles["taken in the busiest cut"] = _TAKEN
    legend_above(figure, [Patch(label=label, **style) for label, style in styles.items()])
    return figure


def shrinking(what_if: ConverterWhatIf) -> Figure:
    """Restorability as all pools shrink together, and as each shrinks alone."""
    figure = ReportFigure(figsize=(FULL_WIDTH, 3.5), layout="constrained")
    together, alone = figure.subplots(1, 2)
    sns.lineplot(
        x=[point.converters for point in what_if.all_pools],
        y=[point.restorability for point in what_if.all_pools],
        estimator=None,
        color=palette.BLUE,
        marker="o",
        ax=together,
    )
    together.set(
        xlabel="Converters in the network", ylabel="Restorability", title="Every pool shrinks at once"
    )
    for curve in what_if.nodes:
        alone.plot(*zip(*curve.points, strict=True), color=palette.BLUE, linewidth=1, alpha=0.6)
    smallest = [curve.smallest_pool for curve in what_if.nodes if curve.smallest_pool <= curve.pool]
    mark = Line2D(
        smallest, [what_if.restorability] * len(smallest), marker="D", markersize=5, linestyle="none"
    )
    mark.set(color=palette.INK, label="smallest pool that loses nothing more")
    alone.add_line(mark)
    alone.legend(handles=[mark], loc="lower right")
    alone.set(xlabel="Converters at the node", title="One pool shrinks: a line for each node")
    _name_steepest(alone, what_if.nodes)
    for axes in (together, alone):
        axes.yaxis.set_major_formatter(lambda value, _: f"{decimal(100 * value)}%")
    whole_ticks(together.xaxis, 7)
    return figure


def _name_steepest(axes: Axes, curves: Sequence[PoolCurve]) -> None:
    """Name the curves that fall furthest, at their left ends, pushed up just enough not to overlap."""
    ends = sorted(
        (curve.points[-1].restorability, curve.node, curve.points[-1].converters)
        for curve in curves
        if curve.points
    )
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    line = (top - bottom) / 20
    named = ends[:12]
    height = -math.inf
    for place, (restorability, node, converters) in enumerate(named):
        height = min(max(restorability, height + line), top - line * (len(named) - place - 0.3))
        axes.annotate(
            short(node, 12),
            (converters, restorability),
            (left, height),
            ha="right",
            va="center",
            size=7.5,
            arrowprops={"arrowstyle": "-", "color": palette.GREY, "linewidth": 0.5, "relpos": (1, 0.5)},
        )
    whole_ticks(axes.xaxis, 6)
    axes.set_xticks([tick for tick in axes.get_xticks() if 0 <= tick <= right])
    axes.set_xlim(left - 0.25 * (right - left), right)
