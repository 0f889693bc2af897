"""The protection paths that a cycle offers to a span."""

from collections.abc import Sequence
from typing import NamedTuple

from design.model.network import Span
from design.model.plan import CycleArc
from simulator.engine.clock import Ticks
from simulator.engine.routes import to_km
from simulator.engine.stretches import Leg
from simulator.engine.trails import Trail


class Arc(NamedTuple):
    """`hops` hops of a sound cycle, from its hop `first`. `heading` is the way round from the span's `a`."""

    cycle: Trail
    first: int
    hops: int
    heading: int

    @property
    def delay(self) -> Ticks:
        """How long light takes over it."""
        elapsed = self.cycle.elapsed
        return elapsed[self.first + self.hops] - elapsed[self.first]

    @property
    def length_km(self) -> float:
        """Its length, whatever regenerators lie on it."""
        assert self.cycle.route is not None
        return to_km(self.cycle.route.length.between(self.first, self.first + self.hops))

    @property
    def via(self) -> CycleArc:
        """Its spans, from the span's `a` to its `b`."""
        spans = self.cycle.spans
        leaving = self.first if self.heading > 0 else (self.first + self.hops - 1) % len(spans)
        return CycleArc(spans, leaving, self.hops, self.heading)

    def port(self, side: int) -> tuple[int, int, int]:
        """Where it leaves an end node: the position on the cycle, the heading, and the wavelength."""
        cycle, first, hops, heading = self
        if (heading > 0) != side:
            return first, 1, cycle.wavelengths[first]
        last = (first + hops) % len(cycle.spans)
        return last, -1, cycle.wavelengths[last - 1]

    def leg(self, side: int, fresh: bool) -> Leg:
        """The fibre that a signal from one side would cross."""
        return self.cycle.leg(self.first, self.hops, -self.heading if side else self.heading, fresh)

    def crosses(self, span: str) -> bool:
        """Whether it runs over this span."""
        hop = self.cycle.hop_of.get(span)
        return hop is not None and (hop - self.first) % len(self.cycle.spans) < self.hops

    def overlaps(self, other: "Arc") -> bool:
        """Whether the two need the same channel."""
        size = len(self.cycle.spans)
        return self.cycle is other.cycle and (
            (other.first - self.first) % size < self.hops or (self.first - other.first) % size < other.hops
        )

    def is_written_as(self, via: Sequence[str]) -> bool:
        """Whether a plan's `via` names exactly these spans."""
        if len(via) != self.hops:
            return False
        own = self.via
        if isinstance(via, CycleArc) and via.ring is own.ring and via.heading == own.heading:
            return via.first == own.first
        return own.spans() == tuple(via)


def arcs_for(span: Span, cycle: Trail) -> tuple[Arc, ...]:
    """The ways round from the span's `a` to its `b` that avoid it: two for a straddling span."""
    a, b = cycle.position_of.get(span.a), cycle.position_of.get(span.b)
    if a is None or b is None:
        return ()
    size, hop = len(cycle.spans), cycle.hop_of.get(span.id)
    if hop is None:
        return Arc(cycle, a, (b - a) % size, 1), Arc(cycle, b, (a - b) % size, -1)
    return (Arc(cycle, b, size - 1, -1) if hop == a else Arc(cycle, a, size - 1, 1),)
