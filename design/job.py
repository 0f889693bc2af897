"""One run of the optimiser, from the formulation to the best solution that it finds."""

import numpy as np

from design import diagnosis
from design.formulation import Formulation
from design.graph.enumeration import all_rings
from design.graph.wavelengths import BlockedError
from design.ilp.budget import Clock
from design.ilp.highs import IntegerSolver
from design.ilp.problem import WorkingLayer
from design.model.errors import InputError
from design.search import fibers
from design.search.column_generation.pool import CyclePool
from design.search.fiber_cap import cap_fibers
from design.search.incumbent import Incumbent
from design.search.joint import search_joint
from design.search.strategy import Strategy, offer_greedy

_MOST_CYCLES = {"auto": 60_000, "enumerate": 1_000_000}
_MOST_CELLS = 6_000_000  # cycles times spans, when the method is automatic


class Job:
    """`run` may work on another thread while `incumbent` is watched."""

    def __init__(self, formulation: Formulation, solver: IntegerSolver, clock: Clock) -> None:
        self._formulation, self._solver, self._clock = formulation, solver, clock
        self.incumbent = Incumbent(formulation.problem, formulation.options.gap)
        self.pool = CyclePool(formulation.problem.rules)
        self.working: WorkingLayer | None = None

    def run(self) -> None:
        network, options = self._formulation.network, self._formulation.options
        problem = self._formulation.problem
        if error := diagnosis.overloaded(network, problem):
            raise error
        try:
            self.working, count = fibers.first_fit(problem)
        except BlockedError as blocked:
            if not options.joint:
                raise diagnosis.blocked(network, problem, blocked.index) from None
        if self.working is not None:
            offer_greedy(self.incumbent, self.working, self._clock)
        self._list_cycles()
        fixed = None if options.joint else self.working
        unmatched = fixed and diagnosis.unmatched(network, problem, fixed)
        if error := unmatched or diagnosis.unstraddled(network, problem):
            raise error
        strategy = Strategy(self.pool, self._solver)
        unstated = np.isinf(problem.fibers).any()
        if self.working is not None and unstated and problem.architecture.wavelengths_matter:
            self.incumbent, self.working = cap_fibers(
                strategy, self.incumbent, self.working, count, self._clock
            )
        if options.joint:
            search_joint(strategy, self.incumbent, self.working, self._clock)
        elif self.working is not None:
            strategy.non_joint(self.incumbent, self.working, self._clock)

    def _list_cycles(self) -> None:
        method, rules = self._formulation.options.method, self.pool.rules
        if method == "generate":
            return
        self.incumbent.announce("listing cycles")
        most = _MOST_CYCLES[method]
        if method == "auto":
            most = min(most, _MOST_CELLS // rules.graph.span_count)
        rings = all_rings(rules, most)
        if rings is not None:
            self.pool = CyclePool(rules, rings)
        elif method == "enumerate":
            remedy = "Use `method=generate`, or limit them with `max_hops` or `max_cycle_km`."
            raise InputError("`method`", "the network has too many cycles to list", remedy)
