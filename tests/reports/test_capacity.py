from dataclasses import replace

from design.model.configuration import Cycle
from design.model.network import Span
from reports.recovery.capacity import cycle_routes, span_uses
from tests.reports.examples import five_node, grid


def test_copies_of_a_cycle_are_one_route_whichever_way_they_run():
    design = five_node()
    (cycle,) = design.cycles
    small = Cycle("P0", ("A-B", "B-C", "C-A"), (2, 2, 2))
    route, other = cycle_routes(
        replace(design, cycles=(small, cycle, Cycle("P2", cycle.spans[::-1], (3,) * 5)))
    )
    assert [each.id for each in route.cycles] == ["P1", "P2"]
    assert (route.nodes, route.straddling, route.length_km) == (tuple("ABDEC"), ("B-C", "C-D"), 1500)
    assert other.straddling == ()


def test_a_span_parallel_to_one_on_the_ring_straddles_it():
    design = five_node()
    network = replace(design.network, spans=(*design.network.spans, Span("A-B 2", "B", "A", 90, 1)))
    assert "A-B 2" in cycle_routes(replace(design, network=network))[0].straddling


def test_several_fibres_share_a_cell():
    inner = next(use for use in span_uses(grid(3, load=4)) if use.span.id == "1.0-1.1")
    assert (inner.working, inner.spare, inner.free) == (4, 8, 0)
    assert list(inner.blocks()) == [("working", 0, 4, 0, 1 / 3), ("spare", 0, 4, 1 / 3, 2 / 3)]


def test_a_clash_is_drawn_as_one_and_takes_no_free_channel():
    design = five_node()
    use = span_uses(replace(design, cycles=(replace(design.cycles[0], wavelengths=(1,) * 5),)))[0]
    assert list(use.blocks()) == [("clash", 1, 1, 0, 1)]
    assert (use.overfull, use.free) == (True, 3)
