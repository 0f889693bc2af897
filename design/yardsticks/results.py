"""The yardsticks as plain values, and the words that say fairly what each is."""

from dataclasses import dataclass
from typing import Any

CAVEAT = (
    "The yardsticks are spare channel-km for the non-joint working routes, against single cuts, with "
    "conversion everywhere and no limit on fibre, reach or recovery time. They count no converters."
)

_WORDS = {
    "dedicated_km": (
        "1+1",
        "Each lightpath has its own backup that shares no span with it: the simplest and quickest to "
        "switch, and no spare channel is shared.",
    ),
    "span_restoration_km": (
        "Span restoration",
        "The ends of the cut reroute over shared spare channels, which are connected only after it. This "
        "is a bound, not a design: p-cycles that protect the same routes cannot need less.",
    ),
    "shared_backup_km": (
        "Shared backup paths",
        "Each lightpath has an end-to-end backup over shared spare channels, which usually needs less fibre "
        "than p-cycles but must signal along the route after the cut. This is a bound, not a design.",
    ),
}


@dataclass(frozen=True, slots=True)
class Yardstick:
    """One scheme. If it is not `finished`, time ran out, and `spare_km` is a weaker bound or None."""

    key: str
    name: str
    description: str
    spare_km: float | None
    efficiency: float | None
    is_bound: bool
    finished: bool

    @property
    def label(self) -> str:
        """The name, and what kind of figure goes with it."""
        if not self.is_bound or self.spare_km is None:
            return self.name
        return f"{self.name}, {'' if self.finished else 'weaker '}lower bound"


@dataclass(frozen=True, slots=True)
class Yardsticks:
    """The spare channel-km that three other schemes need. `unfinished` has the keys that time cut short."""

    working_km: float
    dedicated_km: float | None
    span_restoration_km: float | None
    shared_backup_km: float | None
    unfinished: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def rows(self) -> tuple[Yardstick, ...]:
        """The three schemes, each with its figure and its words."""
        return tuple(map(self._row, _WORDS))

    def to_dict(self) -> dict[str, Any]:
        """The `yardsticks` of `compare --json`."""
        figures = {key: getattr(self, key) for key in ("working_km", *_WORDS)}
        return figures | {"unfinished": list(self.unfinished), "notes": list(self.notes)}

    def _row(self, key: str) -> Yardstick:
        spare_km = getattr(self, key)
        efficiency = spare_km / self.working_km if spare_km is not None and self.working_km else None
        return Yardstick(
            key, *_WORDS[key], spare_km, efficiency, key != "dedicated_km", key not in self.unfinished
        )
