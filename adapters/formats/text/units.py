"""Values in milliseconds, from a stated unit or from the one unit that fits."""

import re

import numpy as np

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.plausibility import is_plausible, is_plausible_qt, may_be_an_animals, why_too_fast
from wfdb_symbolic.errors import InputError

MS_IN = {"ms": 1.0, "s": 1e3, "min": 6e4, "h": 3.6e6}
# Narrower than what a heart can do: below this, samples of a 360 Hz recorder would pass for milliseconds.
_GUESSED_MS = (330, 2500)
_HEART_RATES_BPM = (25, 220)
_CURE = "give unit (--unit): 'ms', 's', or a rate such as '360Hz' for samples"


def rate_of(unit: str | None) -> float | None:
    """The rate of a unit such as "360Hz"."""
    found = re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?hz", unit or "", re.I | re.A)
    return float(found[1]) if found and float(found[1]) >= 1 else None


def ms_in(unit: str) -> float:
    rate = rate_of(unit)
    return 1000 / rate if rate else MS_IN[unit]


def interval_unit(values: Floats, stated: str | None, where: object, *, may_be_rates: bool = True) -> str:
    """The stated unit if it gives heartbeats, else an error; with none stated, seconds or milliseconds."""
    known = values[np.isfinite(values) & (values > 0)]
    if len(known) == 0:
        raise InputError(f"{where}: there is no interval; at least two beats are needed.")
    median = float(np.median(known))
    if stated == "samples":
        raise InputError(f"{where} is in samples, and the sampling rate is unknown; {_CURE}.")
    fitting = [unit for unit in ("ms", "s") if _GUESSED_MS[0] <= median * MS_IN[unit] <= _GUESSED_MS[1]]
    unit = stated or next(iter(fitting), None)
    if unit is None or not is_plausible(60_000 / median if unit == "bpm" else median * ms_in(unit)):
        median_ms = median * (ms_in(str(stated)) if stated not in (None, "bpm") else 1000)
        if stated != "bpm" and may_be_an_animals(median_ms):
            raise InputError(f"{where}: with these intervals {why_too_fast(median_ms)}.")
        said = (
            f"{where}: the median value is {median:.6g}, which is not a usual RR interval in "
            f"{stated or 'seconds or milliseconds'}."
        )
        if may_be_rates and stated != "bpm" and _HEART_RATES_BPM[0] <= median <= _HEART_RATES_BPM[1]:
            raise InputError(
                f"{said} It looks like heart rate in beats per minute; export RR intervals instead. "
                "If there is one rate for each beat, give unit='bpm' (--unit bpm). "
                "If the values are samples, give the sampling rate as unit."
            )
        cure = (
            "Check that this is the column of the intervals. If they have another unit, give that unit (--unit)"
            if stated
            else f"If the values come from heartbeats, {_CURE}"
        )
        raise InputError(f"{said} {cure}.")
    # 1.024 among milliseconds was 1024 with a separator. Among seconds, a rare large value is only a gap.
    like_seconds, like_ms = (known < 10) & (known % 1 > 0), known > 200
    if (unit == "ms" and like_seconds.any()) or (unit == "s" and like_ms.mean() > 0.01):
        odd = known[like_seconds if unit == "ms" else like_ms][0]
        raise InputError(
            f"{where}: the value {odd:g} does not fit the others, which are near {median:g}; "
            "remove thousands separators, and use one unit."
        )
    return unit


def in_ms(values: Floats, unit: str) -> Floats:
    """Rounded, so that 0.812 s and 812 ms are the same number."""
    with np.errstate(all="ignore"):
        return np.round(np.where(values == 0, np.nan, 60_000 / values) if unit == "bpm" else values * ms_in(unit), 8)


def qt_in_ms(values: Floats, stated: str | None, where: object) -> Floats:
    """Zero stands for an unmeasured QT."""
    values = np.where(values == 0, np.nan, values)
    if np.isnan(values).all():
        return values
    median = float(np.median(values[~np.isnan(values)]))
    for unit in [stated] if stated in ("ms", "s") else ("ms", "s"):
        if is_plausible_qt(median * MS_IN[str(unit)]):
            return in_ms(values, str(unit))
    raise InputError(
        f"{where}: the median is {median:.6g}, which is not a QT interval in {stated or 'seconds or milliseconds'}."
    )
