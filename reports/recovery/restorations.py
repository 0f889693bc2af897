"""Cuts in a form that can be read: lightpaths that fare alike are told once."""

from dataclasses import dataclass

from design.model.errors import counted, listed
from reports.text import whole
from simulator.results import Audit, Cut, Outcome, Replay

# The recovery time of SONET/SDH routes, which operators measure every other scheme against.
RING_SPEED_MS = 50.0


@dataclass(frozen=True, slots=True)
class Bundle:
    """Lightpaths with the same arc, timeline and fate in one cut. `like` has the worst stretch of them."""

    like: Outcome
    lightpaths: tuple[str, ...]
    cycles: tuple[str, ...]

    @property
    def title(self) -> str:
        arc = f"{counted(len(self.lightpaths), 'lightpath')} over {whole(self.like.arc_km or 0)} km"
        return f"{arc}, {'converted' if is_converted(self.like) else 'not converted'}"


def efficiency(audit: Audit) -> float | None:
    """Protection km over working km."""
    return audit.protection_km / audit.working_km if audit.working_km else None


def is_converted(outcome: Outcome) -> bool:
    """Whether the lightpath went through a converter on to its arc."""
    return any(end.tuned_ms is not None for end in outcome.ends)


def bundles_of(cut: Cut) -> list[Bundle]:
    """The lost first, then the slowest."""
    alike: dict[object, list[Outcome]] = {}
    for outcome in cut.lightpaths:
        alike.setdefault(
            (outcome.span, outcome.via, outcome.ends, outcome.cause, outcome.restored_ms), []
        ).append(outcome)
    bundles = [
        Bundle(
            max(outcomes, key=lambda each: (-(each.gsnr_db or 0), each.stretch_km or 0)),
            tuple(outcome.id for outcome in outcomes),
            tuple(dict.fromkeys(outcome.cycle for outcome in outcomes if outcome.cycle is not None)),
        )
        for outcomes in alike.values()
    ]
    return sorted(
        bundles, key=lambda bundle: (bundle.like.restored_ms is not None, -(bundle.like.restored_ms or 0))
    )


def longest_stretch_km(cut: Cut) -> float | None:
    """The longest stretch of any lightpath that the cut sent round an arc."""
    return max((each.stretch_km for each in cut.lightpaths if each.stretch_km is not None), default=None)


def restoration_times(replay: Replay) -> list[float]:
    """The time of every restoration, quickest first."""
    outcomes = (outcome for cut in replay.cuts for outcome in cut.lightpaths)
    return sorted(outcome.restored_ms for outcome in outcomes if outcome.restored_ms is not None)


def cut_name(cut: Cut) -> str:
    """What failed, as it reads after "a cut of"."""
    return listed(cut.spans) if cut.group is None else f"the risk group {cut.group}"


def cut_result(cut: Cut, replay: Replay) -> str:
    """One word for a cut. It is `exposed` if all that it loses was declared to be unprotected."""
    if not cut.affected:
        return "no traffic"
    if cut.causes and any(each.cause and not replay.is_exposed(cut, each) for each in cut.lightpaths):
        return "lost"
    if cut.late:
        return "late"
    return "exposed" if cut.causes else "restored"
