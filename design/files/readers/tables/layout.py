"""Finding a table in a grid: its header, the role of each column, and its rows of data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from design.files.readers.headings import Heading, heading
from design.files.readers.raw import Part, RawNetwork
from design.files.readers.tables.decimals import Decimals, looks_numeric
from design.files.readers.tables.grid import HEADER_SEARCH_ROWS, Cell, Grid, Row
from design.files.readers.values import as_text, shown
from design.model.errors import InputError, counted, listed

_NUMERIC_ROLES = ("length", "weight", "lon", "lat", "x", "y", "lightpaths", "rate", "amount")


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

    def decimals(self, raw: RawNetwork, stated_mark: str | None) -> Decimals:
        roles = [role for role in _NUMERIC_ROLES if role in self.columns]
        return Decimals(
            raw, self.grid, (self.cell(row, role) for row in self.rows for role in roles), stated_mark
        )

    def unused(self) -> list[int]:
        """The titled columns that have no role."""
        return [
            index for index, title in enumerate(self.titles) if title and index not in self.columns.values()
        ]

    def holds_numbers(self, column: int) -> bool:
        cells = [row.cell(column) for row in self.rows if row.cell(column) != ""]
        return bool(cells) and all(map(looks_numeric, cells))


def find_header(grid: Grid, part: Part) -> int | None:
    """The index of the first row that names the columns which this part needs."""
    candidates = _possible_headers(grid, part)
    if grid.separator != " ":
        return next(candidates, None)
    # Split at spaces, a title such as "Links from north to south" has headings in it too.
    width = grid.rows[-1].width
    return min(candidates, key=lambda index: len(_titles(grid, grid.rows[index])) != width, default=None)


def _possible_headers(grid: Grid, part: Part) -> Iterator[int]:
    for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        titles = _titles(grid, row)
        if row.is_comment and not _could_be_commented_header(grid, titles):
            continue
        roles = {found.role for title in titles if (found := heading(title, part))}
        if part == "nodes":
            placed = {"lon", "lat"} <= roles or {"x", "y"} <= roles
            if placed or (roles & {"id", "label"} and len(titles) >= grid.rows[-1].width):
                yield index
        elif {"a", "b"} <= roles and not _could_be_data(grid, row, titles, part, roles):
            yield index


def headed_table(raw: RawNetwork, grid: Grid, header: int, part: Part) -> Table:
    titles = _titles(grid, grid.rows[header])
    return make_table(raw, grid, header + 1, [heading(title, part) for title in titles], titles)


def make_table(
    raw: RawNetwork, grid: Grid, start: int, headings: Sequence[Heading | None], titles: list[str]
) -> Table:
    """The table whose data begin at row `start`."""
    above = [row for row in grid.rows[: start - bool(titles)] if not row.is_comment]
    if titles and above:
        raw.notes.append(f"passed over {counted(len(above), grid.row_word)} above the header.")
    table = Table(grid, [], headings, _columns(grid, start, headings, titles), titles)
    rows = [row for row in grid.rows[start:] if not _repeats_header(row, titles)]
    table.rows = _without_comments(raw, table, rows)
    for row in table.rows:
        if row.width > len(headings):
            raise InputError(
                grid.place_of(row),
                f"there are {row.width} values for {counted(len(headings), 'column')}",
                "Put a name or number that holds the separator in quotation marks, and name every column.",
            )
    if (
        grid.separator == " "
        and titles
        and 0 < max((row.width for row in table.rows), default=0) < len(titles)
    ):
        raise InputError(
            grid.place_of(grid.rows[start - 1]),
            "the header has more words than any row has values",
            "Write each heading as one word, or separate the columns with commas or tabs.",
        )
    return table


def _titles(grid: Grid, row: Row) -> list[str]:
    titles = row.texts
    if grid.separator != " ":
        return titles
    joined: list[str] = []
    for title in titles[titles[0] == "#" :]:
        if joined and title.startswith(("(", "[")):  # the unit of the heading before it
            joined[-1] += f" {title}"
        else:
            joined.append(title)
    return joined


def _could_be_commented_header(grid: Grid, titles: list[str]) -> bool:
    """`# from to km` is a header, while `# links from A to B` is prose."""
    return len(titles) == max((row.width for row in grid.rows if not row.is_comment), default=0)


def _could_be_data(grid: Grid, row: Row, titles: list[str], part: Part, roles: set[str]) -> bool:
    """Nodes can be called A and B, which are also headings."""
    if len(roles) > 2:
        return False
    if any(map(looks_numeric, titles)):
        return True
    ends = {title for title in titles if heading(title, part)}
    repeatable = any(len(title) > 1 for title in ends)
    others = (
        other for other in grid.rows if other is not row and not (repeatable and other.cells == row.cells)
    )
    return any(cell in ends for other in others for cell in other.cells)


def _repeats_header(row: Row, titles: list[str]) -> bool:
    return len("".join(titles)) > 2 and row.cell(0) == titles[0] and row.texts == titles


def _columns(grid: Grid, start: int, headings: Sequence[Heading | None], titles: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    ranks: dict[str, int] = {}
    for rank, index, role in sorted((found.rank, i, found.role) for i, found in enumerate(headings) if found):
        if role not in columns:
            columns[role], ranks[role] = index, rank
        elif rank == ranks[role]:
            raise InputError(
                grid.place_of(grid.rows[start - 1]),
                f"the columns {shown(titles[columns[role]])} and {shown(titles[index])} mean the same",
                "Rename the one that is not wanted or, in a table of spans, choose with --columns.",
            )
    return columns


def _without_comments(raw: RawNetwork, table: Table, rows: list[Row]) -> list[Row]:
    """A row that starts with # is data when that is an id, or a name which other rows use too."""
    comments = [row for row in rows if row.is_comment]
    if not comments:
        return rows
    names = {as_text(table.cell(row, "b")) for row in rows}
    kept, dropped = [], []
    for row in rows:
        whole = row.width >= len(table.headings) and " " not in str(row.cell(0))[:2] and row.cell(0) != "#"
        if not row.is_comment or (whole and (len(comments) == len(rows) or as_text(row.cell(0)) in names)):
            kept.append(row)
        elif whole:
            dropped.append(str(row.label))
    if dropped:
        raw.warnings.append(
            f"taken as a comment, though it may be data: {table.grid.row_word} {listed(dropped)}."
        )
    return kept
