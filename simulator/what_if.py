"""`converter_what_if`: every single cut again, with fewer converters and the same plan."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

from design.model.configuration import Design
from design.model.timing import Timing
from simulator.batches import Mapper, Progress, run_batches
from simulator.engine.collector import collector_paused
from simulator.engine.model import Model
from simulator.engine.plant import Plant
from simulator.engine.pools import PAIR, Pools
from simulator.results import ConverterWhatIf, PoolCurve, PoolPoint

MOST_STEPS = 10  # sizes tried below a pool's smallest sufficient size
HITS_PER_PART = (
    150_000  # lightpaths replayed for each of the three kinds of point; a large design gets fewer steps
)


class _Case(NamedTuple):
    """Pool sizes to try, and the spans whose cuts they can change. `node` is None if every pool shrinks."""

    node: str | None
    sizes: Mapping[str, int]
    spans: Sequence[str]


def converter_what_if(
    design: Design, *, timing: Timing | None = None, mapper: Mapper = map, progress: Progress | None = None
) -> ConverterWhatIf:
    """How restorability falls as each pool shrinks, and the smallest pools that lose nothing."""
    plant = Plant(design, timing, thrifty=True)
    pools = plant.pools
    hits = sum(map(len, plant.links.values()))
    baseline = {span: _replay(plant, pools, span) for span in plant.links}
    restored = sum(count for count, _ in baseline.values())
    if restored == hits:  # no pool ran out, so these peaks are the needs
        smallest = _highest(pools, (peaks for _, peaks in baseline.values()))
    else:
        smallest = converters_needed(plant, plant.links)

    def point(sizes: Mapping[str, int], change: int) -> PoolPoint:
        return PoolPoint(sum(sizes.values()), (restored + change) / hits if hits else 1.0)

    points: dict[str | None, set[PoolPoint]] = {None: {point(pools.sizes, 0)}}
    points.update((node, {point({node: size}, 0)}) for node, size in pools.sizes.items())
    holding = sum(pools.wanted(node) > 0 for node in pools.sizes)
    steps_held = _steps(holding * hits, least=0)
    cases = list(_cases(plant, smallest, hits, steps_held))
    counts = chain.from_iterable(run_batches(partial(_try, plant), cases, mapper, progress))
    for (node, sizes, spans), count in zip(cases, counts, strict=True):
        points[node].add(point(sizes, count - sum(baseline[span][0] for span in spans)))
    curves = {node: tuple(sorted(curve, reverse=True)) for node, curve in points.items()}
    return ConverterWhatIf(
        restorability=point(pools.sizes, 0).restorability,
        nodes=tuple(
            PoolCurve(node, size, pools.wanted(node), smallest[node], curves[node])
            for node, size in pools.sizes.items()
        ),
        all_pools=curves[None],
        notes=tuple(_notes(plant, stops_at_held=holding > 0 and steps_held == 0)),
    )


def _cases(plant: Plant, smallest: Mapping[str, int], hits: int, steps_held: int) -> Iterator[_Case]:
    pools, every_span = plant.pools, list(plant.links)
    for node, installed in pools.sizes.items():
        for size in _sizes_to_try(pools, node, smallest[node], _steps(2 * hits, least=1), steps_held):
            # Short of what it holds, a node darkens trails that any cut may need.
            is_local = min(size, installed) >= pools.wanted(node)
            yield _Case(node, {node: size}, plant.spans_at[node] if is_local else every_span)
    shares = _steps(hits, least=1) if any(pools.sizes.values()) else 0
    for share in range(shares):
        yield _Case(None, {node: size * share // shares for node, size in pools.sizes.items()}, every_span)


def converters_needed(plant: Plant, spans: Iterable[str]) -> dict[str, int]:
    """The most that each node has in use in any of these cuts, when no pool can run out."""
    pools = plant.pools
    ample = pools.resized({node: pools.wanted(node) + PAIR * len(plant.lightpaths) for node in pools.sizes})
    return _highest(pools, (_replay(plant, ample, span)[1] for span in spans))


def _highest(pools: Pools, peaks: Iterable[Mapping[str, int]]) -> dict[str, int]:
    highest = {node: pools.wanted(node) for node in pools.sizes}
    for by_node in peaks:
        for node, peak in by_node.items():
            highest[node] = max(highest[node], peak)
    return highest


def _steps(hits_per_step: int, least: int) -> int:
    return max(least, min(MOST_STEPS, HITS_PER_PART // max(1, hits_per_step)))


def _sizes_to_try(pools: Pools, node: str, smallest: int, steps_taken: int, steps_held: int) -> list[int]:
    """The smallest sufficient size, then down to what is held, then down to nothing."""
    held = pools.wanted(node)
    sizes = {smallest, *_descend(smallest, held, steps_taken), *_descend(held, 0, steps_held)}
    return sorted(sizes - {pools.sizes[node]}, reverse=True)


def _descend(top: int, bottom: int, steps: int) -> list[int]:
    """Up to `steps` sizes, in whole pairs above `bottom`, evenly from just below `top` to `bottom` itself."""
    if top <= bottom:
        return []
    pairs = (top - bottom - 1) // PAIR
    return [bottom + PAIR * (pairs * step // max(1, steps - 1)) for step in range(steps)]


def _try(plant: Plant, cases: Sequence[_Case]) -> list[int]:
    counts = []
    for _, sizes, spans in cases:
        pools = plant.pools.resized(sizes)
        counts.append(sum(_replay(plant, pools, span)[0] for span in spans))
    return counts


@collector_paused()
def _replay(plant: Plant, pools: Pools, span: str) -> tuple[int, dict[str, int]]:
    """How many lightpaths are restored, and the converter peaks. Neither depends on where the cut is."""
    model = Model(plant, pools=pools)
    model.cut(span, 0.0)
    model.settle()
    restored = sum(service.dark is None for service in model.monitor.services.values())
    return restored, {node: pool.peak for node, pool in model.spare.pools.items()}


def _notes(plant: Plant, stops_at_held: bool) -> list[str]:
    notes = []
    if not any(plant.pools.sizes.values()):
        notes.append("This design has no converters.")
    if stops_at_held:
        notes.append(
            "In a design this large, each node's curve stops at the converters that it holds at all times."
        )
    if plant.exposed:
        notes.append("Lightpaths on unprotected spans count as lost at every pool size.")
    return notes
