"""A scenario's events: checked against the design, then played in time order."""

from collections.abc import Iterator
from dataclasses import replace

from design.model.errors import InputError, did_you_mean
from design.model.network import Network
from scenarios.scenario import Action, Event, Scenario
from simulator.engine.clock import LONGEST_MS, ticks
from simulator.playback.episode import Episode
from simulator.playback.names import check_nodes_exist, check_span_exists
from simulator.playback.plant import Plant


def play(plant: Plant, scenario: Scenario, log: bool) -> Iterator[Episode]:
    """Yield each episode once its last event is done. Events at the same time happen in file order."""
    for name, spans in scenario.groups.items():
        for span in spans:
            check_span_exists(plant.network, span, f"{scenario.source or 'scenario'}, group {name!r}")
    scenario = replace(scenario, groups={**plant.groups, **scenario.groups})
    for event in scenario.events:
        _check(plant.network, scenario, event)
    episode = None
    for event in sorted(scenario.events, key=lambda event: event.at_ms):
        time = ticks(event.at_ms)
        if episode is not None:
            episode.run_until(time)
            if episode.at_rest:
                yield episode
                episode = None
        episode = episode or Episode(plant, time, log)
        _apply(episode, scenario, event)
    if episode is not None:
        yield episode


def _place(event: Event) -> str:
    return event.place or f"the event at {event.at_ms:g} ms"


def _check(network: Network, scenario: Scenario, event: Event) -> None:
    place, target = _place(event), event.target
    if not 0 <= event.at_ms <= LONGEST_MS:
        raise InputError(place, f"at_ms is {event.at_ms:g}", f"Give a time from 0 to {LONGEST_MS:g}.")
    if event.action in (Action.CUT, Action.REPAIR):
        check_span_exists(network, target, place)
    elif event.action not in (Action.CUT_GROUP, Action.REPAIR_GROUP):
        check_nodes_exist(network, [target], place)
    elif not scenario.groups.get(target):
        hint = "" if target in scenario.groups else did_you_mean(target, scenario.groups)
        raise InputError(
            place, f"no spans are listed for group {target!r}", f"{hint}List them under [groups]."
        )
    if event.km_from_a is not None and event.action == Action.CUT:
        span = network.span_by_id[target]
        if not 0 <= event.km_from_a <= span.length_km:
            raise InputError(
                place,
                f"km_from_a is {event.km_from_a:g}, but span {target!r} is {span.length_km:.10g} km long",
                f"Give a distance from {span.a!r} on the span, or leave it out for the worst position.",
            )


def _apply(episode: Episode, scenario: Scenario, event: Event) -> None:
    target, state = event.target, episode.simulations[0]
    match event.action:
        case Action.CUT | Action.CUT_GROUP:
            spans = (target,) if event.action == Action.CUT else scenario.groups[target]
            _require(event, not state.cut_spans.issuperset(spans), "is already cut", "Repair it first")
            for span in spans:
                episode.cut(span, event.km_from_a if event.action == Action.CUT else None)
        case Action.REPAIR | Action.REPAIR_GROUP:
            spans = (target,) if event.action == Action.REPAIR else scenario.groups[target]
            _require(event, not state.cut_spans.isdisjoint(spans), "is not cut", "Cut it first")
            for simulation in episode.simulations:
                for span in spans:
                    simulation.repair(span)
        case Action.FAIL_NODE:
            _require(event, target not in state.monitor.failed_nodes, "is already down", "Repair it first")
            episode.fail_node(target)
        case Action.REPAIR_NODE:
            _require(event, target in state.monitor.failed_nodes, "is not down", "Fail it first")
            for simulation in episode.simulations:
                simulation.repair_node(target)
        case Action.FAIL_CONVERTERS | Action.REPAIR_CONVERTERS:
            _change_converters(episode, event)


def _change_converters(episode: Episode, event: Event) -> None:
    state, failing = episode.simulations[0], event.action == Action.FAIL_CONVERTERS
    failed = state.failed_converters.get(event.target, 0)
    most = state.plant.holdings.sizes[event.target] - failed if failing else failed
    count = most if event.converters is None else event.converters
    _require(
        event,
        0 < count <= most,
        f"has {most or 'no'} {'working' if failing else 'failed'} converters",
        f"Set `converters` from 1 to {most}" if most else "Name another node",
    )
    for simulation in episode.simulations:
        simulation.set_failed_converters(event.target, failed + count if failing else failed - count)


def _require(event: Event, holds: bool, problem: str, remedy: str) -> None:
    if not holds:
        cause = f"{event.target!r} {problem} at {event.at_ms:.12g} ms"
        raise InputError(_place(event), cause, f"{remedy}, or remove this event.")
