"""What is already in service, and has to stay as it is."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from design.model.configuration import Cycle, Lightpath, Protection
from design.model.network import Span


@dataclass(frozen=True)
class Kept:
    """Live lightpaths and, from an earlier design, its cycles, pools and spans. `source` names the file."""

    lightpaths: tuple[Lightpath, ...]
    cycles: tuple[Cycle, ...] = ()
    converters: Mapping[str, int] = field(default_factory=dict)
    spans: tuple[Span, ...] = ()
    source: str = "the kept design"
    protection: tuple[Protection, ...] = ()  # the earlier plan, which may change
