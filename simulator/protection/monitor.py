"""Watches the lightpaths: traces one whenever something on it changes, and records when it is dark."""

from typing import TypeAlias

import simpy

from simulator.engine.clock import Ticks
from simulator.engine.fabric import SWITCHING, Blocked, Fabric
from simulator.engine.stretches import SignalPath
from simulator.engine.trails import Trail
from simulator.protection.links import Link
from simulator.protection.state import Detour, Fault, OutageRecord, Service
from simulator.results import Cause

Logged: TypeAlias = tuple[Ticks, str, str | None, str | None, str | None, str | None]

_NODE_CAUSES = (Cause.END_NODE_FAILED, Cause.TRANSIT_NODE_FAILED)


class Monitor:
    """Also keeps what has failed, and the event log."""

    def __init__(self, env: simpy.Environment, fabric: Fabric, keep_log: bool) -> None:
        self._env = env
        self._fabric = fabric
        self.services: dict[Trail, Service] = {}
        self.faults: dict[str, Fault] = {}  # the latest of each span, in the order of their first
        self.failed_nodes: dict[str, None] = {}
        self.keeps_log = keep_log
        self.log: list[Logged] = []

    @property
    def now(self) -> Ticks:
        """The simulated time."""
        return int(self._env.now)

    def note(
        self,
        event: str,
        node: str | None = None,
        span: str | None = None,
        lightpath: str | None = None,
        detail: str | None = None,
    ) -> None:
        """Log an event, if a log is kept."""
        if self.keeps_log:
            self.log.append((self.now, event, node, span, lightpath, detail))

    def service(self, lightpath: Trail) -> Service:
        """The record of a lightpath, which begins when a failure first touches it."""
        service = self.services.get(lightpath)
        if service is None:
            service = self.services[lightpath] = Service(lightpath)
        return service

    def darken(self, service: Service, link: Link | None, is_reversion: bool = False) -> OutageRecord:
        """Open an outage, unless one is open. A failure cuts a reversion's hit short and starts its own."""
        if service.dark is not None:
            if is_reversion or not service.dark.is_reversion:
                return service.dark
            service.dark.end, service.dark.ended_by = self.now, "reversion"
        service.dark = OutageRecord(self.now, link, self._position(link), is_reversion)
        service.outages.append(service.dark)
        return service.dark

    def check(self, service: Service, link: Link | None, arrived: Detour | None = None) -> None:
        """Trace a lightpath after a change at `link`, which is the arrival of light if `arrived` is given."""
        traced = self._trace(service)
        if not isinstance(traced, Blocked):
            service.blocked = None
            if service.dark is not None:
                self._lighten(service, service.dark, arrived, traced)
        elif traced is SWITCHING:
            service.blocked = None
            if service.dark is None:
                self.darken(service, link)
        else:
            self._block(service, link, traced)

    def _trace(self, service: Service) -> SignalPath | Blocked:
        lightpath = service.lightpath
        if not lightpath.nodes:
            return self._fabric.trace(lightpath)
        if self.failed_nodes:
            for node in (lightpath.nodes[0], lightpath.nodes[-1]):
                if node in self.failed_nodes:
                    return Blocked(Cause.END_NODE_FAILED, node)
            for node in self.failed_nodes:
                if node in lightpath.nodes:
                    return Blocked(Cause.TRANSIT_NODE_FAILED, node)
        for detour in service.detours.values():
            if detour.closing or None in detour.arrived:
                return next(iter(service.refusals.values()), SWITCHING)
        traced = self._fabric.trace(lightpath)
        return next(iter(service.refusals.values()), SWITCHING) if traced is SWITCHING else traced

    def _block(self, service: Service, link: Link | None, blocked: Blocked) -> None:
        outage = self.darken(service, link)
        if blocked != service.blocked:
            span = link.span.id if link else None
            detail = f"{blocked.cause}: {blocked.obstacle}" if blocked.obstacle else str(blocked.cause)
            self.note("blocked", None, span, service.lightpath.id, detail)
        service.blocked = blocked
        # An outage keeps its first cause, unless a failed node makes that beside the point.
        if outage.blocked is None or (
            blocked.cause in _NODE_CAUSES and outage.blocked.cause is not Cause.END_NODE_FAILED
        ):
            outage.blocked, outage.link, outage.km_from_a = blocked, link, self._position(link)

    def _lighten(
        self, service: Service, outage: OutageRecord, arrived: Detour | None, path: SignalPath
    ) -> None:
        outage.end, outage.path = self.now, path
        if outage.is_reversion:
            outage.ended_by = "reversion"
        elif arrived is None:
            outage.ended_by = "repair"
        else:
            outage.ended_by, outage.detour = "protection", arrived
            if outage.link is not arrived.link:
                outage.link, outage.km_from_a = arrived.link, self._position(arrived.link)
        service.dark = None
        self.note(
            "restored",
            None,
            outage.link.span.id if outage.link else None,
            service.lightpath.id,
            outage.ended_by,
        )

    def _position(self, link: Link | None) -> float | None:
        return self.faults[link.span.id].km_from_a if link else None
