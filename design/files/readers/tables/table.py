"""Rows of data whose columns have roles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from design.files.readers import values
from design.files.readers.headings import Heading
from design.files.readers.raw import Ends, RawNetwork
from design.files.readers.tables.decimals import Decimals, looks_like_amount
from design.files.readers.tables.grid import Cell, Grid, Row

NUMERIC_ROLES = ("length", "west", "weight", "lon", "lat", "x", "y", "lightpaths", "rate", "amount")


@dataclass
class Table:
    """`columns` maps each role to its column, and `titles` holds the header's own words, if there is one."""

    grid: Grid
    rows: list[Row]
    headings: Sequence[Heading | None]
    columns: dict[str, int]
    titles: list[str]

    def cell(self, row: Row, role: str) -> Cell:
        return row.cell(self.columns.get(role))

    def title(self, role: str) -> str:
        return self.titles[self.columns[role]] if self.titles else role

    def heading(self, role: str) -> Heading:
        return (self.headings[self.columns[role]] if role in self.columns else None) or Heading(role)

    def ends(self, row: Row) -> Ends:
        return values.ends(self.cell(row, "a"), self.cell(row, "b"), self.grid.place_of(row))

    def groups(self, row: Row) -> tuple[str, ...]:
        """The row's risk groups. Duct 1 is not SRLG 1, so with several columns a name starts with its title."""
        several = len(self._group_columns) > 1
        return tuple(
            f"{self.titles[column]} {name}" if several else name
            for column in self._group_columns
            for name in values.group_names(row.cell(column), self.grid.place_of(row))
        )

    def decimals(self, raw: RawNetwork, stated_mark: str | None) -> Decimals:
        roles = [role for role in NUMERIC_ROLES if role in self.columns]
        return Decimals(
            raw, self.grid, (self.cell(row, role) for row in self.rows for role in roles), stated_mark
        )

    def unused(self) -> list[int]:
        """The titled columns that have no role."""
        used = {*self.columns.values(), *self._group_columns}
        return [index for index, title in enumerate(self.titles) if title and index not in used]

    def name_unused(self, raw: RawNetwork) -> None:
        raw.pass_over("columns", (self.titles[index] for index in self.unused()))

    def holds_numbers(self, column: int, mostly: bool = False) -> bool:
        numeric = [looks_like_amount(row.cell(column)) for row in self.rows if row.cell(column) != ""]
        return bool(numeric) and (2 * sum(numeric) >= len(numeric) if mostly else all(numeric))

    @cached_property
    def _group_columns(self) -> list[int]:
        best = self.heading("group")
        return [index for index, found in enumerate(self.headings) if found == best]
