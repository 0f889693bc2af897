"""Maximum flows between the ends of a span, by shortest augmenting paths (Edmonds and Karp, 1972).

They are in plain Python: on networks this small, a compiled routine spends longer setting up.
"""

import numpy as np

from design.graph.indexed import Floats, Graph, Route

_NOTHING = 1e-9

Reached = dict[int, tuple[int, int]]  # by vertex, the step into it and the vertex before


class MaxFlow:
    """Spans carry up to their capacity either way. Step k has the reverse k ^ 1."""

    def __init__(self, graph: Graph, capacity: Floats) -> None:
        self._graph = graph
        self._capacity: list[float] = np.repeat(capacity, 2).tolist()  # 2j runs from a to b, and 2j + 1 back
        self._steps = [
            [
                (2 * span + (graph.ends[span][0] != node), beyond)
                for span, beyond in neighbours
                if capacity[span] > _NOTHING
            ]
            for node, neighbours in enumerate(graph.neighbours)
        ]

    def minimum_cuts(self, span: int, wanted: float) -> list[Route]:
        """If less than `wanted` can flow between the span's ends, the narrowest sets of spans nearest each end."""
        sides = _saturate(self._steps, self._capacity.copy(), *self._graph.ends[span], wanted)
        return list(dict.fromkeys(self._crossing(list(side)) for side in sides))

    def _crossing(self, nodes: list[int]) -> Route:
        inside = np.zeros(self._graph.node_count, dtype=bool)
        inside[nodes] = True
        return tuple(np.flatnonzero(inside[self._graph.a] != inside[self._graph.b]).tolist())


class NodeLimitedFlow:
    """Nodes have a capacity too. Node n is a step from vertex 2n, where flow comes in, to 2n + 1, where it leaves."""

    def __init__(self, graph: Graph, capacity: Floats) -> None:
        self._graph = graph
        self._steps: list[list[tuple[int, int]]] = [[] for _ in range(2 * graph.node_count)]
        ways = [(2 * node, 2 * node + 1, 0.0) for node in range(graph.node_count)]
        for (a, b), room in zip(graph.ends, capacity.tolist(), strict=True):
            ways += [(2 * a + 1, 2 * b, room), (2 * b + 1, 2 * a, room)] * (room > _NOTHING)
        for number, (start, end, _) in enumerate(ways):
            self._steps[start].append((2 * number, end))
            self._steps[end].append((2 * number + 1, start))
        self._capacity = [each for _, _, room in ways for each in (room, 0.0)]

    def minimum_cuts(self, span: int, wanted: float, through_node: float) -> list[tuple[Route, int]]:
        """As for `MaxFlow`, with each cut's spans and the number of nodes that it takes in as well."""
        graph, room, cuts = self._graph, self._capacity.copy(), []
        room[: 2 * graph.node_count : 2] = [through_node] * graph.node_count
        source, target = graph.ends[span]
        for backwards, side in enumerate(_saturate(self._steps, room, 2 * source + 1, 2 * target, wanted)):
            near = np.zeros((graph.node_count, 2), dtype=bool)
            near.ravel()[list(side)] = True
            touched, passed = near[:, 0] | near[:, 1], near[:, 1 - backwards]
            crossing = (passed[graph.a] & ~touched[graph.b]) | (passed[graph.b] & ~touched[graph.a])
            cuts.append((tuple(np.flatnonzero(crossing).tolist()), int((touched & ~passed).sum())))
        return list(dict.fromkeys(cuts))


def _saturate(
    steps: list[list[tuple[int, int]]], room: list[float], source: int, target: int, wanted: float
) -> list[Reached]:
    """Nothing if `wanted` can flow; else what each end can still reach once no more can."""
    while wanted > _NOTHING:
        reached = _reach(steps, room, source, target, backwards=0)
        if target not in reached:
            return [reached, _reach(steps, room, target, source, backwards=1)]
        path, vertex = [], target
        while vertex != source:
            step, vertex = reached[vertex]
            path.append(step)
        pushed = min(room[step] for step in path)
        wanted -= pushed
        for step in path:
            room[step] -= pushed
            room[step ^ 1] += pushed
    return []


def _reach(
    steps: list[list[tuple[int, int]]], room: list[float], source: int, target: int, backwards: int
) -> Reached:
    reached, queue = {source: (-1, -1)}, [source]
    for vertex in queue:
        for step, beyond in steps[vertex]:
            if beyond not in reached and room[step ^ backwards] > _NOTHING:
                reached[beyond] = (step, vertex)
                if beyond == target:
                    return reached
                queue.append(beyond)
    return reached
