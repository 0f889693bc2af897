"""Farley's bound: the master's duals, scaled down until no cycle has a negative reduced cost, are feasible.

In: a solved master. Out: a lower bound over all allowed cycles, or by phase one a proof that there is no design.
Farley, "A note on bounding a class of linear programming problems", 1990, doi:10.1287/opre.38.5.922.
"""

from dataclasses import replace
from functools import partial
from itertools import chain, repeat

import numpy as np

from design.graph.indexed import Floats
from design.graph.relations import STRADDLING_ONLY
from design.ilp.model import EVERY_BAND
from design.ilp.solvers.clock import Clock
from design.search.column_generation.columns import Columns
from design.search.column_generation.cut_bound import cut_bound
from design.search.column_generation.generator import ColumnGenerator
from design.search.column_generation.listed_rings import enumeration
from design.search.column_generation.master import Master
from design.search.column_generation.pool import bar
from design.search.column_generation.pricing.branch_and_cut import ExactPricer, Priced
from design.search.column_generation.pricing.km_limits import limited_ratios
from design.search.column_generation.pricing.local_search import equipped
from design.search.column_generation.pricing.prices import NEGATIVE
from design.search.column_generation.pricing.shortest_path import least_ratios
from design.search.column_generation.reach_relaxation import for_straddling_spans, relaxed_master
from design.search.incumbent import Incumbent
from design.search.threads import AT_ONCE, together

_EASY_SCALE = 0.99  # a looser bound first, since it is far quicker to prove
_MOST_FOUND = 2_000
_FEW_CUT_ROUNDS = 6  # where exact pricing is to follow
_FIRST_ORDER_PATIENCE, _NEAR_ENOUGH = 3, 0.9998
_POOR, _PROMISING = 0.85, 0.98  # shares of the LP's value
_TRIAL_SHARE, _MOST_WAITS = 0.5, 40


def prove_bound(
    master: Master, generator: ColumnGenerator, incumbent: Incumbent, clock: Clock, exact: bool
) -> None:
    """Give the incumbent the best bound that the LP yields in the time; an infinite one if it has no solution."""
    if incumbent.settled:
        return
    incumbent.announce("proving a bound")
    columns, model, pool = master.columns, master.columns.model, master.columns.pool
    if not pool.prices_at_once and model.bands == 1:
        incumbent.prove(cut_bound(model, clock.share(0.5)))
    if master.first_order:
        if pool.prices_at_once:
            incumbent.prove(_first_order_bound(master, generator, clock))
        wanting = not pool.prices_at_once or _share_of_lp(incumbent.bound, master) < _POOR
        if wanting and model.bands > 1 and np.isfinite(columns.channels).all():
            incumbent.prove(cut_bound(model, clock, columns.channels, _FEW_CUT_ROUNDS if exact else None))
        return
    if incumbent.settled or not (exact or pool.prices_at_once):
        return
    if pool.rules.regenerates and not pool.complete:
        relaxed = relaxed_master(master)
        relaxed_generator, share = (
            ColumnGenerator(relaxed.columns),
            clock.share(1 if pool.rings is None else 0.3),
        )
        relaxed_generator.optimise(relaxed, share.share(0.5))
        incumbent.prove(_bound_by_pricing(relaxed, relaxed_generator, incumbent, share))
        if pool.rings is None:
            return
    incumbent.prove(_bound_by_pricing(master, generator, incumbent, clock))
    if master.lp.solved and master.shortfall > 1e-6 and incumbent.solution is None:
        phase_one = Master(replace(master.columns, model=model.phase_one()))
        phase_one.add(master.keys)
        if _bound_by_pricing(phase_one, generator, None, clock) > 1e-4:
            incumbent.prove(np.inf)
        master.add(phase_one.keys)


def _bound_by_pricing(
    master: Master, generator: ColumnGenerator, incumbent: Incumbent | None, clock: Clock
) -> float:
    model, pool = master.columns.model, master.columns.pool
    if pool.complete:
        return master.lp.objective if master.optimise(clock) else -np.inf
    listed = pool.rings is not None and pool.rules.least_regenerators is None
    branches = not (listed or pool.prices_at_once)
    pricers = [_pricers(master) for _ in range(min(AT_ONCE, model.bands) * branches)]
    bound = -np.inf
    for ceiling in chain([_EASY_SCALE] * (incumbent is not None and branches), repeat(1.0)):
        # The easy bound goes straight on from the heuristic search that the caller has just done.
        if not (master.optimise(clock) if ceiling < 1 else generator.optimise(master, clock)):
            break
        scales = (
            _enumerated_scales(master, clock) if listed else _safe_scales(master, pricers, ceiling, clock)
        )
        bound = max(bound, _scaled_bound(master.columns, *master.feasible_duals(), scales))
        if incumbent is not None:
            incumbent.prove(bound)
        if (incumbent is not None and incumbent.settled) or not (master.add_improving() or ceiling < 1):
            break
    return bound


def _first_order_bound(master: Master, generator: ColumnGenerator, clock: Clock) -> float:
    """Each round brings the duals nearer to feasible, so that scaling them loses less.

    Exact pricing waits while the pool shows that it would prove little. If that lasts, the cut bound gets the time.
    """
    columns, trial = master.columns, clock.share(_TRIAL_SHARE)
    bound, fruitless, waited = columns.model.base.offset, 0, 0
    while fruitless < _FIRST_ORDER_PATIENCE and master.solve(clock, effort=10):
        objective, duals = master.feasible_duals()
        generator.explore(master, clock)
        hope = _share_of_lp(_scaled_bound(columns, objective, duals, master.known_scales()), master)
        if hope < _POOR and trial.expired and columns.model.bands > 1:
            break
        waited += 1
        if hope >= _PROMISING or waited > _MOST_WAITS or trial.expired:
            found = _scaled_bound(columns, objective, duals, _safe_scales(master, [], 1, clock))
            gained = _NEAR_ENOUGH * _share_of_lp(found, master) > _share_of_lp(bound, master)
            bound, fruitless = max(bound, found), 0 if gained else fruitless + 1
            if _share_of_lp(bound, master) >= _NEAR_ENOUGH:
                break
        master.add_improving()
    return bound


def _share_of_lp(bound: float, master: Master) -> float:
    offset = master.columns.model.base.offset
    return (bound - offset) / max(master.lp.objective - offset, 1e-9)


def _enumerated_scales(master: Master, clock: Clock) -> Floats:
    """Price the listed rings exactly. The best of the cycles found go to the pool."""
    tree = enumeration(master, 10 * NEGATIVE)
    tree.grow(10 * NEGATIVE, _MOST_FOUND, clock)
    master.columns.pool.add(tree.cycles)
    return np.full(master.columns.model.bands, tree.scale)


def _pricers(master: Master) -> list[ExactPricer]:
    """One pricer, and in the relaxation of a reach a second for the cycles that serve straddling spans alone."""
    rules, cost = master.columns.pool.rules, master.columns.model.relation_cost
    straddling_costs = bool(master.columns.problem.kept.pools.any())
    pricers = [ExactPricer(rules, cost, straddling_costs)]
    if rules.least_regenerators is not None:
        pricers.append(ExactPricer(replace(rules, least_regenerators=0 * rules.least_regenerators), cost))
    return pricers


def _safe_scales(master: Master, pricers: list[list[ExactPricer]], ceiling: float, clock: Clock) -> Floats:
    """Price each band exactly. The cycles met on the way go to the pool."""
    barred, dual_value = master.columns.model.barred, master.shared_duals()
    standing_in = master.dominators(bar(-dual_value, barred))
    distinct, scales, pool = np.unique(standing_in), np.zeros(len(barred)), master.columns.pool
    if pool.diagram is not None:
        prices = replace(master.cycle_prices(), dual_value=dual_value)
        # The first knows the risk groups, and the second the km.
        found = [least_ratios(pool.diagram, prices, barred, distinct, clock)]
        if pool.rules.km_matter:
            found.append(limited_ratios(pool, prices, barred, distinct, clock))
        for ratios, rings, bands in found:
            scales[distinct], allowed = np.maximum(scales[distinct], ratios), pool.rules.allows(rings)
            pool.add(equipped(prices, rings[allowed], bands[allowed], np.random.default_rng(0), steps=0))
    doubtful = distinct[scales[distinct] < ceiling].tolist()

    def price_share(turn: int) -> dict[int, Priced]:
        waiting, priced = doubtful[turn :: len(pricers)], {}
        while waiting:
            branching, band = clock.share(min(0.7, 2 / len(waiting))), waiting.pop(0)
            whole, *others = pricers[turn]
            priced[band] = whole.price(dual_value[band], barred[band], ceiling, branching, clock)
            for pricer in others:
                paid, first = dual_value[band][:, STRADDLING_ONLY], priced[band]
                second = pricer.price(paid, barred[band], first.scale, clock, clock)
                priced[band] = Priced(
                    second.scale, np.append(first.cycles, for_straddling_spans(second.cycles))
                )
        return priced

    for share in together([partial(price_share, turn) for turn in range(len(pricers))]) if pricers else ():
        for band, priced in share.items():
            scales[band] = max(scales[band], priced.scale)
            pool.add(priced.cycles)
    return scales[standing_in]


def _scaled_bound(columns: Columns, objective: float, duals: Floats, scales: Floats) -> float:
    """The best bound from duals that are feasible on each band once multiplied by its scale.

    Scaling by the least of them is safe. So is a higher scale, less what the bands below it could then save:
    on each, a share of the cost of all its free channels. Where no row ties the bands, each can have its own.
    """
    model, graph, scale = columns.model, columns.problem.graph, np.unique(scales)
    base = model.base
    if (model.row_band != EVERY_BAND).all() and model.kept_arcs is None and np.isfinite(objective):
        side = np.nan_to_num(np.where(duals > 0, base.row_lower, base.row_upper), posinf=0, neginf=0)
        return base.offset + float(scales[model.row_band] @ (duals * side))
    bounds = base.offset + scale * max(0, objective - base.offset)
    if len(scales) > 1 and np.isfinite(columns.channels).all() and scale[0] > 0:
        regenerator = model.relation_cost[graph.span_count :].max(initial=0)
        shares = np.maximum(0, scale[:, None] / scales - 1)
        return float((bounds - shares @ columns.channels @ (graph.length_km + regenerator)).max())
    return float(bounds[0])
