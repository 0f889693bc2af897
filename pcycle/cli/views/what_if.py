"""Shrinking the converter pools."""

from design.model.errors import counted
from pcycle.cli import terminal
from pcycle.cli.views.words import share_text
from simulator.results import ConverterWhatIf, PoolCurve

_POINTS_SHOWN = 4


def what_if_sentence(result: ConverterWhatIf) -> str:
    """What the pools hold, beside what they need."""
    installed = sum(curve.pool for curve in result.nodes)
    needed = sum(result.smallest_pools.values())
    return (
        f"The pools hold {counted(installed, 'converter')}, and single cuts need "
        f"{needed:,}. As designed, restorability is {share_text(result.restorability)}."
    )


def show_what_if(result: ConverterWhatIf) -> None:
    """All that `what-if` prints for a design that passes."""
    terminal.show(what_if_sentence(result))
    terminal.table(
        ("Node", "Pool", "Held", "Smallest", "Restorability with fewer (converters: share)"),
        (
            (curve.node, f"{curve.pool:,}", f"{curve.held:,}", f"{curve.smallest_pool:,}", _falling(curve))
            for curve in result.nodes
        ),
    )
    terminal.table(
        ("All pools together", "Restorability"),
        ((f"{point.converters:,}", share_text(point.restorability)) for point in result.all_pools),
    )
    terminal.section("Notes", result.notes)


def _falling(curve: PoolCurve) -> str:
    """A few points, evenly spread, from below the smallest pool that suffices."""
    below = [point for point in curve.points if point.converters < curve.smallest_pool]
    if len(below) > _POINTS_SHOWN:
        below = [below[step * (len(below) - 1) // (_POINTS_SHOWN - 1)] for step in range(_POINTS_SHOWN)]
    return ", ".join(f"{point.converters:,}: {share_text(point.restorability)}" for point in below)
