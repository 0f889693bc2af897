"""`converter_what_if`: every single cut and risk group again, with fewer converters and the same plan."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple, TypeAlias

from design.model.configuration import Design
from design.model.timing import Timing
from simulator.batches import Mapper, StepListener, run_batches
from simulator.engine.conversion import PAIR
from simulator.engine.holdings import Holdings
from simulator.engine.trails import Trail
from simulator.playback.collector import collector_paused
from simulator.playback.plant import Plant
from simulator.playback.simulation import Simulation
from simulator.results import ConverterWhatIf, PoolCurve, PoolPoint

MOST_STEPS = 10  # sizes tried below a pool's smallest sufficient size
HITS_PER_PART = (
    150_000  # lightpaths replayed for each of the three kinds of point; a large design gets fewer steps
)


Spans: TypeAlias = tuple[str, ...]  # those that fail together


class _Case(NamedTuple):
    """Pool sizes to try, and the failures that they can change. `node` is None if every pool shrinks."""

    node: str | None
    sizes: Mapping[str, int]
    failures: Sequence[Spans]


def converter_what_if(
    design: Design,
    *,
    timing: Timing | None = None,
    mapper: Mapper = map,
    progress: StepListener | None = None,
) -> ConverterWhatIf:
    """How restorability falls as each pool shrinks, and the smallest pools that lose nothing."""
    plant = Plant(design, timing, thrifty=True)
    holdings = plant.holdings
    failures = [each.spans for each in plant.failure_sets]
    hits = sum(map(plant.hits, failures))
    baseline = {spans: _replay(plant, holdings, spans) for spans in failures}
    restored = sum(baseline[spans][0] for spans in failures)
    promised = [spans for spans, group in plant.failure_sets if group not in design.unprotected_groups]
    if restored == hits:  # no pool ran out, so these peaks are the needs
        smallest = _highest(holdings, (baseline[spans][1] for spans in promised))
    else:
        smallest = converters_needed(plant, promised)

    def point(sizes: Mapping[str, int], change: int) -> PoolPoint:
        return PoolPoint(sum(sizes.values()), (restored + change) / hits if hits else 1.0)

    points: dict[str | None, set[PoolPoint]] = {None: {point(holdings.sizes, 0)}}
    points.update((node, {point({node: size}, 0)}) for node, size in holdings.sizes.items())
    holding = sum(holdings.wanted(node) > 0 for node in holdings.sizes)
    steps_held = _steps(holding * hits, least=0)
    cases = list(_cases(plant, smallest, hits, steps_held))
    counts = chain.from_iterable(run_batches(partial(_try, plant), cases, mapper, progress))
    for (node, sizes, tried), count in zip(cases, counts, strict=True):
        points[node].add(point(sizes, count - sum(baseline[spans][0] for spans in tried)))
    curves = {node: tuple(sorted(curve, reverse=True)) for node, curve in points.items()}
    return ConverterWhatIf(
        restorability=point(holdings.sizes, 0).restorability,
        nodes=tuple(
            PoolCurve(node, size, holdings.wanted(node), smallest[node], curves[node])
            for node, size in holdings.sizes.items()
        ),
        all_pools=curves[None],
        notes=tuple(_notes(plant, stops_at_held=holding > 0 and steps_held == 0)),
    )


def _cases(plant: Plant, smallest: Mapping[str, int], hits: int, steps_held: int) -> Iterator[_Case]:
    holdings, every = plant.holdings, [each.spans for each in plant.failure_sets]
    for node, installed in holdings.sizes.items():
        ending_here = set(plant.spans_at[node])
        local = [spans for spans in every if not ending_here.isdisjoint(spans)]
        for size in _sizes_to_try(holdings, node, smallest[node], _steps(2 * hits, least=1), steps_held):
            # Short of what it holds, a node darkens trails that any cut may need.
            is_local = min(size, installed) >= holdings.wanted(node)
            yield _Case(node, {node: size}, local if is_local else every)
    shares = _steps(hits, least=1) if any(holdings.sizes.values()) else 0
    for share in range(shares):
        yield _Case(None, {node: size * share // shares for node, size in holdings.sizes.items()}, every)


def converters_needed(plant: Plant, failures: Iterable[Spans]) -> dict[str, int]:
    """The most that each node has in use in any of these failures, when no pool can run out."""
    holdings = plant.holdings
    ample = holdings.resized(
        {node: holdings.wanted(node) + 2 * PAIR * len(plant.lightpaths) for node in holdings.sizes}
    )
    return _highest(holdings, (_replay(plant, ample, spans)[1] for spans in failures))


def _highest(holdings: Holdings, peaks: Iterable[Mapping[str, int]]) -> dict[str, int]:
    highest = {node: holdings.wanted(node) for node in holdings.sizes}
    for by_node in peaks:
        for node, peak in by_node.items():
            highest[node] = max(highest[node], peak)
    return highest


def _steps(hits_per_step: int, least: int) -> int:
    return max(least, min(MOST_STEPS, HITS_PER_PART // max(1, hits_per_step)))


def _sizes_to_try(
    holdings: Holdings, node: str, smallest: int, steps_taken: int, steps_held: int
) -> list[int]:
    """The smallest sufficient size, then down to what is held, then down to nothing."""
    held = holdings.wanted(node)
    sizes = {smallest, *_descend(smallest, held, steps_taken), *_descend(held, 0, steps_held)}
    return sorted(sizes - {holdings.sizes[node]}, reverse=True)


def _descend(top: int, bottom: int, steps: int) -> list[int]:
    """Up to `steps` sizes, in whole pairs above `bottom`, evenly from just below `top` to `bottom` itself."""
    if top <= bottom:
        return []
    pairs = (top - bottom - 1) // PAIR
    return [bottom + PAIR * (pairs * step // max(1, steps - 1)) for step in range(steps)]


def _try(plant: Plant, cases: Sequence[_Case]) -> list[int]:
    counts = []
    for _, sizes, failures in cases:
        holdings = plant.holdings.resized(sizes)
        counts.append(sum(_replay(plant, holdings, spans)[0] for spans in failures))
    return counts


@collector_paused()
def _replay(plant: Plant, holdings: Holdings, spans: Spans) -> tuple[int, dict[str, int]]:
    """How many lightpaths are restored, and the converter peaks.

    Where the cuts are matters only if there are several, since it decides which is served first.
    """
    lost: set[Trail] = set()
    peaks: dict[str, int] = {}
    for share in (0, 1)[: len(spans)]:
        simulation = Simulation(plant, holdings=holdings)
        for span in spans:
            simulation.cut(span, share * plant.network.span_by_id[span].length_km)
        simulation.settle()
        lost.update(lightpath for lightpath, service in simulation.monitor.services.items() if service.dark)
        for name, node in simulation.fabric.nodes.items():
            peaks[name] = max(node.pool.peak, peaks.get(name, 0))
    return len(simulation.monitor.services) - len(lost), peaks


def _notes(plant: Plant, stops_at_held: bool) -> list[str]:
    notes = []
    if not any(plant.holdings.sizes.values()):
        notes.append("This design has no converters.")
    if stops_at_held:
        notes.append(
            "In a design this large, each node's curve stops at the converters that it holds at all times."
        )
    if plant.exposed:
        notes.append("Lightpaths on unprotected spans count as lost at every pool size.")
    if plant.design.unprotected_groups:
        notes.append("Unprotected risk groups count in the curves, but not towards the smallest pools.")
    return notes
