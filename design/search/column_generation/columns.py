"""A model together with its cycles: from drafts to solver vectors, and back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from design.graph.cycles import USES
from design.graph.indexed import Bools, Floats, Ints
from design.ilp.model import Model
from design.ilp.problem import Draft, Problem, Working
from design.ilp.program import Program
from design.search.column_generation.pool import CyclePool


@dataclass(frozen=True, eq=False)
class Columns:
    """The variable s[p, layer] has the key `p * layers + layer`, with p the cycle's number in the pool.

    A vector holds the model's own variables and then one value per key. `working` is None in a joint model.
    """

    problem: Problem
    working: Working | None
    model: Model
    pool: CyclePool

    @property
    def first(self) -> int:
        """Where the cycle variables begin in a vector."""
        return self.model.base.width

    @cached_property
    def alike(self) -> list[Ints]:
        """The layers, grouped with those that have the same working links and so can take each other's place."""
        if self.working is None or self.model.layers == 1:
            return [np.arange(self.model.layers)]
        _, kind = np.unique(self.problem.links(self.working), axis=0, return_inverse=True)
        return [np.flatnonzero(kind == each) for each in range(kind.max() + 1)]

    def matrix(self, keys: Ints) -> tuple[sparse.csc_array, Floats]:
        cycle, layer = np.divmod(keys, self.model.layers)
        return self.model.columns(self.pool.cycles[cycle], layer)

    def program(self, keys: Ints) -> Program:
        return self.model.base.with_columns(*self.matrix(keys))

    def open_keys(self) -> Ints:
        """Every cycle in the pool, on each layer that has a channel left on all its spans."""
        return np.flatnonzero(USES[self.pool.cycles] @ self.model.barred.T == 0)

    def keys_of(self, draft: Draft) -> Ints:
        return self.pool.add(draft.cycles) * self.model.layers + draft.wavelength % self.model.layers

    def vector(self, draft: Draft, keys: Ints) -> Floats:
        """The draft's routes and cycles, all of which are among the sorted keys. Other variables are 0."""
        model = self.model
        values = np.zeros(self.first + len(keys))
        np.add.at(values, self.first + np.searchsorted(keys, self.keys_of(draft)), draft.copies)
        if self.working is None:
            routed = np.flatnonzero(model.route >= 0).reshape(len(self.problem.routes), -1)
            np.add.at(values, routed[draft.working.route, draft.working.wavelength % routed.shape[1]], 1)
        return values

    def start(self, draft: Draft, keys: Ints) -> Floats:
        """The draft's vector, with what follows from its routes and cycles left to the solver."""
        return np.where(self.decisions(len(keys)), self.vector(draft, keys), np.nan)

    def decisions(self, key_count: int) -> Bools:
        """Marks the route and cycle variables in a vector."""
        return np.concatenate([self.model.route >= 0, np.ones(key_count, dtype=bool)])

    def draft(self, values: Floats, keys: Ints) -> Draft:
        """The vector, rounded to whole numbers."""
        whole = np.maximum(0, np.rint(values)).astype(np.int64)
        working = self.working
        if working is None:
            lightpaths = np.repeat(np.arange(self.first), whole[: self.first] * (self.model.route >= 0))
            working = Working(self.model.route[lightpaths], self.model.layer[lightpaths])
        used = np.flatnonzero(whole[self.first :])
        cycle, layer = np.divmod(keys[used], self.model.layers)
        return Draft(working, self.pool.cycles[cycle], layer, whole[self.first + used])
