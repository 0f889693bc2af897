"""Put the cycles that are already in service into a model.

They are constants, but for one thing: where their arcs conflict in a risk group, the model chooses which they offer.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from design.graph.cycles import rings_of
from design.graph.indexed import Bools, Floats, Ints, membership
from design.ilp.model import KeptArcs, Model
from design.problem.problem import Problem

_WAYS = np.array([(True, False), (False, True), (True, True)])


def with_kept_cycles(model: Model, problem: Problem) -> Model:
    """The model once the kept cycles have taken their channels and offered their arcs."""
    kept, rules = problem.kept.cycles, model.places.rules
    if not len(kept):
        return model
    band = model.band_of[problem.kept.cycle_wavelength]
    if not rules.groups:
        return _with_constant(model, *model.columns(kept, band))
    rings, sites = rings_of(kept), kept["regenerators"]
    offers = rules.offers(rules.cycles(rings, sites))
    one, other = rules.conflicts(offers)
    contested = np.zeros(offers.usable.shape, dtype=bool)
    contested.reshape(-1, 2)[np.concatenate([one, other]) // 2] = True
    matrix, cost = model.columns(rules.cycles(rings, sites, contested), band)
    # An option is one kept cycle's offer to one span: either arc, or both.
    cycle, span, ways = np.nonzero((~_WAYS | (offers.usable & contested)[:, :, None]).all(axis=3))
    withheld = contested[cycle]
    withheld[np.arange(len(cycle)), span] = ~_WAYS[ways]
    gained = (
        model.columns(rules.cycles(rings[cycle], sites[cycle], withheld), band[cycle])[0] - matrix[:, cycle]
    )
    options = KeptArcs(contested, cycle, span, _WAYS[ways])
    exclusive, row_cycle = _exclusions(options, one, other)
    return _with_constant(model, matrix, cost).with_kept_arcs(
        options, gained, band[cycle], exclusive, band[row_cycle]
    )


def _with_constant(model: Model, matrix: sparse.csc_array, cost: Floats) -> Model:
    base, taken = model.base, matrix.sum(axis=1)
    lower, upper, offset = base.row_lower - taken, base.row_upper - taken, base.offset + float(cost.sum())
    return replace(model, base=replace(base, row_lower=lower, row_upper=upper, offset=offset))


def _exclusions(options: KeptArcs, one: Ints, other: Ints) -> tuple[sparse.csr_array, Ints]:
    """Rows of options of which at most one can be taken, and each row's cycle: those of a span, and each conflict."""
    contested: Bools = options.contested
    site = options.cycle * contested.shape[1] + options.span
    option, way = np.nonzero(options.ways)
    offering = sparse.csr_array(
        (np.ones(len(way)), (2 * site[option] + way, option)), (contested.size, len(site))
    )
    sites, same = np.unique(site, return_inverse=True)
    rows = sparse.vstack(
        [membership(same[:, None], len(sites)).T, offering[one] + offering[other]], format="csr"
    )
    return rows, np.concatenate([sites, one // 2]) // contested.shape[1]
