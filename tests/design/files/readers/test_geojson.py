import json

import pytest

from tests.design.files.readers.samples import (
    GROVE,
    GROVE_SITES,
    GROVE_SPANS,
    delimited,
    ids_of,
    says,
    size_of,
)

GREAT_CIRCLES = (4, 5, 958.6)


def feature(kind, coordinates, **properties):
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def lines(properties):
    return [
        feature("LineString", [GROVE_SITES[a], GROVE_SITES[b]], **properties(a, b, km))
        for a, b, km in GROVE_SPANS
    ]


POINTS = [feature("Point", at, name=name) for name, at in GROVE_SITES.items()]


def test_the_open_fibre_data_standard(read):
    def span(a, b, km):
        start, end = ({"id": node[0], "name": node} for node in (a, b))
        return {"id": a + b, "start": start, "end": end, "fibreLength": km, "fibreCount": 24}

    network = read(collection(*lines(span)))
    assert (size_of(network), network.spans[0].id, network.spans[0].fibers) == (GROVE, "AshBirch", None)
    assert {node.id: (node.lon, node.lat) for node in network.nodes} == GROVE_SITES
    assert says(network.notes, "'fibreCount'")


def test_a_line_with_no_length_is_measured_along_its_way(read):
    bent = feature(
        "MultiLineString", [[[0, 0], [1, 0]], [[1, 0, 35], [1, 1]]], start="A", end="B", Shape_Length=2
    )
    assert read(collection(bent)).spans[0].length_km == pytest.approx(2 * 111.195)


def test_a_line_drawn_backwards_does_not_move_its_nodes(read):
    features = lines(lambda a, b, _: {"from_site": a, "to_site": b})
    features[0]["geometry"]["coordinates"].reverse()
    network = read(collection(*features))
    assert size_of(network) == GREAT_CIRCLES
    assert {node.id: (node.lon, node.lat) for node in network.nodes} == GROVE_SITES


def test_points_name_the_ends_or_place_the_nodes_of_a_table(read, refusal):
    unnamed = lines(lambda *_: {})
    network = read(collection(*POINTS, feature("Point", [1, 2], name="Manhole"), *unnamed))
    assert (size_of(network), ids_of(network.nodes)) == (GREAT_CIRCLES, list(GROVE_SITES))
    assert says(network.notes, "'Manhole'")
    assert "features[0]: this line does not name its ends" in refusal(collection(*unnamed))
    table = "a,b\n" + delimited(span[:2] for span in GROVE_SPANS)
    assert size_of(read(table, nodes=collection(*POINTS))) == GREAT_CIRCLES


def test_projected_coordinates_are_not_measured(refusal):
    line = feature("LineString", [[500_000, 180_000], [510_000, 190_000]], start="A", end="B")
    assert "not known to be degrees" in refusal(collection(line))
