"""Spans, nodes and demands from a grid."""

from collections.abc import Callable

from design.files.readers import values
from design.files.readers.headings import Heading, folded
from design.files.readers.options import InputOptions
from design.files.readers.raw import Amount, Frame, Part, RawLink, RawNetwork, RawNode, RawTraffic, Reverse
from design.files.readers.tables.grid import Grid, Row
from design.files.readers.tables.headerless import guessed_demand_table, guessed_span_table, stated_table
from design.files.readers.tables.layout import Table, find_header, headed_table
from design.files.readers.tables.matrix import find_matrix, read_matrix
from design.model.errors import InputError, listed
from design.model.limits import MAX_FIBERS, MAX_WAVELENGTHS

_AMOUNTS = {"lightpaths": Amount.LIGHTPATHS, "rate": Amount.BIT_RATE, "amount": Amount.UNSTATED}


def read_part(raw: RawNetwork, grid: Grid, part: Part, options: InputOptions) -> RawNetwork:
    """Add the table in `grid` to `raw`."""
    if not grid.rows:
        raise InputError(grid.place, "it is empty", f"Give a table of {part}.")
    raw.named_by_key = True
    _READERS[part](raw, grid, options)
    return raw


def _read_spans(raw: RawNetwork, grid: Grid, options: InputOptions) -> None:
    table = _span_table(raw, grid, options)
    decimals = table.decimals(raw, options.decimal_mark)
    role = _length_role(raw, table)
    unit = (table.headings[table.columns[role]] or Heading(role)).unit if role else ""
    if "id" in table.columns:
        raw.reverse = Reverse.BY_MAJORITY
    for row in table.rows:
        place = grid.place_of(row)
        length = decimals.plain(table.cell(row, role), place)
        link = RawLink(
            place,
            *_ends(table, row, place),
            values.length_km(length, place, values.as_text(table.cell(row, "unit")) or unit),
            values.optional_name(table.cell(row, "id"), place),
            _count(table, row, "fibers", MAX_FIBERS),
            _count(table, row, "wavelengths", MAX_WAVELENGTHS),
        )
        raw.add_link(link)


def _span_table(raw: RawNetwork, grid: Grid, options: InputOptions) -> Table:
    if options.columns is not None:
        return stated_table(raw, grid, options.columns)
    header = find_header(grid, "spans")
    matrix = find_matrix(grid)
    if matrix and matrix.header and len(matrix.rows) > 2 and not _names_a_length(grid, header):
        raise InputError(
            grid.place,
            "this is a matrix, not a list of spans",
            "Give a matrix of demands as --demands. List spans one to a row, under the header a,b,km.",
        )
    if header is None:
        return guessed_span_table(raw, grid)
    table = headed_table(raw, grid, header, "spans")
    if "length" not in table.columns and {"lightpaths", "demand"} & set(map(folded, table.titles)):
        raise InputError(
            grid.place_of(grid.rows[header]),
            "this is a table of demands, not of spans",
            "Give it as --demands, beside a network. If it does list spans, name its columns with --columns.",
        )
    return table


def _names_a_length(grid: Grid, header: int | None) -> bool:
    return header is not None and "length" in headed_table(RawNetwork(""), grid, header, "spans").columns


def _length_role(raw: RawNetwork, table: Table) -> str:
    """Choose the column of lengths, and say what became of the others."""
    weights = {values.as_text(table.cell(row, "weight")) for row in table.rows}
    if "length" in table.columns or weights <= {"", "1", "1.0"}:  # graph tools write 1 for no weight
        table.columns.pop("weight", None)
    role = next((role for role in ("length", "weight") if role in table.columns), "")
    if role == "weight":
        raw.warnings.append(
            f"the column {table.title(role)!r} is taken as km. If it is no length, skip it with --columns."
        )
    elif role and table.titles and "unit" not in table.columns:
        unit = (table.headings[table.columns[role]] or Heading(role)).unit
        if folded(table.title(role)) != "km":
            raw.notes.append(f"lengths are in the column {table.title(role)!r}, taken as {unit or 'km'}.")
    if not role and (numeric := [repr(table.titles[i]) for i in table.unused() if table.holds_numbers(i)]):
        raw.warnings.append(
            f"no column is known as a length. If {listed(numeric)} is one, say so with --columns."
        )
    _note_unused(raw, table)
    return role


def _read_nodes(raw: RawNetwork, grid: Grid, options: InputOptions) -> None:
    header = find_header(grid, "nodes")
    if header is None:
        raise InputError(
            grid.place_of(grid.rows[0]),
            "no header says which column is the node, the longitude and the latitude",
            "Add the header node,lon,lat, in the order of the columns.",
        )
    table = headed_table(raw, grid, header, "nodes")
    columns, header_place = table.columns, grid.place_of(grid.rows[header])
    if "id" not in columns and "label" not in columns and 0 in columns.values():
        raise InputError(header_place, "no column names the nodes", "Head that column node.")
    columns.setdefault("id", columns.get("label", 0))
    for pair in (("lon", "lat"), ("x", "y")):
        if len(absent := [role for role in pair if role not in columns]) == 1:
            raise InputError(
                header_place, f"there is no column for {absent[0]}", f"Head two columns {listed(pair)}."
            )
    _note_unused(raw, table)
    decimals = table.decimals(raw, options.decimal_mark)
    for row in table.rows:
        place = grid.place_of(row)
        lon, lat = (decimals.plain(table.cell(row, role), place, small=True) for role in ("lon", "lat"))
        position = values.position(lon, lat, Frame.DEGREES, place)
        if position is None:
            x, y = (decimals.plain(table.cell(row, role), place, small=True) for role in ("x", "y"))
            position = values.position(x, y, Frame.DRAWING, place)
        key = values.name(table.cell(row, "id"), place, "the node's name")
        raw.add_node(RawNode(place, key, values.optional_name(table.cell(row, "label"), place), position))


def _read_demands(raw: RawNetwork, grid: Grid, options: InputOptions) -> None:
    header = find_header(grid, "demands")
    if matrix := find_matrix(grid):
        read_matrix(raw, grid, matrix, options.decimal_mark)
        return
    table = guessed_demand_table(raw, grid) if header is None else headed_table(raw, grid, header, "demands")
    role = _amount_role(raw, table, options)
    raw.amount = _AMOUNTS.get(role, Amount.LIGHTPATHS)
    decimals = table.decimals(raw, options.decimal_mark)
    for row in table.rows:
        place = grid.place_of(row)
        ends = _ends(table, row, place)
        value = (
            values.amount(decimals.plain(table.cell(row, role), place), place, "the demand") if role else 1.0
        )
        raw.add_traffic(RawTraffic(place, *ends, value))


def _amount_role(raw: RawNetwork, table: Table, options: InputOptions) -> str:
    """Choose the column of values, and say what became of the others."""
    preferred = ("rate", "amount", "lightpaths") if options.channel_rate else ("lightpaths", "amount", "rate")
    roles = [role for role in preferred if role in table.columns]
    if len(roles) > 1:
        raw.warnings.append(
            f"the demands are in the column {table.title(roles[0])!r}, not {table.title(roles[1])!r}."
        )
    if not roles:
        if numeric := [repr(table.titles[i]) for i in table.unused() if table.holds_numbers(i)]:
            raise InputError(
                table.grid.place,
                f"no column is known as the size of a demand, though {listed(numeric)} may be",
                "Head that column lightpaths, or traffic if --channel-rate is to convert it.",
            )
        raw.warnings.append("no column gives the size of a demand, so each row is one lightpath.")
    _note_unused(raw, table)
    return roles[0] if roles else ""


def _ends(table: Table, row: Row, place: str) -> tuple[str, str]:
    return values.ends(table.cell(row, "a"), table.cell(row, "b"), place)


def _count(table: Table, row: Row, role: str, most: int) -> int | None:
    cell = table.cell(row, role)
    plain = cell.removesuffix(",0").removesuffix(",00") if isinstance(cell, str) else cell
    return values.optional_count(plain, table.grid.place_of(row), f"the number of {role}", most)


def _note_unused(raw: RawNetwork, table: Table) -> None:
    if unused := table.unused():
        raw.notes.append(
            f"columns not used: {listed(values.shown(table.titles[index]) for index in unused)}."
        )


_READERS: dict[Part, Callable[[RawNetwork, Grid, InputOptions], None]] = {
    "spans": _read_spans,
    "nodes": _read_nodes,
    "demands": _read_demands,
}
