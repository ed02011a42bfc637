"""How steeply QT follows RR, in the whole record, by day and at night."""

import numpy as np

from ...arrays import Bools
from ...beats.clock import Period
from ...beats.series import BeatSeries
from ...cleaning.omit import MIN_MEASURED
from ...indices.qt import epoch_means
from ..output.declaration import Feature, names_in
from ..output.results import Result, noted, undefined
from .by_period import PERIODS, declared_for_periods, during
from .cures import LONGER_RECORD, NO_CLOCK

_SLOPE = Feature("RRSlope", "QT/RR slope", "", "By how many ms QT lengthens for each ms of RR")
SLOPE_FEATURES = list(declared_for_periods("HRV_QT_", [_SLOPE]))
EPOCH_S = 30
# So many epochs, and a heart rate that changes among them. The day and the night each need half an hour.
_FEWEST_EPOCHS, _FEWEST_OF_A_PERIOD, _LEAST_SD_MS = 20, 60, 5.0
_UNSURE_ERROR = 0.03


def qt_rr_slopes(beats: BeatSeries, trusted: Bools, day: Period, night: Period) -> Result:
    """The regression of QT on RR, over the means of each 30 s of `trusted` beats."""
    series = (beats.time_s[trusted], beats.rr_ms[trusted], np.asarray(beats.qt_ms)[trusted])
    time_s, rr_ms, qt_ms = epoch_means(*series, EPOCH_S, MIN_MEASURED)
    names = dict(zip(PERIODS, names_in(SLOPE_FEATURES), strict=True))
    if len(time_s) < _FEWEST_EPOCHS:
        why = f"the slope needs {_FEWEST_EPOCHS * EPOCH_S / 60:g} minutes with measured QT; {LONGER_RECORD}"
        return undefined(names.values(), "rrqt, QT/RR slope", why)
    result = Result(dict.fromkeys(names.values(), np.nan))
    for period, name in names.items():
        if period != "All" and beats.start_hour is None:
            return result | noted("rrqt, QT/RR slope, Day and Night", NO_CLOCK)
        inside = during(period, beats.start_hour, day, night)(time_s)
        what, needed = f"rrqt, QT/RR slope, {period}", _FEWEST_EPOCHS if period == "All" else _FEWEST_OF_A_PERIOD
        if inside.sum() < needed or rr_ms[inside].std() < _LEAST_SD_MS:
            why = f"the slope needs QT for {needed * EPOCH_S / 60:g} minutes in which the heart rate changes"
            result |= noted(what, f"{why}; {LONGER_RECORD}")
            continue
        (slope, _), covariance = np.polyfit(rr_ms[inside] - rr_ms[inside].mean(), qt_ms[inside], 1, cov=True)
        result |= Result({name: float(slope)})
        if (error := np.sqrt(covariance[0, 0])) > _UNSURE_ERROR:
            why = f"the slope has a standard error of {error:.2f} or more, because QT scatters or RR changes little"
            result |= noted(what, why)
    return result
