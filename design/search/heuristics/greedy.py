"""Greedy covering: dear, but there at once, and able to finish a solution that falls short.

In: a partial solution. Out: the same, with copies of the shortest cycle of each span that lacks arcs.
After Chvátal, "A greedy heuristic for the set-covering problem", 1979, doi:10.1287/moor.4.3.233.
"""

import math

import numpy as np

from design.graph.cycles import ARCS, CONVERTED_ARCS, USES, CycleRules
from design.graph.indexed import Bools, Ints
from design.ilp.budget import Clock
from design.ilp.problem import Problem, Solution


def bypass_cycle(rules: CycleRules, span: int, free: Bools) -> Ints | None:
    """The shortest allowed cycle through the span, on free spans, whose arc is in time for it."""
    graph = rules.graph
    hops = None if rules.max_hops is None else rules.max_hops - 1
    route = graph.bypass(span, np.where(free, graph.length_km, np.inf).tolist(), hops) if free[span] else None
    if route is None or graph.length_km[[span, *route]].sum() > rules.km_limit:
        return None
    cycle = rules.cycle_on((span, *route))
    return cycle if ARCS[cycle[span]] else None


def complete(problem: Problem, solution: Solution, clock: Clock) -> Solution | None:
    """The solution plus, for each span that lacks arcs, copies of its shortest cycle; None if those do not fit."""
    if not problem.fits(solution):
        return None
    matched = not problem.architecture.converts
    table = ARCS if matched else CONVERTED_ARCS
    links = problem.links(solution.working)
    taken = links + solution.by_wavelength(USES, problem.wavelengths)
    if problem.cycles_have_wavelengths:
        free = problem.fibers - taken
    else:
        free = problem.fibers * problem.wavelengths - taken.sum(axis=0, keepdims=True)
    lacking: Ints
    if matched:
        lacking = links * problem.protected - solution.by_wavelength(ARCS, problem.wavelengths)
    else:
        lacking = problem.shortfall(solution)[None, :]
    cycles, bands, counts = [], [], []
    while lacking.max() > 0:
        need, span = divmod(int(lacking.argmax()), lacking.shape[1])
        for band in (
            [need] if matched else np.argsort(-np.minimum(free, 1).sum(axis=1), kind="stable").tolist()
        ):
            cycle = None if clock.expired else bypass_cycle(problem.rules, span, free[band] > 0)
            if cycle is not None and table[cycle[span]]:
                break
        else:
            return None
        copies = math.floor(min(lacking[need, span], free[band][USES[cycle] > 0].min()))
        free[band] -= copies * USES[cycle]
        lacking[need] -= copies * table[cycle]
        cycles.append(cycle)
        bands.append(band)
        counts.append(copies)
    if not cycles:
        return solution
    return solution.with_cycles_of(
        Solution(solution.working, np.array(cycles), np.array(bands), np.array(counts))
    )
