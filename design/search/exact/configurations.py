"""The joint model with whole wavelengths as columns (Dantzig-Wolfe decomposition).

Wavelengths are alike in a joint model, and this leaves only how many copies of each layer to take. Its LP is
also far tighter, as it cannot protect half a lightpath with half a cycle.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from design.graph.indexed import Floats
from design.ilp.budget import Clock
from design.ilp.highs import LinearSession
from design.ilp.problem import Draft
from design.search.column_generation.master import NEGATIVE
from design.search.column_generation.pool import CyclePool
from design.search.exact.configuration_pricing import LayerPricer
from design.search.exact.kernel import Kernel
from design.search.incumbent import Incumbent

_LAYERS_PER_ROUND = 60
_PATIENCE = 4


class LayerSearch:
    def __init__(self, incumbent: Incumbent, pool: CyclePool) -> None:
        self._incumbent, self._wavelengths = incumbent, incumbent.problem.wavelengths
        self._pricer = pricer = LayerPricer(incumbent.problem, pool)
        tying = pricer.program.only_rows(pricer.tying_rows)
        self._tying = tying.matrix
        # A demand may be exceeded: the extra lightpaths are dropped at no cost, and far more layers combine.
        shared = replace(tying, row_upper=np.full(len(tying.row_upper), np.inf)).only_columns(
            pricer.shared_variables
        )
        self._program = shared.with_rows(
            sparse.csr_array((1, shared.width)), np.array([-np.inf]), np.array([self._wavelengths])
        )
        self._first = shared.width
        self._lp = LinearSession(self._program)
        self._layers = sparse.csc_array((pricer.program.width, 0))
        self._known: set[bytes] = set()
        if incumbent.draft is not None:
            self._add(pricer.layers_of(incumbent.draft))

    def prove_bound(self, clock: Clock) -> None:
        """No design saves more than the best layer's reduced cost on each wavelength."""
        while self._generate(clock, _PATIENCE) and not self._incumbent.settled:
            toll = -self._lp.duals[-1]
            found = self._pricer.solve(self._reduced(), 100 * NEGATIVE - toll, clock)
            self._incumbent.prove(self._lp.objective + self._wavelengths * min(0.0, found.bound + toll))
            if not self._add_improving(found.layers):
                return

    def dive(self, clock: Clock, seed: int) -> Draft | None:
        """Settle one layer at a time, generating new ones to go with those settled."""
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
        return None if clock.expired else self._draft(lower, self._layers)

    def kernel(self, clock: Clock) -> Kernel | None:
        """The layers found so far, for an integer search."""
        if not self._lp.solve(clock):
            return None
        program, layers = self._program, self._layers
        return Kernel.of(
            program, self._first, self._lp, lambda copies: self._draft(copies, layers), -math.inf
        )

    def _generate(self, clock: Clock, patience: int) -> bool:
        fruitless = 0
        while self._lp.solve(clock):
            if self._add_improving(self._pricer.guess(self._reduced(), _LAYERS_PER_ROUND)):
                fruitless = 0
            elif (fruitless := fruitless + 1) >= patience:
                return True
        return False

    def _reduced(self) -> Floats:
        """The reduced cost of each variable of a layer, before the toll for using up a wavelength."""
        reduced: Floats = self._pricer.program.cost - self._tying.T @ self._lp.duals[:-1]
        return reduced

    def _add_improving(self, layers: sparse.csc_array) -> int:
        return self._add(layers[:, np.flatnonzero(self._reduced() @ layers - self._lp.duals[-1] < NEGATIVE)])

    def _add(self, layers: sparse.csc_array) -> int:
        entries = sparse.vstack([self._tying @ layers, np.ones((1, layers.shape[1]))], format="csc")
        cost, new = self._pricer.program.cost @ layers, []
        for index, column in enumerate(np.vstack([entries.toarray(), cost]).T):
            if column.tobytes() not in self._known:
                self._known.add(column.tobytes())
                new.append(index)
        if new:
            self._lp.add_columns(entries[:, new], cost[new])
            self._program = self._program.with_columns(entries[:, new], cost[new])
            self._layers = sparse.hstack([self._layers, layers[:, new]], format="csc")
        return len(new)

    def _set_lower_bounds(self, lower: Floats) -> None:
        self._lp.set_bounds(self._first + np.arange(len(lower)), lower, np.full(len(lower), math.inf))

    def _draft(self, copies: Floats, layers: sparse.csc_array) -> Draft:
        return self._pricer.draft_of(
            layers[:, np.repeat(np.arange(len(copies)), np.rint(copies).astype(int))]
        )
