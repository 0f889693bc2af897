"""One run of the optimiser, from the formulation to the best solution that it finds."""

from dataclasses import replace

import numpy as np

from design import diagnosis
from design.formulation import Formulation
from design.graph.enumeration import all_rings
from design.graph.wavelengths import BlockedError
from design.ilp.solvers.clock import Clock
from design.ilp.solvers.solving import IntegerSolver
from design.model.errors import InputError, counted
from design.problem.solution import WorkingLayer
from design.search import fibers
from design.search.column_generation.listed_rings import listed_pool
from design.search.column_generation.pool import CyclePool
from design.search.fiber_cap import cap_fibers
from design.search.incumbent import Incumbent
from design.search.joint import search_joint
from design.search.strategy import Strategy, offer_greedy

_MOST_CYCLES = {"auto": 60_000, "enumerate": 1_000_000}
_MOST_CELLS = 6_000_000  # cycles times spans, when the method is automatic


class Optimiser:
    """`run` may work on another thread while `incumbent` is watched."""

    def __init__(self, formulation: Formulation, solver: IntegerSolver, clock: Clock) -> None:
        self._formulation, self._solver, self._clock = formulation, solver, clock
        self.incumbent = Incumbent(formulation.problem, formulation.options.gap)
        self.pool = CyclePool(formulation.problem.rules)
        self.working: WorkingLayer | None = None
        self._working_fibers = 1

    def run(self) -> None:
        formulation, clock = self._formulation, self._clock
        network, options, problem = formulation.network, formulation.options, formulation.problem
        if error := diagnosis.overloaded(network, problem):
            raise diagnosis.conditional(error, formulation.conditions)
        try:
            self.working, self._working_fibers = fibers.first_fit(problem)
        except BlockedError as blocked:
            if not options.joint:
                error = diagnosis.blocked(network, formulation.demands, problem, blocked.index)
                unstated = np.isinf(problem.fibers).any()
                tried = ["one fibre count on all the spans that state none (pcycle's choice)"] * bool(
                    unstated
                )
                raise diagnosis.conditional(error, tried) from None
        if self.working is not None:
            offer_greedy(self.incumbent, self.working, clock)
        if problem.kept and self.incumbent.settled:
            return  # nothing needs adding
        self._list_cycles()
        if self.working is not None and not options.joint:
            if error := diagnosis.stranded(network, problem, self.working):
                raise error
            if error := diagnosis.unmatched(network, problem, self.working):
                raise diagnosis.conditional(error, self.conditions(self.incumbent))
        if error := diagnosis.unstraddled(network, problem):
            raise diagnosis.conditional(error, formulation.conditions)
        strategy = Strategy(self.pool, self._solver)
        if (
            self.working is not None
            and np.isinf(problem.fibers).any()
            and problem.architecture.wavelengths_matter
        ):
            capped = cap_fibers(strategy, self.incumbent, self.working, self._working_fibers, clock)
            self.incumbent, self.working, self._working_fibers = capped
        problem = self.incumbent.problem
        if problem.stretches is None or problem.stretches.hopeful is None:
            self._search(strategy, self.incumbent, clock)
            return
        # The cautious stretches give designs that are safe, and the hopeful ones a bound that is true.
        cautious = Incumbent(problem, options.gap, restricts=self.incumbent)
        cautious.offer(self.incumbent.solution)
        self._search(strategy, cautious, clock.share(0.6))
        hopeful = Incumbent(
            replace(problem, stretches=problem.stretches.hopeful), options.gap, relaxes=self.incumbent
        )
        hopeful.offer(self.incumbent.solution)
        self._search(strategy, hopeful, clock)
        self.incumbent.offer(hopeful.solution)

    def conditions(self, incumbent: Incumbent) -> list[str]:
        """The choices of ours on which this incumbent's bound depends, each worded to follow "with"."""
        given, clauses = self._formulation.problem, list(self._formulation.conditions)
        unstated = np.isinf(given.fibers)
        if not unstated.any():
            return clauses
        spans = "each span" if unstated.all() else "each span that states none"

        def pairs(count: int) -> str:
            if given.kept:
                return "the fibre pairs in use" + f" and {count - 1} more" * (count > 1)
            return counted(count, "fibre pair")

        cap = (incumbent.problem.fibers - given.kept.fibers + 1)[unstated].max()
        if np.isfinite(cap):
            clauses.append(f"at most {pairs(int(cap))} on {spans} (pcycle's choice)")
        if (
            given.cycles_have_wavelengths
            and not self._formulation.options.joint
            and cap != self._working_fibers
        ):
            first_fit = f"the working wavelengths that first-fit gives in {pairs(self._working_fibers)}"
            clauses.append(first_fit if np.isfinite(cap) else f"{first_fit} on {spans} (pcycle's choice)")
        return clauses

    def _search(self, strategy: Strategy, incumbent: Incumbent, clock: Clock) -> None:
        if self._formulation.options.joint:
            search_joint(strategy, incumbent, self.working, clock)
        elif self.working is not None:
            strategy.non_joint(incumbent, self.working, clock)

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
            self.pool = listed_pool(self._formulation.problem, rings, self._clock.share(0.2))
        elif method == "enumerate":
            remedy = "Use `method=generate`, or limit them with `max_hops` or `max_cycle_km`."
            raise InputError("`method`", "the network has too many cycles to list", remedy)
