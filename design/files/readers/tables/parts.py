"""Spans, nodes and demands from a grid."""

from collections.abc import Callable

from design.files.readers import values
from design.files.readers.headings import folded
from design.files.readers.options import InputOptions
from design.files.readers.raw import Amount, Frame, Part, RawNetwork, RawNode, RawTraffic
from design.files.readers.tables.asides import stated_units
from design.files.readers.tables.grid import Grid
from design.files.readers.tables.headerless import guessed_demand_table
from design.files.readers.tables.layout import find_header, headed_table
from design.files.readers.tables.matrices.finding import find_matrix
from design.files.readers.tables.matrices.reading import read_demand_matrix
from design.files.readers.tables.sections import require_one_table
from design.files.readers.tables.span_list import read_spans
from design.files.readers.tables.table import Table
from design.model.errors import InputError, listed

_AMOUNTS = {"lightpaths": Amount.LIGHTPATHS, "rate": Amount.BIT_RATE, "amount": Amount.UNSTATED}
EACH_SERVICE = "each service is one lightpath. `channel_rate`, in Gbit/s, uses their path bandwidths."


def read_part(raw: RawNetwork, grid: Grid, part: Part, options: InputOptions) -> RawNetwork:
    """Add the table in `grid` to `raw`."""
    if not grid.rows:
        raise InputError(grid.place, "it is empty", f"Give a table of {part}.")
    require_one_table(grid, part)
    raw.named_by_key = True
    _READERS[part](raw, grid, options)
    return raw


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
    table.name_unused(raw)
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
    if matrix := find_matrix(grid, "demands"):
        read_demand_matrix(raw, grid, matrix, options)
        return
    table = guessed_demand_table(raw, grid) if header is None else headed_table(raw, grid, header, "demands")
    role = _amount_role(raw, table, options)
    for other in _AMOUNTS.keys() - {role}:
        table.columns.pop(other, None)
    table.name_unused(raw)
    raw.amount = _AMOUNTS.get(role, Amount.LIGHTPATHS)
    if role and header is not None:
        title = stated_units(grid, header, table.titles)[table.columns[role]]
        raw.traffic_unit = title if values.gbps_per_unit(title) else ""
    decimals = table.decimals(raw, options.decimal_mark)
    for row in table.rows:
        place, ends = grid.place_of(row), table.ends(row)
        raw.add_traffic(
            RawTraffic(place, *ends, decimals.traffic(table.cell(row, role), place) if role else 1.0)
        )


def _amount_role(raw: RawNetwork, table: Table, options: InputOptions) -> str:
    """Choose the column of values. With none, each row is one lightpath."""
    titles = [folded(title) for title in table.titles]
    if {"pathbandwidth", "trxtype"} & set(titles):  # GNPy's services, whose channel count is no demand
        if options.channel_rate is None or "pathbandwidth" not in titles:
            raw.notes.append(EACH_SERVICE)
            return ""
        table.columns["rate"] = titles.index("pathbandwidth")

        return "rate"
    preferred = ("rate", "amount", "lightpaths") if options.channel_rate else ("lightpaths", "amount", "rate")
    roles = [role for role in preferred if role in table.columns]
    roles.sort(key=lambda role: table.heading(role).is_loose)
    if len(roles) > 1:
        raw.warnings.append(
            f"the demands are in the column {table.title(roles[0])!r}, not {table.title(roles[1])!r}."
        )
    elif roles and table.heading(roles[0]).is_loose:
        raw.notes.append(f"the demands are in the column {table.title(roles[0])!r}.")
    if not roles:
        if numeric := [repr(table.titles[i]) for i in table.unused() if table.holds_numbers(i)]:
            raise InputError(
                table.grid.place,
                f"no column is known as the size of a demand, though {listed(numeric)} may be",
                "Head that column lightpaths, or traffic if `channel_rate` is to convert it.",
            )
        raw.warnings.append("no column gives the size of a demand, so each row is one lightpath.")
    return roles[0] if roles else ""


_READERS: dict[Part, Callable[[RawNetwork, Grid, InputOptions], None]] = {
    "spans": read_spans,
    "nodes": _read_nodes,
    "demands": _read_demands,
}
