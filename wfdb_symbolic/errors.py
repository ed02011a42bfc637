"""How the package says that input is wrong, or that a result needs care."""

import sys
import warnings
from collections.abc import Iterable
from typing import NamedTuple


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""


class AllFailedError(InputError):
    """There were records, but none could be analysed, so the folder's earlier results stay."""


class AnalysisWarning(UserWarning):
    """A result is NaN or needs care, for the reason in the message."""


class Note(NamedTuple):
    """What was left out or needs care, and why."""

    what: str
    why: str


# The subject of the note on a record that could not be analysed at all.
LEFT_OUT = "whole record"
_MOST_FAILURES = 10


def warn(name: str, notes: Iterable[Note]) -> None:
    """Issue each note on the record `name` as a warning, at the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(f"{name}: {note.what}: {note.why}", AnalysisWarning, stacklevel=level)


def failure_lines(failures: list[tuple[str, str]]) -> list[str]:
    """A line for each of the first records that were left out, from their names and causes."""
    lines = [f"Left out {record}: {why}" for record, why in failures[:_MOST_FAILURES]]
    return lines + [f"... and {len(failures) - _MOST_FAILURES} more."] * (len(failures) > _MOST_FAILURES)


def explained(error: Exception) -> str:
    """Why some work failed, for its user."""
    if isinstance(error, MemoryError):
        return (
            "this computer has too little free memory for this record. Split the record, run fewer records at a time "
            "(--jobs 1), or run fewer analyses (--only)."
        )
    is_expected = isinstance(error, InputError)
    return str(error) if is_expected else f"unexpected {type(error).__name__}: {error}; please report it"
