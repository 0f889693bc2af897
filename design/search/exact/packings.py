"""Column enumeration over whole wavelengths: every set of promising cycles that fits on one (a *packing*).

In: a non-joint kernel. Out: kernels whose columns are packings. With few fibres, the LP over single cycles packs
fractions of them where no whole ones fit, and wavelengths with the same working links can be swapped for one
another. Both slow the solver down, and neither survives here.
Baldacci, Christofides and Mingozzi, 2008, doi:10.1007/s10107-007-0178-5, enumerate routes in the same way.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from design.graph.cycles import rings_of
from design.graph.indexed import Floats, membership
from design.ilp.model import EVERY_BAND
from design.ilp.solvers.clock import Clock
from design.ilp.solvers.highs import LinearSession
from design.ilp.solvers.program import Program
from design.problem.solution import Solution
from design.search.column_generation.columns import Columns
from design.search.exact.kernel import Kernel
from design.search.incumbent import Incumbent

_FIRST_SIZE = 1_000
_MOST_PACKINGS = 40_000
_MOST_PAIRS = 20_000_000

Packing = tuple[int, ...]  # cycles, by their numbers in the pool


def packed_kernels(columns: Columns, kernel: Kernel, incumbent: Incumbent, clock: Clock) -> Iterator[Kernel]:
    """Ever larger kernels of packings, for as long as the packings are few. Only non-joint models have any."""
    if columns.working is None or columns.model.bands == 1 or columns.model.kept_arcs is not None:
        return
    links = columns.problem.links(columns.working) + columns.problem.kept.cycle_channels
    reduced = (kernel.entry_cost - kernel.lp_value).reshape(-1, len(links))
    uses = rings_of(columns.pool.cycles[: len(reduced)]).astype(np.float32)
    for ceiling in kernel.ceilings(incumbent, _FIRST_SIZE):
        packings: list[list[Packing]] = []
        for bands in columns.alike:
            room, most = columns.problem.fibers - links[bands[0]], _MOST_PACKINGS - sum(map(len, packings))
            # The duals of alike wavelengths can be swapped, so their mean is as good as any one.
            found = _packings(uses, reduced[:, bands].mean(axis=1), room, ceiling - kernel.lp_value, most)
            if found is None or clock.expired:
                return
            packings.append(found)
        program, first = _program(columns, packings)
        lp, beyond = LinearSession(program), min(kernel.beyond, ceiling)
        if lp.solve(clock):
            yield Kernel.of(program, first, lp, partial(_solution, columns, packings), beyond)
        elif lp.infeasible:
            incumbent.prove(beyond)


def _packings(uses: Floats, reduced: Floats, room: Floats, budget: float, most: int) -> list[Packing] | None:
    """Every multiset of cycles that fits the room, with reduced costs that sum to less than the budget."""
    cycles = np.flatnonzero(reduced < budget)
    uses, reduced = uses[cycles], reduced[cycles]
    found: list[Packing] = [()]
    members, spent = np.zeros((1, 0), dtype=np.int64), np.zeros(1)
    left: Floats = room[None, :].astype(np.float32)
    while len(members):
        if len(members) * len(cycles) > _MOST_PAIRS:
            return None
        in_order = members.max(axis=1, initial=0)[:, None] <= np.arange(len(cycles))
        fits = (left < 1).astype(np.float32) @ uses.T == 0
        parent, added = np.nonzero(in_order & fits & (reduced < (budget - spent)[:, None]))
        if len(found) + len(parent) > most or members.shape[1] > 32:
            return None
        members = np.column_stack([members[parent], added])
        spent, left = spent[parent] + reduced[added], left[parent] - uses[added]
        found += map(tuple, cycles[members].tolist())
    return found


def _program(columns: Columns, packings: list[list[Packing]]) -> tuple[Program, int]:
    """The model's tying rows over the packings, with one packing for each wavelength; and where they begin."""
    model, alike = columns.model.without_artificials(), columns.alike
    nothing = np.zeros(len(model.row_band))
    shared = model.part(np.zeros(0, dtype=np.int64), nothing, 0).base
    counts = np.array([len(bands) for bands in alike], dtype=np.float64)
    program = shared.with_rows(sparse.csr_array((len(alike), shared.width)), counts, counts)
    entries, costs, uppers = [], [], [shared.upper]
    for kind, (bands, found) in enumerate(zip(alike, packings, strict=True)):
        part, members = model.part(bands[:1], nothing, 0), membership(found, len(columns.pool))
        cycles = np.unique(members.indices)
        matrix, cost = part.columns(columns.pool.cycles[cycles], 0 * cycles)
        activity = (matrix @ members[:, cycles].T).toarray()
        counters = part.dependent_values(activity)
        tying = (activity + part.base.matrix @ counters)[part.row_band == EVERY_BAND]
        entries.append(sparse.csc_array(np.vstack([tying, np.eye(len(alike))[:, [kind] * len(found)]])))
        costs.append(members[:, cycles] @ cost + part.base.cost @ counters)
        uppers.append(np.where(part.artificial @ counters > 0, 0, np.inf))
    program = program.with_columns(sparse.hstack(entries, format="csc"), np.concatenate(costs))
    return replace(program, upper=np.concatenate(uppers)), shared.width


def _solution(columns: Columns, packings: list[list[Packing]], copies: Floats) -> Solution:
    assert columns.working is not None
    every = [packing for found in packings for packing in found]
    chosen = np.repeat(np.arange(len(every)), copies.astype(np.int64))
    placed = [
        (cycle, band)
        for index, band in zip(chosen, np.concatenate(columns.alike), strict=True)
        for cycle in every[index]
    ]
    cycle, band = np.array(placed, dtype=np.int64).reshape(-1, 2).T
    return Solution(columns.working, columns.pool.cycles[cycle], band, np.ones_like(band))
