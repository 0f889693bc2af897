"""Work out the three yardsticks for a network's non-joint working routes."""

import math
from collections import Counter

import numpy as np

from design.graph import topology
from design.graph.indexed import Graph
from design.graph.routing import Router
from design.ilp.solvers.clock import Clock
from design.model.errors import counted, listed
from design.model.limits import require_lightpaths_fit
from design.model.network import Network
from design.yardsticks.backups import Backups, OutOfTimeError, Working
from design.yardsticks.results import Yardsticks
from design.yardsticks.shared_spare import shared_spare_km

_Figure = tuple[float | None, bool]  # the km, and whether the work was finished


def measure_yardsticks(network: Network, time_limit_s: float = 60.0) -> Yardsticks:
    """The spare km of 1+1, span restoration and shared backup paths. Nothing can protect a bridge."""
    require_lightpaths_fit(network)
    clock, graph = Clock(time_limit_s), Graph.of(network)
    working, notes = _working_routes(network, graph)
    length_km = graph.length_km.tolist()
    working_km = math.fsum(each.lightpaths * length_km[span] for each in working for span in each.route)
    working = [each for each in working if each.cuts]
    if not working:
        return Yardsticks(round(working_km, 6), 0.0, 0.0, 0.0, notes=tuple(notes))
    figures: dict[str, _Figure] = {"dedicated_km": (None, False), "shared_backup_km": (None, False)}
    figures["span_restoration_km"] = shared_spare_km(
        Backups(graph, _by_span(graph, working), clock.share(0.5))
    )
    try:
        dedicated_km, trapped = _dedicated(graph, working, clock)
    except OutOfTimeError:
        pass
    else:
        figures["dedicated_km"] = round(dedicated_km, 6), True
        figures["shared_backup_km"] = shared_spare_km(Backups(graph, _untrapped(working, trapped), clock))
        if trapped:
            notes.append(
                f"The route of {counted(sum(each.lightpaths for each in trapped), 'lightpath')} leaves no "
                "disjoint backup. There, 1+1 counts the extra km of the shortest disjoint pair, and shared "
                "backup paths may differ from cut to cut and keep the uncut spans of the route."
            )
    unfinished = tuple(sorted(key for key, (_, finished) in figures.items() if not finished))
    if unfinished:
        notes.append(
            f"The yardsticks were not finished in {time_limit_s:g} s. A bound marked weaker is true, but below "
            "that of the full LP; where there is no figure, none worth giving was proved."
        )
    spare_km = {key: km for key, (km, _) in figures.items()}
    return Yardsticks(round(working_km, 6), **spare_km, unfinished=unfinished, notes=tuple(notes))


def _working_routes(network: Network, graph: Graph) -> tuple[list[Working], list[str]]:
    """The shortest route of each demand that has one, and notes on what cannot be carried or protected."""
    router, index = Router(graph), {node.id: number for number, node in enumerate(network.nodes)}
    severed, bridges = set(topology.severed_demands(network)), topology.loaded_bridges(network)
    exposed = {number for number, span in enumerate(network.spans) if span.id in bridges}
    working = []
    for demand in network.demands:
        if demand.lightpaths and demand not in severed:
            source, target = index[demand.a], index[demand.b]
            route = router.shortest(source, target)
            cuts = tuple(span for span in route if span not in exposed)
            working.append(Working(source, target, demand.lightpaths, route, cuts))
    notes = []
    if severed:
        notes.append(
            f"The yardsticks leave out {counted(len(severed), 'demand')} between disconnected parts."
        )
    if bridges:
        notes.append(
            f"The yardsticks leave {counted(len(bridges), 'bridge')} unprotected ({listed(bridges)}), and "
            "count no spare channel there."
        )
    return working, notes


def _by_span(graph: Graph, working: list[Working]) -> list[Working]:
    """What span restoration reroutes: all the lightpaths on a span, between its ends."""
    load: Counter[int] = Counter()
    for each in working:
        for span in each.cuts:
            load[span] += each.lightpaths
    return [Working(*graph.ends[span], count, (span,), (span,)) for span, count in sorted(load.items())]


def _dedicated(graph: Graph, working: list[Working], clock: Clock) -> tuple[float, list[Working]]:
    """The spare km of 1+1, and the routes that no backup can avoid in full (a trap topology)."""
    backups = Backups(graph, working, clock)
    spare_km, _ = backups.cheapest(graph.length_km)
    trapped = [working[index] for index in np.flatnonzero(np.isinf(spare_km))]
    if trapped:
        spare_km[np.isinf(spare_km)] = Backups(graph, trapped, clock).disjoint_pair_extra_km()
    return math.fsum(spare_km * backups.lightpaths), trapped


def _untrapped(working: list[Working], trapped: list[Working]) -> list[Working]:
    """A trapped route gets a backup for each cut, which asks less than any one backup would."""
    replaced = set(trapped)
    each_cut = [each._replace(cuts=(span,)) for each in trapped for span in each.cuts]
    return [each for each in working if each not in replaced] + each_cut
