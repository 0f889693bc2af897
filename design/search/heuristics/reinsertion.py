"""Finish a joint draft that may not convert, by moving the lightpaths that find no arc to other wavelengths."""

from dataclasses import replace

import numpy as np

from design.graph.cycles import ARCS, USES
from design.graph.indexed import Floats, Ints
from design.ilp.budget import Clock
from design.ilp.problem import Draft, Problem, Working
from design.search.heuristics.greedy import bypass_cycle


def reinserted(problem: Problem, draft: Draft, clock: Clock) -> Draft | None:
    """Each such lightpath goes where it lacks the fewest arcs and the shortest cycles that supply them fit."""
    room = problem.fibers - draft.by_wavelength(USES, problem.wavelengths)
    arcs = np.where(problem.protected, draft.by_wavelength(ARCS, problem.wavelengths), np.inf)
    routes = [list(problem.routes[route]) for route in draft.working.route.tolist()]
    wavelengths, homeless = draft.working.wavelength.copy(), []
    for lightpath in sorted(range(len(routes)), key=lambda each: -len(routes[each])):
        place = wavelengths[lightpath], routes[lightpath]
        if min(room[place].min(), arcs[place].min()) >= 1:
            room[place] -= 1
            arcs[place] -= 1
        else:
            homeless.append(lightpath)
    cycles, layers = [draft.cycles[:0]], [draft.wavelength[:0]]
    for lightpath in homeless:
        spans = routes[lightpath]
        lacking_km = (arcs[:, spans] < 1) @ (1 + problem.graph.length_km[spans])
        for wavelength in np.argsort(lacking_km, kind="stable").tolist():
            added = None if clock.expired else _insert(problem, spans, room[wavelength], arcs[wavelength])
            if added is not None:
                break
        else:
            return None
        wavelengths[lightpath] = wavelength
        cycles.append(added)
        layers.append(np.full(len(added), wavelength))
    working, layer = Working(draft.working.route, wavelengths), np.concatenate(layers)
    return replace(draft, working=working).with_cycles_of(
        Draft(working, np.concatenate(cycles), layer, np.ones_like(layer))
    )


def _insert(problem: Problem, spans: list[int], room: Floats, arcs: Floats) -> Ints | None:
    """The cycles that it takes to put a route on one wavelength, whose room and arcs change only if they fit."""
    room_left, arcs_left, added = room.copy(), arcs.copy(), []
    room_left[spans] -= 1
    arcs_left[spans] -= 1
    if room_left.min() < 0:
        return None
    while arcs_left.min() < 0:
        cycle = bypass_cycle(problem.rules, int(arcs_left.argmin()), room_left > 0)
        if cycle is None:
            return None
        room_left -= USES[cycle]
        arcs_left += ARCS[cycle]
        added.append(cycle)
    room[:], arcs[:] = room_left, arcs_left
    return np.array(added, dtype=np.int8).reshape(-1, len(room))
