"""The best design so far, and the best bound."""

import math

from design.model.options import Progress
from design.problem.evaluation import Evaluation, settled_cost
from design.problem.problem import Problem
from design.problem.solution import Solution

_MOST_DILUTION = 4
_ROUNDING = 1e-9  # relative error allowed to a solver's floating-point bound


class Incumbent:
    """Keeps the cheapest solution that passes the integer check. Another thread may read it at any time.

    One that `relaxes` another passes its bounds on to it, and one that `restricts` another its solutions.
    """

    def __init__(
        self,
        problem: Problem,
        gap: float,
        relaxes: "Incumbent | None" = None,
        restricts: "Incumbent | None" = None,
    ) -> None:
        self.problem = problem
        self.gap = gap
        self.solution: Solution | None = None
        self.cost = math.inf
        self._settled_cost = settled_cost(problem)
        self.bound = problem.least_working_km + self._settled_cost
        self.stage = "starting"
        self.working_km = problem.least_working_km
        self._relaxes, self._restricts = relaxes, restricts

    def offer(self, solution: Solution | None) -> bool:
        """Whether the solution is valid and the best yet."""
        if (
            solution is None
            or (cost := Evaluation(self.problem, solution).cost) >= self.cost - self.tolerance
        ):
            return False
        self.solution, self.cost, self.working_km = solution, cost, self.problem.working_km(solution.working)
        if self._restricts is not None:
            self._restricts.offer(solution)
        return True

    def prove(self, bound: float) -> None:
        """Record that no design costs less than `bound`; infinity means that there is none."""
        step, base = self.problem.cost_step, self.problem.least_working_km
        if step and math.isfinite(bound):
            steps = math.ceil((bound - base - 1e-5 - _ROUNDING * abs(bound)) / step)
            bound = base + steps * step
        self.bound = max(self.bound, bound)
        if self._relaxes is not None:
            self._relaxes.prove(bound)

    def announce(self, stage: str) -> None:
        self.stage = stage
        if (parent := self._relaxes or self._restricts) is not None:
            parent.announce(stage)

    def progress(self, elapsed_s: float) -> Progress:
        cost, bound = self.cost, min(self.bound, self.cost)
        if math.isinf(cost):
            return Progress(
                self.stage, elapsed_s, None, bound if math.isfinite(bound) else self.working_km, None
            )
        return Progress(
            self.stage, elapsed_s, cost, bound, (cost - bound) / max(cost - self.working_km, 1e-9)
        )

    @property
    def tolerance(self) -> float:
        return 1e-5 + _ROUNDING * (self.cost if self.solution else 0)

    def margin(self, cost: float) -> float:
        """The least saving, on a design of about this cost, that the search may not miss."""
        return max(self._within_gap(cost), self.problem.cost_step)

    def _within_gap(self, cost: float) -> float:
        """A cost that no choice changes counts only up to a point, or it would let a poor design pass."""
        return self.gap * min(
            cost - self.working_km, _MOST_DILUTION * (cost - self.working_km - self._settled_cost)
        )

    @property
    def cutoff(self) -> float:
        """If no design costs less than this, the solution is within the gap."""
        return self.cost - self.margin(self.cost) + 4 * self.tolerance if self.solution else math.inf

    @property
    def proved(self) -> bool:
        """Whether the solution is within the gap, or is proved not to exist."""
        if self.solution is None:
            return math.isinf(self.bound)
        return self.cost - self.bound <= self._within_gap(self.cost) + self.tolerance

    @property
    def settled(self) -> bool:
        """Whether more search would be wasted."""
        if self._restricts is not None:
            # Not its gap: the wider problem's design must be at least as good as this search would have found.
            wider = self._restricts
            return self.proved or max(self.bound, wider.bound) >= wider.cost - wider.tolerance
        return self.proved or (self._relaxes is not None and self._relaxes.settled)
