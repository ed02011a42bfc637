"""WFDB headers: the rate, the clock and the facts in the comments."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wfdb.io.header import parse_header_content

from wfdb_symbolic.beats.clock import clock_hour
from wfdb_symbolic.errors import InputError, Note
from wfdb_symbolic.limits import MAX_RATE_HZ

from ...files import read_text
from ..record import START

_MAX_BYTES = 16 * 2**20
# wfdb's own pattern takes a damaged rate for 250 Hz, and it gives up the whole record over an odd date.
_RECORD_LINE = re.compile(
    r"[^\s/]+(?:/(?P<segments>\d{1,9}))?\s+(?P<signals>\d{1,9})"
    r"(?:\s+(?P<fs>\d*\.?\d+(?:[eE][-+]?\d+)?|\d+\.)(?:/\S+)?(?:\s+(?P<length>\d{1,18})(?:\s+(?P<time>\S+).*)?)?)?"
)
_AGE = re.compile(r"\bage>?\s*[:=]\s*(\d{1,3}(?:\.\d+)?)\b", re.I)
_SEX = re.compile(r"\b(?:sex|gender)>?\s*[:=]\s*(m|f|male|female)\b", re.I)
_NYHA = re.compile(r"\bNYHA(?: class)?>?\s*[:=]?\s*((?:IV|I{1,3}|[1-4])(?:-(?:IV|I{1,3}|[1-4]))?)\b", re.I)
_AGE_THEN_SEX = re.compile(r"(?:(\d{1,3})|-1|\?)\s+([MF?])(?:\s|$)")


@dataclass(frozen=True)
class Header:
    """`lines` are those after the record line: one for each segment if there are `segments`, else for each signal.

    `facts` are the clock and what the comments say, named as the fields of a BeatSeries.
    """

    path: Path
    fs: float
    length: int
    signals: int
    segments: int
    lines: tuple[str, ...]
    facts: dict[str, Any]
    notes: tuple[Note, ...]

    @property
    def parts(self) -> list[str]:
        """The files that it names: its signal files, or the headers of its segments."""
        names = dict.fromkeys(line.split()[0] for line in self.lines)
        return [name + (".hea" if self.segments else "") for name in names if name != "~"]


def read_header(path: Path) -> Header:
    return parsed_header(read_text(path, _MAX_BYTES), path)


def parsed_header(text: str, path: Path) -> Header:
    lines, comments = parse_header_content(text)
    match = _RECORD_LINE.fullmatch(lines[0].partition("#")[0].strip()) if lines else None
    if match is None:
        found = repr(lines[0][:60]) if lines else "missing"
        raise InputError(f"{path}: the record line is {found}; a WFDB header begins like '100 2 360 650000'.")
    if int(match["signals"]) and text.endswith(lines[0]):
        raise InputError(f"{path} is truncated: it ends inside its record line. Copy or download it again.")
    if match["fs"] is None or not 1 <= float(match["fs"]) <= MAX_RATE_HZ:
        raise InputError(f"{path}: the record line {lines[0]!r} has no usable sampling rate as its third field.")
    start_hour, notes = _start(match["time"])
    return Header(
        path,
        float(match["fs"]),
        int(match["length"] or 0),
        int(match["signals"]),
        int(match["segments"] or 0),
        tuple(lines[1:]),
        {"start_hour": start_hour} | comment_facts(comments),
        notes=tuple(Note(START, note) for note in notes),
    )


def _start(time: str | None) -> tuple[float | None, list[str]]:
    if time is None:
        return None, []
    cure = "give start (--start)"
    given = time.split(":")
    full = ":".join(re.sub(r"^\d(?!\d)", r"0\g<0>", part) for part in ["0"] * (3 - len(given)) + given)
    try:
        hour = clock_hour(full)
    except InputError:
        return None, [f"the header's start time {time!r} is not a clock time, so the record has no clock times; {cure}"]
    if len(given) < 3:
        return hour, [f"WFDB reads the header's start time {time!r} as {full}; if hours and minutes were meant, {cure}"]
    if hour == 0 and not full.startswith("24"):
        return hour, [f"the header's start time 00:00:00 may be a placeholder; if so, {cure}"]
    return hour, []


def comment_facts(comments: list[str]) -> dict[str, Any]:
    """Age, sex, NYHA class, and whether the record is simulated."""
    remarks = [comment.lstrip("# \t") for comment in comments]
    text = "\n".join(remarks)
    age, sex, nyha = (found[1] if (found := pattern.search(text)) else None for pattern in (_AGE, _SEX, _NYHA))
    if age is None and sex is None and (bare := next(filter(None, map(_AGE_THEN_SEX.match, remarks)), None)):
        age, sex = bare[1], bare[2].strip("?")
    return {
        "age": float(age) if age else None,
        "sex": sex[0].upper() if sex else None,
        "nyha": nyha.upper() if nyha else None,
        "simulated": any(remark.startswith("Simulated by wfdb-symbolic") for remark in remarks),
    }
