"""Demands as a matrix."""

from typing import NamedTuple

from design.files.readers.raw import Amount, RawNetwork, RawNode, RawTraffic
from design.files.readers.tables.decimals import Decimals, looks_numeric
from design.files.readers.tables.grid import HEADER_SEARCH_ROWS, Cell, Grid, Row
from design.files.readers.values import amount, as_text, name
from design.model.errors import InputError

_NOTHING = ("", "-", "\u2013", "\u2014")


class Matrix(NamedTuple):
    """`rows` hold a row's name, then its values. With no `header`, the names are only positions."""

    header: Row | None
    column_names: list[str]
    rows: list[Row]


def find_matrix(grid: Grid) -> Matrix | None:
    for index, top in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        if top.width < 2:
            continue
        body = [
            row for row in grid.rows[index + 1 :] if not (row.is_comment and row.cell(0) not in top.cells)
        ]
        if matrix := _named_on_both_sides(top, body) or _without_row_names(top, body):
            return matrix
        if (
            looks_numeric(top.cells[top.width - 1])
            and not top.is_comment
            and top.width >= grid.rows[-1].width
        ):
            break  # this row is data, so no header is below it
    return None


def read_matrix(raw: RawNetwork, grid: Grid, matrix: Matrix, decimal_mark: str | None) -> None:
    """Row by row from the upper triangle, each cell followed by its mirror image."""
    raw.amount = Amount.UNSTATED
    raw.notes.append(f"the demands are a {len(matrix.rows)} by {len(matrix.column_names)} matrix.")
    row_names = [name(row.cell(0), grid.place_of(row), "the row's node") for row in matrix.rows]
    _check_shape(grid, matrix, row_names)
    if matrix.header is None:
        raw.traffic_by_position = True
        raw.nodes = [RawNode(grid.place, key) for key in row_names]
    decimals = Decimals(raw, grid, (cell for row in matrix.rows for cell in row.cells[1:]), decimal_mark)
    order = {node: index for index, node in enumerate(dict.fromkeys(row_names + matrix.column_names))}
    entries = []
    for row, a in zip(matrix.rows, row_names, strict=True):
        row_place = grid.place_of(row)
        for column, b in enumerate(matrix.column_names, start=1):
            cell, place = row.cell(column), f"{row_place}, column {b!r}"
            blank = cell in _NOTHING or (a == b and not looks_numeric(cell))
            value = 0.0 if blank else amount(decimals.plain(cell, place), place, "the demand")
            i, j = order[a], order[b]
            if value or i == 0 or j == 0:  # the first row and column are kept so that every name is checked
                entries.append(((min(i, j), max(i, j), i > j), RawTraffic(place, a, b, value)))
    for (_, _, below), traffic in sorted(entries):
        if below:  # a demand runs as its upper cell does, even where that is empty
            raw.add_traffic(RawTraffic(traffic.place, traffic.b, traffic.a, 0.0))
        raw.add_traffic(traffic)


def _named_on_both_sides(top: Row, body: list[Row]) -> Matrix | None:
    titles = top.texts
    if not body or len(body) > 2 * len(titles):
        return None
    row_names = [as_text(row.cell(0)) for row in body]
    no_corner = titles == row_names and max(row.width for row in body) > len(titles)
    by_any_case = {name.casefold(): name for name in row_names}
    exact = set(row_names)
    columns = [
        title if title in exact else by_any_case.get(title.casefold(), title)
        for title in titles[not no_corner :]
    ]
    if not no_corner and looks_numeric(titles[0]):
        return None  # that corner is the first value of a list or of a bare matrix
    shared = len(exact.intersection(columns))
    return Matrix(top, columns, body) if shared >= 2 and 2 * shared >= len(columns) else None


def _without_row_names(top: Row, body: list[Row]) -> Matrix | None:
    size = max(top.width, len(top.cells) if top.cell(0) == "" else 0)
    rows = body if len(body) == size else [top, *body]
    if len(rows) != size or any(row.width > size for row in rows):
        return None
    if not all(cell in _NOTHING or looks_numeric(cell) for row in rows for cell in row.cells):
        return None
    diagonal: list[Cell] = [row.cell(index) for index, row in enumerate(rows)]
    if size <= 3 and any(cell not in _NOTHING and as_text(cell).strip("0.,") for cell in diagonal):
        return None  # three columns of numbers are a list, unless the diagonal is empty
    names = top.texts if rows is body else [str(index + 1) for index in range(size)]
    named = [Row(row.label, [node, *row.cells]) for node, row in zip(names, rows, strict=False)]
    return Matrix(top if rows is body else None, names, named)


def _check_shape(grid: Grid, matrix: Matrix, row_names: list[str]) -> None:
    header_place = grid.place_of(matrix.header) if matrix.header else grid.place
    columns = [name(title, header_place, "a column's node") for title in matrix.column_names]
    for names, side in ((columns, "column"), (row_names, "row")):
        if len(set(names)) < len(names):
            twice = next(node for index, node in enumerate(names) if node in names[:index])
            raise InputError(header_place, f"the matrix has two {side}s for {twice!r}", "Keep one of them.")
    lower_triangle = len({len(row.cells) - index for index, row in enumerate(matrix.rows)}) == 1
    for row in matrix.rows:
        short = len(row.cells) <= len(columns) and grid.separator is not None and not lower_triangle
        if short or row.width > len(columns) + 1:
            raise InputError(
                grid.place_of(row),
                f"there are {(len(row.cells) if short else row.width) - 1} values for {len(columns)} columns",
                "Give one value for each column, with 0 where there is no demand.",
            )
