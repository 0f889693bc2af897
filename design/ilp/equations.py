"""The models of Schupke, Scheffel and Grover (2003), doi:10.1023/A:1025675204127: one function to an equation.

    i, j  spans       n  nodes       k  wavelengths       p  cycles       d  demands       r  routes

    m[j]        km of span j                    delta[p,j]  1 if cycle p runs along span j      (USES)
    f[j], K     fibre pairs, and wavelengths    x[p,i]      arcs that p offers to span i        (ARCS)
    alpha       km that one converter costs     s[p,k]      copies of cycle p on wavelength k
    u[d]        lightpaths wanted               w[j,k]      working links on span j, wavelength k
    w[r,k]      lightpaths on route r           c[i,k], c[n]  converters, here counted in pairs

`v.cycles(x, i, k)` is the sum over p of x[p,i] s[p,k], and without k it is the sum over k too. In the joint
equations w[j,k] is the sum of w[r,k] over the routes through j, and in the VWP ones the wavelengths are pooled into
one *band*, so each function serves several equation numbers.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pulp

from design.graph.indexed import Ints, Route
from design.graph.relations import ARCS, CONVERTED_ARCS, STRADDLES, USES
from design.ilp.kept_cycles import with_kept_cycles
from design.ilp.model import Model
from design.ilp.statement import Constraint, Expression
from design.ilp.variables import Variables
from design.problem.problem import PAIR, Problem
from design.problem.solution import WorkingLayer


def state_model(problem: Problem, working: WorkingLayer | None, band_of: Ints | None = None) -> Model:
    """The model for given working lightpaths or, with None, the joint one. Its objective is the total cost.

    `band_of` groups the wavelengths into bands, over which each family is added up. That relaxes the model, and
    leaves its LP unchanged where the wavelengths of a band are alike. By default each is a band of its own.
    """
    v = Variables(problem, working, np.arange(problem.wavelengths) if band_of is None else band_of)
    working_km = problem.least_working_km if working is None else problem.working_km(working)
    model = v.statement.minimise(total_cost(problem, v), _rows(problem, v), working_km, v.full())
    model = replace(model, band_of=v.band_of)
    return with_kept_cycles(model, problem).with_penalty(_penalty(problem, model))


def _rows(problem: Problem, v: Variables) -> Iterator[Constraint]:
    yield from carry_every_demand(problem, v)
    yield from keep_wavelengths(problem, v)
    for span in v.unprotected:
        yield from count_arcs_too_slow(v, span)
        yield offer_enough_arcs(v, span)
    full = v.full()
    for span in np.flatnonzero(np.isfinite(problem.fibers)).tolist():
        yield from (
            stay_within_channels(problem, v, span, k) for k in np.flatnonzero(~full[:, span]).tolist()
        )
        yield from keep_working_links_apart(problem, v, span)
    for number, failure in enumerate(problem.failures):
        if len(failure) == 1 and number in v.unmatched:
            yield from count_second_arcs(v, number)
            yield from count_unmatched(problem, v, number)
        yield from size_pools(problem, v, failure, number)
    yield from equip_enough_fibers(problem, v)
    yield from keep_pools(problem, v)


def total_cost(problem: Problem, v: Variables) -> Expression:
    """Equations 1, 7, 14 and 17, less the working km that every design has.

    sum m[j] w[j,k]  +  sum m[j] delta[p,j] s[p,k]  +  alpha (the sum of all pools)
    """
    detour_km = problem.route_km - problem.route_km[problem.first_route[problem.route_demand]]
    detours = pulp.lpSum(
        km * pulp.lpSum(w) for km, w in zip(detour_km.tolist(), v.lightpaths, strict=False) if km > 1e-7
    )
    protection_km = pulp.lpSum(
        km * v.cycles(USES, j) for j, km in enumerate(problem.graph.length_km.tolist())
    )
    pools = (
        int(kept) + v.added_converters[n] if kept else pool(problem, v, n)
        for n, kept in enumerate(problem.kept.pools)
    )
    return detours + protection_km + problem.alpha * pulp.lpSum(pools)


def pool(problem: Problem, v: Variables, n: int) -> Expression:
    """The converters that node n needs: 2 c[n] for the worst failure, and what it holds at all times.

    Each regenerator holds 2. So do VWP cycles, as in equations 14 and 17, which with this summed over the nodes are

    2 sum delta[p,j] s[p]  +  2 sum (x[p,j] - delta[p,j]) s[p]
    """
    regenerated = [v.on_route[r] for r in problem.routes_regenerated_at[n]]
    on_cycles = v.cycles(USES, v.places.nodes[n]) if v.places.nodes else 0
    at_span_ends = pulp.lpSum(_held_at_each_end(problem, v, j) for j, _ in problem.graph.neighbours[n])
    return at_span_ends + PAIR * (
        pulp.lpSum(regenerated) + on_cycles + int(problem.kept.regenerators[n]) + v.pairs.get(n, 0)
    )


def _held_at_each_end(problem: Problem, v: Variables, j: int) -> Expression:
    architecture = problem.architecture
    if problem.fully_equipped:
        return problem.wavelengths * _fibers(problem, v, j)
    per_cycle = USES * (not architecture.fixed_cycles)
    for_straddling = PAIR * STRADDLES * (architecture.converts_second_arc and not problem.share_converters)
    return v.cycles(per_cycle + for_straddling, j) + (0 if architecture.fixed_working else v.on(j))


def carry_every_demand(problem: Problem, v: Variables) -> Iterator[Constraint]:
    """Equations 8 and 18:  the sum of w[r,k] over the routes of d and all k  =  u[d]"""
    ends = [*problem.first_route.tolist(), len(problem.routes)]
    for d, uncarried in enumerate(v.uncarried):
        carried = pulp.lpSum(v.on_route[ends[d] : ends[d + 1]])
        yield Constraint(f"eq8_{d}", carried + uncarried == int(problem.wanted[d]))


def offer_enough_arcs(v: Variables, i: int) -> Constraint:
    """Equations 2, 9, 15 and 19:  sum x[p,i] s[p,k]  >=  sum w[i,k]"""
    arcs = v.cycles(ARCS, i) - pulp.lpSum(v.too_slow[i])
    return Constraint(f"eq2_{i}", arcs + v.unprotected[i] >= v.on(i))


def stay_within_channels(problem: Problem, v: Variables, j: int, k: int) -> Constraint:
    """Equations 3 and 10:  w[j,k] + sum delta[p,j] s[p,k]  <=  f[j].  In 16 and 21, both sides are summed over k."""
    channels = float(problem.fibers[j] * v.band_size[k])
    name = f"eq3_{j}_{k}" if v.bands > 1 else f"eq16_{j}"
    return Constraint(name, v.cycles(USES, j, k) + v.sharing(j, k) <= channels, k)


def keep_working_links_apart(problem: Problem, v: Variables, j: int) -> Iterator[Constraint]:
    """Equation 20, where 3 or 10 does not imply it:  w[j,k]  <=  f[j]"""
    for k, links in v.links[j].items() if v.lightpaths and v.working_bands > v.bands else ():
        yield Constraint(
            f"eq20_{j}_{k}", links <= float(problem.fibers[j] - problem.kept.cycle_channels[k, j]), k
        )


def count_unmatched(problem: Problem, v: Variables, i: int) -> Iterator[Constraint]:
    """Equations 4 and 11:  c[i,k]  >=  w[i,k] - sum x[p,i] s[p,k].  For netWP, c is 0.

    Under a reach, this holds for each set of those links and the arcs that they can take: see `places`.
    """
    for k, unmatched in v.unmatched[i].items():
        for number, (place, links, most) in enumerate(v.sets(i, k)):
            arcs = v.cycles(_arcs_up_to(np.minimum(most, problem.fibers[i] - USES)), place, k)
            yield Constraint(f"eq4_{i}_{k}" + f"_{number}" * (number > 0), unmatched + arcs >= links, k)


def _arcs_up_to(lightpaths: Ints) -> Ints:
    """x, but no more than there can be lightpaths to take: the LP then cannot match one with half a cycle."""
    capped: Ints = np.minimum(ARCS, lightpaths).astype(int)
    return capped


def size_pools(problem: Problem, v: Variables, failure: Route, number: int) -> Iterator[Constraint]:
    """Equations 5 and 6, 12 and 13:  c[n]  >=  the sum of c[i,k] over all k and the failed spans i at n."""
    for n, spans in problem.ends_of(failure).items():
        converted = [_converted(problem, v, i) for i in spans if i in v.unmatched]
        if n in v.pairs and len(converted) >= min(2, len(failure)):
            yield Constraint(f"eq6_{n}_{number}", v.pairs[n] >= pulp.lpSum(converted))


def _converted(problem: Problem, v: Variables, i: int) -> Expression:
    if problem.architecture.always_converts:
        return v.on(i)
    return v.second_arcs[i] if problem.share_converters else pulp.lpSum(v.unmatched[i].values())


# The rest are not in the paper.


def count_second_arcs(v: Variables, i: int) -> Iterator[Constraint]:
    """With shared converters:  second arcs in use  >=  sum w[i,k] - sum min(x[p,i], 1) s[p]"""
    if i in v.second_arcs:
        yield Constraint(f"share_{i}", v.second_arcs[i] + v.cycles(np.minimum(ARCS, 1), i) >= v.on(i))


def count_arcs_too_slow(v: Variables, i: int) -> Iterator[Constraint]:
    """Arcs that meet the deadline only unconverted are of no use beyond the w[i,k] lightpaths that can take them."""
    direct_only = ARCS - CONVERTED_ARCS
    for k, wasted in enumerate(v.too_slow[i]):
        links, offered = v.links[i].get(k, 0), v.cycles(direct_only, i, k)
        yield Constraint(f"deadline_{i}_{k}", wasted + links >= offered, k)
        for number, (place, members, _) in enumerate(v.sets(i, k) if v.places.sets else ()):
            takers = links - members + v.cycles(direct_only, place, k)
            yield Constraint(f"deadline_{i}_{k}_{number}", wasted + takers >= offered, k)


def equip_enough_fibers(problem: Problem, v: Variables) -> Iterator[Constraint]:
    """Equation 16 where f[j] is not stated but has a price, since each channel has its converters."""
    for j in v.added_fibers:
        yield Constraint(
            f"eq16_{j}", problem.wavelengths * _fibers(problem, v, j) >= v.cycles(USES, j) + v.on(j)
        )


def _fibers(problem: Problem, v: Variables, j: int) -> Expression:
    stated = float(problem.fibers[j])
    return stated if math.isfinite(stated) else int(problem.kept.fibers[j]) + v.added_fibers[j]


def keep_wavelengths(problem: Problem, v: Variables) -> Iterator[Constraint]:
    """A kept lightpath stays on its wavelength k:  w[r,k]  >=  1"""
    for r, k in enumerate(
        problem.kept.lightpath_wavelength.tolist() if v.lightpaths and v.working_bands > 1 else ()
    ):
        yield Constraint(f"kept_{r}", v.lightpaths[r][k] >= 1, k)


def keep_pools(problem: Problem, v: Variables) -> Iterator[Constraint]:
    """No pool shrinks:  the converters added at n  >=  what it needs - what it has"""
    for n, added in v.added_converters.items():
        yield Constraint(f"pool_{n}", added + int(problem.kept.pools[n]) >= pool(problem, v, n))


def _penalty(problem: Problem, model: Model) -> float:
    """More than it can cost to carry or protect one more lightpath, where there is room."""
    dearest_cycle = model.relation_cost.max(axis=1).sum()
    pairs = 2 * (not problem.fully_equipped) + max(map(len, problem.route_regenerators))
    if problem.kept.pools.any():  # these converters are priced through rows, and not in the cycles' own cost
        pairs += problem.graph.node_count + 2 * problem.graph.span_count
    if problem.fully_equipped:
        pairs += problem.wavelengths * int(np.isinf(problem.fibers).sum())
    return 2 * float(dearest_cycle + problem.route_km.max() + PAIR * pairs * problem.alpha) + 1
