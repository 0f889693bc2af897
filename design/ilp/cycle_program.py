"""One cycle as a choice of spans and nodes: the pricing problem, as a prize-collecting cycle problem.

It admits several disjoint rings at once. That does no harm as long as no span is paid for lying between two of
them, which the subtour-elimination cuts forbid: the total is then a sum over real cycles, and negative only if
one of them is. Balas, "The prize collecting traveling salesman problem", 1989, doi:10.1002/net.3230190602.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import pulp
from scipy import sparse

from design.graph.cycles import (
    APART,
    ARCS,
    CONVERTED_ARCS,
    ON_RING,
    RELATION_COUNT,
    STRADDLING,
    USES,
    CycleRules,
)
from design.graph.flows import MaxFlow
from design.graph.indexed import Floats, Graph, Ints, membership
from design.ilp.program import Program
from design.ilp.statement import Expression, Statement

Cut = tuple[int, tuple[int, ...]]  # a span, and all the spans of a cut set between its ends


@dataclass(frozen=True, eq=False)
class CycleProgram:
    """The first variables are `on[j]` for each span, then `between[j]` (both its ends are on the ring).

    `relations` turns a solution into the weight of each span and relation.
    """

    program: Program
    relations: sparse.csr_array

    def cut_rows(self, cuts: list[Cut]) -> tuple[sparse.csr_array, Floats, Floats]:
        """Subtour elimination: a ring through both ends of a span uses two spans of any cut set between them."""
        span_count, width = self.relations.shape[0] // RELATION_COUNT, self.program.width
        crossings = membership((crossing for _, crossing in cuts), width)
        between = membership(([span_count + span] for span, _ in cuts), width)
        return (crossings - 2 * between).tocsr(), np.zeros(len(cuts)), np.full(len(cuts), np.inf)


def state_cycle(rules: CycleRules, timed: list[int], straddling_costs: bool) -> CycleProgram:
    """The arcs of the `timed` spans are held to the deadline. All other arcs are taken to meet it.

    Unless `straddling_costs`, a ring may overlook a span that straddles it, which it never gains by.
    """
    graph = rules.graph
    spans = range(graph.span_count)
    statement = Statement(graph.span_count, 1)
    on = [statement.variable(f"on_{span}", integer=True) for span in spans]
    between = [statement.variable(f"between_{span}") for span in spans]
    visited = [statement.variable(f"visited_{node}", integer=True) for node in range(graph.node_count)]
    for node, neighbours in enumerate(graph.neighbours):
        statement.require(
            pulp.lpSum(on[span] for span, _ in neighbours) == 2 * visited[node], f"degree_{node}"
        )
    for span, (a, b) in enumerate(graph.ends):
        statement.require(on[span] <= between[span], f"on_{span}")
        statement.require(between[span] <= visited[a], f"a_{span}")
        statement.require(between[span] <= visited[b], f"b_{span}")
        if straddling_costs:
            statement.require(between[span] >= visited[a] + visited[b] - 1, f"both_{span}")
    if rules.max_hops is not None:
        statement.require(pulp.lpSum(on) <= rules.max_hops, "hops")
    if rules.max_km is not None:
        statement.require(
            pulp.lpSum(on[span] * float(graph.length_km[span]) for span in spans) <= rules.km_limit, "km"
        )
    weights = {(span, ON_RING): 1 * on[span] for span in spans}
    weights |= {(span, STRADDLING): between[span] - on[span] for span in spans}
    if timed:
        directed = _orient(statement, graph, on)
        for span in timed:
            chosen = _timed_relation(statement, rules, span, directed)
            statement.require(pulp.lpSum(chosen.values()) == between[span], f"relation_{span}")
            statement.require(_weighted(USES, chosen) == on[span], f"uses_{span}")
            weights |= {(span, relation): 1 * variable for relation, variable in chosen.items()}
    model = statement.minimise(pulp.lpSum(on), 0)
    column = {name: index for index, name in enumerate(model.names)}
    relations = sparse.dok_array((graph.span_count * RELATION_COUNT, model.base.width))
    for (span, relation), expression in weights.items():
        for variable, weight in expression.items():
            relations[span * RELATION_COUNT + relation, column[variable.name]] = weight
    return CycleProgram(replace(model.base, upper=np.ones(model.base.width)), relations.tocsr())


def _orient(statement: Statement, graph: Graph, on: list[Expression]) -> dict[tuple[int, int], Expression]:
    """A direction of travel round the ring: a variable for each span and the node that it is left from."""
    leaves = {
        (span, node): statement.variable(f"leaves_{span}_{node}", integer=True)
        for span, ends in enumerate(graph.ends)
        for node in ends
    }
    for span, (a, b) in enumerate(graph.ends):
        statement.require(leaves[span, a] + leaves[span, b] == on[span], f"direction_{span}")
    for node, neighbours in enumerate(graph.neighbours):
        if neighbours:
            balance = pulp.lpSum(leaves[span, node] - leaves[span, beyond] for span, beyond in neighbours)
            statement.require(balance == 0, f"balance_{node}")
    return leaves


def _timed_relation(
    statement: Statement, rules: CycleRules, span: int, directed: dict[tuple[int, int], Expression]
) -> dict[int, Expression]:
    assert rules.max_arc_km is not None and rules.max_converted_arc_km is not None
    slower = rules.converters_slow_arcs
    chosen = {
        relation: statement.variable(f"relation_{span}_{relation}", integer=True)
        for relation in range(RELATION_COUNT)
        if relation != APART and (slower or ARCS[relation] == CONVERTED_ARCS[relation])
    }
    tables = [(ARCS, rules.max_arc_km[span]), (CONVERTED_ARCS, rules.max_converted_arc_km[span])]
    a, b = rules.graph.ends[span]
    for kind, (table, limit_km) in enumerate(tables[: 1 + slower]):
        arcs = [
            _arc_within(
                statement, rules.graph, f"{span}_{kind}_{source}", span, source, float(limit_km), directed
            )
            for source in (a, b)
        ]
        statement.require(_weighted(table, chosen) <= pulp.lpSum(arcs), f"arcs_{span}_{kind}")
    return chosen


def _arc_within(
    statement: Statement,
    graph: Graph,
    name: str,
    span: int,
    source: int,
    limit_km: float,
    directed: dict[tuple[int, int], Expression],
) -> Expression:
    """1 only if following the ring from one end of the span reaches the other within the limit."""
    if math.isinf(limit_km):
        return int(limit_km > 0)
    target = sum(graph.ends[span]) - source
    in_time = statement.variable(f"arc_{name}", integer=True)
    net_outflow: dict[int, list[Expression]] = {source: [-1 * in_time], target: [in_time]}
    travelled = [-limit_km * in_time]
    for (step, node), along in directed.items():
        beyond, length_km = sum(graph.ends[step]) - node, float(graph.length_km[step])
        if (
            step != span
            and graph.distance_km[source, node] + length_km + graph.distance_km[beyond, target] <= limit_km
        ):
            flow = statement.variable(f"flow_{name}_{step}_{node}")
            statement.require(flow <= along, f"flow_{name}_{step}_{node}")
            net_outflow.setdefault(node, []).append(flow)
            net_outflow.setdefault(beyond, []).append(-1 * flow)
            travelled.append(length_km * flow)
    for node, flows in net_outflow.items():
        statement.require(pulp.lpSum(flows) == 0, f"through_{name}_{node}")
    statement.require(pulp.lpSum(travelled) <= 0, f"within_{name}")
    return in_time


def _weighted(table: Ints, chosen: dict[int, Expression]) -> Expression:
    return pulp.lpSum(int(table[relation]) * variable for relation, variable in chosen.items())


def violated_subtour_cuts(graph: Graph, on: Floats, between: Floats, slack: float) -> list[Cut]:
    """The cuts that a solution breaks by more than `slack`, found by a minimum cut between each span's ends."""
    flows = MaxFlow(graph, on)
    return [
        (span, crossing)
        for span in np.flatnonzero(between > slack).tolist()
        for crossing in flows.minimum_cuts(span, 2 * between[span] - slack)
    ]
