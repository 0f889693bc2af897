"""Export, edit and type workbooks."""

import openpyxl

from design.files.design_file import load_design
from design.model.architecture import WP_IF_REQUIRED
from design.model.configuration import Cycle, Design, Lightpath, Protection
from design.model.network import Demand, Network, Node, Span
from reports.workbook.writing import write_workbook
from simulator.audit import audit

AWKWARD = [
    *(
        "=1+1",
        "+x",
        "-1",
        "@a",
        "007",
        "1e3",
        "1.50",
        "1-2",
        "2024-01-02",
        "2024-01-02 00:00:00",
        "TRUE",
        "#N/A",
    ),
    *(
        " lead",
        "trail ",
        "two  spaces",
        "a\tb",
        "a\r\nb",
        "\x00\x1b[2J",
        "\u202eabc",
        "\xa0",
        "\ufffe",
        "'tick",
    ),
    *('"quoted"', 'a"b', "back\\slash", "a > b", "a->b", "end-", "a, b", "a;b", "[x]", "a\u2192b", "_x0041_"),
    *("x005F_", "<r>&</r>", "http://a", "Z\xfcrich", "\u6771\u4eac", "\U0001f600", "n" * 200),
]

TYPED = {
    "Design": [["Setting", "Value"], ["Architecture", "wWPpWPaR"]],
    "Spans": [["Span", "A", "B", "Length km"], ["s1", 1, 2, 100], ["s2", 2, 3, 200], ["s3", 3, 1, 250.5]],
    "Lightpaths": [["Lightpath", "Route", "Wavelength"], ["L1", "1 > 2", 0]],
    "Cycles": [["Cycle", "Route", "Wavelength"], ["P1", "1 > 2 > 3", 1]],
    "Nodes": [["Node", "Converters"], [1, 2], [2, 2], [3]],
}


def export(design, path):
    write_workbook(design, audit(design, allow_unprotected=True), path)
    return path


def rows(path, sheet):
    """A sheet's rows, by heading."""
    headings, *below = openpyxl.load_workbook(path)[sheet].values
    return [dict(zip(headings, row, strict=True)) for row in below]


def edited(path, folder, **cells):
    """The design after setting cells such as Nodes_B2=4."""
    book = openpyxl.load_workbook(path)
    for address, value in cells.items():
        sheet, cell = address.rsplit("_", 1)
        book[sheet.replace("_", " ")][cell] = value
    book.save(folder / "edited.xlsx")
    return load_design(folder / "edited.xlsx")


def typed(folder, **sheets):
    """A workbook of TYPED, in which a sheet may be replaced, or left out with None."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, its_rows in (TYPED | sheets).items():
        if its_rows is not None:
            sheet = book.create_sheet(name.replace("_", " "))
            for row in its_rows:
                sheet.append(row)
    book.save(folder / "typed.xlsx")
    return folder / "typed.xlsx"


def ring_design(names):
    """A ring of parallel pairs, in which everything bears one of these names and every length has 17 digits."""
    ends = list(zip(names, [*names[1:], names[0]], strict=True))
    ring = [Span(a, a, b, (0.1 + 0.2) * (index + 1) / 7, 2) for index, (a, b) in enumerate(ends)]
    twins = [Span(f"twin of {a[:99]}", b, a, 1 / 3, 1) for a, b in ends]
    nodes = tuple(Node(name, lon=index / 7, lat=-1e-7 / 3) for index, name in enumerate(names))
    network = Network(nodes, (*ring, *twins), tuple(Demand(a, b, 1) for a, b in ends), 2, name=names[0])
    return Design(
        network,
        WP_IF_REQUIRED,
        2 / 3,
        tuple(Lightpath(a, a, b, (a,), (0,)) for a, b in ends),
        (Cycle(names[1], tuple(names), (0,) * len(names), tuple(names)),),
        dict.fromkeys(names, 2),
        tuple(
            Protection(a, a, names[1], tuple(names[at + 1 :] + names[:at])[::-1])
            for at, a in enumerate(names)
        ),
        provenance={"names": names, "long": ' "\\' * 20_000},
        risk_groups={name: (f"twin of {name[:99]}",) for name in names if name.strip()},
    )
