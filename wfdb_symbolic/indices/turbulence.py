"""Heart rate turbulence: how the sinus rhythm speeds up and then slows down after a ventricular beat."""

import numpy as np

from ..arrays import TIE, Bools, Floats

_BEFORE, _AFTER = 5, 15
# The columns of a course: sinus intervals, the early interval, the pause, and sinus intervals again.
PLACES = np.arange(-_BEFORE, _AFTER + 2)
_EARLY, _PAUSE = _BEFORE, _BEFORE + 1
# These are shares of the mean of the sinus intervals before the beat.
_LONGEST_EARLY, _SHORTEST_PAUSE, _MOST_DEVIATION = 0.8, 1.2, 0.2
_LARGEST_STEP_MS = 200
# A ventricular beat seldom resets the sinus node, so its two intervals last about as long as two sinus intervals.
_FULL_COMPENSATION = 1.9
_SLOPE_BEATS = 5


def usable_courses(rr_ms: Floats, ends_early: Bools, is_sinus: Bools, after_gap: Bools) -> Floats:
    """A row of intervals around each early beat that stands alone, in a steady sinus rhythm with no gap."""
    at = np.flatnonzero(ends_early)
    rows = at[(at + PLACES[0] >= 0) & (at + PLACES[-1] < len(rr_ms)), None] + PLACES
    sinus_places = np.delete(rows, [_EARLY, _PAUSE], axis=1)
    is_alone = is_sinus[sinus_places].all(axis=1) & ~after_gap[rows[:, 1:]].any(axis=1)
    courses = rr_ms[rows[is_alone]]
    before, after = courses[:, :_EARLY], courses[:, _PAUSE + 1 :]
    shares = courses / before.mean(axis=1, keepdims=True)
    is_early = (shares[:, _EARLY] <= _LONGEST_EARLY + TIE) & (shares[:, _PAUSE] >= _SHORTEST_PAUSE - TIE)
    is_near = np.abs(np.delete(shares, [_EARLY, _PAUSE], axis=1) - 1) <= _MOST_DEVIATION + TIE
    is_smooth = np.abs(np.hstack([np.diff(before), np.diff(after)])) <= _LARGEST_STEP_MS * (1 + TIE)
    return courses[is_early & is_near.all(axis=1) & is_smooth.all(axis=1)]


def fully_compensated(courses: Floats) -> Floats:
    """The courses whose pause makes up for the early beat. After most atrial beats it does not."""
    return courses[courses[:, _EARLY] + courses[:, _PAUSE] >= _FULL_COMPENSATION * courses[:, :_EARLY].mean(axis=1)]


def onset(courses: Floats) -> float:
    """The two intervals after the pause against the two before the beat, as a share, averaged over the beats."""
    before, after = courses[:, _EARLY - 2 : _EARLY].sum(axis=1), courses[:, _PAUSE + 1 : _PAUSE + 3].sum(axis=1)
    return float(np.mean(after / before - 1))


def slope(courses: Floats) -> float:
    """The steepest rise over five neighbouring intervals of the mean course after the pause, in ms a beat."""
    beat = np.arange(_SLOPE_BEATS) - (_SLOPE_BEATS - 1) / 2
    return float(np.correlate(courses[:, _PAUSE + 1 :].mean(axis=0), beat / (beat @ beat)).max())
