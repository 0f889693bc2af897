"""A comparison of architectures."""

from design.model.errors import counted
from design.yardsticks.results import CAVEAT, Yardsticks
from pcycle.cli import terminal
from pcycle.cli.views.audit import show_verdict
from pcycle.cli.views.words import WIDE_GAP, efficiency_text, km_text, ms_text, share_text, wide_gap_advice
from reports.study.break_even import Choice, break_even_prices, cheapest_choices
from reports.study.results import Study, StudyRow
from reports.study.tables import standing
from reports.study.verdict import study_claims
from reports.text import gap_text


def study_passes(study: Study) -> bool:
    """Whether no design failed its audit."""
    return all(row.ok is not False for row in study.rows)


def tell_row(row: StudyRow, kept: bool, done: int, total: int) -> None:
    """One line of progress for a finished case."""
    cost = "" if row.total_cost is None else f", cost {km_text(row.total_cost)}"
    earlier = " (from an earlier run)" if kept else ""
    terminal.tell(f"{done}/{total} {row.series}, alpha {row.alpha:g}: {standing(row)}{cost}{earlier}")


def show_study(study: Study) -> None:
    """All that `compare` prints."""
    designed = [row for row in study.rows if row.design_file]
    passed = sum(bool(row.ok) for row in designed)
    cases = counted(len(study.rows), "case")
    if designed:
        show_verdict(
            study_passes(study),
            f"{cases}: {len(designed):,} with a design, of which {passed:,} pass the audit.",
        )
    else:
        terminal.verdict("NO DESIGN", False, f"{cases}, and none has a design.")
    terminal.show(*study_claims(study))
    terminal.table(
        (
            "Architecture",
            "Alpha",
            "Status",
            "Total cost",
            "Gap",
            "Efficiency",
            "Converters",
            "Regenerators",
            "Restored",
            "Worst ms",
        ),
        (
            (
                row.series,
                f"{row.alpha:g}",
                standing(row),
                km_text(row.total_cost),
                gap_text(row.gap),
                efficiency_text(row.efficiency),
                "-" if row.converters is None else f"{row.converters:,}",
                f"{row.regenerators:,}" if study.reach and row.regenerators is not None else "",
                share_text(row.restorability),
                ms_text(row.worst_ms),
            )
            for row in study.rows
        ),
    )
    terminal.section("Cheapest that passes", map(_choice_line, cheapest_choices(study)))
    terminal.section("Break-even prices", map(str, break_even_prices(study)))
    if study.yardsticks:
        _show_yardsticks(study.yardsticks)
    terminal.section("Cases with no design, a fault or exposed traffic", _reasons(study))
    terminal.section("Advice", _advice(study))
    terminal.section("Notes", study.network.notes)


def _show_yardsticks(yardsticks: Yardsticks) -> None:
    terminal.table(
        ("Other schemes", "Spare km", "Efficiency"),
        ((row.label, km_text(row.spare_km), efficiency_text(row.efficiency)) for row in yardsticks.rows),
    )
    described = (f"{row.name}: {row.description}" for row in yardsticks.rows)
    terminal.section("What these are", [*described, CAVEAT, *yardsticks.notes])


def _advice(study: Study) -> list[str]:
    wide = [row for row in study.rows if row.status == "feasible" and (row.gap or 0) > WIDE_GAP]
    if not wide:
        return []
    widest = gap_text(max(row.gap or 0 for row in wide))
    lead = f"The gap is wide in {counted(len(wide), 'case')}, up to {widest}"
    return [wide_gap_advice(lead, study.provenance["options"])]


def _choice_line(choice: Choice) -> str:
    best = choice.best
    doubt = "" if choice.settled else " (another may be cheaper, within its gap)"
    return f"alpha {best.alpha:g}: {best.series} at {km_text(best.total_cost)}{doubt}"


def _reasons(study: Study) -> list[str]:
    labels: dict[str, dict[str, None]] = {}
    for row in study.rows:
        if row.reason:
            labels.setdefault(row.reason, {})[row.series] = None
    return [f"{', '.join(names)}: {reason}" for reason, names in labels.items()]
