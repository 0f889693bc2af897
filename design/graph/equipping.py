"""Turn rings into cycles by quick rules: space out regenerators, and settle conflicts between arcs."""

from dataclasses import replace

import numpy as np

from design.graph.arcs import Arcs
from design.graph.cycles import FULL_REACH, CycleRules, Cycles, Offers, rings_of
from design.graph.indexed import Bools, Floats, Ints
from design.graph.relations import ARCS


def spaced_sites(rules: CycleRules, arcs: Arcs, first: Ints, spacing: Floats) -> Bools:
    """Regenerator sites: going round each ring from position `first`, each as far on as its `spacing` allows.

    The first node gets one too, unless the whole ring is that short.
    """
    assert rules.reach_share is not None
    sites = np.zeros((len(first), rules.graph.node_count), dtype=bool)
    ring, used = np.arange(len(first)), np.zeros(len(first))
    for step in range(arcs.span_at.shape[1]):
        position = (first + step) % arcs.size
        share = rules.reach_share[arcs.span_at[ring, position]]
        due = (used + share > spacing) & (step < arcs.size)
        sites[ring[due], arcs.node_at[ring, position][due]] = True
        used = np.where(due, 0, used) + share
    sites[ring, arcs.node_at[ring, first]] |= sites.any(axis=1)
    return sites


def without_conflicts(
    rules: CycleRules, cycles: Cycles, offers: Offers, priority: Floats
) -> tuple[Cycles, Offers]:
    """Withhold each arc that conflicts with an offered one of higher priority (by cycle, span and way)."""
    if not rules.groups:
        return cycles, offers
    one, other = rules.conflicts(offers)
    rank = np.broadcast_to(priority, offers.usable.shape).ravel()
    winner, loser = np.where(rank[one] >= rank[other], (one, other), (other, one))
    withheld = cycles["withheld"].flatten()
    while len(loser):
        withheld[loser[~np.isin(winner, loser)]] = True
        unsettled = ~withheld[winner] & ~withheld[loser]
        winner, loser = winner[unsettled], loser[unsettled]
    return rules.equip(
        rings_of(cycles), cycles["regenerators"], withheld.reshape(offers.usable.shape), offers.arcs
    )


def bypass_cycle(rules: CycleRules, span: int, free: Bools, spacing: float = FULL_REACH) -> Cycles | None:
    """The shortest allowed cycle through the span, on free spans, that offers it an arc; as an array of one."""
    graph = rules.graph
    hops = None if rules.max_hops is None else rules.max_hops - 1
    costs = np.where(free & ~rules.barred_to(span), graph.length_km, np.inf).tolist()
    route = graph.bypass(span, costs, hops) if free[span] else None
    if route is None or graph.length_km[[span, *route]].sum() > rules.km_limit:
        return None
    ring, sites = rules.ring_of((span, *route)), None
    if rules.regenerates:
        sites = spaced_sites(rules, Arcs(graph, ring), np.zeros(1, dtype=np.int64), np.array([spacing]))
    own_first = (np.arange(graph.span_count) == span).astype(np.float64)[:, None]
    cycle = (
        without_conflicts(rules, *rules.equip(ring, sites), own_first)[0]
        if rules.has_choices
        else rules.cycles(ring)
    )
    return cycle if ARCS[cycle["relation"][0, span]] else None


def can_be_protected(rules: CycleRules, span: int) -> bool:
    """False only if no allowed cycle offers the span an arc, even in an empty network."""
    graph = rules.graph
    # A span that is longer than another way between its ends may straddle a ring shorter than its own.
    if rules.max_km is not None and graph.distance_km[graph.ends[span]] < graph.length_km[span] - 1e-6:
        rules = replace(rules, max_km=None)
    return bypass_cycle(rules, span, np.ones(graph.span_count, dtype=bool)) is not None
