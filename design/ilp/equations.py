"""The models of Schupke, Scheffel and Grover (2003), one function per family of equations.

The joint equations differ from the non-joint ones only in that the working links are variables, and the VWP
ones in that a span's wavelengths are pooled, so each function serves several equation numbers.
"""

import math
from dataclasses import dataclass

import numpy as np
import pulp

from design.graph.cycles import ARCS, CONVERTED_ARCS, STRADDLES, USES
from design.graph.indexed import Ints
from design.ilp.model import Model
from design.ilp.problem import Problem, WorkingLayer
from design.ilp.statement import Expression, Statement

PAIR = 2  # a converter changes one direction, so a lightpath takes two


@dataclass(frozen=True)
class _Links:
    """Working links by span and band, as numbers or as sums of route variables. Empty bands are left out."""

    on_band: list[dict[int, Expression]]
    bands: int
    detour_km: Expression = 0

    def on(self, span: int) -> Expression:
        return pulp.lpSum(self.on_band[span].values())


def state_model(problem: Problem, working: WorkingLayer | None, averaged: bool = False) -> Model:
    """The model for given working lightpaths or, with None, the joint one. Its objective is the total cost.

    `averaged` adds up each family over the wavelengths. In a joint model they are alike, so the LP is unchanged.
    """
    working_bands = problem.wavelengths if problem.working_has_wavelengths and not averaged else 1
    cycle_bands = problem.wavelengths if problem.cycles_have_wavelengths and not averaged else 1
    statement = Statement(problem.graph.span_count, cycle_bands)
    if working is None:
        links = carry_every_demand(statement, problem, working_bands)
    else:
        links = _given_links(problem, working, working_bands)
    if problem.architecture.converts:
        offer_enough_arcs(statement, problem, links)
    stay_within_channels(statement, problem, links)
    converters = held_converters(statement, problem, links) + pooled_converters(statement, problem, links)
    working_km = problem.least_working_km if working is None else problem.working_km(working)
    model = statement.minimise(total_cost(statement, problem, links, converters), working_km)
    dearest_cycle = model.relation_cost.max(axis=1).sum()
    return model.with_penalty(
        2 * float(dearest_cycle + problem.route_km.max() + 2 * PAIR * problem.alpha) + 1
    )


def total_cost(statement: Statement, problem: Problem, links: _Links, converters: Expression) -> Expression:
    """Equations 1, 7, 14 and 17, less the working km that every design has."""
    lengths_km = problem.graph.length_km.tolist()
    protection_km = pulp.lpSum(km * statement.cycles(USES, span) for span, km in enumerate(lengths_km))
    return links.detour_km + protection_km + problem.alpha * converters


def carry_every_demand(statement: Statement, problem: Problem, bands: int) -> _Links:
    """Equations 8 and 18."""
    crossing: list[dict[int, list[Expression]]] = [{} for _ in range(problem.graph.span_count)]
    carrying: list[list[Expression]] = [[] for _ in problem.wanted]
    detours = []
    detour_km = (problem.route_km - problem.route_km[problem.first_route[problem.route_demand]]).tolist()
    for route, (spans, demand) in enumerate(zip(problem.routes, problem.route_demand.tolist(), strict=True)):
        for band in range(bands):
            lightpaths = statement.variable(f"w_{route}_{band}", integer=True, band=band, route=route)
            carrying[demand].append(lightpaths)
            if detour_km[route] > 1e-7:
                detours.append(detour_km[route] * lightpaths)
            for span in spans:
                crossing[span].setdefault(band, []).append(lightpaths)
    for demand, wanted in enumerate(problem.wanted.tolist()):
        uncarried = statement.variable(f"uncarried_{demand}", artificial=True)
        statement.require(pulp.lpSum(carrying[demand]) + uncarried == wanted, f"eq8_{demand}")
    on_band = [{band: pulp.lpSum(routes) for band, routes in span.items()} for span in crossing]
    return _Links(on_band, bands, pulp.lpSum(detours))


def offer_enough_arcs(statement: Statement, problem: Problem, links: _Links) -> None:
    """Equations 2, 9, 15 and 19."""
    for span in _spans_to_protect(problem, links):
        arcs = statement.cycles(ARCS, span)
        if problem.rules.converters_slow_arcs:
            arcs = arcs - _arcs_too_slow(statement, links, span)
        unprotected = statement.variable(f"unprotected_{span}", artificial=True)
        statement.require(arcs + unprotected >= links.on(span), f"eq2_{span}")


def _arcs_too_slow(statement: Statement, links: _Links, span: int) -> Expression:
    """Arcs that meet the deadline only unconverted, beyond the lightpaths of their own wavelength."""
    wasted = []
    for band in range(len(statement.barred)):
        wasted.append(statement.variable(f"slow_{span}_{band}", band=band))
        direct_only = statement.cycles(ARCS - CONVERTED_ARCS, span, band)
        matching = links.on_band[span].get(band, 0)
        statement.require(wasted[-1] + matching >= direct_only, f"deadline_{span}_{band}", band)
    return pulp.lpSum(wasted)


def stay_within_channels(statement: Statement, problem: Problem, links: _Links) -> None:
    """Equations 3 and 10, or with cycles that need no one wavelength 16, 20 and 21."""
    bands = len(statement.barred)
    for span, fibers in enumerate(problem.fibers.tolist()):
        if math.isinf(fibers):
            continue
        channels = fibers * problem.wavelengths / bands
        for band in range(bands):
            working = links.on(span) if links.bands > bands else links.on_band[span].get(band, 0)
            if isinstance(working, int) and working >= channels:
                statement.barred[band, span] = True
            else:
                spare = statement.cycles(USES, span, band)
                name = f"eq3_{span}_{band}" if bands > 1 else f"eq16_{span}"
                statement.require(spare + working <= channels, name, band)
        if links.bands > bands:
            for band, working in links.on_band[span].items():
                if not isinstance(working, int):
                    statement.require(working <= fibers, f"eq20_{span}_{band}", band)


def held_converters(statement: Statement, problem: Problem, links: _Links) -> Expression:
    """The converter term of equations 14 and 17, and its like for a VWP working layer."""
    architecture, spans = problem.architecture, range(problem.graph.span_count)
    per_cycle = PAIR * USES * (not architecture.fixed_cycles)
    if architecture.converts_second_arc and not problem.share_converters:
        per_cycle = per_cycle + 2 * PAIR * STRADDLES
    held = pulp.lpSum(statement.cycles(per_cycle, span) for span in spans)
    if not architecture.fixed_working:
        held += PAIR * pulp.lpSum(links.on(span) for span in spans)
    return held


def pooled_converters(statement: Statement, problem: Problem, links: _Links) -> Expression:
    """Equations 5, 6, 12 and 13: a node's pool is what the worst cut of one of its spans takes."""
    pairs_at: dict[int, Expression] = {}
    for span in _spans_to_protect(problem, links):
        converted = converted_lightpaths(statement, problem, links, span)
        for node in problem.graph.ends[span] if converted else ():
            if node not in pairs_at:
                pairs_at[node] = statement.variable(f"pairs_{node}", integer=True)
            statement.require(pairs_at[node] >= pulp.lpSum(converted), f"eq6_{node}_{span}")
    return PAIR * pulp.lpSum(pairs_at.values())


def converted_lightpaths(
    statement: Statement, problem: Problem, links: _Links, span: int
) -> list[Expression]:
    """Equations 4 and 11: the lightpaths that take converters from the pool when this span is cut."""
    architecture = problem.architecture
    if architecture.always_converts:
        return [links.on(span)]
    if problem.share_converters:
        second_arcs = statement.variable(f"second_{span}")
        first_arcs = statement.cycles(np.minimum(ARCS, 1), span)
        statement.require(second_arcs + first_arcs >= links.on(span), f"share_{span}")
        return [second_arcs]
    if not problem.architecture.wavelengths_matter:
        return []
    unmatched = []
    for band, working in links.on_band[span].items():
        unmatched.append(
            statement.variable(
                f"c_{span}_{band}", band=band, unmatched_span=span, artificial=not architecture.converts
            )
        )
        matching = statement.cycles(_usable_arcs(problem, span, working), span, band)
        statement.require(unmatched[-1] + matching >= working, f"eq4_{span}_{band}", band)
    return [] if not architecture.converts else unmatched


def _usable_arcs(problem: Problem, span: int, working: Expression) -> Ints:
    """A cycle's arcs, but no more than there can be lightpaths of its wavelength to take them.

    No integer solution is lost, and the LP can no longer match a whole lightpath with half a cycle.
    """
    room = problem.fibers[span] - USES
    usable: Ints = np.minimum(ARCS, np.minimum(room, working) if isinstance(working, int) else room).astype(
        int
    )
    return usable


def _given_links(problem: Problem, working: WorkingLayer, bands: int) -> _Links:
    links = problem.links(working)
    by_span = (links if bands > 1 else links.sum(axis=0, keepdims=True)).T.tolist()
    return _Links([{band: count for band, count in enumerate(span) if count} for span in by_span], bands)


def _spans_to_protect(problem: Problem, links: _Links) -> list[int]:
    return [span for span, bands in enumerate(links.on_band) if bands and problem.protected[span]]
