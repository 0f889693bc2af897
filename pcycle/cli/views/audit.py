"""An audit."""

from collections import Counter
from collections.abc import Iterator, Sequence

from design.model.errors import counted, listed
from design.model.network import Network
from pcycle.cli import terminal
from pcycle.cli.views.words import (
    km_text,
    ms_text,
    share_text,
    show_exposed,
    show_exposed_groups,
    show_guesses,
)
from reports.claims import bridge_guesses, caveats
from reports.recovery.verdict import failures_in_words
from reports.text import causes_in_words, late_advice
from simulator.results import Audit, Finding, Replay

FINDINGS_IN_BRIEF = 5  # of each code, where the findings are not the point of the command


def show_audit_verdict(audit: Audit, network: Network | None = None) -> None:
    """PASS or FAIL, with what that assumed and did not check. The guesses made in reading `network` count."""
    lead = "Every rule holds." if audit.ok else f"{counted(len(audit.findings), 'finding')}."
    show_verdict(audit.ok, f"{lead} {recovery_sentence(audit.replay)}")
    terminal.show(*caveats(audit.replay, audit.propagation))
    if network:
        show_guesses(bridge_guesses(network))
    if audit.replay.late:
        terminal.show(late_advice(audit.replay.timing.budget_ms))


def show_verdict(ok: bool, sentence: str) -> None:
    """PASS or FAIL, and why."""
    terminal.verdict("PASS" if ok else "FAIL", ok, sentence)


def recovery_sentence(replay: Replay) -> str:
    """How much came back, how quickly, and what did not."""
    sentence = (
        f"Restorability {share_text(replay.restorability)}: {replay.restored:,} of "
        f"{counted(replay.affected - replay.terminating, 'interrupted lightpath')} restored over "
        f"{failures_in_words(replay)}"
    )
    if replay.worst_ms is not None:
        sentence += f", the slowest in {ms_text(replay.worst_ms)} ms (budget {replay.timing.budget_ms:g} ms)"
    lost = f" Lost: {causes_in_words(replay.causes)}." if replay.causes else ""
    late = f" {replay.late:,} came back after the budget." if replay.late else ""
    left = ((len(replay.exposed), "span"), (len(replay.exposed_groups), "risk group"))
    exposed = "".join(f" {counted(*each)} left unprotected." for each in left if each[0])
    uncarried = f" {counted(len(replay.uncarried), 'demand')} not carried." if replay.uncarried else ""
    return f"{sentence}.{lost}{late}{exposed}{uncarried}"


def show_findings(findings: Sequence[Finding], most_per_code: int | None = None) -> None:
    """Every finding, or the first few of each code."""
    terminal.section("Findings", _finding_lines(findings, most_per_code))


def show_audit_in_brief(audit: Audit) -> None:
    """The first findings and what is exposed, for a command whose point is something else."""
    show_findings(audit.findings, FINDINGS_IN_BRIEF)
    show_exposed(audit.replay.exposed)
    show_exposed_groups(audit.replay.exposed_groups)


def show_audit(audit: Audit, network: Network) -> None:
    """All that `audit` prints."""
    show_audit_verdict(audit, network)
    _show_groups(audit.replay)
    show_findings(audit.findings)
    show_exposed(audit.replay.exposed)
    show_exposed_groups(audit.replay.exposed_groups)
    terminal.facts(
        {
            "Working": f"{km_text(audit.working_km)} km",
            "Protection": f"{km_text(audit.protection_km)} km",
            "Converters": f"{audit.converters:,}",
            "Total cost": km_text(audit.total_cost),
        }
    )
    terminal.section("Slack", _slack_lines(audit))
    show_plan_note(audit.replay)


def show_plan_note(replay: Replay) -> None:
    """Say so if the plan that was replayed is not the file's."""
    if replay.plan_worked_out:
        terminal.show("", "The file has no switching plan, so one was worked out for its cycles and pools.")


def _show_groups(replay: Replay) -> None:
    """The groups that hurt most come first."""
    terminal.table(
        ("Risk group", "Spans", "Affected", "Lost", "Late", "Lost to"),
        (
            (
                cut.group or "",
                listed(cut.spans, 4),
                f"{cut.affected:,}",
                f"{cut.affected - cut.restored:,}",
                f"{cut.late:,}" if replay.late else "",
                causes_in_words(cut.causes),
            )
            for cut in sorted(replay.group_cuts, key=lambda cut: (cut.restored - cut.affected, -cut.late))
        ),
    )


def _finding_lines(findings: Sequence[Finding], most_per_code: int | None) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for finding in findings:
        seen[finding.code] += 1
        if most_per_code is None or seen[finding.code] <= most_per_code:
            yield f"{finding.code}: {finding.message}"
    for code, total in seen.items():
        if most_per_code is not None and total > most_per_code:
            yield f"{code}: {total - most_per_code:,} more, which `pcycle audit` lists."


def _slack_lines(audit: Audit) -> Iterator[str]:
    slack = audit.slack
    for noun, by_place in (("idle converter", slack.idle_converters), ("unused arc", slack.unused_arcs)):
        largest_first = sorted(by_place.items(), key=lambda item: -item[1])
        places = listed((f"{place} ({number:,})" for place, number in largest_first), 6)
        yield f"{counted(sum(by_place.values()), noun)}: {places}" if by_place else f"No {noun}s"
    if slack.unused_cycles:
        yield f"{counted(len(slack.unused_cycles), 'cycle')} that no cut uses: {listed(slack.unused_cycles)}"
