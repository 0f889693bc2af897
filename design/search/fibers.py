"""Working wavelengths, and fibre counts for the spans that state none."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from design.graph.cycles import USES
from design.graph.indexed import Ints, Route
from design.graph.wavelengths import BlockedError, Spectrum
from design.ilp.problem import Problem, Solution, WorkingLayer

_MOST_PASSES = 20


def unassigned(problem: Problem) -> WorkingLayer:
    """Every lightpath on its shortest route, with no wavelength yet."""
    route = np.repeat(problem.first_route, problem.wanted)
    return WorkingLayer(route, np.zeros_like(route))


def with_fibers(problem: Problem, count: int) -> Problem:
    """The problem with this many fibre pairs on each span that states none."""
    return replace(problem, fibers=np.where(np.isinf(problem.fibers), count, problem.fibers))


def first_fit(problem: Problem, least_fibers: int = 1) -> tuple[WorkingLayer, int]:
    """The non-joint working layer, in the fewest fibre pairs on unstated spans that hold it, and that number.

    Raises BlockedError if the stated spans are in the way.
    """
    working = unassigned(problem)
    unstated = np.isinf(problem.fibers)
    load = problem.links(working).sum(axis=0)
    count = max(least_fibers, math.ceil(load[unstated].max(initial=0) / problem.wavelengths))
    while problem.working_has_wavelengths:
        fibers = with_fibers(problem, count).fibers.astype(np.int64)
        spectrum = Spectrum(problem.wavelengths, fibers, unstated)
        wavelength = spectrum.first_fit([problem.routes[route] for route in working.route.tolist()])
        if spectrum.fibers == fibers.tolist():
            return WorkingLayer(working.route, np.array(wavelength)), count
        count += 1 + count // 20
    return working, count


def lay_channels(
    problem: Problem, solution: Solution, rings: list[Route], stated: list[int | None]
) -> tuple[list[int], list[tuple[int, ...]]]:
    """Each span's fibre pairs, and the wavelength on each hop of each lightpath and then of each ring.

    The solution has one row per ring. What the search left open is settled first-fit.
    """
    if None in stated and not problem.architecture.wavelengths_matter:
        # The search had no reason to spread cycles over the wavelengths of a span with no limit on fibres.
        with suppress(BlockedError):
            return _lay(problem, solution, rings, stated, cycles_placed=False)
    return _lay(problem, solution, rings, stated, problem.cycles_have_wavelengths)


def _lay(
    problem: Problem, solution: Solution, rings: list[Route], stated: list[int | None], cycles_placed: bool
) -> tuple[list[int], list[tuple[int, ...]]]:
    paths = [problem.routes[route] for route in solution.working.route.tolist()] + rings
    architecture, sizes = problem.architecture, [len(solution.working.route), len(rings)]
    fixed = np.repeat([architecture.fixed_working, architecture.fixed_cycles], sizes)
    chosen = np.repeat([problem.working_has_wavelengths, cycles_placed], sizes)
    wavelength = np.concatenate([solution.working.wavelength, solution.wavelength]).tolist()
    unstated = np.array([fibers is None for fibers in stated])
    fibers = np.where(
        unstated, _least_fibers(problem, solution, cycles_placed), [count or 0 for count in stated]
    )
    open_paths = np.flatnonzero(fixed & ~chosen).tolist()
    # A fibre added half-way changes what first-fit would have done before, so start again until none is.
    for _ in range(_MOST_PASSES):
        spectrum = Spectrum(problem.wavelengths, fibers, unstated)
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


def _least_fibers(problem: Problem, solution: Solution, cycles_placed: bool) -> Ints:
    links, spare = problem.links(solution.working), solution.by_wavelength(USES, problem.wavelengths)
    pinned = links * problem.working_has_wavelengths + spare * cycles_placed
    by_count = -(-(links + spare).sum(axis=0) // problem.wavelengths)
    least: Ints = np.maximum(1, np.maximum(pinned.max(axis=0), by_count))
    return least
