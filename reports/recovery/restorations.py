"""Cuts in a form that can be read: lightpaths that fare alike are told once."""

from dataclasses import dataclass

from design.model.errors import counted
from reports.study.measure import is_converted
from reports.text import whole
from simulator.results import Cut, Outcome, Replay

# The recovery time of SONET/SDH rings, which operators measure every other scheme against.
RING_SPEED_MS = 50.0


@dataclass(frozen=True, slots=True)
class Group:
    """Lightpaths with the same arc, timeline and fate in one cut. `like` is the first of them."""

    like: Outcome
    lightpaths: tuple[str, ...]
    cycles: tuple[str, ...]

    @property
    def title(self) -> str:
        arc = f"{counted(len(self.lightpaths), 'lightpath')} over {whole(self.like.arc_km or 0)} km"
        return f"{arc}, {'converted' if is_converted(self.like) else 'not converted'}"


def groups_of(cut: Cut) -> list[Group]:
    """The lost first, then the slowest."""
    alike: dict[object, list[Outcome]] = {}
    for outcome in cut.lightpaths:
        alike.setdefault((outcome.via, outcome.ends, outcome.cause, outcome.restored_ms), []).append(outcome)
    groups = [
        Group(
            outcomes[0],
            tuple(outcome.id for outcome in outcomes),
            tuple(dict.fromkeys(outcome.cycle for outcome in outcomes if outcome.cycle is not None)),
        )
        for outcomes in alike.values()
    ]
    return sorted(
        groups, key=lambda group: (group.like.restored_ms is not None, -(group.like.restored_ms or 0))
    )


def restoration_times(replay: Replay) -> list[float]:
    outcomes = (outcome for cut in replay.cuts for outcome in cut.lightpaths)
    return sorted(outcome.restored_ms for outcome in outcomes if outcome.restored_ms is not None)


def cut_result(cut: Cut, replay: Replay) -> str:
    """One word for a cut. It is `exposed` if all that it loses was declared to be unprotected."""
    if not cut.affected:
        return "no traffic"
    exposed = {lightpath for span in cut.spans for lightpath in replay.exposed.get(span, ())}
    if any(outcome.cause and outcome.id not in exposed for outcome in cut.lightpaths):
        return "lost"
    if cut.late:
        return "late"
    return "exposed" if cut.causes else "restored"
