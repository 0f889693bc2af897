"""The rules that a design must keep before any span is cut."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from design.model.configuration import Cycle, Design, Lightpath, Summary
from design.model.errors import listed
from simulator.playback.plant import Plant
from simulator.results import Finding

DEFAULT_GAP = 1e-4  # what `optimal` is held to when the file does not record its --gap
SUM_TOLERANCE = 0.01  # a summary may be rounded to two decimals


class Totals(NamedTuple):
    """The sums that a summary states."""

    working_km: float
    protection_km: float
    converters: int
    total_cost: float


def broken_rules(plant: Plant, allow_unprotected: bool) -> tuple[Finding, ...]:
    """All that is wrong with the design at rest."""
    design = plant.design
    return (
        *plant.findings,
        *_demands(design),
        *_pools(plant),
        *_unprotected(plant, allow_unprotected),
        *_groups(design, allow_unprotected),
        *(_summary(design, design.summary) if design.summary else ()),
    )


def totals(design: Design) -> Totals:
    """The design's sums, as counted here."""
    lengths = {span.id: span.length_km for span in design.network.spans}

    def length_km(trails: Iterable[Lightpath | Cycle]) -> float:
        return round(math.fsum(lengths.get(span, 0.0) for trail in trails for span in trail.spans), 6)

    working, protection = length_km(design.lightpaths), length_km(design.cycles)
    converters = sum(design.converters.values())
    return Totals(working, protection, converters, round(working + protection + design.alpha * converters, 6))


def _demands(design: Design) -> Iterator[Finding]:
    wanted: Counter[tuple[str, ...]] = Counter()
    for demand in design.network.demands:
        wanted[tuple(sorted((demand.a, demand.b)))] += demand.lightpaths
    carried = Counter(tuple(sorted((lightpath.a, lightpath.b))) for lightpath in design.lightpaths)
    for a, b in wanted:
        if carried[a, b] < wanted[a, b]:
            message = (
                f"lightpaths between {a} and {b}: {wanted[a, b]} demanded, {carried[a, b]} in the design"
            )
            yield Finding("demand_not_carried", message, node=a)


def _pools(plant: Plant) -> Iterator[Finding]:
    holdings = plant.holdings
    for node, size in plant.design.converters.items():
        if node not in holdings.sizes:
            yield Finding("unknown_node", f"`converters` names node {node}, which does not exist", node=node)
        elif size < 0:
            yield Finding("pool_too_small", f"node {node} has a pool of {size} converters", node=node)
    for node, size in holdings.sizes.items():
        if size < holdings.wanted(node):
            starved = listed(trail.name for trail in holdings.holders[node][holdings.served(node) :])
            message = (
                f"node {node} must hold {holdings.wanted(node)} converters at all times but has {size}, "
                f"which leaves the pool empty for {starved}"
            )
            yield Finding("pool_too_small", message, node=node)


def _unprotected(plant: Plant, allowed: bool) -> Iterator[Finding]:
    for span in dict.fromkeys(plant.design.unprotected):
        if span not in plant.exposed:
            yield Finding("unknown_span", f"`unprotected` names span {span}, which does not exist", span)
        elif not allowed:
            message = (
                f"span {span} is left unprotected, with no plan for {len(plant.exposed[span])} of its "
                "lightpaths; --allow-unprotected accepts that"
            )
            yield Finding("unprotected_span", message, span)
    for demand in () if allowed else plant.design.uncarried:
        message = (
            f"the demand between {demand.a} and {demand.b} is left out; --allow-unprotected accepts that"
        )
        yield Finding("demand_not_carried", message, node=demand.a)


def _groups(design: Design, allowed: bool) -> Iterator[Finding]:
    for name, spans in design.risk_groups.items():
        if not spans:
            yield Finding("group_invalid", f"risk group {name} has no spans", group=name)
        for span in dict.fromkeys(spans):
            if span not in design.network.span_by_id:
                message = f"risk group {name} names span {span}, which does not exist"
                yield Finding("unknown_span", message, span, group=name)
    for name in dict.fromkeys(design.unprotected_groups):
        if name not in design.risk_groups:
            message = f"`unprotected_groups` names risk group {name}, which does not exist"
            yield Finding("unknown_group", message, group=name)
        elif not allowed:
            message = f"risk group {name} is left unprotected; --allow-unprotected accepts that"
            yield Finding("unprotected_group", message, group=name)


def _summary(design: Design, summary: Summary) -> Iterator[Finding]:
    counted = totals(design)
    for key, value in counted._asdict().items():
        stated = getattr(summary, key)
        if stated is not None and not math.isclose(stated, value, abs_tol=SUM_TOLERANCE):
            message = f"the summary gives {key} as {stated:,.12g}, but the design adds up to {value:,.12g}"
            yield Finding("summary_sum", message)
    bound, cost = summary.lower_bound, counted.total_cost
    if bound is not None and bound > cost and not math.isclose(bound, cost, abs_tol=SUM_TOLERANCE):
        message = f"the summary's lower_bound of {bound:,.12g} is above this design's cost of {cost:,.12g}"
        yield Finding("summary_bound", message)
    if summary.status != "optimal":
        return
    allowed, above_working = _recorded_gap(design), cost - counted.working_km
    if bound is None:
        yield Finding("summary_status", "the summary says optimal, but gives no lower_bound")
    elif cost - bound > allowed * above_working + SUM_TOLERANCE + 1e-9 * cost:
        message = (
            f"the summary says optimal, but its lower_bound of {bound:,.12g} is not within "
            f"a gap of {allowed:g} of the cost of {cost:,.12g}"
        )
        yield Finding("summary_status", message)


def _recorded_gap(design: Design) -> float:
    options = design.provenance.get("options")
    gap = options.get("gap") if isinstance(options, Mapping) else None
    return gap if isinstance(gap, int | float) and 0 <= gap <= 1 else DEFAULT_GAP
