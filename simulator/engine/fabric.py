"""The state of every cross-connect and span, and the tracing of a signal through it.

A cross-connect passes each trail straight through until a patch says otherwise, so only the patches are
stored. A trace goes from patch to patch, and costs the same however many hops lie between them.
"""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from simulator.engine.trails import Trail
from simulator.results import Cause


class Blocked(NamedTuple):
    """Why a signal does not get through, and the id of the span, node or lightpath in its way."""

    cause: Cause | None
    obstacle: str | None = None


SWITCHING = Blocked(None)  # dark for now, but nothing has yet refused it


class Patch(NamedTuple):
    """Where a cross-connect sends a signal in place of straight on. A converter sets `tuned_to`."""

    trail: Trail
    position: int
    heading: int
    tuned_to: int | None


Bearing: TypeAlias = tuple[int, int]  # a position on a trail, and the heading (1 or -1) of a signal there

_NO_PATCHES: Mapping[Bearing, Patch] = {}


class Fabric:
    def __init__(self, starved: Mapping[Trail, list[str]]) -> None:
        self.patches: dict[Trail, dict[Bearing, Patch]] = {}
        self.dark_spans: dict[str, None] = {}
        self.starved = starved

    def connect(self, trail: Trail, bearing: Bearing, patch: Patch) -> None:
        patches = self.patches.setdefault(trail, {})
        if bearing in patches:
            raise RuntimeError(f"a channel of {trail.name} was connected twice")
        patches[bearing] = patch

    def disconnect(self, trail: Trail, bearing: Bearing) -> None:
        patches = self.patches[trail]
        del patches[bearing]
        if not patches:
            del self.patches[trail]

    def trace(self, lightpath: Trail) -> Blocked | None:
        """Follow the signal from each end to the other. None means that both directions get through."""
        if not lightpath.nodes:
            return Blocked(Cause.ROUTE_BROKEN)
        if lightpath.missing:
            return Blocked(Cause.ROUTE_BROKEN, lightpath.spans[lightpath.missing[0]])
        if lightpath in self.starved:
            return Blocked(Cause.POOL_EMPTY, self.starved[lightpath][0])
        last = len(lightpath.spans)
        return self._follow(lightpath, 0, 1, last) or self._follow(lightpath, last, -1, 0)

    def _follow(self, lightpath: Trail, position: int, heading: int, goal: int) -> Blocked | None:
        trail = lightpath
        wavelength = lightpath.wavelengths[min(heading, 0)]
        while True:
            patches, size = self.patches.get(trail, _NO_PATCHES), len(trail.nodes)
            if trail is lightpath:
                hops = (goal - position) * heading
                for at, way in patches:
                    if way == heading and 0 <= (at - position) * heading < hops:
                        hops = (at - position) * heading
            elif trail.is_ring:
                hops = size
                for at, _ in patches:  # the ring is open wherever either side of it is patched
                    if 0 < (at - position) * heading % size < hops:
                        hops = (at - position) * heading % size
            else:
                return Blocked(Cause.ARC_TAKEN, trail.id)
            if hops:
                if wavelength != trail.wavelengths[position + min(heading, 0)] and not trail.converts:
                    return Blocked(Cause.WAVELENGTH_MISMATCH, trail.nodes[position])
                first = position if heading > 0 else position - hops
                if blocked := self._obstacle(trail, first, hops, size):
                    return blocked
                position = (position + heading * hops) % size
                wavelength = trail.wavelengths[position - max(heading, 0)]
            if trail is lightpath and position == goal:
                expected = lightpath.wavelengths[-max(heading, 0)]
                return (
                    None if wavelength == expected else Blocked(Cause.WAVELENGTH_MISMATCH, trail.nodes[goal])
                )
            patch = patches.get((position, heading))
            if patch is None:
                return SWITCHING
            trail, position, heading, tuned_to = patch
            if tuned_to is not None:
                wavelength = tuned_to

    def _obstacle(self, trail: Trail, first: int, hops: int, size: int) -> Blocked | None:
        """What stops light on `hops` hops of a trail, counted from position `first` in its own direction."""
        for span in self.dark_spans:
            hop = trail.hop_of.get(span)
            if hop is not None and (hop - first) % size < hops:
                return Blocked(Cause.ARC_BROKEN, span) if trail.is_ring else SWITCHING
        for hop in trail.missing:
            if (hop - first) % size < hops:
                return Blocked(Cause.ARC_BROKEN, trail.spans[hop])
        for position in trail.shifts:
            if 0 < (position - first) % size < hops:
                return Blocked(Cause.WAVELENGTH_MISMATCH, trail.nodes[position])
        for node in self.starved.get(trail, ()):
            if (trail.position_of[node] - first) % size <= hops:
                return Blocked(Cause.POOL_EMPTY, node)
        return None
