"""What a user may ask of the designer, and what the designer says while it works."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from design.model.architecture import WP_IF_REQUIRED, Architecture
from design.model.errors import InputError
from design.model.kept import Kept
from design.model.network import RiskGroups
from design.model.reach import Reach
from design.model.timing import Timing

MAX_ALPHA = 1e9
MAX_ROUTES = 100

Method = Literal["auto", "enumerate", "generate"]


@dataclass(frozen=True)
class DesignOptions:
    """The design options of the command line, checked as they are set."""

    architecture: Architecture = WP_IF_REQUIRED
    joint: bool = False
    routes: int | None = None
    alpha: float = 100.0
    time_limit_s: float = 60.0
    gap: float = 1e-4
    solver: str = "HiGHS"
    method: Method = "auto"
    max_hops: int | None = None
    max_cycle_km: float | None = None
    max_recovery_ms: float | None = None
    timing: Timing | None = None
    allow_unprotected: bool = False
    fully_equipped: bool = False
    share_converters: bool = False
    export_model: Path | None = None
    reach: Reach | None = None
    risk_groups: RiskGroups = field(default_factory=dict)
    kept: Kept | None = None

    def __post_init__(self) -> None:
        _require_range("`alpha`", self.alpha, 0, MAX_ALPHA)
        _require_range("`gap`", self.gap, 0, 1)
        _require_range("`routes`", self.routes, 1, MAX_ROUTES)
        _require_range("`max_hops`", self.max_hops, 2)
        _require_positive("`time_limit_s`", self.time_limit_s)
        _require_positive("`max_cycle_km`", self.max_cycle_km)
        _require_positive("`max_recovery_ms`", self.max_recovery_ms)
        if self.method not in ("auto", "enumerate", "generate"):
            raise InputError(
                "`method`", f"{self.method!r} is not a method", "Choose auto, enumerate or generate."
            )
        if self.routes is not None and not self.joint:
            raise InputError("`routes`", "a non-joint design has one route per demand", "Add `joint`.")
        if self.fully_equipped and not self.architecture.holds_every_converter:
            raise InputError(
                "`fully_equipped`", f"it does not apply to {self.architecture}", "Use `architecture=netVWP`."
            )
        if self.share_converters and not self.architecture.converts_second_arc:
            raise InputError(
                "`share_converters`",
                f"it does not apply to {self.architecture}",
                "Use `architecture=wWPpVWP`.",
            )
        if self.export_model is not None and self.export_model.suffix.lower() not in (".lp", ".mps"):
            raise InputError(
                "`export_model`",
                f"the format of {str(self.export_model)!r} is not known",
                "End the name in .lp or .mps.",
            )

    @property
    def alpha_matters(self) -> bool:
        """Whether the price of a converter can change which design is best."""
        if self.reach is not None:
            return True  # regenerators are converters, whatever the architecture
        constant_pools = self.fully_equipped or (self.architecture.always_converts and not self.joint)
        return self.architecture.converts and not constant_pools


@dataclass(frozen=True, slots=True)
class Progress:
    """The state of a search. The cost and the gap are None until there is a design."""

    stage: str
    elapsed_s: float
    total_cost: float | None
    lower_bound: float
    gap: float | None


ProgressListener = Callable[[Progress], None]


def _require_range(option: str, value: float | None, least: float, most: float = math.inf) -> None:
    if value is not None and not (least <= value <= most and math.isfinite(value)):
        allowed = f"of {least:g} or more" if math.isinf(most) else f"from {least:g} to {most:g}"
        raise InputError(option, f"{value:g} is out of range", f"Give a number {allowed}.")


def _require_positive(option: str, value: float | None) -> None:
    if value is not None and not 0 < value < math.inf:
        raise InputError(option, f"{value:g} is out of range", "Give a finite number above 0.")
