"""Rows of cells, wherever they came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from design.files.readers.values import SPREADSHEET_ERRORS, as_text
from design.model.limits import MAX_ROWS, MAX_VALUES, require_at_most

Cell = str | float

HEADER_SEARCH_ROWS = 50
COMMENT_MARKS = ("#", "//", "%")


class Row(NamedTuple):
    """`label` is the row's number as its owner sees it."""

    label: int | str
    cells: list[Cell]

    def cell(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        width = len(self.cells)
        while width and self.cells[width - 1] == "":
            width -= 1
        return width

    @property
    def texts(self) -> list[str]:
        return [as_text(cell) for cell in self.cells[: self.width]]

    @property
    def is_comment(self) -> bool:
        first = self.cell(0)
        return isinstance(first, str) and first.startswith(COMMENT_MARKS) and first not in SPREADSHEET_ERRORS


@dataclass
class Grid:
    """The rows that are not empty. `separator` is None for cells that were never delimited text."""

    place: str
    row_word: str = "row"
    separator: str | None = None
    rows: list[Row] = field(default_factory=list)
    margin: int = 0  # the empty columns that were dropped from the left

    def place_of(self, row: Row) -> str:
        return f"{self.place}, {self.row_word} {row.label}"

    def fill(self, rows: Iterable[Row]) -> "Grid":
        cells = 0
        for count, row in enumerate(rows, start=1):
            cells += len(row.cells)
            require_at_most(count, MAX_ROWS, "rows", self.place)
            require_at_most(cells, MAX_VALUES, "cells", self.place)
            if row.width:
                self.rows.append(row)
        self._drop_margin()
        return self

    def _drop_margin(self) -> None:
        margin = 0
        while self.rows and all(row.cell(margin) == "" for row in self.rows):
            margin += 1
        self.margin = margin
        if margin:
            self.rows = [Row(row.label, row.cells[margin:]) for row in self.rows]
