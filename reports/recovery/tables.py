"""The tables of a recovery report, as pandas frames. They hold numbers and names as they are."""

from collections.abc import Iterable, Sequence

import pandas as pd

from design.model.configuration import Design
from design.model.network import Network
from reports.growth import Growth, growth_of
from reports.recovery.capacity import CycleRoute, SpanUse, cycle_routes, regenerators_by_node, span_uses
from reports.recovery.evidence import Evidence
from reports.recovery.replay_tables import (
    finding_table,
    frame,
    lightpath_table,
    pair_table,
    pool_table,
    replay_tables,
)
from scenarios.scenario import Event
from simulator.results import Audit, Availability, ConverterWhatIf

_TO = " \N{EN DASH} "


def recovery_tables(evidence: Evidence) -> dict[str, pd.DataFrame]:
    """Every table, by the name of its CSV file."""
    return {
        **summary_tables(evidence, cycle_routes(evidence.design), span_uses(evidence.design)),
        "lightpaths": lightpath_table(evidence.audit.replay),
    }


def summary_tables(
    evidence: Evidence, routes: Sequence[CycleRoute], uses: Sequence[SpanUse]
) -> dict[str, pd.DataFrame]:
    """All but the one with a row per lightpath per cut, which is too long for a page."""
    design, audit = evidence.design, evidence.audit
    tables = audit_tables(audit, design.network)
    regenerators = regenerators_by_node(design)
    tables["pools"]["regenerator_converters"] = [2 * regenerators[node] for node in audit.replay.pools]
    tables |= {"cycles": _cycles(routes, audit), "channels": _channels(uses, audit)}
    if growth := growth_of(design):
        tables["growth"] = _growth(growth, design, routes)
    if evidence.scenario:
        tables |= {"scenario_events": _events(evidence.events), **replay_tables(evidence.scenario)}
    if evidence.dual:
        tables["dual_cuts"] = pair_table(evidence.dual.cuts)
    if evidence.availability:
        tables["availability"] = availability_table(evidence.availability)
    if evidence.what_if:
        tables |= what_if_tables(evidence.what_if)
    return tables


def audit_tables(audit: Audit, network: Network | None = None) -> dict[str, pd.DataFrame]:
    """Those that need no design."""
    idle = [audit.slack.idle_converters.get(node, 0) for node in audit.replay.pools]
    return {
        "findings": finding_table(audit.findings),
        **replay_tables(audit.replay, network),
        "pools": pool_table(audit.replay).assign(idle=idle),
    }


def _cycles(routes: Sequence[CycleRoute], audit: Audit) -> pd.DataFrame:
    unused = set(audit.slack.unused_cycles)
    return frame(
        "cycles copies unused_copies hops straddling length_km route regenerators_at",
        (
            (
                ", ".join(cycle.id for cycle in route.cycles),
                len(route.cycles),
                sum(cycle.id in unused for cycle in route.cycles),
                *(len(route.spans), len(route.straddling), route.length_km),
                *(_TO.join(route.nodes), ", ".join(route.regenerators)),
            )
            for route in routes
        ),
    )


def _channels(uses: Sequence[SpanUse], audit: Audit) -> pd.DataFrame:
    unused = audit.slack.unused_arcs
    return frame(
        "span fibers working spare free unused_arcs",
        (
            (use.span.id, use.fibers, use.working, use.spare, use.free, unused.get(use.span.id, 0))
            for use in uses
        ),
    )


def _growth(growth: Growth, design: Design, routes: Sequence[CycleRoute]) -> pd.DataFrame:
    cycles = {cycle.id: _TO.join(route.nodes) for route in routes for cycle in route.cycles}
    lightpaths = {path.id: path for path in design.lightpaths}

    def route_of(name: str) -> str | None:
        if name not in lightpaths:
            return None
        nodes, spans = [lightpaths[name].a], design.network.span_by_id
        for span in filter(None, map(spans.get, lightpaths[name].spans)):
            nodes.append(span.other_end(nodes[-1]))
        return _TO.join(nodes)

    return frame(
        "item name added route",
        [
            *(("converters", node, added, None) for node, added in growth.converters.items()),
            *(("fibers", span, added, None) for span, added in growth.fibers.items()),
            *(("cycle", name, 1, cycles.get(name)) for name in growth.cycles),
            *(("lightpath", name, 1, route_of(name)) for name in growth.lightpaths),
        ],
    )


def _events(events: Iterable[Event]) -> pd.DataFrame:
    return frame(
        "number at_ms action target km_from_a converters",
        (
            (number, each.at_ms, each.action.replace("_", " "), each.target, each.km_from_a, each.converters)
            for number, each in enumerate(sorted(events, key=lambda event: event.at_ms), start=1)
        ),
    )


def availability_table(availability: Availability) -> pd.DataFrame:
    """With no downtime seen, `availability` is empty: only its lower limit is known."""
    columns = ["lightpath", "a", "b", *availability.mean.to_dict(), "long_outages"]
    return frame(
        " ".join(columns),
        (
            (each.id, each.a, each.b, *each.downtime.to_dict().values(), each.long_outages)
            for each in availability.lightpaths
        ),
    )


def what_if_tables(what_if: ConverterWhatIf) -> dict[str, pd.DataFrame]:
    """The smallest pools, and every point of every curve."""
    curves = [(None, what_if.all_pools), *((curve.node, curve.points) for curve in what_if.nodes)]
    return {
        "smallest_pools": frame(
            "node pool held smallest_pool",
            ((curve.node, curve.pool, curve.held, curve.smallest_pool) for curve in what_if.nodes),
        ),
        "what_if": frame(
            "node converters restorability", ((node, *point) for node, points in curves for point in points)
        ),
    }
