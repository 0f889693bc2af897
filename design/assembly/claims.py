"""What a finished design says of itself: its sums, its status, and what is new in it."""

import math
from collections import Counter
from typing import Any

from design.formulation import Formulation
from design.model.configuration import Cycle, Design, Lightpath, Summary
from design.model.kept import Kept
from design.problem.problem import PAIR

_DECIMALS = 6


def summarise(design: Design, lower_bound: float, gap: float, kept: Kept | None = None) -> Summary:
    """The design's sums, and its status against a proved bound on the total cost."""
    working_km, protection_km = _km(design, design.lightpaths), _km(design, design.cycles)
    converters = sum(design.converters.values())
    total_cost = working_km + protection_km + design.alpha * converters
    rounding = 2e-5 + 2e-9 * total_cost
    if lower_bound > total_cost + 100 * rounding:
        lower_bound = 0.0  # the design disproves it, so a solver's arithmetic failed: claim nothing
    shortfall = total_cost - lower_bound
    added_cost = None
    if kept is not None:
        new: tuple[Lightpath | Cycle, ...] = (
            *design.lightpaths[len(kept.lightpaths) :],
            *design.cycles[len(kept.cycles) :],
        )
        added_cost = round(
            _km(design, new) + design.alpha * sum(_new_converters(design, kept).values()), _DECIMALS
        )
    return Summary(
        "optimal" if shortfall <= gap * (total_cost - working_km) + rounding else "feasible",
        round(working_km, _DECIMALS),
        round(protection_km, _DECIMALS),
        converters,
        round(total_cost, _DECIMALS),
        round(total_cost if shortfall <= rounding else lower_bound, _DECIMALS),
        added_cost,
    )


def growth(design: Design, kept: Kept, formulation: Formulation) -> dict[str, Any]:
    """What the design adds to what was kept, which it lists first."""
    had = {span.id: span.fibers or 1 for span in kept.spans}
    if not had:  # a table of lightpaths: the fibre in the ground is what is stated, or else what they need
        needs = zip(formulation.network.spans, formulation.problem.kept.fibers.tolist(), strict=True)
        had = {span.id: span.fibers or needed for span, needed in needs}
    fibers = {span.id: (span.fibers or 0) - had.get(span.id, 0) for span in design.network.spans}
    return {
        "source": kept.source,
        "lightpaths": [lightpath.id for lightpath in design.lightpaths[len(kept.lightpaths) :]],
        "cycles": [cycle.id for cycle in design.cycles[len(kept.cycles) :]],
        "converters": _new_converters(design, kept),
        "fibers": {span: count for span, count in fibers.items() if count > 0},
    }


def _new_converters(design: Design, kept: Kept) -> dict[str, int]:
    had, span_by_id = Counter(kept.converters), design.network.span_by_id
    if not kept.spans:  # a table gives no pools, but its lightpaths hold some
        for lightpath in kept.lightpaths:
            if design.architecture.fixed_working:
                had.update(lightpath.regenerators * PAIR)
            else:
                had.update(
                    end for name in lightpath.spans for end in (span_by_id[name].a, span_by_id[name].b)
                )
    return {node: pool - had[node] for node, pool in design.converters.items() if pool > had[node]}


def _km(design: Design, items: tuple[Lightpath | Cycle, ...]) -> float:
    return math.fsum(design.network.span_by_id[span].length_km for item in items for span in item.spans)
