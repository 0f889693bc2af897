"""When there is no design, the message says where, why, and what would help."""

import pytest

from design.designer import design_network
from design.graph import topology
from design.model.architecture import NET_VWP, NET_WP
from design.model.errors import InputError, NoDesignError
from design.model.options import DesignOptions
from design.model.timing import Timing
from simulator.audit import audit
from tests.design.networks import network, ring

SPURS = [*ring("ABC"), ("C", "D", 50), ("A", "E", 50)]


def reason(net, **options):
    with pytest.raises(NoDesignError) as caught:
        design_network(net, DesignOptions(**options))
    assert caught.value.proved
    return str(caught.value)


def test_only_a_bridge_that_carries_traffic_is_an_obstacle():
    net = network(SPURS, [("A", "D", 1)])
    assert topology.bridges(net) == ("C-D", "A-E")
    assert topology.loaded_bridges(net) == ("C-D",)
    assert "span C-D is a bridge" in reason(net)
    assert topology.obstacles(network(SPURS, [("A", "B", 1)])) == []


def test_parallel_spans_are_not_bridges():
    net = network([("A", "B", 10), ("A", "B", 20)], [("A", "B", 1)])
    assert topology.bridges(net) == ()
    assert design_network(net, DesignOptions()).cycles[0].spans == ("A-B", "A-B'")


def test_all_the_rest_can_be_protected():
    design = design_network(network(SPURS, [("A", "D", 1)]), DesignOptions(allow_unprotected=True))
    assert design.unprotected == ("C-D",)
    assert [entry.span for entry in design.protection] == ["C-A"]
    assert audit(design, allow_unprotected=True).ok


def test_a_network_of_bridges_alone_gets_no_cycles():
    net = network([("A", "B", 10)], [("A", "B", 2)], fibers=None)
    for joint in (False, True):
        design = design_network(net, DesignOptions(allow_unprotected=True, joint=joint))
        assert (design.cycles, design.summary.total_cost, design.summary.status) == ((), 20, "optimal")


def test_a_joint_design_does_not_move_traffic_to_where_it_needs_no_protection():
    net = network([*ring("ABC"), ("A", "D", 60), ("D", "E", 30), ("E", "B", 60)], [("A", "B", 1)])
    design = design_network(net, DesignOptions(joint=True, routes=5, max_hops=3, allow_unprotected=True))
    assert design.unprotected == ()


def test_a_demand_between_disconnected_parts_is_named():
    net = network([*ring("ABC"), *ring("XYZ")], [("A", "B", 1), ("A", "X", 2)])
    assert "A to X" in reason(net)
    assert design_network(net, DesignOptions(allow_unprotected=True)).uncarried == net.demands[1:]
    assert "A to X" in topology.obstacles(net)[0]


@pytest.mark.parametrize(
    ("limit", "advice"),
    [
        ({"max_hops": 3}, "`max_hops` to at least 4"),
        ({"max_cycle_km": 399}, "`max_cycle_km` to at least 400"),
        ({"max_recovery_ms": 29}, "`max_recovery_ms` to at least 29.96"),
    ],
)
def test_a_limit_that_is_too_tight_comes_with_the_least_that_would_do(limit, advice):
    message = reason(network(ring("ABCD"), [("A", "B", 1)]), **limit)
    assert "span A-B" in message
    assert advice in message


@pytest.mark.parametrize("joint", [False, True])
def test_an_overloaded_span_is_named(joint):
    assert "A-B has to carry 5 lightpaths and has 4 channels" in reason(
        network(ring("ABC"), [("A", "B", 5)]), joint=joint
    )


def test_a_lightpath_that_first_fit_blocks_is_named():
    star = [("H", end, 10) for end in "ABC"]
    net = network([*star, *ring("ABC")], [("A", "B", 1), ("B", "C", 1), ("C", "A", 1)], wavelengths=2)
    assert "no wavelength for a lightpath from C to A" in reason(net)


def test_a_crowded_way_round_is_named():
    message = reason(network(ring("ABC"), [("A", "B", 3), ("B", "C", 2)]), architecture=NET_VWP)
    assert "span A-B carries 3 lightpaths, more than there are spare channels on B-C" in message


@pytest.mark.parametrize("method", ["enumerate", "generate"])
def test_cycles_that_cannot_all_fit_are_proved_not_to(method):
    # Each span has a way round, but a cycle would need a channel on A-B itself.
    assert "A-B (4 of 4)" in reason(network(ring("ABC"), [("A", "B", 4)]), method=method)


def test_a_wavelength_with_no_way_round_is_named():
    message = reason(network(ring("ABC"), [("A", "B", 1), ("B", "C", 1)]), architecture=NET_WP)
    assert "span A-B carries traffic on wavelength 0" in message


@pytest.mark.parametrize("joint", [False, True])
def test_one_fibre_and_no_converters_cannot_protect_a_span_that_nothing_straddles(joint):
    message = reason(network(ring("ABC"), [("A", "B", 1)]), architecture=NET_WP, joint=joint)
    assert "span A-B can be protected only by a cycle that it straddles" in message
    assert "`fibers=2`" in message


def test_no_demands_suggests_uniform():
    with pytest.raises(InputError, match="`uniform=1`"):
        design_network(network(ring("ABC"), []), DesignOptions())


def test_timing_for_an_unknown_node_is_refused():
    net = network(ring(["Oslo", "Bergen", "Bodo"]), [("Oslo", "Bodo", 1)])
    with pytest.raises(InputError, match="Did you mean 'Bergen'"):
        design_network(net, DesignOptions(timing=Timing(nodes={"Bergn": {"switch_ms": 5}})))
