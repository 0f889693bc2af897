"""An order of the nodes in which few at a time have spans on both sides: a narrow path decomposition."""

from typing import NamedTuple

from design.graph.indexed import Graph

_MOST_BEAM = 300


class _Prefix(NamedTuple):
    """The first nodes of an order. `done` and those `beside` them are bit masks."""

    estimate: int
    done: int
    beside: int
    frontier: tuple[int, ...]
    order: tuple[int, ...]


def narrow_order(graph: Graph, most_estimate: int) -> tuple[int, ...] | None:
    """By beam search. Its estimate is the sum, over its frontiers, of four states for each node; None if too high."""
    adjacent = [sum({1 << far for _, far in neighbours}) for neighbours in graph.neighbours]
    beam, everything = [_Prefix(0, 0, 0, (), ())], (1 << graph.node_count) - 1
    width = min(
        _MOST_BEAM, 10 + graph.node_count**2 // 60
    )  # the larger the diagram, the more a good order saves
    for _ in adjacent:
        reached = {}
        for estimate, done, beside, frontier, order in beam:
            choices = beside or everything & ~done
            while choices:
                node = choices.bit_length() - 1
                choices, now = choices ^ 1 << node, done | 1 << node
                if now not in reached:
                    still = tuple([each for each in (*frontier, node) if adjacent[each] & ~now])
                    next_to = (beside | adjacent[node]) & ~now
                    reached[now] = _Prefix(estimate + 4 ** len(still), now, next_to, still, (*order, node))
        ranked = sorted(
            reached.values(), key=lambda each: (len(each.frontier), each.beside.bit_count(), each.estimate)
        )
        beam = sorted(ranked[:width])
        if beam[0].estimate > most_estimate:
            return None
    return beam[0].order
