"""Heuristic pricing by tabu search, with many searches (walkers) in step.

In: starting rings, and reduced costs by span. Out: the cheapest ring that each walker met.
A move takes the symmetric difference of a ring and a short cycle. The result is again one simple ring exactly
when the two share a single path, that is, one more node than they share spans.
Glover, "Tabu search, part I", 1989, doi:10.1287/ijoc.1.3.190.
"""

import math
from itertools import pairwise

import numpy as np

from design.graph.cycles import CycleRules, walk
from design.graph.indexed import Bools, Floats, Graph, Ints, Route, membership
from design.graph.relations import ARCS, NO_ARCS, ON_RING, STRADDLING, USES
from design.ilp.solvers.clock import Clock

_TURNS_PER_SPAN = 3
_BAND_SPANS = 40_000


def _short_rings(graph: Graph, barred: Bools) -> list[Route]:
    """Short cycles, clear of the barred spans, that between them turn from each span into several others."""
    found = []
    hops_then_km = np.where(barred, np.inf, 1 + graph.length_km / (1 + graph.length_km.sum())).tolist()
    for neighbours in graph.neighbours:
        spans = [span for span, _ in neighbours if not barred[span]]
        for position, span in enumerate(spans):
            for turn in (spans[position + 1 :] + spans[:position])[: min(_TURNS_PER_SPAN, len(spans) // 2)]:
                costs = hops_then_km.copy()
                for other in spans:
                    costs[other] = costs[other] if other == turn else math.inf
                if (bypass := graph.bypass(span, costs)) is not None:
                    found.append(tuple(sorted((span, *bypass))))
    return found


def _moves(graph: Graph, barred: Bools) -> list[Route]:
    """The network's short cycles, and then those that get round the barred spans of as many bands as is cheap."""
    moves = dict.fromkeys(_short_rings(graph, np.zeros(graph.span_count, dtype=bool)))
    patterns = np.unique(barred[barred.any(axis=1)], axis=0)
    for pattern in patterns[:: 1 + len(patterns) * graph.span_count // _BAND_SPANS]:
        moves.update(dict.fromkeys(_short_rings(graph, pattern)))
    return list(moves)


class TabuPricer:
    """The moves of one network, laid out so that every move of every walker is priced in a few array steps.

    A *slot* is one position on one short cycle: a node, and the span that leaves it.
    """

    def __init__(self, rules: CycleRules, barred: Bools) -> None:
        self._rules, self._graph, self._partners = rules.without_choices, rules.graph, rules.partners
        walks = [walk(self._graph, list(spans)) for spans in _moves(self._graph, barred)]
        self._move_spans = membership((spans for spans, _ in walks), self._graph.span_count).astype(
            np.float32
        )
        self._move_nodes = membership((nodes for _, nodes in walks), self._graph.node_count).astype(
            np.float32
        )
        self.short_rings: Bools = self._move_spans.toarray() > 0
        starts = self._move_spans.indptr
        slots = [list(range(first, last)) for first, last in pairwise(starts)]
        self._span = np.array([span for spans, _ in walks for span in spans], dtype=np.int64)
        self._node = np.array([node for _, nodes in walks for node in nodes], dtype=np.int64)
        self._next = np.array([slot for move in slots for slot in move[1:] + move[:1]], dtype=np.int64)
        self._previous = np.argsort(self._next)
        self._move_slots = membership(slots, len(self._span)).astype(np.float32)
        self._incidence = self._graph.incidence.astype(np.float32)
        self._from_a = membership(self._graph.a[:, None], self._graph.node_count).T.tocsr().astype(np.float32)
        self._from_b = membership(self._graph.b[:, None], self._graph.node_count).T.tocsr().astype(np.float32)
        pair = np.minimum(self._graph.a, self._graph.b) * self._graph.node_count
        _, bundle = np.unique(pair + np.maximum(self._graph.a, self._graph.b), return_inverse=True)
        bundles = membership(bundle[:, None], self._graph.span_count).astype(np.float32)
        self._parallel = bundles @ bundles.T

    def work(self, walkers: int) -> int:
        """The size of the arrays in one step."""
        return walkers * len(self._span)

    def search(
        self, starts: Bools, prices: Floats, random: np.random.Generator, steps: int, clock: Clock
    ) -> Bools:
        """The best ring that each walker meets, other than its start. Each has its own row of `prices`."""
        count, moves = len(starts), len(self.short_rings)
        walker = np.arange(count)
        finite = np.abs(prices[:, :, ON_RING : STRADDLING + 1])
        # A barred span is dear but not forbidden, so that a walker can step across it.
        prices = np.minimum(
            prices, 4 * np.where(finite < 1e11, finite, 0).max(axis=(1, 2))[:, None, None] + 1
        )
        across = np.ascontiguousarray(prices[:, :, STRADDLING].T, dtype=np.float32)
        along = np.ascontiguousarray(prices[:, :, ON_RING].T, dtype=np.float32) - across
        across_slots = (self._parallel @ across)[self._span]
        rings = np.ascontiguousarray(starts.T, dtype=np.float32)
        best, best_price = starts.copy(), np.full(count, np.inf)
        free_from = np.zeros((moves, count), dtype=np.int32)
        tenure = 2 + int(math.sqrt(moves) / 2)
        for step in range(steps):
            if clock.expired:
                break
            visits = self._incidence @ rings / 2
            possible = self._possible(rings, visits) & (free_from <= step)
            if self._rules.max_arc_km is None and not len(self._partners):
                change = self._change(rings, visits, along, across, across_slots)
            else:
                change = self._true_prices(rings, possible, prices)
            move = np.where(possible, change, np.inf).argmin(axis=0)
            moved = possible[move, walker]
            rings = np.abs(rings - (self.short_rings[move] & moved[:, None]).T)
            free_from[move, walker] = step + 2 + random.integers(tenure, 3 * tenure, count)
            reached = rings.T > 0
            price = self._total(prices, walker, reached)
            better = (price < best_price) & (reached != starts).any(axis=1)
            best[better], best_price[better] = reached[better], price[better]
        return best

    def _possible(self, rings: Floats, visits: Floats) -> Bools:
        shared = self._move_spans @ rings
        possible: Bools = (shared > 0) & (self._move_nodes @ visits == shared + 1)
        limits = [
            (self._rules.max_hops, np.ones(self._graph.span_count)),
            (self._rules.max_km, self._graph.length_km),
        ]
        for limit, size in limits:
            if limit is not None:
                possible &= (
                    size @ rings + self._move_spans @ (size[:, None] * (1 - 2 * rings)) <= limit + 1e-7
                )
        return possible

    def _change(
        self, rings: Floats, visits: Floats, along: Floats, across: Floats, across_slots: Floats
    ) -> Floats:
        """What each move does to each price, which is `along` on ring spans plus `across` between ring nodes."""
        graph = self._graph
        on_ring = rings[self._span]
        joins = 1 - visits[self._node] - on_ring * on_ring[self._previous]
        pull = self._from_a @ (across * visits[graph.b]) + self._from_b @ (across * visits[graph.a])
        of_nodes = self._move_slots @ (joins * (pull[self._node] + across_slots * joins[self._next]))
        change: Floats = of_nodes + self._move_spans @ (along * (1 - 2 * rings))
        return change

    def _true_prices(self, rings: Floats, possible: Bools, prices: Floats) -> Floats:
        """Under a deadline or risk groups, a move can take away any arc, so each ring is priced in full."""
        move, walker = np.nonzero(possible)
        price = np.zeros(possible.shape)
        neighbours = (rings.T > 0)[walker] ^ self.short_rings[move]
        price[move, walker] = self._total(prices, walker, neighbours)
        return price

    def _total(self, prices: Floats, walker: Ints, rings: Bools) -> Floats:
        relations = self._rules.cycles(rings)["relation"]
        total: Floats = prices[walker[:, None], np.arange(rings.shape[1]), relations].sum(axis=1)
        if not len(self._partners):
            return total
        # Two spans that fail together get two arcs between them, less one for each that is on the ring.
        pairs = relations[:, self._partners]
        paid = (prices[:, :, NO_ARCS[STRADDLING]] - prices[:, :, STRADDLING])[:, self._partners][walker] / 2
        arcs, allowed = ARCS[pairs], 2 - USES[pairs].sum(axis=2)
        lost = np.maximum(0, (arcs * paid).sum(axis=2) - allowed * (paid * (arcs > 0)).max(axis=2))
        shared = np.bincount(self._partners.ravel())[self._partners].max(axis=1)
        total += lost @ (1 / shared)
        return total
