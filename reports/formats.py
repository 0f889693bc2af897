"""What can be saved beside a report. A command checks against these before it starts any long work."""

from collections.abc import Iterable

from design.model.errors import InputError, did_you_mean

FIGURE_FORMATS = ("svg", "pdf", "png")
FIGURE_NAMES = (
    *(
        "network",
        "channels",
        "pools",
        "timeline",
        "spread",
        "margins",
        "scenario",
        "dual_cuts",
        "availability",
        "what_if",
    ),
    *("cost", "efficiency", "converters"),
)
TABLE_NAMES = (
    "findings",
    "cuts",
    "pools",
    "cycles",
    "channels",
    "exposed",
    "risk_groups",
    "exposed_groups",
    "margins",
    "growth",
    "scenario_events",
    "scenario_failures",
    "scenario_outages",
    "scenario_log",
    "dual_cuts",
    "availability",
    "smallest_pools",
    "what_if",
    "lightpaths",
)


class OutputWarning(UserWarning):
    """The files were written, but the user should know something about them."""


def check_figure_formats(formats: Iterable[str]) -> tuple[str, ...]:
    """The formats in lower case, each once. A single name may be given as it is."""
    given = [formats] if isinstance(formats, str) else formats
    names = tuple(dict.fromkeys(name.lower().lstrip(".") for name in given))
    for name in names:
        if name not in FIGURE_FORMATS:
            raise InputError(
                "--figure-format",
                f"{name!r} is not a figure format",
                f"{did_you_mean(name, FIGURE_FORMATS)}Choose from {', '.join(FIGURE_FORMATS)}.",
            )
    return names
