"""The reach, as the share of it that each span takes. A stretch may take up to 1, in km or in noise alike."""

from dataclasses import replace

import numpy as np

from design.graph.cycles import FULL_REACH, CycleRules
from design.graph.indexed import Ints, Route
from design.graph.working_stretches import fewest_regenerators, nodes_along, split_at
from design.model.errors import InputError, NoDesignError, listed
from design.model.network import Network
from design.model.options import DesignOptions


def with_reach(rules: CycleRules, network: Network, options: DesignOptions) -> CycleRules:
    """The rules under the options' reach, unless no signal can pass it."""
    if (reach := options.reach) is None:
        return rules
    if reach.min_gsnr_db is None:
        assert reach.km is not None
        share = np.minimum(rules.graph.length_km, 2 * reach.km) / reach.km  # or it could overflow
    elif unknown := [span.id for span in network.spans if span.gsnr_db is None]:
        raise InputError(
            "`min_gsnr_db`", f"there is no GSNR for {listed(unknown)}", "Give each span a gsnr_db."
        )
    else:  # noise adds up as the inverse of the linear GSNR
        share = 10 ** ((reach.min_gsnr_db - np.array([span.gsnr_db for span in network.spans])) / 10)
    share = np.minimum(share, 2)  # a huge one would swamp the others in running totals
    every_node = not options.architecture.fixed_cycles
    # A signal crosses its own route, and at most one arc for each span of a failure.
    arcs = max(map(len, options.risk_groups.values()), default=1)
    longest = (1 + arcs) * np.sort(share)[-rules.graph.node_count :].sum()
    harmless = longest <= 1 or (not options.architecture.fixed_working and share.max() <= FULL_REACH)
    return rules if harmless else replace(rules, reach_share=share, every_node=every_node)


def within_reach(
    network: Network, options: DesignOptions, rules: CycleRules, routes: list[list[Route]]
) -> list[list[Route]]:
    """Each demand's routes, less those over a span that is itself beyond reach."""
    if not (beyond := set(_beyond_reach(rules))):
        return routes
    usable = [[route for route in eligible if beyond.isdisjoint(route)] for eligible in routes]
    needed = {span for eligible, left in zip(routes, usable, strict=True) if not left for span in eligible[0]}
    if spans := sorted(needed & beyond):
        raise NoDesignError(
            f"{_described(network, options, spans)}, and traffic is routed that way",
            f"Add a node at which to regenerate, ease {_option(options)}, or add routes with `joint` `routes=3`.",
        )
    return usable


def route_regenerators(
    network: Network, options: DesignOptions, rules: CycleRules, routes: list[Route], sources: Ints
) -> list[Route]:
    """The regenerator sites of each route. Kept lightpaths, which come first, have those that they had."""
    index = {node.id: number for number, node in enumerate(network.nodes)}
    kept = options.kept.lightpaths if options.kept else ()
    sites = [tuple(index[node] for node in lightpath.regenerators) for lightpath in kept]
    if not options.architecture.fixed_working:
        return [()] * len(routes)  # it is converted at every node anyway
    if rules.reach_share is None:
        return sites + [()] * (len(routes) - len(sites))
    share = rules.reach_share.tolist()
    for number, (route, source) in enumerate(zip(routes, sources.tolist(), strict=True)):
        if number >= len(kept):
            sites.append(fewest_regenerators(rules.graph, share, source, route))
        elif any(
            sum(share[route[hop]] for hop in hops) > FULL_REACH
            for hops in split_at(nodes_along(rules.graph, source, route), sites[number])
        ):
            raise NoDesignError(
                f"the kept lightpath {kept[number].id} is beyond the reach of {options.reach} as it stands",
                f"List its regenerators, leave it out of `keep` to be planned anew, or ease {_option(options)}.",
            )
    return sites


def notes(network: Network, options: DesignOptions, rules: CycleRules) -> list[str]:
    if not (spans := _beyond_reach(rules)):
        return []
    sentence = _described(network, options, spans)
    return [f"{sentence[0].upper()}{sentence[1:]}, so no signal is sent that way."]


def _beyond_reach(rules: CycleRules) -> list[int]:
    return [] if rules.reach_share is None else np.flatnonzero(rules.reach_share > FULL_REACH).tolist()


def _described(network: Network, options: DesignOptions, spans: list[int]) -> str:
    by_km = options.reach is not None and options.reach.km is not None
    chosen = [network.spans[span] for span in spans]
    names = listed(
        f"{s.id} ({s.length_km:,.10g} km)" if by_km else f"{s.id} ({s.gsnr_db:.2f} dB)" for s in chosen
    )
    subject = f"span {names} is itself" if len(spans) == 1 else f"spans {names} are themselves"
    return f"{subject} beyond the reach of {options.reach}"


def _option(options: DesignOptions) -> str:
    return "`reach_km`" if options.reach is not None and options.reach.km is not None else "`min_gsnr_db`"
