"""A NetworkX graph, and the edge lists that NetworkX writes with a dictionary on each line."""

import ast
import warnings
from typing import TYPE_CHECKING, Any

from design.files.readers import values
from design.files.readers.formats.attributes import Edge, add_edges, add_node, reverse_rule
from design.files.readers.formats.node_link import add_nested_demands
from design.files.readers.raw import RawNetwork
from design.model.errors import InputError

if TYPE_CHECKING:
    from networkx import Graph

_LONGEST_DICTIONARY = 10_000


def read_graph(graph: "Graph[Any]", place: str) -> RawNetwork:
    raw = RawNetwork(place, "a NetworkX graph", reverse=reverse_rule(graph.is_directed(), multigraph=True))
    for node, attributes in graph.nodes(data=True):
        add_node(raw, f"{place}, node {node!r}", node, attributes)
    edges = (
        Edge(f"{place}, edge {(a, b)!r}", a, b, attributes) for a, b, attributes in graph.edges(data=True)
    )
    add_edges(raw, edges, graph.graph)
    add_nested_demands(raw, graph.graph.get("demands"), f"{place}, demands")
    return raw


def read_dictionary_edge_list(text: str, place: str) -> RawNetwork:
    raw = RawNetwork(place, "a NetworkX edge list")
    lines = enumerate(map(str.strip, values.lines(text, place)), start=1)
    add_edges(
        raw, (_edge(line, f"{place}, line {number}") for number, line in lines if line[:1] not in "#"), {}
    )
    return raw


def _edge(line: str, place: str) -> Edge:
    try:
        a, b, rest = line.split(maxsplit=2)
        with warnings.catch_warnings(action="ignore"):
            return Edge(place, a, b, dict(ast.literal_eval(rest[:_LONGEST_DICTIONARY])))
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError) as error:
        raise InputError(
            place, f"{values.shown(line)} is not two nodes and a dictionary", "Write it like A B {'km': 120}."
        ) from error
