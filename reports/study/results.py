"""The results of a comparison of architectures, as plain values."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from design.model.architecture import architecture_named
from design.model.network import Network, RiskGroups
from design.model.reach import Reach
from design.model.timing import Timing
from design.yardsticks.results import Yardsticks
from reports.claims import is_closed

Status = Literal["optimal", "feasible", "infeasible", "not found"]


@dataclass(frozen=True, slots=True, kw_only=True)
class StudyRow:
    """One case of a study. The fields, in this order, are the columns of results.csv.

    A case with no design has a `reason` and no measurements: it is `infeasible` if that was proved, and
    `not found` if not. `ok` is the audit's verdict. Of all restorations, over every single cut,
    `converted_share` pass through a converter on to their cycle and `retuned_share` change wavelength.
    `conditions` are what the bound depends on that the user did not state, as words to follow "with".
    """

    architecture: str
    alpha: float
    joint: bool = False
    fully_equipped: bool = False
    status: Status
    total_cost: float | None = None
    working_km: float | None = None
    protection_km: float | None = None
    efficiency: float | None = None
    converters: int | None = None
    lower_bound: float | None = None
    gap: float | None = None
    ok: bool | None = None
    restorability: float | None = None
    worst_ms: float | None = None
    converted_share: float | None = None
    retuned_share: float | None = None
    reason: str = ""
    design_file: str = ""
    conditions: str = ""
    regenerators: int | None = None
    longest_stretch_km: float | None = None

    @property
    def variant(self) -> str:
        """The architecture and how it is equipped."""
        if self.fully_equipped:
            return f"{self.architecture} fully equipped"
        can_be_full = architecture_named(self.architecture).holds_every_converter
        return f"{self.architecture} partly equipped" if can_be_full else self.architecture

    @property
    def series(self) -> str:
        """The name of the curve that this case is a point on."""
        return f"joint {self.variant}" if self.joint else self.variant

    @property
    def optimal(self) -> bool:
        """Whether the bound meets the cost. The status says only that the gap asked for was reached."""
        return is_closed(self.gap)

    @property
    def usable(self) -> bool:
        """Whether the case has a design that its audit did not fail."""
        return self.total_cost is not None and self.ok is not False


@dataclass(frozen=True)
class Study:
    """Every case tried on one network. `provenance` is JSON that records the options that they shared.

    `reach`, `risk_groups` and `timing` held for every case. `yardsticks` are what other schemes would need.
    """

    network: Network
    rows: tuple[StudyRow, ...]
    provenance: Mapping[str, Any] = field(default_factory=dict)
    _: KW_ONLY
    reach: Reach | None = None
    risk_groups: RiskGroups = field(default_factory=dict)
    timing: Timing | None = None
    yardsticks: Yardsticks | None = None

    def curves(self) -> dict[str, list[StudyRow]]:
        """The cases of each series, by rising price."""
        curves: dict[str, list[StudyRow]] = {row.series: [] for row in self.rows}
        for row in sorted(self.rows, key=lambda row: row.alpha):
            curves[row.series].append(row)
        return curves
