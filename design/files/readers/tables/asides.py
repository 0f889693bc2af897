"""The rows of a table that are not data: comments, units, totals, notes, and the titles of further tables."""

import math
import re
from collections import Counter

from design.files.readers.headings import known_roles, tokens
from design.files.readers.raw import Guess, Part, RawNetwork
from design.files.readers.tables.decimals import looks_like_amount, looks_numeric
from design.files.readers.tables.grid import Cell, Grid, Row
from design.files.readers.tables.table import NUMERIC_ROLES, Table
from design.files.readers.values import KM_PER_UNIT, as_text, gbps_per_unit, is_absent, shown
from design.model.errors import InputError, listed

_TOTAL = re.compile(
    r"(grand|sub|row|column)?[ -]?(total\w{0,2}|totaal|sum|summe|suma|soma|somme|gesamt\w*|\u03c3|\u2211)\b.*",
    re.IGNORECASE,
)
_SECTION_WORDS = {
    **dict.fromkeys(("nodes", "vertices", "sites", "coordinates"), "nodes"),
    **dict.fromkeys(("spans", "links", "edges", "arcs", "interfaces"), "spans"),
    **dict.fromkeys(("demands", "traffic", "requests", "services", "lightpaths"), "demands"),
}
_HEADER_ROLES: dict[Part, list[set[str]]] = {
    "spans": [{"a", "b", "length"}],
    "nodes": [{"lon", "lat"}, {"x", "y", "id"}, {"x", "y", "label"}],
    "demands": [{"a", "b", amount} for amount in ("lightpaths", "rate", "amount")],
}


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
    asides = rows[:1] if table.titles and rows and _units(rows[0]) else []
    if "a" in table.columns and "route" not in table.columns and _has_ends(table, rows):
        asides += _without_ends(table, rows[len(asides) :])
    if not asides:
        return rows
    texts = (f"{row.label} ({shown(' '.join(filter(None, row.texts)))})" for row in asides)
    raw.notes.append(f"passed over as units, totals or remarks: {table.grid.row_word} {listed(texts)}.")
    dropped = set(map(id, asides))
    return [row for row in rows if id(row) not in dropped]


def require_one_table(grid: Grid) -> None:
    """Refuse sections of nodes, spans and demands, since any one of them could pass for the whole."""
    titles: dict[str, str] = {}
    headers: dict[str, str] = {}
    title = None
    for row in grid.rows:
        if kind := _section_kind(row):
            title = kind, _described(grid, row)
        elif title and not row.is_comment and (row.width > 1 or not looks_numeric(row.cell(0))):
            titles.setdefault(*title)
            title = None
        if not row.is_comment and (kind := _header_kind(row)):
            headers.setdefault(kind, _described(grid, row))
    if len(sections := max(titles, headers, key=len)) > 1:
        raise InputError(
            grid.place,
            f"it holds several tables, in the sections {listed(sections.values())}",
            "Save each as a file of its own. Give the spans as the network, and the others as `nodes` and `demands`.",
        )


def _described(grid: Grid, row: Row) -> str:
    return f"{shown(' '.join(row.texts))} ({grid.row_word} {row.label})"


def _section_kind(row: Row) -> str | None:
    """`NODES 4`, `[links]`, `# demands` and `DEMANDS_TABLE` are titles."""
    if row.width > 3 or (row.width == 3 and not row.is_comment):
        return None
    words = [word for word in tokens(" ".join(row.texts)) if word not in ("table", "section", "list")]
    return _SECTION_WORDS.get(words[0]) if words and all(map(str.isdecimal, words[1:])) else None


def _header_kind(row: Row) -> str | None:
    if not all(isinstance(cell, str) and not cell[:1].isdecimal() for cell in row.cells):
        return None
    for part, alternatives in _HEADER_ROLES.items():
        if any(roles <= known_roles(row.texts, part) for roles in alternatives):
            return part
    return None


def _units(row: Row) -> dict[int, str]:
    """The units by column, if this is a row of units: it has no number, and names no two ends."""
    texts = [text.strip("()[] ").removeprefix("in ") for text in row.texts]
    units = {
        column: text
        for column, text in enumerate(texts)
        if text.lower() in (*KM_PER_UNIT, "deg", "degrees", "\u00b0", "db") or gbps_per_unit(text)
    }
    others = [text for column, text in enumerate(texts) if column not in units and not is_absent(text)]
    return (
        units
        if len(set(others)) < 2 - (len(texts) == 2)
        and not any(map(looks_like_amount, row.cells[: row.width]))
        else {}
    )


def _has_ends(table: Table, rows: list[Row]) -> bool:
    return any(table.cell(row, "a") != "" != table.cell(row, "b") for row in rows)


def _without_ends(table: Table, rows: list[Row]) -> list[Row]:
    """Rows that name no node of another row, and are a total or hold no number. The rest may be faulty data."""
    mentions = Counter(table.cell(row, end) for row in rows for end in "ab")
    numeric = [table.columns[role] for role in NUMERIC_ROLES if role in table.columns]
    asides = []
    for row in rows:
        ends = [cell for end in "ab" if not is_absent(cell := table.cell(row, end))]
        if any(mentions[end] > 1 and not is_total(end) for end in ends):
            continue
        has_numbers = any(
            row.cell(column) != "" and looks_like_amount(row.cell(column)) for column in numeric
        )
        adds_up = len(ends) < 2 or is_total(ends[0])
        adds_up = adds_up and has_numbers and any(_is_sum(row, rows, column) for column in numeric)
        is_remark = not has_numbers and (not ends or (len(ends) == 1 and " " in str(ends[0])))
        if adds_up or (len(ends) < 2 and any(map(is_total, row.cells))) or is_remark:
            asides.append(row)
    return asides


def _is_sum(row: Row, rows: list[Row], column: int) -> bool:
    if row is not rows[-1] or len(rows) < 3:
        return False
    texts = [as_text(other.cell(column)).replace(",", ".") or "0" for other in rows]
    try:
        *parts, whole = map(float, texts)
    except ValueError:
        return False
    return math.isclose(sum(parts), whole, rel_tol=1e-3)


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
