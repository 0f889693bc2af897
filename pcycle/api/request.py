"""Turn a user's keywords into a checked network, options and a record of the inputs."""

import hashlib
import operator
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from design.model.architecture import architecture_named
from design.model.network import Network
from design.model.options import DesignOptions
from pcycle.api.keywords import NetworkSource
from pcycle.api.networks import read_network, stated_input_options
from pcycle.api.paths import as_file
from pcycle.api.timings import chosen_timing
from pcycle.stopwatch import Stopwatch
from pcycle.version import VERSION

_FILE_KEYWORDS = ("demands", "nodes", "timing")
# 100, 100.0 and NumPy's 100 must give the same file.
_CONVERSIONS: dict[str, Callable[[Any], Any]] = {
    "architecture": lambda given: architecture_named(str(given)),
    "export_model": Path,
    **dict.fromkeys(("alpha", "time_limit_s", "gap", "max_cycle_km", "max_recovery_ms"), float),
    **dict.fromkeys(("routes", "max_hops"), operator.index),
}


@dataclass(frozen=True)
class Request:
    """`record` goes into each design's provenance. The time limit runs on `stopwatch`."""

    network: Network
    options: DesignOptions
    record: Mapping[str, Any]
    stopwatch: Stopwatch


def inputs_of(source: NetworkSource, keywords: Mapping[str, Any]) -> dict[str, object]:
    """Whatever was given that may be a file, by its role."""
    return {"network": source} | {role: keywords[role] for role in _FILE_KEYWORDS if role in keywords}


def prepare(
    source: NetworkSource, keywords: Mapping[str, Any], stopwatch: Stopwatch | None = None
) -> Request:
    stopwatch = stopwatch or Stopwatch()
    options = _design_options(keywords)
    input_options = stated_input_options(keywords)
    network = read_network(source, **input_options)
    described = ((role, _describe(given)) for role, given in inputs_of(source, keywords).items())
    record = {
        "pcycle": VERSION,
        "inputs": {role: entry for role, entry in described if entry},
        "input_options": {
            name: _plain(value) for name, value in input_options.items() if name not in _FILE_KEYWORDS
        },
    }
    return Request(
        network, replace(options, timing=chosen_timing(keywords.get("timing"), network)), record, stopwatch
    )


def _design_options(keywords: Mapping[str, Any]) -> DesignOptions:
    names = (
        field.name
        for field in fields(DesignOptions)
        if field.name not in ("timing", "reach", "risk_groups", "kept")
    )
    return DesignOptions(
        **{
            name: _CONVERSIONS.get(name, _plain)(keywords[name])
            for name in names
            if keywords.get(name) is not None
        }
    )


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else value


def _describe(given: object) -> dict[str, str] | None:
    """A name and a checksum, and no folder: the record is passed on with the design."""
    if path := as_file(given):
        with path.open("rb") as file:
            return {"name": path.name, "sha256": hashlib.file_digest(file, "sha256").hexdigest()}
    if isinstance(given, str | os.PathLike):
        name = os.fspath(given)
        return {"name": Path(name).name if Path(name).is_absolute() else name}
    return None
