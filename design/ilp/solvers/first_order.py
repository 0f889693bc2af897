"""A first-order LP solver, for programs on which the simplex method takes minutes.

It is the primal-dual hybrid gradient method with diagonal steps (Pock and Chambolle, 2011,
doi:10.1109/ICCV.2011.6126441), reflected and anchored, with restarts (Lu and Yang, 2024, arXiv:2407.16144). An
iteration costs two products with the matrix, and goes on from where the last ended, whatever has changed. The values
and duals are only ever nearly right, so a bound comes from `proved_bound` alone.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from design.graph.indexed import Floats, Ints
from design.ilp.solvers.clock import Clock
from design.ilp.solvers.program import Program

_RESTART = 100  # iterations
_REPAIRS = 6
_WEIGHTS = (1e-4, 1e6)  # once the values stand still, the weight would grow until it overflowed


class FirstOrderSession:
    """It takes the place of a `LinearSession`. Each `solve` makes a fixed number of restarts, its `effort`."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.lower: Floats = np.zeros(program.width)
        self._weight = 30.0  # the size of the duals over that of the values, which is learnt
        self.values: Floats = np.zeros(program.width)
        self.duals: Floats = np.zeros(len(program.row_lower))
        self.objective = math.inf
        self.solved = self.infeasible = False

    def solve(self, clock: Clock, effort: int = 1) -> bool:
        """False if there was no time to start. `objective` is the Lagrangian's value, which nears the optimum."""
        if clock.expired:
            return False
        program, matrix = self.program, self.program.matrix
        by_row, by_column = (1 / np.sqrt(np.maximum(abs(matrix).sum(axis=axis), 1)) for axis in (1, 0))
        entries = matrix.data * by_row[matrix.indices] * np.repeat(by_column, np.diff(matrix.indptr))
        parts = (entries.astype(np.float32), matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32))
        scaled = sparse.csc_array(parts, shape=matrix.shape)
        rows, columns = scaled.tocsr(), scaled.T
        cost = (program.cost * by_column).astype(np.float32)
        x, lower, upper = (
            (each / by_column).astype(np.float32) for each in (self.values, self.lower, program.upper)
        )
        least, most = ((each * by_row).astype(np.float32) for each in (program.row_lower, program.row_upper))
        y = (self.duals / by_row).astype(np.float32)
        for _ in range(effort):
            anchor_x, anchor_y, weight = x, y, self._weight
            for step in range(_RESTART):
                next_x = np.minimum(np.maximum(x + (columns @ y - cost) / weight, lower), upper)
                reflected = 2 * next_x - x
                activity = rows @ reflected - y / weight
                next_y = weight * (np.minimum(np.maximum(activity, least), most) - activity)
                pull = 1 / (step + 2)
                x, y = (
                    (1 - pull) * reflected + pull * anchor_x,
                    (1 - pull) * (2 * next_y - y) + pull * anchor_y,
                )
            x, y = next_x, next_y
            moved_x, moved_y = (math.sqrt(np.square(each).sum()) for each in (x - anchor_x, y - anchor_y))
            if min(moved_x, moved_y) > 1e-6:
                weight *= min(2, max(0.5, (moved_y / moved_x / weight) ** 0.2))
                self._weight = min(max(weight, _WEIGHTS[0]), _WEIGHTS[1])
            if clock.expired:
                break
        self.values, self.duals, self.solved = x * by_column, y * by_row, True
        activity = matrix @ self.values
        lacking = np.clip(activity, program.row_lower, program.row_upper) - activity
        self.objective = (
            float((program.cost * self.values).sum() + (self.duals * lacking).sum()) + program.offset
        )
        return True

    def proved_bound(self, most: Floats) -> tuple[float, Floats]:
        """A bound on every solution with no value above `most`, and the duals that prove it.

        Weak duality holds for any duals of the right sign. A variable with a negative reduced cost is charged at its
        most. Where that is infinite, the duals that pay the variable are shrunk until its reduced cost is zero; if
        that fails, so does the bound. Variables beyond the length of `most` are left for the caller to price.
        """
        program = self.program.only_columns(np.arange(len(most)))
        most = np.minimum(most, program.upper)
        side = np.where(self.duals > 0, program.row_lower, program.row_upper)
        duals, entries = np.where(np.isfinite(side), self.duals, 0), program.matrix.tocoo()
        for _ in range(_REPAIRS):
            reduced, paying = program.cost - program.matrix.T @ duals, entries.data * duals[entries.row]
            paid = np.bincount(entries.col, np.maximum(paying, 0), minlength=program.width)
            faulty = (np.isinf(most) & (reduced < 0))[entries.col] & (paying > 0)
            if not faulty.any():
                charges = reduced[reduced < 0] * most[reduced < 0]
                earned = duals * np.nan_to_num(side, posinf=0, neginf=0)
                return math.fsum([*earned, *charges, program.offset]), duals
            factor, column = np.ones(len(duals)), entries.col[faulty]
            np.minimum.at(
                factor, entries.row[faulty], np.maximum(0, 1 + reduced[column] / paid[column] - 1e-9)
            )
            duals = duals * factor
        return -math.inf, duals

    def add_columns(self, matrix: sparse.csc_array, cost: Floats) -> None:
        self.program = self.program.with_columns(matrix, cost)
        self.values, self.lower = (np.pad(each, (0, len(cost))) for each in (self.values, self.lower))

    def add_rows(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        self.program, self.duals = (
            self.program.with_rows(matrix, lower, upper),
            np.pad(self.duals, (0, len(lower))),
        )

    def drop_columns(self, columns: Ints) -> None:
        kept = np.delete(np.arange(self.program.width), columns)
        self.program, self.values, self.lower = (
            self.program.only_columns(kept),
            self.values[kept],
            self.lower[kept],
        )

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self.lower, most = self.lower.copy(), self.program.upper.copy()
        self.lower[columns], most[columns] = lower, upper
        self.program = replace(self.program, upper=most)
