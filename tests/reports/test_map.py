import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from design.model.network import Network, Node, Span
from reports.map.drawing import draw_network
from tests.reports.examples import grid


def drawn(nodes, *pairs):
    spans = tuple(Span(f"s{index}", a, b, 100) for index, (a, b) in enumerate(pairs))
    return draw_network(Network(tuple(nodes), spans))


def test_north_is_up_and_a_degree_of_longitude_shrinks_with_latitude():
    at = drawn([Node("o", 10, 60), Node("e", 11, 60), Node("n", 10, 61)], "oe", "on").nodes
    east, north = at["e"][0] - at["o"][0], at["o"][1] - at["n"][1]
    assert north > 0
    assert east / north == pytest.approx(0.5, abs=0.02)


def test_a_network_across_the_date_line_is_not_torn():
    at = drawn([Node("t", 140, 35), Node("h", -158, 21), Node("s", -122, 37)], "th", "hs").nodes
    assert at["t"][0] < at["h"][0] < at["s"][0]


def test_with_no_coordinates_a_grid_comes_out_as_a_grid():
    network = grid(6, placed=False).network
    drawing = draw_network(network)
    lengths = [math.dist(curve.start, curve.end) for curve in drawing.spans.values()]
    assert max(lengths) < 1.3 * min(lengths)
    assert "not geographic" in drawing.placement
    assert drawing == draw_network(network)


def test_a_node_with_no_coordinates_goes_among_its_neighbours():
    network = grid(5).network
    nodes = tuple(Node(node.id) if node.id == "Exchange 1.2" else node for node in network.nodes)
    whole, partial = draw_network(network), draw_network(replace(network, nodes=nodes))
    step = math.dist(whole.nodes["Exchange 0.0"], whole.nodes["Exchange 0.1"])
    assert math.dist(whole.nodes["Exchange 1.2"], partial.nodes["Exchange 1.2"]) < step / 3
    assert partial.nodes["Exchange 4.4"] == whole.nodes["Exchange 4.4"]
    assert "the 1 without" in partial.placement


def test_coincident_nodes_and_parallel_spans_can_be_told_apart():
    nodes = [Node(name, 5, 50) for name in "abc"] + [Node("d", 9, 52)]
    drawing = drawn(nodes, "ab", "bc", "cd", "dc", "cd")
    assert min(math.dist(*pair) for pair in combinations(drawing.nodes.values(), 2)) > 4 * drawing.radius
    middles = [drawing.spans[name].middle for name in ("s2", "s3", "s4")]
    assert min(math.dist(*pair) for pair in combinations(middles, 2)) > 10


def test_a_span_bends_round_a_node_that_it_only_passes():
    drawing = drawn([Node(name, x=x, y=0) for x, name in enumerate("abc")], "ab", "bc", "ac")
    assert (
        np.linalg.norm(drawing.spans["s2"].points(1) - drawing.nodes["b"], axis=1).min() >= 2 * drawing.radius
    )


def test_a_name_takes_a_corner_when_spans_leave_on_every_side():
    label = draw_network(grid(3).network).labels["Exchange 1.1"]
    assert label.dx != 0
    assert label.dy != 0


def test_every_name_in_a_crowd_shows_at_some_zoom():
    zooms = [label.zoom for label in draw_network(grid(14).network).labels.values()]
    assert min(zooms) == 1
    assert max(zooms) > 1


coordinate = st.sampled_from([None, 0.0, 1.0, 1 + 1e-12, -89.0, 45.0])
position = st.sampled_from([None, 0.0, 1e-300, 1e300, -3.0])


@settings(max_examples=60)
@given(
    st.lists(st.tuples(coordinate, coordinate, position, position), min_size=1, max_size=8),
    st.lists(
        st.tuples(st.integers(0, 7), st.integers(0, 7), st.sampled_from([0, 1e-6, 50, 1e6])), max_size=12
    ),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_network_lands_inside_the_frame_with_no_node_hidden(places, links):
    nodes = tuple(Node(str(index), *place) for index, place in enumerate(places))
    spans = tuple(Span(f"s{index}", str(a), str(b), km) for index, (a, b, km) in enumerate(links))
    drawing = draw_network(Network(nodes, spans))
    assert all(0 <= x <= drawing.width and 0 <= y <= drawing.height for x, y in drawing.nodes.values())
    assert all(math.dist(*pair) > 2 * drawing.radius for pair in combinations(drawing.nodes.values(), 2))
    assert not any("nan" in curve.path for curve in drawing.spans.values())
