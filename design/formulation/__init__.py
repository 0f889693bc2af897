"""From a network and the user's options to the problem that the optimiser solves."""

import math
from dataclasses import dataclass, replace

import numpy as np

from design import diagnosis
from design.deadline import longest_arc_km, ready_ms
from design.formulation import growth, reach
from design.formulation.protectable import protected_groups, unprotectable
from design.graph import topology
from design.graph.cycles import CycleRules
from design.graph.indexed import Bools, Graph, Route, membership
from design.graph.routing import Router
from design.graph.working_stretches import working_stretches
from design.ilp.solvers.clock import Clock
from design.model.errors import InputError, NoDesignError
from design.model.kept import Kept
from design.model.limits import require_lightpaths_fit
from design.model.network import Demand, Network
from design.model.options import MAX_ROUTES, DesignOptions
from design.model.timing import Timing, require_known_nodes
from design.problem.problem import Problem

_ROUTING_SHARE = 0.3  # of the time limit


@dataclass(frozen=True)
class Formulation:
    """`network` holds the demands that will be carried; `demands` are the same in the order of `problem.wanted`.

    `conditions` are choices of ours on which any claim about the problem depends.
    """

    network: Network
    options: DesignOptions
    problem: Problem
    demands: tuple[Demand, ...]
    uncarried: tuple[Demand, ...]
    unprotected_groups: tuple[str, ...]
    notes: tuple[str, ...]
    conditions: tuple[str, ...]


def formulate(network: Network, options: DesignOptions) -> Formulation:
    """Raises NoDesignError for what can be ruled out before any search."""
    clock, kept = Clock(_ROUTING_SHARE * options.time_limit_s), options.kept or Kept(())
    _check(network, options, kept)
    network, uncarried = _without_severed_demands(network, options)
    demands = growth.demands_after(kept, network)
    index = {node.id: number for number, node in enumerate(network.nodes)}
    ends = [(index[demand.a], index[demand.b]) for demand in demands]
    rules = _cycle_rules(network, options)
    routes, conditions = _routes(rules.graph, ends[len(kept.lightpaths) :], options, clock)
    routes = [[route] for route in growth.kept_routes(kept, network)] + routes
    try:
        routes = reach.within_reach(network, options, rules, routes)
        groups = protected_groups(
            network, options, rules, _spans_of(rules.graph, [each[0] for each in routes])
        )
        rules = replace(
            rules, groups=tuple(dict.fromkeys(spans for spans in groups.values() if len(spans) > 1))
        )
        hopeless = unprotectable(network, rules)
        routes = _protectable_routes(network, options, rules, routes, hopeless)
    except NoDesignError as error:
        raise diagnosis.conditional(error, conditions) from None
    every = [route for eligible in routes for route in eligible]
    route_demand = np.repeat(np.arange(len(routes)), [len(eligible) for eligible in routes])
    sources = np.array([source for source, _ in ends], dtype=np.int64)[route_demand]
    if rules.has_choices:
        rules = replace(rules, needy=_spans_of(rules.graph, every) & ~hopeless)
    sites = reach.route_regenerators(network, options, rules, every, sources)
    stretched = rules.regenerates and options.architecture.wavelengths_matter
    problem = Problem(
        rules=rules,
        architecture=options.architecture,
        alpha=options.alpha,
        share_converters=options.share_converters,
        fully_equipped=options.fully_equipped,
        wavelengths=network.wavelengths,
        fibers=np.array([span.fibers or math.inf for span in network.spans], dtype=np.float64),
        protected=~hopeless,
        routes=every,
        route_regenerators=sites,
        route_demand=route_demand,
        wanted=np.array([demand.lightpaths for demand in demands]),
        stretches=working_stretches(rules, every, sources, sites) if stretched else None,
        kept=growth.in_service(kept, network, options.architecture, rules),
    )
    if options.joint and rules.reach_share is not None and (stretched or problem.kept.pools.any()):
        conditions.append("the fewest regenerators on each lightpath, each as far along it as it can be")
    exposed = tuple(name for name in options.risk_groups if name not in groups)
    notes = (*reach.notes(network, options, rules), *growth.notes(kept, network))
    return Formulation(network, options, problem, demands, uncarried, exposed, notes, tuple(conditions))


def _check(network: Network, options: DesignOptions, kept: Kept) -> None:
    require_lightpaths_fit(network)
    if not kept.lightpaths and not any(demand.lightpaths for demand in network.demands):
        raise InputError(
            network.name or "the network",
            "there are no demands, so there is nothing to protect",
            "Give some with `demands=FILE`, or use `uniform=1` for one lightpath between every pair of nodes.",
        )
    if options.timing is not None:
        require_known_nodes(options.timing, network, "`timing`")
    growth.check_kept(kept, network, options.architecture)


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


def _cycle_rules(network: Network, options: DesignOptions) -> CycleRules:
    graph = Graph.of(network)
    rules = reach.with_reach(CycleRules(graph, options.max_hops, options.max_cycle_km), network, options)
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


def _routes(
    graph: Graph, ends: list[tuple[int, int]], options: DesignOptions, clock: Clock
) -> tuple[list[list[Route]], list[str]]:
    """Each demand's eligible routes, the shortest first, and the conditions that a limit on them sets."""
    router = Router(graph)
    if not options.joint:
        return [[router.shortest(*pair)] for pair in ends], []
    routes, complete = router.eligible(ends, options.routes, lambda: clock.expired)
    if not complete:
        return routes, ["only the routes that there was time to list"]
    capped = any(len(eligible) == MAX_ROUTES != options.routes for eligible in routes)
    return routes, [f"only the first {MAX_ROUTES} of any shortest routes that tie"] * capped


def _protectable_routes(
    network: Network, options: DesignOptions, rules: CycleRules, routes: list[list[Route]], hopeless: Bools
) -> list[list[Route]]:
    bare, chosen = set(np.flatnonzero(hopeless).tolist()), []
    for eligible in routes:
        # Traffic on an unprotected span needs no cycles, so the optimiser must not be free to move it there.
        tolerated = bare.intersection(eligible[0]) if options.allow_unprotected else set()
        chosen.append([route for route in eligible if bare.intersection(route) <= tolerated] or eligible[:1])
    exposed = sorted({span for eligible in chosen for span in bare.intersection(eligible[0])})
    if exposed and not options.allow_unprotected:
        raise diagnosis.unprotectable(network, options, rules, exposed)
    return chosen


def _spans_of(graph: Graph, routes: list[Route]) -> Bools:
    used: Bools = membership(routes, graph.span_count).sum(axis=0) > 0
    return used
