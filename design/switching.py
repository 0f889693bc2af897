"""The switching plan: which arc each lightpath takes when a span is cut.

Of the plans that the cycles and pools allow, this is the one whose last lightpath is back soonest, and then the
one with the least total delay. The arcs that can be used together form a matroid, so greedy choice finds both.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from design.graph.cycles import ARCS, USES, walk
from design.graph.indexed import Floats, Graph, Ints, Route
from design.ilp.problem import Problem, Solution


class ProtectionPath(NamedTuple):
    length_km: float
    cycle: int
    forwards: bool


class OrderedCycle:
    """A cycle's spans in order, and the arcs that it offers."""

    def __init__(self, graph: Graph, cycle: Ints) -> None:
        spans, nodes = walk(graph, np.flatnonzero(USES[cycle]).tolist())
        self.spans: Route = tuple(spans)
        self._graph = graph
        self._position = {node: position for position, node in enumerate(nodes)}
        self._walked_km = [0.0, *accumulate(graph.length_km[spans].tolist())]

    def arcs(self, span: int) -> list[tuple[float, bool]]:
        """The length and direction of each way from the span's `a` to its `b`, the shorter first."""
        start, end = (self._position[node] for node in self._graph.ends[span])
        around_km = self._walked_km[-1]
        forwards_km = self._walked_km[end] - self._walked_km[start] + around_km * (end < start)
        ways = [
            (forwards_km, True, self.spans[start]),
            (around_km - forwards_km, False, self.spans[start - 1]),
        ]
        return sorted((round(km, 6), forwards) for km, forwards, first in ways if first != span)

    def via(self, span: int, forwards: bool) -> Route:
        start, end = (self._position[node] for node in self._graph.ends[span])
        turned = self.spans[start:] + self.spans[:start]
        hops = (end - start) % len(turned)
        return turned[:hops] if forwards else turned[hops:][::-1]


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


def switching_plan(
    problem: Problem, solution: Solution, rings: list[OrderedCycle], delays: ArcDelays
) -> Iterator[tuple[int, int, ProtectionPath]]:
    """(span, lightpath, arc) for every protected working link. The solution has one row per ring."""
    graph, architecture = problem.graph, problem.architecture
    pairs = (problem.pools(solution) - problem.held_converters(solution)) // 2
    on_span = problem.route_spans[solution.working.route].tocsc()
    wavelength, cycle_wavelength = solution.working.wavelength.tolist(), solution.wavelength.tolist()
    for span in np.flatnonzero(problem.protected).tolist():
        lightpaths = on_span.indices[on_span.indptr[span] : on_span.indptr[span + 1]].tolist()
        offered = ARCS[solution.cycles[:, span]]
        arcs = sorted(
            ProtectionPath(km, cycle, forwards)
            for cycle in np.flatnonzero(offered).tolist()
            for km, forwards in rings[cycle].arcs(span)[: offered[cycle]]
        )
        spare_pairs = int(pairs[list(graph.ends[span])].min())
        if problem.architecture.wavelengths_matter:
            own = Counter(wavelength[lightpath] for lightpath in lightpaths)
            picks = _picks(arcs, lambda arc: cycle_wavelength[arc.cycle], own, delays, span)
            chosen = _soonest(picks, len(lightpaths), spare_pairs)
            plan = _match_wavelengths(lightpaths, wavelength, chosen, cycle_wavelength)
        else:
            if architecture.converts_second_arc:
                picks = _picks(
                    arcs, lambda arc: arc.cycle, Counter({arc.cycle for arc in arcs}), delays, span
                )
                arcs = _soonest(picks, len(lightpaths), spare_pairs)
            plan = dict(zip(lightpaths, arcs[: len(lightpaths)], strict=True))
        yield from ((span, lightpath, plan[lightpath]) for lightpath in lightpaths)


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


def _soonest(picks: list[_Pick], wanted: int, spare_pairs: int) -> list[ProtectionPath]:
    def first_affordable(ordered: list[_Pick]) -> list[_Pick]:
        taken = accumulate(pick.converts for pick in ordered)
        return [
            pick
            for pick, pairs in zip(ordered, taken, strict=True)
            if not pick.converts or pairs <= spare_pairs
        ][:wanted]

    slowest_ms = max((pick.slowest_ms for pick in first_affordable(sorted(picks))), default=0)
    in_time = [pick for pick in picks if pick.slowest_ms <= slowest_ms]
    return sorted(pick.arc for pick in first_affordable(sorted(in_time, key=lambda pick: pick[1:])))


def _match_wavelengths(
    lightpaths: list[int], wavelength: list[int], arcs: list[ProtectionPath], cycle_wavelength: list[int]
) -> dict[int, ProtectionPath]:
    """Lightpaths take the longest arcs of their own wavelength, which leaves the short ones to those converted."""
    by_wavelength: defaultdict[int, list[ProtectionPath]] = defaultdict(list)
    for arc in arcs:
        by_wavelength[cycle_wavelength[arc.cycle]].append(arc)
    plan = {}
    for lightpath in lightpaths:
        if by_wavelength[wavelength[lightpath]]:
            plan[lightpath] = by_wavelength[wavelength[lightpath]].pop()
    left = sorted(arc for remaining in by_wavelength.values() for arc in remaining)
    return plan | dict(
        zip([lightpath for lightpath in lightpaths if lightpath not in plan], left, strict=True)
    )
