"""The sheets of an Excel workbook, old or new, as grids."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import zip_longest
from typing import Any

from design.files.readers.tables.grid import Cell, Grid, Row
from design.model.errors import InputError
from design.model.limits import MAX_UNPACKED_BYTES, MAX_VALUES, require_at_most

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ZERO_PADDED = re.compile(r"0{2,20}")


def read_sheets(data: bytes, place: str, wanted: Callable[[str], bool] = lambda _: True) -> dict[str, Grid]:
    """The sheets that are not empty, by name. One that is not `wanted` is not parsed, and has no rows."""
    grids, cells = {}, 0
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            for name, rows in _xlsx_sheets(data, place) if data.startswith(b"PK") else _xls_sheets(data):
                grids[name] = Grid(f"{place}, sheet {name!r}").fill(rows if wanted(name) else ())
                cells += sum(len(row.cells) for row in grids[name].rows)
                require_at_most(cells, MAX_VALUES, "cells", place)
    except InputError:
        raise
    except Exception as error:  # the libraries raise every kind of error on a damaged file
        raise InputError(
            place,
            f"this is not a workbook that can be read ({str(error)[:80] or type(error).__name__})",
            "Open it in a spreadsheet program and save it as .xlsx, with no password, or as CSV.",
        ) from error
    return {name: grid for name, grid in grids.items() if grid.rows or not wanted(name)}


def holds_design(sheet_names: Iterable[str]) -> bool:
    """Whether a workbook with these sheets is an exported design, and not a network or a table."""
    return {"design", "lightpaths"} <= {name.strip().lower() for name in sheet_names}


def _xlsx_sheets(data: bytes, place: str) -> Iterator[tuple[str, Iterator[Row]]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than an entry declares.
        unpacked = sum(entry.file_size for entry in archive.infolist())
        require_at_most(unpacked, MAX_UNPACKED_BYTES, "unpacked bytes", place)
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError(
                place, "this archive is not an Excel workbook", "Unpack it, or save it as .xlsx or CSV."
            )
    from openpyxl import load_workbook

    with (
        closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as results,
        closing(load_workbook(io.BytesIO(data), read_only=True)) as formulas,
    ):
        for result_sheet, formula_sheet in zip(results.worksheets, formulas.worksheets, strict=True):
            yield result_sheet.title, _xlsx_rows(result_sheet, formula_sheet)


def _xlsx_rows(results: Any, formulas: Any) -> Iterator[Row]:
    for sheet in (results, formulas):
        sheet.reset_dimensions()  # some writers state too small a range
    for number, rows in enumerate(zip(results.iter_rows(), formulas.iter_rows(), strict=True), start=1):
        yield Row(number, [_xlsx_cell(result, formula) for result, formula in zip_longest(*rows)])


def _xlsx_cell(result: Any, formula: Any) -> Cell:
    value = result.value
    if value is None:
        # A formula that was never calculated is not an empty cell.
        return str(formula.value) if formula.data_type == "f" and result.data_type == "n" else ""
    if type(value) is int and _ZERO_PADDED.fullmatch(result.number_format):
        return str(value).zfill(len(result.number_format))
    return value if isinstance(value, float) else str(value).strip()


def _xls_sheets(data: bytes) -> Iterator[tuple[str, Iterator[Row]]]:
    import xlrd

    def cell_of(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_BOOLEAN):
            return "a date" if cell.ctype == xlrd.XL_CELL_DATE else str(bool(cell.value))
        return float(cell.value) if cell.ctype == xlrd.XL_CELL_NUMBER else str(cell.value).strip()

    _require_chains_to_end(xlrd.compdoc.CompDoc(data, logfile=io.StringIO()))
    with xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True
    ) as book:
        for sheet in book:
            rows = enumerate(sheet.get_rows(), start=1)
            yield sheet.name, (Row(number, [cell_of(cell) for cell in row]) for number, row in rows)


def _require_chains_to_end(container: Any) -> None:
    """xlrd would follow a loop among a damaged file's short sectors until memory ran out."""
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors form a loop")
                seen.add(sector)
                sector = container.SSAT[sector]
