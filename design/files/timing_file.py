"""The timing table, as timing, scenario and design files hold it."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

from design.files.fields import Fields, parse_toml, require_version
from design.files.text import read_text
from design.model.errors import InputError
from design.model.limits import MEBIBYTE
from design.model.network import Network
from design.model.timing import NODE_TIMING_KEYS, Timing, require_known_nodes

TOML_VERSION = 1
MAX_TOML_BYTES = 16 * MEBIBYTE
MAX_TIME_MS = 1e12  # about 30 years
MAX_FIBER_US_PER_KM = 1e6

_NUMBER_KEYS = ("fiber_us_per_km", *NODE_TIMING_KEYS, "budget_ms")
_TOP_KEYS = ("version", "name", "description", "timing", "groups", "event")
_NO_TABLE = ("there is no [timing] table", "Put the line [timing] above the figures.")


class StatedTiming(NamedTuple):
    """Only the keys that a table states, for the whole network and by node."""

    values: dict[str, float]
    nodes: dict[str, dict[str, float]]


def load_stated_timing(path: Path) -> StatedTiming:
    """Read the [timing] table of a TOML file."""
    top = read_toml_file(path, str(path))
    if "timing" not in top:
        top.fail(None, *_NO_TABLE)
    return read_stated_timing(top)


def read_toml_file(path: Path, file: str) -> Fields:
    """The top level of a timing or scenario file. They share one format, so either can serve for timing."""
    document = parse_toml(read_text(path, MAX_TOML_BYTES), file)
    if "version" in document:
        require_version(Fields(document, file, None), TOML_VERSION)
    if document.keys() & _NUMBER_KEYS and "timing" not in document:
        raise InputError(file, *_NO_TABLE)
    return Fields(document, file, _TOP_KEYS)


def read_stated_timing(parent: Fields) -> StatedTiming:
    """Read the `timing` table that `parent` holds."""
    table = parent.table("timing", (*_NUMBER_KEYS, "nodes"))
    nodes = {}
    if "nodes" in table:
        by_node = table.table("nodes", None)
        nodes = {node: _figures(by_node.table(node, NODE_TIMING_KEYS), NODE_TIMING_KEYS) for node in by_node}
    return StatedTiming(_figures(table, _NUMBER_KEYS), nodes)


def timing_table(timing: Timing) -> dict[str, Any]:
    """Every figure, in the form that `read_stated_timing` reads."""
    table: dict[str, Any] = {key: getattr(timing, key) for key in _NUMBER_KEYS}
    if timing.nodes:
        table["nodes"] = {node: dict(own) for node, own in timing.nodes.items()}
    return table


def check_timing(timing: Timing, network: Network, place: str) -> Timing:
    """Refuse figures that no file could hold, and a node that is not there, which would pass unnoticed."""
    read_stated_timing(Fields({"timing": timing_table(timing)}, place, None))
    require_known_nodes(timing, network, place)
    return timing


def _figures(table: Fields, keys: Collection[str]) -> dict[str, float]:
    return {
        key: table.number(key, 0, MAX_FIBER_US_PER_KM if key == "fiber_us_per_km" else MAX_TIME_MS)
        for key in keys
        if key in table
    }
