"""Exact pricing by branch and cut, when the cycles are too many to list.

In: the costs and dual values of one band. Out: the least ratio of cost to dual value over all allowed cycles,
and the cycles met on the way. It solves `ilp.cycle_program`, and updates the ratio as each better cycle turns up.
Dinkelbach, "On nonlinear fractional programming", 1967, doi:10.1287/mnsc.13.7.492.
"""

from dataclasses import dataclass, replace

import numpy as np

from design.graph.cycles import CycleRules, Cycles, walk
from design.graph.indexed import Bools, Floats, Graph
from design.graph.relations import STRADDLING
from design.ilp.cycle_program import state_cycle, violated_subtour_cuts
from design.ilp.places import Places
from design.ilp.solvers.clock import Clock
from design.ilp.solvers.highs import LinearSession
from design.search.column_generation.pricing.local_search import equipped
from design.search.column_generation.pricing.prices import NEGATIVE, CyclePrices

_WHOLE = 1e-6
_CUT_SLACK = 0.05
_CUT_EVERY = 4  # levels of the tree; finding cuts costs more than solving the LP


@dataclass(frozen=True)
class Priced:
    """No cycle's dual value exceeds its cost divided by `scale` (0 if nothing was proved). `cycles` came closest."""

    scale: float
    cycles: Cycles


@dataclass(frozen=True)
class _Branch:
    """Bounds on the variables. `origin` is the (value, variable) last fixed, how far it moved, and the LP before."""

    lower: Floats
    upper: Floats
    depth: int
    origin: tuple[tuple[int, int], float, float] | None = None


class _Pseudocosts:
    """Pseudocost branching: split on the variable that has so far raised the LP's value most in both directions."""

    def __init__(self, width: int) -> None:
        self._rise, self._trials = np.ones((2, width)), np.full((2, width), 0.01)

    def learn(self, branch: _Branch, value: float) -> None:
        if branch.origin is not None:
            choice, distance, parent_value = branch.origin
            self._rise[choice] += max(0.0, value - parent_value) / distance
            self._trials[choice] += 1

    def split(self, branch: _Branch, lp: LinearSession, fractional: Bools) -> list[_Branch]:
        below = np.clip(np.floor(lp.values), 0, np.maximum(0, branch.upper - 1))
        distance = np.array([lp.values - below, below + 1 - lp.values])
        variable = int(
            (np.maximum(self._rise / self._trials * distance, 1e-3).prod(axis=0) * fractional).argmax()
        )
        children = []
        for value in (0, 1):
            lower, upper = branch.lower.copy(), branch.upper.copy()
            (lower if value else upper)[variable] = below[variable] + value
            origin = ((value, variable), float(distance[value, variable]), lp.objective)
            children.append(_Branch(lower, upper, branch.depth + 1, origin))
        return children


class ExactPricer:
    """Branch and cut for the cycle with the most dual value for its cost.

    The duals, times the ratio found, are feasible for every cycle, so that the LP's value times the ratio is a
    bound. The ratio falls whenever a better cycle turns up, and what was pruned stays pruned.
    """

    def __init__(self, rules: CycleRules, cost: Floats, straddling_costs: bool = False) -> None:
        """`cost` is by place and relation. Set `straddling_costs` if the duals may charge for a straddling span."""
        self._rules, self._cost = rules, cost
        self._straddling_costs = straddling_costs or bool(cost[:, STRADDLING].any())
        self._random = np.random.default_rng(0)
        self._timed: list[int] = []
        self._state_cycle()

    def _state_cycle(self) -> None:
        self._ring = state_cycle(self._rules, self._timed, self._straddling_costs)
        self._pseudocosts = _Pseudocosts(self._ring.program.width)

    def price(
        self, dual_value: Floats, barred: Bools, scale: float, branching: Clock, clock: Clock
    ) -> Priced:
        """The highest safe scale up to the one given. The lower that is, the sooner the search ends.

        Once the `branching` clock has run out, open branches are closed by lowering the scale instead.
        """
        graph, ring, cost = self._rules.graph, self._ring, self._cost
        spans, variables = np.arange(graph.span_count), np.arange(ring.program.width)
        met: list[Cycles] = [np.zeros(0, self._rules.dtype)]
        prices = CyclePrices(Places.plain(self._rules, 1), cost, dual_value[None])
        lp = LinearSession(replace(ring.program, cost=ring.relations.T @ (cost - scale * dual_value).ravel()))
        upper = np.concatenate([np.where(barred, 0.0, 1.0), ring.program.upper[len(spans) :]])
        branches = [_Branch(np.zeros(len(variables)), upper, 0)]
        while branches:
            branch = branches.pop()
            lp.set_bounds(variables, branch.lower, branch.upper)
            lp.solve(clock)
            self._pseudocosts.learn(branch, min(0.0, lp.objective) if lp.solved else 0.0)
            while lp.solved and lp.objective < 10 * NEGATIVE:
                fractional = (np.abs(lp.values - np.rint(lp.values)) > _WHOLE) & ring.program.integer
                on, between = lp.values[: 2 * len(spans)].reshape(2, -1)
                if not fractional.any() or branch.depth % _CUT_EVERY == 0:
                    cuts = violated_subtour_cuts(graph, on, between, _CUT_SLACK)
                    if cuts:
                        lp.add_rows(*ring.cut_rows(cuts))
                        lp.solve(clock)
                        continue
                if fractional.any() and not branching.expired:
                    branches += self._pseudocosts.split(branch, lp, fractional)
                    break
                rings = (
                    np.zeros((0, len(spans)), dtype=bool) if fractional.any() else _separate(graph, on > 0.5)
                )
                band = np.zeros(len(rings), dtype=np.int64)
                met.append(equipped(prices, rings, band, self._random, steps=0))
                due, paid = prices.of(prices.places.relations(met[-1], band), band)
                better = due - scale * paid < NEGATIVE
                if better.any():
                    scale = float((due[better] / paid[better]).min())
                elif not branching.expired and self._time_late_arcs(rings):
                    rest = self.price(dual_value, barred, scale, branching, clock)
                    return Priced(rest.scale, np.concatenate([*met, rest.cycles]))
                else:  # no real cycle explains the negative value, but the relaxed solution's own ratio is safe
                    weights = ring.relations @ lp.values
                    scale = max(0.0, float(cost.ravel() @ weights / (dual_value.ravel() @ weights)) - 1e-9)
                lp.set_costs(variables, ring.relations.T @ (cost - scale * dual_value).ravel())
                lp.solve(clock)
            if not (lp.solved or lp.infeasible):
                return Priced(0.0, np.concatenate(met))
        return Priced(scale, np.concatenate(met))

    def _time_late_arcs(self, rings: Bools) -> bool:
        """Hold to the deadline the spans whose arcs were wrongly taken to meet it. False if there are none."""
        relations = self._rules.without_choices.cycles(rings)["relation"]
        late = [
            span
            for span in np.flatnonzero((relations > STRADDLING).any(axis=0)).tolist()
            if span not in self._timed
        ]
        if late:
            self._timed += late
            self._state_cycle()
        return bool(late)


def _separate(graph: Graph, used: Bools) -> Bools:
    """Disjoint rings, one per row."""
    rings = []
    while used.any():
        ring = np.zeros_like(used)
        ring[walk(graph, np.flatnonzero(used).tolist())[0]] = True
        rings.append(ring)
        used = used & ~ring
    return np.array(rings)
