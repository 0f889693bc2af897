"""Let several commands share a group of flags that is declared once."""

from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any, is_typeddict

from design.model.options import DesignOptions
from pcycle.cli.flags import flag
from pcycle.options.declaration import Option, declared

_FIRST_PANELS = (None, "The design", "What the design must meet", "The search")


def with_flag_groups(command: Callable[..., int]) -> Callable[..., int]:
    """Show Typer the items of each TypedDict or dataclass parameter as flags, and hand the command the group."""
    groups: dict[str, tuple[Any, list[str]]] = {}
    shown: list[Parameter] = []
    for parameter in signature(command).parameters.values():
        if is_typeddict(parameter.annotation):
            flags = list(map(_parameter, sorted(declared(parameter.annotation).values(), key=_panel_rank)))
        elif is_dataclass(parameter.annotation):
            flags = list(signature(parameter.annotation).parameters.values())  # type: ignore[arg-type]
        else:
            shown.append(parameter)
            continue
        groups[parameter.name] = parameter.annotation, [each.name for each in flags]
        shown += flags

    @wraps(command)
    def call(**values: Any) -> int:
        built = {
            name: group(**{each: values.pop(each) for each in flags})
            for name, (group, flags) in groups.items()
        }
        return command(**values, **built)

    call.__signature__ = Signature([each.replace(kind=each.KEYWORD_ONLY) for each in shown])  # type: ignore[attr-defined]
    call.__annotations__ = {each.name: each.annotation for each in shown}
    return call


def _parameter(option: Option) -> Parameter:
    kind: Any = option.kind or str
    default = getattr(DesignOptions, option.keyword, option.flag.default)
    return Parameter(
        option.keyword,
        Parameter.KEYWORD_ONLY,
        default=bool(default) if kind is bool else default if default is None else kind(default),
        annotation=Annotated[
            kind | None, flag(option.flag_name, option.flag.metavar, option.flag.help, option.flag.panel)
        ],
    )


def _panel_rank(option: Option) -> int:
    return (*_FIRST_PANELS, option.flag.panel).index(option.flag.panel)
