"""Design protection for a network: formulate, search against the clock, assemble."""

import math
import time
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import fields, replace
from typing import Any

from design import diagnosis
from design.assembly import assemble, summarise
from design.export import export_model
from design.files.interrupts import defer_interrupt
from design.formulation import Formulation, formulate
from design.ilp.budget import Clock
from design.ilp.solvers import integer_solver
from design.job import Job
from design.model.configuration import Design
from design.model.errors import NoDesignError
from design.model.network import Network
from design.model.options import DesignOptions, ProgressListener

_LEAST_SEARCH_S = 0.3
_SHARE_BEFORE_EXPORT = 0.75
_GRACE_S = 0.2
_ASSEMBLY_S_PER_LINK = 3.5e-5
_LARGE_PLAN_HOPS = 20_000_000


def design_network(
    network: Network, options: DesignOptions, progress: ProgressListener | None = None
) -> Design:
    """The best design found within the time limit, or until Ctrl-C. Raises NoDesignError if there is none."""
    started = time.monotonic()
    solver, solver_name = integer_solver(options.solver)
    formulation = formulate(network, options)
    problem = formulation.problem
    links = float(problem.route_spans[problem.first_route].sum(axis=1) @ problem.wanted)
    left_s = options.time_limit_s - (time.monotonic() - started) - _ASSEMBLY_S_PER_LINK * links
    if options.export_model is not None:
        left_s *= _SHARE_BEFORE_EXPORT
    clock = Clock(max(left_s, _LEAST_SEARCH_S))
    job = Job(formulation, solver, clock)
    try:
        interrupted = _watch(job, clock, started, progress)
    except NoDesignError:
        export_model(job, options)  # a model with no solution is worth a look too
        raise
    with defer_interrupt():
        return _conclude(formulation, job, solver_name, interrupted, clock.cut_short)


def _conclude(
    formulation: Formulation, job: Job, solver_name: str, interrupted: bool, timed_out: bool
) -> Design:
    options, problem = formulation.options, formulation.problem
    incumbent = job.incumbent
    solution, bound = incumbent.solution, incumbent.bound
    export_notes = [] if interrupted else export_model(job, options)
    if solution is None:
        if interrupted:
            raise KeyboardInterrupt
        if error := diagnosis.crowded(formulation.network, problem):
            raise error
        if math.isinf(bound):
            raise diagnosis.no_room(formulation.network, problem, options)
        raise diagnosis.unfinished(timed_out)
    design = assemble(formulation, incumbent.problem, solution)
    if options.fully_equipped:
        bound += options.alpha * sum(design.converters.values())
    provenance = {
        "options": _recorded(options),
        "solver": solver_name,
        "method": f"all {len(job.pool):,} cycles listed" if job.pool.complete else "column generation",
        "notes": [
            *formulation.notes,
            *_fiber_notes(formulation, design),
            *_size_notes(design),
            *export_notes,
        ],
        **({"interrupted": True} if interrupted else {}),
    }
    return replace(design, summary=summarise(design, bound, options.gap), provenance=provenance)


def reprice(design: Design, alpha: float) -> Design:
    """The design at another converter price. Only for options under which alpha cannot change what is best."""
    assert design.summary is not None and design.summary.lower_bound is not None
    bound = design.summary.lower_bound + (alpha - design.alpha) * sum(design.converters.values())
    options = {**design.provenance["options"], "alpha": alpha}
    repriced = replace(design, alpha=alpha, provenance={**design.provenance, "options": options})
    return replace(repriced, summary=summarise(repriced, bound, options["gap"]))


def _watch(job: Job, clock: Clock, started: float, progress: ProgressListener | None) -> bool:
    """Run the job until it ends or the clock does. True if Ctrl-C ended it.

    It runs on its own thread because a solver can neither be interrupted at will nor trusted to stop on time.
    """
    thread = ThreadPoolExecutor(1, "pcycle-search")
    running: Future[None] = thread.submit(job.run)
    thread.shutdown(wait=False)
    try:
        while not wait([running], timeout=min(0.1, clock.left_s)).done and not clock.expired:
            if progress is not None:
                progress(job.incumbent.progress(time.monotonic() - started))
        if wait([running], timeout=_GRACE_S).done:
            running.result()
    except KeyboardInterrupt:
        return True
    finally:
        clock.stop()
    return False


def _recorded(options: DesignOptions) -> dict[str, Any]:
    plain = {field.name: getattr(options, field.name) for field in fields(options)}
    # A path of the user's, and what the design holds anyway.
    del plain["export_model"], plain["timing"], plain["reach"], plain["risk_groups"], plain["kept"]
    return plain | {"architecture": options.architecture.name}


def _size_notes(design: Design) -> list[str]:
    hops = sum(len(entry.via) for entry in design.protection or ())
    if hops < _LARGE_PLAN_HOPS:
        return []
    return [
        f"The arcs of the switching plan list {hops:,} spans, so the design file is large and slow to open. "
        "`max_hops` makes it smaller."
    ]


def _fiber_notes(formulation: Formulation, design: Design) -> list[str]:
    pairs = zip(formulation.network.spans, design.network.spans, strict=True)
    chosen = Counter(settled.fibers or 0 for given, settled in pairs if given.fibers is None)
    if not chosen:
        return []
    least, most = min(chosen), max(chosen)
    count = f"{least} to {most} fibre pairs" if least < most else f"{most} fibre pair{'s' * (most > 1)}"
    spans = "Each span" if chosen.total() == len(design.network.spans) else "Each span that stated none"
    note = (
        f"{spans} got the fibre it turned out to need: {count} of {design.network.wavelengths} wavelengths."
    )
    if design.architecture.wavelengths_matter:
        note += " The lower bound is for that much fibre; another count (`fibers`) can change the cost."
    return [note]
