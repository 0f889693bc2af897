import math
import pickle
import random
from dataclasses import replace
from itertools import pairwise

import pytest

from design.model.architecture import ARCHITECTURES, NET_VWP, NET_WP, WP_ALWAYS
from design.model.errors import InputError
from design.model.reach import Reach
from simulator.audit import audit, with_propagation
from simulator.availability import availability
from simulator.engine.routes import Ruler
from simulator.replay import simulate
from simulator.results import Stretch, StretchUse
from simulator.what_if import converter_what_if
from tests.simulator.building import build, changed, fates, played, random_design, with_regenerators

# L1 runs A-B-C-D. Each of its spans has a cycle of its own, through X, Y or Z.
SPANS = {
    "AB": ("A", "B", 100),
    "AX": ("A", "X", 200),
    "XB": ("X", "B", 300),
    "CB": ("C", "B", 110),
    "BY": ("B", "Y", 400),
    "YC": ("Y", "C", 500),
    "CD": ("C", "D", 120),
    "CZ": ("C", "Z", 210),
    "ZD": ("Z", "D", 220),
}
RINGS = [["AB", "XB", "AX"], ["BY", "YC", "CB"], ["CD", "ZD", "CZ"]]
PLAN = [("AB", "L1", "P1", ["AX", "XB"]), ("CB", "L1", "P2", ["YC", "BY"]), ("CD", "L1", "P3", ["CZ", "ZD"])]


def chain(km=None, own=(), on_cycle=(), convert=False, **changes):
    spans = {name: (*span, 2) for name, span in SPANS.items()}
    cycles = [(ring, 0) for ring in RINGS]
    design = build(spans, [("A", "D", ["AB", "CB", "CD"], 0)], cycles, plan=PLAN, **changes)
    return replace(
        design,
        reach=km and Reach(km=km),
        lightpaths=changed(design.lightpaths, 0, regenerators=tuple(own)),
        cycles=changed(design.cycles, 1, regenerators=tuple(on_cycle)),
        protection=changed(design.protection, 1, convert=convert),
    )


def with_gsnr(design, limit):
    spans = tuple(
        replace(span, gsnr_db=40 - 10 * math.log10(span.length_km)) for span in design.network.spans
    )
    return replace(design, network=replace(design.network, spans=spans), reach=Reach(min_gsnr_db=limit))


def codes(design):
    return [(finding.code, finding.span, finding.node) for finding in audit(design).findings]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [1120]),
        ({"architecture": WP_ALWAYS}, [100, 900, 120]),
        ({"convert": True}, [100, 900, 120]),
        ({"architecture": NET_VWP}, [100, 400, 500, 120]),
        ({"own": "B"}, [100, 1020]),
        ({"own": "C", "architecture": NET_WP}, [1000, 120]),
        ({"on_cycle": "Y"}, [500, 620]),
        ({"on_cycle": "BC"}, [1120]),  # a cycle's regenerator does not serve an arc that ends at it
    ],
)
def test_a_stretch_runs_from_one_regeneration_to_the_next(changes, expected):
    replay = simulate(chain(**changes), cuts=["CB"])
    (outcome,) = replay.cuts[0].lightpaths
    assert [stretch.km for stretch in outcome.stretches] == expected
    assert (replay.ok, outcome.stretch_km, outcome.gsnr_db) == (True, max(expected), None)
    assert [span for stretch in outcome.stretches for span in stretch.spans] == ["AB", "BY", "YC", "CD"]


def test_a_stretch_on_the_limit_passes_and_one_past_it_is_lost():
    assert audit(chain(1120)).replay.margins == [0, 390, 480]
    result = audit(chain(1119.999))
    assert [(each.code, each.span, each.node) for each in result.findings] == [("beyond_reach", "CB", "D")]
    assert result.findings[0].message.endswith("from A to D is 1,120 km, and the limit is 1,119.999 km")
    assert (result.restorability, result.to_dict()["longest_stretch_km"]) == (2 / 3, 1120)
    lost = result.replay.to_dict()["cuts"][3]["lightpaths"][0]
    assert (lost["cause"], lost["restored_ms"], lost["stretch_km"]) == ("beyond reach", None, 1120)


def test_inverse_gsnr_adds_along_a_stretch():
    # Each span's noise is in proportion to its length, and 1,000 km gives 10 dB.
    result = audit(with_gsnr(chain(), 10))
    assert [finding.span for finding in result.findings] == ["CB"]
    assert "has a GSNR of 9.51 dB, and the limit is 10 dB" in result.findings[0].message
    assert result.replay.lowest_gsnr_db == pytest.approx(10 - 10 * math.log10(1.12))
    assert audit(with_gsnr(chain(own="C"), 10)).replay.margins[0] == pytest.approx(0, abs=1e-8)
    assert audit(with_gsnr(chain(own="C"), 10)).ok


@pytest.mark.parametrize(
    ("reach", "message"),
    [
        (Reach(min_gsnr_db=13), "no gsnr_db for 9 spans: AB, .*Give every span a gsnr_db"),
        (Reach(), "one limit"),
        (Reach(km=math.nan), "km is nan"),
    ],
)
def test_a_limit_that_cannot_be_checked_is_refused(reach, message):
    with pytest.raises(InputError, match=message):
        audit(replace(chain(), reach=reach))


def test_a_working_lightpath_beyond_reach_is_never_up():
    design = chain(320, architecture=WP_ALWAYS)
    assert codes(design)[0] == ("beyond_reach", None, "D")
    assert simulate(design).causes == {"beyond reach": 3}
    assert availability(design, years=5).lightpaths[0].downtime.availability == 0


def test_two_arcs_at_once_add_up():
    def pair(km):
        return simulate(chain(km), cuts=["AB", "CD"], dual=True).cuts

    assert [cut.lightpaths[0].stretch_km for cut in pair(None)] == [1040, 1040]
    assert [fates(cut) for cut in pair(1000)] == [{"L1": "beyond reach"}] * 2
    together = replace(chain(1000, on_cycle="Y"), risk_groups={"duct": ("AB", "CD")})
    assert [(each.code, each.group) for each in audit(together).findings] == [("beyond_reach", "duct")]


def test_a_regenerator_between_two_arcs_parts_them():
    (cut,) = played(chain(own="B"), (0, "cut", "AB"), (0, "cut", "CB")).cuts
    assert [stretch.km for stretch in cut.lightpaths[0].stretches] == [500, 1020]


def test_reverting_can_put_a_lightpath_beyond_reach():
    # The converters that it takes for CB are all that part its other two arcs.
    cuts = [(0, "cut", "CB"), (100, "cut", "AB"), (200, "cut", "CD")]
    assert played(chain(1000, convert=True), *cuts).ok
    assert played(chain(1000, convert=True), *cuts, (300, "repair", "CB")).causes == {"beyond reach": 1}


def test_what_is_beyond_reach_is_down_until_the_repair():
    short, ample = (availability(chain(km), years=300).mean for km in (1100, 2000))
    assert short.minutes_low < short.unprotected_minutes_per_year / 3 < short.minutes_high
    assert ample.minutes_high < short.minutes_low / 4


def test_regenerators_are_held_from_the_pools():
    design = chain(700, own="B", on_cycle="Y", convert=True, converters={"B": 6, "C": 2, "Y": 2})
    result = audit(design)
    assert (result.ok, result.replay.pools["B"], result.replay.pools["Y"]) == (True, (6, 2, 4), (2, 2, 2))
    assert result.slack.idle_converters == {"B": 2}
    assert {node: size for node, size in converter_what_if(design).smallest_pools.items() if size} == {
        "B": 4,
        "C": 2,
        "Y": 2,
    }
    assert codes(replace(design, converters={"B": 4, "C": 2, "Y": 1})) == [
        ("pool_too_small", None, "Y"),
        ("pool_empty", "CB", "Y"),
    ]


@pytest.mark.parametrize(("node", "survives"), [("Y", False), ("C", True), ("B", False)])
def test_a_regenerator_fails_with_its_pool_and_darkens_only_what_passes_through_it(node, survives):
    design = chain(own="B", on_cycle="YC", converters=2)
    events = [(0, "cut", "CB"), (100, "fail_converters", node), (900, "repair_converters", node)]
    (outcome,) = played(design, *events).cuts[0].lightpaths
    assert outcome.outages[1:] == (() if survives else ((100, 900, "repair", "pool empty"),))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"own": "A"}, ("regenerator_invalid", None, "A")),
        ({"own": "Y"}, ("regenerator_invalid", None, "Y")),
        ({"own": "BB"}, ("regenerator_invalid", None, "B")),
        ({"on_cycle": "?"}, ("regenerator_invalid", None, "?")),
        ({"convert": True, "architecture": NET_WP}, ("convert_invalid", "CB", None)),
    ],
)
def test_a_regenerator_or_converter_that_cannot_be_is_a_finding(changes, expected):
    assert codes(chain(**changes)) == [expected]


def test_a_plan_that_is_worked_out_converts_only_to_come_within_reach():
    for km, converters in [(1120, 0), (900, 2)]:
        result = audit(replace(chain(km), protection=None))
        assert (result.ok, result.replay.pools["B"].peak) == (True, converters)


def test_stretches_that_fail_when_propagated_in_full_become_findings():
    result = audit(with_gsnr(chain(convert=True), 10))
    uses = result.replay.stretch_uses()
    by_spans = {stretch.spans: used_by for stretch, used_by in uses.items()}
    assert (len(uses), by_spans["AB", "CB", "CD"], by_spans["BY", "YC"]) == (
        6,
        [("L1", None)],
        [StretchUse("L1", 3)],
    )
    judged = with_propagation(result, {stretch: stretch.gsnr_db - 0.5 for stretch in uses}, 10)
    assert (result.ok, judged.ok, [finding.span for finding in judged.findings]) == (True, False, ["CB"])
    assert judged.propagation[1:3] + judged.propagation[4:7] == (6, 1, 3, 1, 0)
    assert with_propagation(judged, dict.fromkeys(uses, 0), 10).findings[0] == judged.findings[0]
    assert len(with_propagation(judged, dict.fromkeys(uses, 0), 10).findings) == 4
    assert with_propagation(result, dict.fromkeys(uses, 0), None).ok


def test_a_stretch_and_its_reverse_are_one():
    there = Stretch("A", "C", ("AB", "CB"), 210)
    assert there.undirected() == Stretch("C", "A", ("CB", "AB"), 210).undirected()


def walked_stretches(design, cut, outcome):
    """The km of each stretch, hop by hop, from the words of the definition."""
    spans, architecture = design.network.span_by_id, design.architecture
    lightpath = next(each for each in design.lightpaths if each.id == outcome.id)
    entries = {each.span: each for each in design.protection if each.lightpath == outcome.id}
    node, lengths = lightpath.a, [0]
    for name in lightpath.spans:
        hops, inside, at_ends = [name], (), not architecture.fixed_working
        if name in cut.spans:
            entry = entries[name]
            cycle = next(each for each in design.cycles if each.id == entry.cycle)
            hops = entry.via if node == spans[name].a else entry.via[::-1]
            inside = cycle.regenerators if architecture.fixed_cycles else design.converters
            differs = entry.convert or cycle.wavelengths[0] != lightpath.wavelengths[0]
            at_ends = {"netWP": False, "wWPpWPaR": differs}.get(architecture.name, True)
        lengths += [0] * (at_ends or node in lightpath.regenerators)
        for number, hop in enumerate(hops):
            lengths += [0] * (number > 0 and node in inside)
            lengths[-1] += spans[hop].length_km
            node = spans[hop].other_end(node)
        lengths += [0] * at_ends
    return [round(length, 6) for length in lengths if length]


@pytest.mark.parametrize("architecture", ARCHITECTURES, ids=str)
def test_traced_stretches_are_those_of_a_walk_hop_by_hop(architecture):
    compared = 0
    for seed in range(12):
        design = with_regenerators(random_design(seed, architecture), seed, planned=True)
        spans = [span.id for span in design.network.spans]
        design = replace(design, risk_groups={a + b: (a, b) for a, b in pairwise(spans)})
        free, limited = simulate(design), simulate(replace(design, reach=Reach(km=1900)))
        for cut, under_limit in zip(free.cuts, limited.cuts, strict=True):
            for outcome in (each for each in cut.lightpaths if not each.cause):
                lengths = walked_stretches(design, cut, outcome)
                assert [each.km for each in outcome.stretches if each.km] == lengths
                assert outcome.stretch_km == max(lengths, default=0)
                longest = max(outcome.stretch_km, *(each.km for each in free.working_stretches[outcome.id]))
                assert fates(under_limit)[outcome.id] == (
                    "beyond reach" if longest > 1900 else outcome.restored_ms
                )
                compared += 1
    assert compared > 40
    assert pickle.loads(pickle.dumps(limited)) == limited


@pytest.mark.parametrize("share", [0.1, 0.7, 1])
def test_a_long_route_is_measured_like_a_short_one(share):
    draw = random.Random(share)
    amounts = [draw.randrange(1000) for _ in range(150)]
    marks = sorted(draw.sample(range(151), round(151 * share)))
    ruler = Ruler(amounts, marks)
    for _ in range(200):
        start, end = draw.sample(range(151), 2)
        stops = sorted({start, end, *(at for at in marks if min(start, end) < at < max(start, end))})
        parts = [sum(amounts[a:b]) for a, b in pairwise(stops)][:: 1 if start < end else -1]
        parts[0] += 7
        assert ruler.carry(start, end, 7) == (max(parts[:-1], default=0), parts[-1])
