"""How an option is declared: one line of a TypedDict gives the keyword, its type, its flag and its help."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, get_args

from design.model.errors import InputError

FilePath: TypeAlias = str | PathLike[str]

_KIND_NAMES = {bool: "True or False", int: "a whole number", float: "a number", str: "text"}


class WrongTypeError(InputError, TypeError):
    """An argument of the API is of a type that cannot be used."""

    @classmethod
    def of(cls, keyword: str, value: object, wanted: str) -> "WrongTypeError":
        """The error for `value`, where the parameter `keyword` takes what `wanted` describes."""
        shown = repr(value) if len(repr(value)) <= 40 else f"this {type(value).__name__}"
        return cls(keyword, f"{shown} cannot be used here", f"Give {wanted}.")


def file_path(keyword: str, value: object) -> Path:
    """The path that the parameter `keyword` was given."""
    if not isinstance(value, str | PathLike):
        raise WrongTypeError.of(keyword, value, "the path of a file")
    return Path(value)


@dataclass(frozen=True)
class Flag:
    """How a keyword appears on the command line.

    `metavar` is empty for a switch. FILE marks an input, which is checksummed and never overwritten.
    `name` is needed only when the flag is not the keyword with hyphens. `default` is what the help shows,
    for an option that `DesignOptions` does not hold.
    """

    metavar: str
    help: str
    panel: str | None = None
    name: str = ""
    default: Any = None
    is_output: bool = False


@dataclass(frozen=True)
class Option:
    """A declared keyword. `kind` is bool, int, float or str, or None if the API takes other objects too."""

    keyword: str
    kind: type | None
    flag: Flag

    @property
    def flag_name(self) -> str:
        """Such as --max-hops."""
        return self.flag.name or f"--{self.keyword.replace('_', '-')}"

    @property
    def is_input_file(self) -> bool:
        """Whether the option names a file that is read."""
        return self.flag.metavar == "FILE" and not self.flag.is_output

    def converted(self, value: Any) -> Any:
        """The value as its plain type, so that 100, 100.0 and NumPy's 100 give the same file."""
        if value is None or self.kind is None:
            return self.flag.default if value is None else value
        plain = value.item() if getattr(value, "ndim", None) == 0 else value
        with suppress(TypeError, ValueError, OverflowError):
            result = self.kind(plain)
            is_switch_for_number = isinstance(plain, bool) and self.kind is not bool
            if (self.kind is float or result == plain) and not is_switch_for_number:
                return result
        raise WrongTypeError.of(self.keyword, value, _KIND_NAMES[self.kind])


@cache
def declared(keywords: Any) -> dict[str, Option]:
    """The options of a TypedDict whose every item is Annotated with a Flag."""
    options = {}
    for keyword, annotation in keywords.__annotations__.items():
        hint, flag = get_args(annotation)
        first, *others = (each for each in get_args(hint) or (hint,) if each is not type(None))
        options[keyword] = Option(keyword, first if first in _KIND_NAMES and not others else None, flag)
    return options
