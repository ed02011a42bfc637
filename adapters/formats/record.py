"""What every reader offers, and the user's own clock."""

from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from wfdb_symbolic.beats.clock import clock_text
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import Note

if TYPE_CHECKING:
    from ..ecg.signals.signal import Ecg

# Notes with this subject no longer apply once the user gives the start.
START = "start time"
PLACEHOLDER_START = Note(START, "the header's time is a placeholder, so there is no clock; give start (--start)")


class Record(Protocol):
    """A record that is on this disk, whose format is known, and that has not been read yet."""

    @property
    def files(self) -> tuple[Path, ...]:
        """All that the series depends on."""

    @property
    def beats_from(self) -> str:
        """The annotator or the format that gives the beats, or DETECT."""

    def read(self) -> BeatSeries: ...

    def ecg(self) -> "AbstractContextManager[Ecg]":
        """Raises InputError if it has none."""


def on_clock(beats: BeatSeries, start_hour: float | None) -> tuple[BeatSeries, tuple[Note, ...]]:
    """The beats on the user's clock, if one is given; and a note if that displaces the record's own."""
    if start_hour is None:
        return beats, ()
    displaced: tuple[Note, ...] = ()
    if beats.start_hour not in (None, start_hour):
        displaced = (Note(START, f"--start replaces the record's own {clock_text(beats.start_hour or 0)}"),)
    notes = tuple(note for note in beats.notes if note.what != START)
    return replace(beats, start_hour=start_hour, notes=notes), displaced


def without_qt(path: Path) -> Note:
    return Note("QT", f"{path.name} has no QT column, and no ECG in which to measure QT")
