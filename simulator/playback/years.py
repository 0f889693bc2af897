"""Random years of cuts and repairs, played through the simulation.

Most cuts are alone: the last has been repaired and has reverted, and the next is far off. Those of one span
or group all go the same way, so they are only counted here, and `lone_cuts` plays each once for all of them.
"""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from simulator.engine.clock import Ticks, ticks, to_ms
from simulator.playback.collector import collector_paused
from simulator.playback.plant import FailureSet, Plant
from simulator.playback.simulation import Simulation
from simulator.results.availability import MINUTES_PER_YEAR

MS_PER_YEAR = MINUTES_PER_YEAR * 60_000


class FailureRates(NamedTuple):
    """A span, or a risk group, is up and then down for times that are exponential."""

    cuts_per_km_ms: float
    repair_ms: float
    group_cuts_per_ms: float = 0.0

    def of(self, plant: Plant) -> list[tuple[FailureSet, float]]:
        """Each span and each group that can fail, with its failures per ms."""
        spans = plant.network.span_by_id
        rates = (
            (
                each,
                self.cuts_per_km_ms * spans[each.spans[0]].length_km
                if each.group is None
                else self.group_cuts_per_ms,
            )
            for each in plant.failure_sets
        )
        return [(each, rate) for each, rate in rates if rate > 0]

    def share_down(self, rate: float) -> float:
        """The share of the time for which something that fails at this rate is down."""
        load = rate * self.repair_ms
        return load / (1 + load)


class SpanFailure(NamedTuple):
    """One cut and its repair: of a span, or of all the spans of a risk `group`."""

    cut_ms: float
    repair_ms: float
    spans: tuple[str, ...]
    group: str | None = None


@dataclass(slots=True)
class Sums:
    """How many independent amounts there were, their sum, and the sum of their squares."""

    count: int = 0
    total: float = 0.0
    squares: float = 0.0

    def add(self, amount: float) -> None:
        """Count one more amount."""
        self.count += 1
        self.total += amount
        self.squares += amount * amount

    def merge(self, other: "Sums") -> None:
        """Count all of another's amounts."""
        self.count += other.count
        self.total += other.total
        self.squares += other.squares

    def mapped(self, offset: float, slope: float) -> "Sums":
        """The sums of `offset + slope * amount`."""
        squares = offset**2 * self.count + 2 * offset * slope * self.total + slope**2 * self.squares
        return Sums(self.count, offset * self.count + slope * self.total, squares)


@dataclass
class Tally:
    """Downtime in ms per episode, by lightpath index and for all together, and the lengths of lone cuts."""

    downtime: dict[int, Sums] = field(default_factory=dict)
    long_outages: dict[int, int] = field(default_factory=dict)
    together: Sums = field(default_factory=Sums)
    lone: dict[tuple[str, ...], Sums] = field(default_factory=dict)
    cuts: int = 0
    group_cuts: int = 0
    double_failures: int = 0

    def record(self, lightpath: int, downtime: Sums, long_outages: int) -> None:
        """Add to one lightpath's account."""
        self.downtime.setdefault(lightpath, Sums()).merge(downtime)
        self.long_outages[lightpath] = self.long_outages.get(lightpath, 0) + long_outages

    def merge(self, other: "Tally") -> None:
        """Add another batch of years."""
        for lightpath, downtime in other.downtime.items():
            self.record(lightpath, downtime, other.long_outages[lightpath])
        for spans, lengths in other.lone.items():
            self.lone.setdefault(spans, Sums()).merge(lengths)
        self.together.merge(other.together)
        self.cuts += other.cuts
        self.group_cuts += other.group_cuts
        self.double_failures += other.double_failures


def switching_bound_ms(plant: Plant) -> float:
    """More than it can take to switch to an arc, or back."""
    latencies = plant.latencies
    nodes = (own.detection + own.hold_off + own.switch + own.tuning for own in latencies.nodes.values())
    return to_ms(2 * (max(nodes, default=0) + sum(latencies.spans.values()))) + 1


def simulate_years(plant: Plant, rates: FailureRates, seed: int, years: Sequence[int]) -> Tally:
    """Play one batch of years, whose draws depend only on the seed and its first year."""
    length_ms = len(years) * MS_PER_YEAR
    drawn = draw_failures(plant, rates, random.Random(f"{seed}/{years[0]}"), length_ms)
    failures = sorted(drawn, key=lambda failure: failure.cut_ms)
    switching_ms = switching_bound_ms(plant)
    longest_wait = max((own.wait_to_restore for own in plant.latencies.nodes.values()), default=0)
    calm_ms = to_ms(longest_wait) + switching_ms
    tally = Tally(group_cuts=sum(each.group is not None and each.cut_ms >= 0 for each in failures))
    for episode in _episodes(failures, calm_ms):
        cut_ms, repair_ms, spans, _ = episode[0]
        if len(episode) == 1 and 0 <= cut_ms < repair_ms - switching_ms and repair_ms + calm_ms < length_ms:
            tally.lone.setdefault(spans, Sums()).add(repair_ms - cut_ms)
            tally.cuts += 1
        else:
            play_episode(plant, episode, length_ms, tally)
    return tally


def draw_failures(
    plant: Plant, rates: FailureRates, draw: random.Random, length_ms: float
) -> Iterator[SpanFailure]:
    """Time starts in the steady state, so a span may be down already and a short run is not flattered."""
    for failing, rate in rates.of(plant):
        time = 0.0
        if draw.random() < rates.share_down(rate):
            time = draw.expovariate(1 / rates.repair_ms)
            yield SpanFailure(-draw.expovariate(1 / rates.repair_ms), time, *failing)
        while (cut_ms := time + draw.expovariate(rate)) < length_ms:
            time = cut_ms + draw.expovariate(1 / rates.repair_ms)
            yield SpanFailure(cut_ms, time, *failing)


def _episodes(failures: list[SpanFailure], calm_ms: float) -> Iterator[list[SpanFailure]]:
    episode: list[SpanFailure] = []
    last_repair_ms = -float("inf")
    for each in failures:
        if episode and each.cut_ms > last_repair_ms + calm_ms:
            yield episode
            episode = []
        episode.append(each)
        last_repair_ms = max(last_repair_ms, each.repair_ms)
    if episode:
        yield episode


@collector_paused()
def play_episode(plant: Plant, episode: list[SpanFailure], length_ms: float, tally: Tally) -> None:
    """Only the downtime between 0 and `length_ms` counts."""
    simulation, origin_ms = Simulation(plant), episode[0].cut_ms
    steps = [
        (time, spans, is_cut)
        for cut_ms, repair_ms, spans, _ in episode
        for time, is_cut in ((cut_ms, True), (repair_ms, False))
    ]
    down: Counter[str] = Counter()  # a span may be cut on its own and with a group at once
    for time, spans, is_cut in sorted(steps, key=lambda step: step[0]):
        simulation.run_until(ticks(time - origin_ms))
        if is_cut:
            tally.cuts += time >= 0
            tally.double_failures += time >= 0 and bool(simulation.cut_spans)
            _cut_typically(simulation, spans)
        for span in spans:
            down[span] += 1 if is_cut else -1
            if not down[span]:
                simulation.repair(span)
    simulation.settle()
    first, last = ticks(max(0.0, -origin_ms)), ticks(length_ms - origin_ms)
    together = 0.0
    for lightpath, service in simulation.monitor.services.items():
        if service.dark is None:  # one that stays dark was dark before, and is counted apart
            lengths = [min(outage.end or 0, last) - max(outage.start, first) for outage in service.outages]
            counted = [
                (length, outage)
                for length, outage in zip(lengths, service.outages, strict=True)
                if length > 0
            ]
            down_ms = to_ms(sum(length for length, _ in counted))
            long_outages = sum(outage.blocked is not None for _, outage in counted)
            tally.record(lightpath.index, Sums(1, down_ms, down_ms**2), long_outages)
            together += down_ms
    tally.together.add(together)


@collector_paused()
def lone_cuts(plant: Plant, spans: tuple[str, ...], lengths: Sums, tally: Tally) -> None:
    """Add the downtime of these spans' lone cuts: the switching hits, and the whole repair for what is lost."""
    simulation = Simulation(plant)
    _cut_typically(simulation, spans)
    simulation.settle()
    repair: Ticks = simulation.monitor.now
    waits = {service.lightpath: service.dark is not None for service in simulation.monitor.services.values()}
    for span in spans:
        simulation.repair(span)
    simulation.settle()
    all_fixed_ms, all_waiting = 0.0, 0
    for lightpath, service in simulation.monitor.services.items():
        if service.dark is None:
            down = sum((outage.end or 0) - outage.start for outage in service.outages)
            fixed_ms = to_ms(down - repair * waits[lightpath])
            tally.record(
                lightpath.index, lengths.mapped(fixed_ms, waits[lightpath]), lengths.count * waits[lightpath]
            )
            all_fixed_ms += fixed_ms
            all_waiting += waits[lightpath]
    tally.together.merge(lengths.mapped(all_fixed_ms, all_waiting))


def _cut_typically(simulation: Simulation, spans: tuple[str, ...]) -> None:
    # The farther end sets the time, and is on average three quarters of the span away.
    for span in spans:
        simulation.cut(span, simulation.plant.network.span_by_id[span].length_km / 4)
