"""The options of a design. One that is a field of `DesignOptions` gets its default and its range there."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, TypeAlias, TypedDict

from design.model.architecture import ARCHITECTURES, Architecture
from design.model.options import Method
from pcycle.options.declaration import FilePath, Flag
from pcycle.options.examining import ConditionKeywords
from pcycle.options.inputs import InputKeywords

if TYPE_CHECKING:
    from design.files.kept_file import KeptSource
    from design.files.readers import Source
    from design.model.network import Network

NetworkSource: TypeAlias = "Source | Network"

_design = partial(Flag, panel="The design")
_search = partial(Flag, panel="The search")
_ARCHITECTURE_NAMES = ", ".join(architecture.name for architecture in ARCHITECTURES)


class SearchKeywords(ConditionKeywords, InputKeywords, total=False):
    """What one design and a study both take."""

    joint: Annotated[bool, _design("", "Choose the working routes with the cycles.")]
    routes: Annotated[int | None, _design("K", "With --joint: let each demand use its K shortest routes.")]
    share_converters: Annotated[bool, _design("", "wWPpVWP: size each pool for its worst single cut.")]
    max_hops: Annotated[int | None, _design("N", "The most spans in a cycle.")]
    max_cycle_km: Annotated[float | None, _design("KM", "The longest cycle.")]
    max_recovery_ms: Annotated[float | None, _design("MS", "Use only arcs that restore within this time.")]
    keep: Annotated[
        "KeptSource | None", _design("FILE", "A design, or a table of live lightpaths, that must stay.")
    ]
    allow_unprotected: Annotated[
        bool, _design("", "Leave out the spans and groups that cannot be protected.")
    ]
    time_limit_s: Annotated[
        float, _search("SECONDS", "Stop with the best design found by then.", name="--time-limit")
    ]
    gap: Annotated[float, _search("SHARE", "Stop once this close to the lower bound.")]
    solver: Annotated[str, _search("NAME", "Any solver that PuLP finds.")]
    method: Annotated[Method, _search("NAME", "Where cycles come from: auto, enumerate or generate.")]


class CaseKeywords(TypedDict, total=False):
    """What one design takes, and a study sweeps over or cannot use."""

    architecture: Annotated[
        str | Architecture, _design("NAME", f"One of {_ARCHITECTURE_NAMES}.", name="--arch")
    ]
    alpha: Annotated[float, _design("KM", "The price of one converter, in channel-km.")]
    fully_equipped: Annotated[bool, _design("", "netVWP: a converter on every channel, used or not.")]
    export_model: Annotated[
        FilePath | None, _search("FILE", "Also write the ILP, as .lp or .mps.", is_output=True)
    ]


class DesignKeywords(CaseKeywords, SearchKeywords, total=False):
    """All that one design takes."""


class FileKeywords(TypedDict, total=False):
    """How a design is written."""

    compact: Annotated[bool, Flag("", "Write each arc as its first span, for a much smaller file.")]
