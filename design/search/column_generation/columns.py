"""A model together with its cycles: from solutions to solver vectors, and back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from design.graph.indexed import Bools, Floats, Ints
from design.graph.relations import ARCS, USES
from design.ilp.model import Model
from design.ilp.solvers.program import Program
from design.problem.problem import Problem
from design.problem.solution import Solution, WorkingLayer
from design.search.column_generation.pool import CyclePool


@dataclass(frozen=True, eq=False)
class Columns:
    """The variable s[p, band] has the key `p * bands + band`, with p the cycle's number in the pool.

    A vector holds the model's own variables and then one value per key. `working` is None in a joint model.
    """

    problem: Problem
    working: WorkingLayer | None
    model: Model
    pool: CyclePool

    @property
    def first(self) -> int:
        """Where the cycle variables begin in a vector."""
        return self.model.base.width

    @cached_property
    def alike(self) -> list[Ints]:
        """The bands, grouped with those that have the same working links and so can take each other's place."""
        model, kept = self.model, self.problem.kept
        if model.bands == 1:
            return [np.arange(1)]
        links = 0 * kept.cycle_channels if self.working is None else self.problem.links(self.working)
        # What is kept, or has its own stretches, is more than a count of links: such a band stands alone.
        alone = (kept.channels + links * model.places.sets).any(axis=1)
        traits = np.column_stack(
            [links, alone * np.arange(1, len(links) + 1), np.bincount(model.band_of)[model.band_of]]
        )
        _, kind = np.unique(
            traits[np.unique(model.band_of, return_index=True)[1]], axis=0, return_inverse=True
        )
        return [np.flatnonzero(kind == each) for each in range(kind.max() + 1)]

    @cached_property
    def channels(self) -> Floats:
        """By band and span, the most channels that new cycles can take."""
        problem = self.problem
        taken = problem.kept.cycle_channels + (0 if self.working is None else problem.links(self.working))
        channels: Floats = np.zeros(self.model.barred.shape)
        np.add.at(channels, self.model.band_of, problem.fibers - taken)
        return channels

    def matrix(self, keys: Ints) -> tuple[sparse.csc_array, Floats]:
        cycle, band = np.divmod(keys, self.model.bands)
        return self.model.columns(self.pool.cycles[cycle], band)

    def program(self, keys: Ints) -> Program:
        return self.model.base.with_columns(*self.matrix(keys))

    def open_keys(self) -> Ints:
        """Every cycle in the pool, on each band that has a channel left on all its spans."""
        return np.flatnonzero(USES[self.pool.cycles["relation"]] @ self.model.barred.T == 0)

    def keys_of(self, solution: Solution) -> Ints:
        return self.pool.add(solution.cycles) * self.model.bands + self.model.band_of[solution.wavelength]

    def vector(self, solution: Solution, keys: Ints) -> Floats:
        """The solution's routes and cycles, all of which are among the sorted keys. Other variables are 0."""
        model = self.model
        values = np.zeros(self.first + len(keys))
        np.add.at(values, self.first + np.searchsorted(keys, self.keys_of(solution)), solution.copies)
        if self.working is None:
            routed = np.flatnonzero(model.route >= 0).reshape(len(self.problem.routes), -1)
            np.add.at(
                values, routed[solution.working.route, solution.working.wavelength % routed.shape[1]], 1
            )
        if (options := model.kept_arcs) is not None:
            withheld = (
                self.problem.kept.cycles["withheld"]
                if solution.kept_withheld is None
                else solution.kept_withheld
            )
            offered = self.problem.whole(solution).cycles["relation"][options.cycle, options.span]
            taken = ~(withheld[options.cycle, options.span] & options.ways).any(axis=1)
            values[np.flatnonzero(model.kept_option >= 0)] = taken & (
                ARCS[offered] == options.ways.sum(axis=1)
            )
        return values

    def start(self, solution: Solution, keys: Ints) -> Floats:
        """The solution's vector, with what follows from its routes and cycles left to the solver."""
        return np.where(self.decisions(len(keys)), self.vector(solution, keys), np.nan)

    def decisions(self, key_count: int) -> Bools:
        """Marks the variables in a vector that do not follow from the others."""
        return np.concatenate([self.model.decisions, np.ones(key_count, dtype=bool)])

    def solution(self, values: Floats, keys: Ints) -> Solution:
        """The vector, rounded to whole numbers."""
        whole = np.maximum(0, np.rint(values)).astype(np.int64)
        working = self.working
        if working is None:
            lightpaths = np.repeat(np.arange(self.first), whole[: self.first] * (self.model.route >= 0))
            working = WorkingLayer(self.model.route[lightpaths], self.model.band[lightpaths])
        used = np.flatnonzero(whole[self.first :])
        cycle, band = np.divmod(keys[used], self.model.bands)
        withheld = None
        if (options := self.model.kept_arcs) is not None:
            taken, withheld = (
                np.flatnonzero(whole[: self.first][self.model.kept_option >= 0]),
                options.contested.copy(),
            )
            withheld[options.cycle[taken], options.span[taken]] = ~options.ways[taken]
        return Solution(working, self.pool.cycles[cycle], band, whole[self.first + used], withheld)
