"""Make a design within the user's time limit."""

from dataclasses import replace
from typing import Unpack

from design.model.configuration import Design
from design.model.options import ProgressListener
from pcycle.api.keywords import DesignKeywords, NetworkSource, check_keywords
from pcycle.api.paths import check_outputs
from pcycle.api.request import Request, inputs_of, prepare

# However short the limit, the search gets this share of it: a late design beats none.
LEAST_SEARCH_SHARE = 0.25


def design(
    network: NetworkSource, *, progress: ProgressListener | None = None, **options: Unpack[DesignKeywords]
) -> Design:
    """Design p-cycle protection for a network, or for anything that `read_network` takes.

    Raises NoDesignError when there is none. Ctrl-C returns the best design so far.
    """
    check_keywords(options, DesignKeywords)
    check_outputs([options.get("export_model")], inputs=inputs_of(network, options).values())
    return solve(prepare(network, options), progress)


def solve(request: Request, progress: ProgressListener | None = None, reserve_s: float = 0.0) -> Design:
    """Search for what is left of the time limit, less `reserve_s` for the work that follows."""
    from design.designer import design_network

    limit_s = request.options.time_limit_s
    left_s = limit_s - request.stopwatch.elapsed_s - reserve_s * request.stopwatch.slowdown
    options = replace(request.options, time_limit_s=max(left_s, LEAST_SEARCH_SHARE * limit_s))
    found = design_network(request.network, options, progress)
    # The user's own limit is recorded, because what was left of it differs from run to run.
    recorded_options = {**found.provenance["options"], "time_limit_s": limit_s}
    return replace(found, provenance={**request.record, **found.provenance, "options": recorded_options})
