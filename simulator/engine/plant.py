"""The installed network: all that stays the same from one cut to the next, built once from a design."""

import pickle
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

from design.model.configuration import Design
from design.model.timing import Timing
from simulator.engine.clock import Delays
from simulator.engine.collector import collector_paused
from simulator.engine.pools import Pools
from simulator.engine.trails import lay_trails
from simulator.protection.arcs import Ring
from simulator.protection.links import PlanReader, working_links
from simulator.results import Finding


class Plant:
    """Trails, pools and the switching plan. Replays read it and never change it.

    `findings` are the faults met while it was built. A design with no plan is given the best one, which
    puts few converters before speed if `thrifty`.
    """

    @collector_paused()
    def __init__(self, design: Design, timing: Timing | None = None, thrifty: bool = False) -> None:
        network = design.network
        self.design = design
        self.network = network
        self.timing = timing or design.timing or Timing()
        self.delays = Delays(network, self.timing)
        self.findings: list[Finding] = []
        self.lightpaths, self.cycles = lay_trails(design, self.findings)
        sizes = {node.id: max(0, design.converters.get(node.id, 0)) for node in network.nodes}
        self.pools = Pools(sizes, [*self.lightpaths, *self.cycles])
        self.held = {node: held for node in sizes if (held := self.pools.held(node))}
        firsts = {cycle.id: cycle for cycle in reversed(self.cycles)}
        self.rings = {
            cycle.id: Ring(cycle, network, self.delays)
            for cycle in self.cycles
            if cycle.nodes and firsts[cycle.id] is cycle
        }
        self.links = working_links(design, self.lightpaths)
        self.plan = design.protection
        if self.plan is None:
            from simulator.protection.best_plan import (
                best_plan,
            )  # NetworkX is slow to load, and most designs have a plan

            self.plan = best_plan(
                design, self.links, list(self.rings.values()), self.pools, self.delays, thrifty
            )
        PlanReader(design, self.links, self.rings, self.findings).read(self.plan)

    @cached_property
    def spans_at(self) -> dict[str, list[str]]:
        spans: dict[str, list[str]] = {node.id: [] for node in self.network.nodes}
        for span in self.network.spans:
            spans[span.a].append(span.id)
            spans[span.b].append(span.id)
        return spans

    @cached_property
    def exposed(self) -> dict[str, tuple[str, ...]]:
        """The spans that the design leaves unprotected, each with its lightpaths that have no plan."""
        return {
            span: tuple(link.lightpath.id for link in self.links[span] if link.entry is None)
            for span in self.design.unprotected
            if span in self.links
        }

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps((replace(self.design, protection=self.plan, provenance={}), self.timing))

    def __reduce__(self) -> tuple[Any, ...]:
        # A plant travels with every batch of work, so it goes as its design and each worker builds it once.
        return _rebuild, (self._pickled,)


@lru_cache(maxsize=1)
def _rebuild(pickled: bytes) -> Plant:
    return Plant(*pickle.loads(pickled))
