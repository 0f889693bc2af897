"""Turn a user's keywords into a checked network, options and a record of the inputs."""

import hashlib
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from design.model.architecture import architecture_named
from design.model.network import Network
from design.model.options import DesignOptions
from pcycle.api.conditions import (
    chosen_timing,
    read_groups,
    stated_equipment,
    stated_reach,
    with_gsnr,
    with_remarks,
)
from pcycle.api.networks import read_network, stated_input_options
from pcycle.options import NetworkSource, input_files
from pcycle.outputs.paths import as_file
from pcycle.stopwatch import Stopwatch
from pcycle.version import VERSION


@dataclass(frozen=True)
class DesignRequest:
    """`record` goes into each design's provenance. The time limit runs on `stopwatch`."""

    network: Network
    options: DesignOptions
    record: Mapping[str, Any]
    stopwatch: Stopwatch


def inputs_of(source: NetworkSource, keywords: Mapping[str, Any]) -> dict[str, object]:
    """Whatever was given that may be a file, by its role."""
    return {"network": source} | input_files(keywords)


def prepare(
    source: NetworkSource, keywords: Mapping[str, Any], stopwatch: Stopwatch | None = None
) -> DesignRequest:
    """Check the options, then read every input."""
    stopwatch = stopwatch or Stopwatch()
    options = _design_options(keywords)
    input_options = stated_input_options(keywords)
    network = read_network(source, **input_options)
    network, options = _with_files(network, options, keywords)
    described = ((role, _describe(given)) for role, given in inputs_of(source, keywords).items())
    record = {
        "pcycle": VERSION,
        "inputs": {role: entry for role, entry in described if entry},
        "input_options": {
            name: _for_json(value)
            for name, value in input_options.items()
            if name not in input_files(keywords)
        },
    }
    return DesignRequest(network, options, record, stopwatch)


def _with_files(
    network: Network, options: DesignOptions, keywords: Mapping[str, Any]
) -> tuple[Network, DesignOptions]:
    """Add what can be read only once the network is known."""
    options = replace(options, timing=chosen_timing(keywords.get("timing"), network))
    if keywords.get("risks") is not None:
        network, groups = read_groups(keywords, network)
        options = replace(options, risk_groups=groups)
    if keywords.get("keep") is not None:
        from design.files.kept_file import read_kept
        from design.files.readers import InputOptions

        warnings: list[str] = []
        reading = InputOptions(encoding=keywords.get("encoding"))
        options = replace(options, kept=read_kept(keywords["keep"], network, reading, warnings.append))
        network = with_remarks(network, warnings)
    return with_gsnr(network, options.reach, stated_equipment(keywords)), options


def _design_options(keywords: Mapping[str, Any]) -> DesignOptions:
    """The options that need no file, so that they are checked before any is read."""
    names = (field.name for field in fields(DesignOptions) if field.name not in input_files(keywords))
    stated = {name: keywords[name] for name in names if keywords.get(name) is not None}
    if "architecture" in stated:
        stated["architecture"] = architecture_named(str(stated["architecture"]))
    if "export_model" in stated:
        stated["export_model"] = Path(stated["export_model"])
    return DesignOptions(**stated, reach=stated_reach(keywords))


def _for_json(value: object) -> object:
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _describe(given: object) -> dict[str, str] | None:
    """A name and a checksum, and no folder: the record is passed on with the design."""
    if path := as_file(given):
        with path.open("rb") as file:
            return {"name": path.name, "sha256": hashlib.file_digest(file, "sha256").hexdigest()}
    if isinstance(given, str | os.PathLike):
        name = os.fspath(given)
        return {"name": Path(name).name if Path(name).is_absolute() else name}
    return None
