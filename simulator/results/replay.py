"""The result of `simulate`."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

from design.model.network import Demand
from design.model.reach import Reach
from design.model.timing import Timing
from simulator.results.cut import Cause, Cut, Outcome
from simulator.results.finding import Finding
from simulator.results.stretch import Stretch, StretchUse, margin, reach_to_dict

WORST_PAIRS = 10


class LogEntry(NamedTuple):
    """One event. `cut` is an index into `Replay.cuts`.

    A cut with no position is replayed at each end of its span; `position` is then "a" or "b".
    """

    cut: int
    position: str | None
    at_ms: float
    event: str
    node: str | None
    span: str | None
    lightpath: str | None
    detail: str | None


class PoolUse(NamedTuple):
    """A node's converters: installed, held at all times, and the most in use in any cut (held included)."""

    pool: int
    held: int
    peak: int


@dataclass(frozen=True)
class DualSummary:
    """Ordered pairs of cuts. The worst pairs lose most lightpaths: in all, and to each cause."""

    DEFINITION: ClassVar[str] = (
        "Dual-failure restorability is the lightpaths that are carrying traffic once both cuts have been "
        "handled, divided by the lightpaths that either cut interrupts, each summed over the ordered pairs."
    )

    pairs: int
    pairs_survived: int
    restorability: float
    worst_pairs: tuple[Cut, ...]
    worst_pairs_by_cause: Mapping[Cause, tuple[Cut, ...]]

    def to_dict(self) -> dict[str, Any]:
        """As it appears in the JSON."""
        return {
            "definition": self.DEFINITION,
            "pairs": self.pairs,
            "pairs_survived": self.pairs_survived,
            "restorability": self.restorability,
            "worst_pairs": [
                {
                    "spans": list(cut.spans),
                    "affected": cut.affected,
                    "lost": cut.affected - cut.restored,
                    "causes": {cause.value: lost for cause, lost in cut.causes.items()},
                }
                for cut in self.worst_pairs
            ],
            "worst_pairs_by_cause": {
                cause.value: [{"spans": list(cut.spans), "lost": cut.causes[cause]} for cut in cuts]
                for cause, cuts in self.worst_pairs_by_cause.items()
            },
        }


@dataclass(frozen=True, repr=False)
class Replay:
    """Every cut that was replayed, and the verdict.

    `findings` are the rules that the design breaks before any cut; lost and late lightpaths are in `cuts`.
    `exposed` maps each span that the design leaves unprotected to the lightpaths on it that have no plan.
    `exposed_groups` maps each risk group that it leaves unprotected to the lightpaths that its failure loses.
    `uncarried` are the demands that it leaves out altogether. `reach` is None if reach was not checked.
    `longest_stretch_km` and `lowest_gsnr_db` are over the working routes and every restoration traced.
    """

    ok: bool
    kind: Literal["single", "dual", "scenario"]
    cuts: tuple[Cut, ...]
    pools: Mapping[str, PoolUse]
    timing: Timing
    findings: tuple[Finding, ...] = ()
    exposed: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    uncarried: tuple[Demand, ...] = ()
    plan_worked_out: bool = False
    name: str = ""
    description: str = ""
    log: tuple[LogEntry, ...] = ()
    exposed_groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    reach: Reach | None = None
    longest_stretch_km: float | None = None
    lowest_gsnr_db: float | None = None
    working_stretches: Mapping[str, Sequence[Stretch]] = field(default_factory=dict)

    @cached_property
    def single_cuts(self) -> tuple[Cut, ...]:
        """The cuts that are not the failure of a risk group."""
        return tuple(cut for cut in self.cuts if cut.group is None)

    @cached_property
    def group_cuts(self) -> tuple[Cut, ...]:
        """The failures of risk groups."""
        return tuple(cut for cut in self.cuts if cut.group is not None)

    def is_exposed(self, cut: Cut, outcome: Outcome) -> bool:
        """Whether it was lost to a span or a group that the design lists as unprotected."""
        if cut.group in self.exposed_groups:
            return outcome.cause is not None
        return outcome.cause is Cause.NO_PLAN and outcome.cycle is None and outcome.span in self.exposed

    def faults(self) -> Iterator[tuple[Cut, Outcome]]:
        """The outcomes that fail the design: those that are late, or lost and not exposed."""
        for cut in self.cuts:
            for outcome in cut.lightpaths if cut.late or cut.causes else ():
                if outcome.late or (outcome.cause and not self.is_exposed(cut, outcome)):
                    yield cut, outcome

    @cached_property
    def margins(self) -> list[float]:
        """What the worst stretch of each traced restoration has to spare, least first, in km or in dB."""
        if self.reach is None:
            return []
        outcomes = (outcome for cut in self.cuts for outcome in cut.lightpaths)
        return sorted(
            margin(self.reach, each.stretch_km, each.gsnr_db)
            for each in outcomes
            if each.stretch_km is not None
        )

    def stretch_uses(self) -> dict[Stretch, list[StretchUse]]:
        """Each distinct stretch that was traced, and what uses it. A stretch and its reverse are one."""
        traced = [(StretchUse(name, None), each) for name, each in self.working_stretches.items()]
        for number, cut in enumerate(self.cuts):
            traced += [(StretchUse(each.id, number), each.stretches) for each in cut.lightpaths]
        uses: dict[Stretch, list[StretchUse]] = {}
        for use, stretches in traced:
            for stretch in dict.fromkeys(stretch.undirected() for stretch in stretches):
                uses.setdefault(stretch, []).append(use)
        return uses

    @cached_property
    def affected(self) -> int:
        """How many lightpaths were interrupted."""
        return sum(cut.affected for cut in self.cuts)

    @cached_property
    def restored(self) -> int:
        """How many of the affected came back, late or not."""
        return sum(cut.restored for cut in self.cuts)

    @cached_property
    def late(self) -> int:
        """How many came back after the budget."""
        return sum(cut.late for cut in self.cuts)

    @cached_property
    def causes(self) -> dict[Cause, int]:
        """How many lightpaths were lost to each cause, commonest first."""
        total: Counter[Cause] = Counter()
        for cut in self.cuts:
            total.update(cut.causes)
        return dict(total.most_common())

    @property
    def terminating(self) -> int:
        """How many ended at a failed node."""
        return self.causes.get(Cause.END_NODE_FAILED, 0)

    @property
    def transit(self) -> int:
        """How many were lost to a failed node on their way."""
        return self.causes.get(Cause.TRANSIT_NODE_FAILED, 0)

    @property
    def restorability(self) -> float:
        """Restored over affected, leaving out the traffic that ends at a failed node."""
        savable = self.affected - self.terminating
        return self.restored / savable if savable else 1.0

    @cached_property
    def worst_cut(self) -> Cut | None:
        """The first of the cuts with the slowest restoration; None if nothing was restored."""
        timed = (cut for cut in self.cuts if cut.worst_ms is not None)
        return max(timed, key=lambda cut: cut.worst_ms or 0.0, default=None)

    @property
    def worst_ms(self) -> float | None:
        """The slowest restoration; None if nothing was restored."""
        return self.worst_cut.worst_ms if self.worst_cut else None

    @cached_property
    def dual(self) -> DualSummary | None:
        """The summary of a replay of pairs; None for any other."""
        if self.kind != "dual":
            return None
        harmful = [cut for cut in self.cuts if cut.causes]
        return DualSummary(
            pairs=len(self.cuts),
            pairs_survived=len(self.cuts) - len(harmful),
            restorability=self.restorability,
            worst_pairs=tuple(sorted(harmful, key=lambda cut: cut.restored - cut.affected)[:WORST_PAIRS]),
            worst_pairs_by_cause={cause: _worst_for(cause, harmful) for cause in self.causes},
        )

    def to_dict(self) -> dict[str, Any]:
        """As it appears in the JSON."""
        return {
            "ok": self.ok,
            "restorability": self.restorability,
            "worst_ms": self.worst_ms,
            "kind": self.kind,
            "name": self.name,
            "description": self.description,
            "affected": self.affected,
            "restored": self.restored,
            "late": self.late,
            "terminating": self.terminating,
            "transit": self.transit,
            "causes": {cause.value: lost for cause, lost in self.causes.items()},
            "findings": [finding.to_dict() for finding in self.findings],
            "exposed": {span: list(lightpaths) for span, lightpaths in self.exposed.items()},
            "exposed_groups": {name: list(lost) for name, lost in self.exposed_groups.items()},
            "reach": reach_to_dict(self.reach),
            "longest_stretch_km": self.longest_stretch_km,
            "lowest_gsnr_db": self.lowest_gsnr_db,
            "uncarried": [demand.to_dict() for demand in self.uncarried],
            "plan_worked_out": self.plan_worked_out,
            "timing": asdict(self.timing),
            "pools": {node: use._asdict() for node, use in self.pools.items()},
            "dual": self.dual.to_dict() if self.dual else None,
            "cuts": [cut.to_dict() for cut in self.cuts],
        }

    def __repr__(self) -> str:
        verdict = "ok" if self.ok else "fails"
        return f"<Replay {verdict}: {self.restored} of {self.affected} restored in {len(self.cuts)} cuts>"


def _worst_for(cause: Cause, cuts: list[Cut]) -> tuple[Cut, ...]:
    concerned = (cut for cut in cuts if cause in cut.causes)
    return tuple(sorted(concerned, key=lambda cut: -cut.causes[cause])[:WORST_PAIRS])
