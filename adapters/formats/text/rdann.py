"""The text that WFDB's rdann prints: time, sample, label, three numbers, and perhaps a note."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.limits import MAX_RATE_HZ

from ...files import decode, read_text
from ..options import ReadOptions
from ..wfdb.annotations import Annotations
from ..wfdb.labels import annotated_series
from .layout import check_lines
from .stamps import written_stamps
from .units import rate_of

_ROW = re.compile(
    r"[ \t]*(\[?)[ \t]*(\d+:[\d:]+\.\d+)(?: [\d/]+)?\]?"
    r"[ \t]+(\d{1,15})[ \t]+([^\s\d])[ \t]+-?\d+[ \t]+-?(\d{1,3})[ \t]+-?\d+(?:[ \t]+(.*))?",
    re.A,
)


def recognises(head: bytes) -> bool:
    return sum(bool(_ROW.fullmatch(line)) for line in decode(head).split("\n")) > 1


def read(path: Path, options: ReadOptions) -> BeatSeries:
    samples: list[int] = []
    times, symbols, leads, notes = [], [], [], {}
    clock = False
    text = read_text(path)
    check_lines(path, text)
    for number, line in enumerate(text.split("\n"), 1):
        if row := _ROW.fullmatch(line):
            if row[6]:
                notes[len(samples)] = row[6].strip()
            clock = bool(row[1])
            times.append(row[2])
            samples.append(int(row[3]))
            symbols.append(row[4])
            leads.append(int(row[5]))
        elif re.match(r"\s*\[?\s*\d+:", line) or (
            samples and line.strip() and not re.match(r"\s*(#|Time|Elapsed)", line)
        ):
            raise InputError(f"{path}: line {number}, {line.strip()[:50]!r}, is not a complete row of rdann's output.")
    seconds = written_stamps(pd.Series(times, dtype=object), str(path), options, elapsed=True).seconds
    fs = rate_of(options.unit) or _rate(path, np.array(samples, float), seconds)
    start_hour = float((seconds[0] - samples[0] / fs) / 3600 % 24) if clock else None
    annotations = Annotations(np.array(samples, np.int64), np.array(symbols, "U1"), notes, fs, np.array(leads))
    return replace(annotated_series(annotations, str(path), path, None), start_hour=start_hour)


def _rate(path: Path, samples: Floats, seconds: Floats) -> float:
    """The roundest rate under which every sample falls on its time, which is printed to a millisecond."""
    estimate = np.ptp(samples) / max(np.ptp(seconds), 1e-3)
    for fs in (round(estimate, digits) for digits in range(7)):
        if 1 <= fs <= MAX_RATE_HZ and np.ptp(seconds - samples / fs) < 0.0021:
            return float(fs)
    raise InputError(
        f"{path}: no single sampling rate fits its times and sample numbers; give the rate as unit, such as '360Hz'."
    )
