"""What the two end nodes of a failed span do: switch each lightpath to its arc, and later switch it back."""

from collections.abc import Generator, Iterable
from functools import partial
from typing import Any, TypeAlias

import simpy

from simulator.engine.clock import Ticks
from simulator.engine.fabric import Bearing, Blocked, Fabric, Patch
from simulator.engine.monitor import Monitor
from simulator.engine.plant import Plant
from simulator.engine.state import SIDES, Alarm, Detour, Failure, Service, Start, end_node
from simulator.engine.trails import Trail
from simulator.protection.links import Link
from simulator.protection.spare import SpareCapacity

Process: TypeAlias = Generator[simpy.Event, Any, None]


class Switching:
    def __init__(
        self, env: simpy.Environment, plant: Plant, fabric: Fabric, spare: SpareCapacity, monitor: Monitor
    ) -> None:
        self._env = env
        self._plant = plant
        self._fabric = fabric
        self._spare = spare
        self._monitor = monitor
        self.waiting: dict[Link, None] = {}  # first come, first served
        self._retry_due = False

    def protect(self, failure: Failure, side: int, alarm: Alarm) -> None:
        """One end's hold-off has run out. The first end to get here reserves for both."""
        failure.alarms[side] = alarm
        detours = []
        for link in self._plant.links[failure.span.id]:
            service = self._monitor.services[link.lightpath]
            detour = service.detours.get(link)
            if detour is None and link not in service.refusals:
                detour = self._request(service, link)
            if detour is not None and not detour.closing and detour.starts[side] is None:
                detours.append(detour)
        self._start(detours, side, alarm)

    def retry(self) -> None:
        """Something was freed or mended: offer it to those that wait, with all else freed at this instant."""
        if self.waiting and not self._retry_due:
            self._retry_due = True
            self._env.timeout(0).callbacks.append(self._serve_waiting)

    def _serve_waiting(self, _: simpy.Event) -> None:
        self._retry_due = False
        for link in list(self.waiting):
            service = self._monitor.services[link.lightpath]
            if detour := self._request(service, link):
                for side, alarm in enumerate(self._monitor.failures[link.span.id].alarms):
                    if alarm is not None:
                        self._start([detour], side, alarm)
                self.check(service, link)

    def withdraw(self, link: Link) -> None:
        """The link's span is repaired, so it no longer asks for its arc."""
        self.waiting.pop(link, None)
        self._monitor.services[link.lightpath].refusals.pop(link, None)

    def check(self, service: Service, link: Link | None, arrived: Detour | None = None) -> None:
        """Trace a lightpath. One that is blocked gains nothing by wait-to-restore, so it reverts."""
        self._monitor.check(service, link, arrived)
        if service.blocked is not None:
            for detour in service.detours.values():
                if not detour.closing and detour.link.span.id not in self._fabric.dark_spans:
                    self._env.process(self._give_up(detour))

    def _request(self, service: Service, link: Link) -> Detour | None:
        granted = Blocked(link.refusal) if link.arc is None else self._spare.reserve(link, link.arc)
        if isinstance(granted, Blocked):
            if link.arc is not None:
                self.waiting[link] = None
            if service.refusals.get(link) != granted:
                service.refusals[link] = granted
                self.check(service, link)
            return None
        if service.refusals:
            self.withdraw(link)
        service.detours[link] = granted
        self._monitor.note("reserved", None, link.span.id, link.lightpath.id, granted.arc.cycle.id)
        return granted

    def _start(self, detours: list[Detour], side: int, alarm: Alarm) -> None:
        if detours:
            start = Start(alarm, self._monitor.now)
            for detour in detours:
                detour.starts[side] = start
            self._env.process(self._switch(detours, side))

    def _switch(self, detours: list[Detour], side: int) -> Process:
        """Switching and tuning run side by side (section 3 of the paper)."""
        delays = self._plant.delays.nodes[end_node(detours[0].link.span, side)]
        converted = [detour for detour in detours if detour.link.converted[side]]
        direct = [detour for detour in detours if not detour.link.converted[side]]
        switched = self._phase("switched", delays.switch, detours, side)
        tuned = self._phase("tuned", delays.tuning, converted, side) if converted else switched
        yield switched
        self._connect(direct, side)
        yield tuned
        self._connect(converted, side)

    def _phase(self, name: str, duration: Ticks, detours: list[Detour], side: int) -> simpy.Event:
        done = self._env.timeout(duration)
        if self._monitor.keeps_log:
            done.callbacks.append(lambda _: self._note_each(name, detours, side))
        return done

    def _note_each(self, event: str, detours: Iterable[Detour], side: int) -> None:
        for detour in detours:
            if not detour.closing:
                link = detour.link
                self._monitor.note(event, end_node(link.span, side), link.span.id, link.lightpath.id)

    def _connect(self, detours: list[Detour], side: int) -> None:
        now, connect = self._monitor.now, self._fabric.connect
        for detour in detours:
            if not detour.closing:
                for trail, bearing, patch in _patches(detour, side):
                    connect(trail, bearing, patch)
                detour.ready[side] = now
                self._env.timeout(detour.arc.delay).callbacks.append(partial(self._arrive, detour, 1 - side))

    def _arrive(self, detour: Detour, side: int, _: simpy.Event) -> None:
        """The time has come for the far end's signal to reach `side`; the trace tells whether it does."""
        if detour.closing:
            return
        detour.arrived[side] = self._monitor.now
        if self._monitor.keeps_log and not any(map(detour.arc.crosses, self._fabric.dark_spans)):
            self._note_each("arrived", [detour], side)
        if detour.arrived[1 - side] is not None:
            self.check(self._monitor.services[detour.link.lightpath], detour.link, detour)

    def _give_up(self, detour: Detour) -> Process:
        span = detour.link.span
        yield self._env.timeout(max(self._plant.delays.nodes[end].detection for end in (span.a, span.b)))
        if span.id not in self._fabric.dark_spans:
            self.revert([detour])

    def revert(self, detours: Iterable[Detour]) -> None:
        """Both ends switch detours of one span back together. The traffic is dark while they do."""
        leaving = [detour for detour in detours if not detour.closing]
        for detour in leaving:
            link = detour.link
            self._monitor.note("reverting", None, link.span.id, link.lightpath.id)
            self._monitor.darken(self._monitor.services[link.lightpath], link, is_reversion=True)
            self._disconnect(detour)
        if leaving:
            self._env.process(self._switch_back(leaving))

    def _switch_back(self, detours: list[Detour]) -> Process:
        span, delays = detours[0].link.span, self._plant.delays
        switch = max(delays.nodes[span.a].switch, delays.nodes[span.b].switch)
        yield self._env.timeout(switch + delays.spans[span.id])
        for detour in detours:
            self._forget(detour)
        self.retry()

    def evict(self, detour: Detour) -> None:
        """The detour's converters have failed, and its arc is already given back."""
        if detour.closing:
            return
        service = self._monitor.services[detour.link.lightpath]
        self._monitor.darken(service, detour.link)
        if self._monitor.failures[detour.link.span.id].repaired:
            self.revert([detour])
        else:
            self._disconnect(detour)
            self._forget(detour)

    def _disconnect(self, detour: Detour) -> None:
        detour.closing = True
        for side in SIDES:
            if detour.ready[side] is not None:
                for trail, bearing, _ in _patches(detour, side):
                    self._fabric.disconnect(trail, bearing)

    def _forget(self, detour: Detour) -> None:
        link = detour.link
        service, failure = self._monitor.services[link.lightpath], self._monitor.failures[link.span.id]
        self._spare.release(detour)
        del service.detours[link]
        self._monitor.note("released", None, link.span.id, link.lightpath.id, detour.arc.cycle.id)
        if not failure.repaired and any(failure.alarms):
            self.waiting[link] = None
        self.check(service, link)


def _patches(detour: Detour, side: int) -> tuple[tuple[Trail, Bearing, Patch], ...]:
    """The two settings of one end's cross-connect: from the lightpath onto the arc, and back off it."""
    link, cycle = detour.link, detour.arc.cycle
    lightpath, port = link.lightpath, detour.arc.ports[side]
    is_first = lightpath.nodes[link.hop] == end_node(link.span, side)
    position, toward_cut = (link.hop, 1) if is_first else (link.hop + 1, -1)
    spare, working = (
        (port.wavelength, lightpath.wavelengths[link.hop]) if link.converted[side] else (None, None)
    )
    return (
        (lightpath, (position, toward_cut), Patch(cycle, port.position, port.heading, spare)),
        (cycle, (port.position, -port.heading), Patch(lightpath, position, -toward_cut, working)),
    )
