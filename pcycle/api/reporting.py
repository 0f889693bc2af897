"""Write the recovery report, alone or as the last step of `run`."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from design.files.atomic import write_text
from design.files.design_file import save_design
from design.files.interrupts import defer_interrupt, replacing_together
from design.files.timing_file import check_timing
from design.model.configuration import Design
from design.model.errors import PcycleError
from design.model.options import ProgressListener
from design.model.timing import Timing
from pcycle.api import time_budget
from pcycle.api.designing import solve
from pcycle.api.paths import check_outputs
from pcycle.api.replaying import StepListener, audit, opened, opened_scenario
from pcycle.api.request import DesignRequest, inputs_of, prepare
from pcycle.options import DesignKeywords, FilePath, NetworkSource, check_keywords
from reports.formats import TABLE_NAMES, check_figure_formats
from reports.recovery.evidence import Evidence
from scenarios.scenario import Scenario
from simulator.replay import simulate
from simulator.results import Availability, ConverterWhatIf, Replay

DESIGN_FILE = "design.json"
REPORT_FILE = "report.html"
RESCUE_FILE = "design-unreported.json"


@dataclass(frozen=True)
class Exports:
    """The folders in which the report's tables and figures are wanted as files of their own."""

    csv: FilePath | None = None
    figures: FilePath | None = None
    figure_formats: Sequence[str] = ("svg",)

    @property
    def folders(self) -> list[FilePath]:
        return [folder for folder in (self.csv, self.figures) if folder is not None]

    def check(self, files: Iterable[FilePath | None], inputs: Iterable[object]) -> None:
        check_figure_formats(self.figure_formats)
        check_outputs([*files, *self._table_files()], self.folders, inputs)

    def write(self, evidence: Evidence) -> None:
        from reports.export import write_figures, write_tables

        if self.csv is not None:
            write_tables(evidence, Path(self.csv))
        if self.figures is not None:
            write_figures(evidence, Path(self.figures), check_figure_formats(self.figure_formats))

    def _table_files(self) -> list[Path]:
        return [] if self.csv is None else [Path(self.csv, f"{name}.csv") for name in TABLE_NAMES]


def report(
    design: Design | FilePath,
    path: FilePath,
    scenario: Scenario | FilePath | None = None,
    *,
    dual: Replay | None = None,
    availability: Availability | None = None,
    what_if: ConverterWhatIf | None = None,
    timing: Timing | FilePath | None = None,
    allow_unprotected: bool = False,
    csv: FilePath | None = None,
    figures: FilePath | None = None,
    figure_formats: Sequence[str] = ("svg",),
    progress: StepListener | None = None,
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
            raise TypeError(f"{name} takes the result of pcycle.{maker}")
    exports = Exports(csv, figures, figure_formats)
    exports.check([path], [design, scenario, timing])
    evidence = gather(design, scenario, timing, allow_unprotected, progress)
    evidence = replace(evidence, dual=dual, availability=availability, what_if=what_if)
    publish(evidence, path, exports)
    return evidence


def gather(
    design: Design | FilePath,
    scenario: Scenario | FilePath | None = None,
    timing: Timing | FilePath | None = None,
    allow_unprotected: bool = False,
    progress: StepListener | None = None,
) -> Evidence:
    """Audit a design and replay a scenario. The scenario's timing holds for both: a page has only one."""
    source = "" if isinstance(design, Design) else Path(design).name
    design, timing = opened(design, timing)
    scenario = opened_scenario(scenario)
    played, events = None, scenario.events if scenario else ()
    if scenario is not None:
        timing = check_timing(scenario.timing.applied_to(timing), design.network, scenario.source)
        if events:
            played = simulate(design, scenario, timing=timing, allow_unprotected=allow_unprotected, log=True)
    audited = audit(design, timing=timing, allow_unprotected=allow_unprotected, progress=progress)
    return Evidence(design, audited, scenario=played, events=events, source=source)


def publish(evidence: Evidence, path: FilePath, exports: Exports) -> None:
    from reports.recovery.page import write_recovery_page

    write_recovery_page(evidence, Path(path))
    exports.write(evidence)


def run(
    network: NetworkSource,
    folder: FilePath = "out",
    *,
    progress: ProgressListener | None = None,
    **options: Unpack[DesignKeywords],
) -> Evidence:
    """Design, cut every span, and write design.json and report.html in `folder`."""
    check_keywords(options, DesignKeywords)
    files = [*run_files(folder), options.get("export_model")]
    check_outputs(files, inputs=inputs_of(network, options).values())
    return run_request(prepare(network, options), Path(folder), progress)


def run_files(folder: FilePath) -> list[Path]:
    return [Path(folder, DESIGN_FILE), Path(folder, REPORT_FILE)]


def run_request(
    request: DesignRequest, folder: Path, progress: ProgressListener | None, steps: StepListener | None = None
) -> Evidence:
    # Imported first, so that the time it takes, which varies widely, is known and counted against the limit.
    from reports.recovery.page import render_recovery_page

    network = request.network
    after_s = (
        time_budget.to_save_s(network) + time_budget.to_audit_s(network) + time_budget.to_report_s(network)
    )
    design = solve(request, progress, after_s)
    design_file, report_file = run_files(folder)
    try:
        with defer_interrupt():
            evidence = gather(design, allow_unprotected=request.options.allow_unprotected, progress=steps)
            evidence = replace(evidence, source=DESIGN_FILE)
            page = render_recovery_page(evidence)
            with replacing_together() as staged:
                save_design(design, staged(design_file))
                write_text(staged(report_file), page)
    except BaseException as error:
        with suppress(PcycleError):
            save_design(design, folder / RESCUE_FILE)
            error.add_note(
                f"The design was kept as {folder / RESCUE_FILE}. Earlier results are as they were."
            )
        raise
    return evidence
