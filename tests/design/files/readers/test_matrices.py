"""Distances as a matrix, in every shape, and the lists that must not be taken for one."""

import json

import pandas as pd
import pytest

from design.files.readers import read_network
from tests.design.files.readers.samples import (
    GROVE,
    GROVE_NODES,
    GROVE_SITES,
    GROVE_TABLE,
    delimited,
    demands_of,
    ids_of,
    lightpaths_of,
    says,
    size_of,
    spans_of,
    workbook,
)

NAMES = list(GROVE_SITES)
KM = [[0, 130, 360, 380], [130, 0, 230, 0], [360, 230, 0, 350], [380, 0, 350, 0]]
SHAPES = {
    "whole": lambda i, row: row,
    "lower": lambda i, row: row[: i + 1],
    "below the diagonal": lambda i, row: row[:i],
    "upper": lambda i, row: row[i:],
    "above the diagonal": lambda i, row: row[i + 1 :],
    "upper with zeros": lambda i, row: [0] * i + row[i:],
    "upper with blanks": lambda i, row: [""] * (i + 1) + row[i + 1 :],
    "dashes": lambda i, row: [km or "-" for km in row],
    "infinities": lambda i, row: [km or "inf" for km in row],
    "minus ones": lambda i, row: [km or -1 for km in row],
    "9999 on the diagonal too": lambda i, row: [km or 9999 for km in row],
    "as NumPy saves it": lambda i, row: [f"{km:.18e}" for km in row],
}


def matrix(shape="whole", top=True, side=True, names=NAMES):
    rows = [[names[i]] * side + SHAPES[shape](i, row) for i, row in enumerate(KM)]
    return [[""] * side + names] * top + rows


def with_no_span_as(value):
    return delimited([km or value * (i != j) for j, km in enumerate(row)] for i, row in enumerate(KM))


def grove_pairs(network):
    order = {node.id: index for index, node in enumerate(network.nodes)}
    return {(*sorted((order[span.a], order[span.b])), span.length_km) for span in network.spans}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_with_any_names_separator_and_first_line(read, shape):
    expected = {(i, j, km) for i, row in enumerate(KM) for j, km in enumerate(row) if km and i < j}
    for top, side in [(True, True), (True, False), (False, True), (False, False)]:
        for separator, first in [(",", ""), (" ", "4\n"), ("\t", "Distances in km\n")]:
            network = read(first + delimited(matrix(shape, top, side), separator), uniform=1)
            assert ids_of(network.nodes) == (NAMES if top or side else list("1234"))
            assert (grove_pairs(network), network.warnings) == (expected, ())


def test_sheets_frames_and_nested_lists(read):
    blanks = [[cell or None for cell in row] for row in matrix()]
    network = read(workbook(Traffic=matrix("lower"), Distances=blanks), channel_rate=400)
    assert (size_of(network), lightpaths_of(network)) == (GROVE, 5)
    assert size_of(read_network(pd.DataFrame(KM, NAMES, NAMES))) == size_of(read(json.dumps(KM))) == GROVE
    assert (
        size_of(read(pd.DataFrame(KM).to_csv()))
        == size_of(read(pd.DataFrame(KM).to_csv(index=False)))
        == GROVE
    )


def test_the_corner_or_a_title_gives_the_unit(read):
    assert read("metres" + delimited(matrix())).spans[0].length_km == 0.13
    assert read("Route miles\n" + delimited(KM)).spans[0].length_km == pytest.approx(130 * 1.609344)


def test_ones_and_zeros_say_only_which_nodes_are_joined(read):
    network = read(delimited([int(km > 0) for km in row] for row in KM), nodes=GROVE_NODES)
    assert (ids_of(network.nodes), size_of(network)) == (NAMES, (4, 5, 958.6))


@pytest.mark.parametrize("value", [999, 1000, 5000, 65535, 10**9])
def test_a_value_that_may_mean_no_span_is_asked_about(read, refusal, value):
    assert f"`no_span={value}`" in refusal(with_no_span_as(value))
    assert size_of(read(with_no_span_as(value), no_span=value)) == GROVE


def test_doubts_about_a_matrix(read, refusal):
    assert says(read(with_no_span_as(999), no_span=0).warnings, "every two nodes have a distance")
    assert says(read("5\n" + delimited(KM)).warnings, "5 nodes are announced")
    assert says(read(delimited(KM), columns="id,a,b,km").warnings, "looks like a matrix")
    assert "line 3: this row is for 'Brich'" in refusal(delimited(matrix()).replace("\nBirch", "\nBrich"))
    assert "matrix of demands" in refusal("Traffic\n" + delimited(matrix()))
    assert "names of nodes, or the first" in refusal(delimited([km or "" for km in row] for row in KM))


def test_a_short_list_is_no_matrix(read):
    triangle = [("Ash", "Birch", 3), ("Ash", "Cedar", 2), ("Birch", "Cedar", 1)]
    assert spans_of(read(delimited(triangle))) == triangle
    assert demands_of(read(GROVE_TABLE, demands=delimited(triangle))) == triangle
    assert size_of(read("0 1 5\n1 0 5\n1 2 7")) == (3, 2, 12)


@pytest.mark.parametrize(
    "demands",
    [
        ",Ash,Birch,Cedar,Sum\nAsh,0,1,2,3\nBirch,1,0,3,4\nCedar,2,3,0,5",
        ",Ash,Birch,Cedar\nAsh,0,1,2\nBirch,1,0,3\nCedar,2,3,0\nTotal,3,4,5\nSource: planning",
        ",Ash,Birch,Cedar,All\nAsh,0,1,2,3\nBirch,1,0,3,4\nCedar,2,3,0,5\nAll,3,4,5,12",
        ",Ash,Birch,Cedar,Remarks\nAsh,0,1,2,ok\nBirch,1,0,3,2031\nCedar,2,3,0,",
    ],
)
def test_the_margins_of_a_matrix_are_named_and_passed_over(read, demands):
    network = read(GROVE_TABLE, demands=demands)
    assert lightpaths_of(network) == 6
    assert says(network.notes, "not used")


def test_a_node_may_be_called_total(read):
    network = read(delimited(matrix("dashes", names=["Ash", "Sum", "Cedar", "Total"])))
    assert size_of(network) == GROVE
