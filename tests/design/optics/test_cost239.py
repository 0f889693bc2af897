"""GNPy's verdict on whole designs."""

import pytest

import pcycle

pytest.importorskip("gnpy")
pytestmark = pytest.mark.slow


def test_light_could_not_cross_a_third_of_the_restorations_of_the_design_with_no_limit():
    result = pcycle.audit(pcycle.design("cost239"), gnpy=True)
    full = result.propagation
    assert (full.min_gsnr_db, full.restorations, full.failing_working, result.ok) == (13, 283, 0, False)
    assert full.failing_restorations == pytest.approx(103, abs=20)  # another optimum has other arcs


def test_no_stretch_of_the_design_for_13_db_fails_in_full_propagation(tmp_path):
    pcycle.save_design(pcycle.design("cost239", min_gsnr_db=13, gap=0.05), tmp_path / "d.json")
    result = pcycle.audit(tmp_path / "d.json", gnpy=True)
    assert (result.ok, result.propagation.restorations, result.propagation.failing_stretches) == (
        True,
        283,
        0,
    )
    assert 13 <= result.propagation.lowest_gsnr_db < 14
