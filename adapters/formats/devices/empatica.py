"""Empatica's IBI.csv: the Unix time of the start and "IBI", then seconds since the start and intervals."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from wfdb_symbolic.beats.plausibility import plausible
from wfdb_symbolic.beats.pulse import PULSE_SENSOR
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError

from ...files import decode, read_text
from ..options import ReadOptions
from ..text.cells import numbers
from ..text.layout import split_table
from ..text.stamps import instants

_HEADER = re.compile(r"^[ \t]*\"?(\d{9,10})(?:[.,]\d+)?\"?[ \t]*([,;\t| ])[ \t]*\"?[ \t]*IBI\b.*$", re.M | re.I | re.A)


def recognises(head: bytes) -> bool:
    return bool(_HEADER.search(decode(head)))


def read(path: Path, options: ReadOptions) -> BeatSeries:
    text = read_text(path)
    header = _HEADER.search(text)
    if header is None:
        raise InputError(f"{path} is damaged: its first line should be a Unix time and 'IBI'.")
    table = split_table(path, text[header.end() :], lambda _: False)
    if len(table.names) < 2:
        raise InputError(f"{path} should have two columns: seconds since the start, and intervals.")
    time_s, rr_s = (numbers(table.cells[column], str(path)) for column in (0, 1))
    known = ~np.isnan(rr_s)
    with np.errstate(over="ignore"):
        rr_ms = np.round(rr_s[known] * 1000, 8)
    beats = BeatSeries(str(path), rr_ms, time_s[known], rr_ms > 0, fs=64)
    stamps = instants(float(header[1]) + beats.time_s[-1:], float(header[1]), options)
    return plausible(
        replace(beats, start_hour=stamps.start_hour, notes=(*beats.notes, *stamps.notes, PULSE_SENSOR)),
        path,
        "The intervals must be in seconds.",
    )
