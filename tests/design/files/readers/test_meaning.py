import math

import pytest

from design.files.readers.meaning.geometry import EARTH_RADIUS_KM, great_circle_km
from tests.design.files.readers.samples import FILES, demands_of, ids_of, says, spans_of


def test_two_directions_are_one_span_of_the_longer_length(read):
    network = read("a,b,km\nA,B,10\nB,C,5\nB,A,12\nC,B,5\nC,A,7")
    assert spans_of(network) == [("A", "B", 12), ("B", "C", 5), ("C", "A", 7)]
    assert says(network.warnings, "A-B (10 and 12 km)")
    assert says(network.warnings, "no way back, and are taken as whole spans: C-A")


def test_parallel_links_pair_with_the_way_back_of_their_own_length(read):
    network = read("a,b,km\nA,B,10\nA,B,20\nA,B,30\nB,A,31\nB,A,21\nB,A,10")
    assert [span.length_km for span in network.spans] == [10, 21, 31]
    assert ids_of(network.spans) == ["A-B", "A-B#2", "A-B#3"]


def test_one_reversed_row_is_the_same_span_unless_it_has_an_id_of_its_own(read):
    rows = ["A,B,1", "B,C,1", "C,A,1", "B,A,1"]
    merged = read("\n".join(["a,b,km", *rows]))
    assert len(merged.spans) == 3
    assert says(merged.warnings, "For parallel spans")
    apart = read("\n".join(["id,a,b,km", *(f"s{index},{row}" for index, row in enumerate(rows))]))
    assert ids_of(apart.spans) == ["s0", "s1", "s2", "s3"]
    assert says(apart.warnings, "parallel spans: A-B")


def test_ids_do_not_split_a_table_that_lists_every_link_both_ways(read):
    network = read("id,a,b,km,fibers\n1,A,B,1,4\n2,B,A,1,2\n3,B,C,1,4\n4,C,B,1,4")
    assert [(span.id, span.fibers) for span in network.spans] == [("1", 2), ("3", 4)]


def test_span_ids_stay_distinct_when_names_hold_hyphens(read):
    network = read("id,a,b,km\n,A-B,C,1\n,A,B-C,1\nA-B-C#2,C,A,1")
    assert ids_of(network.spans) == ["A-B-C", "A-B-C#3", "A-B-C#2"]


def test_a_stated_length_wins_then_the_great_circle_then_the_default(read, refusal):
    spans, nodes = "a,b,km\nA,B,0\nA,C,\nC,D,", "node,lon,lat\nA,0,0\nB,5,5\nC,0,90\nD,,"
    lengths = [span.length_km for span in read(spans, nodes=nodes, default_km=7).spans]
    assert lengths == [0, pytest.approx(math.pi / 2 * EARTH_RADIUS_KM), 7]
    assert "line 4" in (message := refusal(spans, nodes=nodes))
    assert "1 span: C-D" in message
    assert "`default_km`" in message


def test_the_great_circle_crosses_the_date_line():
    assert great_circle_km(179.5, 0, -179.5, 0) == pytest.approx(111.195)


def test_nodes_override_the_coordinates_of_a_graph(read):
    network = read(FILES["graph.gml"], nodes="name,lon,lat\nBern,1.5,2.5")
    assert [node.lon for node in network.nodes] == [8.54, 1.5, 7.59, 8.31]


def test_repeats_add_up_and_the_larger_direction_wins_in_file_order(read):
    network = read(demands="a,b,lightpaths\nC,D,1\nA,B,2\nB,A,3\nA,B,2\nD,C,5\nA,A,9\nA,C,0")
    assert demands_of(network) == [("C", "D", 5), ("A", "B", 4)]
    assert says(network.warnings, "to itself, at A")


@pytest.mark.parametrize(
    ("values", "rate", "lightpaths"),
    [
        ([100], 100, 1),
        ([101], 100, 2),
        ([40, 40], 100, 1),
        ([2.1], 0.3, 7),
        ([1e-15], 1, 1),
        ([0.2], None, 1),
    ],
)
def test_the_channel_rate_rounds_up(read, values, rate, lightpaths):
    demands = "a,b,traffic\n" + "".join(f"A,B,{value}\n" for value in values)
    assert demands_of(read(demands=demands, channel_rate=rate)) == [("A", "B", lightpaths)]


@pytest.mark.parametrize(
    ("column", "value", "warned"),
    [
        ("gbps", 3, True),
        ("value", 2.5, True),
        ("value", 400, True),
        ("value", 3, False),
        ("lightpaths", 40, False),
    ],
)
def test_the_channel_rate_is_suggested_for_what_looks_like_bit_rates(read, column, value, warned):
    assert says(read(demands=f"a,b,{column}\nA,B,{value}").warnings, "`channel_rate`") is warned


def test_without_demands_uniform_is_suggested(read):
    network = read()
    assert (network.demands, network.wavelengths, network.spans[0].fibers) == ((), 80, None)
    assert says(network.warnings, "`uniform=1`")
    assert says(network.notes, "a fibre has 80")


def test_uniform_replaces_demands_and_keeps_disconnected_pairs(read):
    network = read("a,b,km\nB,A,1\nC,D,1", demands="a,b,lightpaths\nA,B,9", uniform=2)
    assert demands_of(network) == [(a, b, 2) for a, b in ("BA", "BC", "BD", "AC", "AD", "CD")]


def test_an_unknown_node_gets_the_nearest_name(refusal):
    message = refusal(FILES["graph.gml"], demands="a,b,lightpaths\nBern,Basel,1\nZurich,Bern,1")
    assert "line 3: there is no node 'Zurich'. Did you mean 'Zürich'?" in message


def test_demands_use_labels_or_ids_but_never_a_mixture(read, refusal):
    assert demands_of(read(FILES["graph.gml"], demands="a,b,lightpaths\n0,3,1")) == [("Zürich", "Luzern", 1)]
    assert "no node '3'" in refusal(FILES["graph.gml"], demands="a,b,lightpaths\nBern,3,1")


def test_a_shared_label_names_no_node(refusal):
    twins = FILES["graph.gml"].replace("Basel", "Bern")
    assert "Use one of Bern (1), Bern (2)" in refusal(twins, demands="a,b,lightpaths\nLuzern,Bern,1")
