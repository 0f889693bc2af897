"""Heuristic pricing, second stage: a stochastic local search for the regenerator sites and arcs of given rings.

In: rings, and prices. Out: one cycle on each ring. Sites start evenly spaced, and are then added, dropped or moved
one at a time (first improvement). Conflicts between arcs are settled greedily, by dual value.
"""

import numpy as np

from design.graph.arcs import Arcs
from design.graph.cycles import FULL_REACH, Cycles
from design.graph.equipping import spaced_sites, without_conflicts
from design.graph.indexed import Bools, Floats, Ints
from design.search.column_generation.pricing.prices import CyclePrices

_STARTS = 4


def equipped(
    prices: CyclePrices,
    rings: Bools,
    bands: Ints,
    random: np.random.Generator,
    steps: int,
    sites: Bools | None = None,
) -> Cycles:
    """`sites` are regenerators that are known to be good, by ring and node."""
    rules = prices.rules
    if not rules.has_choices or not len(rings):
        return rules.cycles(rings)
    arcs, ring = Arcs(rules.graph, rings), np.arange(len(rings))
    best, least = np.zeros(len(rings), rules.dtype), np.full(len(rings), np.inf)

    def consider(sites: Bools | None) -> None:
        cycles, offers = rules.equip(rings, sites, arcs=arcs)
        noise = random.random(offers.usable.shape)
        second = offers.usable[:, :, ::-1] & (noise < noise[:, :, ::-1])
        priority = np.take_along_axis(prices.arc_value[bands], second.view(np.int8), axis=2) + 1e-3 * noise
        cycles, offers = without_conflicts(rules, cycles, offers, priority)
        reduced: Floats = np.subtract(*prices.of(prices.places.relations(cycles, bands, offers), bands))
        better = reduced < least + 1e-9
        best[better], least[better] = cycles[better], reduced[better]

    consider(sites)
    if not rules.regenerates:
        for _ in range(min(steps, _STARTS)):  # which of a span's arcs counts as its first is left to chance
            consider(None)
        return best
    for start in range(_STARTS):
        # Closer sites leave more of the reach to lightpaths that are not converted.
        spacing = random.uniform(0.25 if start and prices.places.sets else FULL_REACH, FULL_REACH, len(rings))
        consider(spaced_sites(rules, arcs, random.integers(arcs.size), spacing))
    for _ in range(steps):
        trial = best["regenerators"].copy()
        on_ring = np.arange(arcs.node_at.shape[1]) < arcs.size[:, None]
        at_site = np.take_along_axis(trial, arcs.node_at, axis=1) & (random.random((len(rings), 1)) < 0.5)
        position = ((random.random(on_ring.shape) + at_site) * on_ring).argmax(axis=1)
        beside = arcs.node_at[ring, (position + random.integers(-1, 2, len(rings))) % arcs.size]
        was_site = trial[ring, arcs.node_at[ring, position]]
        trial[ring, beside] |= was_site
        trial[ring, arcs.node_at[ring, position]] = ~was_site
        consider(trial)
    return best
