"""The keys of version 2, the compact plan, and the design as a plain document."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings

from design.files.design_file import load_design, save_design
from design.files.design_reading import design_from_document
from design.files.design_writing import design_document
from design.model.configuration import Protection
from design.model.errors import InputError
from design.model.reach import Reach
from tests.mangling import mangled_json

SAMPLES = Path(__file__).parents[2] / "samples"
EVERY_KEY = SAMPLES / "design-v2-every-key.json"
TEXT = EVERY_KEY.read_text(encoding="utf-8")
FIVE_NODE = load_design(SAMPLES / "design-v1.json")


def edited(old, new):
    assert old in TEXT
    return design_from_document(json.loads(TEXT.replace(old, new, 1)), "d.json")


def with_first(items, **changes):
    return (replace(items[0], **changes), *items[1:])


def test_the_sample_with_every_key_opens_whole():
    design = load_design(EVERY_KEY)
    assert design.reach == Reach(min_gsnr_db=16.5)
    assert [span.gsnr_db for span in design.network.spans] == [26, 23, 19.25, 18, 19, 19.5]
    assert [trail.regenerators for trail in design.lightpaths + design.cycles] == [("C",), (), ("D",), ("D",)]
    assert design.protection == (
        Protection("A-C", "L1", "P1", ("D-A", "C-D"), convert=True),
        Protection("A-C", "L2", "P2", ("D-A", "C-D")),
    )
    assert design.risk_groups == {"duct": ("A-B", "A-C"), "river": ("B-C", "spur")}
    assert (design.unprotected_groups, design.summary.added_cost) == (("river",), 1270)
    assert design.network.gnpy["topology"]["sites"] == {"C": "roadm C", "end": "roadm end"}


@pytest.mark.parametrize("compact", [False, True])
def test_saving_gives_the_same_bytes_with_one_form_of_arc(tmp_path, compact):
    forms = ['"first": "D-A"', '"via": ["D-A", "C-D"]']
    save_design(load_design(EVERY_KEY), tmp_path / "d.json", compact=compact)
    assert (tmp_path / "d.json").read_text(encoding="utf-8") == TEXT.replace(
        forms[compact], forms[not compact]
    )


@pytest.mark.parametrize(
    "change",
    [
        {"reach": Reach(km=900.5)},
        {"reach": Reach(min_gsnr_db=0)},
        {"risk_groups": {"duct": ("A-B", "B-C")}},
        {"unprotected_groups": ("duct",)},
        {"summary": replace(FIVE_NODE.summary, added_cost=0)},
        {"network": replace(FIVE_NODE.network, spans=with_first(FIVE_NODE.network.spans, gsnr_db=0))},
        {"network": replace(FIVE_NODE.network, gnpy={"version": "3.0.1"})},
        {"lightpaths": with_first(FIVE_NODE.lightpaths, regenerators=("B",))},
        {"cycles": with_first(FIVE_NODE.cycles, regenerators=("E",))},
        {"protection": with_first(FIVE_NODE.protection, convert=True)},
    ],
    ids=lambda change: next(iter(change)),
)
def test_any_new_key_alone_makes_version_2_and_comes_back(tmp_path, change):
    design = replace(FIVE_NODE, **change)
    save_design(design, tmp_path / "d.json")
    assert json.loads((tmp_path / "d.json").read_bytes())["version"] == 2
    assert load_design(tmp_path / "d.json") == design == design_from_document(design_document(design), "d")


def test_compact_makes_version_2_only_when_it_changes_something():
    assert design_document(FIVE_NODE)["version"] == 1
    assert design_document(FIVE_NODE, compact=True)["version"] == 2
    assert design_document(replace(FIVE_NODE, protection=None), compact=True)["version"] == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('{"min_gsnr_db": 16.5}', "{}", "reach: it must have exactly one limit"),
        ('{"min_gsnr_db": 16.5}', '{"min_gsnr_db": 16.5, "km": 5}', "exactly one limit"),
        ('{"min_gsnr_db": 16.5}', '{"km": 0}', "reach, km: 0 is out of range"),
        ('{"min_gsnr_db": 16.5}', "2500", "reach: 2500 is not a table"),
        ('"gsnr_db": 23', '"gsnr_db": NaN', "spans #2, gsnr_db: nan is out of range"),
        ('"regenerators": ["C"]', '"regenerators": "C"', "lightpaths #1, regenerators: 'C' is not a list"),
        ('"convert": true', '"convert": "no"', "protection #1, convert: 'no' is not true or false"),
        ('"first": "D-A"', '"first": "D-A", "via": []', "both 'via' and 'first'"),
        ('"first": "D-A", ', "", "protection #1: 'via' is missing"),
        ('["A-B", "A-C"]', "[]", "risk_groups, duct: the group is empty"),
        ('["A-B", "A-C"]', '["A-B", "a-c"]', "no span 'a-c'. Did you mean 'A-C'"),
        ('["A-B", "A-C"]', '["A-B", "A-B"]', "'A-B' is listed more than once"),
        pytest.param(
            '["A-B", "A-C"]', json.dumps(["A-B"] * 1001), "more than the limit of 1,000", id="large"
        ),
        ('"duct"', '" "', "a group has no name"),
    ],
)
def test_a_slip_is_named_with_its_place(old, new, message):
    with pytest.raises(InputError, match=message):
        edited(old, new)


def test_a_source_can_word_its_own_places():
    document = design_document(FIVE_NODE)
    document["spans"][1]["km"] = -1
    with pytest.raises(InputError) as caught:
        design_from_document(document, repr)
    assert caught.value.place == "('spans', 1, 'km')"


@settings(max_examples=150)
@given(mangled_json(json.loads(TEXT)))
def test_a_mangled_file_is_refused_or_round_trips_compactly(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "mangled-2.json"
    path.write_text(text, encoding="utf-8")
    try:
        design = load_design(path)
    except InputError as error:
        assert "mangled-2.json" in error.place
    else:
        assert design_from_document(design_document(design, compact=True), "d") == design
