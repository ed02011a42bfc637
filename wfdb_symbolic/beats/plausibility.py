"""Whether a series can be a human heart's at all. One that cannot has a wrong unit, rate or column."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .series import BeatSeries

_PLAUSIBLE_MEDIAN_MS = (220, 3000)
_PLAUSIBLE_MEDIAN_QT_MS = (150, 900)
_FASTEST_ANIMAL_MS = 70


def why_too_fast(median_ms: float) -> str:
    return (
        f"the heart beats {60_000 / median_ms:.0f} times a minute, which is too fast for a human heart. The labels and "
        "the limits of this program are made for humans, so an animal's heart cannot be analysed"
    )


def may_be_an_animals(median_ms: float) -> bool:
    return _FASTEST_ANIMAL_MS <= median_ms < _PLAUSIBLE_MEDIAN_MS[0]


def is_plausible(median_ms: float) -> bool:
    """Whether a human heart can have this median interval."""
    return _PLAUSIBLE_MEDIAN_MS[0] <= median_ms <= _PLAUSIBLE_MEDIAN_MS[1]


def is_plausible_qt(median_ms: float) -> bool:
    return _PLAUSIBLE_MEDIAN_QT_MS[0] <= median_ms <= _PLAUSIBLE_MEDIAN_QT_MS[1]


def plausible(beats: BeatSeries, where: object, cure: str) -> BeatSeries:
    """The series, unless its median shows that a unit, a rate or a column is wrong."""
    median_ms = float(np.median(beats.rr_ms))
    if may_be_an_animals(median_ms):
        raise InputError(f"{where}: {why_too_fast(median_ms)}. {cure}")
    if not is_plausible(median_ms):
        raise InputError(f"{where}: the median interval is {median_ms:.6g} ms, which is no human heartbeat. {cure}")
    return beats


def plausible_qt(qt_ms: Floats, where: object, cure: str) -> Floats:
    """The values, unless their median shows that they are no QT intervals in milliseconds."""
    known = qt_ms[~np.isnan(qt_ms)]
    if len(known) and not is_plausible_qt(median_ms := float(np.median(known))):
        raise InputError(
            f"{where}: the median of QT_ms is {median_ms:.6g}, which is no QT interval in milliseconds. {cure}"
        )
    return qt_ms
