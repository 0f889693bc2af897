"""Which sheet of a workbook holds the spans, the nodes and the demands."""

from design.files.readers.headings import folded, heading
from design.files.readers.options import InputOptions
from design.files.readers.raw import Part, RawNetwork
from design.files.readers.tables.grid import Grid
from design.files.readers.tables.layout import find_header
from design.files.readers.tables.matrix import find_matrix
from design.files.readers.tables.parts import read_part
from design.model.errors import InputError, listed

_SHEET_NAMES: dict[Part, tuple[str, ...]] = {
    "spans": ("span", "link", "edge"),
    "nodes": ("node", "site"),
    "demands": ("demand", "traffic", "trafficmatrix", "demandmatrix", "lightpath"),
}


def read_workbook(grids: dict[str, Grid], place: str, part: Part, options: InputOptions) -> RawNetwork:
    """A workbook given as the network also brings its nodes and demands, unless options replace them."""
    chosen = next(iter(grids)) if len(grids) == 1 else _choose(grids, place, part)
    if chosen is None:
        raise InputError(
            place,
            f"none of its sheets ({listed(map(repr, grids)) or 'all empty'}) is a table of {part}",
            f"Name the sheet {part}.",
        )
    others = {name: grid for name, grid in grids.items() if name != chosen}
    raw = read_part(RawNetwork(place, f"a workbook (sheet {chosen!r})"), grids[chosen], part, options)
    if part != "spans":
        return raw
    wanted: dict[Part, bool] = {
        "nodes": options.nodes is None,
        "demands": options.demands is None and options.uniform is None,
    }
    for other in filter(wanted.__getitem__, wanted):
        if (name := _choose(others, place, other)) is not None:
            grid = others.pop(name)
            table = raw.tables[other] = read_part(RawNetwork(grid.place), grid, other, options)
            raw.notes += [f"the {other} are on the sheet {name!r}.", *table.notes]
            raw.warnings += table.warnings
    if others:
        raw.notes.append(f"sheets not used: {listed(map(repr, others))}.")
    return raw


def _choose(grids: dict[str, Grid], place: str, part: Part) -> str | None:
    """The sheet with this part's name, else the one whose header looks like it."""
    named = [name for name in grids if _part_by_name(name) == part]
    found = named or [
        name for name, grid in grids.items() if not _part_by_name(name) and _part_by_header(grid) == part
    ]
    if len(found) > 1:
        raise InputError(
            place,
            f"each of the sheets {listed(map(repr, found))} could hold the {part}",
            f"Name the one that is wanted {part}, and rename the others.",
        )
    return found[0] if found else None


def _part_by_name(name: str) -> Part | None:
    return next(
        (part for part, names in _SHEET_NAMES.items() if folded(name).removesuffix("s") in names), None
    )


def _part_by_header(grid: Grid) -> Part | None:
    if find_matrix(grid):
        return "demands"
    if (header := find_header(grid, "spans")) is not None:
        lengths = _roles(grid, header, "spans") & {"length", "weight"}
        return "demands" if not lengths and _roles(grid, header, "demands") - {"a", "b", "id"} else "spans"
    header = find_header(grid, "nodes")
    return "nodes" if header is not None and _roles(grid, header, "nodes") & {"lon", "x"} else None


def _roles(grid: Grid, header: int, part: Part) -> set[str]:
    return {found.role for title in grid.rows[header].texts if (found := heading(title, part))}
