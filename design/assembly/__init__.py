"""Turn the optimiser's solution into a complete design."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np

from design.assembly.channels import lay_channels
from design.assembly.regenerators import without_idle_regenerators
from design.assembly.switching import ArcDelays, Plan, switching_plan
from design.deadline import ready_ms
from design.formulation import Formulation
from design.graph.arcs import Arcs
from design.graph.indexed import Ints, Route
from design.model.configuration import Cycle, Design, Lightpath
from design.model.errors import InputError
from design.model.kept import Kept
from design.model.limits import MAX_FIBERS
from design.model.network import Network
from design.model.plan import CycleArc, Protection
from design.model.timing import Timing
from design.problem.evaluation import Evaluation
from design.problem.problem import Problem
from design.problem.solution import Solution, WorkingLayer


def assemble(formulation: Formulation, problem: Problem, solution: Solution) -> Design:
    """Everything but the summary and the provenance. What is kept comes first, as it was."""
    network, options, kept = formulation.network, formulation.options, formulation.options.kept or Kept(())
    timing = options.timing or Timing()
    direct_ms, converted_ms = ready_ms(network, problem.architecture, timing)
    solution, plan = _planned(
        problem, solution, ArcDelays(timing.fiber_us_per_km / 1000, converted_ms - direct_ms)
    )
    solution = without_idle_regenerators(problem, solution, plan)
    rings = list(map(cache(plan.arcs.spans), plan.ring[len(kept.cycles) :].tolist()))
    fibers, hops = lay_channels(problem, solution, rings, [span.fibers for span in network.spans])
    if max(fibers) > MAX_FIBERS:
        cause = f"a span would need {max(fibers):,} fibre pairs, and the limit is {MAX_FIBERS:,}"
        raise InputError(network.name or "the network", cause, "Raise `wavelengths` or `channel_rate`.")
    span_ids, node_ids = [span.id for span in network.spans], [node.id for node in network.nodes]
    wavelengths, lightpaths, cycles = iter(hops), list(kept.lightpaths), list(kept.cycles)
    routes = solution.working.route[len(lightpaths) :].tolist()
    for name, route in zip(_new_ids("L", kept.lightpaths), routes, strict=False):
        demand = formulation.demands[problem.route_demand[route]]
        spans, sites = (
            _named(span_ids, problem.routes[route]),
            _named(node_ids, problem.route_regenerators[route]),
        )
        lightpaths.append(Lightpath(name, demand.a, demand.b, spans, next(wavelengths), sites))
    for name, ring, marked in zip(
        _new_ids("P", kept.cycles),
        rings,
        np.repeat(solution.cycles["regenerators"], solution.copies, axis=0),
        strict=False,
    ):
        sites = _named(node_ids, tuple(np.flatnonzero(marked).tolist()))
        cycles.append(Cycle(name, _named(span_ids, ring), next(wavelengths), sites))
    evaluation = Evaluation(problem, solution)
    exposed = evaluation.links.any(axis=0) & ~problem.protected
    if options.max_recovery_ms is not None:
        timing = replace(timing, budget_ms=options.max_recovery_ms)
    return Design(
        network=_with_fibers(network, fibers),
        architecture=problem.architecture,
        alpha=options.alpha,
        lightpaths=tuple(lightpaths),
        cycles=tuple(cycles),
        converters=dict(zip(node_ids, evaluation.pools.tolist(), strict=True)),
        protection=tuple(_entries(plan, span_ids, lightpaths, cycles)),
        unprotected=_named(span_ids, tuple(np.flatnonzero(exposed).tolist())),
        uncarried=formulation.uncarried,
        timing=timing if options.timing is not None or options.max_recovery_ms is not None else None,
        reach=options.reach,
        risk_groups={name: tuple(spans) for name, spans in options.risk_groups.items()},
        unprotected_groups=formulation.unprotected_groups,
    )


def _planned(problem: Problem, solution: Solution, delays: ArcDelays) -> tuple[Solution, Plan]:
    """The solution in a fixed order, less any new ring that the plan has no use for."""
    route, wavelength, cycles = solution.working.route, solution.working.wavelength, solution.cycles
    # A joint search moves lightpaths about; a non-joint one keeps them in this order already.
    order = np.lexsort((wavelength, route))
    rows = np.lexsort((*cycles["regenerators"].T, *cycles["relation"].T, solution.wavelength))
    solution = replace(solution.rows(rows), working=WorkingLayer(route[order], wavelength[order]))
    while True:
        plan, kept = switching_plan(problem, solution, delays), len(problem.kept.cycles)
        used = np.isin(np.arange(kept, len(plan.ring)), plan.cycle)
        if used.all():
            return solution, plan
        solution = solution.with_copies(
            np.bincount(plan.ring[kept:][used] - kept, minlength=len(solution.copies))
        )


def _entries(
    plan: Plan, span_ids: list[str], lightpaths: list[Lightpath], cycles: list[Cycle]
) -> Iterator[Protection]:
    arcs, ring = plan.arcs, plan.ring[plan.cycle]
    # Way 1 is measured from the span's b, so it leaves a by the last of its spans.
    hops, start = arcs.hops[ring, plan.span, plan.way], arcs.start[ring, plan.span, 0]
    origin, turn = _orientations(arcs, plan.ring, span_ids, cycles)[plan.cycle].T
    first, heading = (origin + turn * (start - plan.way)) % arcs.size[ring], turn * (1 - 2 * plan.way)
    columns = (plan.span, plan.lightpath, plan.cycle, plan.convert, first, hops, heading)
    for span, lightpath, cycle, convert, *place in zip(*(column.tolist() for column in columns), strict=True):
        arc = CycleArc(cycles[cycle].spans, *place)
        yield Protection(span_ids[span], lightpaths[lightpath].id, cycles[cycle].id, arc, convert)


def _orientations(arcs: Arcs, ring: Ints, span_ids: list[str], cycles: list[Cycle]) -> Ints:
    """Where each cycle's own list of spans has its ring's first, and 1 or -1 for the way that the list runs."""
    found = []
    for cycle, (first, second) in zip(cycles, arcs.span_at[ring, :2].tolist(), strict=True):
        origin = cycle.spans.index(span_ids[first])
        found.append((origin, 1 if cycle.spans[(origin + 1) % len(cycle.spans)] == span_ids[second] else -1))
    return np.array(found, dtype=np.int64).reshape(-1, 2)


def _new_ids(letter: str, kept: tuple[Lightpath | Cycle, ...]) -> Iterator[str]:
    taken = {item.id for item in kept}
    return (name for number in count(len(kept) + 1) if (name := f"{letter}{number}") not in taken)


def _named(ids: list[str], numbers: Route) -> tuple[str, ...]:
    return tuple(map(ids.__getitem__, numbers))


def _with_fibers(network: Network, fibers: list[int]) -> Network:
    spans = tuple(replace(span, fibers=pairs) for span, pairs in zip(network.spans, fibers, strict=True))
    return replace(network, spans=spans, risk_groups={})
