"""A model as matrices, ready to take any cycle as a column."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from design.graph.cycles import RELATION_COUNT
from design.graph.indexed import Bools, Floats, Ints
from design.ilp.program import Program

EVERY_LAYER = -1


@dataclass(frozen=True, eq=False)
class Model:
    """A program that lacks only its cycle variables. A *layer* is one wavelength, or all of them pooled.

    `terms` has a column for each layer (and then for EVERY_LAYER), span and relation. It holds what a cycle on
    that layer, so related to that span, adds to each row. `barred` marks where a layer has no channel left.
    `route`, `layer` and `unmatched_span` say what each variable of `base` counts (-1: not that). The `elastic`
    ones break a rule at a penalty. They only widen the feasible set, so a bound with them holds without.
    """

    base: Program
    terms: sparse.csc_array
    relation_cost: Floats
    barred: Bools
    route: Ints
    layer: Ints
    unmatched_span: Ints
    elastic: Bools
    row_layer: Ints
    names: NDArray[np.object_]
    row_names: NDArray[np.object_]

    @property
    def layers(self) -> int:
        return len(self.barred)

    @property
    def penalty(self) -> float:
        return float(self.base.cost[self.elastic].max(initial=0))

    def with_penalty(self, penalty: float) -> "Model":
        return replace(self, base=replace(self.base, cost=np.where(self.elastic, penalty, self.base.cost)))

    def rigid(self) -> "Model":
        """The model with no rule broken."""
        return replace(self, base=replace(self.base, upper=np.where(self.elastic, 0, self.base.upper)))

    def feasibility(self) -> "Model":
        """The model in which only broken rules cost anything: its optimum is 0 if there is a solution."""
        base = replace(self.base, cost=self.elastic.astype(np.float64), offset=0.0)
        return replace(self, base=base, relation_cost=np.zeros_like(self.relation_cost))

    def columns(self, cycles: Ints, layers: Ints) -> tuple[sparse.csc_array, Floats]:
        """The matrix columns and the costs of these cycles, each on its layer."""
        column, span = np.nonzero(cycles)
        place, stride = span * RELATION_COUNT + cycles[column, span], self.relation_cost.size
        rows = np.concatenate([layers[column] * stride + place, self.layers * stride + place])
        chosen = sparse.csc_array(
            (np.ones(len(rows)), (rows, np.tile(column, 2))), shape=(self.terms.shape[1], len(cycles))
        )
        cost = np.bincount(column, self.relation_cost.ravel()[place], minlength=len(cycles))
        return (self.terms @ chosen).tocsc(), cost.astype(np.float64)

    def worth(self, duals: Floats) -> Floats:
        """What the duals pay a cycle, by layer, span and relation."""
        paid = (self.terms.T @ duals).reshape(self.layers + 1, *self.relation_cost.shape)
        total: Floats = paid[:-1] + paid[-1]
        return total

    def followers(self, activity: Floats) -> Floats:
        """The least value of each layer's own counters, given what routes and cycles add to the rows.

        A counter, such as the unmatched lightpaths of equation 4, makes up what one row of its layer lacks.
        """
        lacking = np.where(self.row_layer == EVERY_LAYER, 0, np.maximum(0, self.base.row_lower - activity.T))
        counters = (self.layer != EVERY_LAYER) & (self.route < 0)
        values: Floats = (lacking @ self.base.matrix * counters).T
        return values

    def part(self, layers: Ints, taken: Floats, spent: float) -> "Model":
        """The model of some layers (sorted, and numbered anew), once the rest have added `taken` to the rows."""
        kept = np.append(layers, EVERY_LAYER)
        number = np.full(self.layers + 1, EVERY_LAYER)
        number[layers] = np.arange(len(layers))
        rows, variables = (
            np.flatnonzero(np.isin(self.row_layer, kept)),
            np.flatnonzero(np.isin(self.layer, kept)),
        )
        base = replace(
            self.base,
            row_lower=self.base.row_lower - taken,
            row_upper=self.base.row_upper - taken,
            offset=self.base.offset + spent,
        )
        places = np.arange(self.terms.shape[1]).reshape(self.layers + 1, -1)[kept].ravel()
        return Model(
            base.only_columns(variables).only_rows(rows),
            self.terms[:, places][rows, :],
            self.relation_cost,
            self.barred[layers],
            self.route[variables],
            number[self.layer[variables]],
            self.unmatched_span[variables],
            self.elastic[variables],
            number[self.row_layer[rows]],
            self.names[variables],
            self.row_names[rows],
        )
