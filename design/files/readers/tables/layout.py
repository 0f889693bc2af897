"""Finding a table in a grid: its header, the role of each column, and its rows of data."""

from collections.abc import Iterator, Sequence

from design.files.readers.headings import Heading, folded, heading, known_roles, length_heading
from design.files.readers.raw import Part, RawNetwork
from design.files.readers.tables.asides import data_rows, stated_units
from design.files.readers.tables.decimals import looks_numeric
from design.files.readers.tables.grid import HEADER_SEARCH_ROWS, Grid, Row
from design.files.readers.tables.table import NUMERIC_ROLES, Table
from design.files.readers.values import shown
from design.model.errors import InputError, counted, did_you_mean, listed

_NEEDED_ROLES: dict[Part, list[set[str]]] = {
    "spans": [{"a", "b"}],
    "demands": [{"a", "b"}],
    "nodes": [{"lon", "lat"}, {"x", "y"}],
    "risk groups": [{"group", "id"}, {"group", "a", "b"}],
    "lightpaths": [{"route", "wavelength"}],
}


def find_header(grid: Grid, part: Part) -> int | None:
    """The index of the first row that names the columns which this part needs."""
    candidates = [*_possible_headers(grid, part, loosely=False)] or [
        *_possible_headers(grid, part, loosely=True)
    ]
    if grid.separator != " ":
        return min(candidates, default=None)
    # Split at spaces, a title such as "Links from north to south" has headings in it too.
    width = grid.rows[-1].width
    return min(candidates, key=lambda index: len(titles_of(grid, grid.rows[index])) != width, default=None)


def _possible_headers(grid: Grid, part: Part, loosely: bool) -> Iterator[int]:
    for index, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        titles = titles_of(grid, row)
        if row.is_comment and not _could_be_commented_header(grid, titles):
            continue
        known = known_roles(titles, part)
        roles = {found.role for title in titles if (found := heading(title, part))} if loosely else known
        complete = any(needed <= roles for needed in _NEEDED_ROLES[part])
        if part == "nodes":
            if complete or (known & {"id", "label"} and len(titles) >= grid.rows[-1].width):
                yield index
        elif (
            complete
            and (known or row is not grid.rows[-1])
            and not _could_be_data(grid, row, titles, part, known)
        ):
            yield index


def headed_table(
    raw: RawNetwork, grid: Grid, header: int, part: Part, length_from: str | None = None
) -> Table:
    """The table under the header at this index. `length_from` is the title of its lengths."""
    headings = column_headings(grid, header, part, length_from)
    return make_table(raw, grid, header + 1, headings, titles_of(grid, grid.rows[header]))


def column_headings(grid: Grid, header: int, part: Part, length_from: str | None) -> list[Heading | None]:
    """The meaning of each title in the header at this index, with any unit that stands below it."""
    titles = titles_of(grid, grid.rows[header])
    worded = stated_units(grid, header, titles)
    headings = [
        heading(full, part) or heading(title, part) for title, full in zip(titles, worded, strict=True)
    ]
    if length_from is not None:
        wanted = [folded(title) == folded(length_from) for title in titles]
        if not any(wanted):
            raise InputError(
                grid.place_of(grid.rows[header]),
                f"there is no column {shown(length_from)} for `length_from`",
                f"{did_you_mean(length_from, titles)}The columns are {listed(map(shown, titles))}.",
            )
        headings = [None if found and found.role == "length" else found for found in headings]
        headings[wanted.index(True)] = length_heading(worded[wanted.index(True)])
    return headings


def make_table(
    raw: RawNetwork, grid: Grid, start: int, headings: Sequence[Heading | None], titles: list[str]
) -> Table:
    """The table whose data begin at row `start`."""
    above = [row for row in grid.rows[: start - bool(titles)] if not row.is_comment]
    if titles and above:
        raw.notes.append(f"passed over {counted(len(above), grid.row_word)} above the header.")
    table = Table(
        grid, [row for row in grid.rows[start:] if not _repeats_header(row, titles)], headings, {}, titles
    )
    _assign_columns(table, grid.place_of(grid.rows[start - 1]))
    table.rows = data_rows(raw, table)
    wide = [row for row in table.rows if row.width > len(headings)]
    if wide and grid.separator is None and titles:  # in a sheet, no separator can have split a value
        raw.notes.append(
            f"passed over cells with no heading, in row {listed(str(row.label) for row in wide)}."
        )
    elif wide:
        raise InputError(
            grid.place_of(wide[0]),
            f"there are {wide[0].width} values for {counted(len(headings), 'column')}",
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


def titles_of(grid: Grid, row: Row) -> list[str]:
    """The row's cells as headings."""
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


def _assign_columns(table: Table, header_place: str) -> None:
    """Give each role to the best column for it."""
    ranks: dict[str, int] = {}
    for found, index in sorted((found, index) for index, found in enumerate(table.headings) if found):
        if found.is_loose and found.role in NUMERIC_ROLES and not table.holds_numbers(index, mostly=True):
            continue
        if found.role not in table.columns:
            table.columns[found.role], ranks[found.role] = index, found.rank
        elif found.rank == ranks[found.role] and not _may_repeat(found):
            first, second = sorted((table.columns[found.role], index))
            raise InputError(
                header_place,
                f"the columns {shown(table.titles[first])} and {shown(table.titles[second])} mean the same",
                "Name the one that is wanted with `length_from`."
                if found.role == "length"
                else "Rename the one that is not wanted or, in a table of spans, choose with `columns`.",
            )


def _may_repeat(found: Heading) -> bool:
    return found.role == "group" or (found.is_loose and found.role in ("id", "label"))
