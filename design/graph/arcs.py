"""The two ways round a ring between the ends of each span, for many rings at once.

Arrays are by ring, span and *way*. Way 0 runs from the span's `a` to its `b` in the ring's own direction, which
is that of its lowest span. Way 1 is the rest of the ring.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from design.graph.indexed import Bools, Floats, Graph, Ints, Route

_Item = TypeVar("_Item", bound=np.generic)


class Stretches(NamedTuple):
    """How much of the reach an arc takes: up to its first regenerator from each end, and end to end.

    `through` is minus infinity on an arc with a regenerator. `spoilt` marks two that are too far apart.
    """

    from_a: Floats
    from_b: Floats
    through: Floats
    spoilt: Bools


class Arcs:
    """A ring is a row that marks its spans. Position k on it is a node, and the span that leaves that node."""

    def __init__(self, graph: Graph, rings: Bools) -> None:
        self.size: Ints = rings.sum(axis=1)
        self.span_at, self.node_at = _walk_all(graph, rings, int(self.size.max(initial=1)))
        self._graph, self._ring = graph, np.arange(len(rings))[:, None]
        self._within = np.arange(self.span_at.shape[1]) < self.size[:, None]
        position = self._positions(self.node_at, graph.node_count)
        ends = position[:, np.column_stack([graph.a, graph.b])]
        between = (ends[..., 0] >= 0) & (ends[..., 1] >= 0)
        self.start: Ints = np.maximum(ends, 0)
        self.hops: Ints = self._onward(self.start, self.start[..., ::-1])
        itself = self._at(self.span_at, self.start) == np.arange(graph.span_count)[:, None]
        self.exists: Bools = between[..., None] & ~itself

    def spans(self, ring: int) -> Route:
        """The ring's spans in order."""
        return tuple(self.span_at[ring, : self.size[ring]].tolist())

    def lengths(self, per_span: Floats) -> Floats:
        """A quantity such as km, summed along each arc."""
        walked = self._walked(per_span)
        total: Floats = self._at(walked, self.start + self.hops) - self._at(walked, self.start)
        return total

    def crossing(self, spans: Ints, others: Ints) -> Bools:
        """By ring, pair and way: whether the arc of `spans[pair]` runs along `others[pair]`."""
        position = self._positions(self.span_at, self._graph.span_count)[:, others, None]
        crosses: Bools = (position >= 0) & (
            self._onward(self.start[:, spans], position) < self.hops[:, spans]
        )
        return crosses

    def overlapping(self, spans: Ints, others: Ints) -> Bools:
        """By ring, pair, and the way of each of the two: whether their arcs share a channel."""
        start, other_start = self.start[:, spans, :, None], self.start[:, others, None, :]
        shared: Bools = (self._onward(start, other_start) < self.hops[:, spans, :, None]) | (
            self._onward(other_start, start) < self.hops[:, others, None, :]
        )
        return shared

    def stretches(self, reach_share: Floats, regenerators: Bools, limit: float) -> Stretches:
        """`regenerators` marks nodes, by ring. One serves the arcs that pass through it, not those that end there."""
        walked = self._walked(reach_share)
        laps = np.arange(walked.shape[1], dtype=np.int16)  # twice round, so that no arc wraps
        last = len(laps) - 1
        site = np.take_along_axis(regenerators, self._twice(self.node_at), axis=1)
        site = np.pad(site, ((0, 0), (0, 1)))
        previous = np.maximum.accumulate(np.where(site, laps, 0), axis=1)
        following = np.minimum.accumulate(np.where(site, laps, last)[:, ::-1], axis=1)[:, ::-1]
        # Where the stretch that ends at each regenerator is too long, counted along the way.
        too_long = site[:, 1:] & (walked[:, 1:] - self._at(walked, previous[:, :-1]) > limit)
        overruns = np.pad(np.cumsum(too_long, axis=1, dtype=np.int16), ((0, 0), (1, 0)))
        end = self.start + self.hops
        first, final = self._at(following, self.start + 1), self._at(previous, np.maximum(end - 1, 0))
        regenerated = first < end
        at_start, at_end = self._at(walked, self.start), self._at(walked, end)
        leaving = np.minimum(self._at(walked, first), at_end) - at_start
        arriving = at_end - np.maximum(self._at(walked, final), at_start)
        forwards = np.array([True, False])
        return Stretches(
            np.where(forwards, leaving, arriving),
            np.where(forwards, arriving, leaving),
            np.where(regenerated, -np.inf, leaving),
            regenerated & (self._at(overruns, final) > self._at(overruns, first)),
        )

    def _walked(self, per_span: Floats) -> Floats:
        return np.pad(np.cumsum(per_span[self._twice(self.span_at)], axis=1), ((0, 0), (1, 0)))

    def _twice(self, by_position: Ints) -> Ints:
        return self._at(by_position, np.arange(2 * by_position.shape[1]) % np.maximum(self.size, 1)[:, None])

    def _positions(self, item_at: Ints, count: int) -> Ints:
        position = np.full((len(item_at), count + 1), -1, dtype=np.int16)
        position[self._ring, np.where(self._within, item_at, count)] = np.arange(item_at.shape[1])
        return position[:, :count]

    def _onward(self, start: Ints, end: Ints) -> Ints:
        hops = end - start
        onward: Ints = hops + (hops < 0) * self.size.astype(np.int16).reshape(-1, *[1] * (hops.ndim - 1))
        return onward

    def _at(self, by_position: NDArray[_Item], position: Ints) -> NDArray[_Item]:
        first = np.arange(len(by_position)).reshape(-1, *[1] * (position.ndim - 1)) * by_position.shape[1]
        found: NDArray[_Item] = by_position.ravel().take(first + position)
        return found


def _walk_all(graph: Graph, rings: Bools, longest: int) -> tuple[Ints, Ints]:
    """The span and the node at each position. All the rings are walked in step, and the short ones go on round."""
    # A node has two ring spans, so the sum of their numbers and the one walked in on give the other.
    span_sum = (graph.incidence @ (rings * np.arange(graph.span_count)).T).T
    ring, span = np.arange(len(rings)), rings.argmax(axis=1)
    node = graph.a[span]
    span_at, node_at = np.zeros((2, len(rings), longest), dtype=np.int64)
    for position in range(longest):
        span_at[:, position], node_at[:, position] = span, node
        node = graph.a[span] + graph.b[span] - node
        span = span_sum[ring, node] - span
    return span_at, node_at
