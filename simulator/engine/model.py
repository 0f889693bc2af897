"""The one SimPy model behind single cuts, dual cuts, scenarios and availability.

It starts as the plant at rest and keeps state only for what a failure touches, so a new one costs nothing.
Events at the same instant run in the order in which they were scheduled, after whatever is done from outside.
"""

import simpy

from design.model.network import Span
from simulator.engine.clock import Ticks
from simulator.engine.fabric import Fabric
from simulator.engine.monitor import Monitor
from simulator.engine.plant import Plant
from simulator.engine.pools import Pools
from simulator.engine.state import SIDES, Alarm, Failure, end_node
from simulator.protection.spare import SpareCapacity
from simulator.protection.switching import Process, Switching


class Model:
    def __init__(self, plant: Plant, *, pools: Pools | None = None, log: bool = False) -> None:
        pools = pools or plant.pools
        self.plant = plant
        self.env = simpy.Environment()
        self.fabric = Fabric(pools.starved)
        self.monitor = Monitor(self.env, self.fabric, log)
        self.spare = SpareCapacity(self.env, plant.design.architecture.access, pools, self.fabric)
        self.switching = Switching(self.env, plant, self.fabric, self.spare, self.monitor)
        self.cut_spans: set[str] = set()
        self.failed_converters: dict[str, int] = {}
        self._pool_sizes = pools.sizes

    def run_until(self, time: Ticks) -> None:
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
        if name not in self.cut_spans:
            self.monitor.note("cut", span=name, detail=f"{km_from_a:g} km from a")
            self.cut_spans.add(name)
            self._fail(self.plant.network.span_by_id[name], km_from_a)

    def repair(self, name: str) -> None:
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
        self.monitor.note("node repaired", node)
        del self.monitor.failed_nodes[node]
        for name in self.plant.spans_at[node]:
            failure = self.monitor.failures[name]
            self._mend(failure.span)
            if not failure.repaired:
                self.env.process(self._detect(failure, int(failure.span.b == node), 0))

    def set_failed_converters(self, node: str, count: int) -> None:
        """Idle converters fail first, then the most recently taken, then those held at all times."""
        change = count - self.failed_converters.pop(node, 0)
        self.monitor.note(
            "converters failed" if change > 0 else "converters repaired", node, detail=str(abs(change))
        )
        if count:
            self.failed_converters[node] = count
        served = self.spare.installed.served(node)
        evicted = self.spare.resize(node, self._pool_sizes[node] - count)
        for detour in reversed(evicted):
            self.switching.evict(detour)
        first, last = sorted((served, self.spare.installed.served(node)))
        for trail in self.spare.installed.holders[node][first:last]:
            if not trail.is_ring:
                self.switching.check(self.monitor.service(trail), None)
        for detour in list(self.spare.detours):
            self.switching.check(self.monitor.services[detour.link.lightpath], detour.link)
        self.switching.retry()

    def _fail(self, span: Span, km_from_a: float) -> None:
        current = self.monitor.failures.get(span.id)
        if current is not None and not current.repaired:
            return
        failure = self.monitor.failures[span.id] = Failure(span, km_from_a, [None, None])
        self.fabric.dark_spans[span.id] = None
        for link in self.plant.links[span.id]:
            service = self.monitor.service(link.lightpath)
            detour = service.detours.get(link)
            if detour is None or detour.closing:
                self.monitor.darken(service, link)
        self._check_arcs_over(span.id)
        to_a = self.plant.delays.over(km_from_a)
        for side, travel in zip(SIDES, (to_a, self.plant.delays.spans[span.id] - to_a), strict=True):
            self.env.process(self._detect(failure, side, travel))

    def _check_arcs_over(self, span: str) -> None:
        for detour in list(self.spare.detours):
            if detour.arc.crosses(span):
                self.switching.check(self.monitor.services[detour.link.lightpath], detour.link)

    def _detect(self, failure: Failure, side: int, travel: Ticks) -> Process:
        """One end node, from the failure until it acts. It drops the matter if the span is repaired first."""
        node = end_node(failure.span, side)
        delays = self.plant.delays.nodes[node]
        times = []
        for event, duration in (
            ("light lost", travel),
            ("detected", delays.detection),
            ("hold-off over", delays.hold_off),
        ):
            yield self.env.timeout(duration)
            if failure.repaired or node in self.monitor.failed_nodes:
                return
            times.append(self.monitor.now)
            self.monitor.note(event, node, failure.span.id)
        self.switching.protect(failure, side, Alarm(times[0], times[1]))

    def _mend(self, span: Span) -> None:
        failed_nodes = self.monitor.failed_nodes
        if span.id in self.cut_spans or span.a in failed_nodes or span.b in failed_nodes:
            return
        failure = self.monitor.failures[span.id]
        failure.repaired = True
        for link in self.plant.links[span.id]:
            self.switching.withdraw(link)
        self.env.process(self._recover(failure))

    def _recover(self, failure: Failure) -> Process:
        """Light crosses a repaired span, and its ends wait to restore and revert, unless it fails again."""
        span, delays = failure.span, self.plant.delays
        yield self.env.timeout(delays.spans[span.id])
        if self.monitor.failures[span.id] is not failure:
            return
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
            yield self.env.timeout(max(delays.nodes[end].wait_to_restore for end in (span.a, span.b)))
            if self.monitor.failures[span.id] is failure and not all(detour.closing for detour in detours):
                self.monitor.note("wait-to-restore over", span=span.id)
                self.switching.revert(detours)
