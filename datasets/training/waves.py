"""Real heartbeats to build simulated ECGs from: the median beats of marked records, and ventricular and paced beats."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import wfdb
from scipy.signal import butter, resample_poly, sosfiltfilt

from wfdb_symbolic.arrays import Floats, Ints

from .patients import fold_of, stems

FS = 250
BEFORE, AFTER = 100, 200  # samples of a beat around its R peak


@dataclass(frozen=True)
class Beat:
    """Samples x leads, with its R peak at BEFORE; and where known, its QRS onset, QRS end and T end."""

    wave: Floats
    fold: int
    marks: tuple[int, int, int] = (0, 0, 0)
    rr_s: float = 0.8


@dataclass(frozen=True)
class Library:
    sinus: list[Beat]
    ventricular: list[Beat]
    paced: list[Beat]
    noise: dict[str, Floats]


@cache
def signal_of(stem: Path) -> Floats:
    """Samples x leads, at FS."""
    record = wfdb.rdrecord(str(stem))
    return resample_poly(np.nan_to_num(record.p_signal), FS, round(record.fs), padtype="edge")


def wave_marks(stem: Path, annotator: str) -> Floats:
    """Beats x (R peak, QRS onset, QRS end, T end), in seconds; NaN where one is not marked."""
    marks = wfdb.rdann(str(stem), annotator)
    symbols, time_s = ["", *marks.symbol, ""], np.concatenate([[0], marks.sample / marks.fs, [0]])
    rows: list[list[float]] = []
    for k in range(1, len(symbols) - 1):
        end_s = time_s[k + 1] if symbols[k + 1] == ")" else np.nan
        if symbols[k] in "NABVQ":
            rows.append([time_s[k], time_s[k - 1] if symbols[k - 1] == "(" else np.nan, end_s, np.nan])
        elif symbols[k] == "t" and rows and np.isnan(rows[-1][3]):
            rows[-1][3] = end_s
    return np.array(rows).reshape(-1, 4)


def _cut(stem: Path, time_s: Floats) -> Floats:
    """Beats x samples x leads, without baseline wander."""
    signal = sosfiltfilt(butter(2, 0.4, "high", fs=FS, output="sos"), signal_of(stem), axis=0, padlen=2 * FS)
    at: Ints = np.round(time_s * FS).astype(int)
    return signal[(at[:, None] + np.arange(-BEFORE, AFTER)).clip(0, len(signal) - 1)]


def _median_beats(data: Path) -> Iterator[tuple[Beat, str]]:
    """Of each record that a cardiologist marked, with its header's text."""
    for database, annotator in (("ludb", "ii"), ("qtdb", "q1c")):
        for stem in stems(data / database, annotator):
            marks = wave_marks(stem, annotator)
            whole = marks[np.isfinite(marks).all(axis=1)]
            if len(whole) >= 3:
                onset, end, t_end = np.round(np.median(whole[:, 1:] - whole[:, :1], axis=0) * FS).astype(int) + BEFORE
                wave, rr_s = np.median(_cut(stem, whole[:, 0]), axis=0), float(np.median(np.diff(marks[:, 0])))
                beat = Beat(
                    wave - wave[onset - 2 : onset + 1].mean(axis=0), fold_of(stem.name), (onset, end, t_end), rr_s
                )
                yield beat, stem.with_suffix(".hea").read_text().lower()


def _labelled_beats(data: Path, symbol: str) -> Iterator[Beat]:
    """A few of each record's, with no other beat close behind."""
    for stem in (*stems(data / "mitdb", "atr"), *stems(data / "qtdb", "atr")):
        marks = wfdb.rdann(str(stem), "atr")
        time_s = marks.sample / marks.fs
        time_s = time_s[(np.array(marks.symbol) == symbol) & (np.diff(time_s, append=0) > 0.65)]
        for wave in _cut(stem, time_s[:: len(time_s) // 8 + 1]) if len(time_s) else ():
            yield Beat(wave - wave[BEFORE - 34 : BEFORE - 28].mean(axis=0), fold_of(stem.name))


@cache
def library(data: Path) -> Library:
    medians = list(_median_beats(data))
    sinus = [beat for beat, header in medians if not any(word in header for word in ("pacing", "fibrill", "flutter"))]
    paced = [beat for beat, header in medians if "ventricular pacing" in header]
    noise = {name: signal_of(data / "nstdb" / name) for name in ("bw", "em", "ma")}
    noise = {name: (values - values.mean(axis=0)) / values.std(axis=0) for name, values in noise.items()}
    return Library(sinus, list(_labelled_beats(data, "V")), paced * 4 + list(_labelled_beats(data, "/")), noise)
