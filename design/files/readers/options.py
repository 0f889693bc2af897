"""What a user may say about how a network is to be read."""

import math
from dataclasses import dataclass
from numbers import Real
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

from design.files.readers.headings import stated_columns
from design.files.text import is_encoding
from design.model.errors import InputError
from design.model.limits import MAX_FIBERS, MAX_LIGHTPATHS, MAX_SPAN_KM, MAX_WAVELENGTHS

if TYPE_CHECKING:
    from networkx import Graph
    from pandas import DataFrame

Source: TypeAlias = "str | PathLike[str] | Graph[Any] | DataFrame"

_DECIMAL_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}


@dataclass(frozen=True)
class InputOptions:
    """The input options of the command line, checked as they are set."""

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

    def __post_init__(self) -> None:
        counts = {"uniform": MAX_LIGHTPATHS, "wavelengths": MAX_WAVELENGTHS, "fibers": MAX_FIBERS}
        for name, most in counts.items():
            if (value := getattr(self, name)) is not None:
                if not (_is_number(value) and 1 <= value <= most and value == int(value)):
                    raise _out_of_range(f"--{name}", value, f"a whole number from 1 to {most:,}")
                object.__setattr__(self, name, int(value))
        rate, length_km = self.channel_rate, self.default_km
        if rate is not None and not (_is_number(rate) and 0 < rate < math.inf):
            raise _out_of_range("--channel-rate", rate, "a finite number above 0")
        if length_km is not None and not (_is_number(length_km) and 0 <= length_km <= MAX_SPAN_KM):
            raise _out_of_range("--default-km", length_km, f"a number from 0 to {MAX_SPAN_KM:,}")
        if self.columns is not None:
            stated_columns(self.columns)
        if self.encoding is not None and not is_encoding(str(self.encoding)):
            raise InputError(
                "--encoding", f"{self.encoding!r} is not known", "Give a name such as cp1250 or shift_jis."
            )
        if self.decimal is not None and str(self.decimal).lower() not in _DECIMAL_MARKS:
            raise InputError("--decimal", f"{self.decimal!r} is not a decimal mark", "Give point or comma.")

    @property
    def decimal_mark(self) -> str | None:
        return None if self.decimal is None else _DECIMAL_MARKS[self.decimal.lower()]


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _out_of_range(option: str, value: object, allowed: str) -> InputError:
    return InputError(option, f"{value!r} is out of range", f"Give {allowed}.")
