"""QRS onset and T end on one template by a rule, from the spatial velocity: the speed at which all leads move."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from wfdb_symbolic.arrays import Floats

from ..signals.matching import QRS_HALF_S

_QRS_SMOOTH_S, _T_SMOOTH_S = 0.004, 0.012
_QRS_REACH_S = 0.1
_QUIET_S = 0.016  # longer than the standstill at the tip of a Q wave, shorter than the PQ segment
_FAST_SPEED, _ONSET_SPEED, _OFFSET_SPEED = 0.4, 0.08, 0.15  # of the QRS complex's top speed
_NEVER_STILL = 1.3  # times its least speed will do, for a PQ or ST segment that keeps moving
_NOISY_LEAD = 0.1  # of its QRS height: a lead whose noise nears this counts less
_SHORTEST_ST_S = 0.04
_QTC_RANGE_S = (0.16, 0.62)  # where the T wave's last steep part may lie, corrected for rate
_PR_S, _PR_SHORTENS_BELOW_RR_S = 0.18, 0.7
_TOWARDS_BASELINE, _JUST_CROSSED_S = 0.3, 0.02  # the share of the speed that must lead there, at most so long ago
_SECOND_PHASE_S, _SECOND_PHASE_SPEED = 0.13, 1 / 3  # sooner and steeper than a U wave
_TRAPEZIUM_S = 0.11
_DOWNSLOPE_S = 0.06  # a downslope's height is about its top speed for this long
_ABOVE_NOISE = 3  # standard errors of the template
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
    return rr_s - _PR_S * min(1, rr_s / _PR_SHORTENS_BELOW_RR_S)


def rule_marks(template: Floats, noise: Floats, beats: int, peak: int, rr_s: float, fs: float) -> RuleMarks | None:
    """`template` is leads x samples, the median of `beats` beats of that `noise`.

    None if it has no T wave, or one that runs into the next P wave.
    """
    height = np.ptp(template[:, peak - round(QRS_HALF_S * fs) : peak + round(QRS_HALF_S * fs)], axis=1)
    weight = 1 / np.hypot(height, noise / _NOISY_LEAD)  # so that clean leads count alike, whatever their unit
    leads = template * weight[:, None]
    onset, j_point = _qrs_ends(leads, peak, fs)
    baseline = leads[:, int(onset) - round(_QUIET_S * fs) : int(onset) + 1].mean(axis=1, keepdims=True)
    st_t = gaussian_filter1d(leads[:, j_point:] - baseline, _T_SMOOTH_S * fs, mode="nearest")
    velocity = np.gradient(st_t, axis=1)
    speed = np.linalg.norm(velocity, axis=0)

    first = max(round(_SHORTEST_ST_S * fs), round(onset - j_point + _QTC_RANGE_S[0] * np.sqrt(rr_s) * fs))
    last = min(round(onset - j_point + latest_t_s(rr_s) * fs), len(speed) - 3)
    downslopes = _downslopes(st_t, speed, first, last, fs)
    lowest_t_wave = max(
        MIN_T_HEIGHT * np.linalg.norm(height * weight), _ABOVE_NOISE * np.linalg.norm(noise * weight) / np.sqrt(beats)
    )
    if not downslopes or speed[downslopes].max() * _DOWNSLOPE_S * fs < lowest_t_wave:
        return None
    t_end = j_point + _trapezium_corner(speed, _last_downslope(downslopes, velocity, speed, fs), fs)
    return RuleMarks(onset, t_end) if t_end < onset + next_p_s(rr_s) * fs else None


def _qrs_ends(leads: Floats, peak: int, fs: float) -> tuple[float, int]:
    """The onset and the J point: walk outwards from the fast part of the complex until the leads keep still."""
    speed = np.linalg.norm(gaussian_filter1d(leads, _QRS_SMOOTH_S * fs, order=1), axis=0)
    reach, quiet = round(_QRS_REACH_S * fs), round(_QUIET_S * fs)
    top = speed[peak - reach : peak + reach].max()
    fast = peak - reach + np.flatnonzero(speed[peak - reach : peak + reach] >= _FAST_SPEED * top)
    top_ahead = speed[np.arange(quiet)[:, None] + np.arange(len(speed) - quiet + 1)].max(axis=0)

    before = top_ahead[fast[0] - reach : fast[0] - quiet + 1]
    limit = max(_ONSET_SPEED * top, _NEVER_STILL * before.min())
    last_still = fast[0] - reach + np.flatnonzero(before <= limit)[-1] + quiet - 1
    rise = speed[last_still + 1] - speed[last_still]
    onset = last_still + (min((limit - speed[last_still]) / rise, 1) if rise > 0 else 0)
    after = top_ahead[fast[-1] : fast[-1] + reach]
    return float(onset), int(fast[-1] + np.argmax(after <= max(_OFFSET_SPEED * top, _NEVER_STILL * after.min())))


def _downslopes(st_t: Floats, speed: Floats, first: int, last: int, fs: float) -> list[int]:
    """The peaks of speed at which the leads head towards the baseline, or have just crossed it."""
    approach, just_before = -np.gradient(np.linalg.norm(st_t, axis=0)), round(_JUST_CROSSED_S * fs)
    inner = np.arange(first, last + 1)
    peaks = inner[(speed[inner] > speed[inner - 1]) & (speed[inner] >= speed[inner + 1])]
    return [at for at in peaks.tolist() if approach[at - just_before : at + 1].max() > _TOWARDS_BASELINE * speed[at]]


def _last_downslope(downslopes: list[int], velocity: Floats, speed: Floats, fs: float) -> int:
    """The steepest, or the second phase of a biphasic T wave if one follows it."""
    steepest = max(downslopes, key=lambda at: speed[at])
    for at in downslopes:
        turns_back = velocity[:, at] @ velocity[:, steepest] < 0
        follows_closely = 0 < at - steepest < _SECOND_PHASE_S * fs
        if turns_back and follows_closely and speed[at] > _SECOND_PHASE_SPEED * speed[steepest]:
            return at
    return steepest


def _trapezium_corner(speed: Floats, steepest: int, fs: float) -> float:
    """The corner of the largest trapezium between the steepest point and a fixed time after it."""
    before, top, after = speed[steepest - 1 : steepest + 2]
    start = steepest + (after - before) / (2 * (2 * top - before - after))
    stop = min(start + _TRAPEZIUM_S * fs, len(speed) - 1)
    at = np.linspace(start, stop, 600)
    height = np.cumsum(np.interp(at, np.arange(len(speed)), speed))
    return float(at[np.argmax(height * ((stop - at) + (stop - start)))])
