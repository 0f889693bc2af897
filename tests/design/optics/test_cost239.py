"""GNPy's verdict on whole designs."""

import pytest

from design.designer import design_network
from design.model.options import DesignOptions
from design.optics.propagation import propagate_stretches
from pcycle import read_network
from simulator.audit import audit, with_propagation

pytest.importorskip("gnpy")
pytestmark = pytest.mark.slow


def judged(design, limit_db):
    result = audit(design)
    stretches = list(result.replay.stretch_uses())
    full = propagate_stretches(design.network, [(each.start, each.spans) for each in stretches])
    return with_propagation(result, dict(zip(stretches, full.gsnr_db, strict=True)), limit_db)


def test_light_could_not_cross_a_third_of_the_restorations_of_the_design_with_no_limit():
    result = judged(design_network(read_network("cost239"), DesignOptions()), 13)
    propagation = result.propagation
    assert (propagation.restorations, propagation.failing_working, result.ok) == (283, 0, False)
    assert propagation.failing_restorations == pytest.approx(103, abs=20)  # another optimum has other arcs
