"""The column pool: the cycles known so far."""

from functools import cached_property

import numpy as np
from scipy import sparse

from design.graph.cycles import CycleRules, Cycles
from design.graph.indexed import Bools, Floats, Ints
from design.graph.relations import RELATION_COUNT, USES, count_ways, with_arcs
from design.graph.ring_classes import RingClass, ring_classes
from design.graph.ring_diagram import RingDiagram, ring_diagram
from design.ilp.places import Places
from design.problem.matching import within_reach

BARRED = 1e12  # the price of a span with no channel left
_BLOCK_ENTRIES = 2_000_000
MOST_STATES = 12_000_000


class CyclePool:
    """Numbers each cycle once. `rings` are all the allowed ones, if listed; a `complete` pool has all their cycles."""

    def __init__(
        self, rules: CycleRules, rings: Bools | None = None, every_cycle: Cycles | None = None
    ) -> None:
        self.rules, self.rings = rules, rings
        self.complete = every_cycle is not None
        self._numbers: dict[bytes, int] = {}
        self._cycles: Cycles = np.zeros(0, rules.dtype)
        self._blocks: list[sparse.csr_array] = []
        # By span and way, then cycle: the stretches of each arc, and whether it is in time through a converter.
        self._arcs: Floats = np.zeros((rules.graph.span_count, 4, 2, 0))
        self._measured = 0
        if every_cycle is not None:
            self.add(every_cycle)

    def __len__(self) -> int:
        return len(self._numbers)

    @property
    def cycles(self) -> Cycles:
        return self._cycles[: len(self)]

    @cached_property
    def diagram(self) -> RingDiagram | None:
        """None if the network is too wide for one."""
        return ring_diagram(self.rules, MOST_STATES)

    @cached_property
    def classes(self) -> list[tuple[RingClass, RingDiagram]]:
        """The diagram of each class of rings. Unless km matter, all are in one."""
        if (whole := self.diagram) is None:
            return []
        parts = [
            (kind, whole.within(self.rules.graph.length_km, kind.most_km))
            for kind in ring_classes(self.rules)
        ]
        return [(kind, diagram) for kind, diagram in parts if diagram is not None]

    @property
    def diagram_suffices(self) -> bool:
        """Whether the diagram knows every rule by which one part of a ring bears on another, but for the reach."""
        rules, diagram = self.rules, self.diagram
        if diagram is None or not diagram.keeps_hop_limit:
            return False
        return len(rules.partners) == (0 if rules.km_matter else len(diagram.pairs))

    @property
    def prices_at_once(self) -> bool:
        """Whether branching could find no cycle, and prove nothing, beyond what the pool or the diagram does."""
        sited = self.rules.regenerates or self.rules.least_regenerators is not None
        return self.complete or (not sited and self.diagram_suffices)

    def add(self, cycles: Cycles) -> Ints:
        """The number of each cycle, new or not."""
        known, packed, size = len(self), cycles.tobytes(), cycles.itemsize
        keys = (packed[first : first + size] for first in range(0, len(packed), size))
        numbers = np.array(
            [self._numbers.setdefault(key, len(self._numbers)) for key in keys], dtype=np.int64
        )
        if len(self) > len(self._cycles):
            self._cycles = np.concatenate([self._cycles, np.zeros(len(self), self.rules.dtype)])
        self._cycles[numbers] = cycles
        if len(self) > known:
            new = self.cycles[known:]
            self._append(indicators(np.hstack([new["relation"], new["regenerators"].view(np.int8)])))
        return numbers

    def _append(self, block: sparse.csr_array) -> None:
        """Small blocks are merged, to be priced in few steps. Every entry is 1, so large ones share their values."""
        blocks = self._blocks
        while blocks and blocks[-1].nnz <= 2 * block.nnz and blocks[-1].nnz + block.nnz <= _BLOCK_ENTRIES:
            block = sparse.vstack([blocks.pop(), block], format="csr")
        if _BLOCK_ENTRIES // 4 < block.nnz <= _BLOCK_ENTRIES:
            block.data = self._ones[: block.nnz]
        blocks.append(block)

    @cached_property
    def _ones(self) -> Floats:
        return np.ones(_BLOCK_ENTRIES)

    def priced(self, prices: Floats, places: Places, first: int = 0) -> Floats:
        """The total of each cycle from `first` on, on each band, given prices by band, place and relation."""
        table = np.ascontiguousarray(prices[:, : places.first_set].reshape(len(prices), -1).T)
        totals, start = [np.zeros((0, len(prices)))], 0
        for block in self._blocks:
            if first < start + block.shape[0]:
                totals.append((block[first - start :] if first > start else block) @ table)
            start += block.shape[0]
        total = np.concatenate(totals)
        return total + self._priced_sets(prices, places, first).T if places.sets else total

    def _priced_sets(self, prices: Floats, places: Places, first: int) -> Floats:
        """Few sets of lightpaths have a dual value at any time, so only those are looked at."""
        self._measure()
        of_sets = prices[:, places.first_set :].reshape(*places.easiest.shape[:3], RELATION_COUNT)
        total = np.zeros((len(prices), len(self) - first))
        for span in np.flatnonzero(of_sets.any(axis=(0, 2, 3))):
            offering = np.flatnonzero(np.isfinite(self._arcs[span, 0, :, first : len(self)]).any(axis=0))
            from_a, from_b, through, converted = self._arcs[span][:, :, first + offering]
            relation = self._cycles["relation"][first + offering, span]
            for band, number in zip(*np.nonzero(of_sets[:, span].any(axis=2)), strict=True):
                taken = np.zeros(from_a.shape, dtype=bool)
                for beyond_a, beyond_b in places.easiest[band, span, number]:
                    if beyond_a < np.inf:
                        taken |= within_reach(from_a, from_b, through, beyond_a, beyond_b)
                arcs = count_ways(taken.T)
                slower = count_ways((taken & (converted > 0)).T) if self.rules.converters_slow_arcs else arcs
                total[band, offering] += of_sets[band, span, number][with_arcs(relation, arcs, slower)]
        return total

    def _measure(self) -> None:
        known = self._measured
        if known == len(self):
            return
        if len(self) > self._arcs.shape[-1]:
            self._arcs = np.pad(self._arcs, [(0, 0)] * 3 + [(0, len(self) // 2 + len(self) - known)])
        offers = self.rules.offers(self.cycles[known:])
        assert offers.stretches is not None
        from_a, from_b, through, _ = offers.stretches
        measures = np.array([np.where(offers.usable, from_a, np.inf), from_b, through, offers.converted])
        self._arcs[..., known : len(self)], self._measured = measures.transpose(2, 0, 3, 1), len(self)


def bar(prices: Floats, barred: Bools) -> Floats:
    """The prices, with the barred spans of each band put out of reach."""
    closed = np.pad(barred, ((0, 0), (0, prices.shape[1] - barred.shape[1])))
    return np.where(closed[:, :, None] & (USES > 0), BARRED, prices)


def indicators(relations: Ints) -> sparse.csr_array:
    """A row for each cycle, which marks its relation to each place."""
    cycle, place = np.nonzero(relations)
    entries = (cycle.astype(np.int32), (place * RELATION_COUNT + relations[cycle, place]).astype(np.int32))
    return sparse.csr_array(
        (np.ones(len(place)), entries), shape=(len(relations), relations.shape[1] * RELATION_COUNT)
    )
