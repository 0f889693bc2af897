"""The report of `pcycle compare`."""

from design.yardsticks.results import CAVEAT
from reports.canvas import inline_svg
from reports.page import render
from reports.recovery import record
from reports.study import tables as study_tables
from reports.study.figures import study_plots
from reports.study.results import Study
from reports.study.verdict import headline, study_claims
from reports.text import decimal


def render_study_page(study: Study) -> str:
    """The report as one HTML file."""
    return render(
        "study.html",
        scripts=["tables.js", "figures.js"],
        styles=["page.css", "print.css"],
        study=study,
        network=study.network,
        provenance=study.provenance,
        record=record,
        headline=headline(study),
        claims=study_claims(study),
        unusable=_unusable(study),
        figures={name: inline_svg(plot, name) for name, plot in study_plots(study).items()},
        choices=study_tables.choice_table(study),
        break_even=study_tables.break_even_table(study),
        joint=study_tables.joint_table(study),
        evaluation=study_tables.evaluation_table(study),
        yardsticks=study_tables.yardstick_table(study),
        caveat=CAVEAT,
        cases=study_tables.case_table(study),
    )


def _unusable(study: Study) -> list[tuple[str, str, str, str]]:
    """Series, prices, status and reason. One reason often holds at every price, and is then given once."""
    prices: dict[tuple[str, str, str], list[str]] = {}
    for row in study.rows:
        if not row.usable:
            status = study_tables.standing(row)
            prices.setdefault((row.series, status, row.reason), []).append(decimal(row.alpha))
    return [
        (series, ", ".join(alphas), status, reason) for (series, status, reason), alphas in prices.items()
    ]
