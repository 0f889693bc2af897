"""The methods for large networks, on tiny ones, with every bound that is claimed held against brute force."""

import math
from dataclasses import replace

import pytest

from design.formulation import formulate
from design.graph.enumeration import all_rings
from design.ilp.equations import state_model
from design.ilp.solvers.choice import integer_solver
from design.ilp.solvers.clock import Clock
from design.model.architecture import NET_WP, WP_IF_REQUIRED
from design.model.options import DesignOptions
from design.problem.evaluation import Evaluation
from design.problem.solution import Solution
from design.search import fibers, strategy
from design.search.column_generation import pool
from design.search.column_generation.columns import Columns
from design.search.column_generation.generator import ColumnGenerator
from design.search.column_generation.listed_rings import listed_pool
from design.search.column_generation.pricing import constrained_path, km_limits
from design.search.heuristics import greedy, row_weighting, wavelength_matching
from design.search.incumbent import Incumbent
from tests.design.networks import SLOW_TUNING, network, random_network, ring
from tests.design.test_against_brute_force import (
    every_architecture,
    growth_options,
    least_cost,
    priced,
    tiny,
)
from tests.design.test_random_networks import audited, cost, seeds


@pytest.fixture(params=["diagram", "too wide"])
def claimed(request, monkeypatch):
    """Every bound, before a better design can hide a false one. Each model is taken for large."""
    monkeypatch.setattr(strategy, "MOST_SMALL_SPANS", 0)
    monkeypatch.setattr(strategy, "MOST_SMALL_CHANNELS", 0)
    monkeypatch.setattr(strategy, "PATIENCE", 2)
    monkeypatch.setattr(row_weighting, "PATIENCE", 30)
    monkeypatch.setattr(constrained_path, "MOST_STEPS", 3)
    if request.param == "narrow beam":
        monkeypatch.setattr(km_limits, "FIRST_BEAM", 1)
        monkeypatch.setattr(km_limits, "MOST_PATHS", 1)
        monkeypatch.setattr(strategy, "_FIRST_CYCLES", 1)
        monkeypatch.setattr(strategy, "_MOST_CYCLES", 2)
    if request.param == "too wide":
        monkeypatch.setattr(pool, "MOST_STATES", 0)
    bounds, prove = [], Incumbent.prove
    monkeypatch.setattr(Incumbent, "prove", lambda self, bound: bounds.append(bound) or prove(self, bound))
    return bounds


def assert_sound(net, options, claimed):
    design = audited(net, replace(options, method="generate"), proved=False)
    bounds = claimed.copy()
    least = least_cost(net, options, design)
    assert max(bounds, default=0) <= least + 1e-6 <= cost(design) + 2e-6
    assert design is not None or math.isinf(least) or not options.architecture.converts
    assert design is None or design.summary.protection_km == 0 or max(bounds) >= design.summary.working_km


@every_architecture
@pytest.mark.parametrize("seed", seeds(1, 12))
def test_the_bounds_with_and_without_a_reach_or_risk_groups(seed, architecture, claimed):
    net = tiny(seed, (2, 3), (2,))
    assert_sound(net, growth_options(seed, net, architecture), claimed)


@every_architecture
@pytest.mark.parametrize("claimed", ["diagram", "narrow beam", "too wide"], indirect=True)
@pytest.mark.parametrize("seed", seeds(1, 9))
def test_the_bounds_under_a_deadline_or_a_limit_on_rings(seed, architecture, claimed):
    limit = [{"max_recovery_ms": 21, "timing": SLOW_TUNING}, {"max_hops": 3}, {"max_cycle_km": 700}][seed % 3]
    assert_sound(tiny(seed, (2, 3), (2,)), priced(seed, architecture, **limit), claimed)


@pytest.mark.parametrize("seed", seeds(2, 6))
def test_row_weighting_comes_near_the_optimum_with_no_integer_solver(seed, claimed, monkeypatch):
    net = random_network(seed, (9, 10), (6, 8), (25, 30), 2, (12, 12), [None])
    problem, clock = formulate(net, DesignOptions(NET_WP)).problem, Clock(600)
    working, count = fibers.first_fit(problem, 2)
    problem = fibers.with_fibers(problem, count + 3)
    best, found = Incumbent(problem, gap=0), Incumbent(problem, gap=0)
    listed = listed_pool(problem, all_rings(problem.rules, 10_000), clock)
    strategy.Strategy(listed, integer_solver("HiGHS")[0]).solve(best, working, clock)
    assert best.proved
    monkeypatch.setattr(row_weighting, "PATIENCE", 100)
    columns = Columns(problem, working, state_model(problem, working), pool.CyclePool(problem.rules))
    search = row_weighting.RowWeighting(columns, ColumnGenerator(columns), found)
    search.improve(Solution.unprotected(working, problem.rules), clock)
    assert best.cost <= found.cost <= best.cost + 0.01 * (best.cost - best.working_km) < math.inf


@pytest.mark.parametrize("seed", seeds(1, 2))
def test_matching_wavelengths_shrinks_the_pools_of_a_joint_design(seed, monkeypatch):

    net = random_network(seed, (10, 12), (8, 9), (40, 45), 2, (12, 12), [6])
    problem, clock = formulate(net, DesignOptions(WP_IF_REQUIRED, joint=True)).problem, Clock(600)
    pooled = problem.pooled()
    start = greedy.complete(pooled, Solution.unprotected(pooled.shortest_routes(), pooled.rules), clock)
    monkeypatch.setattr(wavelength_matching, "PATIENCE", 300)
    few = wavelength_matching.on_few_wavelengths(problem, start, clock)
    plain = Evaluation(problem, few)
    matched = Evaluation(problem, wavelength_matching.matched(problem, few, clock))
    assert matched.pools.sum() < plain.pools.sum()
    assert matched.cost == pytest.approx(plain.cost - problem.alpha * (plain.pools - matched.pools).sum())


@pytest.mark.parametrize(
    "limits", [{}, {"max_cycle_km": 45}], ids=["no ring at all", "no short ring allowed"]
)
def test_row_weighting_with_no_short_ring_to_start_from(limits):
    spans = ring("ABCD", 10)
    detours = [(a, a + b, 100) for a, b, _ in spans] + [(a + b, b, 100) for a, b, _ in spans]
    net = network(spans + detours if limits else spans[:3], [("A", "B", 1)], fibers=2)
    problem = formulate(net, DesignOptions(NET_WP, allow_unprotected=True, **limits)).problem
    working, clock, incumbent = fibers.first_fit(problem)[0], Clock(600), Incumbent(problem, gap=0)
    columns = Columns(problem, working, state_model(problem, working), pool.CyclePool(problem.rules))
    generator, bare = ColumnGenerator(columns), Solution.unprotected(working, problem.rules)
    columns.keys_of(greedy.complete(problem, bare, clock))
    incumbent.prove(50 if limits else 10)
    row_weighting.RowWeighting(columns, generator, incumbent).improve(bare, clock)
    assert incumbent.cost == (50 if limits else math.inf)
