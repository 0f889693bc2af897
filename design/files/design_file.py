"""Open and save the design file."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from design.files.atomic import replacing
from design.files.design_reading import design_from_document
from design.files.design_writing import design_text
from design.files.design_writing import summary_table as summary_table
from design.files.fields import parse_json
from design.files.text import decode, read_bytes
from design.model.configuration import Design
from design.model.limits import MAX_DESIGN_FILE_BYTES

_GUESSED = (
    "The design file is not Unicode and was read as Windows-1252. If names look wrong, save it as UTF-8."
)


def load_design(path: str | PathLike[str]) -> Design:
    """Read a design file, whoever wrote it."""
    file = str(path)
    text, guessed = decode(read_bytes(Path(path), MAX_DESIGN_FILE_BYTES), file)
    document = parse_json(text, file)
    del text  # it can be hundreds of megabytes
    design = design_from_document(document, file)
    if guessed:
        return replace(design, network=replace(design.network, warnings=(*design.network.warnings, _GUESSED)))
    return design


def save_design(design: Design, path: str | PathLike[str], *, compact: bool = False) -> None:
    """Write a design file, whole or not at all. `compact` gives each arc of the plan by its first span alone."""
    # A file name that is not valid text can reach the network's name; it must not cost the user the design.
    with (
        replacing(Path(path)) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="\n") as file,
    ):
        file.writelines(design_text(design, compact))
