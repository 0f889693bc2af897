"""What every command that examines a design does first."""

from typing import TYPE_CHECKING

import pcycle
from pcycle.cli.views.words import tell_warnings

if TYPE_CHECKING:
    from pcycle import Design


def open_design(path: str) -> "Design":
    design = pcycle.load_design(path)
    repeat_warnings(design)
    return design


def repeat_warnings(design: "Design") -> None:
    """Whoever examines a design may not have seen what was changed or left out when it was made."""
    from reports.recovery.record import not_carried

    tell_warnings([*design.network.warnings, *not_carried(design)])
