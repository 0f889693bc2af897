"""What one failure did to each lightpath. These come by the hundred thousand, so most are named tuples."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, Literal, NamedTuple

from simulator.results.stretch import Stretch


class Cause(StrEnum):
    """Why a lightpath is dark."""

    NO_PLAN = "no plan"
    ARC_BROKEN = "arc broken"
    ARC_TAKEN = "arc taken"
    WAVELENGTH_MISMATCH = "wavelength mismatch"
    POOL_EMPTY = "pool empty"
    BEYOND_REACH = "beyond reach"
    ROUTE_BROKEN = "route broken"
    END_NODE_FAILED = "end node failed"
    TRANSIT_NODE_FAILED = "transit node failed"


def _words(cause: Cause | None) -> str | None:
    return cause.value if cause else None


class End(NamedTuple):
    """The timeline at one end node, in ms from the cut. Each time is when that phase finished.

    Switching and tuning both begin at `started_ms`: when hold-off ends, or later if the lightpath had to
    wait. `tuned_ms` is None if it goes through no converter here. `arrived_ms` is when the far end's signal
    gets here over the arc. `converters` is how many it took from this node's pool.
    """

    node: str
    light_lost_ms: float
    detected_ms: float
    started_ms: float
    switched_ms: float
    tuned_ms: float | None
    ready_ms: float
    arrived_ms: float
    converters: int


Ending = Literal["protection", "repair", "reversion"]


class Outage(NamedTuple):
    """A lightpath being dark, on the scenario's clock. `end_ms` and `ended_by` are None if it never ended.

    "reversion" marks the short hit of switching back. `cause` is what kept protection from ending it at once.
    """

    start_ms: float
    end_ms: float | None
    ended_by: Ending | None
    cause: Cause | None

    def to_dict(self) -> dict[str, Any]:
        """As it appears in the JSON."""
        return {**self._asdict(), "cause": _words(self.cause)}


class _OutcomeFields(NamedTuple):
    id: str
    restored_ms: float | None
    cause: Cause | None
    late: bool
    waited_for: Cause | None
    span: str | None
    km_from_a: float | None
    cycle: str | None
    via: Sequence[str]
    arc_km: float | None
    ends: tuple[End, ...]
    outages: tuple[Outage, ...]
    obstacle: str | None = None
    stretch_km: float | None = None
    gsnr_db: float | None = None
    stretches: Sequence[Stretch] = ()


class Outcome(_OutcomeFields):
    """One lightpath's fate: its worst outage, at the cut position that is worst for it.

    It is lost when `restored_ms` is None, and then has a `cause`. `span` is the failed span concerned, and
    `cycle`, `via` and `arc_km` are its planned arc, if it has one. `ends` holds the span's `a` then its `b`,
    and is empty unless protection restored it. `waited_for` is what delayed a restored lightpath.
    `obstacle` is the id of what stood in its way: the span that broke the arc, the lightpath that had taken
    it, or the node that failed, lacked a converter, met the wrong wavelength or ends a stretch beyond reach.

    `stretches` run from its `a` to its `b`, as restored or as found to be beyond reach. `stretch_km` is the
    longest of them and, under a GSNR limit, `gsnr_db` the worst.
    """

    __slots__ = ()

    @property
    def via(self) -> tuple[str, ...]:
        """It is held as a place on its cycle, and spelt out when it is read."""
        return tuple(super().via)

    def to_dict(self) -> dict[str, Any]:
        """As it appears in the JSON."""
        return {
            **dict(zip(self._fields[:-1], self, strict=False)),
            "cause": _words(self.cause),
            "waited_for": _words(self.waited_for),
            "via": list(self.via),
            "ends": [end._asdict() for end in self.ends],
            "outages": [outage.to_dict() for outage in self.outages],
        }


@dataclass(frozen=True, repr=False)
class Cut:
    """One failure, or several that overlap, up to the moment when all is back as it was.

    `spans` are in the order in which they fail, and include those of failed `nodes`. `converters_held` is
    what the whole network holds at all times; `converters_reached` is the peak at the nodes concerned.
    `group` names the risk group, if that is what failed.
    """

    spans: tuple[str, ...]
    lightpaths: tuple[Outcome, ...]
    converters_reached: Mapping[str, int]
    converters_held: Mapping[str, int]
    nodes: tuple[str, ...] = ()
    at_ms: float = 0.0
    group: str | None = None

    @property
    def converters_peak(self) -> dict[str, int]:
        """Converters held plus taken, at the end nodes and at every other node that uses any."""
        return {**self.converters_held, **self.converters_reached}

    @property
    def affected(self) -> int:
        """How many lightpaths were interrupted."""
        return len(self.lightpaths)

    @property
    def restored(self) -> int:
        """How many of the affected came back, late or not."""
        return self.affected - sum(self.causes.values())

    @cached_property
    def causes(self) -> dict[Cause, int]:
        """How many lightpaths were lost to each cause."""
        return dict(Counter(outcome.cause for outcome in self.lightpaths if outcome.cause))

    @cached_property
    def late(self) -> int:
        """How many came back after the budget."""
        return sum(outcome.late for outcome in self.lightpaths)

    @property
    def terminating(self) -> int:
        """Lightpaths that end at a failed node, which no protection could save."""
        return self.causes.get(Cause.END_NODE_FAILED, 0)

    @property
    def transit(self) -> int:
        """Lightpaths lost because they pass through a failed node."""
        return self.causes.get(Cause.TRANSIT_NODE_FAILED, 0)

    @cached_property
    def worst_ms(self) -> float | None:
        """The slowest restoration; None if nothing was restored."""
        times = (outcome.restored_ms for outcome in self.lightpaths if outcome.restored_ms is not None)
        return max(times, default=None)

    def to_dict(self) -> dict[str, Any]:
        """As it appears in the JSON."""
        return {
            "spans": list(self.spans),
            "group": self.group,
            "nodes": list(self.nodes),
            "at_ms": self.at_ms,
            "affected": self.affected,
            "restored": self.restored,
            "late": self.late,
            "terminating": self.terminating,
            "transit": self.transit,
            "worst_ms": self.worst_ms,
            "converters_peak": self.converters_peak,
            "lightpaths": [outcome.to_dict() for outcome in self.lightpaths],
        }

    def __repr__(self) -> str:
        return f"<Cut {self.group or ', '.join(self.spans)}: {self.restored} of {self.affected} restored>"
