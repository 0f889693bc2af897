"""`simulate`: every single cut, chosen cuts, ordered pairs of cuts, or a scenario."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import Literal, TypeAlias

from design.model.configuration import Design
from design.model.errors import InputError
from design.model.timing import Timing
from scenarios.scenario import Scenario
from simulator.batches import Mapper, Progress, run_batches
from simulator.engine.clock import ticks
from simulator.engine.collector import collector_paused
from simulator.engine.episode import Episode
from simulator.engine.plant import Plant
from simulator.names import check_nodes_exist, check_span_exists
from simulator.results import Cause, Cut, LogEntry, Outcome, PoolUse, Replay
from simulator.rules import broken_rules
from simulator.script import play

MOST_DUAL_HITS = 10_000_000  # lightpaths hit, summed over the pairs; every one is kept in the result

_SECOND = ticks(1000)

Played: TypeAlias = tuple[list[Cut], list[LogEntry]]


def simulate(
    design: Design,
    scenario: Scenario | None = None,
    *,
    cuts: Sequence[str] = (),
    dual: bool = False,
    timing: Timing | None = None,
    allow_unprotected: bool = False,
    log: bool = False,
    mapper: Mapper = map,
    progress: Progress | None = None,
) -> Replay:
    """Replay failures against a design. With no events and no `cuts`, every span is cut in turn.

    Each of `cuts` is replayed alone. `dual` replays the ordered pairs of them instead, or every pair that
    includes it if there is only one. `timing` replaces the design's, and the scenario's applies on top.
    """
    scenario = scenario or Scenario()
    if scenario.events and (cuts or dual):
        option = "--dual" if dual else "--cut"
        raise InputError(option, "the scenario has events of its own", f"Leave out {option} or the scenario.")
    chosen = list(dict.fromkeys([cuts] if isinstance(cuts, str) else cuts))
    for span in chosen:
        check_span_exists(design.network, span, "--cut")
    check_nodes_exist(design.network, scenario.timing.nodes, f"{scenario.source or 'scenario'}, timing")
    plant = Plant(design, scenario.timing.applied_to(timing or design.timing or Timing()))
    if scenario.events:
        replay = judge(plant, "scenario", _collect(enumerate(play(plant, scenario, log))), allow_unprotected)
    elif dual:
        played = replay_sequences(plant, _pairs(plant, chosen), log, mapper, progress)
        replay = judge(plant, "dual", played, allow_unprotected)
    else:
        replay = replay_single_cuts(plant, chosen, allow_unprotected, log, progress)
    return replace(replay, name=scenario.name, description=scenario.description)


def replay_single_cuts(
    plant: Plant, chosen: list[str], allow_unprotected: bool, log: bool, progress: Progress | None
) -> Replay:
    # These stay in this process: sending a design to workers costs more than cutting each span once.
    sequences = [(span,) for span in chosen or plant.links]
    return judge(plant, "single", replay_sequences(plant, sequences, log, map, progress), allow_unprotected)


def replay_sequences(
    plant: Plant, sequences: Sequence[tuple[str, ...]], log: bool, mapper: Mapper, progress: Progress | None
) -> Played:
    cuts, entries = [], []
    numbered = list(enumerate(sequences))
    for batch_cuts, batch_entries in run_batches(
        partial(_replay_batch, plant, log), numbered, mapper, progress
    ):
        cuts += batch_cuts
        entries += batch_entries
    return cuts, entries


@collector_paused()
def _replay_batch(plant: Plant, log: bool, batch: Sequence[tuple[int, tuple[str, ...]]]) -> Played:
    return _collect((number, _cut_in_turn(plant, spans, log)) for number, spans in batch)


def _cut_in_turn(plant: Plant, spans: tuple[str, ...], log: bool) -> Episode:
    """Each cut comes on the first whole second after the one before has been switched."""
    episode = Episode(plant, log=log)
    episode.cut(spans[0])
    for span in spans[1:]:
        episode.run_until((episode.settle() // _SECOND + 1) * _SECOND)
        episode.cut(span)
    return episode


def _collect(episodes: Iterable[tuple[int, Episode]]) -> Played:
    cuts: list[Cut] = []
    entries: list[LogEntry] = []
    seen: dict[Outcome, Outcome] = {}
    for number, episode in episodes:
        cut = episode.result()
        if len(cut.spans) > 1:  # most lightpaths fare the same in many pairs, so equal outcomes are shared
            cut = replace(cut, lightpaths=tuple(seen.setdefault(each, each) for each in cut.lightpaths))
        cuts.append(cut)
        entries += episode.log(number)
    return cuts, entries


def _pairs(plant: Plant, chosen: list[str]) -> Sequence[tuple[str, ...]]:
    spans = chosen if len(chosen) > 1 else list(plant.links)
    if len(spans) < 2:
        raise InputError("--dual", "the design has fewer than two spans", "Leave out --dual.")
    if len(chosen) == 1:
        others = [span for span in spans if span != chosen[0]]
        return [(chosen[0], span) for span in others] + [(span, chosen[0]) for span in others]
    hits = 2 * (len(spans) - 1) * sum(len(plant.links[span]) + 1 for span in spans)
    if hits > MOST_DUAL_HITS:
        raise InputError(
            "--dual",
            f"{len(spans) * (len(spans) - 1):,} pairs would hit about {hits:,} lightpaths, "
            f"and the limit is {MOST_DUAL_HITS:,}",
            "Give one --cut for the pairs that include that span, or several for the pairs among them.",
        )
    return list(permutations(spans, 2))


def judge(
    plant: Plant, kind: Literal["single", "dual", "scenario"], played: Played, allow_unprotected: bool
) -> Replay:
    cuts, entries = played
    findings = broken_rules(plant, allow_unprotected)
    peaks = dict(plant.held)
    for cut in cuts:
        for node, peak in cut.converters_reached.items():
            peaks[node] = max(peak, peaks.get(node, 0))
    failed = any(
        outcome.late or (outcome.cause and not is_exposed(plant, outcome))
        for cut in cuts
        for outcome in cut.lightpaths
    )
    return Replay(
        ok=not findings and not failed,
        kind=kind,
        cuts=tuple(cuts),
        pools={
            node: PoolUse(size, plant.held.get(node, 0), peaks.get(node, 0))
            for node, size in plant.pools.sizes.items()
        },
        timing=plant.timing,
        findings=findings,
        exposed=plant.exposed,
        uncarried=plant.design.uncarried,
        plan_worked_out=plant.design.protection is None,
        log=tuple(entries),
    )


def is_exposed(plant: Plant, outcome: Outcome) -> bool:
    """Whether it was lost only because the design lists its span as unprotected."""
    return outcome.cause is Cause.NO_PLAN and outcome.cycle is None and outcome.span in plant.exposed
