"""A MATLAB file with an ECG, intervals or peaks in a vector or a matrix, through SciPy."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.beats.waveforms import is_ecg_like
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.limits import MAX_COLUMNS, MAX_FILE_BYTES

from ...ecg.signals.leads import ecg_leads, no_ecg
from ...files import read_bytes, read_text
from ..options import ReadOptions
from ..text.columns import role_of
from ..text.layout import Table
from ..text.table import table_series
from .libraries import parsing

if TYPE_CHECKING:
    from ...ecg.signals.signal import Ecg

_RATE = re.compile(r"(e[ck]g_?)?(f_?s|sr|s_?rate|s_?freq|sampl\w*(rate|freq\w*)|hz)(_?(e[ck]g|hz))?", re.I)
_PEAKS = re.compile(r"peak|qrs|^r_?(loc|ind|idx)|^locs?$|^beats?$", re.I)
_FEWEST_VALUES, _LOOKED_AT = 3, 20_000
_NO_SAMPLE = -32768  # in PhysioNet's export


@dataclass(frozen=True)
class _Variable:
    """`values` are rows x columns, and each column has one of the `names`. `rate_hz` is the file's own, if any."""

    values: Floats
    names: list[str]
    rate_hz: float | None

    @property
    def is_ecg(self) -> bool:
        roles = set(map(role_of, self.names))
        return bool(roles & {"ecg", "sensor"}) or (
            "rr" not in roles and any(map(is_ecg_like, self.values[:_LOOKED_AT].T))
        )


def recognises(head: bytes) -> bool:
    return head.startswith(b"MATLAB 5.0")


def files(path: Path) -> tuple[Path, ...]:
    return (path, *filter(Path.is_file, [path.with_suffix(".info")]))


def holds_ecg(path: Path, options: ReadOptions) -> bool:
    return _variable(path, options).is_ecg


def read(path: Path, options: ReadOptions) -> BeatSeries:
    found = _variable(path, options)
    if found.is_ecg:
        from ...ecg.series import beats_and_qt  # NeuroKit2 is slow to import

        return beats_and_qt(_ecg(path, found, options), options.qt_method)
    values, rate_hz = found.values, found.rate_hz or options.sampling_rate
    are_sample_numbers = values.shape[1] == 1 and (np.diff(values[:, 0]) > 0).all() and not (values % 1).any()
    if found.rate_hz:
        options.check_rate(found.rate_hz, path)
    if are_sample_numbers and rate_hz and not options.unit:
        options = replace(options, unit=f"{rate_hz:g}Hz")
    elif options.sampling_rate:
        raise InputError(f"{path} holds intervals, not a raw ECG; omit sampling_rate.")
    names = found.names if values.shape[1] == 1 else [""] * values.shape[1]
    column = options.column if str(options.column).isdigit() else None
    return table_series(Table(path, names, pd.DataFrame(values), False), replace(options, column=column))


@contextmanager
def opened(path: Path, options: ReadOptions) -> "Iterator[Ecg]":
    yield _ecg(path, _variable(path, options), options)


def _ecg(path: Path, found: _Variable, options: ReadOptions) -> "Ecg":
    from ...ecg.signals.glance import with_ecg_leads_only
    from ...ecg.signals.signal import Ecg

    # Columns with no names of their own all have the variable's name, which chooses none of them.
    names_a_signal = options.column in found.names and len(set(found.names)) > 1
    wanted = options.column if names_a_signal or str(options.column).isdigit() else None
    if not (leads := ecg_leads(found.names, [""] * len(found.names), wanted)):
        raise no_ecg(path, found.names)
    if not (rate_hz := found.rate_hz or options.sampling_rate):
        raise InputError(f"{path} holds an ECG, but does not state its rate; give sampling_rate (--sampling-rate).")
    options.check_rate(rate_hz, path)
    ecg = Ecg(str(path), rate_hz, len(found.values), lambda start, stop: found.values[start:stop, leads])
    return ecg if wanted else with_ecg_leads_only(ecg, [found.names[k] for k in leads])


def _variable(path: Path, options: ReadOptions) -> _Variable:
    """The one that `column` names; else the ECG, the intervals or the peaks, by their names; else the only one."""
    everything = _contents(path)
    arrays = {name: own for name, own in everything.items() if own.size >= _FEWEST_VALUES and own.ndim in (1, 2)}
    short = {name: name.rpartition(".")[2] for name in arrays}
    choices = [
        [name for name in arrays if options.column in (name, short[name])],
        *([name for name in arrays if role_of(short[name]) == role] for role in ("ecg", "rr")),
        [name for name in arrays if _PEAKS.search(short[name])],
        [name for name in arrays if role_of(short[name]) != "time" and short[name] != "tm"] or list(arrays),
    ]
    if len(chosen := next(filter(None, choices), [])) != 1:
        which = f"which of {', '.join(chosen[:12])} holds the ECG or the beats? Say so with column (--column)"
        lacking = f"it has no variable {options.column!r}; it has {', '.join(arrays)}" if options.column else which
        raise InputError(f"{path}: {lacking if chosen else 'it holds no vector or matrix of numbers'}.")
    values = np.atleast_2d(arrays[chosen[0]])
    values = values.T if values.shape[0] < values.shape[1] else values
    if values.shape[1] > MAX_COLUMNS:
        raise InputError(f"{path}: {chosen[0]} has {values.shape[1]:,} columns, and the limit is {MAX_COLUMNS}.")
    info = read_text(files(path)[-1]) if len(files(path)) > 1 else ""
    signals = re.findall(r"^\d+\t([^\t]+)\t", info, re.M)
    name = "peaks" if _PEAKS.search(chosen[0]) else short[chosen[0]]
    names = signals if len(signals) == values.shape[1] else [name] * values.shape[1]
    if (
        options.column
        and not str(options.column).isdigit()
        and options.column not in (*signals, *arrays, *short.values())
    ):
        raise InputError(f"{path} has no variable {options.column!r}; it has {', '.join(signals or arrays)}.")
    values = np.where((values == _NO_SAMPLE) & bool(info), np.nan, values.astype(float))
    return _Variable(values, names, _stated_rate(everything, info, len(values)))


def _stated_rate(everything: dict[str, np.ndarray], info: str, length: int) -> float | None:
    """From the .info file, from a variable such as fs, or from a vector of evenly spaced seconds."""
    if found := re.search(r"Sampling frequency: *(\d+\.?\d*)", info):
        return float(found[1])
    rates = {
        own.item() for name, own in everything.items() if own.size == 1 and _RATE.fullmatch(name.rpartition(".")[2])
    }
    for name, own in everything.items() if not rates else ():
        if own.shape == (length,) and (role_of(name) == "time" or name == "tm"):
            steps = np.diff(own.astype(float))
            rates |= {round(1 / steps.mean(), 3)} if 0 <= np.ptp(steps) < 0.01 * steps.mean() < 1e-4 * 1.01 else set()
    return float(rates.pop()) if len(rates) == 1 and min(rates) >= 1 else None


def _contents(path: Path) -> dict[str, np.ndarray]:
    """Every array of real numbers; a field of a structure is named ``structure.field``."""
    from scipy.io import loadmat, whosmat

    def arrays(fields: dict[str, Any], prefix: str) -> Iterator[tuple[str, np.ndarray]]:
        for name, value in fields.items():
            if isinstance(value, dict):
                yield from arrays(value, f"{prefix}{name}.")
            elif isinstance(value, np.ndarray | int | float) and np.asarray(value).dtype.kind in "iuf":
                yield prefix + name, np.asarray(value)

    data = read_bytes(path)
    with parsing(path, "MATLAB file"):
        if sum(np.prod(shape, dtype=float) for _, shape, _ in whosmat(io.BytesIO(data))) > MAX_FILE_BYTES / 2:
            raise InputError(f"{path} holds too many numbers to read at once; save its ECG as a WFDB record.")
        return dict(arrays(loadmat(io.BytesIO(data), simplify_cells=True), ""))
