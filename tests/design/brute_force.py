"""The cheapest design of a tiny network, by trying everything. It shares no code with the designer."""

import math
from collections import Counter
from itertools import combinations, product

from design.model.timing import Timing


def paths(spans, source, target, seen=()):
    if source == target:
        yield ()
        return
    for span in spans:
        if source in (span.a, span.b) and span.other_end(source) not in seen:
            for rest in paths(spans, span.other_end(source), target, (*seen, source)):
                yield (span, *rest)


def km(spans):
    return sum(span.length_km for span in spans)


def rings(network, options):
    for size in range(2, (options.max_hops or len(network.nodes)) + 1):
        for first, *rest in combinations(network.spans, size):
            closed = any(len(path) == len(rest) for path in paths(rest, first.a, first.b))
            if closed and km((first, *rest)) <= (options.max_cycle_km or math.inf):
                yield (first, *rest)


def cheapest(network, options, lightpaths=None):
    """The least total cost, or infinity. `lightpaths` gives the non-joint (route, wavelength) pairs."""
    if lightpaths is not None:
        return _protect(network, options, lightpaths, math.inf)
    colours = range(network.wavelengths if options.architecture.fixed_working else 1)
    choices = []
    for demand in network.demands:
        routes = list(paths(network.spans, demand.a, demand.b))
        shortest = [route for route in routes if km(route) == min(map(km, routes))]
        choices += [list(product(shortest, colours))] * demand.lightpaths
    best = math.inf
    for chosen in dict.fromkeys(tuple(sorted(each, key=repr)) for each in product(*choices)):
        best = _protect(network, options, chosen, best)
    return best


def _protect(network, options, lightpaths, best):
    architecture = options.architecture
    colours = range(network.wavelengths if architecture.fixed_cycles else 1)
    candidates = list(product(rings(network, options), colours))
    working_km = sum(km(route) for route, _ in lightpaths)

    def fits(cycles):
        pinned = [*lightpaths] * architecture.fixed_working + [*cycles] * architecture.fixed_cycles
        per_colour = Counter((span, colour) for spans, colour in pinned for span in spans)
        per_span = Counter(span for spans, _ in [*lightpaths, *cycles] for span in spans)
        return all(count <= span.fibers for (span, _), count in per_colour.items()) and all(
            count <= span.fibers * network.wavelengths for span, count in per_span.items()
        )

    def extend(cycles, start):
        nonlocal best
        channels_km = working_km + sum(km(spans) for spans, _ in cycles)
        if channels_km >= best or not fits(cycles):
            return
        best = min(best, channels_km + _converter_cost(network, options, lightpaths, cycles))
        if len(cycles) < sum(len(route) for route, _ in lightpaths):
            for index in range(start, len(candidates)):
                extend([*cycles, candidates[index]], index)

    extend([], 0)
    return best


def _converter_cost(network, options, lightpaths, cycles):
    name = options.architecture.name
    pools = Counter()
    for span in network.spans:
        taken = _fewest_taken(
            options, span, [colour for route, colour in lightpaths if span in route], cycles
        )
        if math.isinf(taken):
            return math.inf
        for node in (span.a, span.b):
            pools[node] = max(pools[node], taken)
    total = sum(pools.values())
    if name in ("wWPpVWP", "netVWP"):
        total += 2 * sum(len(spans) for spans, _ in cycles)
    if name == "netVWP":
        total += 2 * sum(len(route) for route, _ in lightpaths)
    if name == "wWPpVWP" and not options.share_converters:
        total += 4 * sum(len(_arcs(span, spans)) == 2 for spans, _ in cycles for span in network.spans)
    return options.alpha * total


def _arcs(span, ring):
    return list(paths([other for other in ring if other != span], span.a, span.b))


def _fewest_taken(options, span, colours, cycles):
    """Over every way of giving the span's lightpaths an arc each."""
    name, timing = options.architecture.name, options.timing or Timing()
    arcs = [
        (index, colour, km(arc)) for index, (spans, colour) in enumerate(cycles) for arc in _arcs(span, spans)
    ]

    def assign(left, free):
        if not left:
            yield []
            return
        for position, (index, colour, arc_km) in enumerate(free):
            converted = colour != left[0] or name not in ("netWP", "wWPpWPaR")
            restored_ms = (span.length_km + arc_km) * timing.fiber_us_per_km / 1000 + timing.detection_ms
            restored_ms += max(timing.switch_ms, timing.tuning_ms * converted)
            if restored_ms <= (options.max_recovery_ms or math.inf) + 1e-9 and not (
                converted and name == "netWP"
            ):
                for rest in assign(left[1:], free[:position] + free[position + 1 :]):
                    yield [(index, converted), *rest]

    def taken(plan):
        if name in ("wWPpWPaR", "wWPpWPaF"):
            return 2 * sum(converted for _, converted in plan)
        return 2 * (len(plan) - len({index for index, _ in plan})) * options.share_converters

    return min(map(taken, assign(colours, arcs)), default=math.inf)
