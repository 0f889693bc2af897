"""A mixed integer program as arrays."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pulp
from scipy import sparse

from design.graph.indexed import Bools, Floats, Ints

_SLACK = 1e-3  # every row is in whole channels or converters, so a real breach is far larger


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `cost @ x + offset` over 0 <= x <= upper and row_lower <= matrix @ x <= row_upper."""

    matrix: sparse.csc_array
    cost: Floats
    upper: Floats
    integer: Bools
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0

    @property
    def width(self) -> int:
        return len(self.cost)

    def with_columns(self, matrix: sparse.csc_array, cost: Floats, integer: bool = True) -> "Program":
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, matrix], format="csc"),
            cost=np.concatenate([self.cost, cost]),
            upper=np.concatenate([self.upper, np.full(len(cost), np.inf)]),
            integer=np.concatenate([self.integer, np.full(len(cost), integer)]),
        )

    def with_rows(self, matrix: sparse.sparray, lower: Floats, upper: Floats) -> "Program":
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, matrix], format="csc"),
            row_lower=np.concatenate([self.row_lower, lower]),
            row_upper=np.concatenate([self.row_upper, upper]),
        )

    def only_columns(self, columns: Ints) -> "Program":
        """The program with every other variable at zero."""
        return replace(
            self,
            matrix=self.matrix[:, columns],
            cost=self.cost[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
        )

    def only_rows(self, rows: Ints) -> "Program":
        return replace(
            self, matrix=self.matrix[rows, :], row_lower=self.row_lower[rows], row_upper=self.row_upper[rows]
        )

    def satisfied_by(self, values: Floats) -> bool:
        activity = self.matrix @ values
        rows_hold = (activity >= self.row_lower - _SLACK) & (activity <= self.row_upper + _SLACK)
        return bool(rows_hold.all() and (values >= -_SLACK).all() and (values <= self.upper + _SLACK).all())

    def to_pulp(
        self, names: list[str] | None = None, row_names: list[str] | None = None
    ) -> tuple[Any, list[Any]]:
        """The same program, less its offset, as a PuLP problem and its variables."""
        problem = pulp.LpProblem("pcycle", pulp.LpMinimize)
        variables = [
            problem.add_variable(
                names[column] if names else f"x{column}",
                0,
                None if np.isinf(upper) else upper,
                pulp.LpInteger if integer else pulp.LpContinuous,
            )
            for column, (upper, integer) in enumerate(zip(self.upper.tolist(), self.integer, strict=True))
        ]

        def dot(columns: list[int], weights: list[float]) -> Any:
            terms = [weight * variables[column] for column, weight in zip(columns, weights, strict=True)]
            return pulp.lpSum(terms or [0 * variables[0]])

        problem += dot(list(range(self.width)), self.cost.tolist())
        rows = self.matrix.tocsr()
        for row, (lower, upper) in enumerate(
            zip(self.row_lower.tolist(), self.row_upper.tolist(), strict=True)
        ):
            entries = slice(rows.indptr[row], rows.indptr[row + 1])
            total = dot(rows.indices[entries].tolist(), rows.data[entries].tolist())
            bounded = (
                total == lower if lower == upper else total <= upper if np.isinf(lower) else total >= lower
            )
            problem += bounded, row_names[row] if row_names else f"r{row}"
        return problem, variables
