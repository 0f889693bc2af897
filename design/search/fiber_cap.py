"""How many fibre pairs to allow on spans that state none, where wavelengths have to be matched.

Left uncapped, the optimiser would match them by laying whole fibres, which cost it nothing.
"""

from contextlib import suppress

from design.graph.relations import USES
from design.graph.wavelengths import BlockedError
from design.ilp.solvers.clock import Clock
from design.problem.solution import Solution, WorkingLayer
from design.search import fibers
from design.search.heuristics import greedy
from design.search.heuristics.colouring import coloured
from design.search.incumbent import Incumbent
from design.search.strategy import Strategy

_MOST_SPANS_TO_SEARCH = 30  # in larger networks, a count is passed over unless a quick heuristic fits in it
_MOVES = 2_000


def cap_fibers(
    strategy: Strategy, uncapped: Incumbent, working: WorkingLayer, count: int, clock: Clock
) -> tuple[Incumbent, WorkingLayer, int]:
    """The problem with the fewest fibre pairs, from `count` up, in which a design is found; else the uncapped one.

    With it go its working layer, and the fibre count in which first-fit laid that.
    """
    uncapped.announce("choosing fibre counts")
    problem, first, working_count = uncapped.problem, (uncapped, working, count), count
    relaxed = Incumbent(problem.pooled(), gap=1)  # its bound is of no use
    # Without converters, first-fit keeps to the fewest fibres: it would fill any more and leave no way round.
    refit = problem.architecture.converts
    if refit:
        strategy.solve(relaxed, relaxed.problem.shortest_routes(), clock.share(0.2), quick=True)
    small = problem.graph.span_count <= _MOST_SPANS_TO_SEARCH
    if relaxed.solution is not None and not small:
        channels = problem.links(working).sum(axis=0) + relaxed.solution.total(USES)
        count = max(count, fibers.count_for(problem, channels))
    most = 8 * count + 8
    while count <= most and not clock.expired:
        if refit:
            with suppress(BlockedError):
                working, count = fibers.first_fit(problem, count)
                working_count = count
        trial = Incumbent(fibers.with_fibers(problem, count), gap=1)  # any design will do
        solution = Solution.unprotected(working, problem.rules)
        if relaxed.solution is not None:
            solution = coloured(trial.problem, relaxed.solution, working, clock.share(0.1), _MOVES)
        trial.offer(greedy.complete(trial.problem, solution, clock))
        if small:
            strategy.solve(trial, working, clock.share(0.15))
        capped = Incumbent(trial.problem, uncapped.gap)
        if capped.offer(trial.solution):
            return capped, working, working_count
        count += 1 + count // 10
    return first
