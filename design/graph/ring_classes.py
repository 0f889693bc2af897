"""Rings sorted by length, since that alone says much about which of their arcs can meet a deadline.

A span on the ring is left the rest of it as its one arc. The two arcs of a straddling span make up the whole ring.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from design.graph.cycles import CycleRules
from design.graph.indexed import Bools, Floats
from design.graph.relations import ARCS, CONVERTED_ARCS, ON_RING, STRADDLES, STRADDLING, USES

_MOST_DEADLINES = 3  # nodes with timings of their own can make one for each span
_NARROWEST = 0.1  # of the length of its rings
_SLACK_KM = 1e-6


class RingClass(NamedTuple):
    """The rings of more than `least_km`, up to `most_km`.

    Under a deadline, `possible` marks the relations that they can have to each span.
    """

    least_km: float
    most_km: float
    possible: Bools | None = None

    @property
    def protects_own_spans(self) -> bool:
        return self.possible is None or bool((self.possible & (USES * ARCS > 0)).any())

    def hopeful(self, prices: Floats) -> Floats:
        """Prices by span and relation, in which a span with all its arcs has the least that the class allows."""
        if self.possible is None:
            return prices
        least = prices.copy()
        for plain, marked in ((ON_RING, USES), (STRADDLING, STRADDLES)):
            alike = np.flatnonzero(marked)
            given, possible = prices[..., alike], self.possible[:, alike]
            cheapest = np.where(possible, given, np.inf).min(axis=-1, keepdims=True)
            least[..., alike] = np.where(possible & (alike != plain), given, cheapest)
        return least


def ring_classes(rules: CycleRules) -> list[RingClass]:
    """Between them they hold every allowed ring. The shortest come first."""
    if rules.max_arc_km is None:
        return [RingClass(-np.inf, rules.km_limit)]
    own_km, twice_km = _longest_rings(rules)
    deadlines = np.unique(np.ceil(1000 * np.maximum(own_km, 0))) / 1000
    picks = np.linspace(len(deadlines) - 1, 0, _MOST_DEADLINES).astype(np.int64)
    ends = np.array([-np.inf, *deadlines[picks], max(twice_km.max(), deadlines[-1]), np.inf])
    return _between(rules, np.unique(np.minimum(ends, rules.km_limit)).tolist())


def halves(rules: CycleRules, kind: RingClass) -> list[RingClass]:
    """A class in two parts, of which the longer offers fewer arcs; none if that would tell little."""
    least_km, most_km, _ = kind
    if kind.protects_own_spans or not _NARROWEST * most_km < most_km - least_km < np.inf:
        return []
    return _between(rules, [least_km, (least_km + most_km) / 2, most_km])


def _longest_rings(rules: CycleRules) -> tuple[Floats, Floats]:
    """The longest that can protect each span as its own, and that can give it two arcs: at all, and converted."""
    assert rules.max_arc_km is not None and rules.max_converted_arc_km is not None
    length_km = rules.graph.length_km
    arc_km = np.minimum([rules.max_arc_km, rules.max_converted_arc_km], length_km.sum()) + _SLACK_KM
    return arc_km + length_km, 2 * arc_km


def _between(rules: CycleRules, ends_km: list[float]) -> list[RingClass]:
    (own_km, twice_km), classes = _longest_rings(rules), []
    for least_km, most_km in pairwise(ends_km):
        most = np.where(USES, (own_km > least_km)[..., None], 1 + (twice_km > least_km)[..., None])
        classes.append(RingClass(least_km, most_km, (most[0] >= ARCS) & (most[1] >= CONVERTED_ARCS)))
    return classes
