"""Cheapest insertion, for joint designs without converters.

In: a solution in which some lightpaths find no arc. Out: one in which they have moved to other wavelengths.
After Rosenkrantz, Stearns and Lewis, "An analysis of several heuristics for the traveling salesman problem", 1977,
doi:10.1137/0206041.
"""

from dataclasses import replace

import numpy as np

from design.graph.cycles import Cycles
from design.graph.equipping import bypass_cycle
from design.graph.indexed import Floats
from design.graph.relations import ARCS, USES
from design.ilp.solvers.clock import Clock
from design.problem.evaluation import Evaluation
from design.problem.problem import Problem
from design.problem.solution import Solution, WorkingLayer


def reinserted(problem: Problem, solution: Solution, clock: Clock) -> Solution | None:
    """Each such lightpath goes where it lacks the fewest arcs and the shortest cycles that supply them fit."""
    room, whole = problem.fibers - Evaluation(problem, solution).spare, problem.whole(solution)
    arcs = np.where(problem.protected, whole.by_wavelength(ARCS, problem.wavelengths), np.inf)
    routes = [list(problem.routes[route]) for route in solution.working.route.tolist()]
    wavelengths, unplaced = solution.working.wavelength.copy(), []
    live = solution.working.route < problem.kept.lightpaths
    for lightpath in sorted(range(len(routes)), key=lambda each: (not live[each], -len(routes[each]))):
        place = wavelengths[lightpath], routes[lightpath]
        if min(room[place].min(), arcs[place].min()) >= 1:
            room[place] -= 1
            arcs[place] -= 1
        else:
            unplaced.append(lightpath)
    cycles, bands = [solution.cycles[:0]], [solution.wavelength[:0]]
    for lightpath in unplaced:
        spans = routes[lightpath]
        lacking_km = (arcs[:, spans] < 1) @ (1 + problem.graph.length_km[spans])
        choices = wavelengths[[lightpath]] if live[lightpath] else np.argsort(lacking_km, kind="stable")
        for wavelength in choices.tolist():
            added = None if clock.expired else _insert(problem, spans, room[wavelength], arcs[wavelength])
            if added is not None:
                break
        else:
            return None
        wavelengths[lightpath] = wavelength
        cycles.append(added)
        bands.append(np.full(len(added), wavelength))
    working, band = WorkingLayer(solution.working.route, wavelengths), np.concatenate(bands)
    return replace(solution, working=working).plus(np.concatenate(cycles), band, np.ones_like(band))


def _insert(problem: Problem, spans: list[int], room: Floats, arcs: Floats) -> Cycles | None:
    """The cycles that it takes to put a route on one wavelength, whose room and arcs change only if they fit."""
    room_left, arcs_left, added = room.copy(), arcs.copy(), [np.zeros(0, problem.rules.dtype)]
    room_left[spans] -= 1
    arcs_left[spans] -= 1
    if room_left.min() < 0:
        return None
    while arcs_left.min() < 0:
        cycle = bypass_cycle(problem.rules, int(arcs_left.argmin()), room_left > 0, spacing=0)
        if cycle is None:
            return None
        room_left -= USES[cycle["relation"][0]]
        arcs_left += ARCS[cycle["relation"][0]]
        added.append(cycle)
    room[:], arcs[:] = room_left, arcs_left
    return np.concatenate(added)
