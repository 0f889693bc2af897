"""A model as matrices, ready to take any cycle as a column."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from design.graph.cycles import RELATION_COUNT
from design.graph.indexed import Bools, Floats, Ints
from design.ilp.program import Program

EVERY_BAND = -1


@dataclass(frozen=True, eq=False)
class Model:
    """A program that lacks only its cycle variables. A *band* is one wavelength, or all of them pooled.

    `terms` has a column for each band (and then for EVERY_BAND), span and relation. It holds what a cycle on
    that band, so related to that span, adds to each row. `barred` marks where a band has no channel left.
    `route`, `band` and `unmatched_span` say what each variable of `base` counts (-1: not that). The `artificial`
    ones break a rule at a penalty. They only widen the feasible set, so a bound with them holds without.
    """

    base: Program
    terms: sparse.csc_array
    relation_cost: Floats
    barred: Bools
    route: Ints
    band: Ints
    unmatched_span: Ints
    artificial: Bools
    row_band: Ints
    names: NDArray[np.object_]
    row_names: NDArray[np.object_]

    @property
    def bands(self) -> int:
        return len(self.barred)

    @property
    def penalty(self) -> float:
        return float(self.base.cost[self.artificial].max(initial=0))

    def with_penalty(self, penalty: float) -> "Model":
        return replace(self, base=replace(self.base, cost=np.where(self.artificial, penalty, self.base.cost)))

    def without_artificials(self) -> "Model":
        """The model with no rule broken."""
        return replace(self, base=replace(self.base, upper=np.where(self.artificial, 0, self.base.upper)))

    def phase_one(self) -> "Model":
        """The model in which only broken rules cost anything: its optimum is 0 if there is a solution."""
        base = replace(self.base, cost=self.artificial.astype(np.float64), offset=0.0)
        return replace(self, base=base, relation_cost=np.zeros_like(self.relation_cost))

    def columns(self, cycles: Ints, bands: Ints) -> tuple[sparse.csc_array, Floats]:
        """The matrix columns and the costs of these cycles, each on its band."""
        column, span = np.nonzero(cycles)
        place, stride = span * RELATION_COUNT + cycles[column, span], self.relation_cost.size
        rows = np.concatenate([bands[column] * stride + place, self.bands * stride + place])
        chosen = sparse.csc_array(
            (np.ones(len(rows)), (rows, np.tile(column, 2))), shape=(self.terms.shape[1], len(cycles))
        )
        cost = np.bincount(column, self.relation_cost.ravel()[place], minlength=len(cycles))
        return (self.terms @ chosen).tocsc(), cost.astype(np.float64)

    def dual_value(self, duals: Floats) -> Floats:
        """What the duals pay a cycle, by band, span and relation."""
        paid = (self.terms.T @ duals).reshape(self.bands + 1, *self.relation_cost.shape)
        total: Floats = paid[:-1] + paid[-1]
        return total

    def dependent_values(self, activity: Floats) -> Floats:
        """The least value of each band's own counters, given what routes and cycles add to the rows.

        A counter, such as the unmatched lightpaths of equation 4, makes up what one row of its band lacks.
        """
        lacking = np.where(self.row_band == EVERY_BAND, 0, np.maximum(0, self.base.row_lower - activity.T))
        counters = (self.band != EVERY_BAND) & (self.route < 0)
        values: Floats = (lacking @ self.base.matrix * counters).T
        return values

    def part(self, bands: Ints, taken: Floats, spent: float) -> "Model":
        """The model of some bands (sorted, and numbered anew), once the rest have added `taken` to the rows."""
        kept = np.append(bands, EVERY_BAND)
        number = np.full(self.bands + 1, EVERY_BAND)
        number[bands] = np.arange(len(bands))
        rows, variables = (
            np.flatnonzero(np.isin(self.row_band, kept)),
            np.flatnonzero(np.isin(self.band, kept)),
        )
        base = replace(
            self.base,
            row_lower=self.base.row_lower - taken,
            row_upper=self.base.row_upper - taken,
            offset=self.base.offset + spent,
        )
        places = np.arange(self.terms.shape[1]).reshape(self.bands + 1, -1)[kept].ravel()
        return Model(
            base.only_columns(variables).only_rows(rows),
            self.terms[:, places][rows, :],
            self.relation_cost,
            self.barred[bands],
            self.route[variables],
            number[self.band[variables]],
            self.unmatched_span[variables],
            self.artificial[variables],
            number[self.row_band[rows]],
            self.names[variables],
            self.row_names[rows],
        )
