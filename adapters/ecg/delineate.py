"""`delineate_qt`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from wfdb_symbolic.arrays import Ints
from wfdb_symbolic.beats.labels import NAMES
from wfdb_symbolic.beats.placing import peak_samples
from wfdb_symbolic.beats.qt_marks import doubts
from wfdb_symbolic.checks import check_choice, check_number
from wfdb_symbolic.errors import InputError, Note, warn
from wfdb_symbolic.limits import MAX_RATE_HZ

from . import QT_METHODS
from .measuring import find_and_measure
from .signals.signal import Ecg

_MAX_LEADS = 64


def delineate_qt(ecg: Any, sampling_rate: float, rpeaks: Any = None, method: str = "template") -> pd.DataFrame:
    """The QRS onset, T end and QT interval of every beat.

    Parameters
    ----------
    ecg
        Raw samples, or samples x leads, in any unit and polarity; NaN where a sample is missing. From a
        NeuroKit2 signals frame, the column ``ECG_Raw`` is used.
    sampling_rate
        In hertz.
    rpeaks
        The beats, as sample numbers or NeuroKit2's ``info``. By default they are detected.
    method
        "template" measures each beat against a running template, to a fraction of a sample. "dwt" and
        "prominence" are NeuroKit2's marks, which are too coarse for beat-to-beat work.

    Returns
    -------
    pandas.DataFrame
        One row for each beat. Every ``hrv_*`` function takes this table. ``ECG_R_Peaks``, ``ECG_R_Onsets`` and
        ``ECG_T_Offsets`` are in samples. ``QT_ms`` is NaN where QT cannot be measured. ``QT_uncertainty_ms`` is the
        expected difference from the QT that a cardiologist would mark. ``QT_noise_ms`` is the SD of the error of QT
        from beat to beat. ``label`` is the label of the interval that the beat ends. ``ventricular`` says whether the
        beat is ventricular.

    Examples
    --------
    >>> ecg = ws.simulate(hours=0.02).ecg(qt_ms=400)
    >>> marks = ws.delineate_qt(ecg.signal, ecg.fs)
    >>> bool(abs(marks["QT_ms"].median() - 400) < 10)
    True
    """
    check_choice("method", method, QT_METHODS)
    source = array_ecg(ecg, sampling_rate)
    known = None if rpeaks is None else _given_peaks(rpeaks, source.length)
    found, (onsets, ends, qt) = find_and_measure(source, method, known)
    peaks = found.samples
    if np.isnan(qt.qt_ms).all():
        why = "no beat has a T wave that can be measured" if len(peaks) else "no heartbeat was found"
        warn("ecg", [Note("QT", why)])
    warn("ecg", doubts(qt.uncertainty_ms))
    marks = {"ECG_R_Peaks": peaks, "ECG_R_Onsets": onsets, "ECG_T_Offsets": ends, "QT_ms": qt.qt_ms}
    quality = {"QT_uncertainty_ms": qt.uncertainty_ms, "QT_noise_ms": qt.noise_ms}
    return pd.DataFrame(marks | quality).assign(label=np.array(NAMES)[found.codes], ventricular=found.ventricular)


def array_ecg(ecg: Any, sampling_rate: float) -> Ecg:
    check_number("sampling_rate", sampling_rate, 1, MAX_RATE_HZ)
    if isinstance(ecg, pd.DataFrame):
        ecg = next((ecg[name] for name in ("ECG_Raw", "ECG_Clean") if name in ecg), ecg)
    try:
        samples = np.ma.filled(ecg.astype(float), np.nan) if np.ma.isMaskedArray(ecg) else np.asarray(ecg)
        if samples.dtype.kind not in "iufc":
            samples = pd.DataFrame(ecg).astype("Float64").to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"ecg must be an array of numbers ({error}).") from None
    if samples.ndim not in (1, 2) or samples.dtype.kind == "c" or samples.size == 0:
        raise InputError(f"ecg is {samples.dtype} of shape {samples.shape}; give real samples, or samples x leads.")
    leads = samples.reshape(len(samples), -1)
    if leads.shape[1] > _MAX_LEADS:
        raise InputError(
            f"ecg has {leads.shape[1]:,} leads of {len(leads):,} samples; transpose it to samples x leads."
        )
    return Ecg("ecg", float(sampling_rate), len(leads), lambda start, stop: leads[start:stop])


def _given_peaks(rpeaks: Any, length: int) -> Ints:
    if isinstance(rpeaks, Mapping | pd.DataFrame):
        if "ECG_R_Peaks" not in rpeaks:
            raise InputError("rpeaks has no ECG_R_Peaks.")
        rpeaks = rpeaks["ECG_R_Peaks"]
    samples = peak_samples(rpeaks)
    samples = samples[~np.isnan(samples)]
    if len(samples) and samples[-1] >= length:
        raise InputError(f"an R peak lies at sample {samples[-1]:.0f}, but the ECG has only {length:,} samples.")
    return np.round(samples).astype(np.int64)
