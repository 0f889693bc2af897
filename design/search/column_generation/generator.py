"""Column generation with heuristic pricing: solve the master, add the cycles that its duals favour, repeat.

In: a master. Out: the same master, with an LP value that tabu search can no longer lower. That is not yet a bound.
Lübbecke and Desrosiers, "Selected topics in column generation", 2005, doi:10.1287/opre.1050.0234.
"""

from functools import partial

import numpy as np

from design.graph.cycles import rings_of
from design.graph.relations import ARCS
from design.ilp.solvers.clock import Clock
from design.search.column_generation.columns import Columns
from design.search.column_generation.master import Master
from design.search.column_generation.pricing.local_search import equipped
from design.search.column_generation.pricing.prices import CyclePrices
from design.search.column_generation.pricing.tabu import TabuPricer
from design.search.threads import AT_ONCE, together

_PATIENCE = 3  # rounds that may bring nothing
_TAIL_ROUNDS = 4
_TAIL_GAIN = 5e-5  # less than this share, over those rounds, is not worth more of them
_STEPS = 20
_SITE_STEPS = 8


class ColumnGenerator:
    """Finds cycles for any master of one model. It has nothing to do when the pool is complete."""

    def __init__(self, columns: Columns) -> None:
        self._pool = columns.pool
        self._random = np.random.default_rng(0)
        self._choices = np.random.default_rng(1)
        self._tabu = None
        if not self._pool.complete:
            rules, model = self._pool.rules, columns.model
            self._tabu = TabuPricer(rules, model.barred)
            rings = self._tabu.short_rings[rules.allows(self._tabu.short_rings)]
            every_arc = np.broadcast_to(1e6 * ARCS, (model.bands, *model.relation_cost.shape))
            prices = CyclePrices(model.places, model.relation_cost, every_arc)
            self._pool.add(
                equipped(prices, rings, np.zeros(len(rings), dtype=np.int64), self._choices, steps=0)
            )

    def explore(self, master: Master, clock: Clock, effort: int = 1) -> None:
        """Add to the pool the cycles that tabu search finds from the best ones in it."""
        if self._tabu is None or not len(self._pool):
            return
        reduced, prices = master.reduced_costs(), master.prices()
        bands = np.unique(master.dominators(prices))
        band = np.resize(self._random.permutation(bands), max(48, min(2 * len(bands), 160)))
        choices = min(len(reduced), max(10, 300 // len(bands)) * effort)
        best = np.argpartition(reduced, choices - 1, axis=0)[:choices]
        known = self._pool.cycles[best[self._random.integers(choices, size=len(band)), band]]
        starts, exact = rings_of(known), master.cycle_prices()
        prices = exact.estimated(prices)
        teams = np.array_split(np.arange(len(band)), AT_ONCE if self._tabu.work(len(band)) > 1e5 else 1)
        search = partial(self._tabu.search, steps=_STEPS * effort, clock=clock)
        tasks = [
            partial(search, starts[team], prices[band[team]], random)
            for team, random in zip(teams, self._random.spawn(len(teams)), strict=True)
        ]
        rings, sites = np.concatenate(together(tasks)), None
        if self._pool.rules.has_choices:  # the rings that the walkers left may be better equipped too
            rings, band = np.concatenate([rings, starts]), np.tile(band, 2)
            sites = np.tile(known["regenerators"], (2, 1))
            sites = sites & self._pool.rules.graph.nodes_on(rings) if sites.size else None
        self._pool.add(equipped(exact, rings, band, self._choices, _SITE_STEPS * effort, sites))

    def optimise(
        self, master: Master, clock: Clock, patience: int = _PATIENCE, gain: float = _TAIL_GAIN
    ) -> bool:
        """Solve the LP until the heuristic finds next to nothing more. False if time ran out first."""
        if self._tabu is None and not master.first_order:
            return master.optimise(clock)
        fruitless, values = 0, []
        # The value of a first-order LP wavers, so it is watched for longer.
        rounds, gain = (3 * _TAIL_ROUNDS, 4 * gain) if master.first_order else (_TAIL_ROUNDS, gain)
        while master.solve(clock):
            values.append(master.lp.objective - master.columns.model.base.offset)
            recent = (
                values[-1 - rounds : -1 - rounds // 2] if master.first_order else values[-1 - rounds :][:1]
            )
            if len(values) > rounds and max(recent) * (1 - gain) < values[-1] and not master.shortfall:
                return master.optimise(clock)
            master.drop_idle(2 if master.first_order else 5)
            self.explore(master, clock, effort=2 ** min(fruitless, _PATIENCE))
            fruitless = 0 if master.add_improving() else fruitless + 1
            if fruitless >= patience and not master.first_order:
                return True
        return False
