"""Turn one audited design into a row of a study."""

import math
from dataclasses import replace

from design.model.configuration import Design, Summary
from reports.recovery.record import not_carried
from reports.study.results import StudyRow
from simulator.results import Audit, Outcome


def measured_row(
    design: Design, audit: Audit, *, joint: bool, fully_equipped: bool = False, design_file: str = ""
) -> StudyRow:
    """Only the status and the bound come from the design's summary. Every other figure is the audit's."""
    claim = stated_proof(design, audit)
    restored = [outcome for cut in audit.replay.cuts for outcome in cut.lightpaths if outcome.ends]
    converted = sum(is_converted(outcome) for outcome in restored)
    return StudyRow(
        architecture=design.architecture.name,
        alpha=design.alpha,
        joint=joint,
        fully_equipped=fully_equipped,
        status=claim.status or "feasible",
        total_cost=audit.total_cost,
        working_km=audit.working_km,
        protection_km=audit.protection_km,
        efficiency=efficiency(audit),
        converters=audit.converters,
        lower_bound=claim.lower_bound,
        gap=claim.gap,
        ok=audit.ok,
        restorability=audit.restorability,
        worst_ms=audit.worst_ms,
        converted_share=converted / len(restored) if restored else None,
        retuned_share=_retuned(design, restored) / len(restored) if restored else None,
        reason=audit.findings[0].message if audit.findings else " ".join(not_carried(design)),
        design_file=design_file,
    )


def stated_proof(design: Design, audit: Audit) -> Summary:
    """The summary's status and bound, against the audit's sums. They are void if its cost is another."""
    claim = design.summary or Summary()
    if claim.total_cost is None or not math.isclose(claim.total_cost, audit.total_cost, rel_tol=1e-6):
        return Summary()
    return replace(claim, working_km=audit.working_km)


def efficiency(audit: Audit) -> float | None:
    return audit.protection_km / audit.working_km if audit.working_km else None


def is_converted(outcome: Outcome) -> bool:
    return any(end.tuned_ms is not None for end in outcome.ends)


def _retuned(design: Design, restored: list[Outcome]) -> int:
    """How many of these left, on some hop of the arc, the wavelength that they had on the cut span."""
    own = {path.id: dict(zip(path.spans, path.wavelengths, strict=False)) for path in design.lightpaths}
    hops = {cycle.id: dict(zip(cycle.spans, cycle.wavelengths, strict=False)) for cycle in design.cycles}
    count = 0
    for outcome in restored:
        before = own.get(outcome.id, {}).get(outcome.span or "")
        after = hops.get(outcome.cycle or "", {})
        count += any(after.get(span) != before for span in outcome.via)
    return count
