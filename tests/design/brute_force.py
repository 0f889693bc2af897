"""The cheapest design of a tiny network, by trying everything. It shares no code with the designer."""

import math
from collections import Counter
from functools import cache
from itertools import accumulate, combinations, pairwise, product
from typing import NamedTuple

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


def cheapest(network, options, lightpaths=None, below=math.inf):
    """The least total cost, or infinity. `lightpaths` gives the non-joint (route, wavelength) pairs.

    Kept lightpaths are not among those. Every span must state its fibre pairs.
    Designs that cost `below` or more are passed over, which saves time.
    """
    kept = options.kept.lightpaths if options.kept else ()
    live = [Path(each.a, _spans(network, each), each.wavelengths[0], each.regenerators) for each in kept]
    met = Counter(frozenset((each.a, each.b)) for each in kept)
    ends = [
        (demand.a, demand.b)
        for demand in network.demands
        for _ in range(demand.lightpaths - met[frozenset((demand.a, demand.b))])
    ]
    colours = range(network.wavelengths if options.architecture.fixed_working else 1)
    choices = [[each] for each in lightpaths or ()]
    for a, b in ends if lightpaths is None else ():
        routes = list(paths(network.spans, a, b))
        choices.append(
            list(product([route for route in routes if km(route) == min(map(km, routes))], colours))
        )
    best = below
    for chosen in product(*choices):
        new = [_regenerated(options, a, *each) for (a, _), each in zip(ends, chosen, strict=True)]
        if all(
            repr(one) <= repr(other)
            for one, other in pairwise(new)
            if lightpaths is None and one[:2] == other[:2]
        ):
            best = _protect(network, options, live + new, best)
    return best if best < below else math.inf


class Path(NamedTuple):
    """A lightpath from `start`, or a cycle."""

    start: str | None
    spans: tuple
    colour: int
    sites: tuple = ()


def _spans(network, item):
    return tuple(network.span_by_id[span] for span in item.spans)


def _nodes(start, spans):
    return list(accumulate(spans, lambda node, span: span.other_end(node), initial=start))


def _regenerated(options, start, route, colour):
    sites, since = [], 0
    for node, span in zip(_nodes(start, route), route, strict=False):
        if options.reach and options.architecture.fixed_working and since + span.length_km > options.reach.km:
            sites.append(node)
            since = 0
        since += span.length_km
    return Path(start, route, colour, tuple(sites))


def _protect(network, options, lightpaths, best):
    architecture = options.architecture
    colours = range(network.wavelengths if architecture.fixed_cycles else 1)
    candidates = [Path(None, ring, colour) for ring in rings(network, options) for colour in colours]
    kept = [
        Path(None, _spans(network, cycle), cycle.wavelengths[0], cycle.regenerators)
        for cycle in (options.kept.cycles if options.kept else ())
    ]
    working_km = sum(km(each.spans) for each in lightpaths)

    def fits(cycles):
        pinned = [*lightpaths] * architecture.fixed_working + [*cycles] * architecture.fixed_cycles
        per_colour = Counter((span, each.colour) for each in pinned for span in each.spans)
        per_span = Counter(span for each in [*lightpaths, *cycles] for span in each.spans)
        return all(count <= span.fibers for (span, _), count in per_colour.items()) and all(
            count <= span.fibers * network.wavelengths for span, count in per_span.items()
        )

    def extend(cycles, start):
        nonlocal best
        channels_km = working_km + sum(km(each.spans) for each in kept + cycles)
        if channels_km + options.alpha * _certain(network, options, lightpaths, cycles) >= best or not fits(
            kept + cycles
        ):
            return
        if math.isfinite(
            _converters(network, options, lightpaths, kept + [_everywhere(each) for each in cycles])
        ):
            for sited in product(*(_sitings(options, cycle) for cycle in cycles)):
                if (
                    options.kept
                    or channels_km + 2 * options.alpha * sum(len(each.sites) for each in sited) < best
                ):
                    converters = _converters(network, options, lightpaths, [*kept, *sited])
                    best = min(
                        best,
                        channels_km + (options.alpha * converters if converters < math.inf else math.inf),
                    )
        if len(cycles) < sum(len(each.spans) for each in lightpaths):
            for index in range(start, len(candidates)):
                extend([*cycles, candidates[index]], index)

    extend([], 0)
    return best


def _certain(network, options, lightpaths, cycles):
    """Converters that no further cycle can save, to cut the search short."""
    name, load = options.architecture.name, Counter(span for each in lightpaths for span in each.spans)
    if name == "wWPpWPaF":
        at_nodes = (
            [load[span] for span in network.spans if node.id in (span.a, span.b)] for node in network.nodes
        )
        return 2 * sum(map(max, at_nodes))
    return 2 * sum(len(each.spans) for each in cycles) * ("VWP" in name) + 2 * load.total() * (
        name == "netVWP"
    )


def _everywhere(cycle):
    return cycle._replace(sites=tuple(sorted({end for span in cycle.spans for end in (span.a, span.b)})))


def _sitings(options, cycle):
    nodes = _everywhere(cycle).sites if options.reach and options.architecture.fixed_cycles else ()
    return [
        cycle._replace(sites=sites) for size in range(len(nodes) + 1) for sites in combinations(nodes, size)
    ]


def _converters(network, options, lightpaths, cycles):
    """The fewest converters over every switching plan; infinite if there is none."""
    name, held = options.architecture.name, Counter()
    for each in [*lightpaths, *cycles]:
        held.update(each.sites * 2 if name in ("netWP", "wWPpWPaR", "wWPpWPaF") or each.start else ())
        if name == "netVWP" or (name == "wWPpVWP" and each.start is None):
            held.update(end for span in each.spans for end in (span.a, span.b))
    if name == "wWPpVWP" and not options.share_converters:
        straddled = [span for each in cycles for span in network.spans if len(_arcs(span, each.spans)) == 2]
        held.update(end for span in straddled for end in (span.a, span.b) * 2)
    if options.fully_equipped:
        held = Counter(
            end for span in network.spans for end in (span.a, span.b) * span.fibers * network.wavelengths
        )
    plans = []
    groups = [[network.span_by_id[span] for span in group] for group in options.risk_groups.values()]
    for span in network.spans:
        found = list(_plans(options, span, lightpaths, cycles))
        if not found:
            return math.inf
        grouped = any(span in group for group in groups)
        plans.append(found if grouped else [min(found, key=lambda plan: _taken(options, plan, span.a))])
    least, had = math.inf, options.kept.converters if options.kept else {}
    for chosen in product(*plans):
        entries = [entry for plan in chosen for entry in plan]
        failures = [
            [each for each in entries if each.span in spans] for spans in [*zip(network.spans), *groups]
        ]
        if all(_survives(options, lightpaths, cycles, failure) for failure in failures[len(network.spans) :]):
            pools = (
                max(
                    had.get(node.id, 0),
                    held[node.id] + max(_taken(options, each, node.id) for each in failures),
                )
                for node in network.nodes
            )
            least = min(least, sum(pools))
            if name != "wWPpWPaR" and not options.share_converters:
                break  # every plan takes the same
    return least


class Entry(NamedTuple):
    span: object
    lightpath: int
    cycle: int
    arc: tuple
    converted: bool


@cache
def _arcs(span, ring):
    return list(paths([other for other in ring if other != span], span.a, span.b))


def _plans(options, span, lightpaths, cycles):
    """Every way of giving the span's lightpaths an arc each."""
    name, timing = options.architecture.name, options.timing or Timing()
    partners = {other for group in options.risk_groups.values() if span.id in group for other in group}
    arcs = [
        (index, arc)
        for index, cycle in enumerate(cycles)
        for arc in _arcs(span, cycle.spans)
        if not any(step.id in partners for step in arc)
    ]

    def choices(lightpath, cycle, arc):
        matching = lightpaths[lightpath].colour == cycles[cycle].colour and name in ("netWP", "wWPpWPaR")
        for converted in [False] * matching + [True] * (name != "netWP"):
            entry = Entry(span, lightpath, cycle, arc, converted)
            restored_ms = (span.length_km + km(arc)) * timing.fiber_us_per_km / 1000 + timing.detection_ms
            restored_ms += max(timing.switch_ms, timing.tuning_ms * converted)
            if restored_ms <= (options.max_recovery_ms or math.inf) + 1e-9 and _survives(
                options, lightpaths, cycles, [entry]
            ):
                yield entry

    def assign(left, free):
        if not left:
            yield []
            return
        for position, arc in enumerate(free):
            for entry in choices(left[0], *arc):
                for rest in assign(left[1:], free[:position] + free[position + 1 :]):
                    yield [entry, *rest]

    return assign([number for number, each in enumerate(lightpaths) if span in each.spans], arcs)


def _survives(options, lightpaths, cycles, entries):
    """Whether these arcs can be in use at once, with every lightpath on them within reach."""
    channels = [(entry.cycle, step) for entry in entries for step in entry.arc]
    if len(set(channels)) < len(channels):
        return False
    architecture = options.architecture
    for number in {entry.lightpath for entry in entries} if options.reach else ():
        lightpath, steps = lightpaths[number], []  # km, and None for each regeneration
        detours = {entry.span: entry for entry in entries if entry.lightpath == number}
        for node, span in zip(_nodes(lightpath.start, lightpath.spans), lightpath.spans, strict=False):
            steps += [None] * (node in lightpath.sites or not architecture.fixed_working)
            if entry := detours.get(span):
                arc = entry.arc if node == span.a else entry.arc[::-1]
                for hop, (passed, step) in enumerate(zip(_nodes(node, arc), arc, strict=False)):
                    regenerated = passed in cycles[entry.cycle].sites or not architecture.fixed_cycles
                    steps += [None] * (regenerated if hop else entry.converted) + [step.length_km]
                steps += [None] * entry.converted
            else:
                steps.append(span.length_km)
        if (
            max(accumulate(steps, lambda since, step: 0 if step is None else since + step, initial=0))
            > options.reach.km
        ):
            return False
    return True


def _taken(options, entries, node):
    here = [entry for entry in entries if node in (entry.span.a, entry.span.b)]
    if options.architecture.name in ("wWPpWPaR", "wWPpWPaF"):
        return 2 * sum(entry.converted for entry in here)
    return 2 * (len(here) - len({entry.cycle for entry in here})) * options.share_converters
