"""The verdict comes from the switch states: upset any one of them, and the trace notices."""

import pytest

from simulator.engine.model import Model
from simulator.engine.plant import Plant
from tests.simulator.building import five_node


@pytest.fixture
def switched():
    model = Model(Plant(five_node()))
    model.cut("B-C", 50)
    model.settle()
    return model


def settings(model):
    return [(patches, bearing) for patches in model.fabric.patches.values() for bearing in patches]


def dark(model):
    traces = {lightpath.id: model.fabric.trace(lightpath) for lightpath in model.plant.lightpaths}
    return {name: blocked.cause for name, blocked in traces.items() if blocked}


def test_a_cut_touches_only_the_lightpaths_on_it_and_the_pools_at_its_ends(switched):
    assert [lightpath.id for lightpath in switched.monitor.services] == ["L1", "L2"]
    assert list(switched.spare.pools) == ["B", "C"]
    assert dark(switched) == {}


def test_every_setting_is_needed(switched):
    assert len(settings(switched)) == 8  # two lightpaths, two ends, two directions
    for patches, bearing in settings(switched):
        patch = patches.pop(bearing)
        assert len(dark(switched)) == 1
        patches[bearing] = patch


def test_every_converter_is_needed(switched):
    converting = [(patches, at) for patches, at in settings(switched) if patches[at].tuned_to is not None]
    assert len(converting) == 4
    for patches, bearing in converting:
        patch = patches[bearing]
        patches[bearing] = patch._replace(tuned_to=None)
        assert dark(switched) == {"L2": "wavelength mismatch"}
        patches[bearing] = patch


def test_a_signal_delivered_to_another_lightpath_is_not_restored(switched):
    first, second, _ = switched.plant.lightpaths
    patches = switched.fabric.patches[switched.plant.cycles[0]]
    bearing = next(bearing for bearing, patch in patches.items() if patch.trail is first)
    patches[bearing] = patches[bearing]._replace(trail=second)
    assert dark(switched) == {"L1": "arc taken"}
