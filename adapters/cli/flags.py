"""The flags of the commands, made from the declared options."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ..options.declaring import Option, declared_options, keyword

Command = Callable[..., None]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The results folder: new, empty, or from an earlier run.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write the tables only.")]
_QtFrom = Annotated[
    str | None, typer.Option(metavar="NAME", help="QT by template, dwt or prominence, or from an annotator's marks.")
]


def with_flags(options: type) -> Callable[[Command], Command]:
    """For a command with ``**options``: a flag for each, whose value it gets as the Python function takes it."""
    flags = [_flag(name, option) for name, option in declared_options(options).items()]
    # A flag either takes a value or does not, so the option qt needs two.
    flags += [keyword("qt_from", None, _QtFrom)] * ("qt" in declared_options(options))

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_values(**given: Any) -> None:
            if method := given.pop("qt_from", None):
                given["qt"] = method
            command(**given | {name: _listed(given[name]) for name in ("covariates", "columns") if name in given})

        own = list(inspect.signature(command).parameters.values())[:-1]
        with_values.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
        with_values.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *flags)}
        return with_values

    return decorate


def _flag(name: str, option: Option) -> inspect.Parameter:
    spelling = option.flag or "--" + name.replace("_", "-")
    text = " ".join(option.help.split())
    flag = typer.Option(spelling, metavar=option.metavar, help=text, show_default=bool(option.default))
    return keyword(name, option.default, Annotated[option.flag_type or option.kind, flag])


def _listed(text: str | None) -> list[str] | None:
    return [name.strip() for name in text.split(",")] if text else None
