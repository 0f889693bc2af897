"""A sheet's cells, before they are written."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from design.files.readers.tables.grid import Grid, Row
from design.files.workbook.entries import cell_text
from design.files.workbook.layout import Sheet, SheetColumn, Value
from design.files.workbook.notation import name_text

Cells = Sequence[str | float]

_name_text = lru_cache(maxsize=2**16)(name_text)


class SheetTable(NamedTuple):
    """The rows below a sheet's headings. A blank is an empty string."""

    sheet: Sheet
    rows: Sequence[Cells]

    @classmethod
    def of(cls, sheet: Sheet, rows: Iterable[Sequence[Value]]) -> "SheetTable":
        """From values in the order of the sheet's columns."""
        return cls(sheet, [[cell_of(*pair) for pair in zip(sheet.columns, row, strict=True)] for row in rows])

    @property
    def headings(self) -> list[str]:
        """The first row."""
        return [column.heading for column in self.sheet.columns]

    def grid(self) -> Grid:
        """As the reader will see it."""
        rows = enumerate([self.headings, *self.rows], start=1)
        return Grid(f"sheet {self.sheet.name!r}", rows=[Row(number, list(cells)) for number, cells in rows])


def cell_of(column: SheetColumn, value: Value) -> str | float:
    """What the cell for a value holds."""
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, str):
        return _name_text(value) if column.kind == "name" else value
    return float(cell_text(value))
