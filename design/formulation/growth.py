"""Check what is kept against today's network, and turn it into the optimiser's arrays."""

from collections import Counter, defaultdict
from typing import NoReturn

import numpy as np

from design.graph.cycles import CycleRules, Cycles
from design.graph.equipping import without_conflicts
from design.graph.indexed import Bools, Ints, Route, membership
from design.model.architecture import Architecture
from design.model.configuration import Cycle, Lightpath
from design.model.errors import InputError, counted, listed
from design.model.kept import Kept
from design.model.network import Demand, Network
from design.problem.in_service import InService


def check_kept(kept: Kept, network: Network, architecture: Architecture) -> None:
    """Raise InputError for the first kept item that cannot stay as it is."""
    users: defaultdict[tuple[str, int], list[str]] = defaultdict(list)
    seen: set[str] = set()
    items: tuple[Lightpath | Cycle, ...] = (*kept.lightpaths, *kept.cycles)
    for item in items:
        name = f"{'lightpath' if isinstance(item, Lightpath) else 'cycle'} {item.id}"
        place = f"{kept.source}, {name}"
        if name in seen:
            raise InputError(place, "an earlier one has this id", "Give each its own.")
        seen.add(name)
        _check_route(item, network, place)
        _check_wavelengths(item, network, architecture, place)
        for span, wavelength in zip(item.spans, item.wavelengths, strict=True):
            others, fibers = users[span, wavelength], network.span_by_id[span].fibers
            if fibers is not None and len(others) >= fibers:
                raise InputError(
                    place,
                    f"it clashes with {listed(others)} on wavelength {wavelength} of span {span}, "
                    f"which has {counted(fibers, 'fibre pair')}",
                    "Correct one of them, or give the span more fibre pairs.",
                )
            others.append(name)
    known = {node.id for node in network.nodes}
    for node, pool in kept.converters.items():
        if pool and node not in known:
            remedy = "Put it back in the network, or take its pool out of what is kept."
            raise InputError(f"{kept.source}, node {node}", "it has converters, and no longer exists", remedy)


def _check_route(item: Lightpath | Cycle, network: Network, place: str) -> None:
    def fail(cause: str) -> NoReturn:
        raise InputError(place, cause, "Correct its route, or the ends of its spans in the network.")

    for name in item.spans:
        if name not in network.span_by_id:
            remedy = "Put the span back in the network, or take this out of what is kept."
            raise InputError(place, f"it runs over span {name}, which no longer exists", remedy)
    spans = [network.span_by_id[name] for name in item.spans]
    if len(set(item.spans)) < max(len(spans), 1):
        fail("it has no span, or one twice")
    if isinstance(item, Lightpath):
        nodes, end = [item.a], item.b
    else:
        end = spans[0].a if spans[0].a in (spans[-1].a, spans[-1].b) else spans[0].b
        nodes = [end]
    for span in spans:
        if nodes[-1] not in (span.a, span.b):
            fail(f"its span {span.id} does not go on from {nodes[-1]}")
        nodes.append(span.other_end(nodes[-1]))
    passed = nodes[1:-1] if isinstance(item, Lightpath) else nodes[1:]
    if nodes[-1] != end or len(set(nodes[1:])) < len(spans) or nodes[0] in nodes[1:-1]:
        fail(f"its spans do not lead to {end}, or pass a node twice")
    for node in item.regenerators:
        if node not in passed or item.regenerators.count(node) > 1:
            cause = f"it lists a regenerator at {node} twice, or does not pass through that node"
            raise InputError(place, cause, "Correct its regenerators.")


def _check_wavelengths(
    item: Lightpath | Cycle, network: Network, architecture: Architecture, place: str
) -> None:
    if len(item.wavelengths) != len(item.spans):
        raise InputError(place, "it has not one wavelength for each span", "Correct its wavelengths.")
    for wavelength in item.wavelengths:
        if not 0 <= wavelength < network.wavelengths:
            cause = f"it is on wavelength {wavelength}, and they run from 0 to {network.wavelengths - 1}"
            raise InputError(place, cause, "Number them from 0, or raise `wavelengths`.")
    fixed = architecture.fixed_working if isinstance(item, Lightpath) else architecture.fixed_cycles
    if fixed and len(set(item.wavelengths)) > 1:
        cause = f"it changes wavelength on its way, which {architecture} does not allow"
        raise InputError(place, cause, "Give the `architecture` that it was made for.")


def demands_after(kept: Kept, network: Network) -> tuple[Demand, ...]:
    """A demand for each kept lightpath, and then what the network's demands ask beyond those."""
    live = Counter(frozenset((lightpath.a, lightpath.b)) for lightpath in kept.lightpaths)
    demands = [Demand(lightpath.a, lightpath.b, 1) for lightpath in kept.lightpaths]
    for demand in network.demands:
        met = min(demand.lightpaths, live[pair := frozenset((demand.a, demand.b))])
        live[pair] -= met
        if met < demand.lightpaths:
            demands.append(Demand(demand.a, demand.b, demand.lightpaths - met))
    return tuple(demands)


def notes(kept: Kept, network: Network) -> list[str]:
    carried = sum(demand.lightpaths for demand in demands_after(kept, network)) if kept.lightpaths else 0
    surplus = carried - sum(demand.lightpaths for demand in network.demands)
    return [f"No demand asks for {surplus:,} of the kept lightpaths. They stay, and are protected."] * (
        surplus > 0
    )


def kept_routes(kept: Kept, network: Network) -> list[Route]:
    return _routes(kept.lightpaths, network)


def in_service(kept: Kept, network: Network, architecture: Architecture, rules: CycleRules) -> InService:
    index = {node.id: number for number, node in enumerate(network.nodes)}
    lightpath_channels, cycle_channels = _channels(kept.lightpaths, network), _channels(kept.cycles, network)
    sites = membership(
        ([index[node] for node in cycle.regenerators] for cycle in kept.cycles), len(index)
    ).toarray()
    laid = {span.id: span.fibers or 1 for span in kept.spans}
    return InService(
        np.array(
            [each.wavelengths[0] * architecture.fixed_working for each in kept.lightpaths], dtype=np.int64
        ),
        lightpath_channels,
        _cycles(kept, network, rules, sites > 0),
        np.array([each.wavelengths[0] * architecture.fixed_cycles for each in kept.cycles], dtype=np.int64),
        cycle_channels,
        sites.sum(axis=0) * (architecture.fixed_cycles and not rules.regenerates),
        np.array([kept.converters.get(node, 0) for node in index], dtype=np.int64),
        np.maximum(
            (lightpath_channels + cycle_channels).max(axis=0),
            [laid.get(span.id, 1) for span in network.spans],
        ),
    )


def _cycles(kept: Kept, network: Network, rules: CycleRules, sites: Bools) -> Cycles:
    """Where arcs are in conflict, the cycles start by offering those that the earlier plan used."""
    rings = membership(_routes(kept.cycles, network), len(network.spans)).toarray() > 0
    cycles, offers = rules.equip(rings, sites)
    used = np.zeros(offers.usable.shape)
    number = {cycle.id: each for each, cycle in enumerate(kept.cycles)}
    index = {span.id: each for each, span in enumerate(network.spans)}
    for entry in kept.protection if rules.groups else ():
        if entry.cycle in number and entry.span in index and entry.arc:
            cycle, span = number[entry.cycle], index[entry.span]
            forwards = offers.arcs.span_at[cycle, offers.arcs.start[cycle, span, 0]]
            used[cycle, span, int(index.get(entry.arc[0]) != forwards)] = 1
    return without_conflicts(rules, cycles, offers, used)[0]


def _routes(items: tuple[Lightpath | Cycle, ...], network: Network) -> list[Route]:
    index = {span.id: number for number, span in enumerate(network.spans)}
    return [tuple(index[span] for span in item.spans) for item in items]


def _channels(items: tuple[Lightpath | Cycle, ...], network: Network) -> Ints:
    channels = np.zeros((network.wavelengths, len(network.spans)), dtype=np.int64)
    for item, route in zip(items, _routes(items, network), strict=True):
        channels[item.wavelengths, route] += 1
    return channels
