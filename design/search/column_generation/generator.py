"""Column generation with heuristic pricing: solve the master, add the cycles that its duals favour, repeat.

In: a master. Out: the same master, with an LP value that it can no longer lower. That is not yet a bound.
Lübbecke and Desrosiers, "Selected topics in column generation", 2005, doi:10.1287/opre.1050.0234.
"""

import numpy as np

from design.graph.cycles import Cycles, rings_of
from design.graph.indexed import Bools, Ints
from design.graph.relations import ARCS
from design.graph.ring_diagram import RingDiagram
from design.ilp.solvers.clock import Clock
from design.problem.solution import Solution
from design.search.column_generation.columns import Columns
from design.search.column_generation.master import Master
from design.search.column_generation.pool import bar, indicators
from design.search.column_generation.pricing.annealing import Annealer
from design.search.column_generation.pricing.local_search import equipped
from design.search.column_generation.pricing.prices import CyclePrices
from design.search.column_generation.pricing.shortest_path import cheapest_rings

_PATIENCE = 3  # rounds that may bring nothing
_TAIL_ROUNDS = 4
TAIL_GAIN = 5e-5  # less than this share, over those rounds, is not worth more of them
_WALKERS = 256
_RINGS = 96
_MOST_CELLS = 300_000_000  # states times bands; with more, annealing finds as much in less time
_SITE_STEPS = 8


class ColumnGenerator:
    """Finds cycles for any master of one model. It has nothing to do when the pool is complete."""

    def __init__(self, columns: Columns) -> None:
        self._pool = columns.pool
        self._random = np.random.default_rng(0)
        self._choices = np.random.default_rng(1)
        self._annealer = None
        if not self._pool.complete:
            rules, model = self._pool.rules, columns.model
            self._annealer = Annealer(rules, model.barred)
            rings = self._annealer.short_rings[rules.allows(self._annealer.short_rings)]
            every_arc = np.broadcast_to(1e6 * ARCS, (model.bands, *model.relation_cost.shape))
            prices = CyclePrices(model.places, model.relation_cost, every_arc)
            self._short = equipped(
                prices, rings, np.zeros(len(rings), dtype=np.int64), self._choices, steps=0
            )
            self._pool.add(self._short)

    def explore(self, master: Master, clock: Clock, effort: int = 1) -> None:
        """Add to the pool the cycles that the diagram finds, or annealing from the best ones in it."""
        pool, rules = self._pool, self._pool.rules
        if self._annealer is None or not len(pool) or clock.expired:
            return
        exact, prices = master.cycle_prices(), master.prices()
        bands, prices = np.unique(master.dominators(prices)), exact.estimated(prices)
        if (diagram := self._diagram(bands)) is not None:
            each = max(2 if rules.has_choices else 6, _RINGS // len(bands))
            found = cheapest_rings(diagram, prices[bands].astype(np.float32), each, self._random)[1]
            rings, band = found.reshape(-1, rules.graph.span_count), np.repeat(bands, each)
            allowed = rules.allows(rings)
            pool.add(equipped(exact, rings[allowed], band[allowed], self._choices, _SITE_STEPS * effort))
        anneal = diagram is None or not pool.diagram_suffices
        if anneal or rules.has_choices:
            band, known = self._starts(master, bands, effort)
            rings, sites = rings_of(known), known["regenerators"]
            if anneal:
                moved = self._annealer.search(rings, prices[band], self._random, effort, clock)
                rings, band, sites = np.concatenate([moved, rings]), np.tile(band, 2), np.tile(sites, (2, 1))
            still_on = sites & rules.graph.nodes_on(rings) if sites.size else None
            pool.add(equipped(exact, rings, band, self._choices, _SITE_STEPS * effort, still_on))

    def best_cycles(
        self, exact: CyclePrices, barred: Bools, bands: Ints, near: Solution, clock: Clock
    ) -> tuple[Cycles, Ints]:
        """The best cycle that is found on each of these bands, if it pays, and its band. They stay out of the pool.

        Annealing starts from the cycle that `near` has on the band, and from the best short ring.
        """
        assert self._annealer is not None
        rules, found = self._pool.rules, []
        prices = exact.estimated(bar(exact.cost - exact.dual_value, barred))
        if (diagram := self._diagram(bands)) is not None:
            found.append(cheapest_rings(diagram, prices[bands].astype(np.float32))[1][:, 0])
        if diagram is None or not self._pool.diagram_suffices:
            seeds = self._short if len(self._short) else self._pool.cycles  # a km limit can bar them all
            short = (indicators(seeds["relation"]) @ prices.reshape(len(prices), -1).T).argmin(axis=0)
            starts = np.array([rings_of(seeds[short])] * 2)
            starts[1, near.wavelength] = rings_of(near.cycles)
            starts, prices = np.concatenate(starts[:, bands]), prices[np.tile(bands, 2)]
            found += np.split(self._annealer.search(starts, prices, self._random, 1, clock), 2)
        rings, band = np.concatenate(found), np.tile(bands, len(found))
        cycles = equipped(exact, rings, band, self._choices, _SITE_STEPS)
        reduced = np.subtract(*exact.of(exact.places.relations(cycles, band), band))
        reduced[~rules.allows(rings) | (rings & barred[band]).any(axis=1)] = np.inf
        best = reduced.reshape(len(found), -1).argmin(axis=0) * len(bands) + np.arange(len(bands))
        return cycles[best[reduced[best] < 0]], bands[reduced[best] < 0]

    def _diagram(self, bands: Ints) -> RingDiagram | None:
        diagram = self._pool.diagram
        return diagram if diagram and diagram.size * len(bands) <= _MOST_CELLS else None

    def _starts(self, master: Master, bands: Ints, effort: int) -> tuple[Ints, Cycles]:
        """A band for each walker, and one of the cycles that are cheapest on it."""
        reduced, used = master.reduced_costs(), len(master.support)
        rules, walkers = self._pool.rules, _WALKERS
        if rules.has_choices or rules.max_arc_km is not None:  # each ring then takes far longer to price
            walkers = max(48, min(2 * len(bands), 160))
        band = np.resize(self._random.permutation(bands), walkers)
        choices = min(len(reduced), max(10, max(300, used) // len(bands)) * effort)
        best = np.argpartition(reduced, choices - 1, axis=0)[:choices]
        return band, self._pool.cycles[best[self._random.integers(choices, size=len(band)), band]]

    def optimise(
        self, master: Master, clock: Clock, patience: int = _PATIENCE, gain: float = TAIL_GAIN
    ) -> bool:
        """Solve the LP until the heuristic finds next to nothing more. False if time ran out first."""
        if self._pool.complete and not master.first_order:
            return master.optimise(clock)
        fruitless, values = 0, []
        while master.solve(clock):
            values.append(master.lp.objective - master.columns.model.base.offset)
            tailed_off = _tailed_off(values, gain, master.first_order)
            if tailed_off and (not master.shortfall or fruitless >= patience):
                return master.optimise(clock)
            master.drop_idle()
            self.explore(master, clock, effort=2 ** min(fruitless, _PATIENCE))
            fruitless = 0 if master.add_improving() else fruitless + 1
            if fruitless >= patience and not master.first_order:
                return True
        return False


def _tailed_off(values: list[float], gain: float, wavering: bool) -> bool:
    """A first-order LP's value wavers, so means are compared, over more rounds the longer it has taken."""
    if not wavering:
        return len(values) > _TAIL_ROUNDS and values[-1 - _TAIL_ROUNDS] * (1 - gain) < values[-1]
    rounds = max(_TAIL_ROUNDS, len(values) // 4)
    before, last = np.sum(values[-2 * rounds : -rounds]), np.sum(values[-rounds:])
    return len(values) >= 3 * rounds and bool(abs(before - last) < 4 * gain * max(last, 1))
