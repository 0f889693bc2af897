"""`audit`: the rules, then every single cut. What is wrong is a finding, and what is spare is slack."""

from collections import Counter
from collections.abc import Iterator

from design.model.configuration import Design
from design.model.timing import Timing
from simulator.batches import Progress
from simulator.engine.plant import Plant
from simulator.replay import is_exposed, replay_single_cuts
from simulator.results import Audit, Cause, Finding, Outcome, Replay, Slack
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


def audit(
    design: Design,
    *,
    timing: Timing | None = None,
    allow_unprotected: bool = False,
    progress: Progress | None = None,
) -> Audit:
    """Check any design, however broken, and replay as much of it as can be replayed."""
    plant = Plant(design, timing)
    replay = replay_single_cuts(plant, [], allow_unprotected, False, progress)
    return Audit(all_findings(plant, replay), _slack(plant, replay), replay, *totals(design))


def all_findings(plant: Plant, replay: Replay) -> tuple[Finding, ...]:
    """The broken rules, and what went wrong in a replay of every single cut."""
    recoveries = (
        _finding(outcome, plant.timing)
        for cut in replay.cuts
        for outcome in cut.lightpaths
        if outcome.late or (outcome.cause and not is_exposed(plant, outcome))
    )
    return (*replay.findings, *_short_pools(plant, replay), *recoveries)


def _finding(outcome: Outcome, timing: Timing) -> Finding:
    subject = f"when {outcome.span} is cut, lightpath {outcome.id}"
    if outcome.cause is None:
        code = "late"
        budget = f"the budget of {timing.budget_ms:g} ms"
        assert outcome.restored_ms is not None
        # Two decimals, unless they would hide that it is late.
        digits = 2 if round(outcome.restored_ms, 2) > timing.budget_ms else 9
        message = f"{subject} is restored in {round(outcome.restored_ms, digits):.12g} ms, over {budget}"
    else:
        code = outcome.cause.name.lower()
        explanation = _EXPLANATIONS[outcome.cause].format(cycle=outcome.cycle, obstacle=outcome.obstacle)
        message = f"{subject} is lost ({outcome.cause}): {explanation}"
    node = outcome.obstacle if outcome.cause in (Cause.POOL_EMPTY, Cause.WAVELENGTH_MISMATCH) else None
    return Finding(code, message, outcome.span, node, outcome.cycle, outcome.id)


def _unmet_needs(plant: Plant, replay: Replay) -> dict[str, int]:
    """What the cuts that emptied a pool would have used, had they been able to."""
    return converters_needed(plant, (cut.spans[0] for cut in replay.cuts if Cause.POOL_EMPTY in cut.causes))


def _short_pools(plant: Plant, replay: Replay) -> Iterator[Finding]:
    """By how much each pool falls short. One that is short of what it must hold already has a finding."""
    for node, needed in _unmet_needs(plant, replay).items():
        size = plant.pools.sizes[node]
        if needed > max(size, plant.pools.wanted(node)):
            message = f"node {node} needs {needed} converters for its worst cut, but has {size}"
            yield Finding("pool_too_small", message, node=node)


def _slack(plant: Plant, replay: Replay) -> Slack:
    used = [outcome for cut in replay.cuts for outcome in cut.lightpaths if outcome.ends]
    used_on = Counter(outcome.span for outcome in used)
    used_cycles = {outcome.cycle for outcome in used}
    offered = {
        span.id: sum(len(ring.headings(span)) for ring in plant.rings.values())
        for span in plant.network.spans
    }
    needed = _unmet_needs(plant, replay)
    idle = {node: use.pool - max(use.peak, needed[node]) for node, use in replay.pools.items()}
    return Slack(
        idle_converters={node: count for node, count in idle.items() if count > 0},
        unused_arcs={span: arcs - used_on[span] for span, arcs in offered.items() if arcs > used_on[span]},
        unused_cycles=tuple(cycle for cycle in plant.rings if cycle not in used_cycles),
        arcs=sum(offered.values()),
    )
