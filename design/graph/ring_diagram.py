"""All the rings of a network as a decision diagram, in which a ring is a path and pricing is a shortest path.

Nodes and spans are decided in turn. What is left to decide depends only on the *frontier*, the nodes that have spans
on both sides, and on which of them the ring's pieces join. Optical networks are nearly planar, so the frontier is
short and the diagram small, however many rings there are. Kawahara, Inoue, Iwashita and Minato, "Frontier-based search
for enumerating all constrained subgraphs with compressed representation", 2017, doi:10.1587/transfun.E100.A.1773.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from design.graph.cycles import CycleRules
from design.graph.indexed import Floats, Graph, Ints
from design.graph.node_order import narrow_order
from design.graph.relations import APART, ON_RING, STRADDLING

# A state has four bits for each place in the frontier. A node at the end of a piece holds the other end's place.
_OFF, _ALONE, _PASSED, _JOINED = range(4)
_PLACES = 11
_UNFINISHED = int("d" * _PLACES, 16)  # the bits that are set only at a node which lacks a span
_MEMORIES = range(_PLACES, _PLACES + 4)  # places that hold one span's relation until its partner is decided
_HOPS, _MOST_HOPS = 4 * _MEMORIES[2], 255  # under a hop limit, the last two of them count hops
_CLOSED = 1 << 4 * _MEMORIES.stop
_DEAD = -1
_MOST_ESTIMATE = 3  # an order's estimated size can be this many times the true one


class Layer(NamedTuple):
    """One decision: whether to take `span`, or a node if that is -1.

    `skip` and `take` are each state's successor in the next layer, or -1. `kinds` are runs of states, with the span's
    relation if it is skipped and the relation of its earlier partner. Both are APART in the other states.
    """

    span: int
    skip: Ints
    take: Ints
    kinds: list[tuple[slice, int, int]]


@dataclass(frozen=True, eq=False)
class RingDiagram:
    """The first layer has one state, and the last leads to one. `pairs` of spans are priced together, at the second.

    It holds every allowed ring. If it `keeps_hop_limit`, it holds no other but for their km.
    """

    layers: list[Layer]
    pairs: list[tuple[int, int]]
    keeps_hop_limit: bool = False

    @cached_property
    def size(self) -> int:
        return sum(len(layer.skip) for layer in self.layers)

    def within(self, length_km: Floats, most_km: float) -> "RingDiagram | None":
        """The diagram without the choices that lie on no ring of up to so many km; None if there is no such ring."""
        if most_km >= length_km.sum():
            return self
        lengths = np.append(length_km, 0)
        ahead = [np.array([0, np.inf])]
        for span, skip, take, _ in reversed(self.layers):
            ahead.append(np.append(np.minimum(ahead[-1][skip], ahead[-1][take] + lengths[span]), np.inf))
        behind = np.zeros(1)
        layers: list[tuple[int, Ints, Ints]] = []
        for (span, skip, take, kinds), beyond in zip(self.layers, ahead[-2::-1], strict=True):
            successors, so_far = np.array([skip, take]), behind + np.array([[0], [lengths[span]]])
            total = so_far + beyond[successors]
            useful, kind = total <= most_km + 1e-6, np.zeros(len(skip), dtype=np.int64)
            for states, skipped, partner in kinds:
                kind[states] = 3 * partner + skipped
            behind = np.full(len(beyond) - 1, np.inf)
            np.minimum.at(behind, successors[useful], so_far[useful])
            layers.append((span, (successors + 1) * useful, kind))
        reduced = _reduced(layers, np.ones(1, dtype=np.int64))
        return replace(self, layers=reduced) if len(reduced[0].skip) else None


def ring_diagram(rules: CycleRules, most_states: int) -> RingDiagram | None:
    """None if it would have too many states, or the network has no ring. It takes in the rules that fit."""
    graph = rules.graph
    order = narrow_order(graph, _MOST_ESTIMATE * most_states)
    if order is None:
        return None
    decisions = _decisions(graph, order)
    hops = rules.hop_limit if rules.hop_limit < min(graph.node_count, _MOST_HOPS) else None
    pairs = _pairs([span for span, _, _ in decisions], rules.partners, _MEMORIES[: 2 if hops else None])
    fuller = _build(graph, decisions, pairs, hops, most_states) if pairs or hops else None
    diagram = fuller or _build(graph, decisions, {}, None, most_states)
    counted = rules.hop_limit == graph.node_count or (hops is not None and fuller is not None)
    return diagram and replace(diagram, keeps_hop_limit=counted)


def _decisions(graph: Graph, order: tuple[int, ...]) -> list[tuple[int, int, int]]:
    """Each node and then its spans to earlier ones, as (span, end, end). A node that is nearly done goes first."""
    position, decisions = np.argsort(order), []
    last = [max([position[far] for _, far in steps], default=0) for steps in graph.neighbours]
    for node in order:
        due = sorted(
            (last[far], span, far) for span, far in graph.neighbours[node] if position[far] < position[node]
        )
        decisions += [(-1, node, node), *((span, node, far) for _, span, far in due)]
    return decisions


def _pairs(spans: list[int], partners: Ints, memories: range) -> dict[tuple[int, int], int]:
    """Partners with no span in common, in the order of `spans`, and the memory of each. The nearest come first."""
    step = {span: number for number, span in enumerate(spans)}
    steps = [sorted((step[one], step[other])) for one, other in partners.tolist()]
    pairs: dict[tuple[int, int], int] = {}
    for first, second in sorted(steps, key=lambda pair: (pair[1] - pair[0], pair)):
        busy = {memory for (a, b), memory in pairs.items() if step[a] < second and first < step[b]}
        free = [memory for memory in memories if memory not in busy]
        if free and all({spans[first], spans[second]}.isdisjoint(pair) for pair in pairs):
            pairs[spans[first], spans[second]] = free[0]
    return pairs


def _build(
    graph: Graph,
    decisions: list[tuple[int, int, int]],
    pairs: dict[tuple[int, int], int],
    most_hops: int | None,
    most_states: int,
) -> RingDiagram | None:
    spans_left = [len(neighbours) for neighbours in graph.neighbours]
    stores, recalls = ({pair[turn]: memory for pair, memory in pairs.items()} for turn in (0, 1))
    place: dict[int, int] = {}
    states: Ints = np.zeros(1, dtype=np.int64)
    layers: list[tuple[int, Ints, Ints]] = []
    for span, node, far in decisions:
        place.setdefault(node, min(set(range(_PLACES + 1)) - set(place.values())))
        most_states -= len(states)
        if most_states < 0 or place[node] == _PLACES:
            return None
        kind = 0 * states
        if span in recalls:
            kind, states = 3 * _at(states, recalls[span]), _put(states, recalls[span], APART)
        children, skipped = _decide(states, place[node], place[far])
        if span in stores:
            children |= np.array([skipped, np.full(len(states), ON_RING)]) << 4 * stores[span]
        if most_hops is not None and span >= 0:
            children[1] = _counted(children[1], most_hops)
        for end in {node, far}:
            spans_left[end] -= span >= 0
            children = _viable(children, place[end] if spans_left[end] else place.pop(end), spans_left[end])
        states, successor = np.unique(np.append(_DEAD, children), return_inverse=True)
        states = states[1:]
        layers.append((span, successor[1:].astype(np.int32).reshape(2, -1), (kind + skipped).astype(np.int8)))
    reduced = _reduced(layers, states == _CLOSED)
    return RingDiagram(reduced, list(pairs)) if reduced and len(reduced[0].skip) else None


def _decide(states: Ints, near: int, far: int) -> tuple[Ints, Ints]:
    """The states without and with the span between two places (or the node at one), and its relation without."""
    if near == far:
        taken = np.where(states & _CLOSED, _DEAD, _put(states, near, _ALONE))
        return np.array([states, taken]), np.full(len(states), APART)
    codes = _at(states, near), _at(states, far)
    ends = [
        np.where(code == _ALONE, place, code - _JOINED)
        for code, place in zip(codes, (near, far), strict=True)
    ]
    passed = longer = _put(_put(states, near, _PASSED), far, _PASSED)
    for end, other in (ends, ends[::-1]):
        longer = _put(longer, np.maximum(0, end), _JOINED + np.maximum(0, other))
    taken = np.where(ends[0] == far, np.where(passed & _UNFINISHED, _DEAD, passed | _CLOSED), longer)
    skipped = np.where(np.minimum(*codes) > _OFF, STRADDLING, APART)
    return np.array([states, np.where(np.minimum(*ends) < 0, _DEAD, taken)]), skipped


def _counted(states: Ints, most_hops: int) -> Ints:
    """The states with one more hop. A ring that is closed forgets how many it has."""
    hops = (states >> _HOPS & _MOST_HOPS) + 1
    counted = states & ~(_MOST_HOPS << _HOPS) | np.where(states & _CLOSED, 0, hops) << _HOPS
    return np.where((states == _DEAD) | (hops > most_hops), _DEAD, counted)


def _at(states: Ints, place: int) -> Ints:
    return states >> 4 * place & 15


def _put(states: Ints, place: Ints | int, code: Ints | int) -> Ints:
    changed: Ints = states & ~(15 << 4 * place) | code << 4 * place
    return changed


def _viable(states: Ints, place: int, spans_left: int) -> Ints:
    """A node on the ring needs two spans. One that has none left is forgotten."""
    if spans_left > 1:
        return states
    code = _at(states, place)
    if spans_left:
        return np.where(code == _ALONE, _DEAD, states)
    return np.where((code == _OFF) | (code == _PASSED), _put(states, place, _OFF), _DEAD)


def _reduced(layers: list[tuple[int, Ints, Ints]], number: Ints) -> list[Layer]:
    """Drop the states from which no ring can be finished, and merge those with the same future.

    States are numbered from 1 here, and 0 is dead. `number` marks those in which the last layer may end.
    """
    reduced = []
    for span, successors, kind in reversed(layers):
        skip, take = np.append(0, number).astype(np.int64)[successors]
        keys = (kind * np.sign(skip + take)) << 56 | skip << 28 | take
        keys, number = np.unique(np.append(0, keys), return_inverse=True)
        keys, number = keys[1:], number[1:]
        skip, take = ((keys >> shift & (1 << 28) - 1).astype(np.int32) - 1 for shift in (28, 0))
        starts = np.searchsorted(keys >> 56, np.arange(10)).tolist()
        kinds = [(slice(*starts[k : k + 2]), k % 3, k // 3) for k in range(1, 9) if starts[k] < starts[k + 1]]
        reduced.append(Layer(span, skip, take, kinds))
    return reduced[::-1]
