"""`simulate`: every single cut, chosen cuts, ordered pairs of cuts, or a scenario."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, permutations
from typing import Literal, TypeAlias

from design.model.configuration import Design
from design.model.errors import InputError
from design.model.timing import Timing, require_known_nodes
from scenarios.scenario import Scenario
from simulator.batches import Mapper, StepListener, run_batches
from simulator.engine.clock import ticks
from simulator.playback.collector import collector_paused
from simulator.playback.episode import Episode
from simulator.playback.names import check_span_exists
from simulator.playback.plant import FailureSet, Plant
from simulator.playback.script import play
from simulator.results import Cut, LogEntry, Outcome, PoolUse, Replay
from simulator.rules import broken_rules

MOST_DUAL_HITS = 10_000_000  # lightpaths hit, summed over the pairs; every one is kept in the result

_SECOND = ticks(1000)

Played: TypeAlias = tuple[list[Cut], list[LogEntry]]
InTurn: TypeAlias = tuple[FailureSet, ...]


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
    progress: StepListener | None = None,
) -> Replay:
    """Replay failures against a design. With no events and no `cuts`, each span and each risk group fails.

    Each of `cuts`, a span or a group, is replayed alone. `dual` replays the ordered pairs of those spans instead,
    or every pair that includes it if there is only one.
    `timing` replaces the design's, and the scenario's applies on top.
    """
    scenario = scenario or Scenario()
    if scenario.events and (cuts or dual):
        option = "--dual" if dual else "--cut"
        raise InputError(option, "the scenario has events of its own", f"Leave out {option} or the scenario.")
    chosen = list(dict.fromkeys([cuts] if isinstance(cuts, str) else cuts))
    for span in chosen:
        if span in design.network.span_by_id:
            continue
        for name in design.risk_groups.get(span) or [span]:
            check_span_exists(design.network, name, "--cut")
    require_known_nodes(Timing(nodes=scenario.timing.nodes), design.network, scenario.source or "scenario")
    plant = Plant(design, scenario.timing.applied_to(timing or design.timing or Timing()))
    if scenario.events:
        replay = judge(plant, "scenario", _collect(enumerate(play(plant, scenario, log))), allow_unprotected)
    elif dual:
        played = _replay_all(plant, _pairs(plant, chosen), log, mapper, progress)
        replay = judge(plant, "dual", played, allow_unprotected)
    else:
        replay = replay_failure_sets(plant, allow_unprotected, progress, chosen, log)
    return replace(replay, name=scenario.name, description=scenario.description)


def replay_failure_sets(
    plant: Plant,
    allow_unprotected: bool,
    progress: StepListener | None = None,
    chosen: Sequence[str] = (),
    log: bool = False,
) -> Replay:
    """Fail each span and each risk group alone, or only those `chosen`. A span's id comes before a group's."""
    failure_sets = plant.failure_sets
    if chosen:
        named = {each.group or each.spans[0]: each for each in reversed(failure_sets)}
        failure_sets = [named[name] for name in chosen]
    # These stay in this process: sending a design to workers costs more than cutting each span once.
    played = _replay_all(plant, [(each,) for each in failure_sets], log, map, progress)
    return judge(plant, "single", played, allow_unprotected)


def _replay_all(
    plant: Plant, sequences: Sequence[InTurn], log: bool, mapper: Mapper, progress: StepListener | None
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
def _replay_batch(plant: Plant, log: bool, batch: Sequence[tuple[int, InTurn]]) -> Played:
    return _collect((number, _fail_in_turn(plant, sequence, log)) for number, sequence in batch)


def _fail_in_turn(plant: Plant, sequence: InTurn, log: bool) -> Episode:
    """Each failure comes on the first whole second after the one before has been switched."""
    symmetric = not log and len(sequence) == 1 and plant.is_symmetric(sequence[0].spans)
    episode = Episode(plant, log=log, group=sequence[0].group, symmetric=symmetric)
    for turn, (spans, _) in enumerate(sequence):
        if turn:
            episode.run_until((episode.settle() // _SECOND + 1) * _SECOND)
        for span in spans:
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


def _pairs(plant: Plant, chosen: list[str]) -> Sequence[InTurn]:
    for name in chosen:
        if name not in plant.links:
            raise InputError("--dual", f"{name!r} is a risk group", "Give --cut spans, or leave out --dual.")
    single = {span: FailureSet((span,)) for span in plant.links}
    spans = chosen if len(chosen) > 1 else list(plant.links)
    if len(spans) < 2:
        raise InputError("--dual", "the design has fewer than two spans", "Leave out --dual.")
    if len(chosen) == 1:
        one = single.pop(chosen[0])
        return [(one, other) for other in single.values()] + [(other, one) for other in single.values()]
    hits = 2 * (len(spans) - 1) * sum(len(plant.links[span]) + 1 for span in spans)
    if hits > MOST_DUAL_HITS:
        raise InputError(
            "--dual",
            f"{len(spans) * (len(spans) - 1):,} pairs would hit about {hits:,} lightpaths, "
            f"and the limit is {MOST_DUAL_HITS:,}",
            "Give one --cut for the pairs that include that span, or several for the pairs among them.",
        )
    return list(permutations((single[span] for span in spans), 2))


def judge(
    plant: Plant, kind: Literal["single", "dual", "scenario"], played: Played, allow_unprotected: bool
) -> Replay:
    """Add the broken rules and the verdict to what was played."""
    cuts, entries = played
    findings = broken_rules(plant, allow_unprotected)
    peaks = dict(plant.held)
    for cut in cuts:
        for node, peak in cut.converters_reached.items():
            peaks[node] = max(peak, peaks.get(node, 0))
    working = {path.id: path.working_path() for path in reversed(plant.lightpaths) if path.route}
    lengths = (outcome.stretch_km for cut in cuts for outcome in cut.lightpaths)
    ratios = (outcome.gsnr_db for cut in cuts for outcome in cut.lightpaths)
    replay = Replay(
        ok=False,
        kind=kind,
        cuts=tuple(cuts),
        pools={
            node: PoolUse(size, plant.held.get(node, 0), peaks.get(node, 0))
            for node, size in plant.holdings.sizes.items()
        },
        timing=plant.timing,
        findings=findings,
        exposed=plant.exposed,
        uncarried=plant.design.uncarried,
        plan_worked_out=plant.design.protection is None,
        log=tuple(entries),
        exposed_groups=_exposed_groups(plant, cuts),
        reach=plant.design.reach,
        longest_stretch_km=max(_known(lengths, (path.longest_km for path in working.values())), default=None),
        lowest_gsnr_db=min(_known(ratios, (path.lowest_gsnr_db for path in working.values())), default=None),
        working_stretches=dict(reversed(working.items())),
    )
    return replace(replay, ok=not findings and not any(replay.faults()))


def _known(*figures: Iterable[float | None]) -> Iterator[float]:
    return (figure for figure in chain(*figures) if figure is not None)


def _exposed_groups(plant: Plant, cuts: list[Cut]) -> dict[str, tuple[str, ...]]:
    """The groups that the design leaves unprotected, each with the lightpaths that its failure loses."""
    replayed = {cut.group: cut for cut in cuts}
    lost = {}
    for name in plant.design.unprotected_groups:
        if name in plant.groups:
            cut = (
                replayed.get(name) or _fail_in_turn(plant, (FailureSet(plant.groups[name]),), False).result()
            )
            lost[name] = tuple(outcome.id for outcome in cut.lightpaths if outcome.cause)
    return lost
