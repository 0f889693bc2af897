"""The options that say how a network is read. Each is a field of `InputOptions`, which checks its range."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, TypedDict

from pcycle.options.declaration import Flag

if TYPE_CHECKING:
    from design.files.readers import Source

_flag = partial(Flag, panel="Reading the network")


class InputKeywords(TypedDict, total=False):
    """What every function and command that reads a network takes."""

    demands: Annotated[
        "Source | None", _flag("FILE", "Demands as a list or a matrix, in place of the network's.")
    ]
    nodes: Annotated["Source | None", _flag("FILE", "A table of nodes and their coordinates.")]
    uniform: Annotated[int | None, _flag("N", "N lightpaths per node pair, in place of any demands.")]
    channel_rate: Annotated[float | None, _flag("R", "Lightpaths = demand value / R, rounded up.")]
    default_km: Annotated[float | None, _flag("N", "The length of spans with no length or coordinates.")]
    wavelengths: Annotated[int | None, _flag("K", "Wavelengths per fibre (the network's, else 80).")]
    fibers: Annotated[int | None, _flag("F", "Fibre pairs per span (the network's, else as needed).")]
    columns: Annotated[str | None, _flag("LIST", "The columns of a table of spans, such as id,a,b,km.")]
    encoding: Annotated[str | None, _flag("NAME", "For files that are not Unicode, such as cp1250.")]
    decimal: Annotated[str | None, _flag("MARK", "point or comma, where a table leaves 1.234 in doubt.")]
    length_from: Annotated[str | None, _flag("NAME", "The column or edge attribute that holds the lengths.")]
    length_unit: Annotated[str | None, _flag("UNIT", "The unit of those lengths: km, m, mi, ft or nmi.")]
    no_span: Annotated[
        float | None, _flag("VALUE", "What means no span in a matrix of distances, such as 999.")
    ]
