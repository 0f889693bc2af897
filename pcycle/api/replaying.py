"""Examine a design with the simulator. Each function takes a Design or the path of a design file."""

from collections.abc import Callable, Iterable
from pathlib import Path

import simulator.audit
import simulator.availability
import simulator.replay
import simulator.what_if
from design.files.design_file import load_design
from design.model.configuration import Design
from design.model.timing import Timing
from pcycle.api.paths import check_outputs
from pcycle.api.timings import chosen_timing
from pcycle.options import FilePath
from pcycle.workers import open_mapper
from reports.event_log import save_log
from scenarios.loader import load_scenario
from scenarios.scenario import Scenario
from simulator.defaults import CUTS_PER_1000_KM_YEAR, REPAIR_HOURS, YEARS
from simulator.results import Audit, Availability, ConverterWhatIf, Replay

StepListener = Callable[[int, int], None]


def audit(
    design: Design | FilePath,
    *,
    timing: Timing | FilePath | None = None,
    allow_unprotected: bool = False,
    progress: StepListener | None = None,
) -> Audit:
    """Check every rule, then replay every single cut. `.findings` lists all that is wrong."""
    design, timing = opened(design, timing)
    return simulator.audit.audit(
        design, timing=timing, allow_unprotected=allow_unprotected, progress=progress
    )


def simulate(
    design: Design | FilePath,
    scenario: Scenario | FilePath | None = None,
    *,
    cuts: Iterable[str] = (),
    dual: bool = False,
    timing: Timing | FilePath | None = None,
    allow_unprotected: bool = False,
    log: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: StepListener | None = None,
) -> Replay:
    """Replay every single cut, only those in `cuts`, every ordered pair (`dual`), or a scenario.

    `log` names a file for every event: CSV if it ends in .csv, else JSON Lines.
    """
    check_outputs([log], inputs=[design, scenario, timing])
    design, timing = opened(design, timing)
    scenario = opened_scenario(scenario)
    with open_mapper(workers, scheduler) as mapper:
        replay = simulator.replay.simulate(
            design,
            scenario,
            cuts=(cuts,) if isinstance(cuts, str) else tuple(cuts),
            dual=dual,
            timing=timing,
            allow_unprotected=allow_unprotected,
            log=log is not None,
            mapper=mapper,
            progress=progress,
        )
    if log is not None:
        save_log(replay, Path(log))
    return replay


def availability(
    design: Design | FilePath,
    *,
    years: int = YEARS,
    cuts_per_1000_km_year: float = CUTS_PER_1000_KM_YEAR,
    repair_hours: float = REPAIR_HOURS,
    seed: int = 0,
    timing: Timing | FilePath | None = None,
    allow_unprotected: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: StepListener | None = None,
) -> Availability:
    """Simulate years of random cuts and repairs, and give each lightpath's downtime."""
    design, timing = opened(design, timing)
    with open_mapper(workers, scheduler) as mapper:
        return simulator.availability.availability(
            design,
            years=years,
            cuts_per_1000_km_year=cuts_per_1000_km_year,
            repair_hours=repair_hours,
            seed=seed,
            timing=timing,
            allow_unprotected=allow_unprotected,
            mapper=mapper,
            progress=progress,
        )


def converter_what_if(
    design: Design | FilePath,
    *,
    timing: Timing | FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: StepListener | None = None,
) -> ConverterWhatIf:
    """Shrink each converter pool, and find the smallest that still restores every single cut."""
    design, timing = opened(design, timing)
    with open_mapper(workers, scheduler) as mapper:
        return simulator.what_if.converter_what_if(design, timing=timing, mapper=mapper, progress=progress)


def opened(design: Design | FilePath, timing: Timing | FilePath | None) -> tuple[Design, Timing]:
    """The design, and the timing that holds for it."""
    if not isinstance(design, Design):
        design = load_design(design)
    return design, chosen_timing(timing, design.network, design.timing) or Timing()


def opened_scenario(scenario: Scenario | FilePath | None) -> Scenario | None:
    return scenario if scenario is None or isinstance(scenario, Scenario) else load_scenario(scenario)
