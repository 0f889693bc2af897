"""What happens to arguments as they enter the API, and to errors as they leave it."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from design.model.errors import PcycleError
from pcycle.options import OPTIONS, with_flags


def public(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function as `import pcycle` offers it: its options' types are checked, and its errors name flags."""

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        keywords |= {name: OPTIONS[name].converted(keywords[name]) for name in keywords if name in OPTIONS}
        try:
            return function(*arguments, **keywords)
        except PcycleError as error:
            name_flags(error)
            raise

    call.__module__ = "pcycle"  # where pickle must look for it
    return call


def name_flags(error: PcycleError) -> None:
    """Turn the backticked keywords in every part of an error into flags."""
    error.args = tuple(with_flags(part) if isinstance(part, str) else part for part in error.args)
    vars(error).update(
        {name: with_flags(part) for name, part in vars(error).items() if isinstance(part, str)}
    )
