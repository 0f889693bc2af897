"""Recognising what a source is. A format's reader is imported when it is needed, to keep start-up quick."""

import re
import sys
from os import PathLike
from pathlib import Path
from typing import Any

from design.files.readers.options import InputOptions, Source
from design.files.readers.raw import Part, RawNetwork
from design.files.readers.tables.delimited import SEPARATOR_NAMES, split_text
from design.files.readers.tables.parts import read_part
from design.files.text import decode, read_bytes
from design.model.errors import InputError

_TOPOHUB = "topohub:"
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PACKED_STARTS = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf")
_SNIFFED_CHARACTERS = 20_000
_SYNTAX_BY_CONTENT = {
    "xml": r"\A\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|network)\b)",
    "json": r'\A\s*(\[\s*)?\{\s*["}]',
    "sndlib": r"\A\s*\?SNDlib|^[ \t]*(NODES|LINKS|DEMANDS)[ \t]*\([ \t]*$",
    "gml": r'^[ \t]*(\w+ +"[^"\n]*" +)?graph\s*\[',
    "edge dictionaries": r"^[^\s#]+ \S+ \{('.*)?\} *$",
    "table": r"\A[\w\" ]+([,;\t][\w\" ()]+)+$",
}
_SYNTAX_BY_SUFFIX = {".xml": "xml", ".graphml": "xml", ".n2p": "xml", ".json": "json", ".gml": "gml"}
_KNOWN_FORMATS = "pcycle reads SNDlib, GML, GraphML, Net2Plan, GNPy and node-link files, and tables."


def source_name(source: Source) -> str:
    """What the user calls a source, without the folders that lead to it."""
    if isinstance(source, str | PathLike):
        name = str(source) if _is_topohub(source) else Path(source).name
        return name.encode(errors="replace").decode()  # a file's name need not be Unicode
    if _is_instance(source, "networkx", "Graph"):
        return str(source.name or "graph")
    return "frame"


def load(source: Source, part: Part, options: InputOptions) -> RawNetwork:
    """What a source says. `part` is what it was given for, which a bare table cannot tell."""
    given: Any = source
    if _is_topohub(source):
        from design.files.readers.formats.topohub import read_topohub

        return read_topohub(str(source)[len(_TOPOHUB) :], str(source))
    if isinstance(source, str | PathLike):
        return _load_file(Path(source), part, options)
    if _is_instance(source, "networkx", "Graph"):
        from design.files.readers.formats.networkx_graph import read_graph

        return read_graph(given, "the graph")
    if _is_instance(source, "pandas", "DataFrame"):
        from design.files.readers.tables.frames import frame_grid

        place = f"the frame of {part}"
        return read_part(RawNetwork(place, "a pandas frame"), frame_grid(given, place, part), part, options)
    raise InputError(
        f"the {part}",
        f"a {type(source).__name__} cannot be read",
        "Give a path, a NetworkX graph or a pandas frame.",
    )


def _is_topohub(source: object) -> bool:
    return isinstance(source, str) and source.lower().startswith(_TOPOHUB)


def _is_instance(source: object, library: str, class_name: str) -> bool:
    """Whoever holds such an object has imported its library already."""
    return library in sys.modules and isinstance(source, getattr(sys.modules[library], class_name))


def _load_file(path: Path, part: Part, options: InputOptions) -> RawNetwork:
    data, place = read_bytes(path), str(path)
    if data.startswith(_WORKBOOK_STARTS):
        return _load_workbook(data, place, part, options)
    if data.startswith(_PACKED_STARTS):
        raise InputError(place, "the file is compressed", "Unpack it first.")
    text, guessed = decode(data, place, options.encoding)
    if not text.strip():
        raise InputError(place, "the file is empty", f"Give a file of {part}.")
    raw = _load_text(text, _syntax(text, path.suffix), place, part, options)
    if guessed and (letter := re.search(r"[^\x00-\x7f]", text)):
        before = re.split(r"\W", text[max(0, letter.start() - 20) : letter.start()])[-1]
        word = before + letter[0] + re.split(r"\W", text[letter.end() : letter.end() + 20])[0]
        raw.warnings.append(
            f"it is not Unicode, so it is read as Windows-1252, which gives {word!r}. "
            "If that is wrong, name the encoding with --encoding."
        )
    return raw


def _syntax(text: str, suffix: str) -> str:
    """Content decides. The suffix only chooses whose error a damaged file gets."""
    start = text[:_SNIFFED_CHARACTERS]
    for syntax, pattern in _SYNTAX_BY_CONTENT.items():
        if re.search(pattern, start, re.IGNORECASE | re.MULTILINE):
            return syntax
    return _SYNTAX_BY_SUFFIX.get(suffix.lower(), "table")


def _load_text(text: str, syntax: str, place: str, part: Part, options: InputOptions) -> RawNetwork:
    match syntax:
        case "xml":
            return _load_xml(text, place, part)
        case "json":
            return _load_json(text, place)
        case "sndlib":
            from design.files.readers.formats.sndlib import read_sndlib_native

            return read_sndlib_native(text, place)
        case "gml":
            from design.files.readers.formats.gml import read_gml

            return read_gml(text, place)
        case "edge dictionaries":
            from design.files.readers.formats.networkx_graph import read_dictionary_edge_list

            return read_dictionary_edge_list(text, place)
    grid = split_text(text, place, part)
    raw = RawNetwork(place, f"a table separated by {SEPARATOR_NAMES[grid.separator or ' ']}")
    return read_part(raw, grid, part, options)


def _load_xml(text: str, place: str, part: Part) -> RawNetwork:
    from design.files.readers.formats import graphml, net2plan, sndlib, xml_document

    root = xml_document.parse_xml(text, place)
    tags = {child.tag for child in root.children}
    if root.tag == "graphml":
        return graphml.read_graphml(root, place)
    if root.tag == "network" and tags & {"networkstructure", "demands"}:
        return sndlib.read_sndlib_xml(root, place)
    if root.tag == "network" and tags & {"physicaltopology", "demandset", "layer", "node"}:
        return net2plan.read_net2plan(root, place, part)
    raise InputError(
        place, f"this XML (<{root.tag[:40]}>) is not GraphML, SNDlib or Net2Plan", _KNOWN_FORMATS
    )


def _load_json(text: str, place: str) -> RawNetwork:
    from design.files.readers.formats import gnpy_json, json_document, node_link

    document = json_document.parse_json(text, place)
    if isinstance(document, dict):
        if document.get("format") == "pcycle-design":
            raise InputError(
                place, "this is a design, not a network", "Give it to audit, simulate or report."
            )
        if topology := gnpy_json.gnpy_topology(document):
            return gnpy_json.read_gnpy_json(topology, place)
        if {"edges", "links"} & document.keys():
            return node_link.read_node_link(document, place)
    raise InputError(
        place,
        "this JSON has neither edges or links (node-link) nor elements (GNPy) at its top",
        _KNOWN_FORMATS,
    )


def _load_workbook(data: bytes, place: str, part: Part, options: InputOptions) -> RawNetwork:
    from design.files.readers.formats.gnpy_workbook import read_gnpy_workbook
    from design.files.readers.tables.sheets import read_sheets
    from design.files.readers.tables.workbook import read_workbook

    grids = read_sheets(data, place)
    return read_gnpy_workbook(grids, place, options) or read_workbook(grids, place, part, options)
