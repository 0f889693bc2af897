"""Take out the regenerators that the switching plan has no need of."""

from dataclasses import replace

import numpy as np

from design.assembly.switching import Plan
from design.graph.cycles import rings_of
from design.problem.matching import within_reach
from design.problem.problem import Problem
from design.problem.solution import Solution


def without_idle_regenerators(problem: Problem, solution: Solution, plan: Plan) -> Solution:
    """The search leaves some where they cost nothing, or time ran out. Copies of a cycle may come to differ."""
    if not problem.rules.regenerates:
        return solution
    solution = solution.one_by_one()
    rules, cycles = problem.rules, solution.cycles
    sites, new = cycles["regenerators"].copy(), plan.cycle >= len(problem.kept.cycles)
    cycle, span, way = plan.cycle[new] - len(problem.kept.cycles), plan.span[new], plan.way[new]
    for node in np.flatnonzero(sites.any(axis=0)):
        rows = np.flatnonzero(sites[:, node])
        sites[rows, node] = False
        offers, served = rules.offers(cycles[rows], sites[rows]), np.isin(cycle, rows)
        assert offers.stretches is not None
        arc = (np.searchsorted(rows, cycle[served]), span[served], way[served])
        from_a, from_b, through = (part[arc] for part in offers.stretches[:3])
        sound = offers.usable[arc] & within_reach(from_a, from_b, through, *plan.beyond[:, new][:, served])
        sites[cycle[served][~sound], node] = True
    return replace(solution, cycles=rules.cycles(rings_of(cycles), sites, cycles["withheld"]))
