"""A cutting-plane bound from the compact (span-flow) relaxation, where exact pricing takes too long.

In: a model with one band. Out: a lower bound, from an LP with subtour-elimination cuts and no cycle variables.
Dantzig, Fulkerson and Johnson, "Solution of a large-scale traveling-salesman problem", 1954,
doi:10.1287/opre.2.4.393.
"""

import numpy as np
from scipy import sparse

from design.ilp.budget import Clock
from design.ilp.cycle_program import state_cycle, violated_subtour_cuts
from design.ilp.highs import LinearSession
from design.ilp.model import Model


def cut_bound(model: Model, clock: Clock) -> float:
    """A bound on a one-band model; infinite if it proves that there is no design.

    Any sum of cycles satisfies the cycle program's rows, which have no constants, and its cuts. So
    the LP with one such sum in place of the cycle variables is a relaxation, whenever the cutting is stopped.
    """
    graph = model.places.rules.graph
    ring = state_cycle(model.places.rules, [], straddling_costs=False, summed=True)
    cone = ring.program
    stride, first = model.relation_cost.size, model.base.width
    weights = model.places.spread(ring.relations)
    entries = (model.terms[:, :stride] + model.terms[:, stride:]) @ weights
    program = model.without_artificials().base.with_columns(
        entries.tocsc(), weights.T @ model.relation_cost.ravel()
    )
    program.upper[first + np.flatnonzero(model.barred[0])] = 0

    def shifted(rows: sparse.sparray) -> sparse.csr_array:
        return sparse.hstack([sparse.csr_array((rows.shape[0], first)), rows], format="csr")

    lp = LinearSession(program.with_rows(shifted(cone.matrix), cone.row_lower, cone.row_upper))
    bound = -np.inf
    while lp.solve(clock):
        bound = lp.objective
        on, between = lp.values[first : first + 2 * graph.span_count].reshape(2, -1)
        if not (cuts := violated_subtour_cuts(graph, on, between, 1e-4 * float(on.max(initial=1)))):
            break
        rows, lower, upper = ring.cut_rows(cuts)
        lp.add_rows(shifted(rows), lower, upper)
    return np.inf if lp.infeasible else bound
