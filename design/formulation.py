"""From a network and the user's options to the problem that the optimiser solves."""

from dataclasses import dataclass, replace

import numpy as np

from design import diagnosis
from design.deadline import longest_arc_km, ready_ms
from design.graph import topology
from design.graph.cycles import CycleRules
from design.graph.indexed import Bools, Graph, Route
from design.graph.routing import Router
from design.ilp.problem import Problem
from design.model.errors import InputError, NoDesignError
from design.model.limits import require_lightpaths_fit
from design.model.network import Demand, Network
from design.model.options import MAX_ROUTES, DesignOptions
from design.model.timing import Timing, require_known_nodes
from design.search.heuristics.greedy import bypass_cycle


@dataclass(frozen=True)
class Formulation:
    """`network` holds the demands that will be carried, in the order of `problem.wanted`."""

    network: Network
    options: DesignOptions
    problem: Problem
    uncarried: tuple[Demand, ...]
    notes: tuple[str, ...]


def formulate(network: Network, options: DesignOptions) -> Formulation:
    """Raises NoDesignError for what can be ruled out before any search."""
    _check(network, options)
    network, uncarried = _without_severed_demands(network, options)
    graph = Graph.of(network)
    rules = _cycle_rules(network, graph, options)
    unprotectable = _unprotectable(network, rules)
    routes = _routes(network, graph, options, unprotectable)
    notes = []
    if any(len(eligible) == MAX_ROUTES != options.routes for eligible in routes):
        notes.append(f"Where shortest routes tie, only the first {MAX_ROUTES} were eligible.")
    exposed = sorted({span for eligible in routes for span in eligible[0] if unprotectable[span]})
    if exposed and not options.allow_unprotected:
        raise diagnosis.unprotectable(network, options, rules, exposed)
    problem = Problem(
        rules,
        options.architecture,
        0.0 if options.fully_equipped else options.alpha,  # converters on every channel are a constant
        options.share_converters,
        network.wavelengths,
        np.array(
            [np.inf if span.fibers is None else span.fibers for span in network.spans], dtype=np.float64
        ),
        ~unprotectable,
        [route for eligible in routes for route in eligible],
        np.repeat(np.arange(len(routes)), [len(eligible) for eligible in routes]),
        np.array([demand.lightpaths for demand in network.demands]),
    )
    return Formulation(network, options, problem, uncarried, tuple(notes))


def _check(network: Network, options: DesignOptions) -> None:
    require_lightpaths_fit(network)
    if not any(demand.lightpaths for demand in network.demands):
        raise InputError(
            network.name or "the network",
            "there are no demands, so there is nothing to protect",
            "Give some with `demands=FILE`, or use `uniform=1` for one lightpath between every pair of nodes.",
        )
    if options.timing is not None:
        require_known_nodes(options.timing, network, "`timing`")


def _without_severed_demands(network: Network, options: DesignOptions) -> tuple[Network, tuple[Demand, ...]]:
    severed = topology.severed_demands(network)
    left_out = set(severed)
    carried = tuple(demand for demand in network.demands if demand.lightpaths and demand not in left_out)
    if severed and not (options.allow_unprotected and carried):
        raise NoDesignError(
            topology.describe_severed(severed),
            "Add spans between the parts"
            + (", or use `allow_unprotected` to carry the rest." if carried else "."),
        )
    return replace(network, demands=carried), tuple(severed)


def _cycle_rules(network: Network, graph: Graph, options: DesignOptions) -> CycleRules:
    rules = CycleRules(graph, options.max_hops, options.max_cycle_km)
    if options.max_recovery_ms is None:
        return rules
    timing = options.timing or Timing()
    direct, converted = (
        longest_arc_km(ready, timing, options.max_recovery_ms)
        for ready in ready_ms(network, options.architecture, timing)
    )
    longest_km = min(rules.km_limit, float(np.sort(graph.length_km)[-rules.hop_limit :].sum()))
    if (converted >= longest_km).all():
        return rules  # no ring is long enough to miss the deadline
    return replace(rules, max_arc_km=direct, max_converted_arc_km=converted)


def _unprotectable(network: Network, rules: CycleRules) -> Bools:
    """The spans to which no allowed cycle offers an arc, even in an empty network."""
    graph, bridges = rules.graph, set(topology.bridges(network))
    hopeless = np.array([span.id in bridges for span in network.spans])
    if rules.max_hops is not None or rules.max_km is not None or rules.max_arc_km is not None:
        free = np.ones(graph.span_count, dtype=bool)
        for span in np.flatnonzero(~hopeless).tolist():
            # A span that is longer than another way between its ends may straddle a ring shorter than its own.
            roundabout = (
                rules.max_km is not None
                and graph.distance_km[graph.ends[span]] < graph.length_km[span] - 1e-6
            )
            hopeless[span] = not roundabout and bypass_cycle(rules, span, free) is None
    return hopeless


def _routes(
    network: Network, graph: Graph, options: DesignOptions, unprotectable: Bools
) -> list[list[Route]]:
    """Each demand's eligible routes, the shortest first."""
    router, index = Router(graph), {node.id: number for number, node in enumerate(network.nodes)}
    ends = [(index[demand.a], index[demand.b]) for demand in network.demands]
    if not options.joint:
        return [[router.shortest(*pair)] for pair in ends]
    bare = set(np.flatnonzero(unprotectable).tolist())
    chosen = []
    for pair in ends:
        eligible = router.eligible(*pair, options.routes)
        # Traffic on an unprotected span needs no cycles, so the optimiser must not be free to move it there.
        tolerated = bare.intersection(eligible[0]) if options.allow_unprotected else set()
        chosen.append([route for route in eligible if bare.intersection(route) <= tolerated] or eligible[:1])
    return chosen
