"""Write a model in PuLP before its cycles are known, and read it back as matrices.

There can be billions of cycle variables, so an equation holds a single PuLP variable in place of each sum over
them. From those stand-ins comes one matrix, which gives any cycle its column and any dual solution its prices.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pulp
from scipy import sparse

from design.graph.indexed import Bools, Floats, Ints
from design.graph.relations import RELATION_COUNT
from design.ilp.model import EVERY_BAND, Model
from design.ilp.places import Places
from design.ilp.solvers.program import Program

Expression = Any  # a PuLP variable or expression, or a number


class Constraint(NamedTuple):
    """A named constraint, and the band that it belongs to."""

    name: str
    expression: Expression
    band: int = EVERY_BAND


class Statement:
    """A PuLP problem in the making. Names hold indices only, since PuLP rewrites other characters."""

    def __init__(self, places: Places) -> None:
        self._places = places
        self._problem = pulp.LpProblem("pcycle", pulp.LpMinimize)
        self._variables: dict[str, tuple[int, bool, int, int, int, bool]] = {}
        self._sums: dict[str, tuple[Ints, int, int]] = {}

    def variable(
        self,
        name: str,
        integer: bool = False,
        band: int = EVERY_BAND,
        route: int = -1,
        unmatched_span: int = -1,
        artificial: bool = False,
    ) -> Expression:
        self._variables[name] = (len(self._variables), integer, route, band, unmatched_span, artificial)
        return self._problem.add_variable(name, 0, None, pulp.LpInteger if integer else pulp.LpContinuous)

    def cycles(self, table: Ints, place: int, band: int = EVERY_BAND) -> Expression:
        """The sum, over the cycles p on a band, of s[p] times `table` at p's relation to the place."""
        name = f"sum{len(self._sums)}"
        self._sums[name] = (table, place, band)
        return self._problem.add_variable(name, 0)

    def minimise(
        self, objective: Expression, constraints: Iterable[Constraint], offset: float, barred: Bools
    ) -> Model:
        """`barred` marks, by band and span, where no cycle may run."""
        rows, bands, place_count = list(constraints), len(barred), self._places.count
        plain: list[tuple[int, int, float]] = []
        summed: list[tuple[int, int, float]] = []
        tables = []
        # The objective is read as one more row, and split off below.
        for number, expression in enumerate([*(row.expression for row in rows), objective]):
            for variable, weight in expression.items():
                if variable.name in self._sums:
                    table, place, band = self._sums[variable.name]
                    summed.append(
                        (number, (band % (bands + 1) * place_count + place) * RELATION_COUNT, weight)
                    )
                    tables.append(table)
                else:
                    plain.append((number, self._variables[variable.name][0], weight))
        height, stride = len(rows) + 1, place_count * RELATION_COUNT
        matrix = _matrix(plain, np.ones((len(plain), 1)), (height, len(self._variables)))
        terms = _matrix(summed, np.array(tables), (height, (bands + 1) * stride))
        limit = np.array([-row.expression.constant for row in rows], dtype=np.float64)
        sense = np.array([row.expression.sense for row in rows])
        _, integer, route, band_of, unmatched_span, artificial = (
            np.array(list(self._variables.values()), int).reshape(-1, 6).T
        )
        base = Program(
            matrix[:-1].tocsc(),
            matrix[-1:].toarray()[0],
            np.full(len(route), np.inf),
            integer.astype(bool),
            np.where(sense == pulp.LpConstraintLE, -np.inf, limit),
            np.where(sense == pulp.LpConstraintGE, np.inf, limit),
            offset + objective.constant,
        )
        return Model(
            base,
            terms[:-1].tocsc(),
            terms[-1:, -stride:].toarray().reshape(place_count, RELATION_COUNT),
            self._places,
            barred,
            route,
            band_of,
            unmatched_span,
            np.full(len(route), -1),
            artificial.astype(bool),
            np.array([row.band for row in rows], dtype=np.int64),
            np.array(list(self._variables), dtype=object),
            np.array([row.name for row in rows], dtype=object),
            np.arange(bands),
        )


def _matrix(entries: list[tuple[int, int, float]], runs: Floats, shape: tuple[int, int]) -> sparse.csr_array:
    """Each (row, column, weight) entry lays its run of values, times the weight, along the row."""
    row, column, weight = np.array(entries, dtype=np.float64).reshape(-1, 3).T
    values = runs * weight[:, None]
    entry, step = np.nonzero(values)
    places = (row[entry].astype(np.int64), column[entry].astype(np.int64) + step)
    return sparse.csr_array((values[entry, step], places), shape=shape)
