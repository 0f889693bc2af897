"""Figures and lists as the terminal words them."""

import math
from collections.abc import Mapping, Sequence

from design.model.errors import counted, listed
from pcycle.cli import terminal


def km_text(value: float | None) -> str:
    return "-" if value is None else f"{value:,.2f}".removesuffix(".00")


def ms_text(value: float | None) -> str:
    return "-" if value is None else f"{value:,.2f}"


def share_text(share: float | None) -> str:
    """A restorability. It is rounded down, so that only the whole reads 100%."""
    if share is None:
        return "-"
    return "100%" if share >= 1 else f"{min(math.floor(share * 1e4 + 1e-9), 9999) / 100:.2f}%"


def efficiency_text(efficiency: float | None) -> str:
    return "-" if efficiency is None else f"{efficiency:.1%}"


def show_exposed(exposed: Mapping[str, Sequence[str]]) -> None:
    """State what `--allow-unprotected` has left open."""
    lightpaths = {lightpath for on_span in exposed.values() for lightpath in on_span}
    terminal.section(
        f"Exposed: {counted(len(lightpaths), 'lightpath')} on {counted(len(exposed), 'unprotected span')}",
        (
            f"{span}: a cut loses {counted(len(ids), 'lightpath')} ({listed(ids, 5)})"
            for span, ids in exposed.items()
        ),
    )


def tell_warnings(warnings: Sequence[str]) -> None:
    terminal.tell(*(f"Warning: {warning}" for warning in warnings))
