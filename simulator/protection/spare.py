"""Who has which arc and which converters. Both ends of a span get theirs together, or neither does."""

from simulator.engine.conversion import Conversion
from simulator.engine.fabric import Blocked, Fabric
from simulator.engine.trails import Trail
from simulator.protection.arcs import Arc
from simulator.protection.links import Link
from simulator.protection.state import SIDES, Detour, end_node
from simulator.results import Cause


class SpareCapacity:
    """Hands out the arcs of the cycles and the converters of the nodes' pools, and takes them back."""

    def __init__(self, conversion: Conversion, fabric: Fabric) -> None:
        self._conversion = conversion
        self._fabric = fabric
        self.detours: dict[Detour, None] = {}  # oldest first
        self._on_cycle: dict[Trail, list[Detour]] = {}

    def reserve(self, link: Link, arc: Arc) -> Detour | Blocked:
        """Claim the arc and the converters at both ends, or say what is in the way."""
        for span in self._fabric.dark_spans:
            if arc.crosses(span):
                return Blocked(Cause.ARC_BROKEN, span)
        neighbours = self._on_cycle.setdefault(arc.cycle, [])
        for other in neighbours:
            if arc.overlaps(other.arc):
                return Blocked(Cause.ARC_TAKEN, other.link.lightpath.id)
        a, b = link.span.a, link.span.b
        needs = [
            self._need(a, neighbours) if link.converted[0] else 0,
            self._need(b, neighbours) if link.converted[1] else 0,
        ]
        if needs[0] or needs[1]:
            pools = self._fabric.node(a).pool, self._fabric.node(b).pool
            for side in SIDES:
                if pools[side].idle < needs[side]:
                    return Blocked(Cause.POOL_EMPTY, end_node(link.span, side))
            for side in SIDES:
                if needs[side]:
                    pools[side].take(needs[side])
        detour = Detour(link, arc, needs)
        neighbours.append(detour)
        self.detours[detour] = None
        return detour

    def _need(self, node: str, neighbours: list[Detour]) -> int:
        ending = 0
        for other in neighbours:
            ending += node in (other.link.span.a, other.link.span.b)
        return self._conversion.taken(ending)

    def release(self, detour: Detour) -> None:
        """Give back its arc and converters, if it still has them."""
        if detour not in self.detours:
            return
        del self.detours[detour]
        neighbours = self._on_cycle[detour.arc.cycle]
        neighbours.remove(detour)
        ends = (detour.link.span.a, detour.link.span.b)
        # An arc left alone on its cycle at a node makes do with the converters that the cycle holds there.
        for holder in (detour, *neighbours) if self._conversion.held_arcs else (detour,):
            for side in SIDES:
                node = end_node(holder.link.span, side)
                if holder.converters[side] and node in ends:
                    self._fabric.node(node).pool.give_back(holder.converters[side])
                    holder.converters[side] = 0

    def resize(self, node: str, size: int) -> list[Detour]:
        """Set how many of a node's converters work. Returns the detours that lose theirs, newest first."""
        pool = self._fabric.node(node).pool
        self._fabric.holdings = self._fabric.holdings.resized({node: size})
        held = self._fabric.holdings.held(node)
        evicted = []
        for detour in reversed(list(self.detours)):
            if held + pool.taken <= size:
                break
            if any(detour.converters[side] and end_node(detour.link.span, side) == node for side in SIDES):
                self.release(detour)
                evicted.append(detour)
        pool.resize(size, held)
        return evicted
