"""The cost and the dual value of cycles that are not in the pool."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from design.graph.cycles import CycleRules
from design.graph.indexed import Floats, Ints
from design.graph.relations import NO_ARCS, ON_RING, RELATION_COUNT, SINGLE_ARCS, STRADDLING, USES
from design.ilp.places import Places

NEGATIVE = -1e-6  # reduced costs above this are rounding error
_UNUSED_REACH = 1.1  # regenerators stand at nodes, so a ring has more than its length suggests
_MATCHING = 0.6  # about this share of arcs can be taken unconverted


@dataclass(frozen=True, eq=False)
class CyclePrices:
    """`cost` is by place and relation, and `dual_value` by band too."""

    places: Places
    cost: Floats
    dual_value: Floats

    @property
    def rules(self) -> CycleRules:
        return self.places.rules

    def of(self, relations: Ints, bands: Ints) -> tuple[Floats, Floats]:
        """The cost and the dual value of each row of relations to the places."""
        entry = relations + RELATION_COUNT * np.arange(relations.shape[1])
        paid = self.dual_value.take(entry + self.cost.size * bands[:, None])
        return self.cost.take(entry).sum(axis=1), paid.sum(axis=1)

    @cached_property
    def arc_value(self) -> Floats:
        """What a first arc is paid, and a second, by band and span."""
        paid = self.places.by_span(self.dual_value, _MATCHING)
        return np.diff(paid[:, :, [NO_ARCS[STRADDLING], SINGLE_ARCS[STRADDLING], STRADDLING]])

    def estimated(self, reduced: Floats) -> Floats:
        """Reduced costs by band, span and relation that allow for the regenerators which a ring will need."""
        by_span, rules = self.places.by_span(reduced, _MATCHING), self.rules
        share = rules.reach_share if rules.regenerates else rules.least_regenerators
        if share is None:
            return by_span
        regenerator = reduced[:, self.places.nodes, ON_RING].mean(axis=1) * _UNUSED_REACH
        estimate: Floats = by_span + regenerator[:, None, None] * np.outer(share, USES)
        return estimate
