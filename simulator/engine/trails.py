"""Lightpaths and cycles as chains of channels, walked span by span and checked on the way."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from design.model.configuration import Cycle, Design, Lightpath
from design.model.errors import listed
from design.model.network import Network
from simulator.results import Finding


@dataclass(slots=True, eq=False)
class Trail:
    """Channels that the cross-connects join while nothing has failed: a lightpath, or a cycle if `is_ring`.

    Hop `i` leaves `nodes[i]`. `nodes` is empty if the spans do not join up. A trail that `converts` holds
    converters at each of its nodes; one that does not cannot pass its `shifts`, the positions where its
    wavelength changes. `missing` are the hops for which the span has no channel.
    """

    id: str
    index: int
    is_ring: bool
    converts: bool
    spans: tuple[str, ...]
    wavelengths: tuple[int, ...]
    nodes: tuple[str, ...] = ()
    shifts: tuple[int, ...] = ()
    missing: tuple[int, ...] = ()
    hop_of: dict[str, int] = field(default_factory=dict)
    position_of: dict[str, int] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{'cycle' if self.is_ring else 'lightpath'} {self.id}"

    def finding(self, code: str, problem: str, span: str | None = None, node: str | None = None) -> Finding:
        cycle, lightpath = (self.id, None) if self.is_ring else (None, self.id)
        return Finding(code, f"{self.name} {problem}", span, node, cycle, lightpath)


def lay_trails(design: Design, findings: list[Finding]) -> tuple[list[Trail], list[Trail]]:
    """The design's lightpaths and its cycles. What is wrong with them is added to `findings`."""
    network, architecture = design.network, design.architecture
    lightpaths = [
        _lay(network, lightpath, index, not architecture.fixed_working, findings)
        for index, lightpath in enumerate(design.lightpaths)
    ]
    cycles = [
        _lay(network, cycle, index, not architecture.fixed_cycles, findings)
        for index, cycle in enumerate(design.cycles)
    ]
    findings += _repeated_ids(lightpaths)
    findings += _repeated_ids(cycles)
    findings += _hand_out_channels(network, [*lightpaths, *cycles])
    return lightpaths, cycles


def _lay(
    network: Network, written: Lightpath | Cycle, index: int, converts: bool, findings: list[Finding]
) -> Trail:
    trail = Trail(written.id, index, isinstance(written, Cycle), converts, written.spans, written.wavelengths)
    trail.hop_of = {span: hop for hop, span in enumerate(written.spans)}
    faults = [
        trail.finding("unknown_span", f"uses span {span}, which does not exist", span)
        for span in trail.hop_of
        if span not in network.span_by_id
    ]
    if not faults:
        faults += _walk_ring(network, trail) if isinstance(written, Cycle) else _walk(network, trail, written)
    if len(trail.wavelengths) != len(trail.spans):
        counts = f"has {len(trail.wavelengths)} wavelengths for {len(trail.spans)} spans"
        faults.append(trail.finding("wavelength_count", counts))
        trail.nodes = ()
    elif not converts and len(set(trail.wavelengths)) > 1:
        faults += _find_shifts(trail)
    findings += faults
    return trail


def _nodes_along(network: Network, start: str, spans: tuple[str, ...]) -> list[str]:
    """The nodes reached from `start`, as far as the spans join up."""
    nodes = [start]
    by_id = network.span_by_id
    for name in spans:
        span = by_id[name]
        if start == span.a:
            start = span.b
        elif start == span.b:
            start = span.a
        else:
            break
        nodes.append(start)
    return nodes


def _gap(trail: Trail, code: str, nodes: list[str]) -> Finding:
    span = trail.spans[len(nodes) - 1]
    return trail.finding(code, f"is at {nodes[-1]}, where its span {span} does not begin", span, nodes[-1])


def _first_repeat(names: list[str]) -> str | None:
    if len(set(names)) == len(names):
        return None
    return next(name for name, count in Counter(names).items() if count > 1)


def _walk(network: Network, trail: Trail, lightpath: Lightpath) -> Iterator[Finding]:
    nodes = _nodes_along(network, lightpath.a, trail.spans)
    if not trail.spans:
        yield trail.finding("route_invalid", "has no spans")
    elif len(nodes) <= len(trail.spans):
        yield _gap(trail, "route_invalid", nodes)
    elif nodes[-1] != lightpath.b:
        yield trail.finding("route_invalid", f"ends at {nodes[-1]}, not at {lightpath.b}", node=nodes[-1])
    else:
        if (node := _first_repeat(nodes)) is not None:
            yield trail.finding("route_not_simple", f"visits {node} more than once", node=node)
        if len(trail.hop_of) == len(trail.spans):
            trail.nodes = tuple(nodes)


def _walk_ring(network: Network, trail: Trail) -> Iterator[Finding]:
    if len(trail.hop_of) < 2:
        yield trail.finding("cycle_not_closed", "has fewer than two spans")
        return
    first = network.span_by_id[trail.spans[0]]
    walks = (_nodes_along(network, start, trail.spans) for start in (first.a, first.b))
    nodes = max(walks, key=lambda walk: (len(walk), walk[0] == walk[-1]))
    if len(nodes) <= len(trail.spans):
        yield _gap(trail, "cycle_not_closed", nodes)
    elif nodes[0] != nodes[-1]:
        yield trail.finding(
            "cycle_not_closed", f"starts at {nodes[0]} and ends at {nodes[-1]}", node=nodes[-1]
        )
    elif (node := _first_repeat(nodes[:-1])) is not None:
        yield trail.finding("cycle_not_simple", f"visits {node} more than once", node=node)
    else:
        trail.nodes = tuple(nodes[:-1])
        trail.position_of = {node: position for position, node in enumerate(trail.nodes)}


def _find_shifts(trail: Trail) -> Iterator[Finding]:
    wavelengths = trail.wavelengths
    junctions = range(0 if trail.is_ring else 1, len(wavelengths))
    trail.shifts = tuple(at for at in junctions if wavelengths[at - 1] != wavelengths[at])
    for at in trail.shifts:
        node = trail.nodes[at] if trail.nodes else None
        yield trail.finding(
            "wavelength_continuity",
            f"changes from wavelength {wavelengths[at - 1]} to {wavelengths[at]} with no converter, "
            f"between {trail.spans[at - 1]} and {trail.spans[at]}",
            trail.spans[at],
            node,
        )


def _repeated_ids(trails: list[Trail]) -> Iterator[Finding]:
    counts = Counter(trail.id for trail in trails)
    for trail in trails:
        if (count := counts.pop(trail.id, 1)) > 1:
            yield trail.finding("duplicate_id", f"is defined {count} times")


def _hand_out_channels(network: Network, trails: list[Trail]) -> Iterator[Finding]:
    """Give each hop a channel, in file order with working traffic first, for as long as the span has one."""
    users: dict[str, dict[int, list[Trail]]] = {span.id: defaultdict(list) for span in network.spans}
    for trail in trails:
        for span, wavelength in zip(trail.spans, trail.wavelengths, strict=False):
            if span in users:
                users[span][wavelength].append(trail)
    for name, by_wavelength in users.items():
        fibers = network.span_by_id[name].fibers
        fibers = 1 if fibers is None else fibers
        for wavelength, sharing in by_wavelength.items():
            exists = 0 <= wavelength < network.wavelengths
            for trail in sharing[fibers if exists else 0 :]:
                trail.missing += (trail.hop_of[name],)
                if exists:
                    others = listed(other.name for other in sharing[:fibers])
                    pairs = f"{fibers} fibre pair{'s' * (fibers != 1)}"
                    problem = f"clashes with {others} on wavelength {wavelength} of {name}, which has {pairs}"
                    yield trail.finding("channel_clash", problem, name)
                else:
                    problem = (
                        f"uses wavelength {wavelength} on {name}, outside 0 to {network.wavelengths - 1}"
                    )
                    yield trail.finding("wavelength_range", problem, name)
