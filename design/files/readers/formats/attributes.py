"""Nodes and links that are bags of named attributes, as in GML, GraphML, node-link JSON and NetworkX."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from design.files.readers import values
from design.files.readers.headings import Heading, heading
from design.files.readers.raw import Frame, Part, Position, RawLink, RawNetwork, RawNode, Reverse
from design.model.errors import listed
from design.model.limits import MAX_FIBERS, MAX_WAVELENGTHS

Attributes = Mapping[Any, object]


class Edge(NamedTuple):
    place: str
    source: object
    target: object
    attributes: Attributes


class _Found(NamedTuple):
    heading: Heading
    name: str
    value: object


_ABSENT = _Found(Heading(""), "", None)
_GRAPH_ROLES = ("unit", "fibers", "wavelengths")


def add_node(raw: RawNetwork, place: str, key: object, attributes: Attributes) -> None:
    found = _by_role(attributes, "nodes")
    names = (
        value for word in ("name", "label") for key, value in attributes.items() if str(key).lower() == word
    )
    label = next((values.optional_name(value, place) for value in names if not values.is_blank(value)), "")
    position = _position(place, found, attributes)
    raw.add_node(RawNode(place, values.name(key, place, "the node's id"), label, position))


def add_edges(raw: RawNetwork, edges: Iterable[Edge], graph: Attributes) -> None:
    """Call after the nodes are added. `graph` holds the attributes of the whole graph."""
    defaults = {role: found for role, found in _by_role(graph, "spans").items() if role in _GRAPH_ROLES}
    if values.as_text(defaults.get("unit", _ABSENT).value).lower() not in values.LENGTH_UNITS:
        defaults.pop("unit", None)  # the unit of something else
    weights = []
    sources: dict[str, None] = {}
    for place, source, target, attributes in edges:
        found = defaults | _by_role(attributes, "spans")
        length = found.get("length", _ABSENT)
        unit = length.heading.unit or values.as_text(found.get("unit", _ABSENT).value)
        if length.name:
            sources[f"{length.name!r} ({unit or 'km'})"] = None
        fibers, wavelengths = (found.get(role, _ABSENT).value for role in ("fibers", "wavelengths"))
        link = RawLink(
            place,
            *values.ends(source, target, place),
            values.length_km(length.value, place, unit),
            values.optional_name(attributes.get("id"), place),
            values.optional_count(fibers, place, "the number of fibers", MAX_FIBERS),
            values.optional_count(wavelengths, place, "the number of wavelengths", MAX_WAVELENGTHS),
        )
        raw.add_link(link)
        weights.append(found.get("weight", _ABSENT))
    if sources:
        raw.notes.append(f"lengths are in the attribute {listed(sources)}.")
    else:
        _use_weights(raw, weights)
    ids = {link.id for link in raw.links}
    if "" in ids or len(ids) < len(
        raw.links
    ):  # such ids only number parallel edges, or are left by an editor
        raw.links = [link._replace(id="") for link in raw.links]


def reverse_rule(directed: bool, multigraph: bool | None) -> Reverse:
    """`multigraph` is None where the file does not say."""
    if directed or multigraph is False:
        return Reverse.SAME_SPAN
    return Reverse.PARALLEL_SPAN if multigraph else Reverse.BY_MAJORITY


def _by_role(attributes: Attributes, part: Part) -> dict[str, _Found]:
    found: dict[str, _Found] = {}
    for name, value in attributes.items():
        meaning = heading(str(name), part)
        # A list of channels is some simulator's state, not a count.
        is_state = meaning and meaning.role in _GRAPH_ROLES and isinstance(value, list | dict)
        if meaning and not is_state and not values.is_blank(value):
            best = found.get(meaning.role)
            if best is None or meaning.rank < best.heading.rank:
                found[meaning.role] = _Found(meaning, str(name), value)
    return found


def _position(place: str, found: dict[str, _Found], attributes: Attributes) -> Position | None:
    if "lon" in found and "lat" in found:
        return values.position(found["lon"].value, found["lat"].value, Frame.DEGREES, place)
    pair = attributes.get("pos")
    if isinstance(pair, Iterable) and not isinstance(pair, str | Mapping) and len(both := list(pair)) == 2:
        return values.position(both[0], both[1], Frame.UNSTATED, place)
    if "x" in found and "y" in found:
        return values.position(found["x"].value, found["y"].value, Frame.DRAWING, place)
    return None


def _use_weights(raw: RawNetwork, weights: list[_Found]) -> None:
    """A weight may be anything, so it stands for a length only where coordinates cannot."""
    name = next(
        (weight.name for weight in weights if values.as_text(weight.value) not in ("", "1", "1.0")), ""
    )
    if not name:
        return
    if raw.nodes and all(node.position and node.position.frame is Frame.DEGREES for node in raw.nodes):
        raw.warnings.append(f"the attribute {name!r} is not used. If it is the length, call it km.")
        return
    raw.warnings.append(f"no attribute is known as a length, so {name!r} is taken as km.")
    raw.links = [
        link._replace(length_km=values.length_km(weight.value, link.place))
        for link, weight in zip(raw.links, weights, strict=True)
    ]
