"""Moves from one ring to another.

A move takes the symmetric difference of a ring and a short cycle. The result is again one simple ring exactly when
the two share a single path, that is, one more node than they share spans. Moves with no node in common can be made
at once.
"""

import math
from itertools import count, pairwise

import numpy as np

from design.graph.cycles import walk
from design.graph.indexed import Bools, Graph, Route, membership

_TURNS, _BARRED_TURNS = 3, 1  # from each span
_BAND_SPANS = 40_000


def _short_rings(graph: Graph, barred: Bools, turns: int) -> list[Route]:
    """Short cycles, clear of the barred spans, that between them turn from each span into several others."""
    found = []
    hops_then_km = np.where(barred, np.inf, 1 + graph.length_km / (1 + graph.length_km.sum())).tolist()
    for neighbours in graph.neighbours:
        spans = [span for span, _ in neighbours if not barred[span]]
        for position, span in enumerate(spans):
            for turn in (spans[position + 1 :] + spans[:position])[: min(turns, len(spans) // 2)]:
                costs = hops_then_km.copy()
                for other in spans:
                    costs[other] = costs[other] if other == turn else math.inf
                if (bypass := graph.bypass(span, costs)) is not None:
                    found.append(tuple(sorted((span, *bypass))))
    return found


def short_moves(graph: Graph, barred: Bools) -> list[Route]:
    """The network's short cycles, and then those that get round the barred spans of as many bands as is cheap."""
    moves = dict.fromkeys(_short_rings(graph, np.zeros(graph.span_count, dtype=bool), _TURNS))
    patterns = np.unique(barred[barred.any(axis=1)], axis=0)
    for pattern in patterns[:: 1 + len(patterns) * graph.span_count // _BAND_SPANS]:
        moves.update(dict.fromkeys(_short_rings(graph, pattern, _BARRED_TURNS)))
    return list(moves)


class MoveBatch:
    """Moves with no node in common. A *slot* is one position on one of them: a node, and the span that leaves it."""

    def __init__(self, graph: Graph, moves: list[Route]) -> None:
        walks = [walk(graph, list(spans)) for spans in moves]
        self.span, self.node = (np.concatenate(part) for part in zip(*walks, strict=True))
        self.move = np.repeat(np.arange(len(moves)), [len(spans) for spans in moves])
        slots = [[*range(*ends)] for ends in pairwise(np.cumsum([0, *map(len, moves)]))]
        self.next = np.array([slot for move in slots for slot in move[1:] + move[:1]])
        self.previous = np.argsort(self.next)
        self.by_move = membership(slots, len(self.span)).astype(np.float32)
        steps = [(slot, *step) for slot, node in enumerate(self.node) for step in graph.neighbours[node]]
        self.step_slot, self.step_span, self.step_node = np.array(steps).T
        self.by_step = self.by_move[:, self.step_slot]


def move_batches(graph: Graph, moves: list[Route]) -> list[MoveBatch]:
    """First-fit colouring, longest first."""
    taken: list[set[int]] = [set() for _ in range(graph.node_count)]
    batches: dict[int, list[Route]] = {}
    for move in sorted(moves, key=len, reverse=True):
        nodes = {node for span in move for node in graph.ends[span]}
        colour = next(each for each in count() if not any(each in taken[node] for node in nodes))
        batches.setdefault(colour, []).append(move)
        for node in nodes:
            taken[node].add(colour)
    return [MoveBatch(graph, batch) for batch in batches.values()]
