"""Watches the lightpaths: traces one whenever something on it changes, and records when it is dark."""

from typing import TypeAlias

import simpy

from simulator.engine.clock import Ticks
from simulator.engine.fabric import SWITCHING, Blocked, Fabric
from simulator.engine.state import Detour, Failure, Service, Spell
from simulator.engine.trails import Trail
from simulator.protection.links import Link
from simulator.results import Cause

Logged: TypeAlias = tuple[Ticks, str, str | None, str | None, str | None, str | None]

_NODE_CAUSES = (Cause.END_NODE_FAILED, Cause.TRANSIT_NODE_FAILED)


class Monitor:
    def __init__(self, env: simpy.Environment, fabric: Fabric, keep_log: bool) -> None:
        self._env = env
        self._fabric = fabric
        self.services: dict[Trail, Service] = {}
        self.failures: dict[str, Failure] = {}  # the latest of each span, in the order of their first
        self.failed_nodes: dict[str, None] = {}
        self.keeps_log = keep_log
        self.log: list[Logged] = []

    @property
    def now(self) -> Ticks:
        return int(self._env.now)

    def note(
        self,
        event: str,
        node: str | None = None,
        span: str | None = None,
        lightpath: str | None = None,
        detail: str | None = None,
    ) -> None:
        if self.keeps_log:
            self.log.append((self.now, event, node, span, lightpath, detail))

    def service(self, lightpath: Trail) -> Service:
        service = self.services.get(lightpath)
        if service is None:
            service = self.services[lightpath] = Service(lightpath)
        return service

    def darken(self, service: Service, link: Link | None, is_reversion: bool = False) -> Spell:
        """Open a spell, unless one is open. A failure cuts a reversion's hit short and starts its own."""
        if service.dark is not None:
            if is_reversion or not service.dark.is_reversion:
                return service.dark
            service.dark.end, service.dark.ended_by = self.now, "reversion"
        service.dark = Spell(self.now, link, self._position(link), is_reversion)
        service.spells.append(service.dark)
        return service.dark

    def check(self, service: Service, link: Link | None, arrived: Detour | None = None) -> None:
        """Trace a lightpath after a change at `link`, which is the arrival of light if `arrived` is given."""
        blocked = self._obstacle(service)
        if blocked is None:
            service.blocked = None
            if service.dark is not None:
                self._lighten(service, service.dark, arrived)
        elif blocked is SWITCHING:
            service.blocked = None
            if service.dark is None:
                self.darken(service, link)
        else:
            self._block(service, link, blocked)

    def _obstacle(self, service: Service) -> Blocked | None:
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
        blocked = self._fabric.trace(lightpath)
        return next(iter(service.refusals.values()), SWITCHING) if blocked is SWITCHING else blocked

    def _block(self, service: Service, link: Link | None, blocked: Blocked) -> None:
        spell = self.darken(service, link)
        if blocked != service.blocked:
            span = link.span.id if link else None
            detail = f"{blocked.cause}: {blocked.obstacle}" if blocked.obstacle else str(blocked.cause)
            self.note("blocked", None, span, service.lightpath.id, detail)
        service.blocked = blocked
        # A spell keeps its first cause, unless a failed node makes that beside the point.
        if spell.blocked is None or (
            blocked.cause in _NODE_CAUSES and spell.blocked.cause is not Cause.END_NODE_FAILED
        ):
            spell.blocked, spell.link, spell.km_from_a = blocked, link, self._position(link)

    def _lighten(self, service: Service, spell: Spell, arrived: Detour | None) -> None:
        spell.end = self.now
        if spell.is_reversion:
            spell.ended_by = "reversion"
        elif arrived is None:
            spell.ended_by = "repair"
        else:
            spell.ended_by, spell.detour = "protection", arrived
            if spell.link is not arrived.link:
                spell.link, spell.km_from_a = arrived.link, self._position(arrived.link)
        service.dark = None
        self.note(
            "restored", None, spell.link.span.id if spell.link else None, service.lightpath.id, spell.ended_by
        )

    def _position(self, link: Link | None) -> float | None:
        return self.failures[link.span.id].km_from_a if link else None
