"""Dantzig-Wolfe decomposition of the joint model by wavelength.

In: listed cycles. Out: solutions, and a Lagrangian bound. A column is a *wavelength configuration*: routes and
cycles that fit on one wavelength together. Wavelengths are alike in a joint model, so only the number of copies of
each is left to choose. The LP is far tighter too, as it cannot protect half a lightpath with half a cycle.
Dantzig and Wolfe, "Decomposition principle for linear programs", 1960, doi:10.1287/opre.8.1.101.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from design.graph.indexed import Floats
from design.ilp.solvers.clock import Clock
from design.ilp.solvers.highs import LinearSession
from design.problem.solution import Solution
from design.search.column_generation.pool import CyclePool
from design.search.column_generation.pricing.prices import NEGATIVE
from design.search.exact.configuration_pricing import ConfigurationPricer
from design.search.exact.kernel import Kernel
from design.search.incumbent import Incumbent

_CONFIGURATIONS_PER_ROUND = 60
_PATIENCE = 4


class ConfigurationSearch:
    def __init__(self, incumbent: Incumbent, pool: CyclePool) -> None:
        self._incumbent, self._wavelengths = incumbent, incumbent.problem.wavelengths
        self._pricer = pricer = ConfigurationPricer(incumbent.problem, pool)
        tying = pricer.program.only_rows(pricer.tying_rows)
        self._tying = tying.matrix
        # A demand may be exceeded: the extra lightpaths are dropped at no cost, and far more configurations combine.
        shared = replace(tying, row_upper=np.full(len(tying.row_upper), np.inf)).only_columns(
            pricer.shared_variables
        )
        self._program = shared.with_rows(
            sparse.csr_array((1, shared.width)), np.array([-np.inf]), np.array([self._wavelengths])
        )
        self._first = shared.width
        self._lp = LinearSession(self._program)
        self._configurations = sparse.csc_array((pricer.program.width, 0))
        self._known: set[bytes] = set()
        if incumbent.solution is not None:
            self._add(pricer.configurations_of(incumbent.solution))

    def prove_bound(self, clock: Clock) -> None:
        """No design saves more than the best configuration's reduced cost on each wavelength."""
        while self._generate(clock, _PATIENCE) and not self._incumbent.settled:
            count_dual = -self._lp.duals[-1]
            found = self._pricer.solve(self._reduced(), 100 * NEGATIVE - count_dual, clock)
            self._incumbent.prove(self._lp.objective + self._wavelengths * min(0.0, found.bound + count_dual))
            if not self._add_improving(found.configurations):
                return

    def dive(self, clock: Clock, seed: int) -> Solution | None:
        """Settle one configuration at a time, generating new ones to go with those settled."""
        random, lower = np.random.default_rng(seed), np.zeros(0)
        while self._generate(clock, patience=1):
            values = self._lp.values[self._first :]
            lower = np.floor(values + 1e-6)
            fraction = values - lower
            if fraction.max(initial=0) < 1e-6:
                break
            lower[(fraction * random.uniform(0.7, 1, len(fraction))).argmax()] += 1
            self._set_lower_bounds(lower)
        self._set_lower_bounds(0 * lower)
        return None if clock.expired else self._solution(lower, self._configurations)

    def kernel(self, clock: Clock) -> Kernel | None:
        """The configurations found so far, for an integer search."""
        if not self._lp.solve(clock):
            return None
        program, configurations = self._program, self._configurations
        return Kernel.of(
            program, self._first, self._lp, lambda copies: self._solution(copies, configurations), -math.inf
        )

    def _generate(self, clock: Clock, patience: int) -> bool:
        fruitless = 0
        while self._lp.solve(clock):
            if self._add_improving(self._pricer.guess(self._reduced(), _CONFIGURATIONS_PER_ROUND)):
                fruitless = 0
            elif (fruitless := fruitless + 1) >= patience:
                return True
        return False

    def _reduced(self) -> Floats:
        """The reduced cost of each variable of a configuration, without the dual of the wavelength-count row."""
        reduced: Floats = self._pricer.program.cost - self._tying.T @ self._lp.duals[:-1]
        return reduced

    def _add_improving(self, configurations: sparse.csc_array) -> int:
        return self._add(
            configurations[
                :, np.flatnonzero(self._reduced() @ configurations - self._lp.duals[-1] < NEGATIVE)
            ]
        )

    def _add(self, configurations: sparse.csc_array) -> int:
        entries = sparse.vstack(
            [self._tying @ configurations, np.ones((1, configurations.shape[1]))], format="csc"
        )
        cost, new = self._pricer.program.cost @ configurations, []
        for index, column in enumerate(np.vstack([entries.toarray(), cost]).T):
            if column.tobytes() not in self._known:
                self._known.add(column.tobytes())
                new.append(index)
        if new:
            self._lp.add_columns(entries[:, new], cost[new])
            self._program = self._program.with_columns(entries[:, new], cost[new])
            self._configurations = sparse.hstack([self._configurations, configurations[:, new]], format="csc")
        return len(new)

    def _set_lower_bounds(self, lower: Floats) -> None:
        self._lp.set_bounds(self._first + np.arange(len(lower)), lower, np.full(len(lower), math.inf))

    def _solution(self, copies: Floats, configurations: sparse.csc_array) -> Solution:
        return self._pricer.solution_of(
            configurations[:, np.repeat(np.arange(len(copies)), np.rint(copies).astype(int))]
        )
