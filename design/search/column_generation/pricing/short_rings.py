"""Exact pricing under a tight deadline, by enumeration of the short rings and branch and cut for the long ones.

In: the costs and dual values of one band. Out: as for `branch_and_cut`. A ring of more than twice the longest arc in
time offers nothing to its own spans, and one arc at most to a straddling span. Told so, branch and cut seldom has to
follow the deadline itself, which is slow. Every other ring is listed, and priced as it is.
"""

from dataclasses import replace

import numpy as np

from design.graph.cycles import CycleRules, Cycles, rings_of
from design.graph.enumeration import all_rings
from design.graph.indexed import Bools, Floats
from design.graph.relations import SINGLE_ARCS, USES
from design.ilp.places import Places
from design.ilp.solvers.clock import Clock
from design.search.column_generation.pricing.branch_and_cut import ExactPricer, Priced
from design.search.column_generation.pricing.local_search import equipped
from design.search.column_generation.pricing.prices import CyclePrices

MOST_CELLS = 130_000_000  # rings times spans, each of which takes a byte
_CELLS_AT_ONCE = 500_000
_MOST_FOUND = 300


def short_cycles(rules: CycleRules, clock: Clock) -> list[Cycles] | None:
    """The cycles on all the short rings, in batches; None if there is no deadline, or they are too many."""
    if rules.max_arc_km is None or rules.least_regenerators is not None:
        return None
    rings = all_rings(
        replace(rules, max_km=min(rules.km_limit, _short_km(rules))), MOST_CELLS // rules.graph.span_count
    )
    if rings is None:
        return None
    batches = []
    for batch in np.array_split(rings, 1 + rings.size // _CELLS_AT_ONCE):
        if clock.expired:
            return None
        batches.append(rules.cycles(batch))
    return batches


def _short_km(rules: CycleRules) -> float:
    assert rules.max_arc_km is not None
    longest = np.maximum(2 * rules.max_arc_km, rules.max_arc_km + rules.graph.length_km).max()
    return float(np.clip(longest, 0, rules.graph.length_km.sum() + 1))


class ShortRingPricer:
    """It takes the place of an `ExactPricer`, given `short_cycles`."""

    def __init__(
        self, rules: CycleRules, cost: Floats, straddling_costs: bool, batches: list[Cycles]
    ) -> None:
        self._rules, self._cost, self._batches = rules, cost, batches
        self._long = ExactPricer(
            replace(rules, least_km=_short_km(rules)),
            cost,
            straddling_costs,
        )

    def price(
        self, dual_value: Floats, barred: Bools, scale: float, branching: Clock, clock: Clock
    ) -> Priced:
        prices = CyclePrices(Places.plain(self._rules, 1), self._cost, dual_value[None])
        found, ratios = [], []
        for batch in self._batches:
            if clock.expired:
                return Priced(0.0, batch[:0])
            cycles = batch[~USES[batch["relation"][:, barred]].any(axis=1)]
            due, paid = prices.of(cycles["relation"], np.zeros(len(cycles), dtype=np.int64))
            better = due < paid - 1e-6
            found.append(cycles[better])
            ratios.append(due[better] / paid[better])
        ratio = np.concatenate(ratios)
        rings = rings_of(np.concatenate(found)[np.argsort(ratio, kind="stable")[:_MOST_FOUND]])
        best = equipped(
            prices, rings, np.zeros(len(rings), dtype=np.int64), np.random.default_rng(0), steps=0
        )
        long = self._long.price(
            dual_value[:, SINGLE_ARCS], barred, float(ratio.min(initial=scale)), branching, clock
        )
        return Priced(long.scale, np.concatenate([best, long.cycles]))
