"""A design that has just been made."""

from typing import Any

from design.files.design_writing import summary_table
from design.files.interrupts import stop_request
from design.model.configuration import Design, Summary
from design.model.errors import counted, listed
from design.yardsticks.joint import joint_advice
from pcycle.cli import terminal
from pcycle.cli.views.words import (
    WIDE_GAP,
    efficiency_text,
    km_text,
    show_unchecked,
    wide_gap_advice,
)
from pcycle.options import with_flags
from reports.claims import claim_sentence, claim_words, conditions_of, not_carried
from reports.growth import growth_facts
from reports.text import gap_text


def design_json(design: Design) -> dict[str, Any]:
    """What `design --json` prints."""
    return {
        "architecture": design.architecture.name,
        "alpha": design.alpha,
        **summary_table(design.summary or Summary()),
        "efficiency": _efficiency(design),
        "lightpaths": len(design.lightpaths),
        "cycles": len(design.cycles),
        "regenerators": sum(_regenerators(design)),
        "claim": claim_sentence(design),
        "conditions": conditions_of(design),
        "interrupted": bool(design.provenance.get("interrupted")),
        "stopped_by": design.provenance.get("stopped_by"),
        "growth": design.provenance.get("growth"),
        "exposed": exposed_by(design),
        "unprotected_groups": design.unprotected_groups,
        "uncarried": [demand.to_dict() for demand in design.uncarried],
        "advice": _advice(design),
        "notes": _notes(design),
        "warnings": design.network.warnings,
    }


def show_design_verdict(design: Design) -> None:
    """The headline of a design that has not been replayed."""
    left = [(len(design.unprotected), "span"), (len(design.unprotected_groups), "risk group")]
    exposed = " and ".join(counted(*each) for each in left if each[0])
    subject = f"{design.architecture} for {design.network.name or 'the network'}"
    terminal.verdict(
        claim_words((design.summary or Summary()).gap).upper(),
        True,
        f"{subject}{f', with {exposed} unprotected' if exposed else ''}. {claim_sentence(design)}",
    )
    show_unchecked(design)


def show_design(design: Design) -> None:
    """The figures, what is new, and what would give a better design. The claim has been shown already."""
    summary = design.summary or Summary()
    beside_verdict = [design.provenance[key] for key in ("stopped_by", "budget") if key in design.provenance]
    if design.provenance.get("interrupted"):
        beside_verdict.append(f"The search was stopped by {stop_request() or 'Ctrl-C'}.")
    terminal.show(*beside_verdict)
    terminal.section("Exposed demands", not_carried(design))
    on_lightpaths, on_cycles = _regenerators(design)
    if conditions_of(design):
        claim, caution = "", ", on the conditions above"
    else:
        claim, caution = f" ({claim_words(summary.gap)})", ""
    facts = {
        "Working": f"{km_text(summary.working_km)} km in {counted(len(design.lightpaths), 'lightpath')}",
        "Protection": f"{km_text(summary.protection_km)} km in {counted(len(design.cycles), 'cycle')}",
        "Efficiency": efficiency_text(_efficiency(design)),
        "Converters": f"{summary.converters:,} at alpha {design.alpha:g} ({design.architecture})",
    }
    if design.reach or on_lightpaths or on_cycles:
        held = f"{on_lightpaths:,} on lightpaths and {on_cycles:,} on cycles (two converters each)"
        facts["Regenerators"] = held if on_lightpaths or on_cycles else "none"
    if design.reach:
        facts["Reach"] = str(design.reach)
    if design.risk_groups:
        exposed = f" (exposed: {listed(design.unprotected_groups, 30)})" * bool(design.unprotected_groups)
        facts["Risk groups"] = f"{len(design.risk_groups):,}{exposed}"
    facts["Total cost"] = f"{km_text(summary.total_cost)}{claim}"
    facts["Lower bound"] = f"{km_text(summary.lower_bound)} (gap {gap_text(summary.gap)}){caution}"
    terminal.facts(facts)
    if growth := growth_facts(design):
        terminal.facts(dict(growth))
    terminal.section("Advice", _advice(design))
    terminal.section("Notes", (note for note in _notes(design) if note not in beside_verdict))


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


def _advice(design: Design) -> list[str]:
    summary, advice = design.summary or Summary(), []
    if summary.status != "optimal" and summary.gap is not None and summary.gap > WIDE_GAP:
        lead = f"The gap of {gap_text(summary.gap)} is wide"
        advice.append(wide_gap_advice(lead, design.provenance["options"], _ended_early(design)))
    if joint := joint_advice(design):
        advice.append(with_flags(joint))
    return advice


def _ended_early(design: Design) -> bool:
    return bool(design.provenance.get("interrupted") or design.provenance.get("stopped_by"))


def _regenerators(design: Design) -> tuple[int, int]:
    return (
        sum(len(lightpath.regenerators) for lightpath in design.lightpaths),
        sum(len(cycle.regenerators) for cycle in design.cycles),
    )


def _efficiency(design: Design) -> float | None:
    summary = design.summary or Summary()
    return (summary.protection_km or 0.0) / summary.working_km if summary.working_km else None


def _notes(design: Design) -> list[str]:
    return [*design.network.notes, *design.provenance.get("notes", ())]
