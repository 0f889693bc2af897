"""What a user may say about how a network is to be read."""

import math
from dataclasses import dataclass
from numbers import Real
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

from design.files.readers.headings import Heading, heading
from design.files.readers.values import KM_PER_UNIT, USE_A_LENGTH_UNIT
from design.files.text import is_encoding
from design.model.errors import InputError, did_you_mean
from design.model.limits import MAX_FIBERS, MAX_LIGHTPATHS, MAX_SPAN_KM, MAX_WAVELENGTHS

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame

Source: TypeAlias = "str | PathLike[str] | Graph[Any] | DataFrame"

_DECIMAL_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


@dataclass(frozen=True)
class InputOptions:
    """The options for reading a network, checked as they are set."""

    demands: "Source | None" = None
    nodes: "Source | None" = None
    uniform: int | None = None
    channel_rate: float | None = None
    default_km: float | None = None
    wavelengths: int | None = None
    fibers: int | None = None
    columns: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    length_unit: str | None = None
    length_from: str | None = None
    no_span: float | None = None

    def __post_init__(self) -> None:
        counts = {"uniform": MAX_LIGHTPATHS, "wavelengths": MAX_WAVELENGTHS, "fibers": MAX_FIBERS}
        for name, most in counts.items():
            if (value := getattr(self, name)) is not None:
                if not (_is_number(value) and 1 <= value <= most and value == int(value)):
                    raise _out_of_range(f"`{name}`", value, f"a whole number from 1 to {most:,}")
                object.__setattr__(self, name, int(value))
        rate, length_km = self.channel_rate, self.default_km
        if rate is not None and not (_is_number(rate) and 0 < rate < math.inf):
            raise _out_of_range("`channel_rate`", rate, "a finite number above 0")
        if length_km is not None and not (_is_number(length_km) and 0 <= length_km <= MAX_SPAN_KM):
            raise _out_of_range("`default_km`", length_km, f"a number from 0 to {MAX_SPAN_KM:,}")
        if self.columns is not None:
            stated_columns(self.columns)
        if self.encoding is not None and not is_encoding(str(self.encoding)):
            raise InputError(
                "`encoding`", f"{self.encoding!r} is not known", "Give a name such as cp1250 or shift_jis."
            )
        if self.decimal is not None and str(self.decimal).lower() not in _DECIMAL_MARKS:
            raise InputError("`decimal`", f"{self.decimal!r} is not a decimal mark", "Give point or comma.")
        if self.length_unit is not None and str(self.length_unit).lower() not in KM_PER_UNIT:
            raise InputError("`length_unit`", f"{self.length_unit!r} is not known", USE_A_LENGTH_UNIT)
        if self.length_from is not None and not (
            isinstance(self.length_from, str) and self.length_from.strip()
        ):
            raise _out_of_range("`length_from`", self.length_from, "the name of a column or an attribute")
        if self.no_span is not None and not _is_number(self.no_span):
            raise _out_of_range("`no_span`", self.no_span, "a number, such as 999")

    @property
    def decimal_mark(self) -> str | None:
        return None if self.decimal is None else _DECIMAL_MARKS[self.decimal.lower()]


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _out_of_range(option: str, value: object, allowed: str) -> InputError:
    return InputError(option, f"{value!r} is out of range", f"Give {allowed}.")


def stated_columns(columns: str) -> list[Heading | None]:
    """The meaning of `columns`."""
    example = "Name each column in order, as in id,a,b,km, with - or skip for one to pass over."
    if not isinstance(columns, str):
        raise InputError("`columns`", "the names are not one piece of text", example)
    headings = []
    for word in map(str.strip, columns.split(",")):
        found = heading(word, "spans")
        if (found is None or found.is_loose) and word.lower() not in ("", "-", "_", "skip"):
            hint = did_you_mean(
                word, ("id", "a", "b", "km", "length", "miles", "fibers", "wavelengths", "skip")
            )
            raise InputError("`columns`", f"{word!r} is not a column of a table of spans", hint + example)
        headings.append(Heading("length") if found and found.role == "weight" else found)
    roles = [found.role for found in headings if found]
    if not {"a", "b"} <= set(roles) or len(set(roles)) < len(roles):
        raise InputError("`columns`", "a and b are needed, and no column may be named twice", example)
    return headings
