"""Whether a column really holds intervals, and in which unit: by its name, its values and the times beside it."""

import re

import numpy as np
import pandas as pd

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.plausibility import is_plausible
from wfdb_symbolic.beats.waveforms import check_intervals
from wfdb_symbolic.errors import InputError, Note

from .cells import numbers, texts
from .columns import kind_of, role_of, unit_of
from .layout import Table
from .units import in_ms, interval_unit

_TICK_RATES_HZ = (64, 100, 125, 128, 200, 250, 256, 360, 400, 500, 512, 1024, 2000, 2048)
_SLOWEST_UNNAMED_MS, _STEADIEST_UNNAMED = 1600, 0.0015
_SHORTEST_BEAT_S, _MOSTLY_REPEATS = 0.3, 0.7
_FEWEST_ROWS = 10  # fewer are no evidence
_SAME_STEP_S, _NEARLY_ALL = 1e-5, 0.98
_SAME_RATE, _MOST = 0.003, 0.8  # the closest two tick rates, 125 and 128 Hz, lie eight times as far apart
_SUMMARY = re.compile(
    r"(?i)\W*(hrv[_ ]?)?(ln[_ ]?)?(sdnn|rmssd|sdsd|p?nn\d\d|sd[12]|mean[_ ]?(nn|rr)|avnn|[lh]f)(\b|_)"
)
_SEVERAL = r"\d{3,4}([ ;|/]+\d{3,4})+|\d\.\d+([ ;|/]+\d\.\d+)+|\[.*\]"


def interval_values(table: Table, column: int) -> tuple[Floats, tuple[Note, ...]]:
    """The column's numbers, unless they cannot be one interval to a row."""
    cells, where = table.cells[column], table.where(column)
    if not pd.api.types.is_numeric_dtype(cells):
        words = pd.Series(texts(cells).unique())
        if len(several := words[words.str.fullmatch(_SEVERAL)]):
            raise InputError(f"{where}: {several.iloc[0][:30]!r} is several intervals in one cell; write one per row.")
        if len(titles := words[words.str.match(r"(?i)\W*(rri?|ibi|nn)\b")]):
            raise InputError(f"{where}: a second series begins at {titles.iloc[0][:30]!r}; keep one series per file.")
    values = numbers(cells, where).copy()
    if len(values) > 1 and values[0] == 0:  # the first beat ends no interval
        values[0] = np.nan
    return values, check_intervals(values, where)


def unit_by_evidence(
    table: Table, column: int, values: Floats, time_s: Floats | None, given: str | None
) -> tuple[str, tuple[Note, ...]]:
    """`time_s` are the rows' times, if their unit is certain. `given` is the user's unit."""
    name, where = table.names[column], table.where(column)
    known, stated = np.abs(values[np.isfinite(values) & (values != 0)]), unit_of(name)
    is_sampled = time_s is not None and _is_even(time_s) and len(np.unique(known)) > 1
    if (role_of(name) == "rate" or stated == "bpm") and (given != "bpm" or is_sampled):
        cure = "" if is_sampled else " If there is one rate for each beat, give unit='bpm' (--unit bpm)."
        raise InputError(f"{where} holds heart rate, not RR intervals; export the RR intervals instead.{cure}")
    faster_than_beats = time_s is not None and is_sampled and np.nanmedian(np.diff(time_s)) < _SHORTEST_BEAT_S
    if faster_than_beats and np.mean(np.diff(known) == 0) > _MOSTLY_REPEATS:
        raise InputError(f"{where} repeats each interval at a fixed sampling rate; export one row for each beat.")
    if given and stated not in (None, given, "samples") and len(known) and _fits(known, str(stated)):
        raise InputError(f"{where}: its name and values show the unit {stated}, not {given}; omit unit (--unit).")
    if not (given or stated) and (rate_hz := _tick_rate(values, time_s)):
        note = Note("unit", f"the time column shows that the intervals are in units of 1/{rate_hz} s")
        return f"{rate_hz}Hz", (note,)
    unit = interval_unit(values, given or stated, where, may_be_rates=not is_sampled and not stated)
    if role_of(name) is None:
        _check_no_sensor(table, column, in_ms(known, unit))
    return unit, ()


def check_no_summaries(table: Table, rr_ms: Floats, times: Floats | None) -> None:
    """Beside a column such as SDNN, each row sums up a segment. Only times that advance beat by beat say otherwise."""
    if not (summaries := [name for name in table.names if _SUMMARY.match(name)]):
        return
    steps = np.diff(times[np.isfinite(times)]) if times is not None else np.empty(0)
    advance = np.mean(steps[steps <= np.quantile(steps, 0.9)]) / np.nanmedian(rr_ms) if len(steps) else np.nan
    # The times may be seconds or milliseconds. Segments that are a second apart advance evenly, which beats do not.
    is_even = len(steps) > _FEWEST_ROWS and np.ptp(steps) < _SAME_STEP_S
    if is_even or not any(0.6 < advance * ms_in_unit < 1.4 for ms_in_unit in (1, 1000)):
        raise InputError(
            f"{table.path} has the column {summaries[0]!r}, so each row summarises a segment, not a heartbeat. Export "
            "the RR intervals themselves. If each row is one beat after all, name the intervals with column (--column)."
        )


def _fits(values: Floats, unit: str) -> bool:
    return is_plausible(float(np.median(in_ms(values, unit))))


def _is_even(time_s: Floats) -> bool:
    steps = np.diff(time_s[np.isfinite(time_s)])
    if len(steps) < _FEWEST_ROWS or np.median(steps) <= 0:
        return False
    return bool(np.mean(np.abs(steps - np.median(steps)) < _SAME_STEP_S) > _NEARLY_ALL)


def _tick_rate(values: Floats, time_s: Floats | None) -> int | None:
    """The rate under which the times advance by the values, if it is that of a common clock other than 1 ms."""
    if time_s is None or len(values) < _FEWEST_ROWS:
        return None
    with np.errstate(all="ignore"):
        rates_hz = values[1:] / np.diff(time_s)
        return next(
            (rate for rate in _TICK_RATES_HZ if np.mean(np.abs(rates_hz / rate - 1) < _SAME_RATE) > _MOST), None
        )


def _check_no_sensor(table: Table, column: int, rr_ms: Floats) -> None:
    """Beside 1.0, 2.0, 3.0, which are seconds rather than a count, values must be very like a heart's."""
    is_float = [pd.api.types.is_float_dtype(table.cells[k]) for k in range(len(table.names))]
    if len(rr_ms) < _FEWEST_ROWS or not any(
        k != column and own and kind_of(table, k) == "index" for k, own in enumerate(is_float)
    ):
        return
    median_ms = np.median(rr_ms)
    if median_ms > _SLOWEST_UNNAMED_MS or np.median(np.abs(np.diff(rr_ms))) < _STEADIEST_UNNAMED * median_ms:
        raise InputError(
            f"{table.where(column)}: the times advance by 1 in each row, not by these values near {median_ms:.4g}. "
            "So the values are a sensor's readings, not intervals."
        )
