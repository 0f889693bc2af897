"""Nodes and links that are bags of named attributes, as in GML, GraphML, GeoJSON, node-link JSON and NetworkX."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from design.files.readers import values
from design.files.readers.headings import Heading, could_be_length, folded, heading, length_heading
from design.files.readers.options import InputOptions
from design.files.readers.raw import Frame, Part, Position, RawLink, RawNetwork, RawNode, Reverse
from design.model.errors import InputError, did_you_mean, listed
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
_EDGE_ROLES = (*_GRAPH_ROLES, "length", "gsnr", "group")
_STRUCTURE = ("id", "source", "target", "directed", "multigraph", "demands")


def add_node(raw: RawNetwork, place: str, key: object, attributes: Attributes) -> None:
    """Add a node, with the name and the position that its attributes give."""
    named = (
        name
        for word in ("name", "label")
        for name, value in attributes.items()
        if str(name).lower() == word and not values.is_blank(value)
    )
    name = next(named, None)
    position, used = _position(place, _by_role(attributes, "nodes"), attributes)
    label = values.optional_name(attributes.get(name), place)
    raw.add_node(RawNode(place, values.name(key, place, "the node's id"), label, position))
    raw.pass_over("node attributes", (other for other in attributes if other not in ("id", name, *used)))


def add_edges(raw: RawNetwork, edges: Iterable[Edge], graph: Attributes, options: InputOptions) -> None:
    """Call after the nodes are added. `graph` holds the attributes of the whole graph."""
    edges = list(edges)
    defaults = {role: found for role, found in _by_role(graph, "spans").items() if role in _GRAPH_ROLES}
    unit = defaults.get("unit", _ABSENT)
    if (
        folded(unit.name) in ("unit", "units")
        and values.as_text(unit.value).lower() not in values.KM_PER_UNIT
    ):
        del defaults["unit"]  # the unit of something else
    used = {*_STRUCTURE, *(found.name for found in defaults.values())}
    raw.pass_over("graph attributes", (name for name in graph if name not in used))

    roles = [defaults | _by_role(edge.attributes, "spans") for edge in edges]
    _choose_lengths(raw, edges, roles, options.length_from)
    sources: dict[tuple[str, str], None] = {}
    numeric: dict[str, bool] = {}
    for edge, found in zip(edges, roles, strict=True):
        length = found.get("length", _ABSENT)
        unit_name = (
            options.length_unit or length.heading.unit or values.as_text(found.get("unit", _ABSENT).value)
        )
        raw.add_link(_link(edge, {role: one.value for role, one in found.items()}, unit_name))
        if length.name:
            sources[length.name, values.split_unit(length.value)[1] or unit_name.lower() or "km"] = None
        used = {*_STRUCTURE, *(found[role].name for role in (*_EDGE_ROLES, "a", "b") if role in found)}
        for name, value in edge.attributes.items():
            if str(name) not in used:
                numeric[str(name)] = numeric.get(str(name), False) or values.is_number(value)
    raw.pass_over("edge attributes", numeric)
    raw.options_used |= {"length_unit", "length_from"}
    if sources:
        raw.notes.append(
            f"lengths are in the attribute {listed(f'{name!r} ({unit})' for name, unit in sources)}."
        )
        raw.length_unit = min(units) if len(units := {unit for _, unit in sources}) == 1 else ""
    else:
        weights = {found["weight"].name for found in roles if "weight" in found}
        raw.possible_lengths = [
            name for name in numeric if numeric[name] and could_be_length(name) and name not in weights
        ]
    ids = {link.id for link in raw.links}
    if "" in ids or len(ids) < len(
        raw.links
    ):  # such ids only number parallel edges, or are left by an editor
        raw.links = [link._replace(id="") for link in raw.links]


def set_direction(raw: RawNetwork, directed: bool | None, multigraph: bool | None) -> None:
    """Call after the edges are added. None is for what the file does not say."""
    raw.states_parallels = bool(multigraph)
    if multigraph is False:
        raw.reverse = Reverse.ONLY_SPAN
    elif directed:
        raw.reverse = Reverse.SAME_SPAN
    elif multigraph or (directed is False and all(link.id for link in raw.links)):
        raw.reverse = Reverse.PARALLEL_SPAN
    else:
        raw.reverse = Reverse.BY_MAJORITY


def pass_over_groups(raw: RawNetwork, groups: Mapping[str, str]) -> None:
    """Call after the edges are added. `groups` are the frames round nodes in a drawing, with their labels by id."""
    for link in raw.links:
        if group := next((groups[end] for end in link.ends if end in groups), None):
            raise InputError(
                link.place,
                f"this edge ends on {values.shown(group)}, which is a group of nodes and not a site",
                "End it on a node inside the group, or make the group a plain node.",
            )
    raw.pass_over("groups in the drawing", groups.values())


def _link(edge: Edge, found: Mapping[str, object], unit: str) -> RawLink:
    place = edge.place
    return RawLink(
        place,
        *values.ends(edge.source, edge.target, place),
        values.length_km(found.get("length"), place, unit),
        values.optional_name(edge.attributes.get("id"), place),
        values.optional_count(found.get("fibers"), place, "the number of fibers", MAX_FIBERS),
        values.optional_count(found.get("wavelengths"), place, "the number of wavelengths", MAX_WAVELENGTHS),
        values.gsnr_db(found.get("gsnr"), place),
        values.group_names(found.get("group"), place),
    )


def _by_role(attributes: Attributes, part: Part) -> dict[str, _Found]:
    found: dict[str, _Found] = {}
    for name, value in attributes.items():
        meaning = heading(str(name), part)
        if not meaning or values.is_blank(value) or (meaning.is_loose and not values.is_number(value)):
            continue
        if meaning.role in (*_GRAPH_ROLES, "gsnr") and isinstance(value, list | dict):
            continue  # a list of channels is some simulator's state, not a count
        if meaning.role == "group" and (isinstance(value, dict) or folded(str(name)) == "group"):
            continue  # drawing tools colour by a plain "group"
        if meaning.is_loose and meaning.role in ("a", "b"):
            continue
        best = found.get(meaning.role)
        if best is None or meaning.rank < best.heading.rank:
            found[meaning.role] = _Found(meaning, str(name), value)
    return found


def _position(
    place: str, found: dict[str, _Found], attributes: Attributes
) -> tuple[Position | None, Collection[str]]:
    """A node's position, and the attributes that give it."""
    pair = attributes.get("pos")
    both = list(pair) if isinstance(pair, Iterable) and not isinstance(pair, str | Mapping) else []
    if len(both) == 2 and not {"lon", "lat"} <= found.keys():
        return values.position(both[0], both[1], Frame.UNSTATED, place), ("pos",)
    for x, y, frame in (("lon", "lat", Frame.DEGREES), ("x", "y", Frame.DRAWING)):
        if x in found and y in found:
            return values.position(found[x].value, found[y].value, frame, place), (
                found[x].name,
                found[y].name,
            )
    return None, ()


def _choose_lengths(
    raw: RawNetwork, edges: list[Edge], roles: list[dict[str, _Found]], wanted: str | None
) -> None:
    """Give each edge the role "length": the `wanted` attribute, a known one, or at worst its weight."""
    if wanted is not None:
        names = dict.fromkeys(str(name) for edge in edges for name in edge.attributes)
        if edges and not any(folded(name) == folded(wanted) for name in names):
            raise InputError(
                raw.place,
                f"no edge has the attribute {values.shown(wanted)} for `length_from`",
                f"{did_you_mean(wanted, names)}The edges have {listed(map(values.shown, names))}.",
            )
        for edge, found in zip(edges, roles, strict=True):
            found.pop("length", None)
            for name, value in edge.attributes.items():
                if folded(str(name)) == folded(wanted):
                    found["length"] = _Found(length_heading(str(name)), str(name), value)
        return
    if lengths := [found["length"] for found in roles if "length" in found]:
        if vague := next((one for one in lengths if one.heading.is_loose and not one.heading.unit), None):
            raw.warnings.append(f"the attribute {vague.name!r} is taken as the length.")
        return
    weights = (found["weight"] for found in roles if "weight" in found)
    name = next((weight.name for weight in weights if values.as_text(weight.value) not in ("1", "1.0")), "")
    # A weight may be anything, so it stands for a length only where coordinates cannot.
    if (
        name
        and raw.nodes
        and all(node.position and node.position.frame is Frame.DEGREES for node in raw.nodes)
    ):
        raw.warnings.append(
            f"the attribute {name!r} is not used. If it is the length, give `length_from={name}`."
        )
    elif name:
        raw.warnings.append(f"no attribute is known as a length, so {name!r} is taken as km.")
        for found in roles:
            found["length"] = found.get("weight", _ABSENT)
