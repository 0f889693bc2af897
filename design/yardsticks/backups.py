"""The cheapest backups of many working routes, found together."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from design.graph.indexed import Bools, Floats, Graph, Ints, Route, membership
from design.ilp.solvers.clock import Clock

_BATCH_CELLS = 8_000_000  # spans times the routes that are searched at once


class OutOfTimeError(Exception):
    """The clock ran out before every backup was found."""


class Working(NamedTuple):
    """`lightpaths` run over `route` from `source` to `target`, and want one backup for any of `cuts`.

    The backup avoids `cuts`. It may keep the rest of `route`, where it needs no spare channel.
    """

    source: int
    target: int
    lightpaths: int
    route: Route
    cuts: Route


class Backups:
    """Searches for the backups of `working`. The matrix `cuts` has a row for each, and a column per span."""

    def __init__(self, graph: Graph, working: Sequence[Working], clock: Clock) -> None:
        self.graph, self.clock = graph, clock
        self.lightpaths: Floats = np.array([each.lightpaths for each in working], dtype=np.float64)
        self.cuts = membership((each.cuts for each in working), graph.span_count)
        self._working = working
        self._routes = membership((each.route for each in working), graph.span_count)
        self._ends = np.array([(each.source, each.target) for each in working], dtype=np.int64)

    def cheapest(self, prices: Floats) -> tuple[Floats, sparse.csr_array]:
        """Each backup's cost, infinite if there is none, and its spare spans as a row of a matrix.

        A spare channel on span k costs `prices[k]`, or else `prices[j, k]` for each cut j that it serves.
        """
        costs, spans = [], []
        for batch, own, cut in self._batches():
            price = prices[:, None] if prices.ndim == 1 else (self.cuts[batch] @ prices).T
            span_costs = np.ascontiguousarray(np.where(cut, np.inf, np.where(own, 0, price)))
            cost, used = self._bellman_ford(self._ends[batch], span_costs, span_costs)
            costs.append(cost)
            spans.append(sparse.csr_array((used & ~own).T, dtype=np.float64))
        return np.concatenate(costs), sparse.vstack(spans, format="csr")

    def disjoint_pair_extra_km(self) -> Floats:
        """How much longer than each route, which must be a shortest one, its shortest disjoint pair is.

        This is Bhandari's method: a second route may undo a span of the first, at minus its length.
        """
        graph, extra = self.graph, []
        length_mm = np.round(graph.length_km * 1e6)[:, None]  # as routes are chosen, and exact in sums
        for batch, own, cut in self._batches():
            forwards = np.where(cut, np.inf, np.where(own, 0, length_mm))
            backwards = forwards.copy()
            for column, working in enumerate(self._working[batch]):
                node = working.source
                for span in working.route:
                    a, b = graph.ends[span]
                    if span in working.cuts:
                        (backwards if node == a else forwards)[span, column] = -length_mm[span, 0]
                    node = a + b - node
            extra.append(self._bellman_ford(self._ends[batch], forwards, backwards)[0] / 1e6)
        return np.concatenate(extra)

    def _batches(self) -> Iterator[tuple[slice, Bools, Bools]]:
        """Some of the routes at a time, with the spans (rows) that each (column) uses and has cut."""
        size = _BATCH_CELLS // self.graph.span_count
        for first in range(0, len(self._working), size):
            batch = slice(first, first + size)
            own, cut = (each[batch].T.astype(bool).toarray("C") for each in (self._routes, self.cuts))
            yield batch, own, cut

    def _bellman_ford(self, ends: Ints, forwards: Floats, backwards: Floats) -> tuple[Floats, Bools]:
        """One shortest route for each column of costs, which are from a span's `a` and from its `b`."""
        graph, columns = self.graph, np.arange(len(ends))
        distance = np.full((graph.node_count, len(ends)), np.inf)
        distance[ends[:, 0], columns] = 0
        last_span = np.full(distance.shape, -1)
        changed = [True] * graph.node_count
        while any(changed):
            if self.clock.expired:
                raise OutOfTimeError
            for node in filter(changed.__getitem__, range(graph.node_count)):
                changed[node] = False
                for span, beyond in graph.neighbours[node]:
                    further = distance[node] + (forwards if graph.ends[span][0] == node else backwards)[span]
                    if len(better := (further < distance[beyond]).nonzero()[0]):
                        distance[beyond][better], last_span[beyond][better] = further[better], span
                        changed[beyond] = True
        nodes = ends[:, 1]
        cost, used = distance[nodes, columns], np.zeros(forwards.shape, dtype=bool)
        while len(columns):
            spans = last_span[nodes, columns]
            nodes, columns, spans = nodes[spans >= 0], columns[spans >= 0], spans[spans >= 0]
            used[spans, columns] = True
            nodes = graph.a[spans] + graph.b[spans] - nodes
        return cost, used
