"""A diving heuristic: round a few variables up, solve the LP again with new columns, and repeat.

In: a solved master. Out: an integer solution, which may fall short of full protection.
Sadykov and others, "Primal heuristics for branch and price", 2019, doi:10.1287/ijoc.2018.0822.
"""

from typing import NamedTuple

import numpy as np

from design.graph.indexed import Floats, Ints
from design.ilp.solvers.clock import Clock
from design.problem.solution import Solution
from design.search.column_generation.generator import ColumnGenerator
from design.search.column_generation.master import Master

_WHOLE = 1e-6


class _Pace(NamedTuple):
    """A step keeps the whole part of `trust` times each value, and rounds up a `share` of those above `noise`."""

    trust: float
    noise: float
    share: float
    hurried_share: float


_SIMPLEX = _Pace(1, _WHOLE, 0.04, 0.3)
_FIRST_ORDER = _Pace(0.7, 0.1, 0.08, 0.4)  # its solutions are inexact, and have many small fractions
_EFFORT = 3


def rounded_down(master: Master) -> Solution:
    values = master.lp.values
    return master.columns.solution(np.floor(values + _WHOLE), master.keys)


def dive(master: Master, generator: ColumnGenerator, clock: Clock) -> Solution:
    """A whole-numbered solution, which may fall short of full protection. The master keeps its bounds."""
    columns, pace = master.columns, _FIRST_ORDER if master.first_order else _SIMPLEX
    unhurried, room = clock.share(0.7), columns.model.base.row_upper.copy()
    with master.trial() as trial:
        lp = trial.lp
        while True:
            wanted = (lp.values - lp.lower[: len(lp.values)]) * columns.decisions(len(trial.cycle_values))
            steps = np.floor(pace.trust * wanted + _WHOLE)
            _raise(trial, np.flatnonzero(steps), steps, room)
            rest = np.where(steps > 0, (wanted - steps) * (pace.trust == 1), wanted)
            nearest = np.argsort(-rest, kind="stable")[: np.count_nonzero(rest > pace.noise)]
            count = 1 + int((pace.hurried_share if unhurried.expired else pace.share) * len(nearest))
            if trial.first_order:
                count = max(count, int((rest > 0.9).sum()))
            _raise(trial, nearest[:count], np.ones(len(rest)), room)
            if not (wanted - steps > pace.noise).any() or not trial.solve(clock, _EFFORT):
                break
            if trial.first_order:
                trial.drop_idle()
            generator.explore(trial, unhurried)
            if trial.add_improving() and not trial.solve(clock, _EFFORT):
                break
        return columns.solution(lp.lower, trial.keys)


def _raise(master: Master, candidates: Ints, steps: Floats, room: Floats) -> None:
    """Raise each candidate's lower bound by its step if the rows have `room`, and otherwise hold it where it is."""
    first, cycle = master.columns.first, candidates >= master.columns.first
    matrix = master.columns.program(master.keys[candidates[cycle] - first]).matrix
    lower, upper = master.lp.lower[candidates], np.full(len(candidates), np.inf)
    for number, column in enumerate(np.where(cycle, first + np.cumsum(cycle) - 1, candidates).tolist()):
        entries, step = slice(*matrix.indptr[column : column + 2]), steps[candidates[number]]
        rows, taken = matrix.indices[entries], step * matrix.data[entries]
        if (taken <= room[rows] + _WHOLE).all():
            lower[number] += step
            room[rows] -= taken
        else:
            upper[number] = lower[number]
    order = np.argsort(candidates)
    master.lp.set_bounds(candidates[order], lower[order], upper[order])
