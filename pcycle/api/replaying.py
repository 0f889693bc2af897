"""Examine a design with the simulator. Each function takes a Design or the path of a design file."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Unpack

import simulator.audit
import simulator.availability
import simulator.replay
import simulator.what_if
from design.model.configuration import Design
from pcycle.api.conditions import opened, stated_equipment
from pcycle.options import (
    ConditionKeywords,
    FilePath,
    each_with_flags,
    file_path,
    input_files,
)
from pcycle.outputs.paths import check_outputs
from pcycle.workers import open_mapper
from reports.event_log import save_log
from scenarios.loader import load_scenario
from scenarios.scenario import Scenario
from simulator.defaults import CUTS_PER_1000_KM_YEAR, GROUP_CUTS_PER_YEAR, REPAIR_HOURS, YEARS
from simulator.results import Audit, Availability, ConverterWhatIf, Replay

StepListener = Callable[[int, int], None]


def audit(
    design: Design | FilePath,
    *,
    allow_unprotected: bool = False,
    gnpy: bool = False,
    progress: StepListener | None = None,
    **conditions: Unpack[ConditionKeywords],
) -> Audit:
    """Check every rule, then replay every single cut and risk group. `.findings` lists all that is wrong.

    `gnpy` also propagates every stretch through GNPy, and gives the result as `.propagation`.
    """
    design, timing = opened(design, conditions, gnpy)
    audited = simulator.audit.audit(
        design, timing=timing, allow_unprotected=allow_unprotected, progress=progress
    )
    return _propagated(design, audited, stated_equipment(conditions)) if gnpy else audited


def _propagated(design: Design, audited: Audit, equipment: Path | None) -> Audit:
    from design.optics.propagation import propagate_stretches

    stretches = list(audited.replay.stretch_uses())
    result = propagate_stretches(design.network, [(each.start, each.spans) for each in stretches], equipment)
    notes, least_db = list(each_with_flags(result.notes)), design.reach.min_gsnr_db if design.reach else None
    if least_db is None and (least_db := result.required_gsnr_db) is not None:
        notes.append(
            f"No GSNR limit is stated, so stretches are held to {least_db:g} dB: what the library's most "
            "tolerant transceiver needs, with the system margin. --min-gsnr-db sets another."
        )
    gsnr_db = dict(zip(stretches, result.gsnr_db, strict=True))
    return simulator.audit.with_propagation(audited, gsnr_db, least_db, notes=tuple(notes))


def simulate(
    design: Design | FilePath,
    scenario: Scenario | FilePath | None = None,
    *,
    cuts: Iterable[str] = (),
    dual: bool = False,
    allow_unprotected: bool = False,
    log: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: StepListener | None = None,
    **conditions: Unpack[ConditionKeywords],
) -> Replay:
    """Replay every single cut, only those in `cuts`, every ordered pair (`dual`), or a scenario.

    `log` names a file for every event: CSV if it ends in .csv, else JSON Lines.
    """
    check_outputs([log], inputs=[design, scenario, *input_files(conditions).values()])
    design, timing = opened(design, conditions)
    scenario = opened_scenario(scenario)
    with open_mapper(workers, scheduler) as mapper:
        replay = simulator.replay.simulate(
            design,
            scenario,
            cuts=tuple(cuts),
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
    group_cuts_per_year: float = GROUP_CUTS_PER_YEAR,
    repair_hours: float = REPAIR_HOURS,
    seed: int = 0,
    allow_unprotected: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: StepListener | None = None,
    **conditions: Unpack[ConditionKeywords],
) -> Availability:
    """Simulate years of random cuts and repairs, and give each lightpath's downtime."""
    design, timing = opened(design, conditions)
    with open_mapper(workers, scheduler) as mapper:
        return simulator.availability.availability(
            design,
            years=years,
            cuts_per_1000_km_year=cuts_per_1000_km_year,
            group_cuts_per_year=group_cuts_per_year,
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
    workers: int | None = None,
    scheduler: str | None = None,
    progress: StepListener | None = None,
    **conditions: Unpack[ConditionKeywords],
) -> ConverterWhatIf:
    """Shrink each converter pool, and find the smallest that still restores every single cut."""
    design, timing = opened(design, conditions)
    with open_mapper(workers, scheduler) as mapper:
        return simulator.what_if.converter_what_if(design, timing=timing, mapper=mapper, progress=progress)


def opened_scenario(scenario: Scenario | FilePath | None) -> Scenario | None:
    """The scenario itself, from a path or a bundled name."""
    if scenario is None or isinstance(scenario, Scenario):
        return scenario
    file_path("scenario", scenario)
    return load_scenario(scenario)
