"""Regenerators on working routes, and how much of the reach a lightpath has used on each side of a span."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from design.graph.cycles import FULL_REACH, CycleRules
from design.graph.indexed import Floats, Graph, Ints, Route


@dataclass(frozen=True, eq=False)
class WorkingStretches:
    """One entry for each span of each route, route by route: its share of the reach beyond that span's ends.

    An unconverted lightpath adds these to the arc's own. `hopeful` is set if these figures are cautious ones.
    """

    beyond_a: Floats
    beyond_b: Floats
    hopeful: "WorkingStretches | None" = None


def nodes_along(graph: Graph, source: int, route: Route) -> list[int]:
    """The nodes of a route, from `source` to its far end."""
    return list(accumulate(route, lambda node, span: sum(graph.ends[span]) - node, initial=source))


def fewest_regenerators(graph: Graph, reach_share: list[float], source: int, route: Route) -> Route:
    """The nodes at which a route is regenerated, each as far from `source` as it can be."""
    sites, used = [], 0.0
    for node, span in zip(nodes_along(graph, source, route), route, strict=False):
        if used + reach_share[span] > FULL_REACH:
            sites.append(node)
            used = 0.0
        used += reach_share[span]
    return tuple(sites)


def split_at(nodes: list[int], sites: Route) -> list[range]:
    """The hops of each stretch of a route through these nodes."""
    breaks = [hop for hop, node in enumerate(nodes[1:-1], 1) if node in sites]
    return [range(*ends) for ends in pairwise([0, *breaks, len(nodes) - 1])]


def working_stretches(
    rules: CycleRules, routes: list[Route], sources: Ints, regenerators: list[Route]
) -> WorkingStretches:
    """Where spans of one stretch can fail together, their arcs add up: each then gets an equal part of the slack."""
    assert rules.reach_share is not None
    graph, share = rules.graph, rules.reach_share.tolist()
    partners = set(map(tuple, rules.partners.tolist()))
    rows = []
    for route, source, sites in zip(routes, sources.tolist(), regenerators, strict=True):
        nodes = nodes_along(graph, source, route)
        for hops in split_at(nodes, sites):
            spans = route[hops.start : hops.stop]
            walked = list(accumulate((share[span] for span in spans), initial=0.0))
            together = [
                span
                for span in (spans if partners else ())
                if any((min(span, other), max(span, other)) in partners for other in spans)
            ]
            part = max(0.0, 1 - walked[-1]) / max(1, len(together))
            for step, (hop, span) in enumerate(zip(hops, spans, strict=True)):
                turn = together.index(span) if span in together else None
                before, after = (0, 0) if turn is None else (turn, len(together) - 1 - turn)
                sides = [(walked[step], before * part), (walked[-1] - walked[step + 1], after * part)]
                rows.append(sides if nodes[hop] == graph.ends[span][0] else sides[::-1])
    used, set_aside = np.array(rows, dtype=np.float64).reshape(-1, 2, 2).T
    alone = WorkingStretches(*used)
    beyond_a, beyond_b = used + set_aside
    return WorkingStretches(beyond_a, beyond_b, hopeful=alone) if set_aside.any() else alone
