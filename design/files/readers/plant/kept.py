"""What is in service: an earlier design, or a table of live lightpaths."""

import re
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from design.files.readers import values
from design.files.readers.headings import tokens
from design.files.readers.options import InputOptions, Source
from design.files.readers.plant.inventory import Warn, only_table, pass_on
from design.files.readers.plant.routes import Plant, Route, splits
from design.files.readers.raw import RawNetwork
from design.files.readers.sources import WORKBOOK_STARTS, load_grids, source_name
from design.files.readers.tables.grid import Row
from design.files.readers.tables.table import Table
from design.files.text import read_bytes
from design.model.configuration import Design, Lightpath
from design.model.errors import InputError, counted, listed
from design.model.kept import Kept
from design.model.limits import MAX_LIGHTPATHS, require_at_most
from design.model.network import Network

KeptSource: TypeAlias = "Source | Design | Kept"

_HEADER = "id,route,wavelength"
_BETWEEN_NUMBERS = re.compile(r"(?<=\d)[\s,;|/>\u2192-]+(?=\d)")


def read_kept(
    source: KeptSource, network: Network, options: InputOptions | None = None, warn: Warn | None = None
) -> Kept:
    """What a design, its file or a table of lightpaths has in service.

    Raises `InputError` for a row that does not fit the network. `warn` is told what was not used.
    """
    if isinstance(source, Kept):
        return source
    if isinstance(source, Design):
        return Kept(
            source.lightpaths,
            source.cycles,
            source.converters,
            source.network.spans,
            protection=tuple(source.protection or ()),
        )
    if isinstance(source, str | PathLike) and (design := _design_in(Path(source))):
        return replace(read_kept(design, network), source=source_name(source))
    raw = RawNetwork(str(source) if isinstance(source, str | PathLike) else "the frame of lightpaths")
    grids = load_grids(source, "lightpaths", options or InputOptions())
    if isinstance(grids, str):
        raise InputError(
            raw.place,
            "this is neither a design nor a table",
            f"Give a design file, or a table with the header {_HEADER}.",
        )
    table, plant = only_table(raw, grids, "lightpaths", _HEADER), Plant(network)
    table.name_unused(raw)
    require_at_most(len(table.rows), MAX_LIGHTPATHS, "lightpaths", raw.place)
    lightpaths: dict[str, Lightpath] = {}
    for number, row in enumerate(table.rows, start=1):
        at = table.grid.place_of(row)
        name = values.name(table.cell(row, "id"), at, "the id") if "id" in table.columns else f"live{number}"
        if name in lightpaths:
            raise InputError(at, f"another lightpath has the id {name!r}", "Give each lightpath its own id.")
        nodes, spans = _route(raw, table, row, plant)
        wavelengths = _wavelengths(table.cell(row, "wavelength"), len(spans), network.wavelengths, at)
        regenerators = _regenerators(table.cell(row, "regenerators"), nodes, at)
        lightpaths[name] = Lightpath(name, nodes[0], nodes[-1], spans, wavelengths, regenerators)
    if not lightpaths:
        raise InputError(raw.place, "there are no lightpaths in it", f"List one to a row, under {_HEADER}.")
    pass_on(raw, source, warn)
    return Kept(tuple(lightpaths.values()), source=source_name(source))


def _design_in(path: Path) -> Design | None:
    """The design in a file, told by its start alone, since a design may be far larger than any table."""
    from design.files.design_file import load_design
    from design.files.readers.tables.sheets import read_sheets
    from design.files.workbook.layout import holds_design
    from design.files.workbook.reading import read_workbook_design

    start = b""
    with suppress(OSError, ValueError):  # reading it as a table names the fault
        if path.is_file():  # a pipe cannot be read twice
            with path.open("rb") as file:
                start = file.read(200)
    if start.startswith(WORKBOOK_STARTS):
        data = read_bytes(path)
        is_design = holds_design(read_sheets(data, str(path), wanted=lambda _: False))
        return read_workbook_design(data, str(path)) if is_design else None
    return load_design(path) if start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{") else None


def _route(raw: RawNetwork, table: Table, row: Row, plant: Plant) -> Route:
    at, title = table.grid.place_of(row), set(tokens(table.title("route")))
    if not (text := values.as_text(table.cell(row, "route"))):
        raise InputError(at, "the route is missing", "List its nodes, or its spans, in order.")
    by_nodes, by_spans = title.isdisjoint(("span", "spans", "links")), title.isdisjoint(("node", "nodes"))
    routes = plant.routes(text, at, by_nodes, by_spans)
    a, b = (values.as_text(table.cell(row, end)) for end in "ab")
    if a in plant.nodes and b in plant.nodes:
        routes = [route for route in routes if {route.nodes[0], route.nodes[-1]} == {a, b}]
        if not routes:
            raise InputError(
                at, f"the route {values.shown(text)} does not join {a} and {b}", "Correct one or the other."
            )
    if len(routes) > 1:
        raise InputError(
            at,
            f"the route {values.shown(text)} could run over the spans "
            + " or over ".join(listed(route.spans) for route in routes[:2]),
            "Separate its names with semicolons, and head the column nodes or spans.",
        )
    (route,) = routes
    if by_nodes and len(plant.between(*route.nodes[:2])) > 1 and route.nodes in splits(text, plant.nodes):
        warning = (
            f"the route {values.shown(text)} is taken as a span's id, though parallel spans join those nodes."
        )
        raw.warnings += [warning] * (warning not in raw.warnings)
    return route


def _wavelengths(cell: object, hops: int, grid_size: int, place: str) -> tuple[int, ...]:
    words = _BETWEEN_NUMBERS.split(values.as_text(cell).strip("[]() "))
    numbers = [values.amount(word, place, "the wavelength") for word in words]
    for number in numbers:
        if not number.is_integer() or number >= grid_size:
            raise InputError(
                place,
                f"the wavelength {number:g} is not one of the network's {grid_size:,}",
                f"Give its index, from 0 to {grid_size - 1}, or a larger `wavelengths`.",
            )
    if len(numbers) not in (1, hops):
        raise InputError(
            place,
            f"there are {len(numbers)} wavelengths for {counted(hops, 'span')}",
            "Give one wavelength, or one for each span.",
        )
    return tuple(map(int, numbers * (hops // len(numbers))))


def _regenerators(cell: object, nodes: tuple[str, ...], place: str) -> tuple[str, ...]:
    text, inner = values.as_text(cell), nodes[1:-1]
    if values.is_absent(text) and text not in inner:
        return ()
    if not (readings := splits(text, inner)):
        raise InputError(
            place,
            f"the regenerators {values.shown(text)} are not nodes that the route passes through",
            f"Name some of {listed(inner)}." if inner else "Leave them blank for a route of one span.",
        )
    return tuple(node for node in inner if node in min(readings, key=len))
