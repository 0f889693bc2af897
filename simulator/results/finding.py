"""One thing that is wrong with a design."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Finding:
    """A broken rule or a failed recovery. Every finding fails the design. `code` is stable."""

    code: str
    message: str
    span: str | None = None
    node: str | None = None
    cycle: str | None = None
    lightpath: str | None = None
    group: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """As it appears in the JSON."""
        return asdict(self)
