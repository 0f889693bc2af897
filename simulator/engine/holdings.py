"""The converters that are installed, and those of them that trails hold at all times."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from copy import copy

from simulator.engine.conversion import PAIR
from simulator.engine.trails import Trail


class Holdings:
    """The size of every pool, and the trails that convert or regenerate there while nothing has failed.

    Holders are served in file order, lightpaths before cycles. `starved` has the nodes that left one out.
    """

    def __init__(self, sizes: Mapping[str, int], trails: Iterable[Trail]) -> None:
        self.sizes = dict(sizes)
        self.holders: dict[str, list[Trail]] = {node: [] for node in sizes}
        self._totals = {node: [0] for node in sizes}
        for trail in trails:
            ends = () if trail.is_ring else (0, len(trail.spans))
            for position in trail.regenerated_at:
                node = trail.nodes[position]
                self.holders[node].append(trail)
                totals = self._totals[node]
                totals.append(totals[-1] + (1 if position in ends else PAIR))
        self.starved = self._find_starved()

    def wanted(self, node: str) -> int:
        """What the node's holders need at all times."""
        return self._totals[node][-1]

    def served(self, node: str) -> int:
        """How many of the node's holders get what they need."""
        return bisect_right(self._totals[node], self.sizes[node]) - 1

    def held(self, node: str) -> int:
        """What the holders that are served have between them."""
        return self._totals[node][self.served(node)]

    def resized(self, sizes: Mapping[str, int]) -> "Holdings":
        """A copy in which these pools have other sizes."""
        other = copy(self)
        other.sizes = {**self.sizes, **sizes}
        other.starved = other._find_starved()
        return other

    def _find_starved(self) -> dict[Trail, list[str]]:
        starved: dict[Trail, list[str]] = {}
        for node, holders in self.holders.items():
            for trail in holders[self.served(node) :]:
                starved.setdefault(trail, []).append(node)
        return starved
