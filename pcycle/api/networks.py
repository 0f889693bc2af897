"""Read a network, and say what was read."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Unpack

from design.files.readers import InputOptions
from design.model.errors import InputError
from design.model.network import Network
from pcycle.options import InputKeywords, NetworkSource, check_keywords, declared, each_with_flags
from scenarios.bundled_networks import open_network


@dataclass(frozen=True)
class Inspection:
    """A network in figures. `obstacles` are sentences on why its shape rules out full protection."""

    name: str
    nodes: int
    spans: int
    demands: int
    lightpaths: int
    span_km: float
    wavelengths: int
    parts: int
    bridges: tuple[str, ...]
    obstacles: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def protectable(self) -> bool:
        return not self.obstacles

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self), "protectable": self.protectable}


def read_network(source: NetworkSource, **options: Unpack[InputKeywords]) -> Network:
    """Read a file, "cost239", "topohub:NAME", a NetworkX graph or a pandas frame of spans."""
    check_keywords(options, InputKeywords)
    stated = stated_input_options(options)
    if not isinstance(source, Network):
        network = open_network(source, InputOptions(**stated))
        return replace(
            network, notes=each_with_flags(network.notes), warnings=each_with_flags(network.warnings)
        )
    if stated:
        raise InputError(
            next(iter(stated)), "the network has been read already", "Give this to read_network."
        )
    return source


def inspect(network: NetworkSource, **options: Unpack[InputKeywords]) -> Inspection:
    """Count what a network holds, and say whether its shape allows protection."""
    from design.graph import topology

    network = read_network(network, **options)
    return Inspection(
        name=network.name,
        nodes=len(network.nodes),
        spans=len(network.spans),
        demands=len(network.demands),
        lightpaths=sum(demand.lightpaths for demand in network.demands),
        span_km=round(math.fsum(span.length_km for span in network.spans), 6),
        wavelengths=network.wavelengths,
        parts=len(topology.components(network)),
        bridges=topology.bridges(network),
        obstacles=each_with_flags(topology.obstacles(network)),
        notes=network.notes,
        warnings=network.warnings,
    )


def stated_input_options(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The input options among `keywords` that are set, in a fixed order."""
    return {name: keywords[name] for name in declared(InputKeywords) if keywords.get(name) is not None}
