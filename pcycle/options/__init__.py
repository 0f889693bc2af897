"""Every option, declared once as a keyword of the API and a flag of the command line."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from design.model.errors import did_you_mean
from pcycle.options.declaration import FilePath, WrongTypeError, declared, file_path
from pcycle.options.designing import DesignKeywords, FileKeywords, NetworkSource, SearchKeywords
from pcycle.options.examining import (
    AuditKeywords,
    ConditionKeywords,
    ReplayKeywords,
    RiskKeywords,
    WorkerKeywords,
    YearsKeywords,
)
from pcycle.options.inputs import InputKeywords

__all__ = [
    "OPTIONS",
    "AuditKeywords",
    "ConditionKeywords",
    "DesignKeywords",
    "FileKeywords",
    "FilePath",
    "InputKeywords",
    "NetworkSource",
    "ReplayKeywords",
    "RiskKeywords",
    "SearchKeywords",
    "WorkerKeywords",
    "WrongTypeError",
    "YearsKeywords",
    "check_keywords",
    "declared",
    "each_with_flags",
    "file_path",
    "input_files",
    "with_flags",
]

_GROUPS = (AuditKeywords, DesignKeywords, FileKeywords, YearsKeywords, WorkerKeywords)
OPTIONS = {keyword: option for group in _GROUPS for keyword, option in declared(group).items()}

_KEYWORD = re.compile(rf"`({'|'.join(OPTIONS)})(?:=True|=([^`]+))?`")


def with_flags(text: str) -> str:
    """The text with each backticked keyword as its flag: `architecture=netWP` becomes --arch netWP.

    The packages below this one know no flags, so they name an option in that way.
    """
    return _KEYWORD.sub(lambda found: " ".join(filter(None, (OPTIONS[found[1]].flag_name, found[2]))), text)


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
    return {
        name: keywords[name] for name in sorted(keywords) if name in OPTIONS and OPTIONS[name].is_input_file
    }
