from typing import Annotated

import pcycle
from pcycle.cli import terminal
from pcycle.cli.flags import DesignArgument, flag
from pcycle.cli.opening import open_design
from pcycle.cli.progress import ProgressLine
from pcycle.cli.views.words import show_exposed
from pcycle.options import ReplayKeywords


def command(
    design: DesignArgument,
    output: Annotated[str, flag("--output -o", "FILE", "The .xlsx file to write.")],
    replaying: ReplayKeywords,
) -> int:
    """Write a design as a workbook, for ordering, configuring and editing."""
    from pcycle.api.paths import check_outputs
    from pcycle.cli.views.audit import FINDINGS_IN_BRIEF, show_audit_verdict, show_findings

    check_outputs([output], inputs=[design])
    with ProgressLine() as progress:
        audit = pcycle.export(
            open_design(design), output, **replaying, progress=progress.steps("cutting every span")
        )
    show_audit_verdict(audit)
    show_findings(audit.findings, FINDINGS_IN_BRIEF)
    show_exposed(audit.replay.exposed)
    terminal.show("", f"Wrote {output}")
    return 0 if audit.ok else 1
