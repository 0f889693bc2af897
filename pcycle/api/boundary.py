"""What happens to arguments as they enter the API, and to errors as they leave it."""

from collections.abc import Callable, Iterable
from functools import wraps
from inspect import Parameter, signature
from typing import Any

from design.files.interrupts import hearing_stop_signals
from design.model.configuration import Design
from design.model.errors import PcycleError
from pcycle.options import OPTIONS, WrongTypeError, file_path, with_flags

_PATHS = ("path", "folder", "log", "csv", "figures", "export_model", "equipment")
_NAME_LISTS = ("cuts", "figure_formats")


def public(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function as `import pcycle` offers it.

    The types of its arguments are checked, its errors name flags, and SIGTERM lets it save its work first.
    """
    parameters = signature(function).parameters

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        for name, value in zip(parameters, arguments, strict=False):
            _checked(name, value, parameters[name])
        keywords = {name: _checked(name, value, parameters.get(name)) for name, value in keywords.items()}
        try:
            with hearing_stop_signals(pass_on=True):
                return function(*arguments, **keywords)
        except PcycleError as error:
            _name_flags(error)
            raise

    call.__module__ = "pcycle"  # where pickle must look for it
    return call


def _checked(name: str, value: Any, parameter: Parameter | None) -> Any:
    annotation = parameter and parameter.annotation
    if value is None and (parameter is None or parameter.default is None or annotation is bool):
        return None
    if name in _PATHS:
        file_path(name, value)
    elif name in _NAME_LISTS:
        names = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
        if not all(isinstance(each, str) for each in names):
            raise WrongTypeError.of(name, value, "a name, or a list of names")
        return names
    elif name in OPTIONS:
        return OPTIONS[name].converted(value)
    elif name == "progress" and not callable(value):
        raise WrongTypeError.of(name, value, "a function")
    elif annotation is bool and value not in (True, False):
        raise WrongTypeError.of(name, value, "True or False")
    elif annotation is Design and not isinstance(value, Design):
        raise WrongTypeError.of(name, value, "a Design")
    return value


def _name_flags(error: PcycleError) -> None:
    error.args = tuple(with_flags(part) if isinstance(part, str) else part for part in error.args)
    vars(error).update(
        {name: with_flags(part) for name, part in vars(error).items() if isinstance(part, str)}
    )
