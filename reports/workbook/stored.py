"""The sheets that are read back: the design itself."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from design.files.design_writing import design_document
from design.files.workbook import layout
from design.files.workbook.document import KEYS_ON_SHEETS
from design.files.workbook.layout import Sheet
from design.files.workbook.notation import NotationError, Routes, list_text
from design.files.workbook.record import record_rows
from design.model.configuration import Design
from reports.workbook.table import SheetTable, cell_of

Row = dict[str, Any]


def stored_tables(design: Design) -> list[SheetTable]:
    """Raises NotationError for a route that cannot be written as node names."""
    document = design_document(design)
    rows = {
        sheet: [{key: value for key, value in row.items() if value not in (None, "")} for row in its_rows]
        for sheet, its_rows in _rows(design, document).items()
    }
    # An empty sheet means that there is no plan, unless the record says that it is the plan.
    filled = {
        sheet.name: rows[sheet] for sheet in rows if sheet is not layout.PLAN or design.protection is not None
    }
    rest = {key: value for key, value in document.items() if key not in KEYS_ON_SHEETS}
    rows[layout.RECORD] = list(record_rows(filled, rest))
    (settings,) = rows.pop(layout.DESIGN)
    by_setting = [
        (each.heading, cell_of(each, settings.get(each.key)), each.meaning) for each in layout.SETTINGS
    ]
    return [SheetTable(layout.DESIGN, by_setting), *(_table(sheet, rows[sheet]) for sheet in rows)]


def _table(sheet: Sheet, rows: list[Row]) -> SheetTable:
    return SheetTable.of(sheet, ([row.get(column.key) for column in sheet.columns] for row in rows))


def _rows(design: Design, document: dict[str, Any]) -> dict[Sheet, list[Row]]:
    routes, groups = Routes(design.network), design.risk_groups
    settings = {column.key: document.get(column.key) for column in layout.SETTINGS}
    settings |= {"format": layout.FORMAT, "version": layout.VERSION, **document.get("reach", {})}
    return {
        layout.DESIGN: [settings],
        layout.NODES: [row | {"converters": design.converters.get(row["id"])} for row in document["nodes"]],
        layout.SPANS: document["spans"],
        layout.DEMANDS: document["demands"]
        + [row | {"uncarried": True} for row in document.get("uncarried", ())],
        layout.LIGHTPATHS: [_trail(row, routes) for row in document["lightpaths"]],
        layout.CYCLES: [_trail(row, routes) for row in document["cycles"]],
        layout.PLAN: list(_plan(design, document.get("protection", []), routes)),
        layout.RISK_GROUPS: [{"group": group, "span": span} for group in groups for span in groups[group]],
        layout.UNPROTECTED: [{"span": span} for span in design.unprotected]
        + [{"group": group} for group in design.unprotected_groups],
        layout.TIMING: list(_timing(document["timing"])) if "timing" in document else [],
    }


def _trail(row: Row, routes: Routes) -> Row:
    wavelengths = row["wavelengths"]
    return {
        "id": row["id"],
        "spans": routes.text(row["spans"], row.get("a")),
        "wavelengths": wavelengths[0] if len(set(wavelengths)) == 1 else ", ".join(map(str, wavelengths)),
        "regenerators": list_text(row.get("regenerators", ())),
    }


def _plan(design: Design, rows: list[Row], routes: Routes) -> Iterator[Row]:
    spans, arc_text = design.network.span_by_id, cache(routes.text)
    for row in rows:
        if row["span"] not in spans:
            raise NotationError(f"there is no span {row['span']!r}", "")
        yield row | {"via": arc_text(tuple(row["via"]), spans[row["span"]].a)}


def _timing(table: Row) -> Iterator[Row]:
    yield {key: value for key, value in table.items() if key != "nodes"}
    yield from ({"node": node, **own} for node, own in table.get("nodes", {}).items())
