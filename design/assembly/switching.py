"""The switching plan: which arc each lightpath takes when a span is cut.

Of the plans that the cycles and pools allow, this is the one whose last lightpath is back soonest, and then the
one with the least total delay. The arcs that can be used together form a matroid, so greedy choice finds both.
Where the reach decides which lightpaths can go unconverted, they do not: the plan is then the assignment with the
fewest conversions, and then the least total delay.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from design.graph.arcs import Arcs
from design.graph.cycles import Offers
from design.graph.indexed import Bools, Floats, Ints
from design.problem.evaluation import Evaluation
from design.problem.matching import Links, within_reach
from design.problem.problem import PAIR, Problem
from design.problem.solution import Solution


class ProtectionPath(NamedTuple):
    length_km: float
    cycle: int
    forwards: bool


class Plan(NamedTuple):
    """An entry for each protected working link. Cycles are numbered copy by copy, and `ring` gives each one's arcs.

    `beyond` has the shares of the reach that the lightpath adds to its arc at the span's `a` and at its `b`.
    """

    span: Ints
    lightpath: Ints
    cycle: Ints
    way: Ints
    convert: Bools
    beyond: Floats
    ring: Ints
    arcs: Arcs


@dataclass(frozen=True)
class ArcDelays:
    """What a km of arc costs in time, and what a converter adds for each span."""

    ms_per_km: float
    conversion_ms: Floats


class _Pick(NamedTuple):
    """Using one more arc of a group: the slowest lightpath then, the time added, and whether it takes converters."""

    slowest_ms: float
    added_ms: float
    arc: ProtectionPath
    group: int
    converts: bool


def switching_plan(problem: Problem, solution: Solution, delays: ArcDelays) -> Plan:
    """The plan for a valid solution. Kept cycles come first."""
    state = Evaluation(problem, solution)
    whole, offers = state.whole, problem.rules.offers(state.whole.cycles)
    ring = np.repeat(np.arange(len(whole.copies)), whole.copies)
    arc_km = offers.arcs.lengths(problem.graph.length_km).round(6)
    on_span, spare = problem.route_spans[solution.working.route].tocsc(), _SparePairs(problem, state)
    links = None if problem.stretches is None else problem.each_link(solution.working)
    wavelength, cycle_wavelength = solution.working.wavelength.tolist(), whole.wavelength[ring].tolist()
    entries, beyond = [np.zeros((5, 0), dtype=np.int64)], [np.zeros((2, 0))]
    for span in np.flatnonzero(problem.protected & state.links.any(axis=0)).tolist():
        cycle, way = np.nonzero(offers.usable[ring, span])
        km = arc_km[ring[cycle], span, way]
        if links is None:
            lightpaths = on_span.indices[on_span.indptr[span] : on_span.indptr[span + 1]].tolist()
            paths = sorted(map(ProtectionPath, km.tolist(), cycle.tolist(), (way == 0).tolist()))
            own = {lightpath: wavelength[lightpath] for lightpath in lightpaths}
            chosen = _soonest_plan(problem, span, own, paths, cycle_wavelength, spare, delays)
            found = [
                (span, each, chosen[each].cycle, not chosen[each].forwards, False) for each in lightpaths
            ]
            entries.append(np.array(found, dtype=np.int64).T)
            beyond.append(np.zeros((2, len(found))))
        else:
            here = Links(*(part[links.span == span] for part in links))
            alike = here.wavelength[:, None] == whole.wavelength[ring[cycle]]
            arc, direct = _assigned(problem, here, offers, (ring[cycle], span, way), alike, km, delays)
            convert = alike[np.arange(len(arc)), arc] & ~direct
            entries.append(np.array([here.span, here.lightpath, cycle[arc], way[arc], convert]))
            beyond.append(np.array([here.beyond_a, here.beyond_b]) * direct)
    spans, lightpath, cycle, way, convert = np.hstack(entries)
    return Plan(spans, lightpath, cycle, way, convert > 0, np.hstack(beyond), ring, offers.arcs)


class _SparePairs:
    """The converters that a failure leaves idle. Spans that fail together take them first come, first served."""

    def __init__(self, problem: Problem, state: Evaluation) -> None:
        nodes, spans = problem.failure_ends
        self._needed, self._ends = state.converted, spans.tocsc()
        self._idle = ((state.pools - state.held) // PAIR)[nodes] - state.taken

    def at_most(self, span: int) -> int:
        """The pairs that a span may take at each of its ends."""
        return int(self._needed[span] + self._idle[self._rows(span)].min())

    def take(self, span: int, pairs: int) -> None:
        self._idle[self._rows(span)] -= pairs - self._needed[span]

    def _rows(self, span: int) -> Ints:
        rows: Ints = self._ends.indices[self._ends.indptr[span] : self._ends.indptr[span + 1]]
        return rows


def _soonest_plan(
    problem: Problem,
    span: int,
    wavelength: dict[int, int],
    arcs: list[ProtectionPath],
    cycle_wavelength: list[int],
    spare: _SparePairs,
    delays: ArcDelays,
) -> dict[int, ProtectionPath]:
    """`wavelength` is that of each lightpath on the span."""
    architecture, wanted = problem.architecture, len(wavelength)
    if architecture.wavelengths_matter:
        picks = _picks(
            arcs, lambda arc: cycle_wavelength[arc.cycle], Counter(wavelength.values()), delays, span
        )
    elif architecture.converts_second_arc:
        picks = _picks(arcs, lambda arc: arc.cycle, Counter({arc.cycle for arc in arcs}), delays, span)
    else:
        return dict(zip(wavelength, arcs[:wanted], strict=True))
    chosen = _soonest(picks, wanted, spare.at_most(span) * architecture.converts)
    if architecture.wavelengths_matter or problem.share_converters:  # equation 14 gives each span its own
        spare.take(span, sum(pick.converts for pick in chosen))
    arcs = sorted(pick.arc for pick in chosen)
    if architecture.wavelengths_matter:
        return _match_wavelengths(wavelength, arcs, cycle_wavelength)
    return dict(zip(wavelength, arcs, strict=True))


def _assigned(
    problem: Problem,
    links: Links,
    offers: Offers,
    arcs: tuple[Ints, int, Ints],
    alike: Bools,
    km: Floats,
    delays: ArcDelays,
) -> tuple[Ints, Bools]:
    """Each link's arc, and whether it takes it unconverted. `alike` marks links and arcs of one wavelength."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and most designs do without

    assert offers.stretches is not None
    from_a, from_b, through = (part[arcs] for part in offers.stretches[:3])
    direct = alike & within_reach(from_a, from_b, through, links.beyond_a[:, None], links.beyond_b[:, None])
    arc_ms = km * delays.ms_per_km
    conversion = np.where(offers.converted[arcs] & problem.architecture.converts, 1 + arc_ms.sum(), np.inf)
    link, arc = linear_sum_assignment(arc_ms + np.where(direct, 0, conversion))
    return arc, direct[link, arc]


def _picks(
    arcs: list[ProtectionPath],
    group_of: Callable[[ProtectionPath], int],
    free_uses: Counter[int],
    delays: ArcDelays,
    span: int,
) -> list[_Pick]:
    """A group's arcs are used shortest first. Past its free uses, each more takes converters, on a short arc."""
    picks, conversion_ms = [], float(delays.conversion_ms[span])
    times_ms: defaultdict[int, list[float]] = defaultdict(list)
    for arc in arcs:
        group, arc_ms = group_of(arc), arc.length_km * delays.ms_per_km
        times_ms[group].append(arc_ms)
        if len(times_ms[group]) <= free_uses[group]:
            picks.append(_Pick(arc_ms, arc_ms, arc, group, converts=False))
        else:
            converted_ms = times_ms[group][-1 - free_uses[group]] + conversion_ms
            picks.append(_Pick(max(arc_ms, converted_ms), arc_ms + conversion_ms, arc, group, converts=True))
    return picks


def _soonest(picks: list[_Pick], wanted: int, spare_pairs: int) -> list[_Pick]:
    def first_affordable(ordered: list[_Pick]) -> list[_Pick]:
        taken = accumulate(pick.converts for pick in ordered)
        return [
            pick
            for pick, pairs in zip(ordered, taken, strict=True)
            if not pick.converts or pairs <= spare_pairs
        ][:wanted]

    slowest_ms = max((pick.slowest_ms for pick in first_affordable(sorted(picks))), default=0)
    in_time = [pick for pick in picks if pick.slowest_ms <= slowest_ms]
    return first_affordable(sorted(in_time, key=lambda pick: pick[1:]))


def _match_wavelengths(
    wavelength: dict[int, int], arcs: list[ProtectionPath], cycle_wavelength: list[int]
) -> dict[int, ProtectionPath]:
    """Lightpaths take the longest arcs of their own wavelength, which leaves the short ones to those converted."""
    by_wavelength: defaultdict[int, list[ProtectionPath]] = defaultdict(list)
    for arc in arcs:
        by_wavelength[cycle_wavelength[arc.cycle]].append(arc)
    plan = {}
    for lightpath in wavelength:
        if by_wavelength[wavelength[lightpath]]:
            plan[lightpath] = by_wavelength[wavelength[lightpath]].pop()
    left = sorted(arc for remaining in by_wavelength.values() for arc in remaining)
    return plan | dict(
        zip([lightpath for lightpath in wavelength if lightpath not in plan], left, strict=True)
    )
