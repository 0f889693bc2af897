"""The words that open a recovery report."""

from dataclasses import dataclass
from typing import Literal

from design.model.errors import counted, listed
from reports.claims import bridge_guesses, caveats, claim_about, conditions_of, not_carried, stated_proof
from reports.recovery.evidence import Evidence
from reports.recovery.restorations import cut_result
from reports.text import beside_budget, causes_in_words, decimal, late_advice, percent
from simulator.results import Availability, Downtime, Replay
from simulator.results.availability import percent as nines


@dataclass(frozen=True)
class Verdict:
    """`tone` is `exposed` for a pass that leaves traffic unprotected. `further` goes beyond single cuts.

    `caveats` are what was assumed or not checked, and `guesses` the reader's warnings that could overturn it.
    """

    tone: Literal["pass", "exposed", "fail"]
    headline: str
    reasons: tuple[str, ...]
    caveats: tuple[str, ...]
    guesses: tuple[str, ...]
    further: tuple[str, ...]


def verdict_on(evidence: Evidence) -> Verdict:
    replay = evidence.audit.replay
    left_out = not_carried(evidence.design)
    reasons = (*_single_cuts(replay), *_exposure(replay), *left_out)
    tone: Literal["pass", "exposed"] = "exposed" if left_out or any(replay.exposed.values()) else "pass"
    return Verdict(
        tone if evidence.ok else "fail",
        _headline(evidence, bool(left_out)),
        reasons,
        tuple(caveats(replay)),
        tuple(bridge_guesses(evidence.design.network)),
        (*_cost_claim(evidence), *_beyond_single_cuts(evidence)),
    )


def _headline(evidence: Evidence, demands_left_out: bool) -> str:
    audit, replay = evidence.audit, evidence.audit.replay
    results = [cut_result(cut, replay) for cut in replay.cuts]
    of_all = f"of {counted(len(results), 'single span cut')}"
    if "lost" in results:
        return f"Traffic is lost in {results.count('lost') + results.count('exposed'):,} {of_all}"
    if "late" in results:
        budget = decimal(replay.timing.budget_ms)
        return f"Recovery misses the {budget} ms budget in {results.count('late'):,} {of_all}"
    if not audit.ok:
        return f"The audit has {counted(len(audit.findings), 'finding')} against this design"
    if not evidence.ok:
        return "The design passes its audit, but does not survive the scenario"
    if "exposed" in results:
        return f"Protected spans recover in time; {results.count('exposed'):,} left unprotected"
    if demands_left_out:
        return "Every lightpath recovers in time, but some demands are not carried"
    if audit.worst_ms is None:
        return "No rule is broken, but there is no traffic to protect"
    return "Every lightpath survives every single span cut, within the budget"


def _single_cuts(replay: Replay) -> list[str]:
    if not replay.affected:
        return ["No cut interrupts a lightpath, so there was nothing to restore."]
    how_often = "every time" if replay.restored == replay.affected else counted(replay.restored, "time")
    sentence = (
        "Each span was cut in turn, in simulation. That interrupted a lightpath"
        f" {counted(replay.affected, 'time')}, and protection restored it {how_often}."
    )
    if replay.worst_cut and replay.worst_ms is not None:
        where = listed(replay.worst_cut.spans)
        took = beside_budget(replay.worst_ms, replay.timing.budget_ms)
        sentence += f" The slowest recovery took {took}, for a cut of {where}."
    if replay.causes:
        sentence += f" Lost: {causes_in_words(replay.causes)}."
    if replay.late:
        sentence += f" Later than the budget: {replay.late:,}."
        return [sentence, late_advice(replay.timing.budget_ms)]
    return [sentence]


def _exposure(replay: Replay) -> list[str]:
    spans = [span for span, lightpaths in replay.exposed.items() if lightpaths]
    if not spans:
        return []
    lightpaths = {lightpath for span in spans for lightpath in replay.exposed[span]}
    return [
        f"Exposed: {counted(len(lightpaths), 'lightpath')} on {counted(len(spans), 'unprotected span')}"
        f" ({listed(spans)}). A cut there lasts until it is repaired."
    ]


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
