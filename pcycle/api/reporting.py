"""Write a design for other readers: the recovery report, and the workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import simulator.audit
import simulator.replay
from design.files.timing_file import check_timing
from design.model.configuration import Design
from pcycle.api.conditions import opened
from pcycle.api.replaying import StepListener, opened_scenario
from pcycle.options import ConditionKeywords, FilePath, WrongTypeError, input_files
from pcycle.outputs.exports import Exports
from pcycle.outputs.folder_lock import holding
from pcycle.outputs.paths import check_outputs
from reports.recovery.evidence import Evidence
from scenarios.scenario import Scenario
from simulator.results import Audit, Availability, ConverterWhatIf, Replay


def report(
    design: Design | FilePath,
    path: FilePath,
    scenario: Scenario | FilePath | None = None,
    *,
    dual: Replay | None = None,
    availability: Availability | None = None,
    what_if: ConverterWhatIf | None = None,
    allow_unprotected: bool = False,
    csv: FilePath | None = None,
    figures: FilePath | None = None,
    figure_formats: Sequence[str] = ("svg",),
    progress: StepListener | None = None,
    **conditions: Unpack[ConditionKeywords],
) -> Evidence:
    """Audit a design and write one HTML file. Returns all that the page shows.

    `dual`, `availability` and `what_if` each add a section, from the result of the function concerned.
    """
    for name, given, kind, maker in (
        ("dual", dual, Replay, "simulate(design, dual=True)"),
        ("availability", availability, Availability, "availability(design)"),
        ("what_if", what_if, ConverterWhatIf, "converter_what_if(design)"),
    ):
        if given is not None and not isinstance(given, kind):
            raise WrongTypeError.of(name, given, f"the result of pcycle.{maker}")
    exports = Exports(csv, figures, figure_formats)
    exports.check([path], [design, scenario, *input_files(conditions).values()])
    evidence = gather(design, scenario, conditions, allow_unprotected, progress)
    evidence = replace(evidence, dual=dual, availability=availability, what_if=what_if)
    publish(evidence, path, exports)
    return evidence


def export(
    design: Design | FilePath,
    path: FilePath,
    *,
    allow_unprotected: bool = False,
    progress: StepListener | None = None,
    **conditions: Unpack[ConditionKeywords],
) -> Audit:
    """Audit a design and write it as an .xlsx workbook, which also opens as a design. Returns the audit."""
    from reports.workbook import check_workbook_name
    from reports.workbook.writing import write_workbook

    check_workbook_name(Path(path))
    check_outputs([path], inputs=[design, *input_files(conditions).values()])
    evidence = gather(design, None, conditions, allow_unprotected, progress)
    write_workbook(evidence.design, evidence.audit, Path(path))
    return evidence.audit


def gather(
    design: Design | FilePath,
    scenario: Scenario | FilePath | None,
    conditions: Mapping[str, Any],
    allow_unprotected: bool,
    progress: StepListener | None,
) -> Evidence:
    """Audit a design and replay a scenario. The scenario's timing holds for both: a page has only one."""
    loaded, timing = opened(design, conditions)
    scenario = opened_scenario(scenario)
    played, events = None, scenario.events if scenario else ()
    if scenario is not None:
        timing = check_timing(scenario.timing.applied_to(timing), loaded.network, scenario.source)
        if events:
            played = simulator.replay.simulate(
                loaded, scenario, timing=timing, allow_unprotected=allow_unprotected, log=True
            )
    audited = simulator.audit.audit(
        loaded, timing=timing, allow_unprotected=allow_unprotected, progress=progress
    )
    source = "" if isinstance(design, Design) else Path(design).name
    return Evidence(loaded, audited, scenario=played, events=events, source=source)


def publish(evidence: Evidence, path: FilePath, exports: Exports) -> None:
    """Write the page, and the tables and figures that are wanted."""
    from reports.recovery.page import write_recovery_page

    with holding(*exports.folders):
        write_recovery_page(evidence, Path(path))
        exports.write(evidence)
