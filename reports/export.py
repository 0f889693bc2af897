"""Save a report's tables as CSV and its figures as files."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from design.files.atomic import replacing, write_text
from reports.figures.canvas import Plot, figure_bytes
from reports.figures.catalogue import design_plots, result_plots
from reports.figures.study import study_plots
from reports.formats import check_figure_formats
from reports.recovery.evidence import Evidence
from reports.recovery.tables import recovery_tables
from reports.study.results import Study
from reports.study.tables import results_table
from reports.text import spreadsheet_text


def write_tables(evidence: Evidence, folder: Path) -> list[Path]:
    texts = {
        Path(folder) / f"{name}.csv": csv_text(table) for name, table in recovery_tables(evidence).items()
    }
    for path, text in texts.items():
        write_text(path, text)
    return list(texts)


def write_figures(evidence: Evidence, folder: Path, formats: Iterable[str] = ("svg",)) -> list[Path]:
    return _write_plots(design_plots(evidence.design) | result_plots(evidence), folder, formats)


def write_results_csv(study: Study, path: Path) -> None:
    write_text(Path(path), csv_text(results_table(study)))


def write_study_figures(study: Study, folder: Path, formats: Iterable[str] = ("svg",)) -> list[Path]:
    return _write_plots(study_plots(study), folder, formats)


def csv_text(table: pd.DataFrame) -> str:
    """Text is made safe for a spreadsheet. Numbers stay numbers, to 15 digits so that rounding noise goes."""
    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        safe[name] = table[name].map(
            lambda value: spreadsheet_text(value) if isinstance(value, str) else value
        )
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.15g")


def _write_plots(plots: Mapping[str, Plot], folder: Path, formats: Iterable[str]) -> list[Path]:
    files = {
        Path(folder) / f"{name}.{file_format}": figure_bytes(plot, file_format)
        for file_format in check_figure_formats(formats)
        for name, plot in plots.items()
    }
    for path, content in files.items():
        with replacing(path) as scratch:
            scratch.write_bytes(content)
    return list(files)
