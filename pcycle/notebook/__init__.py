"""Make networks, designs and results display in Jupyter.

Their classes lie below `reports` and may not import it, so the methods that IPython looks for are set from here.
"""

from functools import cache
from typing import Any


@cache
def enable_display() -> None:
    """Give each class its display. Nothing that draws is imported until something is shown."""
    from design.model.configuration import Design
    from design.model.network import Network
    from reports.recovery.evidence import Evidence
    from reports.study.results import Study
    from simulator.results import Audit, Replay

    for kind in (Network, Design, Evidence, Audit, Replay, Study):
        kind._repr_html_ = _html  # type: ignore[union-attr]
    # A notebook stores the plain text too, and for these two that would be every demand.
    Network._repr_pretty_ = _network_in_brief  # type: ignore[attr-defined]
    Study._repr_pretty_ = _study_in_brief  # type: ignore[attr-defined]


def _html(result: Any) -> str:
    from reports.notebook.display import html_of

    return html_of(result)


def _network_in_brief(network: Any, printer: Any, _cycle: bool) -> None:
    printer.text(f"<Network {network.name!r}: {len(network.nodes)} nodes, {len(network.spans)} spans>")


def _study_in_brief(study: Any, printer: Any, _cycle: bool) -> None:
    printer.text(f"<Study of {study.network.name!r}: {len(study.rows)} cases>")
