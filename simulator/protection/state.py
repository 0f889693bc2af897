"""What a replay keeps for what a failure touches. A side is 0 for a span's `a` and 1 for its `b`."""

from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import simpy

from design.model.network import Span
from simulator.engine.clock import Ticks
from simulator.engine.fabric import Blocked
from simulator.engine.stretches import SignalPath
from simulator.engine.trails import Trail
from simulator.protection.arcs import Arc
from simulator.protection.links import Link
from simulator.results.cut import Ending

SIDES = (0, 1)

Steps: TypeAlias = Generator[simpy.Event, Any, None]


def end_node(span: Span, side: int) -> str:
    """The node at one side of a span."""
    return span.b if side else span.a


class Alarm(NamedTuple):
    """When an end node lost the light, and when it knew."""

    light_lost: Ticks
    detected: Ticks


class Start(NamedTuple):
    """An end node beginning to switch, after its alarm."""

    alarm: Alarm
    at: Ticks


@dataclass(slots=True, eq=False)
class Fault:
    """A span being down, from its failure until the next. A side has an alarm once its hold-off has run out.

    `processes` are what its end nodes are doing about it: detecting it, or recovering from it.
    """

    span: Span
    km_from_a: float
    alarms: list[Alarm | None]
    repaired: bool = False
    processes: list[simpy.Process] = field(default_factory=list)

    def interrupt(self) -> None:
        """The span has changed state, so its end nodes drop what they were doing."""
        for process in self.processes:
            if process.is_alive:
                process.interrupt()
        self.processes.clear()


class Detour:
    """A link's claim on its arc, from the reservation until the arc is given back.

    `taken` is the converters that it took at each side, and `converters` those that it still has.
    """

    __slots__ = ("arc", "arrived", "closing", "converters", "link", "ready", "starts", "taken")

    def __init__(self, link: Link, arc: Arc, taken: list[int]) -> None:
        self.link = link
        self.arc = arc
        self.taken = taken
        self.converters = taken.copy()
        self.starts: list[Start | None] = [None, None]
        self.ready: list[Ticks | None] = [None, None]
        self.arrived: list[Ticks | None] = [None, None]
        self.closing = False


@dataclass(slots=True, eq=False)
class OutageRecord:
    """A lightpath being dark. `link` is the hop concerned; `detour` is the one that ended it.

    `path` is the way that its signal went once it was lit again.
    """

    start: Ticks
    link: Link | None
    km_from_a: float | None
    is_reversion: bool = False
    blocked: Blocked | None = None
    end: Ticks | None = None
    ended_by: Ending | None = None
    detour: Detour | None = None
    path: SignalPath | None = None

    @property
    def lost(self) -> bool:
        """Whether protection failed it: it never ended, or it had been refused and only a repair ended it."""
        return self.end is None or (self.blocked is not None and self.ended_by == "repair")


class Service:
    """A lightpath that a failure has touched. `dark` is its open outage, and `blocked` what stops it now."""

    __slots__ = ("blocked", "dark", "detours", "lightpath", "outages", "refusals")

    def __init__(self, lightpath: Trail) -> None:
        self.lightpath = lightpath
        self.outages: list[OutageRecord] = []
        self.dark: OutageRecord | None = None
        self.blocked: Blocked | None = None
        self.detours: dict[Link, Detour] = {}
        self.refusals: dict[Link, Blocked] = {}
