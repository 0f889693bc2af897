import zipfile
from io import BytesIO
from itertools import combinations

import pytest

from design.files.readers import InputOptions
from design.model import limits
from design.model.errors import InputError
from tests.design.files.readers.samples import FILES, says


def chain(spans):
    return "a,b,km\n" + "".join(f"n{index},n{index + 1},1\n" for index in range(spans))


@pytest.mark.slow
def test_500_nodes_with_a_lightpath_per_pair_fit(read):
    names = [f"n{index}" for index in range(500)]
    listed = "a,b,lightpaths\n" + "".join(f"{a},{b},1\n" for a, b in combinations(names, 2))
    matrix = ",".join(["", *names]) + "".join(f"\n{name}" + ",1" * 500 for name in names)
    uniform = read(chain(499), uniform=1).demands
    assert len(uniform) == 124_750
    assert read(chain(499), demands=listed).demands == read(chain(499), demands=matrix).demands == uniform


@pytest.mark.slow
def test_too_many_nodes_spans_and_rows(refusal):
    assert "10,001 nodes are more than the limit" in refusal(chain(limits.MAX_NODES))
    assert "50,001 spans are more than the limit" in refusal("a,b,km\n" + "A,B,1\n" * (limits.MAX_SPANS + 1))
    assert "lines are more than the limit" in refusal("a,b,km\n" + "\n" * limits.MAX_ROWS)
    assert "cells are more than the limit" in refusal("a,b,km\nA" + "," * limits.MAX_VALUES)
    assert "characters in a name" in refusal(f"a,b,km\nA,{'B' * 201},1")


def test_self_closing_elements_count_in_full(refusal):
    assert "6,000,001 elements are more than the limit" in refusal(
        "<graphml>" + "<a/>" * 6_000_000 + "</graphml>"
    )


def test_too_many_lightpaths(refusal):
    assert "`uniform`: 1,124,250 lightpaths" in refusal(chain(1499), uniform=1)
    assert "line 2: 1,000,000,000,000 lightpaths" in refusal(demands="a,b,lightpaths\nA,B,1e12")
    assert "larger `channel_rate`" in refusal(demands="a,b,gbps\nA,B,100", channel_rate=1e-320)


def test_traffic_in_its_own_unit_can_be_inspected_but_not_designed(read):
    network = read(FILES["sndlib.txt"].replace("3.00", "3e9"))
    assert says(network.warnings, "more than the 1,000,000 that can be designed")
    with pytest.raises(InputError, match="`channel_rate`"):
        limits.require_lightpaths_fit(network)


@pytest.mark.parametrize(
    "content",
    ['{"edges": ' + "[" * 100_000, "<graphml>" + "<a>" * 100_000, "graph [ " + "a [ " * 100_000],
    ids=["json", "xml", "gml"],
)
def test_deep_nesting(refusal, content):
    assert "levels of nesting" in refusal(content)


@pytest.mark.parametrize("entity", ['"text"', 'SYSTEM "nodes"'])
def test_xml_entities_are_not_expanded(refusal, entity):
    assert "entities" in refusal(f"<!DOCTYPE graphml [<!ENTITY e {entity}>]><graphml>&e;</graphml>")


def test_a_workbook_is_measured_before_it_is_unpacked(refusal, monkeypatch):
    monkeypatch.setattr("design.files.readers.tables.sheets.MAX_UNPACKED_BYTES", 100_000)
    with zipfile.ZipFile(saved := BytesIO(FILES["tables.xlsx"]), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 100_000)
    assert "unpacked bytes are more than the limit" in refusal(saved.getvalue())


@pytest.mark.parametrize("value", ["-1", "inf", "-Infinity", "NaN", "1e999", "1_0", "n/a"])
def test_impossible_numbers_are_refused_with_their_place(refusal, value):
    assert "line 3: the length is" in refusal(f"a,b,km\nA,B,1\nB,C,{value}")
    assert "line 2: the demand is" in refusal(demands=f"a,b,traffic\nA,B,{value}")
    assert "line 8: the length is" in refusal(FILES["graph.gml"].replace("length 98", f"length {value}"))
    assert "edges[1]: the length is" in refusal(FILES["node-link.json"].replace(": 98", f': "{value}"'))


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("uniform", 0),
        ("uniform", 1.5),
        ("uniform", "1"),
        ("wavelengths", limits.MAX_WAVELENGTHS + 1),
        ("fibers", True),
        ("channel_rate", 0),
        ("channel_rate", float("nan")),
        ("default_km", float("inf")),
        ("default_km", -1),
        ("columns", "a,km"),
        ("columns", "a,b,kilo"),
        ("encoding", "base64"),
        ("decimal", ";"),
        ("length_unit", "furlong"),
        ("length_from", " "),
        ("no_span", "x"),
    ],
)
def test_options_are_checked_as_they_are_set(option, value):
    with pytest.raises(InputError) as caught:
        InputOptions(**{option: value})
    assert caught.value.place == f"`{option}`"
