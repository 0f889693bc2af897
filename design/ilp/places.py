"""What a cycle's column is made of: one relation for each *place*.

The places are the spans; the nodes, if cycles have regenerators; and, if the reach can force a conversion, some
sets of the lightpaths on each span. To such a set a cycle offers only the arcs that one of its members can take
unconverted. By Hall's theorem, the worst of these sets says how many lightpaths have to be converted, so a model
with every set is exact, and one with fewer is a relaxation. Hall, 1935, doi:10.1112/jlms/s1-10.37.26.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy import sparse

from design.graph.cycles import CycleRules, Cycles, Offers
from design.graph.indexed import Floats, Ints
from design.graph.relations import RELATION_COUNT, count_ways, with_arcs
from design.problem.matching import within_reach
from design.problem.problem import Problem
from design.problem.solution import WorkingLayer

MOST_SET_ROWS = 6_000
_MOST_SETS = 31  # of one span on one band: enough for any five lightpaths
_CELLS_AT_ONCE = 2_000_000

Beyond = tuple[float, float]  # a lightpath's share of the reach beyond a span's `a` and its `b`
HallSets = dict[tuple[int, int], list[list[int]]]  # by span and band, the routes in each set


@dataclass(frozen=True, eq=False)
class Places:
    """`easiest` holds the `Beyond` of the least demanding members, by band, span, set and member; else infinity."""

    rules: CycleRules
    easiest: Floats

    @classmethod
    def plain(cls, rules: CycleRules, bands: int) -> "Places":
        """With no sets of lightpaths."""
        return cls(rules, np.zeros((bands, rules.graph.span_count, 0, 0, 2)))

    @property
    def sets(self) -> int:
        """How many places each span has for sets of its lightpaths."""
        return int(self.easiest.shape[2])

    @property
    def first_set(self) -> int:
        return self.rules.graph.span_count + int(self.rules.dtype["regenerators"].shape[0])

    @property
    def count(self) -> int:
        return self.first_set + self.rules.graph.span_count * self.sets

    @property
    def nodes(self) -> range:
        """The nodes' places. A cycle is "on the ring" at one where it has a regenerator."""
        return range(self.rules.graph.span_count, self.first_set)

    def of_set(self, span: int, number: int) -> int:
        return self.first_set + span * self.sets + number

    def only(self, bands: Ints) -> "Places":
        return replace(self, easiest=self.easiest[bands])

    def relations(self, cycles: Cycles, bands: Ints, offers: Offers | None = None) -> Ints:
        """The relation of each cycle, on its band, to each place."""
        own = np.hstack([cycles["relation"], cycles["regenerators"].view(np.int8)])
        if not self.sets:
            return own
        offers = offers or self.rules.offers(cycles)
        assert offers.stretches is not None
        to_sets = np.zeros((len(cycles), *self.easiest.shape[1:3]), dtype=np.int8)
        step = 1 + _CELLS_AT_ONCE // self.easiest[0].size
        for rows in (slice(first, first + step) for first in range(0, len(cycles), step)):
            from_a, from_b, through = (part[rows, :, None, None] for part in offers.stretches[:3])
            members = self.easiest[bands[rows]]
            taken = within_reach(from_a, from_b, through, members[..., :1], members[..., 1:]).any(axis=3)
            arcs, converted = (count_ways(taken & ways[rows, :, None]) for ways in offers[1:3])
            to_sets[rows] = with_arcs(cycles["relation"][rows, :, None], arcs, converted)
        return np.hstack([own, to_sets.reshape(len(cycles), self.count - self.first_set)])

    def spread(self, weights: sparse.csr_array) -> sparse.csr_array:
        """Rows by span, node and relation, with those of each span repeated for its sets of lightpaths."""
        spans = np.repeat(np.arange(self.rules.graph.span_count), self.sets)
        rows = (spans[:, None] * RELATION_COUNT + np.arange(RELATION_COUNT)).ravel()
        return sparse.vstack([weights, weights[rows, :]], format="csr")

    def by_span(self, prices: Floats, set_weight: float = 1.0) -> Floats:
        """Prices by band, span and relation, for a cycle whose arcs every lightpath can take unconverted."""
        spans = self.rules.graph.span_count
        if not self.sets:
            return prices[:, :spans]
        of_sets = prices[:, self.first_set :].reshape(len(prices), spans, self.sets, -1).sum(axis=2)
        summed: Floats = prices[:, :spans] + set_weight * of_sets
        return summed


def hall_sets(problem: Problem, working: WorkingLayer | None, band_of: Ints) -> tuple[Places, HallSets]:
    """The places of a model and the sets behind them. With no `working`, any route can be on any band."""
    bands = int(band_of.max()) + 1
    if problem.stretches is None:
        return Places.plain(problem.rules, bands), {}
    every = np.arange(len(problem.routes))
    layer = working or WorkingLayer(every, 0 * every)
    links = problem.each_link(replace(layer, wavelength=band_of[layer.wavelength]))
    routes: defaultdict[tuple[int, int], dict[Beyond, list[int]]] = defaultdict(dict)
    for lightpath, span, band, *beyond in zip(*(part.tolist() for part in links), strict=True):
        routes[span, band].setdefault(tuple(beyond), []).append(int(layer.route[lightpath]))
    repeats = bands if working is None else 1
    most = min(max(1, MOST_SET_ROWS // max(1, len(routes) * repeats)), _MOST_SETS)
    families = {key: _family(sorted(alike), most) for key, alike in routes.items()}
    sizes = [(len(family), len(easiest)) for family in families.values() for easiest in family]
    table = np.full((bands, problem.graph.span_count, *np.max([(1, 1), *sizes], axis=0), 2), np.inf)
    sets: HallSets = {}
    for (span, band), family in families.items():
        members = [
            [route for kind, found in routes[span, band].items() if _covers(easiest, kind) for route in found]
            for easiest in family
        ]
        for each in range(band, band + repeats):
            sets[span, each] = members
            for number, easiest in enumerate(family):
                table[each, span, number, : len(easiest)] = easiest
    return Places(problem.rules, table), sets


def _family(kinds: list[Beyond], most: int) -> list[tuple[Beyond, ...]]:
    """Sets, by their least demanding members: all the lightpaths, then those that follow from one, then unions."""
    whole = _easiest(kinds)
    single = [(kind,) for kind in sorted(kinds, key=sum) if (kind,) != whole]
    if len(single) >= most:
        return [whole, *(single[(turn * len(single)) // most] for turn in range(1, most))]
    family = [whole, *single]
    for known in islice(family, 1, None):
        for union in dict.fromkeys(_easiest(sorted({*known, *one})) for one in single):
            if union not in family and len(family) < most:
                family.append(union)
    return family


def _easiest(ordered: list[Beyond]) -> tuple[Beyond, ...]:
    """The Pareto front of a sorted list: an arc that suits none of these suits none at all."""
    front = ordered[:1]
    for kind in ordered:
        if kind[1] < front[-1][1]:
            front.append(kind)
    return tuple(front)


def _covers(easiest: tuple[Beyond, ...], kind: Beyond) -> bool:
    return any(a <= kind[0] and b <= kind[1] for a, b in easiest)
