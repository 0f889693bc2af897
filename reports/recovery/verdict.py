"""The words that open a recovery report."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

from design.model.errors import counted, listed
from reports.claims import bridge_guesses, caveats, claim_about, conditions_of, not_carried, stated_proof
from reports.recovery.evidence import Evidence
from reports.recovery.restorations import cut_name, cut_result
from reports.text import beside_budget, causes_in_words, decimal, joined, late_advice, percent
from simulator.results import Audit, Availability, Downtime, Replay
from simulator.results.availability import percent as nines

Tone = Literal["pass", "exposed", "fail"]


@dataclass(frozen=True)
class Verdict:
    """`tone` is `exposed` for a pass that leaves traffic unprotected. `further` goes beyond single cuts.

    `caveats` are what was assumed or not checked, and `guesses` the reader's warnings that could overturn it.
    """

    tone: Tone
    headline: str
    reasons: tuple[str, ...]
    caveats: tuple[str, ...]
    guesses: tuple[str, ...] = ()
    further: tuple[str, ...] = ()

    @property
    def stamp(self) -> str:
        return {
            "pass": "\N{CHECK MARK} Pass",
            "exposed": "! Pass, with exposure",
            "fail": "\N{MULTIPLICATION X} Fail",
        }[self.tone]


def verdict_on(evidence: Evidence) -> Verdict:
    """The verdict on the audit and the scenario, with all that the design itself adds."""
    verdict = audit_verdict(evidence.audit)
    if evidence.audit.ok and not evidence.ok:
        headline = "The design passes its audit, but does not survive the scenario"
        verdict = replace(verdict, tone="fail", headline=headline)
    return replace(
        verdict,
        guesses=tuple(bridge_guesses(evidence.design.network)),
        further=(*_cost_claim(evidence), *_beyond_single_cuts(evidence)),
    )


def audit_verdict(audit: Audit) -> Verdict:
    """The verdict on every rule, every single cut and every risk group."""
    replay = audit.replay
    reasons = (*_every_cut(replay), *_faults(replay), *_exposure(replay))
    return Verdict(
        _tone(audit.ok, replay), _headline(audit), reasons, tuple(caveats(replay, audit.propagation))
    )


def replay_verdict(replay: Replay) -> Verdict:
    """The verdict on whatever was replayed, which may be only some of the cuts."""
    headline = (
        f"{replay.restored:,} of {counted(replay.affected - replay.terminating, 'interrupted lightpath')}"
        f" restored over {failures_in_words(replay)}"
    )
    broken = [f"The design breaks its rules: {counted(len(replay.findings), 'finding')}."] * bool(
        replay.findings
    )
    reasons = (*broken, *_slowest(replay), *_faults(replay), *_exposure(replay))
    return Verdict(_tone(replay.ok, replay), headline, reasons, tuple(caveats(replay)))


def failures_in_words(replay: Replay) -> str:
    """How many failures of each kind were replayed."""
    noun = {"single": "single cut", "dual": "ordered pair", "scenario": "failure episode"}[replay.kind]
    kinds = ((replay.single_cuts, noun), (replay.group_cuts, "risk group"))
    return joined([counted(len(cuts), noun) for cuts, noun in kinds if cuts]) or "no cuts"


def _tone(ok: bool, replay: Replay) -> Tone:
    return "fail" if not ok else "exposed" if _exposure(replay) else "pass"


def _headline(audit: Audit) -> str:
    replay = audit.replay
    spans = Counter(cut_result(cut, replay) for cut in replay.single_cuts)
    groups = Counter(cut_result(cut, replay) for cut in replay.group_cuts)

    def share(*results: str) -> str:
        return joined(
            [
                f"{count:,} of {counted(cuts.total(), noun)}"
                for cuts, noun in ((spans, "single span cut"), (groups, "risk group"))
                if (count := sum(cuts[result] for result in results))
            ]
        )

    if share("lost"):
        return f"Traffic is lost in {share('lost', 'exposed')}"
    if share("late"):
        return f"Recovery misses the {decimal(replay.timing.budget_ms)} ms budget in {share('late')}"
    if not audit.ok:
        return f"The audit has {counted(len(audit.findings), 'finding')} against this design"
    if share("exposed"):
        left = [
            counted(count, noun)
            for count, noun in ((spans["exposed"], "span"), (groups["exposed"], "risk group"))
            if count
        ]
        return f"Protected spans recover in time; {joined(left)} left unprotected"
    if replay.uncarried:
        return "Every lightpath recovers in time, but some demands are not carried"
    if audit.worst_ms is None:
        return "No rule is broken, but there is no traffic to protect"
    return (
        f"Every lightpath survives every single span cut{' and risk group' * bool(groups)}, within the budget"
    )


def _every_cut(replay: Replay) -> list[str]:
    if not replay.affected:
        return ["No cut interrupts a lightpath, so there was nothing to restore."]
    how_often = "every time" if replay.restored == replay.affected else counted(replay.restored, "time")
    sentence = (
        f"Each span{' and each risk group' * bool(replay.group_cuts)} was cut in turn, in simulation. That"
        f" interrupted a lightpath {counted(replay.affected, 'time')}, and protection restored it {how_often}."
    )
    return [" ".join([sentence, *_slowest(replay)])]


def _slowest(replay: Replay) -> list[str]:
    cut = replay.worst_cut
    if cut is None or cut.worst_ms is None:
        return []
    took = beside_budget(cut.worst_ms, replay.timing.budget_ms)
    return [f"The slowest recovery took {took}, for a cut of {cut_name(cut)}."]


def _faults(replay: Replay) -> list[str]:
    lost = [f"Lost: {causes_in_words(replay.causes)}."] if replay.causes else []
    late = [f"Later than the budget: {replay.late:,}. {late_advice(replay.timing.budget_ms)}"]
    return lost + (late if replay.late else [])


def _exposure(replay: Replay) -> list[str]:
    sentences = []
    for lost, where in ((replay.exposed, "on {} span"), (replay.exposed_groups, "in {} risk group")):
        if names := [name for name, lightpaths in lost.items() if lightpaths]:
            lightpaths = {lightpath for name in names for lightpath in lost[name]}
            place = where.format(f"{len(names):,} unprotected") + "s" * (len(names) > 1)
            sentences.append(
                f"Exposed: {counted(len(lightpaths), 'lightpath')} {place} ({listed(names)})."
                " A cut there lasts until it is repaired."
            )
    return [*sentences, *not_carried(replay)]


def _cost_claim(evidence: Evidence) -> list[str]:
    gap = stated_proof(evidence.design, evidence.audit).gap
    if gap is None or not evidence.audit.ok:
        return []
    return [claim_about("By its own summary, this design", gap, conditions_of(evidence.design))]


def _beyond_single_cuts(evidence: Evidence) -> list[str]:
    sentences = []
    if scenario := evidence.scenario:
        name = f" \N{LEFT DOUBLE QUOTATION MARK}{scenario.name}\N{RIGHT DOUBLE QUOTATION MARK}"
        sentence = (
            f"Scenario{name if scenario.name else ''}: {scenario.restored:,} of"
            f" {counted(scenario.affected, 'interrupted lightpath')} restored"
        )
        sentence += f", {scenario.late:,} of them late." if scenario.late else "."
        sentences.append(
            sentence + (f" Lost: {causes_in_words(scenario.causes)}." if scenario.causes else "")
        )
    if evidence.dual and (dual := evidence.dual.dual):
        sentences.append(
            f"Two cuts at once, which the design does not promise to survive: {percent(dual.restorability)}"
            f" restorability over {counted(dual.pairs, 'ordered pair')}."
        )
    if (availability := evidence.availability) and availability.lightpaths:
        figure = availability_in_words(availability, availability.mean)
        sentence = f"Mean availability over {counted(availability.years, 'simulated year')}: {figure}."
        if not availability.enough_double_failures:
            sentence += " Too few double failures were seen to give more than this lower confidence limit."
        sentences.append(sentence)
    return sentences


def availability_in_words(availability: Availability, downtime: Downtime) -> str:
    """With few double failures the estimate is little but switching hits, and would flatter the design."""
    return (
        downtime.percent if availability.enough_double_failures else f"> {nines(downtime.availability_low)}"
    )
