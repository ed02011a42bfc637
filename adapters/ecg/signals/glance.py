"""A glance at a few short pieces of each signal, before any beat is looked for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.signal import butter, find_peaks, sosfiltfilt

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.plausibility import why_too_fast
from wfdb_symbolic.errors import InputError

from .leads import PULSE_WAVE_CURE, unnamed_leads
from .signal import MIN_SECONDS, Ecg

_PIECES, _PIECE_S = 7, 10
_SLOW_HZ, _QRS_HZ = (0.7, 8), (8, 30)
# A QRS complex is quick and brief. A pulse wave or a breath has far less power in its band, and noise has no peaks.
_LEAST_QRS_POWER, _LEAST_KURTOSIS = 0.02, 3.8
# Complexes of one height that follow each other this quickly and this steadily, for most of a record, are no human's.
_SHORTEST_BEAT_S, _STEADY, _APART_S, _STANDS_OUT = 0.3, 0.1, 0.06, 3
_BEATS_MISSED = 1.5  # a detected interval this many times as long holds a missed beat


def _pieces(ecg: Ecg) -> Iterator[Floats]:
    """Each is leads x samples, with zeros where there is no signal."""
    size = min(ecg.length, round(_PIECE_S * ecg.fs))
    for start in np.unique(np.linspace(0, ecg.length - size, min(_PIECES, ecg.length // size)).astype(int)).tolist():
        leads = np.asarray(ecg.read(start, start + size), float).T
        yield np.where(np.isfinite(leads).all(axis=1, keepdims=True), leads, 0)


def _band(leads: Floats, band_hz: tuple[float, float], fs: float) -> Floats:
    scaled = leads / (np.abs(leads).max(axis=1, keepdims=True) + 1e-300)
    edge = round(MIN_SECONDS / 8 * fs)  # the filter rings there
    return sosfiltfilt(butter(3, band_hz, "bandpass", fs=fs, output="sos"), scaled)[:, edge:-edge]


def with_ecg_leads_only(ecg: Ecg, names: list[str]) -> Ecg:
    """Where no signal is named as an ECG, only those that look like one are kept."""
    if not unnamed_leads(names):
        return ecg
    is_ecg, has_waves = np.zeros((2, len(names)), bool)
    for leads in _pieces(ecg):
        slow, quick = (_band(leads, band_hz, ecg.fs) for band_hz in (_SLOW_HZ, _QRS_HZ))
        power = np.mean(quick**2, axis=1)
        is_quick = power > _LEAST_QRS_POWER * np.mean(slow**2, axis=1) + 1e-20
        is_ecg |= is_quick & (np.mean(quick**4, axis=1) > _LEAST_KURTOSIS * power**2)
        has_waves |= ~is_quick & (np.ptp(leads, axis=1) > 0)
    if has_waves.all() and not is_ecg.any():
        why = "no signal is named as an ECG, and none has QRS complexes. The signal may be a pulse wave, or breathing"
        raise InputError(f"{ecg.name}: {why}. {PULSE_WAVE_CURE}")
    kept = np.flatnonzero(is_ecg if is_ecg.any() else ~has_waves)
    notes = (*ecg.notes, *unnamed_leads([names[k] for k in kept]))
    return replace(ecg, read=lambda start, stop: ecg.read(start, stop)[:, kept], notes=notes)


def check_human_rate(ecg: Ecg, detected_s: float) -> None:
    """The detector finds no beats of a small animal, or only every second one, which looks like a human rate.

    `detected_s` is its median interval, or infinity if it found no regular beats.
    """
    band_hz = (10, 0.4 * min(ecg.fs, 250))
    periods_s = [_steady_period_s(_band(leads, band_hz, ecg.fs), ecg.fs) for leads in _pieces(ecg)]
    unfollowed = [own for own in periods_s if own < min(_SHORTEST_BEAT_S, detected_s / _BEATS_MISSED)]
    if len(unfollowed) > len(periods_s) / 2:
        raise InputError(f"{ecg.name}: at {ecg.fs:g} Hz, {why_too_fast(1000 * float(np.median(unfollowed)))}.")


def _steady_period_s(quick: Floats, fs: float) -> float:
    """NaN unless peaks stand out, and come at a steady rate."""
    height = np.abs(quick).sum(axis=0)
    peaks = find_peaks(
        height, max(np.quantile(height, 0.995) / 2, _STANDS_OUT * np.median(height)), distance=_APART_S * fs
    )
    if len(steps_s := np.diff(peaks[0]) / fs) < 5 or steps_s.sum() < 0.7 * len(height) / fs:
        return np.nan
    low, middle, high = np.quantile(steps_s, (0.15, 0.5, 0.85))
    return float(middle) if high - low < 2 * _STEADY * middle else np.nan
