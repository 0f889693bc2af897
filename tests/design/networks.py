"""Small networks for the designer's tests."""

import random
from itertools import combinations

from design.model.network import Demand, Network, Node, Span
from design.model.timing import Timing

SLOW_TUNING = Timing(fiber_us_per_km=10, switch_ms=10, tuning_ms=12)


def network(spans, demands, wavelengths=4, fibers=1):
    """From ("A", "B", km) spans and ("A", "B", lightpaths) demands. Repeated spans are primed: A-B, A-B'."""
    names = list(dict.fromkeys(end for span in spans for end in span[:2]))
    built = []
    for a, b, km in spans:
        twins = sum(span.id.rstrip("'") == f"{a}-{b}" for span in built)
        built.append(Span(f"{a}-{b}" + "'" * twins, a, b, km, fibers))
    return Network(
        tuple(map(Node, names)), tuple(built), tuple(Demand(*each) for each in demands), wavelengths
    )


def ring(names, km=100):
    return [(a, b, km) for a, b in zip(names, names[1:] + names[:1], strict=True)]


def random_network(seed, nodes, chords, demands, most_lightpaths, wavelengths, fibers):
    """A ring plus chords, some of them parallel to other spans, with many ties in length. Arguments are ranges."""
    chance = random.Random(seed)
    names = list("ABCDEFGHIJKL"[: chance.randint(*nodes)])
    ends = [span[:2] for span in ring(names)] + [
        chance.sample(names, 2) for _ in range(chance.randint(*chords))
    ]
    spans = [(a, b, chance.choice([0, 100, 100, 100, 200, 200, 300, 450.5])) for a, b in ends]
    pairs = list(combinations(names, 2))
    pairs = chance.sample(pairs, min(len(pairs), chance.randint(*demands)))
    wanted = [(a, b, chance.randint(1, most_lightpaths)) for a, b in pairs]
    return network(spans, wanted, chance.randint(*wavelengths), chance.choice(fibers))
