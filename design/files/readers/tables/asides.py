"""The rows of a table that are not data: comments, units, totals and remarks."""

import math
import re
from collections import Counter

from design.files.readers.raw import Guess, RawNetwork
from design.files.readers.tables.decimals import looks_like_amount, looks_numeric
from design.files.readers.tables.grid import Cell, Grid, Row
from design.files.readers.tables.table import NUMERIC_ROLES, Table
from design.files.readers.values import KM_PER_UNIT, as_text, gbps_per_unit, is_absent, shown
from design.model.errors import listed

_TOTAL = re.compile(
    r"(grand|sub|row|column)?[ -]?(total\w{0,2}|totaal|sum|summe|suma|soma|somme|gesamt\w*|\u03c3|\u2211)\b.*",
    re.IGNORECASE,
)


def is_total(cell: Cell) -> bool:
    """Whether this is how a row or a column of sums is labelled."""
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell))


def stated_units(grid: Grid, header: int, titles: list[str]) -> list[str]:
    """The titles, each with the unit that the row below the header gives it."""
    units = _units(grid.rows[header + 1]) if header + 1 < len(grid.rows) else {}
    if grid.separator == " " and units and grid.rows[header + 1].width < len(titles):
        shift = len(titles) - grid.rows[header + 1].width  # spaces keep no empty cells
        units = {column + shift: unit for column, unit in units.items()}
    return [f"{title} ({units[index]})" if index in units else title for index, title in enumerate(titles)]


def data_rows(raw: RawNetwork, table: Table) -> list[Row]:
    """The table's rows less its asides, which are named."""
    rows = _without_comments(raw, table)
    has_units = table.titles and rows and (_units(rows[0]) or _labels_numbers(table, rows[0]))
    asides = rows[:1] if has_units else []
    if {"a", "b"} <= table.columns.keys() and "route" not in table.columns:
        asides += _without_ends(table, rows[len(asides) :])
    elif len(rows) > 2 and _is_row_of_totals(rows[-1]) and "group" not in table.columns:
        asides.append(rows[-1])
    if not asides:
        return rows
    texts = (f"{row.label} ({shown(' '.join(filter(None, row.texts)))})" for row in asides)
    raw.notes.append(f"passed over as units, totals or remarks: {table.grid.row_word} {listed(texts)}.")
    dropped = set(map(id, asides))
    return [row for row in rows if id(row) not in dropped]


def adds_up(cells: list[Cell]) -> bool:
    """Whether the last number is the sum of the others."""
    try:
        *parts, whole = (0.0 if is_absent(cell) else float(as_text(cell).replace(",", ".")) for cell in cells)
    except ValueError:
        return False
    return math.isclose(sum(parts), whole, rel_tol=1e-3)


def _units(row: Row) -> dict[int, str]:
    """The units by column, if this is a row of units: it has no number, and names no two ends."""
    texts = [text.strip("()[] ").removeprefix("in ") for text in row.texts]
    units = {
        column: text
        for column, text in enumerate(texts)
        if text.lower() in (*KM_PER_UNIT, "deg", "degrees", "\u00b0", "db") or gbps_per_unit(text)
    }
    others = {text for column, text in enumerate(texts) if column not in units and not is_absent(text)}
    could_be_ends = len(others) > 1 or (len(texts) == 2 and all(texts))
    return {} if could_be_ends or any(map(looks_like_amount, row.cells[: row.width])) else units


def _labels_numbers(table: Table, row: Row) -> bool:
    """Whether the row has words over columns of numbers, and nothing else."""
    filled = [column for column, cell in enumerate(row.cells) if cell != ""]
    return (
        all(not looks_like_amount(row.cells[at]) and table.holds_numbers(at, mostly=True) for at in filled)
        and row.cell(0) == ""
    )


def _is_row_of_totals(row: Row) -> bool:
    sums = [cell for cell in row.cells[1:] if cell != ""]
    return is_total(row.cell(0)) and bool(sums) and all(map(looks_like_amount, sums))


def _without_ends(table: Table, rows: list[Row]) -> list[Row]:
    """Totals and remarks, which name no node of another row. Any other row without ends is faulty data."""
    ends = [[cell for end in "ab" if (cell := table.cell(row, end)) not in ("", "-")] for row in rows]
    mentions = Counter(end for pair in ends for end in set(pair))
    numeric = [table.columns[role] for role in NUMERIC_ROLES if role in table.columns]
    last = max((index for index, pair in enumerate(ends) if len(pair) == 2), default=len(rows))
    asides: list[Row] = []
    below_total = False
    for index, (row, pair) in enumerate(zip(rows, ends, strict=True)):
        if any(mentions[end] > 1 and not is_total(end) for end in pair):
            continue
        has_numbers = any(looks_like_amount(row.cell(column)) for column in numeric)
        is_sum = index == len(rows) - 1 > 1 and has_numbers
        is_sum = is_sum and any(adds_up([other.cell(column) for other in rows]) for column in numeric)
        if len(pair) == 2:  # a node may be called Total
            totals = (
                is_total(pair[0])
                and mentions[pair[0]] == 1
                and (is_sum or (not has_numbers and looks_numeric(pair[1])))
            )
        else:
            totals = is_sum or any(map(is_total, row.cells))
        is_remark = len(pair) < 2 and not has_numbers and (not pair or index > last)
        if totals or is_remark or (below_total and index > last):
            asides.append(row)
            below_total = below_total or (totals and index > last)
    return asides


def _without_comments(raw: RawNetwork, table: Table) -> list[Row]:
    """A row that starts with # is data when that is an id, or a name which other rows use too."""
    rows = table.rows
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
            dropped.append(row)
    if dropped:
        labels = listed(str(row.label) for row in dropped)
        more = [
            (as_text(table.cell(row, "a")).lstrip("#/%"), as_text(table.cell(row, "b"))) for row in dropped
        ]
        raw.guesses.append(
            Guess(f"taken as a comment, though it may be data: {table.grid.row_word} {labels}.", more)
        )
    return kept
