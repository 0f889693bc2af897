"""A drop heuristic for regenerator placement (Feldman, Lehrer and Ray, 1966, doi:10.1287/mnsc.12.9.670).

In: a solution that was made with no regard to the reach. Out: the same rings with regenerators. Every node starts
with one, and each is dropped if that costs nothing.
"""

from dataclasses import replace

import numpy as np

from design.graph.cycles import rings_of
from design.graph.indexed import Bools
from design.ilp.solvers.clock import Clock
from design.problem.evaluation import Evaluation
from design.problem.problem import Problem
from design.problem.solution import Solution


def regenerated(problem: Problem, solution: Solution, clock: Clock) -> Solution:
    """It may fall short of full protection, where even the first span of an arc is too much for a lightpath."""
    solution = solution.one_by_one()
    rings = rings_of(solution.cycles)

    def with_sites(sites: Bools) -> tuple[tuple[int, float], Solution]:
        trial = replace(solution, cycles=problem.rules.cycles(rings, sites, solution.cycles["withheld"]))
        state = Evaluation(problem, trial)
        return (int(state.shortfall.sum()), state.objective), trial

    sites = problem.graph.nodes_on(rings).copy()
    least, best = with_sites(sites)
    for cycle, node in np.argwhere(sites).tolist():
        if clock.expired:
            break
        sites[cycle, node] = False
        score, trial = with_sites(sites)
        if score <= least:
            least, best = score, trial
        else:
            sites[cycle, node] = True
    return best
