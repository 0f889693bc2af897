"""Integer programs over the columns of least reduced cost, and the proof that the rest cannot help.

A design that uses a column costs at least the LP's value plus that column's reduced cost: its *entry cost*. So
once the kernel holds every column whose entry cost is below the incumbent's, its optimum is the optimum of all.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from design.graph.indexed import Floats, Ints
from design.ilp.budget import Clock
from design.ilp.highs import IntegerSolver, LinearSession, Request
from design.ilp.problem import Draft
from design.ilp.program import Program
from design.search.incumbent import Incumbent

_FIRST_SIZE = 150
_GROWTH = 3
_LARGEST = 60_000


@dataclass(frozen=True)
class Kernel:
    """Columns by key. No design that needs a column beyond these costs less than `beyond`."""

    lp_value: float
    entry_cost: Floats
    program: Callable[[Ints], Program]
    draft: Callable[[Floats, Ints], Draft]
    beyond: float

    @classmethod
    def of(
        cls, program: Program, first: int, lp: LinearSession, draft: Callable[[Floats], Draft], beyond: float
    ) -> "Kernel":
        """The columns of a program from `first` on, given its solved LP. `draft` takes a value for each of them."""
        reduced = np.where(program.upper > 0, program.cost - program.matrix.T @ lp.duals, np.inf)[first:]

        def restricted(keys: Ints) -> Program:
            return program.only_columns(np.concatenate([np.arange(first), first + keys]))

        def read(values: Floats, keys: Ints) -> Draft:
            copies = np.zeros(len(reduced))
            copies[keys] = np.rint(values[first:])
            return draft(copies)

        return cls(lp.objective, lp.objective + reduced, restricted, read, beyond)

    def ceilings(self, incumbent: Incumbent, first_size: int = _FIRST_SIZE) -> Iterator[float]:
        """Entry costs that admit more and more columns, up to all that could improve on the incumbent."""
        ordered, size = np.sort(self.entry_cost), first_size
        while not incumbent.settled:
            useful = int(np.searchsorted(ordered, incumbent.worth_beating))
            if 2 * size >= useful and useful <= _LARGEST:
                yield incumbent.worth_beating
                return
            yield float(ordered[min(size, _LARGEST)]) + 1e-6
            if size >= _LARGEST:
                return
            size *= _GROWTH

    def search(
        self, incumbent: Incumbent, solver: IntegerSolver, clock: Clock, most_nodes: int | None
    ) -> bool:
        """Solve ever larger kernels. False if one of them could not be finished."""
        return all(
            self.solve(ceiling, incumbent, solver, clock, most_nodes) for ceiling in self.ceilings(incumbent)
        )

    def solve(
        self,
        ceiling: float,
        incumbent: Incumbent,
        solver: IntegerSolver,
        clock: Clock,
        most_nodes: int | None,
    ) -> bool:
        """Search the columns whose entry cost is below the ceiling. True if the search ran to its end."""
        keys = np.flatnonzero(self.entry_cost < ceiling)[:_LARGEST]
        outside = np.delete(self.entry_cost, keys).min(initial=self.beyond)

        def offer(values: Floats) -> None:
            incumbent.offer(self.draft(values, keys))

        request = Request(
            clock,
            cutoff=incumbent.cost - max(0.9 * incumbent.problem.cost_step, incumbent.tolerance / 2),
            tolerance=max(1e-6, 0.9 * incumbent.margin(incumbent.bound)),
            most_nodes=most_nodes,
            on_solution=offer,
        )
        answer = solver(self.program(keys), request)
        if answer.values is not None:
            offer(answer.values)
        incumbent.prove(min(answer.bound, float(outside)))
        return answer.finished
