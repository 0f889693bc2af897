"""Share-per-node converter pools (Fig. 3 of the paper): what is held at all times, and what a cut takes."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from copy import copy

import simpy

from simulator.engine.trails import Trail

PAIR = 2  # a bidirectional signal needs a converter for each direction


class Pools:
    """The size of every pool, and the trails that hold converters in it while nothing has failed.

    Holders are served in file order, lightpaths before cycles. `starved` has the nodes that left one out.
    """

    def __init__(self, sizes: Mapping[str, int], trails: Iterable[Trail]) -> None:
        self.sizes = dict(sizes)
        self.holders: dict[str, list[Trail]] = {node: [] for node in sizes}
        self._totals = {node: [0] for node in sizes}
        for trail in trails:
            if trail.converts:
                ends = () if trail.is_ring else (0, len(trail.spans))
                for position, node in enumerate(trail.nodes):
                    self.holders[node].append(trail)
                    totals = self._totals[node]
                    totals.append(totals[-1] + (1 if position in ends else PAIR))
        self.starved = self._find_starved()

    def wanted(self, node: str) -> int:
        """What the node's holders need at all times."""
        return self._totals[node][-1]

    def served(self, node: str) -> int:
        return bisect_right(self._totals[node], self.sizes[node]) - 1

    def held(self, node: str) -> int:
        return self._totals[node][self.served(node)]

    def resized(self, sizes: Mapping[str, int]) -> "Pools":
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


class Pool:
    """One node's pool during a replay. Its idle converters are a SimPy resource."""

    def __init__(self, env: simpy.Environment, size: int, held: int) -> None:
        self._idle = simpy.Container(env, init=size - held)
        self.size = size
        self.held = held
        self.taken = 0
        self.peak = held

    @property
    def idle(self) -> int:
        return int(self._idle.level)

    def take(self, count: int) -> None:
        if not self._idle.get(count).triggered:
            raise RuntimeError("a converter pool was overdrawn")
        self.taken += count
        self.peak = max(self.peak, self.held + self.taken)

    def give_back(self, count: int) -> None:
        self._idle.put(count)
        self.taken -= count

    def resize(self, size: int, held: int) -> None:
        """Converters fail or are mended. What is taken must already fit."""
        self.size, self.held = size, held
        gained = size - held - self.taken - self.idle
        if gained > 0:
            self._idle.put(gained)
        elif gained < 0:
            self._idle.get(-gained)
        self.peak = max(self.peak, held + self.taken)
