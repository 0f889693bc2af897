"""The keyword arguments that several functions share. Each matches a flag of the command line."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

from design.model.errors import did_you_mean

if TYPE_CHECKING:
    from design.files.readers import Source
    from design.model.network import Network
    from design.model.options import Method
    from design.model.timing import Timing

FilePath: TypeAlias = str | PathLike[str]
NetworkSource: TypeAlias = "Source | Network"


class InputKeywords(TypedDict, total=False):
    demands: "Source | None"
    nodes: "Source | None"
    uniform: int | None
    channel_rate: float | None
    default_km: float | None
    wavelengths: int | None
    fibers: int | None
    columns: str | None
    encoding: str | None
    decimal: str | None


class SearchKeywords(InputKeywords, total=False):
    """What one design and a study both take."""

    joint: bool
    routes: int | None
    time_limit_s: float
    gap: float
    solver: str
    method: "Method"
    max_hops: int | None
    max_cycle_km: float | None
    max_recovery_ms: float | None
    timing: "Timing | FilePath | None"
    allow_unprotected: bool
    share_converters: bool


class DesignKeywords(SearchKeywords, total=False):
    architecture: str
    alpha: float
    fully_equipped: bool
    export_model: FilePath | None


def check_keywords(given: Mapping[str, Any], allowed: Any) -> None:
    """Raise TypeError for a keyword that the TypedDict `allowed` lacks, as a plain function would."""
    known = sorted(allowed.__optional_keys__)
    for name in given:
        if name not in known:
            raise TypeError(f"unexpected keyword argument {name!r}. {did_you_mean(name, known)}".strip())
