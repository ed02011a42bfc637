"""Tells a student whether an answer is right."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from wfdb_symbolic.checks import check_choice

from .exercises import EXERCISES

_NO_CHANGE = 0.01  # of the first value


def checker(notebook: Mapping[str, Any]) -> Callable[[str, Any], None]:
    """The function ``check(exercise, answer)`` of a notebook. `notebook` is its ``globals()``, which hold its data."""

    def check(exercise: str, answer: Any) -> None:
        check_choice("the exercise", exercise, list(EXERCISES))
        right, hint, tolerance = EXERCISES[exercise]
        if answer is ...:
            print(f"Exercise {exercise}: put your answer in place of the three dots.")
        elif _agree(answer, right(notebook) if callable(right) else right, tolerance):
            print(f"Exercise {exercise}: that is right.")
        else:
            print(f"Exercise {exercise}: that is not right yet. {hint}")

    return check


def _agree(answer: Any, right: Any, tolerance: float) -> bool:
    """Each is a number, a word, or a list of those. Capitals do not count."""
    given, wanted = (np.ravel(np.array(own, object)) for own in (answer, right))
    try:
        return all(
            str(own).strip().lower() == value.lower()
            if isinstance(value, str)
            else abs(float(own) - value) <= tolerance
            for own, value in zip(given, wanted, strict=True)
        )
    except (TypeError, ValueError):  # a word for a number, or too many or too few values
        return False


def direction(before: float, after: float) -> str:
    """What a value does, in the words that the exercises ask for: it "rises", "falls" or "stays"."""
    return "stays" if abs(after - before) <= _NO_CHANGE * abs(before) else "rises" if after > before else "falls"
