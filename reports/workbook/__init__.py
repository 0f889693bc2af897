"""A design as a workbook, for those who order and configure the equipment."""

from os import PathLike
from pathlib import Path

from design.model.errors import InputError


def check_workbook_name(path: str | PathLike[str]) -> None:
    """Refuse a name under which spreadsheet programs would not open a workbook."""
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(str(path), "the workbook is written as .xlsx", "End the name in .xlsx.")
