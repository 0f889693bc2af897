"""A relaxation of the reach that leaves nothing to choose on a ring, so that it can be priced exactly at any size.

A cycle that offers an arc to one of its own spans covers the rest of its ring with that arc, so it has at least
(ring - that span) / reach - 1 regenerators. The relaxation gives each ring that many, and all its arcs. Any other
cycle serves straddling spans alone, and is given those arcs with no regenerator. Every lightpath may go unconverted.
"""

from dataclasses import replace

import numpy as np

from design.graph.cycles import Cycles, rings_of
from design.graph.relations import STRADDLING_ONLY
from design.ilp.equations import state_model
from design.search.column_generation.columns import Columns
from design.search.column_generation.master import Master
from design.search.column_generation.pool import CyclePool


def relaxed_master(master: Master) -> Master:
    """The master of the relaxation, which starts from the rings of this one."""
    columns, problem, share = master.columns, master.columns.problem, master.columns.pool.rules.reach_share
    assert share is not None
    # Kept cycles have the regenerators that they have, and kept pools may hold new ones for nothing.
    counted = not (len(problem.kept.cycles) or problem.kept.pools.any())
    rules = replace(problem.rules, reach_share=None, least_regenerators=np.minimum(share, 1) * counted)
    problem, rings = replace(problem, rules=rules, stretches=None), columns.pool.rings
    pool = CyclePool(rules, rings)
    if rings is not None and not rules.has_choices:
        pool = CyclePool(
            rules, rings, np.concatenate([rules.cycles(rings), for_straddling_spans(rules.cycles(rings))])
        )
    model = state_model(problem, columns.working, columns.model.band_of)
    relaxed = Master(Columns(problem, columns.working, model, pool))
    cycle, band = np.divmod(master.keys, model.bands)
    cycles = columns.pool.cycles[cycle]
    relaxed.add(pool.add(rules.cycles(rings_of(cycles), withheld=cycles["withheld"])) * model.bands + band)
    return relaxed


def for_straddling_spans(cycles: Cycles) -> Cycles:
    """The cycles with no regenerator, and no arc for their own spans."""
    bare = cycles.copy()
    bare["relation"], bare["regenerators"] = STRADDLING_ONLY[cycles["relation"]], False
    return bare
