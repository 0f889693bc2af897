import pcycle
from pcycle.cli import terminal
from pcycle.cli.flags import DesignArgument, JsonFlag
from pcycle.cli.opening import open_design
from pcycle.cli.progress import ProgressLine
from pcycle.options import (
    ReplayKeywords,
)


def command(design: DesignArgument, replaying: ReplayKeywords, as_json: JsonFlag = False) -> int:
    """Check any design file against every rule and every single cut."""
    from pcycle.cli.views.audit import show_audit

    with ProgressLine() as progress:
        audit = pcycle.audit(open_design(design), **replaying, progress=progress.steps("cutting every span"))
    if as_json:
        terminal.show_json(audit.to_dict())
    else:
        show_audit(audit)
    return 0 if audit.ok else 1
