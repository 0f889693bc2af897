"""Why there is no design, in a planner's terms, and what would help."""

import math

import numpy as np

from design.deadline import ready_ms
from design.graph import topology
from design.graph.cycles import CycleRules
from design.graph.flows import MaxFlow
from design.graph.indexed import Floats, Ints
from design.ilp.problem import Problem, WorkingLayer
from design.model.errors import NoDesignError, listed
from design.model.network import Network
from design.model.options import DesignOptions
from design.model.timing import Timing

_MORE_CHANNELS = "Add channels with `wavelengths` or `fibers`"
_OR_LEAVE = "or use `allow_unprotected` to protect all the rest."


def unprotectable(
    network: Network, options: DesignOptions, rules: CycleRules, spans: list[int]
) -> NoDesignError:
    """For spans that carry traffic, and to which no allowed cycle offers an arc."""
    names = [network.spans[span].id for span in spans]
    if bridges := tuple(filter(set(topology.bridges(network)).__contains__, names)):
        return NoDesignError(topology.describe_bridges(bridges), f"Add a second way round, {_OR_LEAVE}")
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


def blocked(network: Network, problem: Problem, lightpath: int) -> NoDesignError:
    """For a lightpath that first-fit could not place."""
    index = int(np.searchsorted(np.cumsum(problem.wanted), lightpath, side="right"))
    demand, route = network.demands[index], problem.routes[problem.first_route[index]]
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
    remedies += ["let `joint` choose the working wavelengths"] * (
        problem.architecture.fixed_cycles and not options.joint
    )
    remedies += [
        "let cycles change wavelength with `architecture=wWPpVWP`"
    ] * problem.architecture.fixed_cycles
    remedy = ", or ".join(remedies)
    return NoDesignError(
        "no set of allowed cycles protects every span within the channels that working lightpaths leave free"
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
