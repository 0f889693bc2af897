"""The result of `availability`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from design.model.network import Demand
from simulator.results.finding import Finding

MINUTES_PER_YEAR = 365.25 * 24 * 60
MOST_DECIMALS = 12


class Downtime(NamedTuple):
    """Minutes down per year with their confidence interval, and the exact figure with no protection."""

    minutes_per_year: float
    minutes_low: float
    minutes_high: float
    unprotected_minutes_per_year: float

    @property
    def availability(self) -> float:
        """The share of the time for which it is up."""
        return 1 - self.minutes_per_year / MINUTES_PER_YEAR

    @property
    def availability_low(self) -> float:
        """The pessimistic end of the interval."""
        return 1 - self.minutes_high / MINUTES_PER_YEAR

    @property
    def availability_high(self) -> float:
        """The hopeful end of the interval."""
        return 1 - self.minutes_low / MINUTES_PER_YEAR

    @property
    def unprotected_availability(self) -> float:
        """What it would be with no protection."""
        return 1 - self.unprotected_minutes_per_year / MINUTES_PER_YEAR

    @property
    def percent(self) -> str:
        """The availability for print. With no downtime seen, it is the interval's lower end."""
        if self.minutes_per_year == 0:
            return f"> {percent(self.availability_low)}"
        return percent(self.availability)

    def to_dict(self) -> dict[str, Any]:
        """As it appears in the JSON."""
        return {
            "availability": self.availability if self.minutes_per_year else None,
            "availability_low": self.availability_low,
            "availability_high": self.availability_high,
            "unprotected_availability": self.unprotected_availability,
            **self._asdict(),
        }


def percent(availability: float) -> str:
    """An availability to two digits past its nines. It is rounded down, and never reads 100%."""
    shortfall = max(100 * (1 - availability), 10.0**-MOST_DECIMALS)
    decimals = min(max(2, 1 - math.floor(math.log10(shortfall))), MOST_DECIMALS)
    steps = math.ceil(round(shortfall * 10**decimals, 3))
    return f"{100 - steps / 10**decimals:.{decimals}f}%"


class LightpathAvailability(NamedTuple):
    """`long_outages` counts the times that it had to wait for a repair, or for an arc or a converter."""

    id: str
    a: str
    b: str
    downtime: Downtime
    long_outages: int

    def to_dict(self) -> dict[str, Any]:
        """As it appears in the JSON."""
        names = {"id": self.id, "a": self.a, "b": self.b}
        return {**names, **self.downtime.to_dict(), "long_outages": self.long_outages}


@dataclass(frozen=True, repr=False)
class Availability:
    """Simulated years of cuts and repairs. `mean` is over all lightpaths.

    `double_failures` counts the cuts that came while another span was down. `warnings` are for the user.
    `findings` are those of `audit`, and `exposed`, `exposed_groups` and `uncarried` are as in `Replay`.
    Each of the `risk_groups` fails as one at `group_cuts_per_year`, and `group_cuts` of the `cuts` were such.
    """

    lightpaths: tuple[LightpathAvailability, ...]
    mean: Downtime
    years: int
    seed: int
    cuts_per_1000_km_year: float
    repair_hours: float
    confidence: float
    cuts: int
    double_failures: int
    enough_double_failures: bool
    warnings: tuple[str, ...]
    findings: tuple[Finding, ...]
    exposed: Mapping[str, tuple[str, ...]]
    uncarried: tuple[Demand, ...]
    exposed_groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    risk_groups: int = 0
    group_cuts_per_year: float = 0.0
    group_cuts: int = 0

    @property
    def ok(self) -> bool:
        """Whether there is no finding."""
        return not self.findings

    @property
    def worst(self) -> LightpathAvailability | None:
        """The lightpath with the most downtime."""
        return max(self.lightpaths, key=lambda each: each.downtime.minutes_per_year, default=None)

    def to_dict(self) -> dict[str, Any]:
        """As it appears in the JSON."""
        return {
            "ok": self.ok,
            "years": self.years,
            "seed": self.seed,
            "cuts_per_1000_km_year": self.cuts_per_1000_km_year,
            "repair_hours": self.repair_hours,
            "confidence": self.confidence,
            "cuts": self.cuts,
            "risk_groups": self.risk_groups,
            "group_cuts_per_year": self.group_cuts_per_year,
            "group_cuts": self.group_cuts,
            "double_failures": self.double_failures,
            "enough_double_failures": self.enough_double_failures,
            "warnings": list(self.warnings),
            "findings": [finding.to_dict() for finding in self.findings],
            "exposed": {span: list(lightpaths) for span, lightpaths in self.exposed.items()},
            "exposed_groups": {name: list(lost) for name, lost in self.exposed_groups.items()},
            "uncarried": [demand.to_dict() for demand in self.uncarried],
            "mean": self.mean.to_dict(),
            "lightpaths": [each.to_dict() for each in self.lightpaths],
        }

    def __repr__(self) -> str:
        return f"<Availability {self.mean.percent} on average over {self.years:,} years>"
