from pathlib import Path
from typing import Annotated

import typer

from pcycle.cli import terminal
from pcycle.cli.flags import ExportFlags, JsonFlag, NetworkArgument, flag
from pcycle.cli.progress import ProgressLine
from pcycle.cli.views.words import show_exposed, tell_warnings
from pcycle.options import (
    DesignKeywords,
)


def command(
    context: typer.Context,
    network: NetworkArgument,
    keywords: DesignKeywords,
    wanted: ExportFlags,
    output: Annotated[str, flag("--output -o", "DIR", "The folder for design.json and report.html.")] = "out",
    as_json: JsonFlag = False,
) -> int:
    """Design, cut every span, and write the design and its recovery report."""
    from pcycle.api.reporting import Exports, run_files, run_request
    from pcycle.api.request import inputs_of, prepare
    from pcycle.cli.views.audit import FINDINGS_IN_BRIEF, show_audit_verdict, show_findings
    from pcycle.cli.views.design import design_json, show_design

    exports = Exports(wanted.csv, wanted.figures, wanted.formats)
    exports.check([*run_files(output), keywords["export_model"]], inputs_of(network, keywords).values())
    request = prepare(network, keywords, stopwatch=context.obj)
    tell_warnings(request.network.warnings)
    with ProgressLine() as progress:
        evidence = run_request(request, Path(output), progress.search, progress.steps("cutting every span"))
    exports.write(evidence)
    if as_json:
        terminal.show_json(evidence.audit.to_dict() | {"design": design_json(evidence.design)})
    else:
        show_audit_verdict(evidence.audit)
        show_findings(evidence.audit.findings, FINDINGS_IN_BRIEF)
        show_exposed(evidence.audit.replay.exposed)
        show_design(evidence.design)
        terminal.show("", *(f"Wrote {path}" for path in (*run_files(output), *exports.folders)))
    return 0 if evidence.ok else 1
