"""The cycles of rings that are listed, when a reach or risk groups make each ring many cycles."""

import math

import numpy as np

from design.graph.cycles import CycleRules, Cycles
from design.graph.indexed import Bools, Floats
from design.graph.relations import ON_RING, RELATION_COUNT
from design.ilp.places import Places
from design.ilp.solvers.clock import Clock
from design.problem.problem import Problem
from design.search.column_generation.master import Master
from design.search.column_generation.pool import CyclePool, indicators
from design.search.column_generation.pricing.implicit_enumeration import ImplicitEnumeration
from design.search.column_generation.pricing.prices import CyclePrices

MOST_SITE_CHOICES = 20_000
MOST_CYCLES = 60_000


def listed_pool(problem: Problem, rings: Bools, clock: Clock) -> CyclePool:
    """A pool that knows every ring, and holds every cycle too if they are few."""
    rules = problem.rules
    if not rules.has_choices:
        return CyclePool(rules, rings, rules.cycles(rings))
    if rules.regenerates and np.exp2(rings.sum(axis=1, dtype=float)).sum() > MOST_SITE_CHOICES:
        return CyclePool(rules, rings)
    # Which lightpaths can take an arc unconverted is not known yet, so any site may be of use.
    places, sites_differ = Places.plain(rules, 1), problem.stretches is not None or problem.kept.pools.any()
    cost = np.zeros((places.count, RELATION_COUNT))
    cost[places.nodes, ON_RING] = 1
    prices = CyclePrices(places, cost, 0 * cost[None])
    tree = ImplicitEnumeration(prices, rings, np.zeros(len(rings), dtype=np.int64), bool(sites_differ))
    if problem.stretches is not None:
        tree.decide_every_site()
    tree.grow(math.inf, MOST_CYCLES, clock, most_branches=5 * MOST_CYCLES)
    return CyclePool(rules, rings, tree.cycles if tree.floor == math.inf else None)


def enumeration(master: Master, ceiling: float) -> ImplicitEnumeration:
    """The tree over all the rings, at the master's duals, for reduced costs up to the ceiling at most."""
    columns, model = master.columns, master.columns.model
    assert columns.pool.rings is not None
    master.take_duals(master.shared_duals())
    rules, reduced = columns.pool.rules, master.prices()
    # A set of lightpaths with no dual value can still bind an integer solution, so no other band stands in for it.
    bands = np.unique(
        [alike[0] for alike in columns.alike] if model.places.sets else master.dominators(reduced)
    )
    hoped = _hoped_prices(rules.without_choices, columns.pool.rings, model.places.by_span(reduced)[bands])
    ring, band = np.nonzero(hoped < ceiling)
    return ImplicitEnumeration(
        master.cycle_prices(), columns.pool.rings[ring], bands[band], bool(columns.problem.kept.pools.any())
    )


def _hoped_prices(rules: CycleRules, rings: Bools, prices: Floats) -> Floats:
    cycles: Cycles = rules.cycles(rings)
    hoped: Floats = indicators(cycles["relation"]) @ prices.reshape(len(prices), -1).T
    return hoped
