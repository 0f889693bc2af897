"""Who has which arc and which converters. Both ends of a span get theirs together, or neither does."""

import simpy

from design.model.architecture import Access
from simulator.engine.fabric import Blocked, Fabric
from simulator.engine.pools import PAIR, Pool, Pools
from simulator.engine.state import SIDES, Detour, end_node
from simulator.engine.trails import Trail
from simulator.protection.arcs import Arc
from simulator.protection.links import Link
from simulator.results import Cause


class SpareCapacity:
    def __init__(self, env: simpy.Environment, access: Access, pools: Pools, fabric: Fabric) -> None:
        self._env = env
        self._access = access
        self._fabric = fabric
        self.installed = pools
        self.pools: dict[str, Pool] = {}
        self.detours: dict[Detour, None] = {}  # oldest first
        self._on_cycle: dict[Trail, list[Detour]] = {}

    def pool(self, node: str) -> Pool:
        if node not in self.pools:
            self.pools[node] = Pool(self._env, self.installed.sizes[node], self.installed.held(node))
        return self.pools[node]

    def reserve(self, link: Link, arc: Arc) -> Detour | Blocked:
        for span in self._fabric.dark_spans:
            if arc.crosses(span):
                return Blocked(Cause.ARC_BROKEN, span)
        neighbours = self._on_cycle.setdefault(arc.cycle, [])
        for other in neighbours:
            if other.arc.hops & arc.hops:
                return Blocked(Cause.ARC_TAKEN, other.link.lightpath.id)
        ends = (link.span.a, link.span.b)
        needs = [self._need(link.converted[side], ends[side], neighbours) for side in SIDES]
        for node, need in zip(ends, needs, strict=True):
            if need and self.pool(node).idle < need:
                return Blocked(Cause.POOL_EMPTY, node)
        for node, need in zip(ends, needs, strict=True):
            if need:
                self.pools[node].take(need)
        detour = Detour(link, arc, needs)
        neighbours.append(detour)
        self.detours[detour] = None
        return detour

    def _need(self, converted: bool, node: str, neighbours: list[Detour]) -> int:
        """The column "taken at each end node of a cut" of the architecture table."""
        if not converted or self._access is Access.HELD:
            return 0
        if self._access is Access.SECOND_ARC:
            return PAIR * any(node in (other.link.span.a, other.link.span.b) for other in neighbours)
        return PAIR

    def release(self, detour: Detour) -> None:
        if detour not in self.detours:
            return
        del self.detours[detour]
        neighbours = self._on_cycle[detour.arc.cycle]
        neighbours.remove(detour)
        ends = (detour.link.span.a, detour.link.span.b)
        # An arc left alone on its cycle at a node makes do with the converters that the cycle holds there.
        for holder in (detour, *neighbours) if self._access is Access.SECOND_ARC else (detour,):
            for side in SIDES:
                node = end_node(holder.link.span, side)
                if holder.converters[side] and node in ends:
                    self.pools[node].give_back(holder.converters[side])
                    holder.converters[side] = 0

    def resize(self, node: str, size: int) -> list[Detour]:
        """Set how many of a node's converters work. Returns the detours that lose theirs, newest first."""
        pool = self.pool(node)
        self.installed = self.installed.resized({node: size})
        self._fabric.starved = self.installed.starved
        held = self.installed.held(node)
        evicted = []
        for detour in reversed(list(self.detours)):
            if held + pool.taken <= size:
                break
            if any(detour.converters[side] and end_node(detour.link.span, side) == node for side in SIDES):
                self.release(detour)
                evicted.append(detour)
        pool.resize(size, held)
        return evicted
