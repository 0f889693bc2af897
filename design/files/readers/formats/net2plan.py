"""Net2Plan designs (.n2p): the first format, which has one layer and no ids, and the layered ones since."""

import re

from design.files.readers import values
from design.files.readers.formats.xml_document import Element
from design.files.readers.raw import Frame, Part, RawLink, RawNetwork, RawNode, RawTraffic

_PLACEHOLDER_NAME = re.compile(r"(node[ _-]?\d+)?", re.IGNORECASE)
_OPTICAL_NAMES = ("wdm", "optical", "fiber", "fibre", "physical")


def read_net2plan(root: Element, place: str, part: Part) -> RawNetwork:
    raw = RawNetwork(place, "a Net2Plan design")
    if root.all("layer") or root.all("node"):
        nodes, layer = root.all("node"), _optical_layer(raw, root)
        links, demands = layer.all("link"), layer.all("demand")
    else:
        nodes, links = root.all("physicaltopology", "node"), root.all("physicaltopology", "link")
        demands = root.all("demandset", "demandentry")

    for index, node in enumerate(nodes):
        given, at = node.attributes.get, node.place
        position = values.position(given("xcoord"), given("ycoord"), Frame.UNSTATED, at)
        key = values.name(given("id", index), at, "the node's id")
        raw.add_node(RawNode(at, key, values.optional_name(given("name"), at), position))
    for link in links:
        given, at = link.attributes.get, link.place
        ends = values.ends(given("originnodeid"), given("destinationnodeid"), at)
        raw.add_link(RawLink(at, *ends, values.length_km(given("lengthinkm", given("linklengthinkm")), at)))
    for demand in demands:
        given, at = demand.attributes.get, demand.place
        value = values.amount(
            given("offeredtraffic", given("offeredtrafficinerlangs")), at, "the offered traffic"
        )
        raw.add_traffic(
            RawTraffic(at, *values.ends(given("ingressnodeid"), given("egressnodeid"), at), value)
        )

    if part == "demands":
        raw.traffic_by_position = all(_PLACEHOLDER_NAME.fullmatch(node.label) for node in raw.nodes)
    elif links:
        raw.notes.append(
            "its link capacities, routes, multicast demands and shared-risk groups are not used."
        )
    return raw


def _optical_layer(raw: RawNetwork, root: Element) -> Element:
    layers = root.all("layer")
    if len(layers) < 2:
        return layers[0] if layers else root
    names = [layer.attributes.get("name", "") for layer in layers]
    # The shortest name wins, so that "WDM" is taken before "IP over WDM".
    named = [
        (rank, len(name), index)
        for index, name in enumerate(names)
        for rank, word in enumerate(_OPTICAL_NAMES)
        if word in name.lower()
    ]
    if named:
        index = min(named)[2]
        raw.notes.append(f"of its {len(layers)} layers, {values.shown(names[index])} is read.")
        return layers[index]
    flags = [layer.attributes.get("isdefaultlayer", "").lower() for layer in layers]
    index = flags.index("true") if "true" in flags else 0
    raw.warnings.append(
        f"none of its {len(layers)} layers is named WDM, so the default one is read: "
        f"{values.shown(names[index])}. Name the fibre layer WDM to choose another."
    )
    return layers[index]
