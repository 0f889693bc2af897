"""Run a study and write its results."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from design.files.atomic import write_text
from design.files.interrupts import replacing_together
from design.files.timing_file import timing_table
from design.model.architecture import ARCHITECTURES, architecture_named
from design.model.errors import InputError
from design.model.options import DesignOptions
from pcycle.api import time_budget
from pcycle.api.paths import check_outputs
from pcycle.api.request import DesignRequest, inputs_of, prepare
from pcycle.options import FilePath, NetworkSource, SearchKeywords, check_keywords, declared
from pcycle.study.cache import CACHE_FOLDER, Cache
from pcycle.study.cases import case_name, cases_of, design_file_of, jobs_of, run_job
from pcycle.workers import open_mapper
from reports.formats import check_figure_formats
from reports.study.results import Study, StudyRow

ALPHAS = (100.0, 200.0, 300.0, 400.0, 500.0)
RESULTS_FILE = "results.csv"
REPORT_FILE = "report.html"

# From about this many working links, one case takes longer than starting a worker does.
_HEAVY_LINKS = 100

# Hears each row, whether it came from an earlier run, how many cases are done, and how many there are.
RowListener = Callable[[StudyRow, bool, int, int], None]


def compare(
    network: NetworkSource,
    folder: FilePath = "study",
    *,
    architectures: Iterable[str] | None = None,
    alphas: Iterable[float] | None = None,
    figures: FilePath | None = None,
    figure_formats: Sequence[str] = ("svg",),
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[SearchKeywords],
) -> Study:
    """Design for each architecture and converter price, audit each design, and write the results in `folder`.

    `joint=True` adds the joint cases. The time limit is for each case. A study that was stopped resumes.
    """
    check_keywords(options, SearchKeywords)
    sweep = plan_sweep(network, options, Path(folder), architectures, alphas, figures, figure_formats)
    return sweep.run(
        workers, scheduler, progress and (lambda _row, _kept, done, total: progress(done, total))
    )


@dataclass(frozen=True)
class Sweep:
    request: DesignRequest
    cases: list[DesignOptions]
    folder: Path
    figures: FilePath | None
    figure_formats: tuple[str, ...]

    def run(self, workers: int | None, scheduler: str | None, on_row: RowListener | None) -> Study:
        cache = Cache(self.folder, self.request)
        rows: dict[str, StudyRow] = {}
        # The design files must match results.csv, so those of an earlier study stay until this one is whole.
        first_study = not (self.folder / RESULTS_FILE).exists()

        def record(case: DesignOptions, row: StudyRow, kept: bool) -> None:
            rows[case_name(case)] = row
            if first_study and row.design_file:
                cache.copy_design(case, self.folder / row.design_file)
            if on_row:
                on_row(row, kept, len(rows), len(self.cases))

        with open_mapper(workers, scheduler) as mapper:
            for case in self.cases:
                if row := cache.find(case):
                    record(case, row, kept=True)
            jobs = jobs_of(case for case in self.cases if case_name(case) not in rows)
            heavy = time_budget.working_links(self.request.network) >= _HEAVY_LINKS
            try:
                for _, job in mapper.completed(partial(run_job, self.request), jobs, heavy):
                    for finished in job:
                        cache.keep(finished)
                        record(finished.case, finished.row, kept=False)
            except KeyboardInterrupt as stop:
                stop.add_note(f"{len(rows)} of {len(self.cases)} cases are saved. Run this again to resume.")
                raise
        in_order = tuple(rows[case_name(case)] for case in self.cases)
        study = Study(self.request.network, in_order, self._provenance())
        self._publish(study, None if first_study else cache)
        return study

    def _publish(self, study: Study, designs_from: Cache | None) -> None:
        from reports.export import write_results_csv, write_study_figures
        from reports.study.page import render_study_page

        page = render_study_page(study)
        with replacing_together() as staged:
            write_results_csv(study, staged(self.folder / RESULTS_FILE))
            write_text(staged(self.folder / REPORT_FILE), page)
            for case, row in zip(self.cases, study.rows, strict=True):
                if designs_from and row.design_file:
                    designs_from.copy_design(case, staged(self.folder / row.design_file))
        if self.figures is not None:
            write_study_figures(study, Path(self.figures), self.figure_formats)

    def _provenance(self) -> dict[str, Any]:
        shared = self.request.options
        told_elsewhere = ("joint", "solver", "timing")
        names = (name for name in declared(SearchKeywords) if name not in told_elsewhere)
        options = {name: getattr(shared, name) for name in names if hasattr(shared, name)}
        options["share_converters"] = any(case.share_converters for case in self.cases)
        if shared.timing:
            options["timing"] = timing_table(shared.timing)
        return {**self.request.record, "options": options, "solver": shared.solver}


def plan_sweep(
    source: NetworkSource,
    keywords: Mapping[str, Any],
    folder: Path,
    architectures: Iterable[str] | None,
    alphas: Iterable[float] | None,
    figures: FilePath | None,
    figure_formats: Sequence[str],
) -> Sweep:
    """Read the network and check every case and output, before any is solved."""
    names = [architectures] if isinstance(architectures, str) else architectures
    chosen = list(dict.fromkeys(ARCHITECTURES if names is None else map(architecture_named, names)))
    prices = ALPHAS if alphas is None else sorted({float(alpha) for alpha in alphas})
    if not chosen or not prices:
        raise InputError("compare", "there are no cases", "Give at least one architecture and one alpha.")
    formats = check_figure_formats(figure_formats)
    request = prepare(source, {**keywords, "share_converters": False})
    cases = cases_of(request.options, chosen, prices, keywords.get("share_converters", False))
    files = [folder / name for name in (RESULTS_FILE, REPORT_FILE, *map(design_file_of, cases))]
    check_outputs(files, [folder / CACHE_FOLDER, figures], inputs_of(source, keywords).values())
    return Sweep(request, cases, folder, figures, formats)
