"""What the two end nodes of a failed span do: switch each lightpath to its arc, and later switch it back."""

from collections.abc import Iterable, Mapping
from functools import partial

import simpy

from simulator.engine.clock import Ticks
from simulator.engine.fabric import Blocked, Fabric
from simulator.engine.node import Inlet, OpticalNode, Patch
from simulator.protection.links import Link
from simulator.protection.monitor import Monitor
from simulator.protection.spare import SpareCapacity
from simulator.protection.state import SIDES, Alarm, Detour, Fault, Service, Start, Steps, end_node


class Switching:
    """Sets the cross-connects. `links` are each span's, in the order of the plan."""

    def __init__(
        self,
        env: simpy.Environment,
        links: Mapping[str, list[Link]],
        fabric: Fabric,
        spare: SpareCapacity,
        monitor: Monitor,
    ) -> None:
        self._env = env
        self._links = links
        self._fabric = fabric
        self._spare = spare
        self._monitor = monitor
        self.waiting: dict[Link, None] = {}  # first come, first served
        self._server: simpy.Process | None = None

    def protect(self, fault: Fault, side: int, alarm: Alarm) -> None:
        """One end's hold-off has run out. The first end to get here reserves for both."""
        fault.alarms[side] = alarm
        detours = []
        for link in self._links[fault.span.id]:
            service = self._monitor.services[link.lightpath]
            detour = service.detours.get(link)
            if detour is None and link not in service.refusals:
                detour = self._request(service, link)
            if detour is not None and not detour.closing and detour.starts[side] is None:
                detours.append(detour)
        self._start(detours, side, alarm)

    def retry(self) -> None:
        """Something was freed or mended: offer it to those that wait, with all else freed at this instant."""
        if self.waiting and not (self._server and self._server.is_alive):
            self._server = self._env.process(self._serve_waiting(self._env.timeout(0)))

    def _serve_waiting(self, turn: simpy.Event) -> Steps:
        yield turn
        for link in list(self.waiting):
            service = self._monitor.services[link.lightpath]
            if detour := self._request(service, link):
                for side, alarm in enumerate(self._monitor.faults[link.span.id].alarms):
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

    def _switch(self, detours: list[Detour], side: int) -> Steps:
        """Switching and tuning run side by side (section 3 of the paper)."""
        node = self._end(detours[0], side)
        converted = [detour for detour in detours if detour.link.converted[side]]
        direct = [detour for detour in detours if not detour.link.converted[side]]
        switched = self._phase("switched", node.latencies.switch, detours, side)
        tuned = self._phase("tuned", node.latencies.tuning, converted, side) if converted else switched
        yield switched
        self._connect(node, direct, side)
        yield tuned
        self._connect(node, converted, side)

    def _phase(self, name: str, duration: Ticks, detours: list[Detour], side: int) -> simpy.Event:
        done = self._env.timeout(duration)
        if self._monitor.keeps_log:
            self._env.process(self._note_when(done, name, detours, side))
        return done

    def _note_when(self, done: simpy.Event, event: str, detours: list[Detour], side: int) -> Steps:
        yield done
        self._note_each(event, detours, side)

    def _note_each(self, event: str, detours: Iterable[Detour], side: int) -> None:
        for detour in detours:
            if not detour.closing:
                link = detour.link
                self._monitor.note(event, end_node(link.span, side), link.span.id, link.lightpath.id)

    def _connect(self, node: OpticalNode, detours: list[Detour], side: int) -> None:
        now, connect = self._monitor.now, node.cross_connect.connect
        arrivals: dict[Ticks, list[Detour]] = {}
        for detour in detours:
            if not detour.closing:
                for inlet, patch in _patches(detour, side):
                    connect(inlet, patch)
                detour.ready[side] = now
                arrivals.setdefault(detour.arc.delay, []).append(detour)
        for delay, together in arrivals.items():
            # These are most of a replay's events, and a process would cost three for each.
            self._env.timeout(delay).callbacks.append(partial(self._arrive, together, 1 - side))

    def _arrive(self, detours: list[Detour], side: int, _: simpy.Event) -> None:
        """The time has come for the far end's signal to reach `side`; the trace tells whether it does."""
        now = self._monitor.now
        for detour in detours:
            if detour.closing:
                continue
            detour.arrived[side] = now
            if self._monitor.keeps_log and not any(map(detour.arc.crosses, self._fabric.dark_spans)):
                self._note_each("arrived", [detour], side)
            if detour.arrived[1 - side] is not None:
                self.check(self._monitor.services[detour.link.lightpath], detour.link, detour)

    def _give_up(self, detour: Detour) -> Steps:
        span = detour.link.span
        yield self._env.timeout(max(self._end(detour, side).latencies.detection for side in SIDES))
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

    def _switch_back(self, detours: list[Detour]) -> Steps:
        switch = max(self._end(detours[0], side).latencies.switch for side in SIDES)
        yield self._env.timeout(switch + self._fabric.latencies.spans[detours[0].link.span.id])
        for detour in detours:
            self._forget(detour)
        self.retry()

    def evict(self, detour: Detour) -> None:
        """The detour's converters have failed, and its arc is already given back."""
        if detour.closing:
            return
        service = self._monitor.services[detour.link.lightpath]
        self._monitor.darken(service, detour.link)
        if self._monitor.faults[detour.link.span.id].repaired:
            self.revert([detour])
        else:
            self._disconnect(detour)
            self._forget(detour)

    def _disconnect(self, detour: Detour) -> None:
        detour.closing = True
        for side in SIDES:
            if detour.ready[side] is not None:
                for inlet, _ in _patches(detour, side):
                    self._end(detour, side).cross_connect.disconnect(inlet)

    def _end(self, detour: Detour, side: int) -> OpticalNode:
        return self._fabric.node(end_node(detour.link.span, side))

    def _forget(self, detour: Detour) -> None:
        link = detour.link
        service, fault = self._monitor.services[link.lightpath], self._monitor.faults[link.span.id]
        self._spare.release(detour)
        del service.detours[link]
        self._monitor.note("released", None, link.span.id, link.lightpath.id, detour.arc.cycle.id)
        if not fault.repaired and any(fault.alarms):
            self.waiting[link] = None
        self.check(service, link)


def _patches(detour: Detour, side: int) -> tuple[tuple[Inlet, Patch], ...]:
    """The two settings of one end's cross-connect: from the lightpath onto the arc, and back off it."""
    link, cycle = detour.link, detour.arc.cycle
    lightpath, (port, onward, wavelength) = link.lightpath, detour.arc.port(side)
    position, toward_cut = (link.hop, 1) if side == link.side_of_entry() else (link.hop + 1, -1)
    spare, working = (wavelength, lightpath.wavelengths[link.hop]) if link.converted[side] else (None, None)
    return (
        ((lightpath, position, toward_cut), Patch(cycle, port, onward, spare)),
        ((cycle, port, -onward), Patch(lightpath, position, -toward_cut, working)),
    )
