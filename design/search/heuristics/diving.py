"""A diving heuristic: round a few variables up, solve the LP again with new columns, and repeat.

In: a solved master. Out: an integer solution, which may fall short of full protection.
Sadykov and others, "Primal heuristics for branch and price", 2019, doi:10.1287/ijoc.2018.0822.
"""

import numpy as np

from design.graph.indexed import Floats, Ints
from design.ilp.solvers.clock import Clock
from design.ilp.solvers.first_order import FirstOrderSession
from design.problem.solution import Solution
from design.search.column_generation.generator import ColumnGenerator
from design.search.column_generation.master import Master

_WHOLE = 1e-6
_STEP_SHARE = 0.04  # of the fractional variables, rounded up at each step
_HURRIED_SHARE = 0.3
_FIRST_ORDER_SHARE = 0.15  # of the cycles still wanted
_NOISE = 0.1


def rounded_down(master: Master) -> Solution:
    values = master.lp.values
    return master.columns.solution(np.floor(values + _WHOLE), master.keys)


def dive(master: Master, generator: ColumnGenerator, clock: Clock) -> Solution:
    """A whole-numbered solution, which may fall short of full protection. The master's bounds are restored."""
    unhurried = clock.share(0.6)
    while True:
        values = master.lp.values
        decisions = master.columns.decisions(len(values) - master.columns.first)
        lower = np.floor(values + _WHOLE) * decisions
        fraction = (values - lower) * decisions
        fractional = np.flatnonzero(fraction > _WHOLE)
        if not len(fractional):
            break
        nearest = fractional[np.argsort(-fraction[fractional], kind="stable")]
        _round_up(
            master,
            lower,
            nearest[: 1 + int((_HURRIED_SHARE if unhurried.expired else _STEP_SHARE) * len(nearest))],
        )
        _set_lower_bounds(master, lower)
        if not master.solve(clock):
            break
        generator.explore(master, unhurried)
        if master.add_improving() and not master.solve(clock):
            break
    _set_lower_bounds(master, np.zeros(len(lower)))
    return rounded_down(master)


def _round_up(master: Master, lower: Floats, candidates: Ints) -> None:
    """Raise each candidate by one if the channels allow. The first always fits, since the LP had room for it."""
    program = master.columns.program(master.keys[: len(lower) - master.columns.first])
    activity = program.matrix @ lower
    for candidate in candidates:
        raised = activity + program.matrix[:, [candidate]].toarray()[:, 0]
        if candidate == candidates[0] or (raised <= program.row_upper + _WHOLE).all():
            lower[candidate] += 1
            activity = raised


def _set_lower_bounds(master: Master, lower: Floats) -> None:
    master.lp.set_bounds(np.arange(len(lower)), lower, np.full(len(lower), np.inf))


def first_order_dive(master: Master, generator: ColumnGenerator, clock: Clock) -> Solution:
    """The same for a first-order master, whose solutions have many small fractions. It leaves the master fixed."""
    lp, columns = master.lp, master.columns
    assert isinstance(lp, FirstOrderSession)
    unhurried, lp.restarts = clock.share(0.8), 3
    while True:
        wanted = (lp.values - lp.lower) * columns.decisions(len(master.keys))
        fractional = np.flatnonzero(wanted > _NOISE)
        nearest = fractional[np.argsort(-wanted[fractional], kind="stable")]
        count = 1 + int(wanted.sum() * (0.6 if unhurried.expired else _FIRST_ORDER_SHARE))
        _raise(lp, nearest[: max(count, int((wanted > 0.9).sum()))], np.maximum(1, np.floor(0.7 * wanted)))
        if not len(fractional) or not master.solve(clock):
            break
        master.drop_idle(2)
        generator.explore(master, unhurried)
        master.add_improving()
        if not master.solve(clock):
            break
    return columns.solution(lp.lower, master.keys)


def _raise(lp: FirstOrderSession, candidates: Ints, steps: Floats) -> None:
    """Raise each candidate's lower bound by its step if the channels allow, and otherwise hold it where it is."""
    program, lower, upper = lp.program, lp.lower.copy(), lp.program.upper.copy()
    room, matrix = program.row_upper - program.matrix @ lower, program.matrix
    for candidate in candidates.tolist():
        entries = slice(matrix.indptr[candidate], matrix.indptr[candidate + 1])
        rows, taken = matrix.indices[entries], steps[candidate] * matrix.data[entries]
        if (taken <= room[rows] + _WHOLE).all():
            lower[candidate] += steps[candidate]
            room[rows] -= taken
        else:
            upper[candidate] = lower[candidate]
    lp.set_bounds(candidates, lower[candidates], upper[candidates])
