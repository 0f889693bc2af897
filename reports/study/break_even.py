"""Which architecture is cheapest at each converter price, and the prices at which two change places."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from reports.study.results import Study, StudyRow
from reports.text import decimal


@dataclass(frozen=True, slots=True)
class BreakEven:
    """A price at which two series cost the same.

    It is interpolated `between` two prices, or measured if that is None. `proved` says that the cases it
    rests on are optimal.
    """

    cheaper_below: str
    other: str
    alpha: float
    between: tuple[float, float] | None
    proved: bool

    @property
    def method(self) -> str:
        how = (
            f"interpolated between {' and '.join(map(decimal, self.between))}" if self.between else "measured"
        )
        return how if self.proved else f"{how}, from designs not all proved optimal"

    @property
    def price(self) -> str:
        """The price, with no more digits than its method supports."""
        return f"about {decimal(float(f'{self.alpha:.3g}'))}" if self.between else decimal(self.alpha)

    def __str__(self) -> str:
        return f"{self.cheaper_below} costs less than {self.other} below alpha {self.price} ({self.method})."


@dataclass(frozen=True, slots=True)
class Choice:
    """The cheapest case at one price, and the cheapest of any other architecture.

    It is `settled` when every other architecture tried is proved to cost at least as much.
    """

    best: StudyRow
    runner_up: StudyRow | None
    settled: bool


def cheapest_choices(study: Study) -> list[Choice]:
    """A choice for each price that has a usable design, by rising price."""
    choices: list[Choice] = []
    for alpha in sorted({row.alpha for row in study.rows if row.usable}):
        cases = [row for row in study.rows if row.alpha == alpha]
        ranked = sorted((row for row in cases if row.usable), key=_cost)
        # A tie is no reason to change: the series that was cheapest at the last price keeps its place.
        tied = (row for row in ranked if _difference(row, ranked[0]) == 0)
        best = next((row for row in tied if choices and row.series == choices[-1].best.series), ranked[0])
        runner_up = next((row for row in ranked if row.architecture != best.architecture), None)
        rivals = (row for row in cases if row.architecture != best.architecture)
        choices.append(Choice(best, runner_up, all(_cannot_beat(row, best) for row in rivals)))
    return choices


def break_even_prices(study: Study) -> list[BreakEven]:
    """Every crossing of two architectures' cost curves, by rising price.

    None is guessed beyond the prices studied, where other designs would be chosen.
    """
    curves = [{row.alpha: row for row in rows if row.usable} for rows in study.curves().values()]
    found: list[BreakEven] = []
    for first, second in combinations(curves, 2):
        pairs = [(first[alpha], second[alpha]) for alpha in first if alpha in second]
        if pairs and pairs[0][0].architecture != pairs[0][1].architecture:
            found.extend(_crossings(pairs))
    return sorted(found, key=lambda crossing: crossing.alpha)


def _crossings(pairs: Sequence[tuple[StudyRow, StudyRow]]) -> Iterator[BreakEven]:
    for low, high in pairwise(pairs):
        before, after = _difference(*low), _difference(*high)
        if before == 0 or before * after > 0:
            continue
        cheaper, other = (row.series for row in sorted(low, key=_cost))
        start, end = low[0].alpha, high[0].alpha
        if after == 0:
            yield BreakEven(cheaper, other, end, None, _proved(*high))
        else:
            alpha = start + (end - start) * before / (before - after)
            yield BreakEven(cheaper, other, alpha, (start, end), _proved(*low, *high))


def _cannot_beat(rival: StudyRow, best: StudyRow) -> bool:
    if rival.status == "infeasible":
        return True
    bound = rival.lower_bound
    return bound is not None and (bound >= _cost(best) or math.isclose(bound, _cost(best)))


def _cost(row: StudyRow) -> float:
    return math.inf if row.total_cost is None else row.total_cost


def _difference(first: StudyRow, second: StudyRow) -> float:
    return 0 if math.isclose(_cost(first), _cost(second)) else _cost(first) - _cost(second)


def _proved(*rows: StudyRow) -> bool:
    return all(row.optimal for row in rows)
