"""Finding a matrix in a grid: named on either side or on neither, whole or as one triangle."""

from typing import NamedTuple

from design.files.readers.raw import Part
from design.files.readers.tables.asides import is_total
from design.files.readers.tables.decimals import looks_like_amount, looks_numeric
from design.files.readers.tables.grid import HEADER_SEARCH_ROWS, Cell, Grid, Row
from design.files.readers.values import as_text, is_absent

_INFINITE = ("inf", "+inf", "infinity", "\u221e", "x")


class Matrix(NamedTuple):
    """`rows` hold a row's name, then its values. Unless it is `named`, the names are only positions."""

    top: Row
    column_names: list[str]
    rows: list[Row]
    named: bool = True
    other_columns: tuple[str, ...] = ()
    other_rows: tuple[str, ...] = ()


def is_empty(cell: Cell) -> bool:
    """Whether a cell of a matrix holds a mark for nothing, in place of a number."""
    return is_absent(cell) or as_text(cell).lower() in _INFINITE


def find_matrix(grid: Grid, part: Part) -> Matrix | None:
    """The matrix in the grid, below any titles and counts, if there is one."""
    if (
        len(grid.rows)
        > 2 * max(row.width for row in grid.rows[: 2 * HEADER_SEARCH_ROWS] + grid.rows[-5:])
        + HEADER_SEARCH_ROWS
    ):
        return None  # far longer than it is wide
    ragged = part == "spans" or grid.separator == " "
    for index, top in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        body = [
            row for row in grid.rows[index + 1 :] if not (row.is_comment and row.cell(0) not in top.cells)
        ]
        matrix = _named_on_both_sides(top, body, ragged) or _without_row_names(top, body, part, ragged)
        if matrix := matrix or (None if top.is_comment else _without_column_names([top, *body], ragged)):
            return matrix
        if (
            top.width > 2
            and looks_numeric(top.cells[top.width - 1])
            and not top.is_comment
            and top.width >= grid.rows[-1].width
        ):
            break  # this row is data, so no header is below it
    return None


def _named_on_both_sides(top: Row, body: list[Row], ragged: bool) -> Matrix | None:
    titles = top.texts
    if len(titles) < 2 or not body or len(body) > 2 * len(titles):
        return None
    row_names = [as_text(row.cell(0)) for row in body]
    by_any_case = {name.casefold(): name for name in row_names}
    exact = set(row_names)
    titles = [title if title in exact else by_any_case.get(title.casefold(), title) for title in titles]
    no_corner = titles[: len(body)] == row_names[: len(titles)] and (
        max(row.width for row in body) > len(titles) or not looks_numeric(titles[0])
    )
    if not no_corner and looks_numeric(titles[0]):
        return None  # that corner is the first value of a list or of a bare matrix
    columns = titles[not no_corner :]
    shared = len(exact.intersection(columns))
    if shared < 2 or 2 * shared < len(columns):
        return None
    matrix = _without_margins(Matrix(top, columns, body))
    values = [row.cells[1:] for row in matrix.rows]
    if ragged and [as_text(row.cell(0)) for row in matrix.rows] == matrix.column_names[: len(values)]:
        values = _square(values, len(matrix.column_names)) or values
    return matrix._replace(
        rows=[Row(row.label, [row.cell(0), *cells]) for row, cells in zip(matrix.rows, values, strict=False)]
    )


def _without_margins(matrix: Matrix) -> Matrix:
    """Drop totals, and the columns and rows that are no node's and hold no number."""
    columns, by_name = matrix.column_names, {as_text(row.cell(0)): row for row in matrix.rows}

    def is_margin(name: str, on_both_sides: bool, cells: list[Cell]) -> bool:
        if on_both_sides:  # a node may be called Total, but has nothing between itself and itself
            return is_total(name) and not _is_zero(by_name[name].cell(columns.index(name) + 1))
        return is_total(name) or not any(map(looks_like_amount, cells))

    margins = {
        index: name
        for index, name in enumerate(columns, start=1)
        if is_margin(name, name in by_name, [row.cell(index) for row in matrix.rows if name not in by_name])
    }
    names = set(columns)
    others = {name: None for name, row in by_name.items() if is_margin(name, name in names, row.cells[1:])}
    rows = [
        Row(row.label, [cell for index, cell in enumerate(row.cells) if index not in margins])
        for row in matrix.rows
        if as_text(row.cell(0)) not in others
    ]
    kept = [name for index, name in enumerate(columns, start=1) if index not in margins]
    return Matrix(matrix.top, kept, rows, True, tuple(filter(None, margins.values())), tuple(others))


def _without_row_names(top: Row, body: list[Row], part: Part, ragged: bool) -> Matrix | None:
    headed = len(body) == top.width > 1 and len(set(top.texts)) == top.width
    for rows in ([body] if headed else []) + [[top, *body]]:
        if not all(is_empty(cell) or looks_like_amount(cell) for row in rows for cell in row.cells):
            continue
        values = _square([row.cells for row in rows], None if ragged else len(rows), ragged)
        if values and (rows is not body or len(values) == top.width) and _has_diagonal(values, part):
            names = top.texts if rows is body else [str(index + 1) for index in range(len(values))]
            labels = [row.label for row in rows] + [rows[-1].label]
            named = [
                Row(label, [node, *cells]) for label, node, cells in zip(labels, names, values, strict=False)
            ]
            return Matrix(top, names, named, rows is body)
    return None


def _without_column_names(rows: list[Row], ragged: bool) -> Matrix | None:
    names = [as_text(row.cell(0)) for row in rows]
    if len(set(names)) < max(3, len(rows)) or any(map(looks_numeric, names)):
        return None
    if not all(is_empty(cell) or looks_numeric(cell) for row in rows for cell in row.cells[1:]):
        return None
    values = _square([row.cells[1:] for row in rows], len(rows), ragged)
    if not values or not _has_diagonal(values, "spans"):
        return None
    return Matrix(
        rows[0],
        names,
        [Row(row.label, [row.cell(0), *cells]) for row, cells in zip(rows, values, strict=True)],
    )


def _square(rows: list[list[Cell]], size: int | None, ragged: bool = True) -> list[list[Cell]] | None:
    """The rows of a square or of one triangle, with each value under its own column. None if they are neither."""
    lengths, count = [len(cells) for cells in rows], len(rows)
    filled = [Row(0, cells).width for cells in rows]
    # A triangle may leave out its diagonal, and with it the row that would then be empty.
    bare = (
        size is None
        and not all(_is_zero(cells[0]) for cells in rows)
        and not all(_is_zero(cells[-1]) for cells in rows)
    )
    if (
        ragged
        and count > 2 - (size is not None)
        and lengths == list(range(lengths[0], lengths[0] - count, -1))
    ):
        width = size or lengths[0] + bare
        if lengths[-1] <= 1 and width - lengths[0] in (0, 1):
            rows = [[""] * (width - len(cells)) + cells for cells in rows]
            return rows + [[""] * width] * (width - count)
    if ragged and count > 2 and lengths == list(range(1, count + 1)) and bare:
        rows, count = [[], *rows], count + 1
    elif (
        count < 2
        or size not in (None, count)
        or max(filled) > count
        or (min(lengths) < count and lengths != list(range(lengths[0], lengths[0] + count)))
    ):
        return None
    return [cells[:count] + [""] * (count - len(cells)) for cells in rows]


def _has_diagonal(values: list[list[Cell]], part: Part) -> bool:
    """A few columns of numbers are a list, unless nothing lies between each node and itself."""
    diagonal = [cells[index] for index, cells in enumerate(values)]
    if part == "demands":
        return len(values) > 3 or all(is_empty(cell) or _is_zero(cell) for cell in diagonal)
    symmetric = all(values[i][j] == values[j][i] for i in range(len(values)) for j in range(i))
    is_blank = all(is_empty(cell) or _is_zero(cell) for cell in diagonal)
    return len(values) > 2 and (is_blank or (symmetric and len(set(diagonal)) == 1))


def _is_zero(cell: Cell) -> bool:
    return cell != "" and not as_text(cell).strip("0.,").replace("e+00", "").strip("0.")
