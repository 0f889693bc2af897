"""Read a network, and say what was read."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Unpack

from design.files.readers import InputOptions
from design.model.errors import InputError, listed
from design.model.network import Network, RiskGroups
from pcycle.api.conditions import read_groups, with_remarks
from pcycle.options import InputKeywords, NetworkSource, check_keywords, declared, each_with_flags
from reports.claims import bridge_guesses
from scenarios.bundled_networks import open_network

if TYPE_CHECKING:
    from design.files.readers import RiskSource


@dataclass(frozen=True)
class Inspection:
    """A network in figures. `obstacles` are sentences on why its shape rules out full protection.

    `risk_groups` are those that were given, or else those that its file states.
    """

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
    risk_groups: RiskGroups = field(default_factory=dict, hash=False)
    splitting_groups: tuple[str, ...] = ()
    guesses: tuple[str, ...] = ()

    @property
    def protectable(self) -> bool:
        """Whether nothing in its shape stands in the way."""
        return not self.obstacles

    def to_dict(self) -> dict[str, Any]:
        """What `inspect --json` prints."""
        return {**asdict(self), "protectable": self.protectable}


def read_network(source: NetworkSource, **options: Unpack[InputKeywords]) -> Network:
    """Read a file, "cost239", "topohub:NAME", a NetworkX graph or a pandas frame of spans."""
    check_keywords(options, InputKeywords)
    stated = stated_input_options(options)
    if not isinstance(source, Network):
        return with_remarks(open_network(source, InputOptions(**stated)))
    if stated:
        raise InputError(
            next(iter(stated)), "the network has been read already", "Give this to read_network."
        )
    return source


def inspect(
    network: NetworkSource, *, risks: "RiskSource | None" = None, **options: Unpack[InputKeywords]
) -> Inspection:
    """Count what a network holds, and say whether its shape allows protection."""
    from design.graph import topology

    network = read_network(network, **options)
    groups = network.risk_groups
    if risks is not None:
        network, groups = read_groups({**options, "risks": risks}, network)
    splitting = topology.splitting_groups(network, groups)
    obstacles = list(topology.obstacles(network))
    # Groups that a file merely states are not designed for, so they stand in nobody's way.
    if risks is not None and (severing := [name for name in splitting if _severs(network, groups[name])]):
        obstacles.append(f"No route is left for some demands when a risk group fails: {listed(severing)}.")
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
        obstacles=each_with_flags(obstacles),
        notes=network.notes,
        warnings=network.warnings,
        risk_groups=dict(groups),
        splitting_groups=splitting,
        guesses=tuple(bridge_guesses(network)),
    )


def _severs(network: Network, failed: tuple[str, ...]) -> bool:
    from design.graph import topology

    left = replace(network, spans=tuple(span for span in network.spans if span.id not in failed))
    return len(topology.severed_demands(left)) > len(topology.severed_demands(network))


def stated_input_options(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The input options among `keywords` that are set, in a fixed order."""
    return {name: keywords[name] for name in declared(InputKeywords) if keywords.get(name) is not None}
