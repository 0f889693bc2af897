"""Protection without a solver: dear, but there at once, and able to finish a draft that falls short."""

import math

import numpy as np

from design.graph.cycles import ARCS, CONVERTED_ARCS, USES, CycleRules
from design.graph.indexed import Bools, Ints
from design.ilp.budget import Clock
from design.ilp.problem import Draft, Problem
from design.model.architecture import Access


def bypass_cycle(rules: CycleRules, span: int, free: Bools) -> Ints | None:
    """The shortest allowed cycle through the span, on free spans, whose arc is in time for it."""
    graph = rules.graph
    hops = None if rules.max_hops is None else rules.max_hops - 1
    route = graph.bypass(span, np.where(free, graph.length_km, np.inf).tolist(), hops) if free[span] else None
    if route is None or graph.length_km[[span, *route]].sum() > rules.km_limit:
        return None
    cycle = rules.cycle_on((span, *route))
    return cycle if ARCS[cycle[span]] else None


def complete(problem: Problem, draft: Draft, clock: Clock) -> Draft | None:
    """The draft plus, for each span that lacks arcs, copies of its shortest cycle; None if those do not fit."""
    if not problem.fits(draft):
        return None
    matched = problem.architecture.access is Access.NEVER
    table = ARCS if matched else CONVERTED_ARCS
    links = problem.links(draft.working)
    taken = links + draft.by_wavelength(USES, problem.wavelengths)
    if problem.cycles_have_wavelengths:
        free = problem.fibers - taken
    else:
        free = problem.fibers * problem.wavelengths - taken.sum(axis=0, keepdims=True)
    lacking: Ints
    if matched:
        lacking = links * problem.protected - draft.by_wavelength(ARCS, problem.wavelengths)
    else:
        lacking = problem.shortfall(draft)[None, :]
    cycles, layers, counts = [], [], []
    while lacking.max() > 0:
        need, span = divmod(int(lacking.argmax()), lacking.shape[1])
        for layer in (
            [need] if matched else np.argsort(-np.minimum(free, 1).sum(axis=1), kind="stable").tolist()
        ):
            cycle = None if clock.expired else bypass_cycle(problem.rules, span, free[layer] > 0)
            if cycle is not None and table[cycle[span]]:
                break
        else:
            return None
        copies = math.floor(min(lacking[need, span], free[layer][USES[cycle] > 0].min()))
        free[layer] -= copies * USES[cycle]
        lacking[need] -= copies * table[cycle]
        cycles.append(cycle)
        layers.append(layer)
        counts.append(copies)
    if not cycles:
        return draft
    return draft.with_cycles_of(Draft(draft.working, np.array(cycles), np.array(layers), np.array(counts)))
