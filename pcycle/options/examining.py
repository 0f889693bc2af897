"""The options of the functions and commands that examine a design."""

from functools import partial
from typing import Annotated, TypedDict

from design.model.timing import Timing
from pcycle.options.declaration import FilePath, Flag
from simulator.defaults import CUTS_PER_1000_KM_YEAR, REPAIR_HOURS, YEARS

_condition = partial(Flag, panel="What the design must meet")
_years = partial(Flag, panel="Availability")
_workers = partial(Flag, panel="Long work")


class ConditionKeywords(TypedDict, total=False):
    """What a design is made for. Given with a finished design, each replaces the design's own."""

    timing: Annotated[
        Timing | FilePath | None, _condition("FILE", "Your equipment's delays and the budget, in TOML.")
    ]


class ReplayKeywords(ConditionKeywords, total=False):
    """What every verdict on a design takes."""

    allow_unprotected: Annotated[bool, Flag("", "Accept the spans that the design lists as unprotected.")]


class YearsKeywords(TypedDict, total=False):
    """How often spans are cut, and for how long."""

    years: Annotated[int, _years("N", "How many years to simulate.", default=YEARS)]
    cuts_per_1000_km_year: Annotated[
        float,
        _years(
            "RATE", "Cuts per 1,000 km of span per year.", name="--cut-rate", default=CUTS_PER_1000_KM_YEAR
        ),
    ]
    repair_hours: Annotated[float, _years("H", "The mean time to repair a cut.", default=REPAIR_HOURS)]
    seed: Annotated[int, _years("N", "The same seed gives the same years.", default=0)]


class WorkerKeywords(TypedDict, total=False):
    """Where long work is done."""

    workers: Annotated[int | None, _workers("N", "Processes to use on this machine (one per core).")]
    scheduler: Annotated[str | None, _workers("ADDRESS", "Work on this Dask scheduler's workers instead.")]
