"""Which links are the two directions of one span, and which are parallel spans."""

import math
from collections import defaultdict, deque

from design.files.readers.raw import RawLink, RawNetwork, Reverse
from design.model.errors import counted, listed

_SAME_LENGTH_KM = 1e-6


def pair_directions(raw: RawNetwork, links: list[RawLink]) -> list[RawLink]:
    """One link for each span, where its first direction stood."""
    by_ends: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index, link in enumerate(links):
        by_ends[link.a, link.b].append(index)
    both_ways = [(a, b) for a, b in by_ends if (b, a) in by_ends and by_ends[a, b] < by_ends[b, a]]
    if not both_ways or raw.reverse is Reverse.PARALLEL_SPAN:
        return links
    mostly_both_ways = 2 * len(both_ways) > len(by_ends) - len(both_ways)
    named = listed(f"{a}-{b}" for a, b in both_ways)
    if raw.reverse is Reverse.BY_MAJORITY and not mostly_both_ways:
        raw.warnings.append(
            f"Most links are listed once, so those also listed in reverse are parallel spans: {named}. "
            "If one is only the way back, delete it."
        )
        return links

    pairs = [pair for a, b in both_ways for pair in _partners(links, by_ends[a, b], by_ends[b, a])]
    way_back = dict(sorted((min(pair), max(pair)) for pair in pairs))
    paired = {*way_back, *way_back.values()}
    if not mostly_both_ways:
        raw.warnings.append(
            f"Links listed in both directions are one span each: {named}. "
            "For parallel spans, list both in the same direction."
        )
    else:
        raw.notes.append(
            f"Links are listed in both directions: {counted(len(pairs), 'pair')}, one span each."
        )
        if single := [f"{link.a}-{link.b}" for index, link in enumerate(links) if index not in paired]:
            raw.warnings.append(
                f"These links have no way back, and are taken as whole spans: {listed(single)}."
            )
    _warn_of_differences(raw, [(links[first], links[second]) for first, second in way_back.items()])
    return [
        _merged(link, links[way_back[index]]) if index in way_back else link
        for index, link in enumerate(links)
        if index in way_back or index not in paired
    ]


def _partners(links: list[RawLink], forward: list[int], backward: list[int]) -> list[tuple[int, int]]:
    """Among parallel links, those of equal length go together, then the rest from the shortest up."""
    waiting: dict[float | None, deque[int]] = defaultdict(deque)
    for index in backward:
        waiting[links[index].length_km].append(index)
    pairs, unequal = [], []
    for index in forward:
        if equal := waiting[links[index].length_km]:
            pairs.append((index, equal.popleft()))
        else:
            unequal.append(index)

    def by_length(index: int) -> tuple[float, int]:
        return links[index].length_km or 0, index

    left = sorted((index for indexes in waiting.values() for index in indexes), key=by_length)
    return pairs + list(zip(sorted(unequal, key=by_length), left, strict=False))


def _merged(there: RawLink, back: RawLink) -> RawLink:
    return there._replace(
        id=there.id or back.id,
        length_km=max((link.length_km for link in (there, back) if link.length_km is not None), default=None),
        fibers=min((link.fibers for link in (there, back) if link.fibers), default=None),
    )


def _warn_of_differences(raw: RawNetwork, pairs: list[tuple[RawLink, RawLink]]) -> None:
    lengths = [
        f"{there.a}-{there.b} ({there.length_km:.10g} and {back.length_km:.10g} km)"
        for there, back in pairs
        if there.length_km is not None
        and back.length_km is not None
        and not math.isclose(there.length_km, back.length_km, abs_tol=_SAME_LENGTH_KM)
    ]
    if lengths:
        raw.warnings.append(
            f"The two directions differ in length, and the longer is taken: {listed(lengths)}."
        )
    fibers = [
        f"{there.a}-{there.b}"
        for there, back in pairs
        if there.fibers and back.fibers not in (None, there.fibers)
    ]
    if fibers:
        raw.warnings.append(
            f"The two directions differ in fibres, and the fewer are taken: {listed(fibers)}."
        )
