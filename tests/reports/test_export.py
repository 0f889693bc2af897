import csv
import re
from xml.etree import ElementTree

import matplotlib
import matplotlib.pyplot as plt
import pandas as pd
import pytest

from design.model.errors import InputError
from reports.export import csv_text, write_figures, write_tables
from reports.figures.canvas import figure_bytes
from reports.figures.catalogue import result_plots
from reports.formats import TABLE_NAMES
from reports.recovery.tables import recovery_tables
from tests.reports import examples
from tests.reports.examples import examined, five_node


def read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def words_in(svg):
    return {element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")}


def test_the_tables_hold_the_measured_numbers(tmp_path):
    paths = write_tables(examples.with_everything(five_node()), tmp_path)
    assert sorted(path.stem for path in paths) == sorted(TABLE_NAMES)
    times = {(row["span"], row["lightpath"]): row["restored_ms"] for row in read(tmp_path / "lightpaths.csv")}
    assert times == {
        ("A-B", "L3"): "25.5",
        ("B-D", "L3"): "25.5",
        ("B-C", "L1"): "18.75",
        ("B-C", "L2"): "22.25",
    }
    assert len(read(tmp_path / "dual_cuts.csv")) == 7 * 6
    assert (tmp_path / "findings.csv").read_text() == "code,message,span,node,cycle,lightpath\n"
    assert all(float(row["availability"] or 0) < 1 for row in read(tmp_path / "availability.csv"))


@pytest.mark.parametrize("names", [examples.AWKWARD_NAMES, examples.STRANGE_NAMES])
def test_no_cell_is_a_formula(names, tmp_path):
    paths = write_tables(examples.with_everything(examples.renamed(names)), tmp_path)
    cells = [cell for path in paths for row in read(path) for cell in row.values()]
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@", "\t", "\r"))]
    assert {names["A"], names["C"], names["D"]} <= set(cells)


def test_text_is_guarded_and_numbers_are_not():
    table = pd.DataFrame(
        {"name": ["=1+1", "-2", " @x", "007", None], "value": [-2.5, 1e6, 0.1 + 0.2, None, 3]}
    )
    assert csv_text(table) == "name,value\n'=1+1,-2.5\n'-2,1000000\n' @x,0.3\n007,\n,3\n"


def test_each_format_is_what_its_name_says(tmp_path):
    paths = write_figures(examined(five_node()), tmp_path, ["SVG", "pdf", ".png"])
    assert {path.stem for path in paths} == {"network", "channels", "pools", "timeline", "spread"}
    assert len(paths) == 15
    for path in paths:
        assert path.read_bytes().startswith(
            {".svg": b"<?xml", ".pdf": b"%PDF", ".png": b"\x89PNG"}[path.suffix]
        )
    assert {"25.5 ms", "budget 50 ms", "switching", "tuning"} <= words_in(
        (tmp_path / "timeline.svg").read_bytes()
    )


def test_an_unknown_format_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'png'"):
        write_figures(examined(five_node()), tmp_path, ["svg", "pngs"])
    assert not list(tmp_path.iterdir())


def test_names_are_not_typeset_as_mathematics(tmp_path):
    write_figures(examples.with_everything(examples.renamed(examples.AWKWARD_NAMES)), tmp_path)
    for figure in ("network", "pools", "what_if"):
        assert {"<script>", "=1+1", "$x_$", "[bold]"} <= words_in((tmp_path / f"{figure}.svg").read_bytes())
    for figure in ("channels", "dual_cuts"):
        assert "=1+1-$x_$" in words_in((tmp_path / f"{figure}.svg").read_bytes())


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
def test_strange_names_draw_without_a_warning(tmp_path):
    write_figures(
        examples.with_everything(examples.renamed(examples.STRANGE_NAMES)), tmp_path, ["svg", "pdf", "png"]
    )
    assert "東京 大阪" in words_in((tmp_path / "pools.svg").read_bytes())


def test_the_users_matplotlib_is_neither_changed_nor_obeyed():
    plot = result_plots(examined(five_node()))["spread"]
    ours = figure_bytes(plot, "svg")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        before = dict(
            dict.items(matplotlib.rcParams)
        )  # reading the backend in the usual way would choose one
        assert figure_bytes(plot, "svg") == ours
        assert dict(dict.items(matplotlib.rcParams)) == before
    assert plt.get_fignums() == []


def test_the_manual_lists_every_column_of_every_table():
    manual = (examples.FIVE_NODE_FILE.parents[2] / "docs" / "reports.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `(\w+)\.csv` \|.*\| (.*) \|$", manual, flags=re.MULTILINE))
    tables = recovery_tables(examples.with_everything(five_node()))
    assert listed == {name: ", ".join(f"`{key}`" for key in table) for name, table in tables.items()}
