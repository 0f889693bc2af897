"""The paper's Figures 7, 8 and 9, for any study."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from design.model.architecture import ARCHITECTURES, architecture_named
from reports import palette
from reports.canvas import FULL_WIDTH, Plot, ReportFigure, whole_ticks
from reports.study.results import Study, StudyRow
from reports.text import decimal, percent

# By place in ARCHITECTURES, then fully equipped, so that each looks the same in every study.
_LOOKS = (
    (palette.INK, "v"),
    (palette.BLUE, "o"),
    (palette.GREEN, "s"),
    (palette.ORANGE, "D"),
    (palette.VERMILION, "^"),
    (palette.PURPLE, "P"),
)
_MEASURES = {
    "cost": ("total_cost", "Total cost (km of one channel)"),
    "efficiency": ("efficiency", "Protection km / working km"),
    "converters": ("converters", "Converters"),
}


def study_plots(study: Study) -> dict[str, Plot]:
    """A figure for each measure that some usable case has."""
    return {
        name: partial(_against_price, study, measure, label)
        for name, (measure, label) in _MEASURES.items()
        if any(row.usable and getattr(row, measure) is not None for row in study.rows)
    }


def _against_price(study: Study, measure: str, label: str) -> Figure:
    shown = [row for row in study.rows if row.usable and getattr(row, measure) is not None]
    curves = list(Study(study.network, tuple(shown)).curves().values())
    both_routings = len({row.joint for row in shown}) > 1
    levels = _yardstick_levels(study) if measure == "efficiency" else {}
    crowded = _crowded_band(
        [[getattr(row, measure) for row in rows] for rows in curves], list(levels.values())
    )
    prices = sorted({row.alpha for row in study.rows})

    figure = ReportFigure(figsize=(FULL_WIDTH, 4.6), layout="constrained")
    panels = figure.subplots(1, 2 if crowded else 1, squeeze=False)[0]
    for axes in panels:
        for rows in curves:
            _draw_curve(axes, rows, measure, dashed=both_routings and rows[0].joint)
        if len(prices) == 1 or np.diff(prices).min() > (prices[-1] - prices[0]) / 10:
            axes.set_xticks(prices)
        axes.set_xlabel("Price of one converter, alpha (km of one channel)")
        axes.xaxis.set_major_formatter(lambda value, _: decimal(value))
        if measure == "efficiency":
            axes.yaxis.set_major_formatter(lambda value, _: f"{decimal(100 * value)}%")
        else:
            whole_ticks(axes.yaxis, 7)
    panels[0].set_ylabel(label)
    if crowded:
        panels[0].axhspan(*crowded, color=palette.WASH, zorder=0)
        panels[1].set(ylim=crowded, title="The shaded band, enlarged")
    _draw_levels(panels, levels)
    figure.legend(handles=_legend(shown, both_routings), loc="outside upper left", ncols=5)
    return figure


def _crowded_band(curves: Sequence[Sequence[float]], levels: Sequence[float]) -> tuple[float, float] | None:
    """The range of the lower half of the curves, or of them all, if far higher ones or levels squeeze it."""
    tops = sorted(max(values) for values in curves)
    bottom, middle = min(min(values) for values in curves), tops[len(tops) // 2]
    if len(tops) >= 4 and 0 < middle - bottom < 0.25 * (tops[-1] - bottom):
        top = middle
    elif 0 < tops[-1] - bottom < 0.25 * (max([*levels, *tops]) - min([*levels, bottom])):
        top = tops[-1]
    else:
        return None
    margin = 0.06 * (top - bottom)
    return bottom - margin, top + margin


def _yardstick_levels(study: Study) -> dict[str, float]:
    rows = study.yardsticks.rows if study.yardsticks else ()
    return {
        f"{row.label}: {percent(row.efficiency)}": row.efficiency
        for row in rows
        if row.efficiency is not None
    }


def _draw_levels(panels: Sequence[Axes], levels: Mapping[str, float]) -> None:
    """Each name goes under its line, and lower still where that of a line just above is in the way."""
    for axes, level in product(panels, levels.values()):
        axes.axhline(level, color=palette.MUTED, linewidth=1, linestyle=(0, (1, 2)), zorder=1.5)
    if not levels:
        return
    axes = panels[0]
    bottom, top = axes.get_ylim()
    line, height = (top - bottom) / 22, 2 * top
    for label, level in sorted(levels.items(), key=lambda item: -item[1]):
        height = min(level - 0.2 * line, height - line)
        axes.text(0.99, height, label, transform=axes.get_yaxis_transform(), ha="right", va="top", size=8.5)
    axes.set_ylim(min(bottom, height - line), top)


def _draw_curve(axes: Axes, rows: Sequence[StudyRow], measure: str, dashed: bool) -> None:
    colour, marker = _look(rows[0])
    prices, values = [row.alpha for row in rows], [getattr(row, measure) for row in rows]
    sns.lineplot(x=prices, y=values, estimator=None, color=colour, linestyle="--" if dashed else "-", ax=axes)
    # A joint curve often lies on its non-joint one, so its smaller marks go on top.
    axes.scatter(
        prices,
        values,
        marker=marker,
        s=24 if dashed else 52,
        facecolors=[colour if row.optimal else "white" for row in rows],
        edgecolors=colour,
        linewidths=1.2,
        zorder=4 if dashed else 3,
    )
    if measure == "total_cost":
        for row in rows:
            if not row.optimal and row.lower_bound is not None and row.total_cost is not None:
                axes.plot(
                    [row.alpha] * 2, [row.lower_bound, row.total_cost], color=colour, lw=0.9, marker="_"
                )


def _legend(rows: Sequence[StudyRow], both_routings: bool) -> list[Line2D]:
    looks = {row.variant if both_routings else row.series: _look(row) for row in rows}
    handles = [
        Line2D([], [], color=colour, marker=marker, label=name) for name, (colour, marker) in looks.items()
    ]
    if both_routings:
        handles.append(Line2D([], [], color=palette.MUTED, label="non-joint"))
        handles.append(Line2D([], [], color=palette.MUTED, linestyle="--", label="joint"))
    if any(not row.optimal for row in rows):
        hollow = Line2D([], [], color=palette.MUTED, marker="o", mfc="white", linestyle="none")
        hollow.set_label("hollow: not proved optimal")
        handles.append(hollow)
    return handles


def _look(row: StudyRow) -> tuple[str, str]:
    return _LOOKS[-1 if row.fully_equipped else ARCHITECTURES.index(architecture_named(row.architecture))]
