"""What a design adds to the equipment that it kept, as its provenance records it."""

from collections.abc import Mapping
from dataclasses import dataclass

from design.model.configuration import Design
from design.model.errors import listed
from reports.text import decimal


@dataclass(frozen=True)
class Growth:
    """The ids of the new lightpaths and cycles, the converters added by node, and fibre pairs by span."""

    source: str
    lightpaths: tuple[str, ...]
    cycles: tuple[str, ...]
    converters: Mapping[str, int]
    fibers: Mapping[str, int]
    added_cost: float | None


def growth_of(design: Design) -> Growth | None:
    """None if nothing was kept. A file from elsewhere may hold any JSON here, and what is not ours is left out."""
    stated = design.provenance.get("growth")
    if not isinstance(stated, Mapping):
        return None
    return Growth(
        str(stated.get("source") or "the kept design"),
        _ids(stated.get("lightpaths")),
        _ids(stated.get("cycles")),
        _counts(stated.get("converters")),
        _counts(stated.get("fibers")),
        design.summary.added_cost if design.summary else None,
    )


def growth_facts(design: Design) -> list[tuple[str, str]]:
    """Labels and words for what is new. There are none if nothing was kept."""
    growth = growth_of(design)
    if growth is None:
        return []
    facts = [
        ("Kept", growth.source),
        ("New lightpaths", _total(len(growth.lightpaths), listed(growth.lightpaths))),
        ("New cycles", _total(len(growth.cycles), listed(growth.cycles))),
        ("New converters", _by_place(growth.converters)),
        ("New fibre pairs", _by_place(growth.fibers)),
    ]
    return facts if growth.added_cost is None else [*facts, ("Added cost", decimal(growth.added_cost))]


def _by_place(added: Mapping[str, int]) -> str:
    largest_first = sorted(added, key=lambda place: -added[place])
    return _total(sum(added.values()), listed(f"{place} +{added[place]:,}" for place in largest_first))


def _total(count: int, which: str) -> str:
    return f"{count:,} ({which})" if count else "none"


def _ids(stated: object) -> tuple[str, ...]:
    return tuple(map(str, stated)) if isinstance(stated, list | tuple) else ()


def _counts(stated: object) -> dict[str, int]:
    items = stated.items() if isinstance(stated, Mapping) else ()
    return {str(place): count for place, count in items if isinstance(count, int) and 0 < count < 2**53}
