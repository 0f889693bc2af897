"""What an integer solver is asked, and what it answers."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from design.graph.indexed import Floats
from design.ilp.solvers.clock import Clock
from design.ilp.solvers.program import Program
from design.model.errors import PcycleError


class SolverError(PcycleError):
    """A solver could not start, crashed, or refused what it was given. The message names the cause."""


@dataclass(frozen=True)
class SolveRequest:
    """How far to take an integer program. Solutions that cost `cutoff` or more are not wanted.

    `start` may hold NaN where a value is left to the solver. A node limit, unlike a clock, is repeatable.
    """

    clock: Clock
    start: Floats | None = None
    cutoff: float = math.inf
    tolerance: float = 1e-6
    most_nodes: int | None = None
    on_solution: Callable[[Floats], None] | None = None


@dataclass(frozen=True)
class SolveResult:
    """The best values found, if any, and a proved bound. `finished` is False if a limit ended the search."""

    values: Floats | None
    bound: float
    finished: bool


NOTHING_KNOWN = SolveResult(None, -math.inf, finished=False)
INFEASIBLE = SolveResult(None, math.inf, finished=True)

IntegerSolver = Callable[[Program, SolveRequest], SolveResult]


def result_without_solver(program: Program, request: SolveRequest) -> SolveResult | None:
    """The answer when there is no time left or no variable to choose, which solvers take badly."""
    if request.clock.expired:
        return NOTHING_KNOWN
    if program.width:
        return None
    no_values = program.cost
    return SolveResult(no_values, program.offset, True) if program.satisfied_by(no_values) else INFEASIBLE
