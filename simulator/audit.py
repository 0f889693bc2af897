"""`audit`: the rules, then every single cut and risk group. What is wrong is a finding; what is spare, slack."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from design.model.configuration import Design
from design.model.reach import Reach
from design.model.timing import Timing
from simulator.batches import StepListener
from simulator.playback.plant import Plant
from simulator.protection.arcs import arcs_for
from simulator.replay import replay_failure_sets
from simulator.results import (
    Audit,
    Cause,
    Cut,
    Finding,
    Outcome,
    Propagation,
    Replay,
    Slack,
    Stretch,
    StretchUse,
)
from simulator.rules import totals
from simulator.what_if import converters_needed

_EXPLANATIONS = {
    Cause.NO_PLAN: "the plan gives it no arc",
    Cause.ARC_BROKEN: "its arc on cycle {cycle} does not get through",
    Cause.ARC_TAKEN: "{obstacle} already has its arc on cycle {cycle}",
    Cause.WAVELENGTH_MISMATCH: "it meets another wavelength at {obstacle}, where it has no converter",
    Cause.POOL_EMPTY: "node {obstacle} has no converter left for it",
    Cause.ROUTE_BROKEN: "it carries no light even before the cut",
}
_PLAN_NOT_EXACT = "; the plan was worked out by a heuristic for groups, so another may do better"


def audit(
    design: Design,
    *,
    timing: Timing | None = None,
    allow_unprotected: bool = False,
    progress: StepListener | None = None,
) -> Audit:
    """Check any design, however broken, and replay as much of it as can be replayed."""
    plant = Plant(design, timing)
    replay = replay_failure_sets(plant, allow_unprotected, progress)
    return Audit(all_findings(plant, replay), _slack(plant, replay), replay, *totals(design))


def with_propagation(
    result: Audit, gsnr_db: Mapping[Stretch, float], min_gsnr_db: float | None, notes: tuple[str, ...] = ()
) -> Audit:
    """The audit, with the GSNR that a full propagation gave to each of its replay's `stretch_uses()`.

    A lightpath on a stretch below `min_gsnr_db` gets a finding, unless it is beyond reach there already.
    """
    replay, uses = result.replay, result.replay.stretch_uses()
    below = [stretch for stretch in uses if min_gsnr_db is not None and gsnr_db[stretch] < min_gsnr_db]
    failing: dict[StretchUse, Stretch] = {}
    for stretch in sorted(below, key=gsnr_db.__getitem__):
        for use in uses[stretch]:
            failing.setdefault(use, stretch._replace(gsnr_db=gsnr_db[stretch]))
    known = {
        (each.lightpath, each.group, each.span) for each in result.findings if each.code == "beyond_reach"
    }
    findings = list(result.findings)

    def report(subject: str, use: StretchUse, about: Finding) -> None:
        if use in failing and (about.lightpath, about.group, about.span) not in known:
            why = failing[use].against(Reach(min_gsnr_db=min_gsnr_db))
            message = f"{subject} is beyond reach when propagated in full: {why}"
            findings.append(replace(about, message=message, node=failing[use].end))

    for name in replay.working_stretches:
        report(
            f"with no cut, lightpath {name}",
            StretchUse(name, None),
            Finding("beyond_reach", "", lightpath=name),
        )
    for number, cut in enumerate(replay.cuts):
        for each in cut.lightpaths if cut.group not in replay.exposed_groups else ():
            about = Finding("beyond_reach", "", each.span, None, each.cycle, each.id, cut.group)
            report(_subject(cut, each), StretchUse(each.id, number), about)
    working = sum(use.cut is None for use in failing)
    propagation = Propagation(
        min_gsnr_db,
        stretches=len(uses),
        failing_stretches=len(below),
        lowest_gsnr_db=min((gsnr_db[stretch] for stretch in uses), default=None),
        restorations=sum(each.stretch_km is not None for cut in replay.cuts for each in cut.lightpaths),
        failing_restorations=len(failing) - working,
        failing_working=working,
        notes=notes,
    )
    return replace(result, findings=tuple(findings), propagation=propagation)


def all_findings(plant: Plant, replay: Replay) -> tuple[Finding, ...]:
    """The broken rules, and what went wrong in a replay of every single cut and risk group."""
    recoveries = (_finding(plant, cut, outcome) for cut, outcome in replay.faults())
    return (*replay.findings, *_short_pools(plant, replay), *recoveries)


def _subject(cut: Cut, outcome: Outcome) -> str:
    failure = f"{outcome.span} is cut" if cut.group is None else f"risk group {cut.group} fails"
    return f"when {failure}, lightpath {outcome.id}"


def _finding(plant: Plant, cut: Cut, outcome: Outcome) -> Finding:
    if outcome.cause is None:
        code, budget_ms = "late", plant.timing.budget_ms
        assert outcome.restored_ms is not None
        # Two decimals, unless they would hide that it is late.
        digits = 2 if round(outcome.restored_ms, 2) > budget_ms else 9
        fate = f"is restored in {round(outcome.restored_ms, digits):.12g} ms, over the budget of {budget_ms:g} ms"
    else:
        code = outcome.cause.name.lower()
        where = "" if cut.group is None else f" on {outcome.span}"
        fate = f"is lost{where} ({outcome.cause}): {_explanation(plant, cut, outcome, outcome.cause)}"
        if len(cut.spans) > 1 and plant.design.protection is None:
            fate += _PLAN_NOT_EXACT
    at_node = outcome.cause in (Cause.POOL_EMPTY, Cause.WAVELENGTH_MISMATCH, Cause.BEYOND_REACH)
    node = outcome.obstacle if at_node else None
    message = f"{_subject(cut, outcome)} {fate}"
    return Finding(code, message, outcome.span, node, outcome.cycle, outcome.id, cut.group)


def _explanation(plant: Plant, cut: Cut, outcome: Outcome, cause: Cause) -> str:
    if cause is Cause.BEYOND_REACH:
        assert plant.limit is not None
        reach = plant.limit.reach
        return min(outcome.stretches, key=lambda stretch: stretch.margin(reach)).against(reach)
    if cause is Cause.ARC_BROKEN and cut.group is not None and outcome.obstacle in cut.spans:
        return f"its arc on cycle {outcome.cycle} runs over {outcome.obstacle}, which fails too"
    return _EXPLANATIONS[cause].format(cycle=outcome.cycle, obstacle=outcome.obstacle)


def _unmet_needs(plant: Plant, replay: Replay) -> dict[str, int]:
    """What the cuts that emptied a pool would have used, had they been able to."""
    emptied = (cut for cut in replay.cuts if Cause.POOL_EMPTY in cut.causes)
    return converters_needed(plant, (cut.spans for cut in emptied if cut.group not in replay.exposed_groups))


def _short_pools(plant: Plant, replay: Replay) -> Iterator[Finding]:
    """By how much each pool falls short. One that is short of what it must hold already has a finding."""
    for node, needed in _unmet_needs(plant, replay).items():
        size = plant.holdings.sizes[node]
        if needed > max(size, plant.holdings.wanted(node)):
            message = f"node {node} needs {needed} converters for its worst cut, but has {size}"
            yield Finding("pool_too_small", message, node=node)


def _slack(plant: Plant, replay: Replay) -> Slack:
    # A group's failure uses no arc that the cuts of its spans do not, since there is one plan.
    used = [outcome for cut in replay.single_cuts for outcome in cut.lightpaths if outcome.ends]
    used_on = Counter(outcome.span for outcome in used)
    used_cycles = {outcome.cycle for outcome in used}
    cycles = plant.sound_cycles.values()
    copies, one_of = Counter(cycle.spans for cycle in cycles), {cycle.spans: cycle for cycle in cycles}
    distinct = [(one_of[spans], count) for spans, count in copies.items()]
    offered = {
        span.id: sum(count * len(arcs_for(span, cycle)) for cycle, count in distinct)
        for span in plant.network.spans
    }
    needed = _unmet_needs(plant, replay)
    idle = {node: use.pool - max(use.peak, needed[node]) for node, use in replay.pools.items()}
    return Slack(
        idle_converters={node: count for node, count in idle.items() if count > 0},
        unused_arcs={span: arcs - used_on[span] for span, arcs in offered.items() if arcs > used_on[span]},
        unused_cycles=tuple(cycle for cycle in plant.sound_cycles if cycle not in used_cycles),
        arcs=sum(offered.values()),
    )
