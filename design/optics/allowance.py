"""The allowance that makes a sum of span values safe at a limit.

Summing inverse linear GSNR is hopeful. Noise takes power from the signal, so that GNPy's spans compound,

    1 + b N = product of (1 + b n),

where n is a span's noise in 0.1 nm, N the whole line's, and b the symbol rate over 0.1 nm; and the transmitter
and the add and drop paths bring a noise T, once. So a stretch meets the limit L, N + T <= L, just when

    sum of ln(1 + b n) <= ln(1 + b (L - T)).

A span is given the share of L that its term is of the right side. GNPy supplies n, T and b.
"""

import math
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from design.model.network import Network, Span
from design.optics.layout import Direction, directions
from design.optics.line_system import LineSystem

_NOTICEABLY_MORE = 1.02


class _Measure(NamedTuple):
    """`term` is ln(1 + b n) on the worst channel. `alone` and `terminal` are N + T and T over this span only."""

    term: float
    alone: float
    terminal: float


class SpanMeter:
    """Measures spans in GNPy, each of them alone and as the second span of a stretch."""

    def __init__(self, system: LineSystem, network: Network) -> None:
        self.ratio = system.bandwidth_ratio
        self.underpowered: dict[str, None] = {}  # the nodes, in order
        self._system = system
        self._alone = cache(lambda way: system.propagate([way]))
        self._arriving: dict[str, list[Direction]] = defaultdict(list)
        for span in network.spans:
            for way in directions(span):
                self._arriving[span.other_end(way[1])].append(way)

    def measure(self, span: Span) -> list[_Measure]:
        """Both directions, or one where they are built alike."""
        ways = directions(span)
        return [self._direction(way) for way in (ways if "topology" in self._system.record else ways[:1])]

    def _direction(self, way: Direction) -> _Measure:
        alone = self._alone(way)
        term = added_here = float(np.log1p(self.ratio * alone.line_noise).max())
        # A signal that passes through the ROADM may be weaker, or take more noise, than one that is added there.
        dark = self._system.layout.dark
        feeders = [each for each in self._arriving[way[1]] if each[0] not in dark]
        for feeder in self._system.worst_feeders(way, feeders):
            before, after = self._alone(feeder), self._system.propagate([feeder, way])
            shared = np.isin(before.frequency_hz, after.frequency_hz)
            added = np.log1p(self.ratio * after.line_noise) - np.log1p(self.ratio * before.line_noise[shared])
            if added.max() > _NOTICEABLY_MORE * added_here:
                self.underpowered[way[1]] = None
            express = max(0.0, after.terminal_noise - alone.terminal_noise)
            term = max(term, float(added.max()) + self.ratio * express)
        return _Measure(term, float(alone.noise.max()), alone.terminal_noise)


def safe_noise(meter: SpanMeter, spans: list[Span], limit: float) -> tuple[dict[str, float], float | None]:
    """Each span's inverse linear GSNR, and the largest allowance in dB, or None if no signal can meet the limit."""
    measures = {span.id: meter.measure(span) for span in spans}
    alone = {span: max(each.alone for each in ways) for span, ways in measures.items()}
    usable = [span for span in measures if alone[span] <= limit]
    terminals = [each.terminal for span in usable for each in measures[span]]
    if not usable:
        return alone, None
    # Where ROADMs differ, a stretch may join one span's bad add path to another's bad drop path.
    terminal = 2 * max(terminals) - min(terminals)
    scale = limit / math.log1p(meter.ratio * (limit - (terminal if terminal < limit else max(terminals))))
    shares = {span: scale * max(each.term for each in measures[span]) for span in usable}
    return alone | shares, 10 * math.log10(meter.ratio * scale)
