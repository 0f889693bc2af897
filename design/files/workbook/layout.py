"""Every sheet and column of the workbook. This is a stored format: add to it only with a new VERSION."""

import re
from typing import Literal, NamedTuple

FORMAT = "pcycle-workbook"
VERSION = 1

Value = str | float | bool | None


class SheetColumn(NamedTuple):
    """`key` is the design file's. A `name` is one name, and `text` is a route, a list or a sentence."""

    heading: str
    key: str
    kind: Literal["name", "text", "number", "whole", "wavelengths", "yes"]
    meaning: str = ""
    required: bool = False


class Sheet(NamedTuple):
    """A table under one row of headings."""

    name: str
    purpose: str
    columns: tuple[SheetColumn, ...]


def folded(title: str) -> str:
    """A sheet's name or a heading, as it is matched."""
    return re.sub(r"[\W_]", "", title).casefold().replace("fiber", "fibre").removesuffix("s")


SETTINGS = (
    SheetColumn("Format", "format", "name", "Leave it as it is."),
    SheetColumn("Version", "version", "whole", "Of this layout. Leave it as it is."),
    SheetColumn("Name", "name", "name", "What reports call the network."),
    SheetColumn(
        "Architecture", "architecture", "name", "netWP, wWPpWPaR, wWPpWPaF, wWPpVWP or netVWP.", True
    ),
    SheetColumn("Alpha", "alpha", "number", "The cost of a converter, in km."),
    SheetColumn("Wavelengths", "wavelengths", "whole", "On each fibre pair. They are numbered from 0."),
    SheetColumn("Reach km", "km", "number", "The longest stretch between regenerations. Blank: not checked."),
    SheetColumn("Min GSNR dB", "min_gsnr_db", "number", "In place of Reach km: the least GSNR of a stretch."),
)

_ENDS = (SheetColumn("A", "a", "name", "A node.", True), SheetColumn("B", "b", "name", "Another node.", True))
_TRAIL = (
    SheetColumn(
        "Wavelength", "wavelengths", "wavelengths", "One number, or one for each span: 3, 5, 5.", True
    ),
    SheetColumn("Regenerators", "regenerators", "text", "The nodes where it holds a regenerator: B, D."),
)

DESIGN = Sheet(
    "Design",
    "The architecture, the number of wavelengths and the reach.",
    (
        SheetColumn("Setting", "setting", "name", required=True),
        SheetColumn("Value", "value", "text"),
        SheetColumn("Meaning", "meaning", "text"),
    ),
)
NODES = Sheet(
    "Nodes",
    "Each node and its converter pool. Change a pool here.",
    (
        SheetColumn("Node", "id", "name", required=True),
        SheetColumn("Converters", "converters", "whole", "The whole pool, with two for each regenerator."),
        SheetColumn("Longitude", "lon", "number", "In degrees."),
        SheetColumn("Latitude", "lat", "number", "In degrees."),
        SheetColumn("X", "x", "number", "A drawing position."),
        SheetColumn("Y", "y", "number", "A drawing position."),
    ),
)
SPANS = Sheet(
    "Spans",
    "The spans, their lengths and their fibre pairs.",
    (
        SheetColumn("Span", "id", "name", required=True),
        *_ENDS,
        SheetColumn("Length km", "km", "number", required=True),
        SheetColumn("Fibre pairs", "fibers", "whole", "Blank means 1."),
        SheetColumn("GSNR dB", "gsnr_db", "number", "Of this span alone, in 0.1 nm, on the worst channel."),
    ),
)
DEMANDS = Sheet(
    "Demands",
    "The lightpaths that are wanted.",
    (
        *_ENDS,
        SheetColumn("Lightpaths", "lightpaths", "whole", required=True),
        SheetColumn("Left out", "uncarried", "yes", "Yes if the design does not carry it."),
    ),
)
LIGHTPATHS = Sheet(
    "Lightpaths",
    "The working lightpaths.",
    (
        SheetColumn("Lightpath", "id", "name", required=True),
        SheetColumn("Route", "spans", "text", "Node names, from one end to the other: A > B > C.", True),
        *_TRAIL,
    ),
)
CYCLES = Sheet(
    "Cycles",
    "The p-cycles, with a row for each copy. Change a cycle here.",
    (
        SheetColumn("Cycle", "id", "name", required=True),
        SheetColumn("Route", "spans", "text", "Node names, round the ring: A > B > C > A.", True),
        *_TRAIL,
    ),
)
PLAN = Sheet(
    "Plan",
    "The arc that each lightpath takes for each cut. With no rows, a plan is worked out.",
    (
        SheetColumn("Cut span", "span", "name", required=True),
        SheetColumn("Lightpath", "lightpath", "name", required=True),
        SheetColumn("Cycle", "cycle", "name", required=True),
        SheetColumn("Convert", "convert", "yes", "Yes to take converters although the wavelengths match."),
        SheetColumn(
            "Arc", "via", "text", "Node names along the cycle, between the ends of the cut span.", True
        ),
    ),
)
RISK_GROUPS = Sheet(
    "Risk groups",
    "The spans that fail together, with a row for each span of each group.",
    (
        SheetColumn("Group", "group", "name", required=True),
        SheetColumn("Span", "span", "name", required=True),
    ),
)
UNPROTECTED = Sheet(
    "Unprotected",
    "The spans and risk groups that the design leaves exposed.",
    (SheetColumn("Span", "span", "name"), SheetColumn("Group", "group", "name")),
)
TIMING = Sheet(
    "Timing",
    "Delays and the recovery budget. A blank is the assumed default.",
    (
        SheetColumn("Node", "node", "name", "Blank for the whole network."),
        SheetColumn("Detection ms", "detection_ms", "number"),
        SheetColumn("Hold-off ms", "hold_off_ms", "number"),
        SheetColumn("Switch ms", "switch_ms", "number"),
        SheetColumn("Tuning ms", "tuning_ms", "number"),
        SheetColumn("Wait to restore ms", "wait_to_restore_ms", "number"),
        SheetColumn("Budget ms", "budget_ms", "number", "Only for the whole network."),
        SheetColumn("Fibre us per km", "fiber_us_per_km", "number", "Only for the whole network."),
    ),
)
RECORD = Sheet(
    "Record",
    "How the design was made, and what was exported. Leave it as it is.",
    (
        SheetColumn("Item", "item", "name", required=True),
        SheetColumn("Part", "part", "whole", required=True),
        SheetColumn("JSON", "json", "name", required=True),
    ),
)

READ = (DESIGN, NODES, SPANS, DEMANDS, LIGHTPATHS, CYCLES, PLAN, RISK_GROUPS, UNPROTECTED, TIMING, RECORD)
REQUIRED = (DESIGN, SPANS, LIGHTPATHS, CYCLES)

# These are written for people, and never read.
GUIDE = "Guide"
NODE_MATERIALS = "Materials by node"
SPAN_MATERIALS = "Materials by span"
CROSS_CONNECTS = "Cross-connects"
SWITCHING = "Switching"
DERIVED = (GUIDE, NODE_MATERIALS, SPAN_MATERIALS, CROSS_CONNECTS, SWITCHING)
