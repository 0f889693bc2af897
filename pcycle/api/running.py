"""Design, audit and report in one go."""

from functools import partial
from pathlib import Path
from typing import Unpack

from design.files.atomic import write_text
from design.files.design_file import save_design
from design.files.interrupts import defer_interrupt, replacing_together
from design.model.options import ProgressListener
from pcycle.api import time_budget
from pcycle.api.on_time import design_on_time
from pcycle.api.replaying import StepListener, audit
from pcycle.api.request import DesignRequest, inputs_of, prepare
from pcycle.options import DesignKeywords, FilePath, NetworkSource, check_keywords
from pcycle.outputs.best_copy import BestCopy
from pcycle.outputs.exports import Exports
from pcycle.outputs.folder_lock import holding
from pcycle.outputs.paths import check_outputs
from reports.recovery.evidence import Evidence

DESIGN_FILE = "design.json"
REPORT_FILE = "report.html"


def run(
    network: NetworkSource,
    folder: FilePath = "out",
    *,
    compact: bool = False,
    progress: ProgressListener | None = None,
    **options: Unpack[DesignKeywords],
) -> Evidence:
    """Design, cut every span, and write design.json and report.html in `folder`.

    If the cheapest design is restored after the budget, one that is in time is sought in its place.
    """
    check_keywords(options, DesignKeywords)
    check_outputs(
        [*run_files(folder), options.get("export_model")], inputs=inputs_of(network, options).values()
    )
    return run_request(prepare(network, options), Path(folder), Exports(), compact, progress)


def run_files(folder: FilePath) -> list[Path]:
    """The design file and the report."""
    return [Path(folder, DESIGN_FILE), Path(folder, REPORT_FILE)]


def run_request(
    request: DesignRequest,
    folder: Path,
    exports: Exports,
    compact: bool,
    progress: ProgressListener | None,
    steps: StepListener | None = None,
) -> Evidence:
    """`run`, once its inputs have been read and its outputs checked."""
    # Imported first, so that the time it takes, which varies widely, is known and counted against the limit.
    from reports.recovery.page import render_recovery_page

    network = request.network
    after_s = 2 * time_budget.to_save_s(network) + time_budget.to_audit_s(network)
    after_s += time_budget.to_report_s(network)
    design_file, report_file = run_files(folder)
    judge = partial(audit, allow_unprotected=request.options.allow_unprotected, progress=steps)
    with holding(folder, *exports.folders):
        copy = BestCopy(design_file, "unreported", compact)
        with copy.named_on_failure():
            design, audited = design_on_time(request, judge, progress, after_s, copy.keep)
            with defer_interrupt():
                evidence = Evidence(design, audited, source=DESIGN_FILE)
                page = render_recovery_page(evidence)
                with replacing_together() as staged:
                    save_design(design, staged(design_file), compact=compact)
                    write_text(staged(report_file), page)
                copy.discard(design)
        exports.write(evidence)
    return evidence
