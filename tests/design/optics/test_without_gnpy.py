"""What works, and what is said, when the extra is not installed."""

import sys
from dataclasses import replace
from pathlib import Path

import pytest

from design.model.errors import PcycleError
from design.optics.propagation import propagate_stretches
from design.optics.span_gsnr import with_span_gsnr
from tests.design.networks import network, ring

BARE = network(ring("ABC"), [])
STATED = replace(BARE, spans=tuple(replace(span, gsnr_db=20) for span in BARE.spans))


@pytest.fixture(autouse=True)
def no_gnpy(monkeypatch):
    for name in ("gnpy", *(name for name in sys.modules if name.startswith("gnpy."))):
        monkeypatch.setitem(sys.modules, name, None)


def test_the_message_says_how_to_install_it():
    with pytest.raises(PcycleError, match=r"pip install 'pcycle\[gnpy\]'.*states its gsnr_db"):
        with_span_gsnr(BARE, 13)
    with pytest.raises(PcycleError, match=r"pip install 'pcycle\[gnpy\]'"):
        propagate_stretches(STATED, [("A", ["A-B"])])


def test_stated_values_need_no_gnpy():
    assert with_span_gsnr(STATED, 13) is STATED


def test_equipment_that_changes_nothing_is_named():
    assert "none is worked out from own.json" in with_span_gsnr(STATED, 13, Path("own.json")).warnings[0]


def test_values_made_for_another_limit_are_pointed_out():
    made = replace(STATED, gnpy={"min_gsnr_db": 13})
    assert with_span_gsnr(made, 13).warnings == ()
    assert "safe to sum at 13 dB. At 20 dB" in with_span_gsnr(made, 20).warnings[0]
