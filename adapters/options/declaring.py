"""How an option is declared, and how a function comes to show its options in its signature and its help."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar, cast, get_args, get_type_hints

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Class = TypeVar("_Class", bound=type)
_HELP: dict[str, str] = {}


@dataclass(frozen=True)
class Option:
    """One option, for the functions and the command line alike. Its help stands in the docstring of its class.

    On the command line, `metavar` stands for its value, and `flag` spells it where that is not its own name. Its value
    is read as `flag_type` where its Python type is wider than what can be typed.
    """

    default: Any = None
    metavar: str | None = None
    flag_type: Any = None
    flag: str | None = None
    kind: Any = None  # `declared_options` fills in this and the help
    help: str = ""


@functools.cache
def declared_options(options: type) -> dict[str, Option]:
    """Each key of a TypedDict that is annotated with an `Option`."""
    hints = get_type_hints(options, include_extras=True)
    annotated = {name: get_args(hint) for name, hint in hints.items() if hasattr(hint, "__metadata__")}
    return {name: replace(option, kind=kind, help=_HELP.get(name, "")) for name, (kind, option) in annotated.items()}


def documented(options: _Class) -> _Class:
    """For a TypedDict whose docstring has the help of its own options, laid out as a section Parameters."""
    _HELP.update(re.findall(r"^(\w+)\n((?: +.+\n?)+)", inspect.getdoc(options) or "", re.M))
    return options


def takes(options: type, rules: type[Any] | None = None) -> Callable[[_Function], _Function]:
    """For a function with ``**options``: it gets every option, with its default where the caller gave none.

    Its signature and its help list them, and after them the parameters of an analysis's `rules`.
    """
    declared = declared_options(options)
    defaults = {name: option.default for name, option in declared.items()}
    # Any other name is then that of a rule or of an analysis, and gets an error that lists the right ones.
    takes_analyses = len(declared) < len(options.__annotations__)

    def decorate(function: _Function) -> _Function:
        own = inspect.signature(function)
        *leading, rest = own.parameters.values()
        listed = [keyword(name, option.default, option.kind) for name, option in declared.items()]
        listed += [keyword(r.name, r.default, get_type_hints(rules)[r.name]) for r in (fields(rules) if rules else ())]
        signature = own.replace(parameters=[*leading, *listed, *[rest.replace(annotation=Any)] * takes_analyses])

        @functools.wraps(function)
        def with_defaults(*arguments: Any, **given: Any) -> Any:
            if not (takes_analyses or rules) and (unknown := given.keys() - signature.parameters.keys()):
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {min(unknown)!r}")
            return function(*arguments, **defaults | given)

        helps = [f"{name}\n{option.help.rstrip()}" for name, option in declared.items()]
        with_defaults.__doc__ = with_parameters(function, *helps, *[str(inspect.getdoc(rules))] * bool(rules))
        with_defaults.__signature__ = signature  # type: ignore[attr-defined]
        return cast(_Function, with_defaults)

    return decorate


def keyword(name: str, default: Any, annotation: Any) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def with_parameters(function: Callable[..., Any], *entries: str) -> str:
    """The function's docstring, with these entries at the end of its section Parameters."""
    before, returns, after = str(inspect.getdoc(function)).partition("\n\nReturns\n")
    heading = [] if "\nParameters\n" in before else ["\nParameters\n----------"]
    return "\n".join([before, *heading, *entries]) + returns + after
