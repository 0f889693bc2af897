"""Why there is no design, in a planner's terms, and what would help."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from design.deadline import ready_ms
from design.graph import topology
from design.graph.cycles import FULL_REACH, CycleRules
from design.graph.equipping import can_be_protected
from design.graph.flows import MaxFlow
from design.graph.indexed import Floats, Ints
from design.model.errors import NoDesignError, listed
from design.model.network import Demand, Network
from design.model.options import DesignOptions
from design.model.timing import Timing
from design.problem.problem import Problem
from design.problem.solution import WorkingLayer

_MORE_CHANNELS = "Add channels with `wavelengths` or `fibers`"
_OR_LEAVE = "or use `allow_unprotected` to protect all the rest."


def unprotectable(
    network: Network, options: DesignOptions, rules: CycleRules, spans: list[int]
) -> NoDesignError:
    """For spans that carry traffic, and to which no allowed cycle offers an arc."""
    names = [network.spans[span].id for span in spans]
    if bridges := tuple(filter(set(topology.bridges(network)).__contains__, names)):
        return NoDesignError(topology.describe_bridges(bridges), f"Add a second way round, {_OR_LEAVE}")
    if obstructed := [span for span in spans if can_be_protected(rules.without_choices, span)]:
        return _obstructed(network, options, rules, obstructed[0])
    graph, lengths_km = rules.graph, rules.graph.length_km.tolist()
    hops = None if rules.max_hops is None else rules.max_hops - 1
    bypasses = {span: graph.bypass(span, lengths_km, hops) for span in spans}
    arc_km = {span: sum(lengths_km[step] for step in route) for span, route in bypasses.items() if route}
    ring_km = {span: km + lengths_km[span] for span, km in arc_km.items()}
    if len(arc_km) < len(spans):
        ring_hops = {span: 1 + len(graph.bypass(span, [1] * len(lengths_km)) or ()) for span in spans}
        worst = max(ring_hops, key=ring_hops.__getitem__)
        best, option, least = f"has {ring_hops[worst]} hops", "`max_hops`", f"{ring_hops[worst]}"
    elif max(ring_km.values()) > rules.km_limit:
        worst = max(ring_km, key=ring_km.__getitem__)
        best, option, least = (
            f"is {ring_km[worst]:,.1f} km round",
            "`max_cycle_km`",
            f"{math.ceil(ring_km[worst])}",
        )
    else:
        timing = options.timing or Timing()
        ready, _ = ready_ms(network, options.architecture, timing)
        restored_ms = {span: ready[span] + km * timing.fiber_us_per_km / 1000 for span, km in arc_km.items()}
        worst = max(restored_ms, key=restored_ms.__getitem__)
        least = f"{math.ceil(restored_ms[worst] * 100 - 1e-7) / 100:g}"
        best, option = f"takes {least} ms to restore it, over {arc_km[worst]:,.1f} km", "`max_recovery_ms`"
    return NoDesignError(
        f"no cycle within the limits protects {'span' if len(names) == 1 else 'spans'} {listed(names)}; "
        f"the best cycle for {network.spans[worst].id} {best}",
        f"Raise {option} to at least {least}, {_OR_LEAVE}",
    )


def _obstructed(network: Network, options: DesignOptions, rules: CycleRules, span: int) -> NoDesignError:
    """For a span whose every way round is beyond reach, or fails with it."""
    name = network.spans[span].id
    limited = any(limit is not None for limit in (rules.max_hops, rules.max_km, rules.max_arc_km))
    every_way = f"every way round span {name}{' within the limits' * limited}"
    if not can_be_protected(replace(rules, groups=()), span):
        long = [
            network.spans[other].id for other in np.flatnonzero(replace(rules, groups=()).barred_to(span))
        ]
        return NoDesignError(
            f"{every_way} crosses a span that is itself beyond the reach of {options.reach} ({listed(long)})",
            f"Add a node at which to regenerate, ease the reach, {_OR_LEAVE}",
        )
    groups = {group: spans for group, spans in options.risk_groups.items() if name in spans}
    if splitting := topology.splitting_groups(network, groups):
        reason = f"the risk group {splitting[0]} splits the network, and its span {name} carries traffic"
    else:
        reason = f"{every_way} crosses a span that can fail with it (risk groups {listed(groups)}), and it has one plan"
    return NoDesignError(reason, f"Add a span outside the group, {_OR_LEAVE}")


def conditional(error: NoDesignError, conditions: Sequence[str]) -> NoDesignError:
    """The error as it stands, or, if it depends on choices of ours, as a failure to find a design."""
    if not conditions:
        return error
    remedy = error.remedy + " Stating `fibers` would settle it." * any(
        "fibre" in clause for clause in conditions
    )
    return NoDesignError(f"with {' and '.join(conditions)}, {error.reason}", remedy, proved=False)


def stranded(network: Network, problem: Problem, working: WorkingLayer) -> NoDesignError | None:
    """For a lightpath that cannot be converted, and has too little reach left to get to the next node."""
    if problem.architecture.converts or problem.stretches is None or problem.rules.reach_share is None:
        return None
    graph, share = problem.graph, problem.rules.reach_share
    links = replace(problem, stretches=problem.stretches.hopeful or problem.stretches).each_link(working)
    for nodes, beyond in ((graph.a, links.beyond_a), (graph.b, links.beyond_b)):
        first_hop = np.array(
            [
                min((share[step] for step, _ in graph.neighbours[node] if step != span), default=0)
                for span, node in enumerate(nodes.tolist())
            ]
        )
        for link in np.flatnonzero(beyond + first_hop[links.span] > FULL_REACH).tolist():
            span = links.span[link]
            route = listed(
                network.spans[step].id for step in problem.routes[working.route[links.lightpath[link]]]
            )
            return NoDesignError(
                f"if span {network.spans[span].id} is cut, the lightpath over {route} is beyond reach one span after "
                f"{network.nodes[nodes[span]].id}, where {problem.architecture} cannot regenerate it",
                "Allow converters at the cut with `architecture=wWPpWPaR`, or ease the reach.",
            )
    return None


def blocked(network: Network, demands: tuple[Demand, ...], problem: Problem, lightpath: int) -> NoDesignError:
    """For a lightpath that first-fit could not place."""
    index = int(np.searchsorted(np.cumsum(problem.wanted), lightpath, side="right"))
    demand, route = demands[index], problem.routes[problem.first_route[index]]
    return NoDesignError(
        f"first-fit finds no wavelength for a lightpath from {demand.a} to {demand.b} that is free on all of "
        f"{listed(network.spans[span].id for span in route)}",
        f"{_MORE_CHANNELS}, or let `joint` choose the wavelengths.",
    )


def overloaded(network: Network, problem: Problem) -> NoDesignError | None:
    """For a span that its working traffic alone overfills."""
    load, channels = _unavoidable_load(problem), problem.fibers * problem.wavelengths
    span = int((load - channels).argmax())
    if load[span] <= channels[span]:
        return None
    return NoDesignError(
        f"span {network.spans[span].id} has to carry {load[span]:,} lightpaths and has {channels[span]:,.0f} channels",
        f"{_MORE_CHANNELS}, or spread the traffic with `joint` `routes=3`.",
    )


def unmatched(network: Network, problem: Problem, working: WorkingLayer) -> NoDesignError | None:
    """For lightpaths that cannot be converted, and find no way round on their own wavelength."""
    if problem.architecture.converts:
        return None
    for wavelength, links in enumerate(problem.links(working)):
        if found := _bottleneck(network, problem, links, problem.fibers - links):
            span, others = found
            return NoDesignError(
                f"span {network.spans[span].id} carries traffic on wavelength {wavelength}, which "
                f"{problem.architecture} cannot convert, and working lightpaths leave too little of that wavelength "
                f"on {others}, one of which every way round must cross",
                "Let `joint` choose the working wavelengths, or allow converters with `architecture=wWPpWPaR`.",
            )
    return None


def unstraddled(network: Network, problem: Problem) -> NoDesignError | None:
    """For a span with one fibre pair, where a lightpath cannot share a wavelength with a cycle that it lies on."""
    if problem.architecture.converts:
        return None
    graph = problem.graph
    for span in np.flatnonzero(
        _unavoidable_load(problem) * problem.protected * (problem.fibers == 1)
    ).tolist():
        for node in graph.ends[span]:
            if len(graph.neighbours[node]) < 3:
                return NoDesignError(
                    f"with one fibre pair and no converters, span {network.spans[span].id} can be protected only by "
                    f"a cycle that it straddles, and every cycle through {network.nodes[node].id} runs along it",
                    "Use `fibers=2`, or allow converters with `architecture=wWPpWPaR`.",
                )
    return None


def crowded(network: Network, problem: Problem) -> NoDesignError | None:
    """For a span whose traffic is more than the spare channels round it can take."""
    load = _unavoidable_load(problem)
    spare = problem.fibers * problem.wavelengths - load
    if not (found := _bottleneck(network, problem, load, spare)):
        return None
    span, others = found
    return NoDesignError(
        f"span {network.spans[span].id} carries {load[span]:,} lightpaths, more than there are spare channels on "
        f"{others}, one of which every way round must cross",
        f"{_MORE_CHANNELS}.",
    )


def no_room(network: Network, problem: Problem, options: DesignOptions) -> NoDesignError:
    """For a search that proved that the cycles cannot all fit, though no one span is to blame."""
    load, channels = _unavoidable_load(problem), problem.fibers * problem.wavelengths
    fullest = [
        span for span in np.argsort(-load / channels, kind="stable")[:3] if np.isfinite(channels[span])
    ]
    shares = listed(f"{network.spans[span].id} ({load[span]:,} of {channels[span]:,.0f})" for span in fullest)
    limits = {
        "`max_hops`": options.max_hops,
        "`max_cycle_km`": options.max_cycle_km,
        "`max_recovery_ms`": options.max_recovery_ms,
    }
    remedies = [_MORE_CHANNELS] * bool(fullest)
    remedies += [f"raise {option}" for option, value in limits.items() if value is not None]
    remedies += ["ease the reach"] * (options.reach is not None) + ["drop some `risks`"] * bool(
        problem.rules.groups
    )
    remedies += ["let `joint` choose the working wavelengths"] * (
        problem.architecture.fixed_cycles and not options.joint
    )
    remedies += [
        "let cycles change wavelength with `architecture=wWPpVWP`"
    ] * problem.architecture.fixed_cycles
    remedy = ", or ".join(remedies)
    return NoDesignError(
        f"no set of allowed cycles protects every span{' and risk group' * bool(problem.rules.groups)} "
        "within the channels that working lightpaths leave free"
        + (f"; the spans fullest of working lightpaths are {shares}" if fullest else ""),
        f"{remedy[:1].upper()}{remedy[1:]}.",
    )


def unfinished(timed_out: bool) -> NoDesignError:
    return NoDesignError(
        "the time limit ended the search first, and a design may still exist"
        if timed_out
        else "the search ran out of cycles to try, though a design may still exist",
        f"{'Raise `time_limit_s`' if timed_out else 'Use `method=enumerate`'}, or make the problem easier: "
        "add channels with `wavelengths` or `fibers`.",
        proved=False,
    )


def _unavoidable_load(problem: Problem) -> Ints:
    """The lightpaths on each span whichever eligible routes are taken."""
    load = np.zeros(problem.graph.span_count, dtype=np.int64)
    bounds = [*problem.first_route.tolist(), len(problem.routes)]
    for demand, wanted in enumerate(problem.wanted.tolist()):
        first, *others = problem.routes[bounds[demand] : bounds[demand + 1]]
        load[list(set(first).intersection(*others))] += wanted
    return load


def _bottleneck(network: Network, problem: Problem, load: Ints, spare: Floats) -> tuple[int, str] | None:
    """A span whose load cannot flow round it in the spare channels, and the spans that are in the way."""
    flows = MaxFlow(problem.graph, np.minimum(spare, load.max()))
    for span in np.flatnonzero(load * problem.protected).tolist():
        for crossing in flows.minimum_cuts(span, load[span] + min(spare[span], load.max())):
            return span, listed(network.spans[other].id for other in crossing if other != span)
    return None
