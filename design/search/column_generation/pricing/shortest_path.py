"""Pricing as a shortest path in the decision diagram of all the rings, for many bands at once.

In: reduced costs by band, span and relation. Out: the cheapest ring of each band, and others that come close.
Where the diagram leaves out a rule on rings or arcs, its prices are those of a relaxation.
Morrison, Sewell and Jacobson, 2016, doi:10.1287/ijoc.2015.0667, price by a decision diagram in the same way.
"""

import numpy as np

from design.graph.indexed import Bools, Floats, Ints
from design.graph.relations import ARCS, ON_RING, STRADDLES, STRADDLING, USES
from design.graph.ring_diagram import RingDiagram
from design.ilp.solvers.clock import Clock
from design.search.column_generation.pool import bar
from design.search.column_generation.pricing.prices import NEGATIVE, CyclePrices

CELLS_AT_ONCE = 16_000_000  # states times bands
_NOISE = (0.01, 0.3)  # the least and the most, as shares of the cheapest ring's price
# Two spans that fail together get two arcs between them, less one for each that is on the ring.
_TOGETHER = np.add.outer(ARCS + USES, ARCS + USES) <= 2
_PLAIN = ON_RING * USES + STRADDLING * STRADDLES  # each relation, had it all its arcs


def cheapest_rings(
    diagram: RingDiagram, prices: Floats, count: int = 1, random: np.random.Generator | None = None
) -> tuple[Floats, Bools]:
    """Each band's least price, and `count` rings by band, of which the first has that price."""
    parts = np.array_split(prices, min(len(prices), 1 + len(prices) * diagram.size // CELLS_AT_ONCE))
    least, rings = zip(*(_cheapest(diagram, part, count, random) for part in parts), strict=True)
    return np.concatenate(least), np.concatenate(rings)


def least_ratios(
    diagram: RingDiagram, prices: CyclePrices, barred: Bools, bands: Ints, clock: Clock
) -> tuple[Floats, Bools, Ints]:
    """On each band, the least ratio of cost to dual value, up to 1; and the rings met on the way, with their bands.

    The ratio falls to that of the cheapest ring until none is cheaper (Dinkelbach, 1967, doi:10.1287/mnsc.13.7.492).
    It is 0 where time ran out first.
    """
    ratio, waiting, spans = np.ones(len(bands)), np.arange(len(bands)), np.arange(barred.shape[1])
    met, met_on = [np.zeros((0, barred.shape[1]), dtype=bool)], [bands[:0]]
    while len(waiting) and not clock.expired:
        scaled = prices.cost - ratio[waiting, None, None] * prices.dual_value[bands[waiting]]
        least, rings = cheapest_rings(diagram, bar(scaled, barred[bands[waiting]])[:, spans])
        better = least < 10 * NEGATIVE
        waiting, rings = waiting[better], rings[better, 0]
        cost = prices.cost[spans, prices.rules.unequipped(rings)["relation"]].sum(axis=1)
        ratio[waiting] *= cost / (cost - least[better])
        met.append(rings)
        met_on.append(bands[waiting])
    ratio[waiting] = 0
    return ratio, np.concatenate(met), np.concatenate(met_on)


def _cheapest(
    diagram: RingDiagram, prices: Floats, count: int, random: np.random.Generator | None
) -> tuple[Floats, Bools]:
    bands, spans = prices.shape[:2]
    table = price_table(diagram, prices)
    dead = np.full((1, bands), np.inf, dtype=prices.dtype)
    rest = np.concatenate([np.zeros_like(dead), dead])  # the least price from each state to the end
    regrets = []
    for span, skip, take, kinds in reversed(diagram.layers):
        skipping, taking = rest.take(skip, axis=0), rest.take(take, axis=0)
        for states, skipped, partner in kinds:
            skipping[states] += table[span, partner, skipped]
            taking[states] += table[span, partner, ON_RING]
        rest = np.empty((len(skip) + 1, bands), dtype=prices.dtype)
        np.minimum(skipping, taking, out=rest[:-1])
        rest[-1] = np.inf
        regrets.append(np.subtract(taking, skipping, out=taking))
    state, band = np.zeros((bands, count), dtype=np.intp), np.arange(bands)[:, None]
    noise = np.zeros((len(regrets), 1, 1))
    if random is not None:
        size = np.outer(np.abs(rest[0]), np.append(0, np.geomspace(*_NOISE, count - 1)))
        noise = size * random.logistic(size=(len(regrets), bands, count))
    rings = np.zeros((spans + 1, bands, count), dtype=bool)
    for layer, regret, allowed in zip(diagram.layers, reversed(regrets), noise, strict=True):
        rings[layer.span] = taken = regret[state, band] < allowed
        state = np.where(taken, layer.take[state], layer.skip[state])
    return rest[0], rings[:-1].transpose(1, 2, 0)


def price_table(diagram: RingDiagram, prices: Floats) -> Floats:
    """By span, its earlier partner's plain relation, its own, and band. A pair's whole price falls on its second."""
    by_span = prices.transpose(1, 2, 0)
    table = np.repeat(by_span[:, None, : STRADDLING + 1], STRADDLING + 1, axis=1)
    one, other = np.nonzero(_TOGETHER)
    for first, second in diagram.pairs:
        table[first], table[second] = 0, np.inf
        np.minimum.at(
            table[second], (_PLAIN[one], _PLAIN[other]), by_span[first, one] + by_span[second, other]
        )
    return table
