"""Failures that overlap, from the plant at rest until it is at rest again, and what came of them."""

from collections.abc import Iterator

from simulator.engine.clock import Delays, Ticks, to_ms
from simulator.engine.model import Model
from simulator.engine.plant import Plant
from simulator.engine.state import SIDES, Detour, Service, Spell, end_node
from simulator.engine.trails import Trail
from simulator.results import Cut, End, LogEntry, Outage, Outcome


class Episode:
    """Two models in step. A cut with no position is at its span's `a` in one, and at its `b` in the other.

    Restoration waits for the end node that is ready last, so the worst position is always one of those two.
    """

    def __init__(self, plant: Plant, start: Ticks = 0, log: bool = False) -> None:
        self._plant = plant
        self._start = start
        self._position_matters = False
        self._failed_nodes: dict[str, None] = {}
        self.models = (Model(plant, log=log), Model(plant, log=log))
        self.run_until(start)

    def run_until(self, time: Ticks) -> None:
        for model in self.models:
            model.run_until(time)

    def settle(self) -> Ticks:
        for model in self.models:
            model.settle()
        return max(model.monitor.now for model in self.models)

    @property
    def at_rest(self) -> bool:
        return all(model.at_rest for model in self.models)

    def cut(self, span: str, km_from_a: float | None = None) -> None:
        ends = (0.0, self._plant.network.span_by_id[span].length_km)
        self._position_matters |= km_from_a is None
        for model, end_km in zip(self.models, ends, strict=True):
            model.cut(span, end_km if km_from_a is None else km_from_a)

    def fail_node(self, node: str) -> None:
        self._failed_nodes[node] = None
        for model in self.models:
            model.fail_node(node)

    def result(self) -> Cut:
        """Let everything run its course, and report each lightpath from the model that was worse for it."""
        self.settle()
        worst: dict[Trail, tuple[Service, Spell]] = {}
        peaks: dict[str, int] = {}
        for model in self.models:
            for lightpath, service in model.monitor.services.items():
                for spell in service.spells:
                    if not spell.is_reversion and (
                        lightpath not in worst or _severity(spell) > _severity(worst[lightpath][1])
                    ):
                        worst[lightpath] = service, spell
            for failure in model.monitor.failures.values():
                for node in (failure.span.a, failure.span.b):
                    peaks.setdefault(node, self._plant.held.get(node, 0))
            for node, pool in model.spare.pools.items():
                peaks[node] = max(peaks.get(node, 0), pool.peak)
        in_file_order = sorted(worst, key=lambda lightpath: lightpath.index)
        return Cut(
            spans=tuple(self.models[0].monitor.failures),
            lightpaths=tuple(_outcome(*worst[lightpath], self._plant.delays) for lightpath in in_file_order),
            converters_reached=peaks,
            converters_held=self._plant.held,
            nodes=tuple(self._failed_nodes),
            at_ms=to_ms(self._start),
        )

    def log(self, number: int) -> Iterator[LogEntry]:
        for model, position in zip(
            self.models, ("a", "b") if self._position_matters else (None,), strict=False
        ):
            for time, *details in model.monitor.log:
                yield LogEntry._make((number, position, to_ms(time), *details))


def _severity(spell: Spell) -> tuple[bool, bool, Ticks]:
    return spell.lost, spell.end is None, 0 if spell.end is None else spell.end - spell.start


def _outcome(service: Service, spell: Spell, delays: Delays) -> Outcome:
    link = spell.link
    entry, arc = (link.entry, link.arc) if link else (None, None)
    cause, obstacle = spell.blocked or (None, None)
    duration = None if spell.end is None or spell.lost else spell.end - spell.start
    return Outcome(
        id=service.lightpath.id,
        restored_ms=None if duration is None else to_ms(duration),
        cause=cause if duration is None else None,
        late=duration is not None and delays.is_late(duration),
        waited_for=None if duration is None else cause,
        span=link.span.id if link else None,
        km_from_a=spell.km_from_a,
        cycle=entry.cycle if entry else None,
        via=entry.via if entry else (),
        arc_km=arc.length_km if arc else None,
        ends=tuple(_ends(spell.detour, spell.start, delays)) if spell.detour else (),
        outages=tuple(map(_outage, service.spells)),
        obstacle=obstacle,
    )


def _ends(detour: Detour, origin: Ticks, delays: Delays) -> Iterator[End]:
    for side in SIDES:
        start, ready, arrived = detour.starts[side], detour.ready[side], detour.arrived[side]
        assert start is not None and ready is not None and arrived is not None
        node = end_node(detour.link.span, side)
        own, started = delays.nodes[node], start.at - origin
        yield End(
            node,
            to_ms(start.alarm.light_lost - origin),
            to_ms(start.alarm.detected - origin),
            to_ms(started),
            to_ms(started + own.switch),
            to_ms(started + own.tuning) if detour.link.converted[side] else None,
            to_ms(ready - origin),
            to_ms(arrived - origin),
            detour.taken[side],
        )


def _outage(spell: Spell) -> Outage:
    end_ms = None if spell.end is None else to_ms(spell.end)
    return Outage(to_ms(spell.start), end_ms, spell.ended_by, spell.blocked.cause if spell.blocked else None)
