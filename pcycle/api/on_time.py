"""`run` meets the recovery budget that it judges by.

The search for the cheapest design comes first. If its best is late, a second search, with the budget as its
deadline, gets the rest of the time limit.
"""

from collections.abc import Callable
from dataclasses import replace

from design.files.interrupts import defer_interrupt, stop_request
from design.model.configuration import Design
from design.model.errors import PcycleError
from design.model.options import Progress, ProgressListener
from design.model.timing import Timing
from pcycle.api.designing import Checkpoint, solve, time_left_s
from pcycle.api.request import DesignRequest
from pcycle.options import with_flags
from reports.text import decimal, percent
from simulator.results import Audit

_FIRST_LOOK_SHARE = 0.25  # of the time limit, after which a search whose best is late is given up
_LEAST_LATER_SHARE = 0.02

Judge = Callable[[Design], Audit]
Judged = tuple[Design, Audit]


class _GivenUpError(Exception):
    """The best design of the first search is late. It is the argument, with its audit."""


def design_on_time(
    request: DesignRequest,
    judge: Judge,
    progress: ProgressListener | None,
    afterwards_s: float,
    keep: Checkpoint,
) -> Judged:
    """The cheapest design found that is in time, or else the cheapest, with its audit.

    `afterwards_s` covers one audit and all that follows. `keep` is given the best design so far.
    """
    watch = _Watch(request, judge, progress, keep)
    given_up = False
    try:
        cheapest = watch.judged(solve(request, watch.progress, afterwards_s, watch.checkpoint))
    except _GivenUpError as late:
        cheapest, given_up = late.args[0], True
    if not (cheapest[1].replay.late and watch.may_be_late):
        return cheapest

    def search_again(deadline_ms: float | None) -> Judged | str:
        """A design with its audit, or why there is none."""
        again = replace(request, options=replace(request.options, max_recovery_ms=deadline_ms))
        try:
            if not (stop_request() or cheapest[0].provenance.get("interrupted")):
                return watch.judged(
                    solve(again, progress, afterwards_s, watch.checkpoint, _LEAST_LATER_SHARE)
                )
        except PcycleError as error:
            return f"A second search had it as a deadline. {with_flags(str(error))}"
        except KeyboardInterrupt:
            pass  # the designs in hand are still good
        return "The search was stopped before it found one in time."

    budget_ms = cheapest[1].replay.timing.budget_ms
    second = search_again(budget_ms) if budget_ms > 0 else ""
    found = [each for each in (second, watch.first_look) if isinstance(each, tuple)]
    if in_time := [each for each in found if each[1].ok and _protects_all_of(each[0], cheapest[0])]:
        design, audit = min(in_time, key=_cost)
        return _noted(_with_deadline_named(design), _price_of_the_budget(audit, cheapest[1])), audit

    why = second if isinstance(second, str) else "A second search met it only by protecting less."
    # The first search is taken up again if it was given up in vain, or if its exported model has been replaced.
    is_owed = request.options.export_model or (given_up and time_left_s(request, afterwards_s) > 0)
    if is_owed and isinstance(third := search_again(None), tuple):
        cheapest = min(third, cheapest, key=_cost)
    if not cheapest[1].replay.late:
        return cheapest
    return _noted(cheapest[0], f"This design misses the budget of {budget_ms:g} ms. {why}".strip()), cheapest[
        1
    ]


class _Watch:
    """Follows the first search, and replays its best design once to see whether it is worth going on with."""

    def __init__(
        self, request: DesignRequest, judge: Judge, progress: ProgressListener | None, keep: Checkpoint
    ) -> None:
        self._request, self._judge, self._progress, self._keep = request, judge, progress, keep
        self.may_be_late = request.options.max_recovery_ms is None and _may_be_late(request)
        self.first_look: Judged | None = None
        self._best: Design | None = None

    def checkpoint(self, design: Design) -> None:
        if self._best is None or _protects_all_of(design, self._best):
            self._best = design
            self._keep(design)

    def progress(self, progress: Progress) -> None:
        if self._progress:
            self._progress(progress)
        is_due = self._request.stopwatch.elapsed_s > _FIRST_LOOK_SHARE * self._request.options.time_limit_s
        if is_due and self.may_be_late and self._best and not self.first_look:
            self.first_look = self._best, self._judge(self._best)
            if self.first_look[1].replay.late:
                raise _GivenUpError(self.first_look)

    def judged(self, design: Design) -> Judged:
        with defer_interrupt():
            self.checkpoint(design)
            return design, self._judge(design)


def _cost(judged: Judged) -> float:
    return judged[1].total_cost


def _may_be_late(request: DesignRequest) -> bool:
    """Whether a whole cycle's fibre and the slowest node could pass the budget. It errs towards yes."""
    network, timing = request.network, request.options.timing or Timing()
    lengths: dict[str, list[float]] = {node.id: [] for node in network.nodes}
    for span in network.spans:
        lengths[span.a].append(span.length_km)
        lengths[span.b].append(span.length_km)
    # A span and its arc make a cycle, which has at most two of the spans at each node.
    cycle_km = sum(sum(sorted(at_node)[-2:]) for at_node in lengths.values()) / 2
    nodes = map(timing.at, lengths)
    ready_ms = max(own.detection_ms + own.hold_off_ms + max(own.switch_ms, own.tuning_ms) for own in nodes)
    return ready_ms + cycle_km * timing.fiber_us_per_km / 1000 > timing.budget_ms


def _protects_all_of(design: Design, other: Design) -> bool:
    """With `allow_unprotected`, a deadline can be met by giving up the spans that miss it."""
    return set(design.unprotected) <= set(other.unprotected) and (
        set(design.unprotected_groups) <= set(other.unprotected_groups)
    )


def _with_deadline_named(design: Design) -> Design:
    """The bound of the second search rests on a deadline that the user gave as no option."""
    deadline_ms = design.provenance["options"]["max_recovery_ms"]
    if deadline_ms is None:
        return design
    conditions = [f"every lightpath back within {deadline_ms:g} ms", *design.provenance.get("conditions", ())]
    return replace(design, provenance={**design.provenance, "conditions": conditions})


def _price_of_the_budget(in_time: Audit, late: Audit) -> str:
    more = in_time.total_cost - late.total_cost
    price = f"{decimal(more)} ({percent(more / late.total_cost)}) more" if more > 0 else "no more"
    return (
        f"To meet the budget of {late.replay.timing.budget_ms:g} ms, this design costs {price} than the "
        f"cheapest found without it, which cost {decimal(late.total_cost)} and took {late.worst_ms:,.2f} ms."
    )


def _noted(design: Design, sentence: str) -> Design:
    notes = [*design.provenance.get("notes", ()), sentence]
    return replace(design, provenance={**design.provenance, "notes": notes, "budget": sentence})
