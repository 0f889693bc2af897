"""The words that open a study. The terminal and the page share them."""

from itertools import groupby

from design.model.errors import counted, listed
from design.model.timing import Timing
from reports.claims import assumed_times, bridge_guesses, claim_about, is_closed, reach_checked
from reports.study.break_even import cheapest_choices
from reports.study.results import Study, StudyRow
from reports.text import decimal, whole


def headline(study: Study) -> str:
    """Which series is cheapest, over which prices."""
    runs = [
        (series, [decimal(choice.best.alpha) for choice in run])
        for series, run in groupby(cheapest_choices(study), key=lambda choice: choice.best.series)
    ]
    if not runs:
        return "No case has a design that passes its audit"
    parts = [f"{series} at alpha {' to '.join(prices[:1] + prices[1:][-1:])}" for series, prices in runs]
    return f"Lowest cost: {'; '.join(parts)}"


def study_claims(study: Study) -> list[str]:
    """What the bounds prove, then what the audits assumed and did not check."""
    usable = [row for row in study.rows if row.usable]
    if not usable:
        return bridge_guesses(study.network)
    nodes = [node.id for node in study.network.nodes]
    return [
        *_proofs(usable),
        *_reach(study, usable),
        *_risk_groups(study),
        *assumed_times(study.timing or Timing(), nodes, any(row.converters for row in usable)),
        *bridge_guesses(study.network),
    ]


def _reach(study: Study, rows: list[StudyRow]) -> list[str]:
    longest_km = max(
        (row.longest_stretch_km for row in rows if row.longest_stretch_km is not None), default=None
    )
    sentences = reach_checked(study.reach, longest_km)
    if study.reach:
        counts = sorted(row.regenerators or 0 for row in rows)
        how_many = " to ".join(dict.fromkeys(map(whole, (counts[0], counts[-1]))))
        sentences.append(
            f"Regenerators in a design: {how_many}. Each is two of its converters, and is in its cost."
        )
    return sentences


def _risk_groups(study: Study) -> list[str]:
    groups = study.risk_groups
    return (
        [f"Each audit also cuts {counted(len(groups), 'risk group')} ({listed(groups)})."] if groups else []
    )


def _proofs(rows: list[StudyRow]) -> list[str]:
    """A sentence for each set of designs that are proved alike, with the widest gap among them."""
    alike: dict[tuple[bool, bool, str], list[StudyRow]] = {}
    for row in rows:
        alike.setdefault((row.gap is None, is_closed(row.gap), row.conditions), []).append(row)
    by_series = len({row.conditions for row in rows}) > 1
    sentences = []
    for (unbounded, _, conditions), some in alike.items():
        subject = "one design" if len(some) == 1 else f"each of {counted(len(some), 'design')}"
        if conditions and not unbounded:
            subject += " marked *"
        if by_series:
            subject += f" ({listed(dict.fromkeys(row.series for row in some))})"
        gap = None if unbounded else max(row.gap or 0 for row in some)
        sentences.append(claim_about(f"For its own case, {subject}", gap, [conditions] if conditions else []))
    return sentences
