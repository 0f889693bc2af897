"""The check that every candidate design has to pass, and its cost, in whole numbers and with no solver."""

import math
from functools import cached_property

import numpy as np

from design.graph.indexed import Bools, Ints
from design.graph.relations import ARCS, CONVERTED_ARCS, STRADDLES, USES
from design.problem.matching import matched
from design.problem.problem import PAIR, Problem
from design.problem.solution import Solution


class Evaluation:
    """What one solution uses, lacks and costs. Each figure is worked out once, when it is first asked for."""

    def __init__(self, problem: Problem, solution: Solution) -> None:
        self._problem, self._solution = problem, solution
        self.whole = problem.whole(solution)
        self.links = problem.links(solution.working)

    @cached_property
    def spare(self) -> Ints:
        """The channels of all the cycles, by wavelength and span."""
        problem = self._problem
        return self._solution.by_wavelength(USES, problem.wavelengths) + problem.kept.cycle_channels

    @cached_property
    def fits(self) -> bool:
        """Whether every demand is carried within the channels that there are, and what is kept has not moved."""
        problem, working, kept = self._problem, self._solution.working, self._problem.kept
        carried = np.bincount(problem.route_demand[working.route], minlength=len(problem.wanted))
        placed = self.spare if problem.cycles_have_wavelengths else kept.cycle_channels
        live = working.route < kept.lightpaths
        unmoved = working.wavelength[live] == kept.lightpath_wavelength[working.route[live]]
        return bool(
            (carried == problem.wanted).all()
            and (not problem.working_has_wavelengths or (self.links + placed <= problem.fibers).all())
            and (not problem.working_has_wavelengths or unmoved.all())
            and ((self.links + self.spare).sum(axis=0) <= problem.fibers * problem.wavelengths).all()
        )

    @cached_property
    def unmatched(self) -> Ints:
        """By wavelength and span, the protected links that find no arc which they can take unconverted."""
        return self._needing - self._matched(ARCS)

    @cached_property
    def shortfall(self) -> Ints:
        """For each span, how many of its working links no arc can take."""
        architecture = self._problem.architecture
        if not architecture.converts:
            return _by_span(self.unmatched)
        arcs = self.whole.total(CONVERTED_ARCS)
        if architecture.converts_if_required and self._problem.rules.converters_slow_arcs:
            arcs = arcs + self._matched(ARCS - CONVERTED_ARCS).sum(axis=0)
        return _excess(_by_span(self._needing), arcs)

    @cached_property
    def held(self) -> Ints:
        """What each node holds at all times: regenerators, and a converter per channel that may change wavelength."""
        problem, architecture = self._problem, self._problem.architecture
        channels = self.links.sum(axis=0) * (not architecture.fixed_working)
        channels += self.spare.sum(axis=0) * (not architecture.fixed_cycles)
        if problem.fully_equipped:
            needed = np.maximum(problem.kept.fibers, -(-channels // problem.wavelengths))
            channels = (
                np.where(np.isinf(problem.fibers), needed, problem.fibers).astype(int) * problem.wavelengths
            )
        taken = np.bincount(self.whole.working.route, minlength=len(problem.routes))
        regenerators = taken @ problem.route_sites + problem.kept.regenerators
        if problem.rules.regenerates:
            regenerators += self.whole.copies @ self.whole.cycles["regenerators"]
        held: Ints = problem.graph.incidence @ channels + PAIR * regenerators
        return held

    @cached_property
    def converted(self) -> Ints:
        """For each span, the fewest lightpaths that take converters from the shared pools when it fails."""
        architecture, links = self._problem.architecture, self._needing.sum(axis=0)
        if architecture.converts_if_required:
            return _by_span(self.unmatched)
        if self._problem.share_converters:
            return _excess(links, self.whole.total(np.minimum(ARCS, 1)))
        converted: Ints = links * architecture.always_converts
        return converted

    @cached_property
    def taken(self) -> Ints:
        """The pairs of converters that each failure takes at each of its ends, in the order of `failure_ends`."""
        _, spans = self._problem.failure_ends
        taken: Ints = spans @ self.converted
        if self._problem.share_converters and self._problem.rules.groups:
            # A cycle that serves two spans at one node has both its arcs in use there.
            served = spans @ np.minimum(ARCS, 1)[self.whole.cycles["relation"]].T
            taken += (served > 1) @ self.whole.copies
        return taken

    @cached_property
    def pools(self) -> Ints:
        """The converters at each node, by equations 4-6 and 14."""
        problem = self._problem
        pools = self.held + shared_pools(problem, self.taken)
        if problem.architecture.converts_second_arc and not problem.share_converters:
            pools += PAIR * problem.graph.incidence @ self.whole.total(STRADDLES)
        return problem.kept.pools + _excess(pools, problem.kept.pools)

    @property
    def objective(self) -> float:
        """What the channels and converters cost, whether or not the solution is valid."""
        problem = self._problem
        protection_km = math.fsum(self.spare.sum(axis=0) * problem.graph.length_km)
        return problem.working_km(self.whole.working) + protection_km + problem.alpha * int(self.pools.sum())

    @property
    def cost(self) -> float:
        """The total cost; infinite if a rule is broken."""
        return self.objective if self.fits and not self.shortfall.any() else math.inf

    @cached_property
    def _needing(self) -> Ints:
        return self.links * self._problem.protected

    def _matched(self, table: Ints) -> Ints:
        """By wavelength and span, the most links that can take an arc that `table` counts, unconverted."""
        problem = self._problem
        if problem.stretches is None:
            return np.minimum(self._needing, self.whole.by_wavelength(table, problem.wavelengths))
        each = self.whole.one_by_one()
        links, offers = problem.each_link(each.working), problem.rules.offers(each.cycles)
        assert offers.stretches is not None
        counted: Bools = offers.usable if table is ARCS else offers.usable & ~offers.converted
        found, count = matched(links, counted, offers.stretches, each.wavelength), np.zeros_like(self.links)
        np.add.at(count, (links.wavelength[found], links.span[found]), 1)
        return count


def _by_span(by_wavelength: Ints) -> Ints:
    total: Ints = by_wavelength.sum(axis=0)
    return total


def _excess(wanted: Ints, present: Ints) -> Ints:
    lacking: Ints = np.maximum(0, wanted - present)
    return lacking


def shared_pools(problem: Problem, taken: Ints) -> Ints:
    """Two converters for each pair that the worst failure at a node takes; `taken` follows `failure_ends`."""
    worst = np.zeros(problem.graph.node_count, dtype=np.int64)
    np.maximum.at(worst, problem.failure_ends[0], taken)
    return PAIR * worst


def settled_cost(problem: Problem) -> float:
    """What is spent on protection whatever the search decides: on what is kept, and on pools that cannot vary."""
    pools = problem.kept.pools
    if problem.fully_equipped:
        fibers = np.where(np.isinf(problem.fibers), problem.kept.fibers, problem.fibers)
        pools = np.maximum(pools, problem.graph.incidence @ fibers.astype(int) * problem.wavelengths)
    elif problem.architecture.always_converts and len(problem.routes) == len(problem.wanted):
        bare = Solution.unprotected(problem.shortest_routes(), problem.rules)
        pools = Evaluation(problem, bare).pools
    kept_km = math.fsum(problem.kept.cycle_channels.sum(axis=0) * problem.graph.length_km)
    return kept_km + problem.alpha * int(pools.sum())
