"""Checks of parameters, with errors that name the bad value and the allowed ones."""

import math
from collections.abc import Collection
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Annotated, Any, get_args, get_origin

from .errors import InputError


def check_number(name: str, value: Any, low: float, high: float, *, whole: bool = False) -> None:
    """Refuse anything but a number from `low` to `high`."""
    is_number = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    if not is_number or not low <= value <= high:
        kind = "a whole number" if whole else "a number"
        limits = f"from {low:g} to {high:g}" if high < math.inf else f"of {low:g} or more"
        raise InputError(f"{name} is {value!r}; it must be {kind} {limits}.")


def check_range(name: str, value: Any, low: float, high: float, *, whole: bool = False) -> None:
    """Refuse anything but a rising pair of numbers from `low` to `high`."""
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise InputError(f"{name} is {value!r}; it must be a pair (lowest, highest).")
    for end in value:
        check_number(f"an end of {name}", end, low, high, whole=whole)
    if value[0] >= value[1]:
        raise InputError(f"{name} is {value!r}; the lower end must come first.")


def check_choice(name: str, value: Any, allowed: Collection[Any]) -> None:
    """Refuse anything but one of `allowed`."""
    if not any(isinstance(value, type(choice)) and value == choice for choice in allowed):
        raise InputError(f"{name} is {value!r}; choose from {', '.join(map(repr, allowed))}.")


@dataclass(frozen=True)
class Between:
    """The limits of a number, or of both ends of a range. It goes into the ``Annotated`` type of a field of `Rules`."""

    low: float
    high: float = math.inf


Share = Annotated[float, Between(0, 1)]
SomeShare = Annotated[float, Between(0.01, 1)]
RangeMs = Annotated[tuple[float, float], Between(1)]


class Rules:
    """The base of a frozen dataclass of parameters. It checks each field whose type has limits."""

    def __post_init__(self) -> None:
        for rule in fields(self):  # type: ignore[arg-type]
            if get_origin(rule.type) is Annotated:
                kind, limits = get_args(rule.type)
                check = check_range if get_origin(kind) is tuple else check_number
                check(
                    rule.name, getattr(self, rule.name), limits.low, limits.high, whole=int in (kind, *get_args(kind))
                )
