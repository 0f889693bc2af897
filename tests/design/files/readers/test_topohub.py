import networkx as nx
import pytest

from design.files.readers import InputOptions, read_network
from design.model.errors import InputError
from tests.design.files.readers.samples import says


@pytest.mark.parametrize(
    ("name", "nodes", "spans", "working_km"),
    [("cost266", 37, 57, 980_252.83), ("germany50", 50, 88, 461_192.23)],
)
def test_dist_is_km(name, nodes, spans, working_km):
    network = read_network(f"topohub:sndlib/{name}", InputOptions(uniform=1))
    graph = nx.Graph((span.a, span.b, {"weight": span.length_km}) for span in network.spans)
    distances = dict(nx.all_pairs_dijkstra_path_length(graph))
    assert (len(network.nodes), len(network.spans)) == (nodes, spans)
    assert sum(distances[demand.a][demand.b] for demand in network.demands) == pytest.approx(working_km)
    assert network.name == f"topohub:sndlib/{name}"
    assert all(node.lon is not None for node in network.nodes)


@pytest.mark.parametrize("name", ["atlanta", "india35"])
def test_lengths_measured_between_pixels_are_exposed(name):
    network = read_network(f"topohub:sndlib/{name}")
    assert says(network.warnings, "not real distances")
    assert all(node.lon is None and node.x is not None for node in network.nodes)
    replaced = read_network(f"topohub:sndlib/{name}", InputOptions(default_km=50))
    assert {span.length_km for span in replaced.spans} == {50}


def test_a_gabriel_graph_lies_in_a_plane():
    network = read_network("topohub:gabriel/5/0", InputOptions(default_km=1))
    assert all(node.lon is None for node in network.nodes)
    assert all(span.length_km >= 25 for span in network.spans)


@pytest.mark.parametrize("name", ["germany50", "sndlib/germany5", "../data/sndlib/germany50"])
def test_an_unknown_name_gets_the_nearest(name):
    with pytest.raises(InputError, match="Did you mean 'sndlib/germany50'"):
        read_network(f"topohub:{name}")
