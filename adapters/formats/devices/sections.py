"""Files of [Sections] with settings and a column of intervals."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.clock import clock_hour
from wfdb_symbolic.beats.placing import series_from_intervals
from wfdb_symbolic.beats.plausibility import plausible
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError, Note

from ..record import START
from ..text.layout import check_lines


def section(text: str, name: str) -> str | None:
    """The lines between [name] and the next heading."""
    heading = re.search(rf"^[ \t]*\[{name}\][ \t]*\n?", text, re.M | re.I)
    return text[heading.end() :].partition("[")[0] if heading else None


def setting(text: str, name: str) -> str:
    found = re.search(rf"^[ \t]*{name}[ \t]*=(.*)", text, re.M | re.I)
    return found[1].strip() if found else ""


def column(path: Path, lines: str) -> Floats:
    """The first number of each line that is not empty."""
    check_lines(path, lines)
    cells = re.findall(r"^[ \t]*(\S+)", lines, re.M)
    if wrong := next((cell for cell in cells if not re.fullmatch(r"\d{1,9}([.,]\d+)?", cell, re.A)), None):
        raise InputError(f"{path}: {wrong[:30]!r} is among the intervals, but is not a number of milliseconds.")
    return np.array([cell.replace(",", ".") for cell in cells], float)


def sectioned_series(path: Path, rr_ms: Floats, start: str) -> BeatSeries:
    beats = plausible(series_from_intervals(str(path), rr_ms).beats, path, "Export RR intervals in milliseconds.")
    try:
        return replace(beats, start_hour=clock_hour(start) if start else None)
    except InputError:
        no_clock = Note(START, f"the file's start time {start[:30]!r} is not a clock time; give start (--start)")
        return replace(beats, notes=(*beats.notes, no_clock))
