"""Arcs held as places on their cycle behave as the tuples that they stand for."""

import copy
import json
import pickle
from dataclasses import FrozenInstanceError, asdict, replace
from pathlib import Path

import pytest

from design.files.design_file import load_design, save_design
from design.files.design_reading import design_from_document
from design.files.design_writing import design_document
from design.files.plan_arcs import ArcFinder
from design.model.configuration import Cycle, Protection
from design.model.plan import CycleArc
from simulator.audit import audit
from tests.design.networks import network, ring

FIVE_NODE = load_design(Path(__file__).parents[2] / "samples" / "design-v1.json")


@pytest.mark.parametrize("heading", [1, -1])
def test_every_arc_of_a_ring_is_its_tuple(heading):
    spans = tuple("abcde")
    for first in range(5):
        for hops in range(1, 5):
            arc = CycleArc(spans, first, hops, heading)
            plain = tuple(spans[(first + heading * step) % 5] for step in range(hops))
            assert arc == plain == tuple(arc) == pickle.loads(pickle.dumps(arc))
            assert (hash(arc), len(arc), arc[0], arc[-1]) == (hash(plain), hops, plain[0], plain[-1])
            assert (arc[::-1], tuple(reversed(arc))) == (plain[::-1], plain[::-1])
            assert arc != CycleArc(spans, (first + 1) % 5, hops, heading)
            with pytest.raises(IndexError):
                arc[hops]


def test_a_loaded_entry_holds_a_place_and_shows_a_tuple():
    entry, plain = FIVE_NODE.protection[1], Protection("B-C", "L2", "P1", ("A-B", "C-A"))
    assert entry.arc.ring is FIVE_NODE.cycles[0].spans
    assert (entry, hash(entry), repr(entry)) == (plain, hash(plain), repr(plain))
    assert json.dumps(entry.via) == json.dumps(asdict(entry)["via"]) == '["A-B", "C-A"]'
    assert replace(entry, lightpath="L9") == Protection("B-C", "L9", "P1", plain.via) != entry
    assert replace(entry, via=("B-D",)).via == ("B-D",)
    for copied in (pickle.loads(pickle.dumps(entry)), copy.deepcopy(entry)):
        assert (copied, type(copied.arc)) == (plain, CycleArc)
    with pytest.raises(FrozenInstanceError):
        entry.via = ()


def test_parallel_spans_are_told_apart():
    net = network([("A", "B", 1), ("B", "A", 1), ("A", "B", 1)], [])
    arcs = ArcFinder(net, [Cycle("P", ("A-B", "B-A"), (0, 0))])
    assert [arcs.starting_with("A-B'", "P", first) for first in ("A-B", "B-A", "A-B'")] == [
        ("A-B",),
        ("B-A",),
        None,
    ]


@pytest.mark.parametrize(
    "spans",
    [("A-B", "B-C"), ("A-B", "B-C", "X"), ("A-B", "A-B"), ("A-B", "B-C", "C-A", "A-D", "D-E", "E-A"), ()],
    ids=["open", "unknown span", "there and back", "figure of eight", "empty"],
)
def test_what_is_no_ring_has_no_arcs(spans):
    arcs = ArcFinder(network(ring("ABC") + ring("ADE"), []), [Cycle("P", spans, ())])
    assert arcs.starting_with("C-A", "P", "B-C") is arcs.starting_with("A-B", "P", "A-B") is None


@pytest.mark.parametrize("via", [("B-D", "C-D"), ("B-D", "D-E"), ("E-C", "D-E", "B-D"), ("X",), ()])
def test_a_via_that_is_no_arc_survives_compact_saving_for_the_audit(tmp_path, via):
    broken = replace(
        FIVE_NODE, protection=(replace(FIVE_NODE.protection[0], via=via), *FIVE_NODE.protection[1:])
    )
    save_design(broken, tmp_path / "d.json", compact=True)
    loaded = load_design(tmp_path / "d.json")
    assert loaded == broken
    assert "arc_invalid" in [finding.code for finding in audit(loaded).findings]


@pytest.mark.parametrize("first", ["D-E", "B-C", "X"])
def test_a_first_span_that_starts_no_arc_is_the_audits_to_report(first):
    document = design_document(FIVE_NODE, compact=True)
    assert [row["first"] for row in document["protection"]] == ["B-D", "A-B", "C-A", "A-B"]
    document["protection"][0]["first"] = first
    assert "arc_invalid" in [finding.code for finding in audit(design_from_document(document, "d")).findings]
