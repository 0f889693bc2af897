"""Exact pricing by implicit enumeration (best-first branch and bound), where rings can be listed but cycles cannot.

In: rings, and prices. Out: every cycle on them whose reduced cost is below a ceiling, but for those that another
makes needless. A branch is priced as if its undecided sites regenerated for nothing and none of its arcs were in
conflict, so no cycle in it is cheaper. Balas, "An additive algorithm for solving linear programs with zero-one
variables", 1965, doi:10.1287/opre.13.4.517.
"""

import math

import numpy as np
from numpy.typing import NDArray

from design.graph.arcs import Arcs
from design.graph.cycles import Cycles, Offers, relations_with, rings_of
from design.graph.indexed import Bools, Ints
from design.graph.relations import ON_RING
from design.ilp.solvers.clock import Clock
from design.search.column_generation.pricing.prices import CyclePrices

Branches = NDArray[np.void]

_CELLS_AT_ONCE = 100_000


class ImplicitEnumeration:
    """One search tree, which can be grown further by raising the ceiling.

    If `sites_differ`, a regenerator's cost depends on its node, so two cycles that offer the same may not be alike.
    """

    def __init__(self, prices: CyclePrices, rings: Bools, bands: Ints, sites_differ: bool) -> None:
        self._prices, self._rules, self._sites_differ = prices, prices.rules, sites_differ
        rules = self._rules
        fields = [("cycle", rules.dtype), ("undecided", np.bool_, rules.dtype["regenerators"].shape)]
        self._open = np.zeros(len(rings), [*fields, ("band", np.int32), ("cost", float), ("reduced", float)])
        self._open["cycle"], self._open["band"] = rules.unequipped(rings), bands
        self._open["reduced"] = -np.inf
        if rules.regenerates:
            self._open["undecided"] = rules.graph.nodes_on(rings)
        self._found: dict[bytes, np.void] = {}
        self._scale = 1.0
        self._every_site = False
        self.branches = 0

    @property
    def floor(self) -> float:
        """No cycle that has not been found has a lower reduced cost."""
        return float(self._open["reduced"].min(initial=math.inf))

    @property
    def scale(self) -> float:
        """No cycle's dual value exceeds its cost divided by this."""
        return min(self._scale, _least_ratio(self._open))

    @property
    def cycles(self) -> Cycles:
        found: Cycles = np.array(list(self._found.values()), self._open.dtype)["cycle"]
        return found

    def decide_every_site(self) -> None:
        """Branch on a site even if no place would gain by it."""
        self._every_site = True

    def grow(self, ceiling: float, most_cycles: int, clock: Clock, most_branches: float = math.inf) -> None:
        """Go on until the floor reaches the ceiling, or a limit is met."""
        step = 1 + _CELLS_AT_ONCE // self._rules.graph.span_count
        while self.floor < ceiling and len(self._found) < most_cycles and self.branches < most_branches:
            due = np.flatnonzero(self._open["reduced"] < ceiling)
            due = due[np.argsort(self._open["reduced"][due], kind="stable")[: max(step, len(due) // 4)]]
            grown = []
            for first in range(0, len(due), step):
                if clock.expired:
                    return
                grown.append(self._expand(self._open[due[first : first + step]], ceiling))
            self._open = np.concatenate([np.delete(self._open, due), *grown])
            self.branches += len(due)

    def _expand(self, branches: Branches, ceiling: float) -> Branches:
        """Price the branches, and return what is still open: the dear ones, and the children of the rest."""
        rules, cycles = self._rules, branches["cycle"]
        arcs = Arcs(rules.graph, rings_of(cycles))
        offers = rules.offers(cycles, cycles["regenerators"] | branches["undecided"], arcs)
        hoped = self._relations(branches, offers)
        branches["cost"], paid = self._prices.of(hoped, branches["band"])
        branches["reduced"] = branches["cost"] - paid
        cheap = branches["reduced"] < ceiling
        rival, rivals = self._first_conflict(offers)
        contested = cheap & (rival >= 0)
        unsure = np.zeros_like(cheap)
        if rules.regenerates:
            sure = self._relations(branches, rules.offers(cycles, arcs=arcs))
            wanting = branches["undecided"] if self._every_site else sure != hoped
            unsure = cheap & ~contested & wanting.any(axis=1)
            cycles["relation"] = hoped[:, : rules.graph.span_count]
        done = cheap & ~contested & ~unsure
        self._record(branches[done], hoped[done])
        undecided = (
            np.take_along_axis(branches["undecided"], arcs.node_at, axis=1)
            if rules.regenerates
            else cheap[:, None]
        )
        site = arcs.node_at[np.arange(len(branches)), undecided.argmax(axis=1)]
        return np.concatenate(
            [
                branches[~cheap],
                *_split_arcs(branches[contested], rival[contested], rivals[contested]),
                *self._split_site(branches[unsure], site[unsure]),
            ]
        )

    def _relations(self, branches: Branches, offers: Offers) -> Ints:
        cycles = branches["cycle"]
        cycles["relation"] = relations_with(cycles, offers)
        return self._prices.places.relations(cycles, branches["band"], offers)

    def _first_conflict(self, offers: Offers) -> tuple[Ints, Bools]:
        """For each branch, an arc that is in conflict (-1 if none is), and marks on those that it conflicts with."""
        count, width = len(offers.usable), 2 * self._rules.graph.span_count
        one, other = self._rules.conflicts(offers)
        rival, rivals = np.full(count, width), np.zeros((count, width), dtype=bool)
        np.minimum.at(rival, one // width, one % width)  # `one` is the lower of each pair
        rivals.ravel()[other[one % width == rival[one // width]]] = True
        return np.where(rival < width, rival, -1), rivals

    def _split_site(self, branches: Branches, site: Ints) -> list[Branches]:
        if not len(branches):
            return []
        branch = np.arange(len(branches))
        branches["undecided"][branch, site] = False
        regenerated = branches.copy()
        regenerated["cycle"]["regenerators"][branch, site] = True
        price = self._prices.cost[self._rules.graph.span_count + site, ON_RING]
        paid = self._prices.dual_value[branches["band"], self._rules.graph.span_count + site, ON_RING]
        regenerated["cost"] += price
        regenerated["reduced"] += price - paid
        return [branches, regenerated]

    def _record(self, leaves: Branches, relations: Ints) -> None:
        self._scale = min(self._scale, _least_ratio(leaves))
        if self._rules.groups:
            full = ~_withholds_needlessly(self._prices, leaves["cycle"])
            leaves, relations = leaves[full], relations[full]
        if not self._sites_differ:
            relations = np.delete(relations, self._prices.places.nodes, axis=1)
        for leaf, offered in zip(leaves, relations, strict=True):
            key = offered.tobytes() + leaf["band"].tobytes()
            if key not in self._found or leaf["reduced"] < self._found[key]["reduced"]:
                self._found[key] = leaf


def _split_arcs(branches: Branches, rival: Ints, rivals: Bools) -> list[Branches]:
    """Either the arc is withheld, or all those that it conflicts with are."""
    if not len(branches):
        return []
    offering = branches.copy()
    offering["cycle"]["withheld"] |= rivals.reshape(len(branches), -1, 2)
    branches["cycle"]["withheld"][np.arange(len(branches)), rival // 2, rival % 2] = True
    return [offering, branches]


def _withholds_needlessly(prices: CyclePrices, cycles: Cycles) -> Bools:
    """Whether each cycle withholds an arc that conflicts with none that it offers."""
    _, offers = prices.rules.equip(rings_of(cycles), cycles["regenerators"])
    one, other = prices.rules.conflicts(offers)
    withheld = cycles["withheld"].ravel()
    needless = (offers.usable & cycles["withheld"]).ravel()
    needless[np.concatenate([one[~withheld[other]], other[~withheld[one]]])] = False
    found: Bools = needless.reshape(offers.usable.shape).any(axis=(1, 2))
    return found


def _least_ratio(branches: Branches) -> float:
    cost, reduced = (branches[name][branches["reduced"] < -1e-5] for name in ("cost", "reduced"))
    return float((cost / (cost - reduced)).min(initial=1))
