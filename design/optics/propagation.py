"""GNPy as the judge: whole stretches, propagated element by element."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from design.model.network import Network
from design.optics.guard import using_gnpy
from design.optics.layout import Direction
from design.optics.line_system import LineSystem, decibels


class Propagated(NamedTuple):
    """A GSNR for each stretch, sentences on what GNPy was given, and what the library's transceivers need."""

    gsnr_db: list[float]
    notes: tuple[str, ...]
    required_gsnr_db: float | None


def propagate_stretches(
    network: Network, stretches: Sequence[tuple[str, Sequence[str]]], equipment: Path | None = None
) -> Propagated:
    """The GSNR in 0.1 nm of the worst channel, in the worse direction, of each (first node, spans in order)."""
    with using_gnpy():
        system = LineSystem(network, equipment)

        @cache
        def worst_db(route: tuple[Direction, ...]) -> float:
            return decibels(float(system.propagate(route).noise.max()))

        gsnr_db = [min(map(worst_db, _both_ways(network, start, spans))) for start, spans in stretches]
    return Propagated(gsnr_db, _notes(network, system, equipment), system.required_gsnr_db())


def _both_ways(network: Network, start: str, spans: Sequence[str]) -> list[tuple[Direction, ...]]:
    nodes = [start]
    for span in spans:
        nodes.append(network.span_by_id[span].other_end(nodes[-1]))
    return [tuple(zip(spans, nodes[:-1], strict=True)), tuple(zip(spans, nodes[1:], strict=True))[::-1]]


def _notes(network: Network, system: LineSystem, equipment: Path | None) -> tuple[str, ...]:
    record, earlier = system.record, network.gnpy
    notes = [f"GNPy {record['version']} propagated each stretch, both ways, over {system.description()}."]
    if not earlier and network.gnpy_file is None:
        stated = any(span.gsnr_db is not None for span in network.spans)
        notes.append(
            "The spans' own gsnr_db values play no part in this: the design does not say what lines gave them."
            if stated
            else "A design keeps a GNPy topology's own lines only if it is made from it with `min_gsnr_db`."
        )
    if earlier and equipment is not None and record["equipment"] != earlier.get("equipment"):
        notes.append(f"The spans' gsnr_db values were worked out with other equipment than {equipment.name}.")
    if earlier.get("version", record["version"]) != record["version"]:
        notes.append(f"The spans' gsnr_db values were worked out by GNPy {earlier['version']}.")
    return tuple(notes)
