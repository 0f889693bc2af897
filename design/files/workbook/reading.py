"""Open a workbook as a design, and decide what its edits have made untrue."""

from collections.abc import Mapping
from dataclasses import replace

from design.files.readers.tables.grid import Grid
from design.files.readers.tables.sheets import read_sheets
from design.files.workbook import layout
from design.files.workbook.document import Document
from design.files.workbook.entries import Entry, read_entries, read_settings
from design.files.workbook.layout import Sheet, folded
from design.files.workbook.record import Record
from design.model.configuration import Design
from design.model.errors import InputError, listed

# Warnings that begin so are about the workbook that was read. A new export does not inherit them.
ABOUT_THE_WORKBOOK = "In the workbook, "

_BY_NAME = {folded(sheet.name): sheet for sheet in layout.READ}
_CLAIMS = ("summary", "provenance")


def read_workbook_design(data: bytes, file: str) -> Design:
    """The design in a workbook, whether it was exported, edited or typed in."""
    return design_from_grids(read_sheets(data, file, lambda name: folded(name) in _BY_NAME), file)


def design_from_grids(grids: Mapping[str, Grid], file: str) -> Design:
    """The design on these sheets."""
    derived = set(map(folded, layout.DERIVED))
    unused = [f"the sheet {name!r}" for name in grids if folded(name) not in _BY_NAME.keys() | derived]
    settings, sheets = _read_sheets(grids, file, unused)
    record = Record(sheets.pop(layout.RECORD))
    tables = {sheet.name: [entry.values for entry in entries] for sheet, entries in sheets.items()}
    record.restore_digits(tables)
    edited = record.edited(tables)
    plan_exported = record.exported(layout.PLAN.name) and layout.PLAN.name not in edited
    plan_is_stale = plan_exported and bool({layout.LIGHTPATHS.name, layout.CYCLES.name} & set(edited))
    as_exported = record.exported(layout.DESIGN.name) and not edited
    design = Document(file, settings, sheets).design(
        {key: value for key, value in record.rest.items() if as_exported or key not in _CLAIMS},
        with_plan=bool(sheets[layout.PLAN] or plan_exported) and not plan_is_stale,
    )
    remarks = [f"these were not read: {listed(unused, 30)}."] if unused else []
    if edited:
        remarks.append(
            f"{listed(map(repr, edited), 12)} changed after the export, so the designer's summary and bound "
            "are dropped. Export it again to bring the derived sheets up to date."
        )
    if plan_is_stale:
        remarks.append(
            f"{layout.PLAN.name!r} was made for the earlier lightpaths and cycles, so it is set aside and a new "
            "plan is worked out. A plan that you edit too is replayed as written."
        )
    if layout.SPANS.name in edited and any(span.gsnr_db is not None for span in design.network.spans):
        remarks.append("each GSNR is taken as it stands. Clear that of any span whose length has changed.")
    joined = {node for span in design.network.spans for node in (span.a, span.b)}
    stranded = [repr(node) for node, pool in design.converters.items() if pool and node not in joined]
    if stranded and not as_exported:
        remarks.append(
            f"the node {listed(stranded)} has converters and no span. If it is a total, delete it."
        )
    warnings = (*design.network.warnings, *(ABOUT_THE_WORKBOOK + remark for remark in remarks))
    return replace(design, network=replace(design.network, warnings=warnings))


def _read_sheets(
    grids: Mapping[str, Grid], file: str, unused: list[str]
) -> tuple[Entry, dict[Sheet, list[Entry]]]:
    """The settings, and the entries of every sheet that is read. One that is absent has none."""
    found: dict[Sheet, Grid] = {}
    for name, grid in grids.items():
        if (sheet := _BY_NAME.get(folded(name))) and found.setdefault(sheet, grid) is not grid:
            raise InputError(grid.place, f"another sheet is also {sheet.name!r}", "Rename one of the two.")
    if not found.keys() & {layout.DESIGN, layout.CYCLES}:
        remedy = "If it is a network, make a design from it first: pcycle design NETWORK -o design.json."
        raise InputError(file, "this workbook is not a pcycle design: it has no sheet 'Design'", remedy)
    sheets: dict[Sheet, list[Entry]] = {}
    for sheet in layout.READ:  # the settings first, for their version
        if sheet in layout.REQUIRED and sheet not in found:
            headings = listed(column.heading for column in sheet.columns)
            raise InputError(
                file, f"there is no sheet {sheet.name!r}", f"Add it, with the headings {headings}."
            )
        sheets[sheet] = read_entries(sheet, found[sheet], unused) if sheet in found else []
        if sheet is layout.DESIGN:
            sheets[sheet] = [read_settings(sheets[sheet], found[sheet].place)]
    (settings,) = sheets[layout.DESIGN]
    if settings.values.get("format", layout.FORMAT) != layout.FORMAT:
        settings.fail("format", "this is not a pcycle design", f"The format must be {layout.FORMAT}.")
    return settings, sheets
