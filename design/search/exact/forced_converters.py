"""A combinatorial bound: the converters that a non-joint design needs whatever its cycles.

In: the working layer. Out: a number of converters, from the 2-edge-connected components of each free wavelength.
"""

import networkx as nx
import numpy as np

from design.graph.topology import blocks
from design.problem.evaluation import shared_pools
from design.problem.problem import Problem
from design.problem.solution import WorkingLayer


def forced_converters(problem: Problem, working: WorkingLayer) -> int:
    """Count only the lightpaths that cannot have an arc on their own wavelength.

    There is none if the span's ends share no ring of free channels, and at most one per free channel at an end.
    """
    graph = problem.graph
    converted = np.zeros(graph.span_count)
    for links in problem.links(working):
        if links.any():
            free = np.minimum(problem.fibers - links, links.max())
            usable: nx.MultiGraph[int] = nx.MultiGraph(graph.ends[span] for span in np.flatnonzero(free > 0))
            usable.add_nodes_from(range(graph.node_count))
            block = np.zeros(graph.node_count)
            for number, nodes in enumerate(blocks(usable)):
                block[list(nodes)] = number
            at_node = graph.incidence @ free
            arcs = (np.minimum(at_node[graph.a], at_node[graph.b]) - free) * (
                block[graph.a] == block[graph.b]
            )
            converted += np.maximum(0, links - arcs) * problem.protected
    return int(shared_pools(problem, problem.failure_ends[1] @ converted.astype(np.int64)).sum())
