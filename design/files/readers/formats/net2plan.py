"""Net2Plan designs (.n2p): the first format, which has one layer and no ids, and the layered ones since."""

import re
from collections import defaultdict

from design.files.readers import values
from design.files.readers.formats.xml_document import Element
from design.files.readers.raw import Ends, Frame, Guess, Part, RawLink, RawNetwork, RawNode, RawTraffic

_PLACEHOLDER_NAME = re.compile(r"(node[ _-]?\d+)?", re.IGNORECASE)
_VIRTUAL = re.compile(r"^ANYCAST(ORIGIN|DESTINATION)\W*$|INDICATIONVIRTUAL")
_OPTICAL_NAMES = ("wdm", "optical", "fiber", "fibre", "physical")
_NAMES_READ = {
    *("version", "nextelementid", "physicaltopology", "node", "id", "name", "xcoord", "ycoord"),
    *("layer", "isdefaultlayer", "link", "originnodeid", "destinationnodeid", "lengthinkm", "linklengthinkm"),
    *("demandset", "demand", "demandentry", "ingressnodeid", "egressnodeid"),
    *(
        "offeredtraffic",
        "offeredtrafficinerlangs",
        "demandtrafficunitsname",
        "srginfo",
        "srg",
        "links",
        "nodes",
    ),
    *("layercouplingdemand", "layercouplingmulticastdemand", "upperlayerlinkid", "lowerlayerdemandid"),
}


def read_net2plan(root: Element, place: str, part: Part) -> RawNetwork:
    """What the fibre layer of a Net2Plan file says."""
    raw = RawNetwork(place, "a Net2Plan design", states_parallels=True)
    virtual = _add_nodes(raw, root.all("node") or root.all("physicaltopology", "node"))
    layer = _fibre_layer(raw, root, virtual)
    raw.traffic_unit = layer.attributes.get("demandtrafficunitsname", "").strip()
    groups = _groups_by_link(raw, root)
    links = layer.all("link") or root.all("physicaltopology", "link")
    for index, link in enumerate(links):
        given, at, ends = link.attributes.get, link.place, _ends(link)
        if virtual.isdisjoint(ends):
            length_km = values.length_km(given("lengthinkm", given("linklengthinkm")), at)
            raw.add_link(RawLink(at, *ends, length_km, groups=tuple(groups[given("id", str(index))])))
    for demand in layer.all("demand") or root.all("demandset", "demandentry"):
        given, at = demand.attributes.get, demand.place
        ends = values.ends(given("ingressnodeid"), given("egressnodeid"), at)
        traffic = given("offeredtraffic", given("offeredtrafficinerlangs"))
        if virtual.isdisjoint(ends):
            raw.add_traffic(RawTraffic(at, *ends, values.amount(traffic, at, "the offered traffic")))
    raw.pass_over("elements and attributes", root.other_names(_NAMES_READ))
    if part == "demands":
        raw.by_position = all(_PLACEHOLDER_NAME.fullmatch(node.label) for node in raw.nodes)
    return raw


def _ends(link: Element) -> Ends:
    return values.ends(
        link.attributes.get("originnodeid"), link.attributes.get("destinationnodeid"), link.place
    )


def _add_nodes(raw: RawNetwork, nodes: list[Element]) -> set[str]:
    """Add the sites. Gives the keys of the virtual nodes, which Net2Plan joins to every site for anycast."""
    virtual = {}
    for index, node in enumerate(nodes):
        given, at = node.attributes.get, node.place
        key, label = (
            values.name(given("id", index), at, "the node's id"),
            values.optional_name(given("name"), at),
        )
        if any(map(_VIRTUAL.search, [label, *(tag.attributes.get("value", "") for tag in node.all("tag"))])):
            virtual[key] = label or key
        else:
            raw.add_node(
                RawNode(at, key, label, values.position(given("xcoord"), given("ycoord"), Frame.UNSTATED, at))
            )
    raw.pass_over("virtual nodes, with their links and demands,", virtual.values())
    return set(virtual)


def _fibre_layer(raw: RawNetwork, root: Element, virtual: set[str]) -> Element:
    """The lowest layer by its couplings, else the one with an optical name, else the default one."""
    layers = root.all("layer")
    if len(layers) < 2:
        return layers[0] if layers else root
    couplings = root.all("layercouplingdemand") + root.all("layercouplingmulticastdemand")
    carried = {coupling.attributes.get("upperlayerlinkid") for coupling in couplings} - {None}
    spans = {
        id(layer): [ends for link in layer.all("link") if virtual.isdisjoint(ends := _ends(link))]
        for layer in layers
    }
    lowest = [
        layer
        for layer in layers
        if carried.isdisjoint(link.attributes.get("id") for link in layer.all("link"))
    ]
    lowest = [layer for layer in lowest if spans[id(layer)]] or lowest or layers

    def rank(layer: Element) -> tuple[int, bool, int]:
        name = _name(layer).lower()
        own_name = re.split(r"over|/", name)[0]  # "IP over WDM" is IP
        optical = next(
            (index for index, word in enumerate(_OPTICAL_NAMES) if word in own_name), len(_OPTICAL_NAMES)
        )
        is_default = layer.attributes.get("isdefaultlayer", "").lower() == "true"
        return optical, not is_default, len(name) * (optical < len(_OPTICAL_NAMES))

    chosen, *rivals = sorted(lowest, key=rank)
    name = values.shown(_name(chosen))
    if rivals and rank(chosen)[0] == len(_OPTICAL_NAMES):
        text = (
            f"none of its {len(layers)} layers is named WDM or carries all the others, so the default one is read: "
            f"{name}. Name the fibre layer WDM to choose another."
        )
        ours, theirs = ([(a, b) for a, b in spans[id(layer)] if a < b] for layer in (chosen, rivals[0]))
        raw.guesses.append(Guess(text, more=theirs, fewer=ours))
    else:
        raw.notes.append(f"of its {len(layers)} layers, {name} is read.")
    raw.pass_over("layers", (_name(layer) for layer in layers if layer is not chosen))
    return chosen


def _name(element: Element) -> str:
    return element.attributes.get("name", "").strip()


def _groups_by_link(raw: RawNetwork, root: Element) -> dict[str, list[str]]:
    """The shared-risk groups of each link. Members are listed in an attribute, or as elements in some versions."""
    groups: dict[str, list[str]] = defaultdict(list)
    taken: set[str] = set()
    with_nodes = []
    for index, group in enumerate(root.descendants("srg")):
        name, key = values.optional_name(_name(group), group.place), group.attributes.get("id", index)
        name = name if name and name not in taken else f"{name or 'SRG'} {key}"
        taken.add(name)
        members = group.attributes.get("links", "").split() + [
            link.attributes.get("id", "") for link in group.all("link")
        ]
        for link in members:
            groups[link].append(name)
        if group.attributes.get("nodes", "").strip() or group.all("node"):
            with_nodes.append(name)
    raw.pass_over("nodes in these risk groups are", with_nodes)
    return groups
