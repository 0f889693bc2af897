"""The yardstick: equations 1-6 for COST239 exactly as printed, in PuLP with CBC. Prints the optimum.

python -m benchmarks.printed_model ALPHA
"""

import sys
from collections.abc import Iterable
from typing import Any

import pulp

from design.files.readers import InputOptions
from design.formulation import formulate
from design.graph.enumeration import all_rings
from design.graph.relations import ARCS, USES
from design.model.options import DesignOptions
from design.search.fibers import first_fit
from scenarios.bundled_networks import open_network

CBC_NAMES = ("PULP_CBC_CMD", "COIN_CMD")


def dot(terms: Iterable[tuple[Any, float]]) -> Any:
    """The quickest way to build a long expression, so that the yardstick is not slower than it need be."""
    return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(list(terms))


def main(alpha: float) -> None:
    problem = formulate(open_network("cost239", InputOptions()), DesignOptions()).problem
    rings = all_rings(problem.rules, 10_000)
    assert rings is not None
    relations = problem.rules.cycles(rings)["relation"]
    delta, x, w = (
        USES[relations].tolist(),
        ARCS[relations].tolist(),
        problem.links(first_fit(problem)[0]).T.tolist(),
    )
    cycle_km = (rings @ problem.graph.length_km).tolist()
    cycles, spans, wavelengths = (
        range(len(rings)),
        range(problem.graph.span_count),
        range(problem.wavelengths),
    )

    model = pulp.LpProblem("printed", pulp.LpMinimize)
    s = [[model.add_variable(f"s_{p}_{k}", 0, None, "Integer") for k in wavelengths] for p in cycles]
    c_wave = [[model.add_variable(f"cw_{i}_{k}", 0, None, "Integer") for k in wavelengths] for i in spans]
    c_span = [model.add_variable(f"cs_{i}", 0, None, "Integer") for i in spans]
    c_node = [model.add_variable(f"cn_{n}", 0, None, "Integer") for n in range(problem.graph.node_count)]
    model += dot((s[p][k], cycle_km[p]) for p in cycles for k in wavelengths) + alpha * pulp.lpSum(c_node)
    for i in spans:
        model += dot((s[p][k], x[p][i]) for p in cycles if x[p][i] for k in wavelengths) >= sum(w[i])
        for k in wavelengths:
            model += dot((s[p][k], 1) for p in cycles if delta[p][i]) <= problem.fibers[i] - w[i][k]
            model += c_wave[i][k] + dot((s[p][k], 2 * x[p][i]) for p in cycles if x[p][i]) >= 2 * w[i][k]
        model += c_span[i] == pulp.lpSum(c_wave[i])
        for n in problem.graph.ends[i]:
            model += c_node[n] >= c_span[i]
    name = next(name for name in CBC_NAMES if name in pulp.listSolvers(onlyAvailable=True))
    model.solve(pulp.getSolver(name, msg=False))
    print(pulp.value(model.objective))


if __name__ == "__main__":
    main(float(sys.argv[1]))
