"""Telling samples of a signal from intervals between beats, by how the values behave."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError, Note

_FEWEST, _LOOKED_AT = 200, 20_000
# An ECG has spikes that take several samples to rise. Where that is less plain, they must also recur regularly.
_SPIKY_KURTOSIS, _SURELY_RISING, _RISING = 5.0, 0.5, 0.2
_FEWEST_SAMPLES_IN_BEAT, _FEWEST_SPIKES, _REGULAR_SPIKES, _SPIKE_JITTER = 25, 4, 8, 0.25
# A heart's changes have over 5 % of their power above 0.35 cycles a beat, unless it follows slow, deep breathing.
_FAST, _SMOOTH, _TOO_SMOOTH, _BLOCK = 0.35, 0.045, 0.004, 128
_FEWEST_HOLDS, _LONGEST_HOLD, _FEWEST_HELD_VALUES, _SELDOM_SINGLE = 20, 50, 10, 0.02
_MOST_SPIKES = 0.6
_ON_A_LINE = (0.25, 0.95)  # the share of the values; at the upper end they are a ramp, and no interpolation
_SMOOTH_NOTE = Note(
    "intervals",
    "the intervals are very smooth, as under slow breathing; if they were resampled, the symbolic indices are wrong",
)


def is_ecg_like(values: Floats) -> bool:
    slope = np.diff(_looked_at(values))
    if len(slope) < _FEWEST or not (power := np.mean(slope**2)) or np.mean(slope**4) < _SPIKY_KURTOSIS * power**2:
        return False
    rising = np.mean(slope[1:] * slope[:-1]) / power
    steep = np.flatnonzero(np.abs(slope) > 0.5 * np.quantile(np.abs(slope), 0.995))
    spikes = steep[np.diff(steep, prepend=-np.inf) >= _FEWEST_SAMPLES_IN_BEAT]
    if len(spikes) >= _REGULAR_SPIKES and _RISING < rising <= _SURELY_RISING:
        periods = np.diff(spikes)
        return bool(np.mean(np.abs(periods / np.median(periods) - 1) < _SPIKE_JITTER) > _MOST_SPIKES)
    return bool(len(spikes) >= _FEWEST_SPIKES and rising > _SURELY_RISING)


def _power(slope: Floats, block: int) -> Floats:
    """Welch's spectrum, as shares."""
    blocks = slope[: len(slope) // block * block].reshape(-1, block)
    power = (np.abs(np.fft.rfft((blocks - blocks.mean(axis=1, keepdims=True)) * np.hanning(block))) ** 2).sum(axis=0)
    return (power + 1e-12) / (power + 1e-12).sum()


def _fast_share(values: Floats) -> float:
    slope = np.diff(_looked_at(values))
    return float(_power(slope, _BLOCK)[np.fft.rfftfreq(_BLOCK) > _FAST].sum()) if len(slope) >= _FEWEST else 1.0


def is_interpolated(values: Floats) -> bool:
    """Whether they lie on straight lines; or are smooth, and not just because a few slow waves make them up."""
    values = _looked_at(values)
    if len(slope := np.diff(values)) < _FEWEST:
        return False
    on_a_line = (np.abs(np.diff(slope)) < 1e-3 * np.abs(slope[1:])).mean()
    # Intervals on a coarse sampling grid often lie on a line too, but they repeat their values.
    if _ON_A_LINE[0] < on_a_line < _ON_A_LINE[1] and len(np.unique(values)) > len(values) / 2:
        return True
    if (fast := _fast_share(values)) < _TOO_SMOOTH:
        are_pure_waves = np.sort(_power(slope, len(slope)))[-12:].sum() >= 0.9
        return not are_pure_waves
    follow_slow_breathing = np.sort(_power(slope, _BLOCK))[-6:].sum() >= 0.6
    return bool(fast < _SMOOTH and not follow_slow_breathing)


def is_held(values: Floats) -> bool:
    """Whether every value is written several times over. A paced heart repeats values too, but not every one."""
    values = _looked_at(values)
    holds = np.diff(np.flatnonzero(np.diff(values)))
    return (
        len(holds) >= _FEWEST_HOLDS
        and len(np.unique(values)) > _FEWEST_HELD_VALUES
        and np.mean(holds == 1) < _SELDOM_SINGLE
        and np.median(holds) < _LONGEST_HOLD
    )


def check_intervals(values: Floats, where: object) -> tuple[Note, ...]:
    """Raises InputError if the values, in whatever unit, are samples of something; gives a note if they may be."""
    if is_ecg_like(values) or is_interpolated(values) or is_held(values):
        raise InputError(
            f"{where} holds samples of a waveform, or intervals that were resampled or smoothed. Neighbouring values "
            "are more alike than real RR intervals are. Symbolic indices need each beat's own interval."
        )
    return (_SMOOTH_NOTE,) if _fast_share(values) < _SMOOTH else ()


def _looked_at(values: Floats) -> Floats:
    first = values[:_LOOKED_AT]
    return first[np.abs(first) < 1e15]
