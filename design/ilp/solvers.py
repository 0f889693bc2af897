"""The choice of integer solver: HiGHS, or any other that PuLP finds."""

import math
import time
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pulp

from design.graph.indexed import Floats
from design.ilp import highs
from design.ilp.highs import Answer, IntegerSolver, Request
from design.ilp.program import Program
from design.model.errors import InputError, did_you_mean

_OPTIMAL, _INFEASIBLE = 1, -1  # the same in PuLP 3 and 4
_ALIASES = {"cbc": ("PULP_CBC_CMD", "COIN_CMD"), "glpk": ("GLPK_CMD",), "scip": ("SCIP_PY", "SCIP_CMD")}


def integer_solver(name: str) -> tuple[IntegerSolver, str]:
    """The solver of that name, in any letter case, and how to cite it."""
    if name.casefold() == "highs":
        return partial(_checked, highs.solve_integer), f"HiGHS {highs.version()}"
    with warnings.catch_warnings(action="ignore"):
        available: list[str] = pulp.listSolvers(onlyAvailable=True)
    for candidate in available:
        if candidate.casefold() == name.casefold() or candidate in _ALIASES.get(name.casefold(), ()):
            solver = partial(_checked, partial(_solve_with, candidate))
            return solver, f"{candidate}, with HiGHS {highs.version()} for the LPs"
    raise InputError(
        "--solver",
        f"PuLP finds no solver named {name!r} on this machine",
        f"{did_you_mean(name, available)}Install it, or choose from {', '.join(available)}.",
    )


def _checked(solver: IntegerSolver, program: Program, request: Request) -> Answer:
    """Round what the solver returns. If that breaks a constraint, believe nothing that it says."""

    def rounded(values: Floats) -> Floats | None:
        whole = np.where(program.integer, np.rint(values), values)
        return whole if program.satisfied_by(whole) else None

    def pass_on(values: Floats) -> None:
        if request.on_solution is not None and (whole := rounded(values)) is not None:
            request.on_solution(whole)

    answer = solver(program, replace(request, on_solution=pass_on))
    if answer.values is None:
        return answer
    whole = rounded(answer.values)
    return Answer(None, -math.inf, finished=False) if whole is None else replace(answer, values=whole)


def _solve_with(name: str, program: Program, request: Request) -> Answer:
    """PuLP reports no bound, and can call a run that was cut short optimal. So only an early finish proves anything."""
    problem, variables = program.to_pulp()
    # PuLP has no node limit for all solvers, so a step that should be brief gets a share of the time instead.
    limit_s = request.clock.left_s * (1.0 if request.most_nodes is None else 0.25)
    if limit_s <= 0:
        return Answer(None, -math.inf, finished=False)
    started = time.monotonic()
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            outcome = problem.solve(pulp.getSolver(name, msg=False, timeLimit=math.ceil(limit_s), gapRel=0))
    except pulp.PulpError as error:
        if request.clock.expired:
            return Answer(None, -math.inf, finished=False)
        raise InputError(
            "--solver", f"{name} failed ({error})", "Check that it runs, or use HiGHS."
        ) from error
    early = time.monotonic() - started < 0.9 * math.ceil(limit_s) and not request.clock.expired
    status = getattr(outcome, "status", outcome)
    if early and status == _INFEASIBLE:
        return Answer(None, math.inf, finished=True)
    values = np.array([variable.value() or 0.0 for variable in variables], dtype=np.float64)
    proved = early and status == _OPTIMAL and getattr(problem, "sol_status", _OPTIMAL) == _OPTIMAL
    cost = float(program.cost @ np.where(program.integer, np.rint(values), values)) + program.offset
    return Answer(values, cost if proved else -math.inf, proved)
