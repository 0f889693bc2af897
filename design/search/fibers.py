"""Working wavelengths for a non-joint design, and a common fibre count for the spans that state none.

With kept equipment, a count of n gives each such span n - 1 pairs more than it has.
"""

from dataclasses import replace

import numpy as np

from design.graph.indexed import Ints
from design.graph.wavelengths import BlockedError, Spectrum
from design.problem.problem import Problem
from design.problem.solution import WorkingLayer


def with_fibers(problem: Problem, count: int) -> Problem:
    """The problem with this many fibre pairs on each span that states none."""
    return replace(
        problem, fibers=np.where(np.isinf(problem.fibers), problem.kept.fibers + count - 1, problem.fibers)
    )


def count_for(problem: Problem, channels: Ints) -> int:
    """The least count that leaves room for these channels, by span, and for those of the kept cycles."""
    fibers = -(-(channels + problem.kept.cycle_channels.sum(axis=0)) // problem.wavelengths)
    return int((fibers - problem.kept.fibers + 1)[np.isinf(problem.fibers)].max(initial=1))


def first_fit(problem: Problem, least_fibers: int = 1) -> tuple[WorkingLayer, int]:
    """The non-joint working layer, in the fewest fibre pairs on unstated spans that hold it, and that number.

    Raises BlockedError, with the index of a lightpath, if the stated spans are in the way at every count tried.
    """
    working, kept = problem.shortest_routes(), problem.kept
    unstated, load = np.isinf(problem.fibers), problem.links(working).sum(axis=0)
    count = max(least_fibers, count_for(problem, load))
    routes = [problem.routes[route] for route in working.route[kept.lightpaths :].tolist()]
    while problem.working_has_wavelengths:
        fibers = with_fibers(problem, count).fibers.astype(np.int64)
        spectrum = Spectrum(kept.channels, fibers, unstated)
        try:
            wavelength = spectrum.first_fit(routes)
        except BlockedError as blocked:
            # More fibre elsewhere changes which wavelengths the stated spans are asked for.
            if count >= load[unstated].max(initial=0):
                raise BlockedError(kept.lightpaths + blocked.index) from None
            count += 1 + count // 4
            continue
        if spectrum.fibers == fibers.tolist():
            return WorkingLayer(working.route, np.array([*kept.lightpath_wavelength, *wavelength])), count
        count += 1 + count // 20
    return working, count
