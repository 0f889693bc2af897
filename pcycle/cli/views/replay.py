"""A replay: single cuts, pairs of cuts, or a scenario."""

from design.model.errors import counted, listed
from design.model.network import Network
from pcycle.cli import terminal
from pcycle.cli.views.audit import recovery_sentence, show_findings, show_plan_note, show_verdict
from pcycle.cli.views.words import ms_text, share_text, show_exposed, show_exposed_groups, show_guesses
from reports.claims import bridge_guesses, caveats
from reports.text import causes_in_words
from simulator.results import Cut, DualSummary, Outcome, Replay

_MOST_LIGHTPATHS = 60
_PAIRS_PER_CAUSE = 3


def show_replay(replay: Replay, network: Network, chosen: bool) -> None:
    """`chosen` says that the user picked the cuts, and so wants to see each lightpath."""
    broken = "The design breaks its rules. " if replay.findings else ""
    show_verdict(replay.ok, broken + recovery_sentence(replay))
    terminal.show(*caveats(replay))
    show_guesses(bridge_guesses(network))
    if replay.name or replay.description:
        terminal.show("", *filter(None, (replay.name, replay.description)))
    if replay.terminating or replay.transit:
        terminal.facts(
            {
                "Ending at a failed node": f"{replay.terminating:,} (left out of restorability)",
                "Passing through one": f"{replay.transit:,}",
            }
        )
    show_findings(replay.findings)
    show_exposed(replay.exposed)
    show_exposed_groups(replay.exposed_groups)
    if replay.dual:
        _show_dual(replay, replay.dual)
    else:
        _show_cuts(replay)
        _show_lightpaths(replay, every=chosen or replay.affected <= _MOST_LIGHTPATHS)
    terminal.table(
        ("Node", "Pool", "Held", "Peak use"),
        ((node, *(f"{n:,}" for n in use)) for node, use in replay.pools.items() if any(use)),
    )
    show_plan_note(replay)


def dual_sentence(dual: DualSummary) -> str:
    """How the pairs of cuts went, in all."""
    return (
        f"Dual-failure restorability is {share_text(dual.restorability)}; {dual.pairs_survived:,} of "
        f"{counted(dual.pairs, 'ordered pair')} lose nothing."
    )


def _show_cuts(replay: Replay) -> None:
    terminal.table(
        ("At ms", "Cut", "Affected", "Restored", "Late", "Worst ms", "Lost to"),
        (
            (
                _start(replay, cut),
                _failure(cut),
                f"{cut.affected:,}",
                f"{cut.restored:,}",
                f"{cut.late:,}" if replay.late else "",
                ms_text(cut.worst_ms),
                causes_in_words(cut.causes),
            )
            for cut in replay.cuts
        ),
    )


def _show_lightpaths(replay: Replay, every: bool) -> None:
    outcomes = [
        (cut, each) for cut in replay.cuts for each in cut.lightpaths if every or each.cause or each.late
    ]
    shown = outcomes if every else outcomes[:_MOST_LIGHTPATHS]
    terminal.table(
        (
            *("At ms", "Group", "Lightpath", "Span", "Cycle", "Arc km", "Stretch km"),
            *("Detected ms", "Ready ms", "Restored ms", "Result"),
        ),
        (
            (
                _start(replay, cut),
                cut.group or "",
                each.id,
                each.span or "",
                each.cycle or "",
                "" if each.arc_km is None else f"{each.arc_km:,.0f}",
                "" if each.stretch_km is None or not replay.reach else f"{each.stretch_km:,.0f}",
                " / ".join(ms_text(end.detected_ms) for end in each.ends),
                " / ".join(ms_text(end.ready_ms) for end in each.ends),
                ms_text(each.restored_ms),
                _result(each),
            )
            for cut, each in shown
        ),
    )
    if len(outcomes) > len(shown):
        terminal.show(f"{len(outcomes) - len(shown):,} more are lost or late: see --cut SPAN, or --json.")


def _show_dual(replay: Replay, dual: DualSummary) -> None:
    terminal.show("", dual_sentence(dual), dual.DEFINITION)
    terminal.table(
        ("Worst pairs", "Affected", "Lost", "Lost to"),
        (
            (
                _failure(cut),
                f"{cut.affected:,}",
                f"{cut.affected - cut.restored:,}",
                causes_in_words(cut.causes),
            )
            for cut in dual.worst_pairs
        ),
    )
    terminal.table(
        ("Cause", "Lost in all", "Its worst pairs", "Lost"),
        (
            (
                "" if rank else cause,
                "" if rank else f"{replay.causes[cause]:,}",
                _failure(cut),
                f"{cut.causes[cause]:,}",
            )
            for cause, cuts in dual.worst_pairs_by_cause.items()
            for rank, cut in enumerate(cuts[:_PAIRS_PER_CAUSE])
        ),
    )


def _start(replay: Replay, cut: Cut) -> str:
    return ms_text(cut.at_ms) if replay.kind == "scenario" and len(replay.cuts) > 1 else ""


def _failure(cut: Cut) -> str:
    spans = ", ".join(cut.spans)
    if cut.group is not None:
        return f"group {cut.group} ({listed(cut.spans, 4)})"
    return f"node {', '.join(cut.nodes)} ({counted(len(cut.spans), 'span')})" if cut.nodes else spans or "-"


def _result(outcome: Outcome) -> str:
    endings = {outage.ended_by for outage in outcome.outages}
    if outcome.cause:
        return f"lost: {outcome.cause}" + (", until the repair" if "repair" in endings else "")
    words = {
        "late": outcome.late,
        "restored": not outcome.late and bool(outcome.ends),
        "back without a switch": not outcome.ends,
        f"after a wait ({outcome.waited_for})": outcome.waited_for,
        "converted": any(end.tuned_ms is not None for end in outcome.ends),
        "reverted": "reversion" in endings,
    }
    return ", ".join(word for word, holds in words.items() if holds)
