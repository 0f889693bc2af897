"""The tables of a study."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, fields

import pandas as pd

from design.model.errors import counted
from reports.claims import claim_words
from reports.recovery.record import node_model
from reports.recovery.replay_tables import frame
from reports.study.break_even import break_even_prices, cheapest_choices
from reports.study.results import Study, StudyRow
from reports.text import NOTHING, decimal, percent, tenths, whole


def study_tables(study: Study) -> dict[str, pd.DataFrame]:
    """Every table of the study's report."""
    return {
        "results": results_table(study),
        "cheapest": choice_table(study),
        "break_even": break_even_table(study),
        "joint": joint_table(study),
        "side_by_side": evaluation_table(study),
        "yardsticks": yardstick_table(study),
    }


def yardstick_table(study: Study) -> pd.DataFrame:
    """The other schemes, beside the non-joint design with least spare capacity."""
    if study.yardsticks is None:
        return frame("scheme spare_km efficiency description", ())
    rows = [(row.label, row.spare_km, row.efficiency, row.description) for row in study.yardsticks.rows]
    designs = (row for row in study.rows if row.usable and not row.joint)
    if best := min(designs, key=lambda row: row.protection_km or 0, default=None):
        words = (
            f"The non-joint design of this study with least spare capacity: {best.series} at alpha "
            f"{decimal(best.alpha)}, with {counted(best.converters or 0, 'converter')}. Its arcs are connected "
            "before the cut, and only the two end nodes act."
        )
        rows.insert(1, ("p-Cycles", best.protection_km, best.efficiency, words))
    return frame("scheme spare_km efficiency description", rows)


def results_table(study: Study) -> pd.DataFrame:
    """One row per case, with the fields of StudyRow as its columns."""
    table = pd.DataFrame(
        [astuple(row) for row in study.rows], columns=[field.name for field in fields(StudyRow)]
    )
    return table.astype({"converters": "Int64", "regenerators": "Int64", "ok": "boolean"})


def case_table(study: Study) -> pd.DataFrame:
    """The results, with each case's series and standing in words."""
    return results_table(study).assign(
        series=[row.series for row in study.rows],
        standing=[standing(row) for row in study.rows],
        result=[{True: "pass", False: "fail", None: ""}[row.ok] for row in study.rows],
    )


def standing(row: StudyRow) -> str:
    """What is known of a case, in a few words. A star marks a bound that has conditions."""
    if row.ok is False:
        return "failed its audit"
    if row.total_cost is None:
        return row.status
    return claim_words(row.gap) + ("*" if row.conditions and row.gap is not None else "")


def choice_table(study: Study) -> pd.DataFrame:
    """The cheapest case at each price."""
    rows = []
    for choice in cheapest_choices(study):
        best, second = choice.best, choice.runner_up
        rivals = (
            row for row in study.rows if row.alpha == best.alpha and row.architecture != best.architecture
        )
        conditional = any(row.conditions for row in rivals)
        rows.append(
            {
                "alpha": best.alpha,
                "cheapest": best.series,
                "total_cost": best.total_cost,
                "converters": best.converters,
                "standing": standing(best),
                "runner_up": second and second.series,
                "dearer_by": (second.total_cost or 0) / best.total_cost - 1
                if second and best.total_cost
                else None,
                "order": second and (f"proved{'*' * conditional}" if choice.settled else "not proved"),
            }
        )
    return pd.DataFrame(rows)


def break_even_table(study: Study) -> pd.DataFrame:
    """A row for each price at which two architectures change places."""
    return pd.DataFrame(
        {
            "cheaper_below": found.cheaper_below,
            "other": found.other,
            "price": found.price,
            "method": found.method,
        }
        for found in break_even_prices(study)
    )


def joint_table(study: Study) -> pd.DataFrame:
    """Each joint case beside the non-joint one of the same architecture and price."""
    apart = {(row.variant, row.alpha): row for row in study.rows if not row.joint}
    rows = []
    for row in study.rows:
        other = apart.get((row.variant, row.alpha))
        if row.joint and row.usable and other:
            cost = other.total_cost if other.usable else None
            rows.append(
                {
                    "series": row.variant,
                    "alpha": row.alpha,
                    "non_joint_cost": cost,
                    "non_joint_standing": standing(other),
                    "joint_cost": row.total_cost,
                    "joint_standing": standing(row),
                    "saving": 1 - (row.total_cost or 0) / cost if cost else None,
                }
            )
    return pd.DataFrame(rows)


def evaluation_table(study: Study) -> pd.DataFrame:
    """Figure 10 of the paper, with the range measured over the prices in place of each of its adjectives."""
    rows = []
    for series, cases in study.curves().items():
        usable = [row for row in cases if row.usable]
        model = node_model(cases[0].architecture)
        rows.append(
            {
                "series": series,
                "conversion": model.conversion,
                "efficiency_range": _range([row.efficiency for row in usable], percent),
                "converters_range": _range([row.converters for row in usable], whole),
                "retuned_range": _range([row.retuned_share for row in usable], _whole_percent),
                "tunable": "yes" if model.tunable_lasers else "no",
                "converted_range": _range([row.converted_share for row in usable], _whole_percent),
                "worst_range": _range([row.worst_ms for row in usable], tenths),
                "standing": _weakest_standing(usable) if usable else _why_none(cases),
            }
        )
    return pd.DataFrame(rows)


def _weakest_standing(rows: Sequence[StudyRow]) -> str:
    return standing(max(rows, key=lambda row: (row.gap is None, row.gap, bool(row.conditions))))


def _why_none(rows: Sequence[StudyRow]) -> str:
    return ", ".join(dict.fromkeys(map(standing, rows)))


def _whole_percent(share: float) -> str:
    return percent(share, 0)


def _range(values: Sequence[float | None], show: Callable[[float], str]) -> str:
    measured = [value for value in values if value is not None]
    if not measured:
        return NOTHING
    return " to ".join(dict.fromkeys([show(min(measured)), show(max(measured))]))
