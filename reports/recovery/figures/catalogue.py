"""The figures of a recovery report, by the names of their files. One with nothing to show is left out."""

from functools import partial

from design.model.configuration import Design
from reports.canvas import Plot
from reports.recovery.evidence import Evidence
from reports.recovery.figures import failures, network, pools, recovery_time


def result_plots(evidence: Evidence) -> dict[str, Plot]:
    replay = evidence.audit.replay
    plots: dict[str, Plot] = {}
    if any(any(use) for use in replay.pools.values()):
        plots["pools"] = partial(pools.pool_use, replay.pools)
    if replay.worst_cut:
        plots["timeline"] = partial(recovery_time.timeline, replay.worst_cut, replay.timing.budget_ms)
        plots["spread"] = partial(recovery_time.spread, replay)
    if evidence.scenario and evidence.scenario.affected:
        plots["scenario"] = partial(failures.dark_over_time, evidence.scenario, evidence.events)
    if evidence.dual and evidence.dual.causes:
        plots["dual_cuts"] = partial(failures.pair_losses, evidence.dual)
    if evidence.availability and evidence.availability.lightpaths:
        plots["availability"] = partial(failures.downtime, evidence.availability)
    if evidence.what_if and any(curve.pool for curve in evidence.what_if.nodes):
        plots["what_if"] = partial(pools.shrinking, evidence.what_if)
    return plots


def design_plots(design: Design) -> dict[str, Plot]:
    """The page draws these two itself, so that the reader can choose parts of them."""
    return {"network": partial(network.network_map, design), "channels": partial(network.channels, design)}
