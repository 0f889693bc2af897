"""The first sheet: the verdict, the totals, and which sheets are read."""

from collections.abc import Iterator

from design.files.workbook import layout
from design.files.workbook.layout import Sheet, SheetColumn
from design.model.configuration import Design
from reports.recovery.evidence import Evidence
from reports.recovery.verdict import verdict_on
from reports.text import plain
from reports.workbook.table import Cells, SheetTable
from simulator.results import Audit

GUIDE = Sheet(
    layout.GUIDE, "", tuple(SheetColumn(title, title, "text") for title in ("Topic", "Item", "Detail"))
)
DERIVED_TOPIC, READ_TOPIC = "Derived: edits are not read", "Read: this is the design"

_MOST_FINDINGS = 10
_MOST_CHARACTERS = 1_000  # of a sentence, which may list many long names
_EDITING = {
    "Check an edit": "Save the workbook and run: pcycle audit FILE.xlsx. The derived sheets do not follow your "
    "edits, so then export it again: pcycle export FILE.xlsx -o NEW.xlsx.",
    "Routes": "Node names with > between them: A > B > C. Where two spans join the same nodes, name one: "
    'A > [A-B 2] > B. A name with a comma, a bracket or > in it goes in "double quotes".',
    "The plan": "If you change Lightpaths or Cycles and leave Plan alone, a new plan is worked out. Otherwise "
    "Plan is replayed as written. Delete its rows to have one worked out.",
}


def guide_table(design: Design, audit: Audit, sheets: list[Sheet]) -> SheetTable:
    """`sheets` are those that follow it."""
    rows = [*_verdict(design, audit), *_totals(design, audit)]
    rows += [
        (READ_TOPIC if each in layout.READ else DERIVED_TOPIC, each.name, each.purpose) for each in sheets
    ]
    return SheetTable(GUIDE, rows + [("Editing", item, detail) for item, detail in _EDITING.items()])


def _verdict(design: Design, audit: Audit) -> Iterator[Cells]:
    verdict = verdict_on(Evidence(design, audit))
    findings = [finding.message for finding in audit.findings[:_MOST_FINDINGS]]
    if len(audit.findings) > len(findings):
        findings.append(f"pcycle audit lists {len(audit.findings) - len(findings):,} more.")
    sentences = {
        "Design": [f"{design.network.name or 'A network'}, {design.architecture}"],
        "PASS" if audit.ok else "FAIL": [f"{verdict.headline}.", *verdict.reasons],
        "Finding": findings,
        "Caveat": verdict.caveats,
        "Warning": design.network.warnings,
        "Cost": verdict.further,
    }
    for item, texts in sentences.items():
        for index, text in enumerate(texts):
            yield "As exported", "" if index else item, plain(text)[:_MOST_CHARACTERS]


def _totals(design: Design, audit: Audit) -> Iterator[Cells]:
    totals = {
        "Lightpaths": len(design.lightpaths),
        "Cycles": len(design.cycles),
        "Converters": audit.converters,
        "Regenerators": sum(
            len(each.regenerators) for trails in (design.lightpaths, design.cycles) for each in trails
        ),
        "Fibre pairs": sum(span.fibers or 1 for span in design.network.spans),
        "Working km": audit.working_km,
        "Protection km": audit.protection_km,
        "Total cost km": audit.total_cost,
    }
    return (("Totals", item, round(figure, 2)) for item, figure in totals.items())
