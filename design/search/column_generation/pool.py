"""The cycles known so far."""

import numpy as np
from scipy import sparse

from design.graph.cycles import RELATION_COUNT, USES, CycleRules
from design.graph.indexed import Bools, Floats, Ints

BARRED = 1e12  # the price of a span with no channel left


class CyclePool:
    """Numbers each cycle once. `complete` means that every allowed cycle is here."""

    def __init__(self, rules: CycleRules, every_ring: Bools | None = None) -> None:
        self.rules = rules
        self.complete = every_ring is not None
        self._numbers: dict[bytes, int] = {}
        self._cycles: Ints = np.zeros((0, rules.graph.span_count), dtype=np.int8)
        self._blocks: list[sparse.csr_array] = []
        if every_ring is not None:
            self.add(rules.relations(every_ring))

    def __len__(self) -> int:
        return len(self._numbers)

    @property
    def cycles(self) -> Ints:
        return self._cycles[: len(self)]

    def add(self, cycles: Ints) -> Ints:
        """The number of each cycle, new or not."""
        known = len(self)
        keys = (cycle.tobytes() for cycle in cycles.astype(np.int8))
        numbers = np.array(
            [self._numbers.setdefault(key, len(self._numbers)) for key in keys], dtype=np.int64
        )
        if len(self) > len(self._cycles):
            self._cycles = np.resize(self._cycles, (2 * len(self), cycles.shape[1]))
        self._cycles[numbers] = cycles
        if len(self) > known:
            self._blocks.append(_indicators(self.cycles[known:]))
            while len(self._blocks) > 1 and self._blocks[-2].shape[0] <= 2 * self._blocks[-1].shape[0]:
                self._blocks[-2:] = [sparse.vstack(self._blocks[-2:], format="csr")]
        return numbers

    def priced(self, prices: Floats) -> Floats:
        """Each cycle's total on each band, given prices by band, span and relation."""
        table = np.ascontiguousarray(prices.reshape(len(prices), -1).T)
        return np.concatenate([np.zeros((0, len(prices))), *(block @ table for block in self._blocks)])


def bar(prices: Floats, barred: Bools) -> Floats:
    """The prices, with the barred spans of each band put out of reach."""
    return np.where(barred[:, :, None] & (USES > 0), BARRED, prices)


def _indicators(cycles: Ints) -> sparse.csr_array:
    cycle, span = np.nonzero(cycles)
    places = (cycle.astype(np.int32), (span * RELATION_COUNT + cycles[cycle, span]).astype(np.int32))
    return sparse.csr_array(
        (np.ones(len(span)), places), shape=(len(cycles), cycles.shape[1] * RELATION_COUNT)
    )
