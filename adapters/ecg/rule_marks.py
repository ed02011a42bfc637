"""QRS onset and T end on one template by a rule, from the speed at which all leads move together."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d

from wfdb_symbolic.arrays import Floats

_QRS_SMOOTH_S, _T_SMOOTH_S = 0.004, 0.012
_QUIET_S = 0.016  # longer than the standstill at the tip of a Q wave, shorter than the PQ segment
_ONSET_SPEED, _OFFSET_SPEED = 0.08, 0.15  # of the QRS complex's top speed
_QTC_RANGE_S = (0.16, 0.62)  # where the T wave's last steep part may lie, corrected for rate
_PR_S = 0.18
_SECOND_PHASE_S, _SECOND_PHASE_SPEED = 0.13, 1 / 3  # sooner and steeper than a U wave
_TRAPEZIUM_S = 0.11
_LIMB_S = 0.06  # a limb's height is about its top speed for this long
MIN_T_HEIGHT = 0.015  # of the QRS complex


class RuleMarks(NamedTuple):
    """Places on the template, in samples: the QRS onset and the T end."""

    onset: float
    t_end: float


def latest_t_s(rr_s: float) -> float:
    """How long after the QRS onset a T wave may still be steep, before the next P wave."""
    return float(min(_QTC_RANGE_S[1] * np.sqrt(rr_s), next_p_s(rr_s)))


def next_p_s(rr_s: float) -> float:
    """How long after the QRS onset the next P wave begins."""
    return rr_s - _PR_S * min(1, rr_s / 0.7)  # the PR interval shortens at fast rates


def rule_marks(template: Floats, noise: Floats, beats: int, peak: int, rr_s: float, fs: float) -> RuleMarks | None:
    """`template` is leads x samples, the median of `beats` beats of that `noise`.

    None if it has no T wave, or one that runs into the next P wave.
    """
    height = np.ptp(template[:, peak - round(0.08 * fs) : peak + round(0.08 * fs)], axis=1)
    # Clean leads count alike, whatever their unit. One whose noise nears a tenth of its QRS counts less.
    weight = 1 / np.hypot(height, 10 * noise)
    leads = template * weight[:, None]
    onset, offset = _qrs_ends(leads, peak, fs)
    level = leads[:, int(onset) - round(_QUIET_S * fs) : int(onset) + 1].mean(axis=1, keepdims=True)
    wave = gaussian_filter1d(leads[:, offset:] - level, _T_SMOOTH_S * fs, mode="nearest")
    velocity = np.gradient(wave, axis=1)
    speed = np.linalg.norm(velocity, axis=0)

    first = max(round(0.04 * fs), round(onset - offset + _QTC_RANGE_S[0] * np.sqrt(rr_s) * fs))
    last = min(round(onset - offset + latest_t_s(rr_s) * fs), len(speed) - 3)
    limbs = _returning_limbs(wave, speed, first, last, fs)
    least = max(MIN_T_HEIGHT * np.linalg.norm(height * weight), 3 * np.linalg.norm(noise * weight) / np.sqrt(beats))
    if not limbs or speed[limbs].max() * _LIMB_S * fs < least:
        return None
    steepest = _last_limb(limbs, velocity, speed, fs)
    end = offset + _knee(speed, steepest, fs)
    return RuleMarks(onset, end) if end < onset + next_p_s(rr_s) * fs else None


def _qrs_ends(leads: Floats, peak: int, fs: float) -> tuple[float, int]:
    """Walk outwards from the fast part of the complex until the leads keep still."""
    speed = np.linalg.norm(gaussian_filter1d(leads, _QRS_SMOOTH_S * fs, order=1), axis=0)
    reach, quiet = round(0.1 * fs), round(_QUIET_S * fs)
    top = speed[peak - reach : peak + reach].max()
    fast = peak - reach + np.flatnonzero(speed[peak - reach : peak + reach] >= 0.4 * top)
    ahead = sliding_window_view(speed, quiet).max(axis=1)

    before = ahead[fast[0] - reach : fast[0] - quiet + 1]
    limit = max(_ONSET_SPEED * top, 1.3 * before.min())  # the second term is for a PQ segment that is never still
    still = fast[0] - reach + np.flatnonzero(before <= limit)[-1] + quiet - 1
    rise = speed[still + 1] - speed[still]
    onset = still + (min((limit - speed[still]) / rise, 1) if rise > 0 else 0)
    after = ahead[fast[-1] : fast[-1] + reach]
    return float(onset), int(fast[-1] + np.argmax(after <= max(_OFFSET_SPEED * top, 1.3 * after.min())))


def _returning_limbs(wave: Floats, speed: Floats, first: int, last: int, fs: float) -> list[int]:
    """The peaks of speed at which the leads head towards the baseline, or have just crossed it."""
    closing = -np.gradient(np.linalg.norm(wave, axis=0))
    inner = np.arange(first, last + 1)
    tops = inner[(speed[inner] > speed[inner - 1]) & (speed[inner] >= speed[inner + 1])]
    return [at for at in tops.tolist() if closing[at - round(0.02 * fs) : at + 1].max() > 0.3 * speed[at]]


def _last_limb(limbs: list[int], velocity: Floats, speed: Floats, fs: float) -> int:
    """The steepest limb, or the second phase of a biphasic wave if one follows it."""
    main = max(limbs, key=lambda at: speed[at])
    for at in limbs:
        turns_back = velocity[:, at] @ velocity[:, main] < 0
        if turns_back and 0 < at - main < _SECOND_PHASE_S * fs and speed[at] > _SECOND_PHASE_SPEED * speed[main]:
            return at
    return main


def _knee(speed: Floats, steepest: int, fs: float) -> float:
    """The corner of the largest trapezium between the steepest point and a fixed time after it."""
    before, top, after = speed[steepest - 1 : steepest + 2]
    start = steepest + (after - before) / (2 * (2 * top - before - after))
    stop = min(start + _TRAPEZIUM_S * fs, len(speed) - 1)
    at = np.linspace(start, stop, 600)
    path = np.cumsum(np.interp(at, np.arange(len(speed)), speed))
    return float(at[np.argmax(path * (2 * stop - at - start))])
