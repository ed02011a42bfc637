"""ISHNE Holter files. A signal file and the annotation file of the same name make one record."""

import datetime as dt
import struct
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.labels import ECTOPIC, NORMAL, OTHER, PACED, SOURCE, Labels
from wfdb_symbolic.beats.plausibility import plausible
from wfdb_symbolic.beats.series import BeatSeries, labelled_series, part_of
from wfdb_symbolic.errors import InputError, Note
from wfdb_symbolic.limits import MAX_BEATS

from ...files import first_bytes, opened, read_bytes
from ..options import DETECT, ReadOptions
from ..record import PLACEHOLDER_START, without_qt
from ..wfdb.labels import interval_codes

if TYPE_CHECKING:
    from ...ecg.signals.signal import Ecg

SIGNALS_MAGIC, ANNOTATIONS_MAGIC = b"ISHNE1.0", b"ANN  1.0"
_HEADER_BYTES = 522
# N and B are sinus beats, V and S ectopic and P paced. C and X mark a calibration pulse and an artefact.
_BEAT_CODES = np.full(256, OTHER)
_BEAT_CODES[list(b"NBVSP")] = NORMAL, NORMAL, ECTOPIC, ECTOPIC, PACED
_TIME_OUT = ord("!")  # nothing was seen for as long as a step can count
_NOT_BEATS = [*b"CX", _TIME_OUT]


@dataclass(frozen=True)
class _Header:
    path: Path
    samples: int
    offset: int
    leads: int
    fs: int
    facts: dict[str, Any]


@dataclass(frozen=True)
class IshneRecord:
    """The record of `path`, which is one of its two files. The other may be missing."""

    path: Path
    signals: Path | None
    annotations: Path | None
    options: ReadOptions

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(sorted(path for path in (self.signals, self.annotations) if path))

    @property
    def beats_from(self) -> str:
        return DETECT if self.signals and (self.annotations is None or self.options.annotator == DETECT) else "ishne"

    def ecg(self) -> "AbstractContextManager[Ecg]":
        if self.signals is None:
            raise InputError(f"{self.path} has no signal file in the same folder.")
        return nullcontext(_ecg(_header(self.signals))[0])

    def read(self) -> BeatSeries:
        annotated = self.beats_from != DETECT
        header = _header((self.annotations if annotated else self.signals) or self.path)
        self.options.check_rate(header.fs, header.path)
        beats, notes = _annotated_beats(header) if annotated else None, header.facts.pop("notes")
        if beats is None or (self.signals and self.options.qt_method):
            from ...ecg.series import beats_and_qt  # NeuroKit2 is slow to import

            ecg, short = _ecg(_header(self.signals) if annotated and self.signals else header)
            beats, notes = beats_and_qt(ecg, self.options.qt_method, beats), notes + short
        if self.options.qt and beats.qt_ms is None:
            notes += (without_qt(self.path),)
        return replace(beats, name=self.path.stem, notes=beats.notes + notes, **header.facts)


def _header(path: Path) -> _Header:
    data = first_bytes(path, _HEADER_BYTES)
    if len(data) < _HEADER_BYTES:
        raise InputError(f"{path} is truncated: an ISHNE header has {_HEADER_BYTES} bytes, and it has {len(data)}.")
    samples, _, offset = struct.unpack_from("<3i", data, 14)
    sex, _, *dates, hour, minute, second, leads = struct.unpack_from("<15h", data, 128)
    (fs,) = struct.unpack_from("<h", data, 272)
    if fs < 1 or not _HEADER_BYTES <= offset <= path.stat().st_size:
        raise InputError(f"{path} is damaged: its header gives a rate of {fs} Hz, and data from byte {offset}.")
    facts: dict[str, Any] = {"sex": {1: "M", 2: "F"}.get(sex), "notes": ()}
    with suppress(ValueError):  # unknown dates are written as -9 or 0
        years = (dt.date(*dates[5:2:-1]) - dt.date(*dates[2::-1])).days // 365.25
        facts["age"] = years if 0 < years < 125 else None
    if 0 <= hour < 24 and 0 <= minute < 60 and 0 <= second < 60 and hour + minute + second:
        facts["start_hour"] = hour + minute / 60 + second / 3600
    else:
        facts["notes"] = (PLACEHOLDER_START,)
    return _Header(path, samples, offset, leads, fs, facts)


def _annotated_beats(header: _Header) -> BeatSeries:
    data = read_bytes(header.path, 4 * MAX_BEATS)[header.offset :]
    if len(data) % 4 or len(data) < 4:
        raise InputError(f"{header.path} is truncated: it ends inside an annotation.")
    marks = np.frombuffer(data, [("label", "u1"), ("extra", "u1"), ("step", "<u2")], offset=4)
    samples = int.from_bytes(data[:4], "little") + np.cumsum(marks["step"], dtype=np.int64)
    beat = ~np.isin(marks["label"], _NOT_BEATS)
    codes = interval_codes(samples[beat], _BEAT_CODES[marks["label"][beat]])
    timed_out = np.diff(np.cumsum(marks["label"] == _TIME_OUT)[beat]) > 0
    labels = Labels.of(codes, SOURCE, "ISHNE annotations").with_ventricular(marks["label"][beat][1:] == ord("V"))
    beats = labelled_series(str(header.path), samples[beat], header.fs, labels)
    return plausible(part_of(beats, ~timed_out), header.path, f"Check that its sampling rate is {header.fs} Hz.")


def _ecg(header: _Header) -> tuple["Ecg", tuple[Note, ...]]:
    from ...ecg.signals.signal import Ecg

    if not 1 <= header.leads <= 12:
        raise InputError(f"{header.path} is damaged: its header gives {header.leads} leads.")
    length = (header.path.stat().st_size - header.offset) // (2 * header.leads)

    def read(start: int, stop: int) -> Floats:
        with opened(header.path) as file:
            file.seek(header.offset + 2 * header.leads * start)
            samples = np.frombuffer(file.read(2 * header.leads * (stop - start)), "<i2").reshape(-1, header.leads)
        return np.where(samples == -32768, np.nan, samples)  # the mark of a loose lead

    why = f"the header claims {header.samples:,} samples, but the file holds {length:,} for each lead, which are used"
    # Writers disagree on whether the count is for one lead or for all.
    notes = (Note("signals", why),) if header.samples > length and header.samples != length * header.leads else ()
    return Ecg(str(header.path), header.fs, length, read), notes
