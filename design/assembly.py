"""Turn the optimiser's solution into a complete design."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from design.deadline import ready_ms
from design.formulation import Formulation
from design.graph.indexed import Route
from design.ilp.problem import Problem, Solution, WorkingLayer
from design.model.configuration import Cycle, Design, Lightpath, Protection, Summary
from design.model.errors import InputError
from design.model.limits import MAX_FIBERS
from design.model.timing import Timing
from design.search.fibers import lay_channels
from design.switching import ArcDelays, OrderedCycle, ProtectionPath, switching_plan

_DECIMALS = 6


def assemble(formulation: Formulation, problem: Problem, solution: Solution) -> Design:
    """Everything but the summary and the provenance."""
    network, options = formulation.network, formulation.options
    timing = options.timing or Timing()
    direct_ms, converted_ms = ready_ms(network, problem.architecture, timing)
    solution, rings, plan = _planned(
        problem, solution, ArcDelays(timing.fiber_us_per_km / 1000, converted_ms - direct_ms)
    )
    stated = [span.fibers for span in network.spans]
    fibers, hops = lay_channels(problem, solution, [ring.spans for ring in rings], stated)
    if max(fibers) > MAX_FIBERS:
        cause = f"a span would need {max(fibers):,} fibre pairs, and the limit is {MAX_FIBERS:,}"
        raise InputError(network.name or "the network", cause, "Raise `wavelengths` or `channel_rate`.")
    span_ids = [span.id for span in network.spans]

    def named(spans: Route) -> tuple[str, ...]:
        return tuple(map(span_ids.__getitem__, spans))

    @cache
    def via(ring: OrderedCycle, span: int, forwards: bool) -> tuple[str, ...]:
        return named(ring.via(span, forwards))

    lightpaths = []
    for number, route in enumerate(solution.working.route.tolist()):
        demand = network.demands[problem.route_demand[route]]
        lightpaths.append(
            Lightpath(f"L{number + 1}", demand.a, demand.b, named(problem.routes[route]), hops[number])
        )
    cycles = [
        Cycle(f"P{number + 1}", named(ring.spans), hops[len(lightpaths) + number])
        for number, ring in enumerate(rings)
    ]
    pools = (
        problem.graph.incidence @ fibers * problem.wavelengths
        if options.fully_equipped
        else problem.pools(solution)
    )
    exposed = problem.links(solution.working).any(axis=0) & ~problem.protected
    if options.max_recovery_ms is not None:
        timing = replace(timing, budget_ms=options.max_recovery_ms)
    return Design(
        replace(
            network,
            spans=tuple(
                replace(span, fibers=count) for span, count in zip(network.spans, fibers, strict=True)
            ),
        ),
        problem.architecture,
        options.alpha,
        tuple(lightpaths),
        tuple(cycles),
        {node.id: pool for node, pool in zip(network.nodes, pools.tolist(), strict=True)},
        tuple(
            Protection(
                span_ids[span],
                lightpaths[lightpath].id,
                cycles[arc.cycle].id,
                via(rings[arc.cycle], span, arc.forwards),
            )
            for span, lightpath, arc in plan
        ),
        named(tuple(np.flatnonzero(exposed).tolist())),
        formulation.uncarried,
        timing if options.timing is not None or options.max_recovery_ms is not None else None,
    )


def summarise(design: Design, lower_bound: float, gap: float) -> Summary:
    """The design's sums, and its status against a proved bound on the total cost."""
    length_km = {span.id: span.length_km for span in design.network.spans}
    working_km = math.fsum(length_km[span] for lightpath in design.lightpaths for span in lightpath.spans)
    protection_km = math.fsum(length_km[span] for cycle in design.cycles for span in cycle.spans)
    converters = sum(design.converters.values())
    total_cost = working_km + protection_km + design.alpha * converters
    rounding = 2e-5 + 2e-9 * total_cost
    if lower_bound > total_cost + 100 * rounding:
        lower_bound = 0.0  # the design disproves it, so a solver's arithmetic failed: claim nothing
    shortfall = total_cost - lower_bound
    return Summary(
        "optimal" if shortfall <= gap * (total_cost - working_km) + rounding else "feasible",
        round(working_km, _DECIMALS),
        round(protection_km, _DECIMALS),
        converters,
        round(total_cost, _DECIMALS),
        round(total_cost if shortfall <= rounding else lower_bound, _DECIMALS),
    )


def _planned(
    problem: Problem, solution: Solution, delays: ArcDelays
) -> tuple[Solution, list[OrderedCycle], list[tuple[int, int, ProtectionPath]]]:
    """The solution in a fixed order and with one row per ring, less any ring that the plan has no use for."""
    route, wavelength = solution.working.route, solution.working.wavelength
    # A joint search moves lightpaths about; a non-joint one keeps them in this order already.
    order = np.lexsort((wavelength, route))
    rows = np.lexsort((*solution.cycles.T, solution.wavelength))
    solution = Solution(
        WorkingLayer(route[order], wavelength[order]),
        solution.cycles[rows],
        solution.wavelength[rows],
        solution.copies[rows],
    )
    distinct = [OrderedCycle(problem.graph, cycle) for cycle in solution.cycles]
    rings = [
        ring for ring, copies in zip(distinct, solution.copies.tolist(), strict=True) for _ in range(copies)
    ]
    solution = solution.one_by_one()
    while True:
        plan = list(switching_plan(problem, solution, rings, delays))
        used = np.zeros(len(rings), dtype=np.int64)
        used[[arc.cycle for _, _, arc in plan]] = 1
        if used.all():
            return solution, rings, plan
        solution, rings = (
            solution.with_copies(used),
            [ring for ring, kept in zip(rings, used, strict=True) if kept],
        )
