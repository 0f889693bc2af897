"""A model as matrices, ready to take any cycle as a column."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from design.graph.cycles import Cycles
from design.graph.indexed import Bools, Floats, Ints
from design.graph.relations import RELATION_COUNT
from design.ilp.places import Places
from design.ilp.solvers.program import Program

EVERY_BAND = -1


class KeptArcs(NamedTuple):
    """The `contested` arcs of kept cycles, by cycle, span and way. In option k, `cycle` offers `ways` to `span`."""

    contested: Bools
    cycle: Ints
    span: Ints
    ways: Bools


@dataclass(frozen=True, eq=False)
class Model:
    """A program that lacks only its cycle variables. A *band* is one wavelength, or all of them pooled.

    `terms` has a column for each band (and then for EVERY_BAND), place and relation. It holds what a cycle on
    that band, so related to that place, adds to each row. `barred` marks where a band has no channel left.
    `route`, `band`, `unmatched_span` and `kept_option` say what each variable of `base` counts (-1: not that). The
    `artificial` ones break a rule at a penalty. They only widen the feasible set, so a bound with them holds without.
    """

    base: Program
    terms: sparse.csc_array
    relation_cost: Floats
    places: Places
    barred: Bools
    route: Ints
    band: Ints
    unmatched_span: Ints
    kept_option: Ints
    artificial: Bools
    row_band: Ints
    names: NDArray[np.object_]
    row_names: NDArray[np.object_]
    band_of: Ints  # by wavelength
    kept_arcs: KeptArcs | None = None

    @property
    def bands(self) -> int:
        return len(self.barred)

    @property
    def decisions(self) -> Bools:
        """Marks the variables of `base` that do not follow from the others."""
        return (self.route >= 0) | (self.kept_option >= 0)

    @property
    def most(self) -> Floats:
        """Upper limits on the variables of `base` that their rows imply."""
        return np.where(self.kept_option >= 0, 1, np.inf)

    @property
    def penalty(self) -> float:
        return float(self.base.cost[self.artificial].max(initial=0))

    def with_penalty(self, penalty: float) -> "Model":
        return replace(self, base=replace(self.base, cost=np.where(self.artificial, penalty, self.base.cost)))

    def with_kept_arcs(
        self,
        options: KeptArcs,
        gained: sparse.csc_array,
        band: Ints,
        exclusive: sparse.csr_array,
        row_band: Ints,
    ) -> "Model":
        """The model with a variable for each option, which adds `gained` to the rows; `exclusive` rows allow one."""
        count, rows = exclusive.shape[1], exclusive.shape[0]
        lead, none = sparse.csr_array((rows, self.base.width)), np.full(count, -1)
        base = self.base.with_columns(gained, np.zeros(count))
        return Model(
            base.with_rows(sparse.hstack([lead, exclusive]), np.full(rows, -np.inf), np.ones(rows)),
            sparse.vstack([self.terms, sparse.csc_array((rows, self.terms.shape[1]))], format="csc"),
            self.relation_cost,
            self.places,
            self.barred,
            np.append(self.route, none),
            np.append(self.band, band),
            np.append(self.unmatched_span, none),
            np.append(self.kept_option, np.arange(count)),
            np.append(self.artificial, np.zeros(count, dtype=bool)),
            np.append(self.row_band, row_band),
            np.append(self.names, [f"offer_{option}" for option in range(count)]),
            np.append(self.row_names, [f"offers_{row}" for row in range(rows)]),
            self.band_of,
            options,
        )

    def without_artificials(self) -> "Model":
        """The model with no rule broken."""
        return replace(self, base=replace(self.base, upper=np.where(self.artificial, 0, self.base.upper)))

    def phase_one(self) -> "Model":
        """The model in which only broken rules cost anything: its optimum is 0 if there is a solution."""
        base = replace(self.base, cost=self.artificial.astype(np.float64), offset=0.0)
        return replace(self, base=base, relation_cost=np.zeros_like(self.relation_cost))

    def columns(self, cycles: Cycles, bands: Ints) -> tuple[sparse.csc_array, Floats]:
        """The matrix columns and the costs of these cycles, each on its band."""
        relations = self.places.relations(cycles, bands)
        column, place = np.nonzero(relations)
        place, stride = place * RELATION_COUNT + relations[column, place], self.relation_cost.size
        rows = np.concatenate([bands[column] * stride + place, self.bands * stride + place])
        chosen = sparse.csc_array(
            (np.ones(len(rows)), (rows, np.tile(column, 2))), shape=(self.terms.shape[1], len(cycles))
        )
        cost = np.bincount(column, self.relation_cost.ravel()[place], minlength=len(cycles))
        return (self.terms @ chosen).tocsc(), cost.astype(np.float64)

    def dual_value(self, duals: Floats) -> Floats:
        """What the duals pay a cycle, by band, place and relation."""
        paid = (self.terms.T @ duals).reshape(self.bands + 1, *self.relation_cost.shape)
        total: Floats = paid[:-1] + paid[-1]
        return total

    def dependent_values(self, activity: Floats) -> Floats:
        """The least value of each band's own counters, given what routes and cycles add to the rows.

        A counter, such as the unmatched lightpaths of equation 4, makes up the most that any of its rows lacks.
        """
        lacking = np.where(self.row_band == EVERY_BAND, 0, np.maximum(0, self.base.row_lower - activity.T))
        row, column = self.base.matrix.nonzero()
        counter = ((self.band != EVERY_BAND) & ~self.decisions)[column]
        values = np.zeros((self.base.width, *activity.shape[1:]))
        np.maximum.at(values, column[counter], lacking.T[row[counter]])
        return values

    def part(self, bands: Ints, taken: Floats, spent: float) -> "Model":
        """The model of some bands (sorted, and numbered anew), once the rest have added `taken` to the rows.

        The arcs that kept cycles offer are among what is taken.
        """
        kept = np.append(bands, EVERY_BAND)
        number = np.full(self.bands + 1, EVERY_BAND)
        number[bands] = np.arange(len(bands))
        rows, variables = (
            np.flatnonzero(np.isin(self.row_band, kept)),
            np.flatnonzero(np.isin(self.band, kept)),
        )
        base = replace(
            self.base,
            upper=np.where(self.kept_option >= 0, 0, self.base.upper),
            row_lower=self.base.row_lower - taken,
            row_upper=self.base.row_upper - taken,
            offset=self.base.offset + spent,
        )
        places = np.arange(self.terms.shape[1]).reshape(self.bands + 1, -1)[kept].ravel()
        return Model(
            base.only_columns(variables).only_rows(rows),
            self.terms[:, places][rows, :],
            self.relation_cost,
            self.places.only(bands),
            self.barred[bands],
            self.route[variables],
            number[self.band[variables]],
            self.unmatched_span[variables],
            self.kept_option[variables],
            self.artificial[variables],
            number[self.row_band[rows]],
            self.names[variables],
            self.row_names[rows],
            np.arange(len(bands)),
        )
