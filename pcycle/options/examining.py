"""The options of the functions and commands that examine a design."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, TypedDict

from design.model.timing import Timing
from pcycle.options.declaration import FilePath, Flag
from simulator.defaults import CUTS_PER_1000_KM_YEAR, GROUP_CUTS_PER_YEAR, REPAIR_HOURS, YEARS

if TYPE_CHECKING:
    from design.files.readers import RiskSource

_condition = partial(Flag, panel="What the design must meet")
_years = partial(Flag, panel="Availability")
_workers = partial(Flag, panel="Long work")


class RiskKeywords(TypedDict, total=False):
    """The one condition that can be told from a network's shape alone."""

    risks: Annotated["RiskSource | None", _condition("FILE", "Groups of spans that fail together.")]


class ConditionKeywords(RiskKeywords, total=False):
    """What a design is made for. Given with a finished design, each replaces the design's own."""

    timing: Annotated[
        Timing | FilePath | None, _condition("FILE", "Your equipment's delays and the budget, in TOML.")
    ]
    reach_km: Annotated[float | None, _condition("KM", "The most fibre between two regenerations.")]
    min_gsnr_db: Annotated[
        float | None, _condition("DB", "Or the least GSNR between two regenerations, in 0.1 nm.")
    ]
    equipment: Annotated[
        FilePath | None, _condition("FILE", "The GNPy library that gives the GSNR (GNPy's example).")
    ]


class ReplayKeywords(ConditionKeywords, total=False):
    """What every verdict on a design takes."""

    allow_unprotected: Annotated[bool, Flag("", "Accept what the design lists as unprotected.")]


class AuditKeywords(ReplayKeywords, total=False):
    """What an audit takes."""

    gnpy: Annotated[bool, Flag("", "Also propagate every stretch through GNPy, in full.")]


class YearsKeywords(TypedDict, total=False):
    """How often spans are cut, and for how long."""

    years: Annotated[int, _years("N", "How many years to simulate.", default=YEARS)]
    cuts_per_1000_km_year: Annotated[
        float,
        _years(
            "RATE", "Cuts per 1,000 km of span per year.", name="--cut-rate", default=CUTS_PER_1000_KM_YEAR
        ),
    ]
    group_cuts_per_year: Annotated[
        float,
        _years(
            "RATE", "Failures of each risk group per year.", name="--group-rate", default=GROUP_CUTS_PER_YEAR
        ),
    ]
    repair_hours: Annotated[float, _years("H", "The mean time to repair a cut.", default=REPAIR_HOURS)]
    seed: Annotated[int, _years("N", "The same seed gives the same years.", default=0)]


class WorkerKeywords(TypedDict, total=False):
    """Where long work is done."""

    workers: Annotated[int | None, _workers("N", "Processes to use on this machine (one per core).")]
    scheduler: Annotated[str | None, _workers("ADDRESS", "Work on this Dask scheduler's workers instead.")]
