"""Which spans and risk groups the allowed cycles can protect, even in an empty network."""

from dataclasses import replace

import numpy as np

from design.graph import topology
from design.graph.cycles import CycleRules
from design.graph.equipping import can_be_protected
from design.graph.indexed import Bools, Route
from design.model.errors import InputError, did_you_mean
from design.model.network import Network
from design.model.options import DesignOptions


def unprotectable(network: Network, rules: CycleRules) -> Bools:
    """The spans to which no allowed cycle offers an arc."""
    bridges = set(topology.bridges(network))
    hopeless = np.array([span.id in bridges for span in network.spans])
    limits = (rules.max_hops, rules.max_km, rules.max_arc_km, rules.reach_share)
    doubtful = np.flatnonzero(~hopeless) if any(limit is not None for limit in limits) else rules.partners
    for span in np.unique(doubtful).tolist():
        hopeless[span] = not can_be_protected(rules, span)
    return hopeless


def protected_groups(
    network: Network, options: DesignOptions, rules: CycleRules, loaded: Bools
) -> dict[str, Route]:
    """The risk groups to design for, by name.

    With `allow_unprotected`, they are taken in order, and one is left out if it would take the last way round from
    a `loaded` span. Otherwise they all stay, and that span is reported as any other that cannot be protected.
    """
    index = {span.id: number for number, span in enumerate(network.spans)}
    groups: dict[str, Route] = {}
    for name, members in options.risk_groups.items():
        for member in members:
            if member not in index:
                remedy = f"{did_you_mean(member, index)}Use the span ids that `pcycle inspect` shows."
                raise InputError(f"`risks`, group {name!r}", f"the network has no span {member!r}", remedy)
        spans = tuple(sorted({index[member] for member in members}))
        touching = (group for group in groups.values() if not set(group).isdisjoint(spans))
        trial = replace(rules, groups=(*touching, spans))
        if not options.allow_unprotected or all(
            can_be_protected(trial, span) for span in spans if loaded[span]
        ):
            groups[name] = spans
    return groups
