"""Large neighbourhood search: take out part of a draft, and solve for the best way to fill the hole."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from design.graph.indexed import Ints
from design.ilp.budget import Clock
from design.ilp.highs import IntegerSolver, Request
from design.ilp.problem import Draft, Working
from design.search.column_generation.columns import Columns
from design.search.column_generation.generator import CycleFinder
from design.search.column_generation.master import Master
from design.search.incumbent import Incumbent
from design.search.threads import AT_ONCE

_KERNEL = 250
_MOST_NODES = 50
_CYCLES_PER_SIZE = 4


@dataclass(frozen=True)
class _Hole:
    """Some layers of a draft, taken out whole; or, where there is one layer, some of its cycles."""

    layers: Ints
    columns: Columns
    removed: Draft
    kept: Draft

    def filled(self, filling: Draft, rest: Draft) -> Draft:
        working = rest.working
        if self.columns.working is None:
            working = Working(
                np.concatenate([working.route, filling.working.route]),
                np.concatenate([working.wavelength, self.layers[filling.working.wavelength]]),
            )
        return replace(rest, working=working).with_cycles_of(
            replace(filling, wavelength=self.layers[filling.wavelength])
        )


class Neighbourhoods:
    """Improves a draft, which may at first fall short of full protection."""

    def __init__(
        self, columns: Columns, finder: CycleFinder, solver: IntegerSolver, incumbent: Incumbent
    ) -> None:
        self._columns, self._finder, self._solver, self._incumbent = columns, finder, solver, incumbent
        self._random = np.random.default_rng(0)
        self._size = 3.0

    def improve(self, draft: Draft | None, clock: Clock, patience: int) -> None:
        """Go on until `patience` rounds in a row bring nothing."""
        incumbent, fruitless = self._incumbent, 0
        if draft is None or self._score(draft) >= incumbent.cost:
            if incumbent.draft is None:
                return
            draft = incumbent.draft
        with ThreadPoolExecutor(AT_ONCE, "pcycle-search") as threads:
            while fruitless < patience and not incumbent.settled and not clock.expired:
                before = self._score(draft)
                holes = [self._dig(draft, layers) for layers in self._choose_layers()]
                answers = [threads.submit(self._prepare(hole, clock)) for hole in holes]
                for hole, answer in zip(holes, answers, strict=True):
                    filling, finished = answer.result()
                    self._size = max(2.0, min(self._size * (1.03 if finished else 0.85), 40.0))
                    if filling is not None:
                        draft = min(hole.filled(filling, self._around(hole, draft)), draft, key=self._score)
                incumbent.offer(draft)
                fruitless = 0 if self._score(draft) < before - incumbent.tolerance else fruitless + 1

    def _around(self, hole: _Hole, draft: Draft) -> Draft:
        """What surrounds a hole. Whole layers can be filled on top of the other hole's changes."""
        return hole.kept if self._columns.model.layers == 1 else self._split(draft, hole.layers)[1]

    def _score(self, draft: Draft) -> float:
        problem = self._columns.problem
        if not problem.fits(draft):
            return math.inf
        return problem.outlay(draft) + self._columns.model.penalty * int(problem.shortfall(draft).sum())

    def _choose_layers(self) -> list[Ints]:
        count = self._columns.model.layers
        order, size = self._random.permutation(count), min(int(self._size), count)
        return [np.sort(np.roll(order, -size * turn)[:size]) for turn in range(AT_ONCE)]

    def _split(self, draft: Draft, layers: Ints) -> tuple[Draft, Draft]:
        """What comes out, with its layers numbered from 0, and what stays."""
        out = draft.copies * np.isin(draft.wavelength, layers)
        if self._columns.model.layers == 1:
            chosen = self._random.permutation(len(out)) < _CYCLES_PER_SIZE * self._size
            out = np.minimum(out, 2) * chosen
        removed, kept = draft.with_copies(out), draft.with_copies(draft.copies - out)
        removed = replace(removed, wavelength=np.searchsorted(layers, removed.wavelength))
        if self._columns.working is None:
            route, wavelength = draft.working.route, draft.working.wavelength
            moves = np.isin(wavelength, layers)
            removed = replace(
                removed, working=Working(route[moves], np.searchsorted(layers, wavelength[moves]))
            )
            kept = replace(kept, working=Working(route[~moves], wavelength[~moves]))
        return removed, kept

    def _dig(self, draft: Draft, layers: Ints) -> _Hole:
        columns, model = self._columns, self._columns.model
        removed, kept = self._split(draft, layers)
        keys = np.unique(columns.keys_of(kept))
        program, values = columns.program(keys), columns.vector(kept, keys)
        values[: columns.first] += model.followers(program.matrix @ values) * ~np.isin(model.layer, layers)
        part = model.part(layers, program.matrix @ values, float(program.cost @ values))
        return _Hole(layers, replace(columns, model=part), removed, kept)

    def _prepare(self, hole: _Hole, clock: Clock) -> Callable[[], tuple[Draft | None, bool]]:
        """Choose the hole's columns here, since that changes the pool. The integer program can run anywhere."""
        columns = hole.columns
        master, current = Master(columns), columns.keys_of(hole.removed)
        master.add(current)
        self._finder.optimise(master, clock, patience=1, gain=0.01)
        reduced = master.reduced_costs().ravel()
        best = np.argsort(reduced, kind="stable")[:_KERNEL]
        keys = np.union1d(best[reduced[best] < columns.model.penalty], current)
        program = columns.program(keys)
        request = Request(clock, columns.start(hole.removed, keys), most_nodes=_MOST_NODES)

        def solve() -> tuple[Draft | None, bool]:
            answer = self._solver(program, request)
            return None if answer.values is None else columns.draft(answer.values, keys), answer.finished

        return solve
