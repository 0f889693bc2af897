"""Simulated years."""

import math

from design.model.configuration import Design
from design.model.errors import counted
from pcycle.cli import terminal
from pcycle.cli.views.audit import show_findings, show_verdict
from pcycle.cli.views.words import show_exposed, show_exposed_groups, show_unchecked
from simulator.results import Availability, Downtime
from simulator.results.availability import percent

_MOST_LIGHTPATHS = 200


def availability_sentence(result: Availability) -> str:
    """The mean, beside what it would be with no protection."""
    mean = result.mean
    if not result.enough_double_failures:  # the estimate is then little but switching hits, and would flatter
        return (
            f"Mean availability is above {percent(mean.availability_low)}, or at most {_minutes(mean.minutes_high)} "
            f"minutes down a year (the end of a {result.confidence:.0%} interval); unprotected it would be "
            f"{percent(mean.unprotected_availability)}."
        )
    return (
        f"Mean availability is {mean.percent}, or {_minutes(mean.minutes_per_year)} minutes down a year "
        f"({result.confidence:.0%} interval {_interval(mean)}); unprotected it would be "
        f"{percent(mean.unprotected_availability)}."
    )


def show_availability(result: Availability, design: Design) -> None:
    """All that `availability` prints."""
    if not result.ok:
        show_verdict(False, f"The design fails ({counted(len(result.findings), 'finding')}).")
    terminal.show(availability_sentence(result))
    show_unchecked(design)
    terminal.section("Caution", result.warnings)
    show_findings(result.findings)
    show_exposed(result.exposed)
    show_exposed_groups(result.exposed_groups)
    groups = f"{result.risk_groups:,}, each failing as one {result.group_cuts_per_year:g} times a year"
    terminal.facts(
        {
            "Simulated": f"{counted(result.years, 'year')}, seed {result.seed}",
            "Cut rate": f"{result.cuts_per_1000_km_year:g} per 1,000 km a year",
            **({"Risk groups": f"{groups} ({result.group_cuts:,} seen)"} if result.risk_groups else {}),
            "Repair": f"{result.repair_hours:g} hours on average",
            "Seen": f"{counted(result.cuts, 'cut')}, {result.double_failures:,} while another span was down",
        }
    )
    worst_first = sorted(result.lightpaths, key=lambda each: -each.downtime.minutes_per_year)
    terminal.table(
        (
            "Lightpath",
            "Ends",
            "Availability",
            "Min/year",
            f"{result.confidence:.0%} interval",
            "Unprotected",
            "Min/year",
        ),
        (
            (
                each.id,
                f"{each.a}, {each.b}",
                # Switching hits alone would suggest many more nines than the run can show.
                each.downtime.percent
                if each.long_outages
                else f"> {percent(each.downtime.availability_low)}",
                _minutes(each.downtime.minutes_per_year),
                _interval(each.downtime),
                percent(each.downtime.unprotected_availability),
                _minutes(each.downtime.unprotected_minutes_per_year),
            )
            for each in worst_first[:_MOST_LIGHTPATHS]
        ),
    )
    if len(worst_first) > _MOST_LIGHTPATHS:
        terminal.show(f"These are the worst {_MOST_LIGHTPATHS} of {len(worst_first):,}; --json has them all.")


def _interval(downtime: Downtime) -> str:
    return f"{_minutes(downtime.minutes_low)} to {_minutes(downtime.minutes_high)}"


def _minutes(minutes: float) -> str:
    decimals = 0 if minutes >= 100 or minutes <= 0 else min(9, 2 - math.floor(math.log10(minutes)))
    return f"{minutes:,.{decimals}f}"
