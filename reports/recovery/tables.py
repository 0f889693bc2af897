"""The tables of a recovery report, as pandas frames. They hold numbers and names as they are."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple

import pandas as pd

from reports.recovery.capacity import CycleRoute, SpanUse, cycle_routes, span_uses
from reports.recovery.evidence import Evidence
from reports.recovery.restorations import cut_result, is_converted
from reports.text import causes_in_words
from simulator.results import Audit, Availability, ConverterWhatIf, Cut, Replay


def recovery_tables(evidence: Evidence) -> dict[str, pd.DataFrame]:
    """Every table, by the name of its CSV file."""
    return {
        **summary_tables(evidence, cycle_routes(evidence.design), span_uses(evidence.design)),
        "lightpaths": _lightpaths(evidence.audit.replay),
    }


def summary_tables(
    evidence: Evidence, routes: Sequence[CycleRoute], uses: Sequence[SpanUse]
) -> dict[str, pd.DataFrame]:
    """All but the one with a row per lightpath per cut, which is too long for a page."""
    audit = evidence.audit
    tables = {
        "findings": _frame("code message span node cycle lightpath", map(astuple, audit.findings)),
        "cuts": _cuts(evidence),
        "pools": _pools(audit),
        "cycles": _cycles(routes, audit),
        "channels": _channels(uses, audit),
        "exposed": _exposed(audit.replay),
    }
    if evidence.scenario:
        tables |= _scenario(evidence, evidence.scenario)
    if evidence.dual:
        tables["dual_cuts"] = pair_table(evidence.dual.cuts)
    if evidence.availability:
        tables["availability"] = _availability(evidence.availability)
    if evidence.what_if:
        tables |= _what_if(evidence.what_if)
    return tables


def pair_table(cuts: Iterable[Cut]) -> pd.DataFrame:
    return _frame(
        "first_cut second_cut affected restored lost causes",
        ((cut.spans[0], cut.spans[-1], *_counts(cut), causes_in_words(cut.causes)) for cut in cuts),
    )


def _frame(columns: str, rows: Iterable[Sequence[object]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=columns.split())


def _counts(cut: Cut) -> tuple[int, int, int]:
    return cut.affected, cut.restored, cut.affected - cut.restored


def _cuts(evidence: Evidence) -> pd.DataFrame:
    replay = evidence.audit.replay
    rows = []
    for cut in replay.cuts:
        span = evidence.design.network.span_by_id[cut.spans[0]]
        peaks = (cut.converters_reached.get(end, cut.converters_held.get(end, 0)) for end in (span.a, span.b))
        longest_km = max((outcome.arc_km or 0 for outcome in cut.lightpaths if outcome.ends), default=None)
        fate = (cut_result(cut, replay), *_counts(cut), cut.late, causes_in_words(cut.causes))
        rows.append((span.id, span.a, span.b, span.length_km, *fate, cut.worst_ms, longest_km, *peaks))
    return _frame(
        "span a b length_km result affected restored lost late causes worst_ms longest_arc_km"
        " converters_a converters_b",
        rows,
    )


def _lightpaths(replay: Replay) -> pd.DataFrame:
    return _frame(
        "span lightpath restored_ms late cause cycle arc_km converted km_from_a",
        (
            (
                *(cut.spans[0], outcome.id, outcome.restored_ms, outcome.late),
                *(outcome.cause and outcome.cause.value, outcome.cycle, outcome.arc_km),
                *(is_converted(outcome), outcome.km_from_a),
            )
            for cut in replay.cuts
            for outcome in cut.lightpaths
        ),
    )


def _pools(audit: Audit) -> pd.DataFrame:
    idle = audit.slack.idle_converters
    return _frame(
        "node pool held peak idle",
        ((node, *use, idle.get(node, 0)) for node, use in audit.replay.pools.items()),
    )


def _cycles(routes: Sequence[CycleRoute], audit: Audit) -> pd.DataFrame:
    unused = set(audit.slack.unused_cycles)
    return _frame(
        "cycles copies unused_copies hops straddling length_km route",
        (
            (
                ", ".join(cycle.id for cycle in route.cycles),
                len(route.cycles),
                sum(cycle.id in unused for cycle in route.cycles),
                *(len(route.spans), len(route.straddling), route.length_km),
                " \N{EN DASH} ".join(route.nodes),
            )
            for route in routes
        ),
    )


def _channels(uses: Sequence[SpanUse], audit: Audit) -> pd.DataFrame:
    unused = audit.slack.unused_arcs
    return _frame(
        "span fibers working spare free unused_arcs",
        (
            (use.span.id, use.fibers, use.working, use.spare, use.free, unused.get(use.span.id, 0))
            for use in uses
        ),
    )


def _exposed(replay: Replay) -> pd.DataFrame:
    return _frame(
        "span exposed lightpaths", ((span, len(ids), ", ".join(ids)) for span, ids in replay.exposed.items())
    )


def _scenario(evidence: Evidence, replay: Replay) -> dict[str, pd.DataFrame]:
    events = enumerate(sorted(evidence.events, key=lambda event: event.at_ms), start=1)
    return {
        "scenario_events": _frame(
            "number at_ms action target km_from_a converters",
            (
                (
                    number,
                    event.at_ms,
                    event.action.replace("_", " "),
                    event.target,
                    event.km_from_a,
                    event.converters,
                )
                for number, event in events
            ),
        ),
        "scenario_failures": _frame(
            "at_ms failed_spans failed_nodes affected restored lost late terminating transit worst_ms causes",
            (
                (
                    *(cut.at_ms, ", ".join(cut.spans), ", ".join(cut.nodes), *_counts(cut)),
                    *(cut.late, cut.terminating, cut.transit, cut.worst_ms, causes_in_words(cut.causes)),
                )
                for cut in replay.cuts
            ),
        ),
        "scenario_outages": _frame(
            "lightpath start_ms end_ms dark_ms ended_by cause",
            (
                (
                    *(outcome.id, outage.start_ms, outage.end_ms),
                    None if outage.end_ms is None else outage.end_ms - outage.start_ms,
                    *(outage.ended_by or "never", outage.cause and outage.cause.value),
                )
                for cut in replay.cuts
                for outcome in cut.lightpaths
                for outage in outcome.outages
            ),
        ),
        "scenario_log": _frame(
            "at_ms position event node span lightpath detail",
            ((entry.at_ms, entry.position, *entry[3:]) for entry in replay.log),
        ),
    }


def _availability(availability: Availability) -> pd.DataFrame:
    """With no downtime seen, `availability` is empty: only its lower limit is known."""
    columns = ["lightpath", "a", "b", *availability.mean.to_dict(), "long_outages"]
    return _frame(
        " ".join(columns),
        (
            (each.id, each.a, each.b, *each.downtime.to_dict().values(), each.long_outages)
            for each in availability.lightpaths
        ),
    )


def _what_if(what_if: ConverterWhatIf) -> dict[str, pd.DataFrame]:
    curves = [(None, what_if.all_pools), *((curve.node, curve.points) for curve in what_if.nodes)]
    return {
        "smallest_pools": _frame(
            "node pool held smallest_pool",
            ((curve.node, curve.pool, curve.held, curve.smallest_pool) for curve in what_if.nodes),
        ),
        "what_if": _frame(
            "node converters restorability", ((node, *point) for node, points in curves for point in points)
        ),
    }
