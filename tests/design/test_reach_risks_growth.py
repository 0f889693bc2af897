"""What the designer says when a reach, a risk group or kept equipment is in the way."""

from dataclasses import replace

import highspy
import pytest

import pcycle
from design.designer import design_network
from design.model.architecture import ARCHITECTURES, NET_VWP, NET_WP, WP_ALWAYS
from design.model.configuration import Cycle, Lightpath
from design.model.errors import InputError
from design.model.kept import Kept
from design.model.options import DesignOptions
from design.model.reach import Reach
from simulator.audit import audit
from tests.design.networks import network, ring
from tests.design.test_against_brute_force import kept_of
from tests.design.test_designer import MESH
from tests.design.test_diagnosis import reason

SQUARE = network(ring("ABCD"), [("A", "B", 1)])


@pytest.mark.parametrize("architecture", ARCHITECTURES, ids=str)
def test_a_span_that_is_itself_beyond_reach_is_named(architecture):
    net = network([*ring("ABC"), ("C", "D", 400), ("D", "A", 450)], [("C", "D", 1)], fibers=2)
    assert "span C-D (400 km) is itself beyond the reach of 300 km" in reason(
        net, architecture=architecture, reach=Reach(300)
    )
    unused = design_network(
        replace(net, demands=SQUARE.demands), DesignOptions(architecture, reach=Reach(300))
    )
    assert "C-D (400 km), D-A (450 km) are themselves beyond" in unused.provenance["notes"][0]


def test_a_way_round_that_is_beyond_reach_is_named():
    net = network([("A", "B", 100), ("B", "C", 100), ("C", "A", 400)], [("A", "B", 1)])
    assert "every way round span A-B crosses a span that is itself beyond" in reason(net, reach=Reach(300))


def test_a_lightpath_gets_the_fewest_regenerators_each_as_far_on_as_it_can_be():
    net = network([*ring("ABCDEFGHIJKL")], [("A", "F", 1)])
    design = design_network(net, DesignOptions(WP_ALWAYS, reach=Reach(250)))
    assert design.lightpaths[0].regenerators == ("C", "E")
    assert audit(design).replay.longest_stretch_km == 200


def test_a_lightpath_takes_converters_only_to_be_regenerated():
    # With one wavelength they always match, but A-B and B-D together are too long.
    spans = [("A", "B", 155), ("B", "C", 100), ("C", "A", 260), ("B", "D", 200), ("D", "C", 200)]
    design = design_network(network(spans, [("A", "C", 1)], 1, 3), DesignOptions(reach=Reach(300)))
    assert "B-C" in [entry.span for entry in design.protection if entry.convert]
    assert audit(design).ok
    unconverted = tuple(replace(entry, convert=False) for entry in design.protection)
    assert {finding.code for finding in audit(replace(design, protection=unconverted)).findings} == {
        "beyond_reach"
    }


def test_netwp_names_the_lightpath_that_has_no_reach_left():
    spans = [("A", "B", 155), ("B", "C", 100), ("C", "A", 260), ("B", "D", 200), ("D", "C", 200)]
    net = network(spans, [("A", "C", 1)], fibers=2)
    assert "if span B-C is cut, the lightpath over A-B, B-C is beyond reach one span after B" in reason(
        net, architecture=NET_WP, reach=Reach(300)
    )


def test_noise_adds_up_as_length_does():
    spans = tuple(replace(span, gsnr_db=20) for span in SQUARE.spans)  # two give 16.99 dB, and three 15.23
    for least_db, sites in ((15.2, 0), (15.3, 1), (17, 2)):
        design = design_network(
            replace(SQUARE, spans=spans), DesignOptions(WP_ALWAYS, reach=Reach(min_gsnr_db=least_db))
        )
        assert len(design.cycles[0].regenerators) == sites
        assert audit(design).ok


def test_a_group_that_splits_the_network_is_named_or_left_exposed():
    net = network([*ring("ABCD"), ("A", "C", 150)], [("A", "B", 1), ("A", "C", 1)])
    groups = {"duct": ("A-C", "C-D"), "bridge": ("A-B", "B-C")}
    assert "the risk group bridge splits the network" in reason(net, risk_groups=groups)
    design = design_network(net, DesignOptions(risk_groups=groups, allow_unprotected=True))
    assert (design.unprotected_groups, design.unprotected) == (("bridge",), ())
    assert audit(design, allow_unprotected=True).ok
    assert not audit(design).ok


def test_groups_that_leave_no_one_plan_are_named():
    net = network([("A", "B", 1), ("A", "B", 2), ("A", "B", 3)], [("A", "B", 1)])
    groups = {"north": ("A-B", "A-B'"), "south": ("A-B", "A-B''")}
    assert "(risk groups north, south), and it has one plan" in reason(net, risk_groups=groups)


LIVE = Lightpath("live", "A", "B", ("A-B",), (2,))


@pytest.mark.parametrize(
    ("kept", "message"),
    [
        (
            Kept((LIVE, replace(LIVE, id="twin"))),
            "lightpath twin: it clashes with lightpath live on wavelength 2 of span A-B",
        ),
        (
            Kept((LIVE,), (Cycle("P", ("A-B", "B-C", "C-D", "D-A"), (2,) * 4),)),
            "cycle P: it clashes with lightpath live",
        ),
        (
            Kept((replace(LIVE, spans=("A-X",)),)),
            "lightpath live: it runs over span A-X, which no longer exists",
        ),
        (Kept((replace(LIVE, spans=("B-C",)),)), "lightpath live: its span B-C does not go on from A"),
        (Kept((), (Cycle("P", ("A-B", "B-C"), (0, 0)),)), "cycle P: its span"),
        (
            Kept((replace(LIVE, wavelengths=(4,)),)),
            "lightpath live: it is on wavelength 4, and they run from 0 to 3",
        ),
        (Kept((Lightpath("bent", "A", "C", ("A-B", "B-C"), (0, 1)),)), "bent: it changes wavelength"),
        (Kept((replace(LIVE, regenerators=("C",)),)), "lightpath live: it lists a regenerator at C"),
        (Kept((LIVE,), converters={"X": 2}), "node X: it has converters, and no longer exists"),
    ],
)
def test_a_kept_item_that_cannot_stay_is_named(kept, message):
    with pytest.raises(InputError, match=message):
        design_network(SQUARE, DesignOptions(kept=kept))


def test_a_kept_lightpath_beyond_reach_is_named():
    long = Lightpath("long", "A", "C", ("A-B", "B-C"), (0, 0))
    assert "the kept lightpath long is beyond the reach" in reason(
        SQUARE, kept=Kept((long,)), reach=Reach(150)
    )


def test_live_lightpaths_keep_a_long_route_and_new_ones_get_new_ids():
    roundabout = Lightpath("L2", "A", "B", ("D-A", "C-D", "B-C"), (3, 3, 3))
    design = design_network(network(ring("ABCD"), [("A", "B", 2)]), DesignOptions(kept=Kept((roundabout,))))
    assert [(each.id, each.spans) for each in design.lightpaths] == [
        ("L2", roundabout.spans),
        ("L3", ("A-B",)),
    ]
    assert design.provenance["growth"]["lightpaths"] == ["L3"]
    assert design.summary.added_cost == design.summary.total_cost - 300
    assert audit(design).ok


def test_a_kept_lightpath_that_no_demand_asks_for_stays_protected():
    design = design_network(
        SQUARE, DesignOptions(kept=Kept((LIVE, replace(LIVE, id="more", wavelengths=(0,)))))
    )
    assert "No demand asks for 1 of the kept lightpaths" in design.provenance["notes"][0]
    assert audit(design).ok


@pytest.mark.parametrize("before", ARCHITECTURES[1:3], ids=str)
@pytest.mark.parametrize("after", ARCHITECTURES, ids=str)
def test_a_design_can_be_kept_under_another_architecture(before, after):
    net = replace(MESH, spans=tuple(replace(span, fibers=None) for span in MESH.spans))
    old = design_network(net, DesignOptions(before, reach=Reach(300)))
    new = design_network(net, DesignOptions(after, kept=kept_of(old)))
    assert audit(new).ok
    assert 0 < new.summary.lower_bound <= new.summary.total_cost
    assert new.cycles[: len(old.cycles)] == old.cycles
    assert after is not NET_VWP or new.provenance["growth"]["converters"]


def test_a_hopeless_span_does_not_spoil_the_sums_of_a_cycle_that_runs_along_it():
    net = network([*ring("ABCD"), ("A", "C", 100)], [("A", "C", 1)])
    spans = tuple(replace(span, gsnr_db=-190 if span.id == "A-B" else 20) for span in net.spans)
    design = design_network(
        replace(net, spans=spans), DesignOptions(WP_ALWAYS, alpha=1000, reach=Reach(min_gsnr_db=17))
    )
    assert audit(design).ok
    assert design.cycles[0].regenerators == ("D",)


@pytest.mark.parametrize(
    "options", [{"reach": Reach(300)}, {"risk_groups": {"duct": ("A-B", "A-C")}}], ids=["reach", "risks"]
)
def test_an_exported_model_has_the_same_optimum(tmp_path, options):
    net = replace(MESH, spans=tuple(replace(span, fibers=2) for span in MESH.spans))
    summary = design_network(net, DesignOptions(gap=0, export_model=tmp_path / "model.lp", **options)).summary
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 1)
    solver.readModel(str(tmp_path / "model.lp"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(summary.total_cost - summary.working_km)


@pytest.mark.parametrize("architecture", ARCHITECTURES, ids=str)
def test_a_design_with_a_reach_and_risk_groups_goes_to_a_workbook_and_back(tmp_path, architecture):
    net = replace(MESH, spans=tuple(replace(span, fibers=None) for span in MESH.spans))
    design = pcycle.design(net, architecture=architecture.name, reach_km=300, risks={"duct": ("A-B", "A-C")})
    pcycle.export(design, tmp_path / "plan.xlsx")
    pcycle.save_design(design, tmp_path / "design.json")
    assert pcycle.load_design(tmp_path / "plan.xlsx") == pcycle.load_design(tmp_path / "design.json")
    assert pcycle.audit(tmp_path / "plan.xlsx").ok
