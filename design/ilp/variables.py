"""The variables of the models in `equations`."""

import math
from typing import NamedTuple

import numpy as np
import pulp

from design.graph.indexed import Bools, Ints, membership
from design.ilp.places import hall_sets
from design.ilp.statement import Expression, Statement
from design.problem.problem import Problem
from design.problem.solution import WorkingLayer


class LinkSet(NamedTuple):
    """Some of the working links of one span and band: its place, their number, and the most that that can be."""

    place: int
    links: Expression
    most: float


class Variables:
    """The paper's symbols under their names in words. With given working lightpaths, w is made of numbers.

    An *artificial* variable breaks a rule at a penalty, so that the LP has a solution however few cycles it has.
    """

    def __init__(self, problem: Problem, working: WorkingLayer | None, band_of: Ints) -> None:
        self._working_band = band_of * problem.working_has_wavelengths
        self.band_of = band_of * problem.cycles_have_wavelengths
        self.band_size = np.bincount(self.band_of)
        self.working_bands, self.bands = int(self._working_band.max()) + 1, len(self.band_size)
        self.places, self._sets = hall_sets(problem, working, self.band_of)
        self.statement = Statement(self.places)
        self.cycles = self.statement.cycles  # sums over s
        self._problem, self._joint = problem, working is None
        self.lightpaths: list[list[Expression]] = []  # w, by route and band, in a joint model
        self.uncarried: list[Expression] = []
        self.links: list[dict[int, Expression]] = []  # w, by span and band; an empty band is left out
        self.known_links: Ints = np.zeros((self.working_bands, problem.graph.span_count), dtype=np.int64)
        self._given_links: Ints = np.zeros_like(problem.kept.cycle_channels)
        self.on_route: list[Expression] = []
        if working is None:
            self._declare_routing()
        else:
            self._take_routing(working)
        self.to_protect = [span for span, bands in enumerate(self.links) if bands and problem.protected[span]]
        self.unprotected: dict[int, Expression] = {}
        self.too_slow: dict[int, list[Expression]] = {}
        self.unmatched: dict[int, dict[int, Expression]] = {}  # half of c, by span and band
        self.second_arcs: dict[int, Expression] = {}
        self.pairs: dict[int, Expression] = {}  # half of c, by node
        self._declare_arc_counts()
        self._declare_converters()
        unstated = np.flatnonzero(np.isinf(problem.fibers) & problem.fully_equipped).tolist()
        self.added_fibers = {
            span: self.statement.variable(f"fibers_{span}", integer=True) for span in unstated
        }
        kept = np.flatnonzero(problem.kept.pools).tolist()
        self.added_converters = {node: self.statement.variable(f"added_{node}") for node in kept}

    def on(self, span: int) -> Expression:
        """The working links of a span, over all its bands."""
        return pulp.lpSum(self.links[span].values())

    def sharing(self, span: int, band: int) -> Expression:
        """The working links that compete for channels with the cycles of a band."""
        return self.on(span) if self.working_bands > self.bands else self.links[span].get(band, 0)

    def sets(self, span: int, band: int) -> list[LinkSet]:
        """The sets of links for which equation 4 is stated: without a reach, only all of them."""
        if self._problem.stretches is None:
            most = math.inf if self._joint else self.known_links[band, span]
            return [LinkSet(span, self.links[span].get(band, 0), most)]
        return [
            LinkSet(self.places.of_set(span, number), *self._links_of(routes, band))
            for number, routes in enumerate(self._sets.get((span, band), ()))
        ]

    def full(self) -> Bools:
        """By band and span, where given lightpaths and kept cycles leave no channel for a new cycle."""
        problem = self._problem
        taken = _by_band(self._given_links + problem.kept.cycle_channels, self.band_of)
        full: Bools = taken >= np.outer(self.band_size, problem.fibers)
        return full

    def _links_of(self, routes: list[int], band: int) -> tuple[Expression, float]:
        if self._joint:
            return pulp.lpSum(self.lightpaths[route][band] for route in routes), math.inf
        return len(routes), len(routes)

    def _take_routing(self, working: WorkingLayer) -> None:
        self._given_links = self._problem.links(working)
        self.known_links = _by_band(self._given_links, self._working_band)
        self.links = [{band: n for band, n in enumerate(span) if n} for span in self.known_links.T.tolist()]
        self.on_route = np.bincount(working.route, minlength=len(self._problem.routes)).tolist()

    def _declare_routing(self) -> None:
        problem, variable, bands = self._problem, self.statement.variable, range(self.working_bands)
        crossing: list[list[int]] = [[] for _ in range(problem.graph.span_count)]
        for route, spans in enumerate(problem.routes):
            self.lightpaths.append(
                [variable(f"w_{route}_{k}", integer=True, band=k, route=route) for k in bands]
            )
            for span in spans:
                crossing[span].append(route)
        self.uncarried = [
            variable(f"uncarried_{demand}", artificial=True) for demand in range(len(problem.wanted))
        ]
        self.on_route = [pulp.lpSum(by_band) for by_band in self.lightpaths]
        self.links = [
            {band: pulp.lpSum(self.lightpaths[route][band] for route in routes) for band in bands if routes}
            for routes in crossing
        ]

    def _declare_arc_counts(self) -> None:
        variable = self.statement.variable
        slow_bands = range(self.bands * self._problem.rules.converters_slow_arcs)
        for span in self.to_protect if self._problem.architecture.converts else ():
            self.too_slow[span] = [variable(f"slow_{span}_{band}", band=band) for band in slow_bands]
            self.unprotected[span] = variable(f"unprotected_{span}", artificial=True)

    def _declare_converters(self) -> None:
        problem, architecture, variable = self._problem, self._problem.architecture, self.statement.variable
        pooled = architecture.converts_if_required or architecture.always_converts or problem.share_converters
        for span in self.to_protect:
            if problem.share_converters:
                self.second_arcs[span] = variable(f"second_{span}")
            self.unmatched[span] = {
                band: variable(
                    f"c_{span}_{band}", band=band, unmatched_span=span, artificial=not architecture.converts
                )
                for band in (self.links[span] if architecture.wavelengths_matter else ())
            }
            for node in problem.graph.ends[span]:
                if pooled and node not in self.pairs:
                    self.pairs[node] = variable(f"pairs_{node}", integer=True)


def _by_band(by_wavelength: Ints, band_of: Ints) -> Ints:
    summed: Ints = membership(band_of[:, None], int(band_of.max()) + 1).T @ by_wavelength
    return summed
