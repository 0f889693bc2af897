"""The fibre under a trail, measured once so that any part of it costs the same however long it is.

Lengths and noise are whole numbers of very small units, so that a difference of running sums is exact.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

UNITS_PER_KM = 10**12
UNITS_PER_NOISE = 10**36  # noise is the inverse of a linear GSNR

_BLOCK = 16


class Ruler:
    """An amount that adds up hop by hop and starts again at `marks`, the positions that regenerate."""

    __slots__ = ("_blocks", "_marks", "_sections", "_sums")

    def __init__(self, amounts: Sequence[int], marks: Sequence[int]) -> None:
        self._sums = sums = (0, *accumulate(amounts))
        self._marks = marks
        self._sections = (
            amounts if len(marks) == len(sums) else tuple(sums[b] - sums[a] for a, b in pairwise(marks))
        )
        whole_blocks = range(_BLOCK, len(self._sections) + 1, _BLOCK)
        self._blocks = tuple([max(self._sections[end - _BLOCK : end]) for end in whole_blocks])

    def between(self, start: int, end: int) -> int:
        """The amount between two positions, in either order, whatever marks lie between."""
        return abs(self._sums[end] - self._sums[start])

    def carry(self, start: int, end: int, amount: int) -> tuple[int, int]:
        """Carry `amount` from `start` to `end`. Gives the most that reached a mark, and what arrives."""
        marks, sums = self._marks, self._sums
        if marks:
            first, stop = bisect_right(marks, min(start, end)), bisect_left(marks, max(start, end))
            if first < stop:
                near, far = (
                    (marks[first], marks[stop - 1]) if start < end else (marks[stop - 1], marks[first])
                )
                most = max(amount + abs(sums[near] - sums[start]), self._largest(first, stop - 1))
                return most, abs(sums[end] - sums[far])
        return 0, amount + abs(sums[end] - sums[start])

    def _largest(self, first: int, stop: int) -> int:
        sections, low, high = self._sections, -(-first // _BLOCK), stop // _BLOCK
        if low >= high:
            return max(sections[first:stop], default=0)
        return max(
            0, *sections[first : low * _BLOCK], *self._blocks[low:high], *sections[high * _BLOCK : stop]
        )


@dataclass(frozen=True, slots=True)
class MeasuredRoute:
    """Hop `i` of `spans` leaves `nodes[i]`. A cycle is laid out twice, so that no arc wraps round.

    `marks` are the positions at which a signal is regenerated. `noise` is None unless the limit is a GSNR.
    """

    spans: tuple[str, ...]
    nodes: tuple[str, ...]
    marks: Sequence[int]
    length: Ruler = field(compare=False)
    noise: Ruler | None = field(compare=False)


class Survey:
    """The length of each span and, where it is needed, its noise."""

    def __init__(self, km: Mapping[str, float], gsnr_db: Mapping[str, float] | None) -> None:
        self._length = {span: round(length * UNITS_PER_KM) for span, length in km.items()}
        self._noise = gsnr_db and {span: noise_of(gsnr) for span, gsnr in gsnr_db.items()}

    def route(self, spans: tuple[str, ...], nodes: tuple[str, ...], marks: Sequence[int]) -> MeasuredRoute:
        """Measure a route whose spans all exist."""
        length = Ruler(tuple(map(self._length.__getitem__, spans)), marks)
        noise = Ruler(tuple(map(self._noise.__getitem__, spans)), marks) if self._noise else None
        return MeasuredRoute(spans, nodes, marks, length, noise)


def noise_of(gsnr_db: float) -> int:
    """The inverse linear value, which adds up along a stretch."""
    return max(1, round(10 ** (-gsnr_db / 10) * UNITS_PER_NOISE))


def to_km(length: int) -> float:
    """A length for a result, to the millimetre."""
    return round(length / UNITS_PER_KM, 6)
