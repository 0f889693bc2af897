"""The one SimPy model behind single cuts, dual cuts, scenarios and availability.

It starts as the plant at rest and keeps state only for what a failure touches, so a new one costs nothing.
Events at the same instant run in the order in which they were scheduled, after whatever is done from outside.
"""

from contextlib import suppress

import simpy

from design.model.network import Span
from simulator.engine.clock import Ticks
from simulator.engine.fabric import Fabric
from simulator.engine.holdings import Holdings
from simulator.playback.plant import Plant
from simulator.protection.monitor import Monitor
from simulator.protection.spare import SpareCapacity
from simulator.protection.state import SIDES, Alarm, Fault, Steps, end_node
from simulator.protection.switching import Switching


class Simulation:
    """Takes failures and repairs from outside. `holdings` replaces the plant's own, to try other pools."""

    def __init__(self, plant: Plant, *, holdings: Holdings | None = None, log: bool = False) -> None:
        holdings = holdings or plant.holdings
        self.plant = plant
        self.env = simpy.Environment()
        self.fabric = Fabric(self.env, holdings, plant.latencies, plant.limit)
        self.monitor = Monitor(self.env, self.fabric, log)
        self.spare = SpareCapacity(plant.conversion, self.fabric)
        self.switching = Switching(self.env, plant.links, self.fabric, self.spare, self.monitor)
        self.cut_spans: set[str] = set()
        self.failed_converters: dict[str, int] = {}
        self._pool_sizes = holdings.sizes

    def run_until(self, time: Ticks) -> None:
        """Run up to `time`, leaving the events of that instant for after whatever is done next."""
        if time > self.env.now:
            self.env.run(until=time)

    def settle(self) -> None:
        """Run until nothing more happens."""
        self.env.run()

    @property
    def at_rest(self) -> bool:
        """Whether everything is mended and every lightpath is back on its working route."""
        busy = any(service.detours for service in self.monitor.services.values())
        return not (busy or self.fabric.dark_spans or self.monitor.failed_nodes or self.failed_converters)

    def cut(self, name: str, km_from_a: float) -> None:
        """Cut a span, unless it is cut already."""
        if name not in self.cut_spans:
            self.monitor.note("cut", span=name, detail=f"{km_from_a:g} km from a")
            self.cut_spans.add(name)
            self._fail(self.plant.network.span_by_id[name], km_from_a)

    def repair(self, name: str) -> None:
        """Repair a span, if it is cut."""
        if name in self.cut_spans:
            self.monitor.note("repair", span=name)
            self.cut_spans.remove(name)
            self._mend(self.plant.network.span_by_id[name])

    def fail_node(self, node: str) -> None:
        """Its neighbours see their spans to it go dark, and cannot tell that from a cut."""
        self.monitor.note("node failed", node)
        self.monitor.failed_nodes[node] = None
        spans = [self.plant.network.span_by_id[name] for name in self.plant.spans_at[node]]
        for span in spans:
            self._fail(span, 0.0 if span.a == node else span.length_km)
        for span in spans:
            for link in self.plant.links[span.id]:
                self.switching.check(self.monitor.services[link.lightpath], link)

    def repair_node(self, node: str) -> None:
        """It starts afresh, and detects those of its spans that are still down."""
        self.monitor.note("node repaired", node)
        del self.monitor.failed_nodes[node]
        for name in self.plant.spans_at[node]:
            fault = self.monitor.faults[name]
            self._mend(fault.span)
            if not fault.repaired:
                self._begin(fault, self._detect(fault, int(fault.span.b == node), 0))

    def set_failed_converters(self, node: str, count: int) -> None:
        """Idle converters fail first, then the most recently taken, then those held at all times."""
        change = count - self.failed_converters.pop(node, 0)
        self.monitor.note(
            "converters failed" if change > 0 else "converters repaired", node, detail=str(abs(change))
        )
        if count:
            self.failed_converters[node] = count
        served = self.fabric.holdings.served(node)
        evicted = self.spare.resize(node, self._pool_sizes[node] - count)
        for detour in reversed(evicted):
            self.switching.evict(detour)
        first, last = sorted((served, self.fabric.holdings.served(node)))
        for trail in self.fabric.holdings.holders[node][first:last]:
            if not trail.is_ring:
                self.switching.check(self.monitor.service(trail), None)
        for detour in list(self.spare.detours):
            self.switching.check(self.monitor.services[detour.link.lightpath], detour.link)
        self.switching.retry()

    def _fail(self, span: Span, km_from_a: float) -> None:
        current = self.monitor.faults.get(span.id)
        if current is not None:
            if not current.repaired:
                return
            current.interrupt()
        fault = self.monitor.faults[span.id] = Fault(span, km_from_a, [None, None])
        self.fabric.dark_spans[span.id] = None
        for link in self.plant.links[span.id]:
            service = self.monitor.service(link.lightpath)
            detour = service.detours.get(link)
            if detour is None or detour.closing:
                self.monitor.darken(service, link)
        self._check_arcs_over(span.id)
        to_a = self.plant.latencies.over(km_from_a)
        for side, travel in zip(SIDES, (to_a, self.plant.latencies.spans[span.id] - to_a), strict=True):
            self._begin(fault, self._detect(fault, side, travel))

    def _begin(self, fault: Fault, steps: Steps) -> None:
        """Start a process that simply ends when the span's next repair, or failure, interrupts it."""

        def until_interrupted() -> Steps:
            with suppress(simpy.Interrupt):
                yield from steps

        fault.processes.append(self.env.process(until_interrupted()))

    def _check_arcs_over(self, span: str) -> None:
        for detour in list(self.spare.detours):
            if detour.arc.crosses(span):
                self.switching.check(self.monitor.services[detour.link.lightpath], detour.link)

    def _detect(self, fault: Fault, side: int, travel: Ticks) -> Steps:
        """One end node, from the failure until it acts. A node that is itself down does nothing."""
        node = end_node(fault.span, side)
        latencies = self.plant.latencies.nodes[node]
        times = []
        for event, duration in (
            ("light lost", travel),
            ("detected", latencies.detection),
            ("hold-off over", latencies.hold_off),
        ):
            yield self.env.timeout(duration)
            if node in self.monitor.failed_nodes:
                return
            times.append(self.monitor.now)
            self.monitor.note(event, node, fault.span.id)
        self.switching.protect(fault, side, Alarm(times[0], times[1]))

    def _mend(self, span: Span) -> None:
        failed_nodes = self.monitor.failed_nodes
        if span.id in self.cut_spans or span.a in failed_nodes or span.b in failed_nodes:
            return
        fault = self.monitor.faults[span.id]
        fault.repaired = True
        fault.interrupt()
        for link in self.plant.links[span.id]:
            self.switching.withdraw(link)
        self._begin(fault, self._recover(fault))

    def _recover(self, fault: Fault) -> Steps:
        """Light crosses a repaired span, and its ends wait to restore and then revert."""
        span, latencies = fault.span, self.plant.latencies
        yield self.env.timeout(latencies.spans[span.id])
        self.monitor.note("light back", span=span.id)
        del self.fabric.dark_spans[span.id]
        self._check_arcs_over(span.id)
        detours = []
        for link in self.plant.links[span.id]:
            service = self.monitor.services[link.lightpath]
            self.switching.check(service, link)
            if link in service.detours:
                detours.append(service.detours[link])
        # Where only one end began to switch, the arc will never carry the traffic.
        self.switching.revert(detour for detour in detours if None in detour.starts)
        self.switching.retry()
        if detours:
            yield self.env.timeout(max(latencies.nodes[end].wait_to_restore for end in (span.a, span.b)))
            if not all(detour.closing for detour in detours):
                self.monitor.note("wait-to-restore over", span=span.id)
                self.switching.revert(detours)
