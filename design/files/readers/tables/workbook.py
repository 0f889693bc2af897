"""Which sheet of a workbook holds the spans, the nodes and the demands."""

from design.files.readers.headings import folded, heading, tokens
from design.files.readers.options import InputOptions
from design.files.readers.raw import Part, RawNetwork
from design.files.readers.tables.grid import Grid
from design.files.readers.tables.layout import find_header
from design.files.readers.tables.matrices.finding import find_matrix
from design.files.readers.tables.parts import read_part
from design.model.errors import InputError, listed

_SHEET_NAMES: dict[Part, tuple[str, ...]] = {
    "demands": ("demand", "traffic", "trafficmatrix", "demandmatrix", "lightpath", "service"),
    "spans": ("span", "link", "edge", "distance", "distancematrix", "length", "km"),
    "nodes": ("node", "site"),
}
_POORER_NAMES = ("service", "distance", "distancematrix", "length", "km")


def read_workbook(grids: dict[str, Grid], place: str, part: Part, options: InputOptions) -> RawNetwork:
    """A workbook given as the network also brings its nodes and demands, unless options replace them."""
    chosen = next(iter(grids)) if len(grids) == 1 else _choose(grids, place, part)
    if chosen is None:
        raise InputError(
            place,
            f"none of its sheets ({listed(map(repr, grids)) or 'all empty'}) is a table of {part}",
            f"Name the sheet {part}.",
        )
    raw = read_part(RawNetwork(place, f"a workbook (sheet {chosen!r})"), grids[chosen], part, options)
    others = {name: grid for name, grid in grids.items() if name != chosen}
    if part == "spans" and options.nodes is None:
        add_sheet(raw, others, "nodes", options)
    if part == "spans" and options.demands is None and options.uniform is None:
        add_sheet(raw, others, "demands", options)
    raw.pass_over("sheets", others)
    return raw


def add_sheet(raw: RawNetwork, grids: dict[str, Grid], part: Part, options: InputOptions) -> None:
    """Move the sheet that holds this part, if there is one, from `grids` to `raw.tables`."""
    if (name := _choose(grids, raw.place, part)) is None:
        return
    grid = grids.pop(name)
    table = raw.tables[part] = read_part(RawNetwork(grid.place), grid, part, options)
    raw.notes += [f"the {part} are on the sheet {name!r}.", *table.notes]
    raw.warnings += [*table.warnings, *(guess.text for guess in table.guesses)]
    for kind, names in table.unused.items():
        raw.pass_over(f"{kind} of {name!r}", names)


def _choose(grids: dict[str, Grid], place: str, part: Part) -> str | None:
    """The sheet with this part's name, else the one whose header looks like it."""
    named = [name for name in grids if _part_by_name(name) == part]
    named = [name for name in named if _bare(name) not in _POORER_NAMES] or named
    found = named or [
        name
        for name, grid in grids.items()
        if not _part_by_name(name) and _part_by_content(name, grid) == part
    ]
    if len(found) > 1:
        raise InputError(
            place,
            f"each of the sheets {listed(map(repr, found))} could hold the {part}",
            f"Name the one that is wanted {part}, and rename the others.",
        )
    return found[0] if found else None


def _bare(name: str) -> str:
    return folded(name).removesuffix("s")


def _part_by_name(name: str) -> Part | None:
    return next((part for part, names in _SHEET_NAMES.items() if _bare(name) in names), None)


def _part_by_content(name: str, grid: Grid) -> Part | None:
    """What a sheet holds by its header, or by a word of its name such as `Edges_2030` where that leaves doubt."""
    hints = {_part_by_name(word) for word in tokens(name)}
    if find_matrix(grid, "demands"):
        return "spans" if "spans" in hints and "demands" not in hints else "demands"
    if (header := find_header(grid, "spans")) is not None:
        lengths = _roles(grid, header, "spans") & {"length", "weight"}
        amounts = _roles(grid, header, "demands") - {"a", "b", "id"}
        return (
            "demands" if not lengths and "spans" not in hints and (amounts or "demands" in hints) else "spans"
        )
    header = find_header(grid, "nodes")
    return "nodes" if header is not None and _roles(grid, header, "nodes") & {"lon", "x"} else None


def _roles(grid: Grid, header: int, part: Part) -> set[str]:
    return {found.role for title in grid.rows[header].texts if (found := heading(title, part))}
