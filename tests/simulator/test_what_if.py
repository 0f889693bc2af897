from dataclasses import replace

import pytest

from design.model.architecture import ARCHITECTURES, NET_WP, WP_ALWAYS
from simulator import what_if as what_if_module
from simulator.playback.plant import Plant
from simulator.replay import simulate
from simulator.what_if import converter_what_if
from tests.simulator.building import five_node, pools, random_design, with_regenerators


def test_the_five_node_curves():
    result = converter_what_if(five_node(architecture=WP_ALWAYS, converters=pools(6)))
    assert result.smallest_pools == {"A": 2, "B": 4, "C": 4, "D": 2, "E": 0}
    curves = {curve.node: curve.points for curve in result.nodes}
    assert curves["B"] == ((6, 1), (4, 1), (2, 0.75), (0, 0))
    assert curves["E"] == ((6, 1), (0, 1))
    assert (result.all_pools[0], result.all_pools[-1]) == ((30, 1), (0, 0))


def test_a_pool_that_is_too_small_shows_what_it_should_be():
    result = converter_what_if(five_node(converters=pools(2, B=0)))
    assert (result.restorability, result.smallest_pools["B"]) == (0.25, 2)
    assert result.nodes[1].points == ((2, 1), (0, 0.25))


def test_a_design_with_no_converters_says_so():
    result = converter_what_if(five_node(architecture=NET_WP, converters={}))
    assert result.notes == ("This design has no converters.",)
    assert result.all_pools == ((0, 0.25),)


@pytest.mark.parametrize("architecture", ARCHITECTURES, ids=str)
@pytest.mark.parametrize("has_plan", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_every_point_is_what_a_full_replay_gives_and_the_smallest_pools_are_tight(
    seed, has_plan, architecture
):
    design = random_design(seed, architecture)
    if has_plan and seed % 2:
        groups = {"duct": ("S0", "S3"), "bridge": ("S1", "S3")}
        design = replace(with_regenerators(design, seed), risk_groups=groups)
    design = replace(design, protection=Plant(design).plan if has_plan else None)
    result = converter_what_if(design)
    for curve in result.nodes:
        for size, restorability in curve.points:
            resized = replace(design, converters={**design.converters, curve.node: size})
            if has_plan or size >= curve.held:  # below that, a new plan could avoid the cycles that go dark
                assert simulate(resized).restorability == restorability
    smallest = result.smallest_pools
    enough = simulate(replace(design, converters=smallest))
    ample = simulate(replace(design, converters=dict.fromkeys(smallest, 1000)))
    assert (enough.restorability, enough.findings) == (ample.restorability, ())
    for node in filter(smallest.get, smallest):
        short = simulate(replace(design, converters={**smallest, node: smallest[node] - 1}))
        assert short.findings or short.restorability < ample.restorability


def test_a_large_design_gets_fewer_points_and_the_same_smallest_pools(monkeypatch):
    design = five_node(architecture=ARCHITECTURES[3], converters=pools(4))
    full = converter_what_if(design)
    monkeypatch.setattr(what_if_module, "HITS_PER_PART", 1)
    brief = converter_what_if(design)
    assert brief.smallest_pools == full.smallest_pools == pools(2, B=4, C=4)
    assert brief.nodes[1].points == ((4, 1), (2, 0.75)) == full.nodes[1].points[:2]
    assert "stops at" in brief.notes[0]
