"""The equipment library and the topology that GNPy works from, as the JSON that a design file keeps."""

import copy
import json
import tempfile
from importlib.metadata import version
from pathlib import Path
from typing import Any

from design.files.fields import Fields, parse_json
from design.files.text import read_text
from design.model.errors import InputError
from design.model.gnpy_file import GnpyFile
from design.model.limits import MEBIBYTE
from design.model.network import Network
from design.optics.guard import blaming, checked_by_schema

_MAX_EQUIPMENT_BYTES = 16 * MEBIBYTE
_NEEDED_SECTIONS = ("Edfa", "Fiber", "Span", "Roadm", "SI")
_CONFIG_KEYS = ("advanced_config_from_json", "default_config_from_json")
_YANG_TOPOLOGY = "gnpy-network-topology:"
_LIKE_THE_EXAMPLE = "Give an equipment library like GNPy's eqpt_config.json."


def gnpy_record(network: Network, equipment: Path | None) -> dict[str, Any]:
    """What to work from: the files at hand, else what the network has recorded, else GNPy's example library.

    `equipment` holds a `name`, the `library`, and the amplifier `configs` that it names. `topology`, if there
    is one, holds a `name`, `elements`, `connections`, and `sites`, from each node's id to its element's uid.
    """
    recorded = Fields(dict(network.gnpy), "the design", None, ("gnpy",))
    record = {**network.gnpy, "version": version("gnpy")}
    for part, keys in (("equipment", ("library", "configs")), ("topology", ("sites",))):
        if part in recorded:
            table = recorded.table(part, None)
            table.text("name")
            for key in keys:
                table.table(key, None)
    if equipment is not None:
        record["equipment"] = _read_equipment(equipment)
    if network.gnpy_file is not None:
        record["topology"] = _read_topology(network.gnpy_file)
    return record


def equipment_json(record: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The library and the amplifier configurations, as copies, since GNPy changes what it is given."""
    from gnpy.tools.default_edfa_config import DEFAULT_EQPT_CONFIG, DEFAULT_EXTRA_CONFIG

    own = record.get("equipment") or {"library": json.loads(DEFAULT_EQPT_CONFIG.read_bytes()), "configs": {}}
    library = {"Transceiver": []} | own["library"]  # GNPy looks the section up, though no mode is needed
    return copy.deepcopy((library, DEFAULT_EXTRA_CONFIG | own["configs"]))


def equipment_name(record: dict[str, Any]) -> str:
    """The library, as a sentence names it."""
    own = record.get("equipment")
    return f"the equipment of {own['name']}" if own else "GNPy's example equipment"


def _read_equipment(path: Path) -> dict[str, Any]:
    from gnpy.tools.json_io import load_eqpt_topo_from_json

    with blaming(str(path), "GNPy cannot use this as an equipment library", _LIKE_THE_EXAMPLE):
        document = _read_json(path)
        if not isinstance(document, dict):
            raise InputError(str(path), "this is not an equipment library", _LIKE_THE_EXAMPLE)
        library = checked_by_schema(document)
        if missing := [section for section in _NEEDED_SECTIONS if not library.get(section)]:
            raise InputError(str(path), f"the library has no {', '.join(missing)}", _LIKE_THE_EXAMPLE)
        own = {"name": path.name, "library": library, "configs": _configs(library, path)}
        library, configs = equipment_json({"equipment": own})
        load_eqpt_topo_from_json(library, {"elements": [], "connections": []}, extra_configs=configs)
    return own


def _configs(library: dict[str, Any], path: Path) -> dict[str, Any]:
    """The amplifier files that a library names. Each lies beside it, or comes with GNPy."""
    from gnpy.tools.default_edfa_config import DEFAULT_EXTRA_CONFIG

    configs = {}
    for name in (amplifier[key] for amplifier in library["Edfa"] for key in _CONFIG_KEYS if key in amplifier):
        beside = path.with_name(Path(name).name)
        if beside.is_file():
            configs[name] = _read_json(beside)
        elif name not in DEFAULT_EXTRA_CONFIG:
            raise InputError(str(path), f"the amplifier file {name!r} is not beside it", "Put it there.")
    return configs


def _read_json(path: Path) -> Any:
    # GNPy tests for lists, where parse_json gives tuples.
    return json.loads(
        json.dumps(parse_json(read_text(path, _MAX_EQUIPMENT_BYTES), str(path)), allow_nan=False)
    )


def _read_topology(file: GnpyFile) -> dict[str, Any]:
    remedy = "Mend it so that GNPy opens it, or give the spans as a table, whose lines GNPy then designs."
    with blaming(file.name, "GNPy cannot read this topology", remedy):
        if isinstance(file.content, bytes):
            topology = _bare(_convert_workbook(file.content))
            sites = {node: f"roadm {city}" for node, city in file.sites.items()}
        else:
            topology, sites = _bare(file.content), dict(file.sites)
            is_yang = any(str(element["type"]).startswith(_YANG_TOPOLOGY) for element in topology["elements"])
            topology = _bare(
                checked_by_schema({f"{_YANG_TOPOLOGY}topology": topology} if is_yang else topology)
            )
    return {"name": file.name, "sites": sites, **topology}


def _convert_workbook(data: bytes) -> Any:
    from gnpy.tools.convert import xls_to_json_data

    with tempfile.TemporaryDirectory(prefix="pcycle-") as folder:
        path = Path(folder, "topology.xlsx" if data.startswith(b"PK") else "topology.xls")
        path.write_bytes(data)
        return xls_to_json_data(path)


def _bare(topology: Any) -> Any:
    """A copy with only what bears on the signal."""
    elements = [
        {key: item for key, item in each.items() if key != "metadata"} for each in topology["elements"]
    ]
    return json.loads(
        json.dumps({"elements": elements, "connections": topology["connections"]}, allow_nan=False)
    )
