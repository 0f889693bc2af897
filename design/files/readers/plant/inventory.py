"""The table of one part among a source's sheets, and the remarks on how it was read."""

from collections.abc import Callable

from design.files.readers.meaning.safeguards import unused_notes
from design.files.readers.options import Source
from design.files.readers.raw import Part, RawNetwork
from design.files.readers.sources import source_name
from design.files.readers.tables.grid import Grid
from design.files.readers.tables.layout import find_header, headed_table
from design.files.readers.tables.table import Table
from design.model.errors import InputError, listed

Warn = Callable[[str], None]


def only_table(raw: RawNetwork, grids: dict[str, Grid], part: Part, header: str) -> Table:
    """The one table of this part. `header` is an example of its header."""
    found = {
        name: index
        for name, grid in grids.items()
        if grid.rows and (index := find_header(grid, part)) is not None
    }
    if not found:
        raise InputError(raw.place, f"no header of a table of {part} is in it", f"Head its columns {header}.")
    if len(found) > 1:
        raise InputError(
            raw.place,
            f"each of the sheets {listed(map(repr, found))} could hold the {part}",
            "Keep one of them.",
        )
    ((name, index),) = found.items()
    raw.pass_over("sheets", (other for other in grids if other != name))
    return headed_table(raw, grids[name], index, part)


def pass_on(raw: RawNetwork, source: Source, warn: Warn | None) -> None:
    """Give `warn` each remark on the source, under its name."""
    for remark in (*raw.warnings, *(guess.text for guess in raw.guesses), *raw.notes, *unused_notes(raw)):
        if warn:
            warn(f"{source_name(source)}: {remark}")
