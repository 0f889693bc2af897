"""The choice of integer solver: HiGHS, or any other that PuLP finds."""

import inspect
import math
import time
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from design.graph.indexed import Floats
from design.ilp.solvers import highs
from design.ilp.solvers.program import Program
from design.ilp.solvers.pulp_process import PulpTask, run_task
from design.ilp.solvers.solving import (
    INFEASIBLE,
    NOTHING_KNOWN,
    IntegerSolver,
    SolveRequest,
    SolveResult,
    result_without_solver,
)
from design.ilp.solvers.solving import SolverError as SolverError
from design.model.errors import InputError, did_you_mean

_OPTIMAL, _INFEASIBLE, _GAP_CLOSED = 1, -1, -7  # PuLP's statuses; the last is new in PuLP 4
_ALIASES = {"cbc": ("PULP_CBC_CMD", "COIN_CMD"), "glpk": ("GLPK_CMD",), "scip": ("SCIP_PY", "SCIP_CMD")}
_NOT_MIXED_INTEGER = ("CLARABEL", "CPSAT", "GLOP")
_LONGEST_S = 1e6  # GLPK counts milliseconds in 32 bits

_NO_GAP = 1e-12  # not 0, which PuLP's interfaces to Gurobi, COPT, CyLP and cuOpt take for "not given"
# How to ask for a full proof where PuLP has no `gapRel`. GLPK gives one unasked.
_OWN_GAP_OPTIONS: dict[str, dict[str, Any]] = {
    "GLPK_CMD": {},
    "COPT_CMD": {"RelGap": _NO_GAP},
    "COPT_DLL": {"RelGap": _NO_GAP},
    "MOSEK": {"options": {"MSK_DPAR_MIO_TOL_REL_GAP": _NO_GAP}},
}
_OWN_TIME_OPTIONS = {"COPT_CMD": "TimeLimit", "COPT_DLL": "TimeLimit"}


def integer_solver(name: str) -> tuple[IntegerSolver, str]:
    """The solver of that name, in any letter case, and how to cite it. It raises SolverError if it fails."""
    if name.casefold() == "highs":
        return partial(_checked, highs.solve_integer), f"HiGHS {highs.version()}"
    import pulp

    with warnings.catch_warnings(action="ignore"):
        available = [each for each in pulp.listSolvers(onlyAvailable=True) if each not in _NOT_MIXED_INTEGER]
    for candidate in available:
        if candidate.casefold() == name.casefold() or candidate in _ALIASES.get(name.casefold(), ()):
            solver = partial(_solve_with, candidate, gap_options(candidate))
            return partial(_checked, solver), f"{candidate}, with HiGHS {highs.version()} for the LPs"
    raise InputError(
        "`solver`",
        f"PuLP finds no mixed-integer solver named {name!r} on this machine",
        f"{did_you_mean(name, available)}Install it, or choose from {', '.join(available)}.",
    )


def gap_options(name: str) -> dict[str, Any] | None:
    """The options that make PuLP's solver close its gap. None if there are none: it then proves nothing."""
    import pulp

    with warnings.catch_warnings(action="ignore"):
        interface = type(pulp.getSolver(name, msg=False))
    return (
        {"gapRel": _NO_GAP}
        if "gapRel" in inspect.signature(interface).parameters
        else _OWN_GAP_OPTIONS.get(name)
    )


def _checked(solver: IntegerSolver, program: Program, request: SolveRequest) -> SolveResult:
    """Round what the solver returns. If that breaks a constraint, believe nothing that it says."""

    def rounded(values: Floats) -> Floats | None:
        whole = np.where(program.integer, np.rint(values), values)
        return whole if program.satisfied_by(whole) else None

    def pass_on(values: Floats) -> None:
        if request.on_solution is not None and (whole := rounded(values)) is not None:
            request.on_solution(whole)

    result = solver(program, replace(request, on_solution=pass_on))
    if result.values is None:
        return result
    whole = rounded(result.values)
    return NOTHING_KNOWN if whole is None else replace(result, values=whole)


def _solve_with(
    name: str, exact: dict[str, Any] | None, program: Program, request: SolveRequest
) -> SolveResult:
    """PuLP reports no bound, and can call a run that was cut short optimal. So only an early finish proves anything."""
    if (known := result_without_solver(program, request)) is not None:
        return known
    if not np.isfinite([program.row_lower, program.row_upper]).any():  # GLPK needs a row: add x0 >= 0
        program = program.with_rows(sparse.eye_array(1, program.width), np.zeros(1), np.full(1, np.inf))
    # PuLP has no node limit for all solvers, so a step that should be brief gets a share of the time instead.
    limit_s = min(request.clock.left_s * (1.0 if request.most_nodes is None else 0.25), _LONGEST_S)
    task = PulpTask(
        program, name, exact or {}, _OWN_TIME_OPTIONS.get(name, "timeLimit"), time.time() + limit_s
    )
    try:
        outcome = run_task(task, request.clock)
    except OSError as error:
        raise SolverError(
            f"The solver {name} failed ({error}). Check that it runs, or use `solver=HiGHS`."
        ) from error
    if outcome is None:
        return NOTHING_KNOWN
    trusted = outcome.early and exact is not None
    if trusted and outcome.status == _INFEASIBLE:
        return INFEASIBLE
    values = np.array(outcome.values, dtype=np.float64)
    proved = (
        trusted and outcome.status in (_OPTIMAL, _GAP_CLOSED) and outcome.solution_status in (_OPTIMAL, None)
    )
    cost = float(program.cost @ np.where(program.integer, np.rint(values), values)) + program.offset
    return SolveResult(values, cost if proved else -math.inf, proved)
