"""Random years of cuts and repairs, played through the model.

Most cuts are alone: the last has been repaired and has reverted, and the next is far off. Those of one span
all go the same way, so they are only counted here, and `lone_cuts` plays each span once for all of them.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from simulator.engine.clock import Ticks, ticks, to_ms
from simulator.engine.collector import collector_paused
from simulator.engine.model import Model
from simulator.engine.plant import Plant
from simulator.results.availability import MINUTES_PER_YEAR

MS_PER_YEAR = MINUTES_PER_YEAR * 60_000


class Risk(NamedTuple):
    """A span is up, then down, for times that are exponential with these means."""

    cuts_per_km_ms: float
    repair_ms: float

    def share_down(self, length_km: float) -> float:
        load = self.cuts_per_km_ms * length_km * self.repair_ms
        return load / (1 + load)


class Damage(NamedTuple):
    cut_ms: float
    repair_ms: float
    span: str


@dataclass(slots=True)
class Sums:
    """How many independent amounts there were, their sum, and the sum of their squares."""

    count: int = 0
    total: float = 0.0
    squares: float = 0.0

    def add(self, amount: float) -> None:
        self.count += 1
        self.total += amount
        self.squares += amount * amount

    def merge(self, other: "Sums") -> None:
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
    lone: dict[str, Sums] = field(default_factory=dict)
    cuts: int = 0
    double_failures: int = 0

    def record(self, lightpath: int, downtime: Sums, long_outages: int) -> None:
        self.downtime.setdefault(lightpath, Sums()).merge(downtime)
        self.long_outages[lightpath] = self.long_outages.get(lightpath, 0) + long_outages

    def merge(self, other: "Tally") -> None:
        for lightpath, downtime in other.downtime.items():
            self.record(lightpath, downtime, other.long_outages[lightpath])
        for span, lengths in other.lone.items():
            self.lone.setdefault(span, Sums()).merge(lengths)
        self.together.merge(other.together)
        self.cuts += other.cuts
        self.double_failures += other.double_failures


def switching_bound_ms(plant: Plant) -> float:
    """More than it can take to switch to an arc, or back."""
    delays = plant.delays
    nodes = (own.detection + own.hold_off + own.switch + own.tuning for own in delays.nodes.values())
    return to_ms(2 * (max(nodes, default=0) + sum(delays.spans.values()))) + 1


def simulate_years(plant: Plant, risk: Risk, seed: int, years: Sequence[int]) -> Tally:
    length_ms = len(years) * MS_PER_YEAR
    damage = sorted(draw_damage(plant, risk, random.Random(f"{seed}/{years[0]}"), length_ms))
    switching_ms = switching_bound_ms(plant)
    longest_wait = max((own.wait_to_restore for own in plant.delays.nodes.values()), default=0)
    calm_ms = to_ms(longest_wait) + switching_ms
    tally = Tally()
    for episode in _episodes(damage, calm_ms):
        cut_ms, repair_ms, span = episode[0]
        if len(episode) == 1 and 0 <= cut_ms < repair_ms - switching_ms and repair_ms + calm_ms < length_ms:
            tally.lone.setdefault(span, Sums()).add(repair_ms - cut_ms)
            tally.cuts += 1
        else:
            play_episode(plant, episode, length_ms, tally)
    return tally


def draw_damage(plant: Plant, risk: Risk, draw: random.Random, length_ms: float) -> Iterator[Damage]:
    """Time starts in the steady state, so a span may be down already and a short run is not flattered."""
    for span in plant.network.spans:
        rate = risk.cuts_per_km_ms * span.length_km
        if rate <= 0:
            continue
        time = 0.0
        if draw.random() < risk.share_down(span.length_km):
            time = draw.expovariate(1 / risk.repair_ms)
            yield Damage(-draw.expovariate(1 / risk.repair_ms), time, span.id)
        while (cut_ms := time + draw.expovariate(rate)) < length_ms:
            time = cut_ms + draw.expovariate(1 / risk.repair_ms)
            yield Damage(cut_ms, time, span.id)


def _episodes(damage: list[Damage], calm_ms: float) -> Iterator[list[Damage]]:
    episode: list[Damage] = []
    last_repair_ms = -float("inf")
    for each in damage:
        if episode and each.cut_ms > last_repair_ms + calm_ms:
            yield episode
            episode = []
        episode.append(each)
        last_repair_ms = max(last_repair_ms, each.repair_ms)
    if episode:
        yield episode


@collector_paused()
def play_episode(plant: Plant, episode: list[Damage], length_ms: float, tally: Tally) -> None:
    """Only the downtime between 0 and `length_ms` counts."""
    model, origin_ms = Model(plant), episode[0].cut_ms
    steps = [
        (time, span, is_cut)
        for cut_ms, repair_ms, span in episode
        for time, is_cut in ((cut_ms, True), (repair_ms, False))
    ]
    for time, span, is_cut in sorted(steps, key=lambda step: step[0]):
        model.run_until(ticks(time - origin_ms))
        if is_cut:
            tally.cuts += time >= 0
            tally.double_failures += time >= 0 and bool(model.cut_spans)
            _cut_typically(model, span)
        else:
            model.repair(span)
    model.settle()
    first, last = ticks(max(0.0, -origin_ms)), ticks(length_ms - origin_ms)
    together = 0.0
    for lightpath, service in model.monitor.services.items():
        if service.dark is None:  # one that stays dark was dark before, and is counted apart
            lengths = [min(spell.end or 0, last) - max(spell.start, first) for spell in service.spells]
            counted = [
                (length, spell) for length, spell in zip(lengths, service.spells, strict=True) if length > 0
            ]
            down_ms = to_ms(sum(length for length, _ in counted))
            long_outages = sum(spell.blocked is not None for _, spell in counted)
            tally.record(lightpath.index, Sums(1, down_ms, down_ms**2), long_outages)
            together += down_ms
    tally.together.add(together)


@collector_paused()
def lone_cuts(plant: Plant, span: str, lengths: Sums, tally: Tally) -> None:
    """Add the downtime of a span's lone cuts: the switching hits, and the whole repair for what is lost."""
    model = Model(plant)
    _cut_typically(model, span)
    model.settle()
    repair: Ticks = model.monitor.now
    waits = {service.lightpath: service.dark is not None for service in model.monitor.services.values()}
    model.repair(span)
    model.settle()
    all_fixed_ms, all_waiting = 0.0, 0
    for lightpath, service in model.monitor.services.items():
        if service.dark is None:
            down = sum((spell.end or 0) - spell.start for spell in service.spells)
            fixed_ms = to_ms(down - repair * waits[lightpath])
            tally.record(
                lightpath.index, lengths.mapped(fixed_ms, waits[lightpath]), lengths.count * waits[lightpath]
            )
            all_fixed_ms += fixed_ms
            all_waiting += waits[lightpath]
    tally.together.merge(lengths.mapped(all_fixed_ms, all_waiting))


def _cut_typically(model: Model, span: str) -> None:
    # The farther end sets the time, and is on average three quarters of the span away.
    model.cut(span, model.plant.network.span_by_id[span].length_km / 4)
