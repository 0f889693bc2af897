"""Node-link JSON, as NetworkX, D3 and TopoHub write it."""

from collections.abc import Mapping

from design.files.readers import values
from design.files.readers.formats.json_document import JsonObject, as_object, objects
from design.files.readers.graphs.attributes import Edge, add_edges, add_node, set_direction
from design.files.readers.headings import heading
from design.files.readers.options import InputOptions
from design.files.readers.raw import RawNetwork, RawTraffic
from design.model.errors import InputError


def read_node_link(document: JsonObject, place: str, options: InputOptions) -> RawNetwork:
    """What a node-link document says."""
    raw = RawNetwork(place, "node-link JSON")
    graph = as_object(document.get("graph") or None, f"{place}, graph")
    keys = [key for key in ("edges", "links") if document.get(key)] or ["edges"]
    if len(keys) > 1:
        raise InputError(place, "it has both edges and links", "Keep one of the two lists.")
    edges = [
        Edge(at, _key(edge_end(edge, "a")), _key(edge_end(edge, "b")), edge)
        for at, edge in objects(document, keys[0], place)
    ]
    nodes = list(objects(document, "nodes", place))
    # D3 leaves ids out, and refers to a node by its position or by its name.
    with_ids = any("id" in node for _, node in nodes)
    by_position = all(isinstance(edge.source, int) for edge in edges)
    for index, (node_place, node) in enumerate(nodes):
        key = node.get("id") if with_ids else index if by_position else node.get("name")
        add_node(raw, node_place, _key(key), node)
    beside = {
        key: value for key, value in document.items() if key not in ("graph", "nodes", "edges", "links")
    }
    add_edges(raw, edges, beside | graph, options)
    set_direction(raw, _flag(document, "directed", place), _flag(document, "multigraph", place))
    add_nested_demands(raw, graph.get("demands"), f"{place}, graph.demands")
    if "demands" in document:
        raw.warnings.append("the top-level key 'demands' is not read; demands belong in graph.demands.")
    return raw


def add_nested_demands(raw: RawNetwork, demands: object, place: str) -> None:
    """TopoHub's form: the value from a to b is `demands[a][b]`."""
    if demands is None:
        return
    if not isinstance(demands, Mapping) or not all(isinstance(row, Mapping) for row in demands.values()):
        raise InputError(place, "these are not values by source and target", 'Write them as {"A": {"B": 2}}.')
    for a, row in demands.items():
        for b, value in row.items():
            ends = values.ends(a, b, place)
            entry_place = f"{place}[{ends[0]!r}][{ends[1]!r}]"
            raw.add_traffic(RawTraffic(entry_place, *ends, values.amount(value, entry_place, "the demand")))


def edge_end(edge: JsonObject, role: str) -> object:
    """The value of the key that best names the end "a" or "b"."""
    usual = "source" if role == "a" else "target"
    ranks = {key: found.rank for key in edge if (found := heading(key, "spans")) and found.role == role}
    return edge.get(usual if usual in edge else min(ranks, key=ranks.__getitem__, default=usual))


def _key(value: object) -> object:
    """JSON has no tuples, so NetworkX writes the node (0, 1) as a list."""
    return tuple(map(_key, value)) if isinstance(value, list) and value else value


def _flag(document: JsonObject, key: str, place: str) -> bool | None:
    if document.get(key) is None:
        return None
    word = str(document[key]).lower()
    if word not in ("true", "false", "1", "0"):
        raise InputError(f"{place}, {key}", f"this is {values.shown(document[key])}", "Write true or false.")
    return word in ("true", "1")
