from typing import TYPE_CHECKING

import pcycle
from design.model.errors import counted, listed
from pcycle.cli import terminal
from pcycle.cli.flags import JsonFlag, NetworkArgument
from pcycle.cli.views.words import km_text, tell_warnings
from pcycle.options import (
    InputKeywords,
)

if TYPE_CHECKING:
    from pcycle import Inspection


def command(network: NetworkArgument, inputs: InputKeywords, as_json: JsonFlag = False) -> int:
    """Show what was read from a network, and whether it can be protected."""
    found = pcycle.inspect(network, **inputs)
    if as_json:
        tell_warnings(found.warnings)
        terminal.show_json(found.to_dict())
    else:
        _show(found)
    return 0


def _show(found: "Inspection") -> None:
    if not found.lightpaths:
        remedy = "Give --demands FILE, or --uniform 1 for one lightpath per node pair."
        terminal.verdict("NO DEMANDS", False, f"{found.name} has no traffic to protect. {remedy}")
    elif found.protectable:
        terminal.verdict(
            "PROTECTABLE", True, f"In {found.name}, every span that must carry traffic is on a cycle."
        )
    else:
        remedy = " With --allow-unprotected, the other spans are protected." * bool(found.bridges)
        terminal.verdict("NOT PROTECTABLE", False, " ".join(found.obstacles) + remedy)
    terminal.facts(
        {
            "Nodes": f"{found.nodes:,}"
            + (f" in {found.parts:,} disconnected parts" if found.parts > 1 else ""),
            "Spans": f"{found.spans:,}, {km_text(found.span_km)} km in all",
            "Lightpaths": f"{found.lightpaths:,} in {counted(found.demands, 'demand')}",
            "Wavelengths": f"{found.wavelengths:,} per fibre",
            "Bridges": listed(found.bridges, 30) or "none",
        }
    )
    terminal.section("Warnings", found.warnings)
    terminal.section("How it was read", found.notes)
