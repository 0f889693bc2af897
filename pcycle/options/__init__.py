"""Every option, declared once as a keyword of the API and a flag of the command line."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from design.model.errors import did_you_mean
from pcycle.options.declaration import FilePath, WrongTypeError, declared
from pcycle.options.designing import DesignKeywords, NetworkSource, SearchKeywords
from pcycle.options.examining import ConditionKeywords, ReplayKeywords, WorkerKeywords, YearsKeywords
from pcycle.options.inputs import InputKeywords

__all__ = [
    "OPTIONS",
    "ConditionKeywords",
    "DesignKeywords",
    "FilePath",
    "InputKeywords",
    "NetworkSource",
    "ReplayKeywords",
    "SearchKeywords",
    "WorkerKeywords",
    "WrongTypeError",
    "YearsKeywords",
    "check_keywords",
    "declared",
    "each_with_flags",
    "input_files",
    "with_flags",
]

OPTIONS = declared(DesignKeywords) | declared(YearsKeywords) | declared(WorkerKeywords)

_FLAG_NAMES = {keyword: option.flag_name for keyword, option in OPTIONS.items()} | {
    keyword: f"--{keyword.replace('_', '-')}"
    for keyword in ("compact", "gnpy", "reach_km", "min_gsnr_db", "equipment", "risks", "keep")
}
_KEYWORD = re.compile(rf"`({'|'.join(_FLAG_NAMES)})(?:=True|=([^`]+))?`")


def with_flags(text: str) -> str:
    """The text with each backticked keyword as its flag: `architecture=netWP` becomes --arch netWP.

    The packages below this one know no flags, so they name an option in that way.
    """
    return _KEYWORD.sub(lambda found: " ".join(filter(None, (_FLAG_NAMES[found[1]], found[2]))), text)


def each_with_flags(texts: Iterable[str]) -> tuple[str, ...]:
    """`with_flags` of each text."""
    return tuple(map(with_flags, texts))


def check_keywords(given: Mapping[str, Any], allowed: Any) -> None:
    """Raise TypeError for a keyword that the TypedDict `allowed` lacks, as a plain function would."""
    known = sorted(declared(allowed))
    for name in given:
        if name not in known:
            raise TypeError(f"unexpected keyword argument {name!r}. {did_you_mean(name, known)}".strip())


def input_files(keywords: Mapping[str, Any]) -> dict[str, object]:
    """Whatever among `keywords` may be a file that is read, in a fixed order."""
    return {name: keywords[name] for name in OPTIONS if OPTIONS[name].is_input_file and name in keywords}
