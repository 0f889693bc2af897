"""A candidate design, as the search holds it."""

from dataclasses import dataclass, replace

import numpy as np

from design.graph.cycles import CycleRules, Cycles
from design.graph.indexed import Bools, Ints


@dataclass(frozen=True, eq=False)
class WorkingLayer:
    """Each lightpath's index in `Problem.routes`, and its wavelength (0 where none is chosen)."""

    route: Ints
    wavelength: Ints


@dataclass(frozen=True, eq=False)
class Solution:
    """The working lightpaths, and `copies[k]` of the new cycle `cycles[k]` on `wavelength[k]`.

    `kept_withheld` says which arcs the kept cycles withhold, if not those that they start with.
    """

    working: WorkingLayer
    cycles: Cycles
    wavelength: Ints
    copies: Ints
    kept_withheld: Bools | None = None

    @classmethod
    def unprotected(cls, working: WorkingLayer, rules: CycleRules) -> "Solution":
        """The lightpaths with no new cycle."""
        none = np.zeros(0, dtype=np.int64)
        return cls(working, np.zeros(0, rules.dtype), none, none)

    def rows(self, chosen: Ints | Bools) -> "Solution":
        """The solution with only these rows, in this order."""
        return replace(
            self, cycles=self.cycles[chosen], wavelength=self.wavelength[chosen], copies=self.copies[chosen]
        )

    def with_copies(self, copies: Ints) -> "Solution":
        return replace(self, copies=copies).rows(copies > 0)

    def plus(self, cycles: Cycles, wavelength: Ints, copies: Ints) -> "Solution":
        """The solution with more cycles after its own."""
        return replace(
            self,
            cycles=np.concatenate([self.cycles, cycles]),
            wavelength=np.concatenate([self.wavelength, wavelength]),
            copies=np.concatenate([self.copies, copies]),
        )

    def one_by_one(self) -> "Solution":
        """The same solution, with a row for each copy."""
        row = np.repeat(np.arange(len(self.copies)), self.copies)
        return replace(self.rows(row), copies=np.ones_like(row))

    def total(self, table: Ints) -> Ints:
        """A table such as ARCS, summed over all the cycles for each span."""
        summed: Ints = self.copies @ table[self.cycles["relation"]]
        return summed

    def by_wavelength(self, table: Ints, wavelengths: int) -> Ints:
        """The same sums, by wavelength and span."""
        relations = self.cycles["relation"]
        summed = np.zeros((wavelengths, relations.shape[1]), dtype=np.int64)
        np.add.at(summed, self.wavelength, table[relations] * self.copies[:, None])
        return summed
