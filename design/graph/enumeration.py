"""List every allowed cycle, or find out quickly that there are too many."""

import networkx as nx
import numpy as np

from design.graph.cycles import CycleRules
from design.graph.indexed import Bools, Floats, Graph, Ints


def all_rings(rules: CycleRules, most: int) -> Bools | None:
    """One row of used spans per simple cycle, in a fixed order; None if there are more than about `most`.

    Each cycle is found once, from its lowest span: as a path between that span's ends over higher spans.
    Paths grow a hop at a time, all together, and remember spans rather than nodes, so parallel spans differ.
    """
    graph = rules.graph
    found = [np.zeros((0, graph.span_count), dtype=bool)]
    remaining: nx.MultiGraph[int] = nx.MultiGraph()
    remaining.add_nodes_from(range(graph.node_count))
    steps, beyond = _padded_neighbours(graph)
    cycles_left, paths_left = most, 30 * most
    for lowest in reversed(range(graph.span_count)):
        source, target = graph.ends[lowest]
        hops_home = _spread(nx.single_source_shortest_path_length(remaining, target), graph)
        km_home = _spread(nx.single_source_dijkstra_path_length(remaining, target), graph)
        remaining.add_edge(source, target, weight=float(graph.length_km[lowest]))
        node, length_km = np.array([source]), graph.length_km[[lowest]]
        visited = np.packbits(np.arange(graph.node_count) == source, bitorder="little")[None, :]
        history: list[tuple[Ints, Ints]] = []
        while len(node):
            to, over = beyond[node], steps[node]
            fresh = (np.take_along_axis(visited, to >> 3, axis=1) >> (to & 7)) & 1 == 0
            near = len(history) + 2 + hops_home[to] <= rules.hop_limit
            short = length_km[:, None] + graph.length_km[over] + km_home[to] <= rules.km_limit
            parent, choice = np.nonzero((over > lowest) & fresh & near & short)
            node, span = to[parent, choice], over[parent, choice]
            home = node == target
            cycles_left -= int(home.sum())
            paths_left -= len(node)
            if cycles_left < 0 or paths_left < 0:
                return None
            found.append(_trace_back(graph, lowest, [*history, (parent[home], span[home])]))
            parent, node, span = parent[~home], node[~home], span[~home]
            history.append((parent, span))
            length_km = length_km[parent] + graph.length_km[span]
            visited = visited[parent]
            visited[np.arange(len(node)), node >> 3] |= (1 << (node & 7)).astype(np.uint8)
    return np.concatenate(found)


def _padded_neighbours(graph: Graph) -> tuple[Ints, Ints]:
    """Each node's spans and the nodes beyond them. The padding is span 0, which no path may take."""
    width = max(map(len, graph.neighbours), default=0)
    table = np.zeros((graph.node_count, width, 2), dtype=np.int32)
    for node, neighbours in enumerate(graph.neighbours):
        if neighbours:
            table[node, : len(neighbours)] = neighbours
    return table[:, :, 0], table[:, :, 1]


def _spread(distances: dict[int, int] | dict[int, float], graph: Graph) -> Floats:
    return np.array([distances.get(node, np.inf) for node in range(graph.node_count)], dtype=np.float64)


def _trace_back(graph: Graph, lowest: int, history: list[tuple[Ints, Ints]]) -> Bools:
    ring = np.arange(len(history[-1][0]))
    rings = np.zeros((len(ring), graph.span_count), dtype=bool)
    rings[:, lowest] = True
    path: Ints = ring
    for parent, span in reversed(history):
        rings[ring, span[path]] = True
        path = parent[path]
    return rings
