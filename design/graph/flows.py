"""Maximum flows between the ends of a span."""

import numpy as np

from design.graph.indexed import Floats, Graph

_NOTHING = 1e-9


class MaxFlow:
    """Augmenting paths in plain Python. On networks this small, a compiled routine spends longer setting up."""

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

    def minimum_cuts(self, span: int, wanted: float) -> list[tuple[int, ...]]:
        """If less than `wanted` can flow between the span's ends, the narrowest sets of spans nearest each end."""
        source, target = self._graph.ends[span]
        room = self._capacity.copy()
        while wanted > _NOTHING:
            reached = self._reach(source, target, room, backwards=0)
            if target not in reached:
                sides = (reached, self._reach(target, source, room, backwards=1))
                return list(dict.fromkeys(self._crossing(list(side)) for side in sides))
            path, node = [], target
            while node != source:
                step, node = reached[node]
                path.append(step)
            pushed = min(room[step] for step in path)
            wanted -= pushed
            for step in path:
                room[step] -= pushed
                room[step ^ 1] += pushed
        return []

    def _reach(
        self, source: int, target: int, room: list[float], backwards: int
    ) -> dict[int, tuple[int, int]]:
        reached, queue = {source: (-1, -1)}, [source]
        for node in queue:
            for step, beyond in self._steps[node]:
                if beyond not in reached and room[step ^ backwards] > _NOTHING:
                    reached[beyond] = (step, node)
                    if beyond == target:
                        return reached
                    queue.append(beyond)
        return reached

    def _crossing(self, nodes: list[int]) -> tuple[int, ...]:
        inside = np.zeros(self._graph.node_count, dtype=bool)
        inside[nodes] = True
        return tuple(np.flatnonzero(inside[self._graph.a] != inside[self._graph.b]).tolist())
