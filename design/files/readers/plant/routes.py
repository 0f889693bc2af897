"""Lists of nodes and spans as people write them, in which a name may hold the very mark that separates two."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Collection
from itertools import pairwise
from typing import NamedTuple

from design.files.readers.values import shown
from design.model.errors import InputError, did_you_mean, listed
from design.model.limits import MAX_NAME_CHARACTERS
from design.model.network import Network, Span

_SEPARATORS = frozenset(" -,;|/\\<>=:+~[]'\"\u2013\u2014\u2192\u2194\u21d2")
_MOST_READINGS = 8

Words = tuple[str, ...]


class Route(NamedTuple):
    nodes: Words
    spans: Words


def splits(
    text: str, names: Collection[str], follows: Callable[[str, str], bool] = lambda *_: True
) -> list[Words]:
    """The ways to cut `text` at separators into `names`, each of which `follows` the one before."""
    return _reached(text, names, follows).get(len(text), [])


def _reached(
    text: str, names: Collection[str], follows: Callable[[str, str], bool]
) -> dict[int, list[Words]]:
    """The readings of the text up to each position."""
    stops = [index for index, mark in enumerate(text) if mark in _SEPARATORS] + [len(text)]
    reached: dict[int, list[Words]] = {0: [()]}
    for start in range(len(text)):
        if not (readings := list(dict.fromkeys(reached.get(start, ())))[:_MOST_READINGS]):
            continue
        if text[start] in _SEPARATORS:
            reached.setdefault(start + 1, []).extend(readings)
        for stop in stops[bisect(stops, start) : bisect(stops, start + MAX_NAME_CHARACTERS * 2 + 8)]:
            if (name := text[start:stop]) in names:
                longer = [(*words, name) for words in readings if not words or follows(words[-1], name)]
                reached.setdefault(stop, []).extend(longer)
    return {position: list(dict.fromkeys(readings)) for position, readings in reached.items() if readings}


class SpanFinder:
    """A network, as its operator's other files refer to it."""

    def __init__(self, network: Network) -> None:
        self._by_id = network.span_by_id
        self.nodes = dict.fromkeys(node.id for node in network.nodes)
        self._between: dict[frozenset[str], list[Span]] = defaultdict(list)
        for span in network.spans:
            self._between[frozenset((span.a, span.b))].append(span)
        # A span with no parallel may also be named by its ends, in either order.
        by_ends = {
            f"{a}-{b}": span
            for span in network.spans
            if len(self.between(span.a, span.b)) == 1
            for a, b in ((span.a, span.b), (span.b, span.a))
        }
        self.spans = by_ends | dict(self._by_id)

    def between(self, a: str, b: str) -> list[Span]:
        return self._between.get(frozenset((a, b)), [])

    def only_span(self, a: str, b: str, place: str) -> Span:
        """The span that two nodes name."""
        for node in (a, b):
            if node not in self.nodes:
                raise InputError(
                    place, f"there is no node {node!r}", f"{did_you_mean(node, self.nodes)}Correct the name."
                )
        found = self.between(a, b)
        if not found:
            raise InputError(
                place, f"no span joins {a} and {b}", "Check that this file belongs with the network."
            )
        if len(found) > 1:
            raise InputError(
                place,
                f"{len(found)} parallel spans join {a} and {b}, so their names do not say which is meant",
                f"Use span ids: {listed(span.id for span in found)}.",
            )
        return found[0]

    def listed_spans(self, text: str, place: str) -> Words:
        """The ids of the spans in a cell that names one or several."""
        if text in self.spans:
            return (self.spans[text].id,)
        if readings := [words for words in splits(text, self.spans) if words]:
            return tuple(self.spans[word].id for word in min(readings, key=len))
        if pairs := [words for words in splits(text, self.nodes) if len(words) == 2]:
            return (self.only_span(*pairs[0], place).id,)
        word = text if not re.search(r"[,;|]", text) else _unknown_word(text, self.spans)
        raise InputError(
            place,
            f"there is no span {shown(word)}",
            f"{did_you_mean(word, self._by_id)}The spans are {listed(self._by_id)}.",
        )

    def routes(self, text: str, place: str, by_nodes: bool, by_spans: bool) -> list[Route]:
        """The simple paths that a text can mean. Raises `InputError`, with the likeliest cause, for none."""
        chains = splits(text, self._by_id, self._meet) or splits(text, self.spans, self._meet)
        found = [self._along(words) for words in chains] if by_spans else []
        over_parallels = None
        for nodes in splits(text, self.nodes, lambda a, b: bool(self.between(a, b))) if by_nodes else ():
            hops = [self.between(a, b) for a, b in pairwise(nodes)]
            if all(len(spans) == 1 for spans in hops):
                found.append(Route(nodes, tuple(spans[0].id for spans in hops)))
            elif len(set(nodes)) == len(nodes):
                over_parallels = nodes
        simple = [
            route for route in found if route and route.spans and len(set(route.nodes)) == len(route.nodes)
        ]
        if simple:
            # Node names give a direction to a single span, so they are kept where both readings agree.
            return list({frozenset(route.spans): route for route in simple}.values())
        if not over_parallels and any(route and route.spans for route in found):
            raise InputError(
                place, f"the route {shown(text)} passes a node twice", "Give a route with no loop."
            )
        nodes = over_parallels or min(splits(text, self.nodes) if by_nodes else [], key=len, default=())
        if len(set(nodes)) == len(nodes) or not splits(text, self.spans):
            for a, b in pairwise(nodes):
                self.only_span(a, b, place)
        if len(nodes) == 1 or any(splits(text, self.spans)):
            raise InputError(
                place,
                f"{shown(text)} is not a path",
                "List its nodes, or its spans, in order from end to end.",
            )
        names = {**(self.nodes if by_nodes else {}), **(self.spans if by_spans else {})}
        word = _unknown_word(text, names)
        raise InputError(
            place,
            f"there is no node or span {shown(word)}"
            if word
            else f"the route {shown(text)} mixes nodes and spans",
            f"{did_you_mean(word, names)}Write the route as node names, or as span ids.",
        )

    def _meet(self, one: str, other: str) -> bool:
        first, second = self.spans[one], self.spans[other]
        return not {first.a, first.b}.isdisjoint((second.a, second.b))

    def _along(self, words: Words) -> Route | None:
        spans = [self.spans[word] for word in words]
        if not spans:
            return None
        backwards = len(spans) > 1 and spans[0].b not in (spans[1].a, spans[1].b)
        nodes = [spans[0].b if backwards else spans[0].a]
        for span in spans:
            if nodes[-1] not in (span.a, span.b):
                return None
            nodes.append(span.other_end(nodes[-1]))
        return Route(tuple(nodes), tuple(span.id for span in spans))


def _unknown_word(text: str, names: Collection[str]) -> str:
    """What stands at the point beyond which the text cannot be read."""
    rest = text[max(_reached(text, names, lambda *_: True)) :]
    marks = "[,;|>\u2192]| - " if re.search("[,;|\u2192]| - |[^-]>", text) else "-|>" if "-" in text else " "
    return re.split(marks, rest)[0].strip("".join(_SEPARATORS))
