"""Designs and scenarios for the simulator's tests, made without the designer."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from design.files.design_file import load_design
from design.model.architecture import WP_IF_REQUIRED, Access
from design.model.configuration import Cycle, Design, Lightpath, Protection
from design.model.network import Demand, Network, Node, Span
from design.model.timing import Timing
from scenarios.scenario import Action, Event, Scenario
from simulator.playback.plant import Plant
from simulator.replay import simulate

# The timing of the worked example: 0.005 ms per km, 3 ms to detect, 10 to switch, 15 to tune.
EXAMPLE_TIMING = Timing(fiber_us_per_km=5, switch_ms=10, tuning_ms=15, wait_to_restore_ms=1000, budget_ms=50)


def five_node(**changes):
    """Cycle P1 is A-B-D-E-C-A on wavelength 0. B-C (250 km) and C-D straddle it.

    L1 (wavelength 0) and L2 (1) are on B-C, with the arcs B-D-E-C (900 km) and B-A-C (600 km).
    L3 (1) runs A-B-D. Every pool has two converters, but for E.
    """
    design = load_design(Path(__file__).parents[1] / "samples" / "design-v1.json")
    return replace(design, **{"timing": EXAMPLE_TIMING, "summary": None, **changes})


def pools(size, **own):
    return {**dict.fromkeys("ABCDE", size), **own}


def changed(items, index, **changes):
    return (*items[:index], replace(items[index], **changes), *items[index + 1 :])


def build(spans, lightpaths, cycles, architecture=WP_IF_REQUIRED, converters=100, plan=None, **changes):
    """A span is id: (a, b, km), a lightpath (a, b, spans, wavelength), and a cycle (spans, wavelength)."""
    nodes = list(dict.fromkeys(end for a, b, *_ in spans.values() for end in (a, b)))
    network = Network(
        tuple(map(Node, nodes)),
        tuple(Span(name, a, b, km, *(fibers or [1])) for name, (a, b, km, *fibers) in spans.items()),
        tuple(Demand(a, b, 1) for a, b, _, _ in lightpaths),
    )
    return Design(
        network,
        architecture,
        100,
        tuple(
            Lightpath(f"L{number}", a, b, tuple(route), (wavelength,) * len(route))
            for number, (a, b, route, wavelength) in enumerate(lightpaths, 1)
        ),
        tuple(
            Cycle(f"P{number}", tuple(ring), (wavelength,) * len(ring))
            for number, (ring, wavelength) in enumerate(cycles, 1)
        ),
        converters if isinstance(converters, dict) else dict.fromkeys(nodes, converters),
        plan
        and tuple(Protection(span, lightpath, cycle, tuple(via)) for span, lightpath, cycle, via in plan),
        **{"timing": EXAMPLE_TIMING, **changes},
    )


def ring(size, length_km, **changes):
    """A plain ring with one lightpath on each span, and one cycle."""
    spans = {f"S{at}": (f"N{at}", f"N{(at + 1) % size}", length_km) for at in range(size)}
    lightpaths = [(a, b, [name], 1) for name, (a, b, _) in spans.items()]
    return build(spans, lightpaths, [(list(spans), 0)], **changes)


def random_design(seed, architecture, most_lightpaths=8):
    """A ring with chords, some parallel or of no length. It has no plan, and may lack spare capacity."""
    draw = random.Random(seed)
    size = draw.randint(3, 6)
    ends = [(at, (at + 1) % size) for at in range(size)]
    ends += draw.choices(list(combinations(range(size), 2)), k=draw.randint(1, 3))
    spans = {}
    for number, pair in enumerate(ends):
        a, b = draw.sample(pair, 2)
        spans[f"S{number}"] = (f"N{a}", f"N{b}", draw.choice([0, 80, 333.3, 700, 1500]), 20)
    lightpaths = []
    for _ in range(draw.randint(1, most_lightpaths)):
        visited, route = [f"N{draw.randrange(size)}"], []
        for _ in range(draw.randint(1, 3)):
            steps = [
                (name, b if a == visited[-1] else a)
                for name, (a, b, *_) in spans.items()
                if visited[-1] in (a, b) and not (a in visited and b in visited)
            ]
            if steps:
                name, node = draw.choice(steps)
                route.append(name)
                visited.append(node)
        lightpaths.append((visited[0], visited[-1], route, draw.randrange(2)))
    rings = [list(spans)[:size]] * 3
    rings += [[*list(spans)[min(pair) : max(pair)], f"S{at}"] for at, pair in enumerate(ends) if at >= size]
    cycles = [
        (ring[:: draw.choice([1, -1])], draw.randrange(2))
        for ring in draw.choices(rings, k=draw.randint(1, 4))
    ]
    own = {
        f"N{at}": {draw.choice(["hold_off_ms", "switch_ms", "tuning_ms"]): draw.randint(0, 30)}
        for at in (0, 2)
    }
    design = build(spans, lightpaths, cycles, architecture, timing=replace(EXAMPLE_TIMING, nodes=own))
    held = held_converters(design)
    return replace(
        design, converters={node: held[node] + draw.choice([0, 2, 3, 4, 8]) for node in design.converters}
    )


def with_regenerators(design, seed, planned=False):
    """The design with some regenerators, and converters for them. If `planned`, some entries `convert`."""
    draw, spans, added = random.Random(seed), design.network.span_by_id, Counter()

    def equipped(trail, converts):
        ends = Counter(end for name in trail.spans for end in (spans[name].a, spans[name].b))
        nodes = tuple(node for node, count in ends.items() if count == 2 and draw.random() < 0.3)
        added.update(() if converts else nodes * 2)
        return replace(trail, regenerators=nodes)

    architecture = design.architecture
    design = replace(
        design,
        lightpaths=tuple(equipped(each, not architecture.fixed_working) for each in design.lightpaths),
        cycles=tuple(equipped(each, not architecture.fixed_cycles) for each in design.cycles),
        converters={node: size + added[node] for node, size in design.converters.items()},
    )
    if not planned:
        return design
    share = 0.3 * (architecture is WP_IF_REQUIRED)
    plan = tuple(replace(entry, convert=draw.random() < share) for entry in Plant(design).plan)
    return replace(design, protection=plan)


def held_converters(design):
    """One for each end of each channel in a layer whose wavelength may change."""
    trails = [] if design.architecture.fixed_cycles else list(design.cycles)
    trails += design.lightpaths if design.architecture.access is Access.HELD else []
    spans = design.network.span_by_id
    return Counter(end for trail in trails for name in trail.spans for end in (spans[name].a, spans[name].b))


def scenario(*events, **more):
    """Each event is (at_ms, action, target), then km_from_a for a cut or a count for converters."""
    made = []
    for at_ms, action, target, *extra in events:
        key = "km_from_a" if action == "cut" else "converters"
        place = f"event {len(made) + 1}"
        made.append(Event(at_ms, Action(action), target, place=place, **({key: extra[0]} if extra else {})))
    return Scenario(tuple(made), **more)


def played(design, *events, **more):
    return simulate(design, scenario(*events, **more), log=True)


def fates(cut):
    """Each lightpath's time if it was restored, and otherwise its cause."""
    return {outcome.id: outcome.cause or outcome.restored_ms for outcome in cut.lightpaths}


def outages(cut, lightpath):
    (outcome,) = (outcome for outcome in cut.lightpaths if outcome.id == lightpath)
    return [tuple(outage) for outage in outcome.outages]
