"""Greedy covering: dear, but there at once, and able to finish a solution that falls short.

In: a partial solution. Out: the same, with copies of the shortest cycle of each span that lacks arcs.
After Chvátal, "A greedy heuristic for the set-covering problem", 1979, doi:10.1287/moor.4.3.233.
"""

import math
from bisect import bisect_left

import numpy as np

from design.graph.cycles import FULL_REACH, Cycles
from design.graph.equipping import bypass_cycle
from design.graph.indexed import Bools, Floats, Ints
from design.graph.relations import ARCS, CONVERTED_ARCS, USES
from design.ilp.solvers.clock import Clock
from design.problem.evaluation import Evaluation
from design.problem.problem import Problem
from design.problem.solution import Solution


def complete(problem: Problem, solution: Solution, clock: Clock) -> Solution | None:
    """The solution plus, for each span that lacks arcs, copies of its shortest cycle; None if those do not fit."""
    state, missing = Evaluation(problem, solution), math.inf
    # Under a reach, an arc may not suit the unconverted lightpath that it was counted for.
    while state.fits and 0 < state.shortfall.sum() < missing:
        missing, covered = float(state.shortfall.sum()), _cover(problem, solution, state, clock)
        if covered is None:
            return None
        solution, state = covered, Evaluation(problem, covered)
    return solution if state.fits and not state.shortfall.any() else None


def _cover(problem: Problem, solution: Solution, state: Evaluation, clock: Clock) -> Solution | None:
    matched = not problem.architecture.converts
    table, taken = ARCS if matched else CONVERTED_ARCS, state.links + state.spare
    lacking = state.unmatched.copy() if matched else state.shortfall[None, :].copy()
    channels = problem.fibers
    if not problem.cycles_have_wavelengths:
        channels, taken = channels * problem.wavelengths, taken.sum(axis=0, keepdims=True)
    spread = not matched and len(taken) > 1 and bool(np.isinf(channels).any())
    added: list[tuple[Cycles, int, int]] = []
    while lacking.max() > 0:
        need, span = divmod(int(lacking.argmax()), lacking.shape[1])
        free = channels - taken
        for band in (
            [need] if matched else np.argsort(-np.minimum(free, 1).sum(axis=1), kind="stable").tolist()
        ):
            cycle = None if clock.expired else _bypass(problem, solution, span, band, free[band] > 0)
            if cycle is not None and table[relation := cycle["relation"][0]][span]:
                break
        else:
            return None
        ring = USES[relation] > 0
        room = free[:, ring].min(axis=1)
        copies: Ints = np.zeros(len(taken), dtype=np.int64)
        copies[band] = min(lacking[need, span], room[band])
        if spread:
            copies = _levelled(taken[:, ring].max(axis=1), room, int(lacking[need, span]))
        taken += np.outer(copies, ring)
        lacking[need] -= copies.sum() * table[relation]
        added += [(cycle, each, copies[each]) for each in np.flatnonzero(copies).tolist()]
    cycles, bands, counts = zip(*added, strict=True)
    return solution.plus(np.concatenate(cycles), np.array(bands), np.array(counts))


def _bypass(problem: Problem, solution: Solution, span: int, band: int, free: Bools) -> Cycles | None:
    if problem.architecture.converts or problem.stretches is None:
        return bypass_cycle(problem.rules, span, free)
    # With no converter at the cut, regenerate at every node, and set out by a span that leaves enough reach.
    assert problem.rules.reach_share is not None
    links, graph = problem.each_link(solution.working), problem.graph
    here = (links.span == span) & (links.wavelength == band)
    for node, beyond in zip(graph.ends[span], (links.beyond_a, links.beyond_b), strict=True):
        steps = [step for step, _ in graph.neighbours[node] if step != span]
        free[steps] &= problem.rules.reach_share[steps] <= FULL_REACH - beyond[here].max(initial=0)
    return bypass_cycle(problem.rules, span, free, spacing=0)


def _levelled(height: Ints, room: Floats, wanted: int) -> Ints:
    """Up to `wanted` copies, by wavelength, put where the ring's spans carry least: each is a fibre pair otherwise."""

    def up_to(level: int) -> Ints:
        copies: Ints = np.clip(level - height, 0, room).astype(np.int64)
        return copies

    level = bisect_left(range(int(height.max()) + wanted), wanted, key=lambda each: int(up_to(each).sum()))
    below, step = up_to(level - 1), up_to(level) - up_to(level - 1)
    levelled: Ints = below + step * (np.cumsum(step) <= wanted - below.sum())
    return levelled
