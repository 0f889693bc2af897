"""`availability`: Monte Carlo years of cuts and repairs, as downtime with confidence intervals."""

import math
from collections.abc import Iterator
from functools import partial

from design.model.configuration import Design
from design.model.errors import InputError, listed
from design.model.timing import Timing
from simulator.audit import all_findings
from simulator.batches import Mapper, StepListener, run_batches
from simulator.defaults import CUTS_PER_1000_KM_YEAR, GROUP_CUTS_PER_YEAR, REPAIR_HOURS, YEARS
from simulator.engine.fabric import Blocked
from simulator.engine.trails import Trail
from simulator.playback.plant import Plant
from simulator.playback.simulation import Simulation
from simulator.playback.years import (
    MS_PER_YEAR,
    FailureRates,
    Sums,
    Tally,
    lone_cuts,
    simulate_years,
    switching_bound_ms,
)
from simulator.replay import replay_failure_sets
from simulator.results import Availability, Downtime, LightpathAvailability
from simulator.results.availability import MINUTES_PER_YEAR

CONFIDENCE = 0.95
ENOUGH_DOUBLE_FAILURES = 100
MOST_YEARS = 1_000_000
MOST_CUTS = 20_000_000
MOST_CUTS_PER_1000_KM_YEAR = MOST_GROUP_CUTS_PER_YEAR = 1e6
LEAST_REPAIR_HOURS, MOST_REPAIR_HOURS = 1e-9, 1e5


def availability(
    design: Design,
    *,
    years: int = YEARS,
    cuts_per_1000_km_year: float = CUTS_PER_1000_KM_YEAR,
    repair_hours: float = REPAIR_HOURS,
    group_cuts_per_year: float = GROUP_CUTS_PER_YEAR,
    seed: int = 0,
    timing: Timing | None = None,
    allow_unprotected: bool = False,
    mapper: Mapper = map,
    progress: StepListener | None = None,
) -> Availability:
    """Cut spans at random in proportion to their length, and repair each after `repair_hours` on average.

    Each of the design's risk groups also fails as one, `group_cuts_per_year` times a year.
    """
    _check(design, years, cuts_per_1000_km_year, repair_hours, group_cuts_per_year)
    years = int(years)
    plant = Plant(design, timing)
    rates = FailureRates(
        cuts_per_1000_km_year / 1000 / MS_PER_YEAR,
        repair_hours * 3_600_000,
        group_cuts_per_year / MS_PER_YEAR,
    )
    tally = Tally()
    for batch in run_batches(partial(simulate_years, plant, rates, seed), range(years), mapper, progress):
        tally.merge(batch)
    for spans, lengths in tally.lone.items():
        lone_cuts(plant, spans, lengths, tally)

    at_rest = Simulation(plant).fabric
    dark = {
        lightpath: None for lightpath in plant.lightpaths if isinstance(at_rest.trace(lightpath), Blocked)
    }
    replay = replay_failure_sets(plant, allow_unprotected)
    lost_to_one_cut = {outcome.id for cut in replay.cuts for outcome in cut.lightpaths if outcome.cause}
    # Two cuts overlap for half a repair time on average, so this is twice the mean long outage.
    unseen_ms = rates.repair_ms + switching_bound_ms(plant)
    unprotected_minutes = _unprotected_minutes(plant, rates)
    lightpaths = []
    for written, trail in zip(design.lightpaths, plant.lightpaths, strict=True):
        minutes = _interval(
            tally.downtime.get(trail.index, Sums()),
            unseen_ms * (2 if trail.id in lost_to_one_cut else 1),
            years,
        )
        downtime = Downtime(*minutes, unprotected_minutes[trail.index])
        if trail in dark:
            downtime = Downtime(*[MINUTES_PER_YEAR] * 4)
        long_outages = tally.long_outages.get(trail.index, 0)
        lightpaths.append(LightpathAvailability(written.id, written.a, written.b, downtime, long_outages))

    count = max(1, len(lightpaths))
    most_hit = max(1, 2 * max((cut.affected for cut in replay.cuts), default=0))
    together = _interval(tally.together.mapped(0, 1 / count), unseen_ms * most_hit / count, years)
    mean = [min(MINUTES_PER_YEAR, minutes + MINUTES_PER_YEAR * len(dark) / count) for minutes in together]
    unprotected = math.fsum(each.downtime.unprotected_minutes_per_year for each in lightpaths) / count
    return Availability(
        lightpaths=tuple(lightpaths),
        mean=Downtime._make((*mean, unprotected)),
        years=years,
        seed=seed,
        cuts_per_1000_km_year=cuts_per_1000_km_year,
        repair_hours=repair_hours,
        confidence=CONFIDENCE,
        cuts=tally.cuts,
        double_failures=tally.double_failures,
        enough_double_failures=tally.double_failures >= ENOUGH_DOUBLE_FAILURES,
        warnings=tuple(_warnings(plant, rates, years, tally, list(dark))),
        findings=all_findings(plant, replay),
        exposed=plant.exposed,
        uncarried=design.uncarried,
        exposed_groups=replay.exposed_groups,
        risk_groups=len(plant.groups),
        group_cuts_per_year=group_cuts_per_year,
        group_cuts=tally.group_cuts,
    )


def _check(design: Design, years: int, rate: float, repair_hours: float, group_rate: float) -> None:
    if not 1 <= years <= MOST_YEARS or years != int(years):
        raise InputError(
            "--years", f"{years} is out of range", f"Give a whole number from 1 to {MOST_YEARS:,}."
        )
    if not 0 < rate <= MOST_CUTS_PER_1000_KM_YEAR:
        remedy = f"Give cuts per 1,000 km per year, above 0 and up to {MOST_CUTS_PER_1000_KM_YEAR:,.0f}."
        raise InputError("--cut-rate", f"{rate:g} is out of range", remedy)
    if not LEAST_REPAIR_HOURS <= repair_hours <= MOST_REPAIR_HOURS:
        remedy = f"Give a number from {LEAST_REPAIR_HOURS:g} to {MOST_REPAIR_HOURS:,.0f}."
        raise InputError("--repair-hours", f"{repair_hours:g} is out of range", remedy)
    if not 0 <= group_rate <= MOST_GROUP_CUTS_PER_YEAR:
        remedy = f"Give failures of each group per year, from 0 to {MOST_GROUP_CUTS_PER_YEAR:,.0f}."
        raise InputError("--group-rate", f"{group_rate:g} is out of range", remedy)
    km = sum(span.length_km for span in design.network.spans)
    cuts = years * (rate * km / 1000 + group_rate * len(design.risk_groups))
    if cuts > MOST_CUTS:
        cause = f"{years:,} years would bring about {cuts:,.0f} cuts, and the limit is {MOST_CUTS:,}"
        raise InputError("--years", cause, "Simulate fewer years, or lower the cut rate.")


def _interval(downtime: Sums, unseen_ms: float, years: int) -> tuple[float, float, float]:
    """Minutes per year, and the gamma interval of Fay and Feuer for a weighted sum of Poisson counts.

    Downtime is many short hits and a few long outages, so a normal interval is far too narrow until many
    have been seen. The upper end allows for one more outage of `unseen_ms`, and so is never zero. Outage
    lengths are exponential and have no largest; twice their mean gives the stated coverage.
    """
    from scipy.special import gammaincinv  # slow to load, and workers do not need it

    def quantile(mean: float, variance: float, probability: float) -> float:
        return float(gammaincinv(mean**2 / variance, probability)) * variance / mean if variance > 0 else 0.0

    tail = (1 - CONFIDENCE) / 2
    low = quantile(downtime.total, downtime.squares, tail)
    high = quantile(downtime.total + unseen_ms, downtime.squares + unseen_ms**2, 1 - tail)

    def minutes(total_ms: float) -> float:
        return min(MINUTES_PER_YEAR, total_ms / 60_000 / years)

    return minutes(downtime.total), minutes(low), minutes(high)


def _unprotected_minutes(plant: Plant, rates: FailureRates) -> list[float]:
    """With no protection a lightpath is down whenever any of its spans is, which needs no simulation."""
    shares: list[list[float]] = [[] for _ in plant.lightpaths]
    for (spans, _), rate in rates.of(plant):
        for index in {link.lightpath.index for span in spans for link in plant.links[span]}:
            if index < len(shares):  # not one that only the plan names
                shares[index].append(1 - rates.share_down(rate))
    return [(1 - math.prod(up)) * MINUTES_PER_YEAR for up in shares]


def _warnings(
    plant: Plant, rates: FailureRates, years: int, tally: Tally, dark: list[Trail]
) -> Iterator[str]:
    if tally.double_failures < ENOUGH_DOUBLE_FAILURES:
        shares = [rates.share_down(rate) for _, rate in rates.of(plant)]
        overlapping = sum(shares) ** 2 - sum(share**2 for share in shares)
        per_year = overlapping * MS_PER_YEAR / rates.repair_ms
        needed = 1.5 * ENOUGH_DOUBLE_FAILURES / per_year if per_year > 0 else math.inf
        advice = (
            f" About {float(f'{needed:.1g}'):,.0f} years should be enough."
            if years < needed < MOST_YEARS
            else ""
        )
        yield (
            f"Too few double failures: {tally.double_failures} were seen, and a steady estimate takes about "
            f"{ENOUGH_DOUBLE_FAILURES}. They cause nearly all of protected traffic's downtime, so rely on "
            f"the low end of each availability interval, not on the estimate.{advice}"
        )
    elif spared := [
        lightpath.id
        for lightpath in plant.lightpaths
        if not (tally.long_outages.get(lightpath.index) or lightpath in dark)
    ]:
        yield (
            f"No double failure happened to take down {listed(spared)}. For these the estimate counts only "
            "switching hits, so rely on the low end of the availability interval, or simulate more years."
        )
    if dark:
        yield f"Dark even with no cut, and so never available: {listed(lightpath.id for lightpath in dark)}."
