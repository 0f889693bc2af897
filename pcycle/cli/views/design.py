"""A design that has just been made."""

from typing import Any

from design.files.design_file import summary_table
from design.model.configuration import Design, Summary
from design.model.errors import counted
from pcycle.cli import terminal
from pcycle.cli.views.words import efficiency_text, km_text
from reports.recovery.record import not_carried
from reports.text import gap_text


def design_json(design: Design) -> dict[str, Any]:
    return {
        "architecture": design.architecture.name,
        "alpha": design.alpha,
        **summary_table(design.summary or Summary()),
        "efficiency": _efficiency(design),
        "lightpaths": len(design.lightpaths),
        "cycles": len(design.cycles),
        "interrupted": bool(design.provenance.get("interrupted")),
        "exposed": exposed_by(design),
        "uncarried": [demand.to_dict() for demand in design.uncarried],
        "notes": _notes(design),
        "warnings": design.network.warnings,
    }


def show_design_verdict(design: Design) -> None:
    summary = design.summary or Summary()
    if summary.status == "optimal":
        quality = "No design with these options and fibre counts is cheaper" + (
            f" by more than {gap_text(summary.gap)}" if summary.gap else ""
        )
    else:
        quality = "This is the best design found, and it is not proved optimal"
    exposed = f", with {counted(len(design.unprotected), 'span')} unprotected" if design.unprotected else ""
    terminal.verdict(
        str(summary.status).upper(),
        True,
        f"{design.architecture} for {design.network.name or 'the network'}{exposed}. {quality}.",
    )


def show_design(design: Design) -> None:
    summary = design.summary or Summary()
    stopped = ", stopped by Ctrl-C" if design.provenance.get("interrupted") else ""
    terminal.section("Exposed demands", not_carried(design))
    terminal.facts(
        {
            "Working": f"{km_text(summary.working_km)} km in {counted(len(design.lightpaths), 'lightpath')}",
            "Protection": f"{km_text(summary.protection_km)} km in {counted(len(design.cycles), 'cycle')}",
            "Efficiency": efficiency_text(_efficiency(design)),
            "Converters": f"{summary.converters:,} at alpha {design.alpha:g} ({design.architecture})",
            "Total cost": f"{km_text(summary.total_cost)} ({summary.status}{stopped})",
            "Lower bound": f"{km_text(summary.lower_bound)} (gap {gap_text(summary.gap)})",
        }
    )
    terminal.section("Notes", _notes(design))


def exposed_by(design: Design) -> dict[str, list[str]]:
    """The lightpaths on each unprotected span that have no plan there."""
    exposed: dict[str, list[str]] = {span: [] for span in design.unprotected}
    if exposed:
        planned = {
            (entry.span, entry.lightpath) for entry in design.protection or () if entry.span in exposed
        }
        for lightpath in design.lightpaths:
            for span in lightpath.spans:
                if span in exposed and (span, lightpath.id) not in planned:
                    exposed[span].append(lightpath.id)
    return exposed


def _efficiency(design: Design) -> float | None:
    summary = design.summary or Summary()
    return (summary.protection_km or 0.0) / summary.working_km if summary.working_km else None


def _notes(design: Design) -> list[str]:
    return [*design.network.notes, *design.provenance.get("notes", ())]
