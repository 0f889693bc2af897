"""The result of `audit`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simulator.results.finding import Finding
from simulator.results.replay import Replay
from simulator.results.stretch import Propagation, reach_to_dict


@dataclass(frozen=True)
class Slack:
    """What no cut or risk group needs: converters by node, arcs by the span they could protect, and cycles.

    Nodes and spans with no slack are left out. `arcs` counts all that the cycles offer.
    """

    idle_converters: Mapping[str, int]
    unused_arcs: Mapping[str, int]
    unused_cycles: tuple[str, ...]
    arcs: int

    def to_dict(self) -> dict[str, Any]:
        """As it appears in the JSON."""
        return {
            "idle_converters": dict(self.idle_converters),
            "unused_arcs": dict(self.unused_arcs),
            "unused_cycles": list(self.unused_cycles),
            "arcs": self.arcs,
        }


@dataclass(frozen=True, repr=False)
class Audit:
    """Every finding, the slack, the replay of every single cut and risk group, and the sums as counted here.

    `propagation` is set once the stretches have been propagated in full.
    """

    findings: tuple[Finding, ...]
    slack: Slack
    replay: Replay
    working_km: float
    protection_km: float
    converters: int
    total_cost: float
    propagation: Propagation | None = None

    @property
    def ok(self) -> bool:
        """Whether there is no finding."""
        return not self.findings

    @property
    def restorability(self) -> float:
        """That of the replay."""
        return self.replay.restorability

    @property
    def worst_ms(self) -> float | None:
        """The slowest restoration; None if nothing was restored."""
        return self.replay.worst_ms

    @property
    def longest_stretch_km(self) -> float | None:
        """Over the working routes and every restoration traced."""
        return self.replay.longest_stretch_km

    def to_dict(self) -> dict[str, Any]:
        """As it appears in the JSON."""
        return {
            "ok": self.ok,
            "restorability": self.restorability,
            "findings": [finding.to_dict() for finding in self.findings],
            "worst_ms": self.worst_ms,
            "budget_ms": self.replay.timing.budget_ms,
            "affected": self.replay.affected,
            "restored": self.replay.restored,
            "exposed": {span: list(lightpaths) for span, lightpaths in self.replay.exposed.items()},
            "exposed_groups": {name: list(lost) for name, lost in self.replay.exposed_groups.items()},
            "risk_groups": [
                {
                    "name": cut.group,
                    "spans": list(cut.spans),
                    "affected": cut.affected,
                    "restored": cut.restored,
                    "late": cut.late,
                    "causes": {cause.value: lost for cause, lost in cut.causes.items()},
                    "exposed": cut.group in self.replay.exposed_groups,
                }
                for cut in self.replay.group_cuts
            ],
            "reach": reach_to_dict(self.replay.reach),
            "longest_stretch_km": self.longest_stretch_km,
            "lowest_gsnr_db": self.replay.lowest_gsnr_db,
            "propagation": self.propagation.to_dict() if self.propagation else None,
            "uncarried": [demand.to_dict() for demand in self.replay.uncarried],
            "plan_worked_out": self.replay.plan_worked_out,
            "working_km": self.working_km,
            "protection_km": self.protection_km,
            "converters": self.converters,
            "total_cost": self.total_cost,
            "slack": self.slack.to_dict(),
        }

    def __repr__(self) -> str:
        return f"<Audit {'ok' if self.ok else 'fails'}: {len(self.findings)} findings>"
