"""The protection paths that a cycle offers to a span."""

from itertools import accumulate
from typing import NamedTuple

from design.model.network import Network, Span
from simulator.engine.clock import Delays, Ticks
from simulator.engine.trails import Trail


class Port(NamedTuple):
    """Where an arc leaves one of its end nodes: the position on the cycle, the way round, and the channel."""

    position: int
    heading: int
    wavelength: int


class Arc(NamedTuple):
    """A stretch of a cycle. `ports` are at the span's `a` and `b`; `hops` has a bit for each hop it uses."""

    cycle: Trail
    ports: tuple[Port, Port]
    hops: int
    delay: Ticks
    length_km: float

    def crosses(self, span: str) -> bool:
        hop = self.cycle.hop_of.get(span)
        return hop is not None and bool(self.hops >> hop & 1)


class Ring:
    """A sound cycle, measured once so that any arc of it costs the same however long it is."""

    def __init__(self, cycle: Trail, network: Network, delays: Delays) -> None:
        self.cycle = cycle
        self._twice = cycle.spans * 2
        self._elapsed = [0, *accumulate(delays.spans[span] for span in cycle.spans)]
        self._km = [0.0, *accumulate(network.span_by_id[span].length_km for span in cycle.spans)]

    def headings(self, span: Span) -> tuple[int, ...]:
        """The ways round from the span's `a` to its `b` that avoid it: two for a straddling span."""
        start = self.cycle.position_of.get(span.a)
        if start is None or span.b not in self.cycle.position_of:
            return ()
        hop = self.cycle.hop_of.get(span.id)
        if hop is None:
            return (1, -1)
        return (-1,) if hop == start else (1,)

    def via(self, span: Span, heading: int) -> tuple[str, ...]:
        first, count = self._stretch(span, heading)
        return self._twice[first : first + count][::heading]

    def arc(self, span: Span, heading: int) -> Arc:
        cycle, size = self.cycle, len(self.cycle.spans)
        first, count = self._stretch(span, heading)
        last = (first + count) % size
        delay = self._elapsed[last] - self._elapsed[first]
        length_km = self._km[last] - self._km[first]
        if last < first:
            delay += self._elapsed[size]
            length_km += self._km[size]
        bits = ((1 << count) - 1) << first
        hops = (bits | bits >> size) & ((1 << size) - 1)
        onward = Port(first, 1, cycle.wavelengths[first])
        back = Port(last, -1, cycle.wavelengths[last - 1])
        return Arc(cycle, (onward, back) if heading > 0 else (back, onward), hops, delay, round(length_km, 6))

    def _stretch(self, span: Span, heading: int) -> tuple[int, int]:
        """The arc's first hop in the cycle's own direction, and how many hops it has."""
        start, end = self.cycle.position_of[span.a], self.cycle.position_of[span.b]
        if heading < 0:
            start, end = end, start
        return start, (end - start) % len(self.cycle.spans)
