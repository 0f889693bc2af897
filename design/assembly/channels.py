"""Settle the wavelengths that the search left open, and count the fibre pairs of spans that state none."""

from contextlib import suppress

import numpy as np

from design.graph.indexed import Ints, Route
from design.graph.relations import USES
from design.graph.wavelengths import BlockedError, Spectrum
from design.problem.problem import Problem
from design.problem.solution import Solution, WorkingLayer

_MOST_PASSES = 20

Laid = tuple[list[int], list[tuple[int, ...]]]


def lay_channels(problem: Problem, solution: Solution, rings: list[Route], stated: list[int | None]) -> Laid:
    """Each span's fibre pairs, and the wavelength on each hop of each new lightpath and then of each new ring.

    `rings` has each copy of each cycle. What the search left open is settled first-fit.
    """
    if None in stated and not problem.architecture.wavelengths_matter:
        # The search had no reason to spread cycles over the wavelengths of a span with no limit on fibres.
        with suppress(BlockedError):
            return _lay(problem, solution, rings, stated, cycles_placed=False)
    return _lay(problem, solution, rings, stated, problem.cycles_have_wavelengths)


def _lay(
    problem: Problem, solution: Solution, rings: list[Route], stated: list[int | None], cycles_placed: bool
) -> Laid:
    kept, architecture = problem.kept, problem.architecture
    working = WorkingLayer(
        solution.working.route[kept.lightpaths :], solution.working.wavelength[kept.lightpaths :]
    )
    paths, sizes = (
        [problem.routes[route] for route in working.route.tolist()] + rings,
        [len(working.route), len(rings)],
    )
    fixed = np.repeat([architecture.fixed_working, architecture.fixed_cycles], sizes)
    chosen = np.repeat([problem.working_has_wavelengths, cycles_placed], sizes)
    wavelength = np.concatenate(
        [working.wavelength, np.repeat(solution.wavelength, solution.copies)]
    ).tolist()
    unstated = np.array([fibers is None for fibers in stated])
    least = _least_fibers(problem, problem.links(working), solution, cycles_placed)
    fibers = np.where(unstated, least, [count or 0 for count in stated])
    open_paths = np.flatnonzero(fixed & ~chosen).tolist()
    # A fibre added half-way changes what first-fit would have done before, so start again until none is.
    for _ in range(_MOST_PASSES):
        spectrum = Spectrum(kept.channels, fibers, unstated)
        for path in np.flatnonzero(chosen).tolist():
            spectrum.take(paths[path], wavelength[path])
        for path, found in zip(
            open_paths, spectrum.first_fit([paths[path] for path in open_paths]), strict=True
        ):
            wavelength[path] = found
        if spectrum.fibers == fibers.tolist():
            break
        fibers = np.array(spectrum.fibers)
    hops = [
        (one,) * len(path) if whole else tuple(spectrum.first_fit([(span,) for span in path]))
        for path, whole, one in zip(paths, fixed.tolist(), wavelength, strict=True)
    ]
    return spectrum.fibers, hops


def _least_fibers(problem: Problem, links: Ints, solution: Solution, cycles_placed: bool) -> Ints:
    spare, kept = solution.by_wavelength(USES, problem.wavelengths), problem.kept
    pinned = kept.channels + links * problem.working_has_wavelengths + spare * cycles_placed
    by_count = -(-(kept.channels + links + spare).sum(axis=0) // problem.wavelengths)
    least: Ints = np.maximum(kept.fibers, np.maximum(pinned.max(axis=0), by_count))
    return least
