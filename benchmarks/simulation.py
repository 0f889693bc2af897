"""How the simulator scales: python -m benchmarks.simulation [--germany50 FILE] [--cost239 FILE]

Times are processor seconds in one process. Give design files to skip designing the two networks first.
"""

import argparse
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

import pcycle
from design.model.architecture import NET_VWP
from design.model.configuration import Cycle, Design, Lightpath, Protection
from design.model.network import Network, Node, Span
from design.model.plan import CycleArc
from simulator.availability import availability
from simulator.replay import simulate

Result = TypeVar("Result")

LOAD = 10
REPEATS = 3
MOST_RATIO = 1.5  # cost per lightpath hit at ten times the load or arc length, over the plain cost
ENTRIES = 20_000
RING_SIZES = (50, 500)
MOST_SECONDS = 60.0  # "seconds rather than minutes"


class Cost(NamedTuple):
    hits: int
    seconds: float
    peak_bytes: int


def multiplied(design: Design, copies: int) -> Design:
    """The same design laid down several times over, on as many times the fibres."""
    network, each = design.network, range(copies)
    return replace(
        design,
        network=replace(
            network,
            spans=tuple(replace(span, fibers=(span.fibers or 1) * copies) for span in network.spans),
            demands=network.demands * copies,
        ),
        lightpaths=tuple(
            replace(path, id=f"{path.id}/{copy}") for copy in each for path in design.lightpaths
        ),
        cycles=tuple(replace(cycle, id=f"{cycle.id}/{copy}") for copy in each for cycle in design.cycles),
        converters={node: size * copies for node, size in design.converters.items()},
        protection=tuple(
            replace(entry, lightpath=f"{entry.lightpath}/{copy}", cycle=f"{entry.cycle}/{copy}")
            for copy in each
            for entry in design.protection or ()
        ),
        summary=None,
    )


def long_ring(size: int, entries: int, hops: int = 10) -> Design:
    """A ring that is as full of lightpaths as of cycles, so that every arc has `size - 1` spans."""
    load = entries // size
    nodes = [f"N{at}" for at in range(size)]
    spans = tuple(
        Span(f"S{at}", nodes[at], nodes[(at + 1) % size], 5 + at * 37 % 101 / 7, 2 * load)
        for at in range(size)
    )
    ring = tuple(span.id for span in spans)
    lightpaths: list[Lightpath] = []
    cycles, plan = [], []
    for copy in range(load):
        turn = copy // 8 % size  # as in a real design, a cycle has several copies
        cycle = Cycle(f"P{copy}", ring[turn:] + ring[:turn], (0,) * size)
        cycles.append(cycle)
        for first in range(0, size, hops):
            route = cycle.spans[first : first + hops]
            a, b = nodes[(first + turn) % size], nodes[(first + turn + len(route)) % size]
            name = f"L{len(lightpaths)}"
            lightpaths.append(Lightpath(name, a, b, route, (0,) * len(route)))
            for hop, span in enumerate(route, first):
                plan.append(
                    Protection(span, name, cycle.id, CycleArc(cycle.spans, (hop - 1) % size, size - 1, -1))
                )
    network = Network(tuple(map(Node, nodes)), spans)
    return Design(
        network, NET_VWP, 0, tuple(lightpaths), tuple(cycles), dict.fromkeys(nodes, 4 * load), tuple(plan)
    )


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    started = time.process_time()
    return work(), time.process_time() - started


def every_single_cut(design: Design) -> Cost:
    """The quickest of a few runs, then one more for memory, since tracing it slows everything down."""
    seconds = min(timed(lambda: simulate(design))[1] for _ in range(REPEATS))
    tracemalloc.start()
    replay = simulate(design)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    if not replay.ok:
        sys.exit(f"The design fails its replay: {replay!r}")
    return Cost(replay.affected, seconds, peak_bytes)


def scaling(title: str, designs: dict[str, Design]) -> bool:
    """Whether a lightpath hit costs about the same in the second design as in the first."""
    print(f"{title}, every single cut")
    print("                 hit  seconds  peak MB  us per hit  bytes per hit")
    costs = [every_single_cut(design) for design in designs.values()]
    for name, (hits, seconds, peak) in zip(designs, costs, strict=True):
        per_hit = f"{seconds / hits * 1e6:10.0f}  {peak / hits:13,.0f}"
        print(f"  {name:>9}  {hits:7,}  {seconds:7.2f}  {peak / 1e6:7.1f}  {per_hit}")
    light, heavy = costs
    more_hits = heavy.hits / light.hits
    ratios = heavy.seconds / light.seconds / more_hits, heavy.peak_bytes / light.peak_bytes / more_hits
    print(f"  per hit, second over first: time {ratios[0]:.2f}, memory {ratios[1]:.2f} (target {MOST_RATIO})")
    return max(ratios) <= MOST_RATIO


def overlapping(design: Design) -> bool:
    single_s = min(timed(lambda: simulate(design))[1] for _ in range(REPEATS))
    pairs, pairs_s = timed(lambda: simulate(design, dual=True))
    years, years_s = timed(lambda: availability(design, years=1000))
    print(f"cost239 (target: each under {MOST_SECONDS:.0f} s; every single cut takes {single_s:.3f} s)")
    print(
        f"  {len(pairs.cuts)} ordered pairs: {pairs_s:.1f} s, {pairs_s / single_s:.0f}x the single cuts; "
        f"dual-failure restorability {pairs.restorability:.1%}"
    )
    print(
        f"  {years.years:,} years: {years_s:.1f} s, {years_s / single_s:.0f}x the single cuts; "
        f"{years.cuts:,} cuts, {years.double_failures:,} double failures, availability {years.mean.percent}"
    )
    return max(pairs_s, years_s) < MOST_SECONDS


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--germany50", type=Path, metavar="FILE")
    parser.add_argument("--cost239", type=Path, metavar="FILE")
    files = parser.parse_args(arguments)
    germany50 = (
        pcycle.load_design(files.germany50)
        if files.germany50
        else pcycle.design("topohub:sndlib/germany50", uniform=1, gap=0.1, time_limit_s=30)
    )
    cost239 = pcycle.load_design(files.cost239) if files.cost239 else pcycle.design("cost239")
    met = [
        scaling("germany50", {f"{copies}x load": multiplied(germany50, copies) for copies in (1, LOAD)}),
        scaling("A ring", {f"{size} nodes": long_ring(size, ENTRIES) for size in RING_SIZES}),
        overlapping(cost239),
    ]
    print("Every target is met." if all(met) else "A target is missed.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
