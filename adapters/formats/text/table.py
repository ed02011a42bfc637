"""Text tables of intervals or beat times: plain lists, Elite HRV, MMASH, loggers, and what spreadsheets save."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.beats.placing import series_from_intervals
from wfdb_symbolic.beats.plausibility import plausible
from wfdb_symbolic.beats.pulse import PULSE_SENSOR
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError, Note

from ...files import decode, read_text
from ..options import ReadOptions
from .cells import is_value, numbers, texts
from .columns import find_columns, is_of_the_pulse, role_of, unit_of
from .dates import with_numeric_dates
from .evidence import check_no_summaries, interval_values, unit_by_evidence
from .flags import truth, with_table_labels
from .layout import Table, looks_like_table, split_table
from .mixtures import one_series
from .own_columns import with_own_columns
from .stamps import Stamps, is_stamp, sheet_stamps, unix_stamps, written_stamps
from .titles import check_no_other_signal, stated_start, title_of
from .units import MS_IN, in_ms, interval_unit, ms_in, qt_in_ms, rate_of

_NOT_BEATS = tuple('+~|"[]!x()ptu^@=*')
# Under these medians, whole numbers may as well be samples of a 500 Hz recorder: as intervals, and as steps of time.
_MAYBE_SAMPLES_MS, _STEP_MAYBE_SAMPLES_MS = 450, 550


def recognises(head: bytes) -> bool:
    return looks_like_table(decode(head))


def is_header(cells: list[str]) -> bool:
    return any(map(role_of, cells)) and not any(map(is_value, cells)) and not set(cells) <= {"t", "T", ""}


def read(path: Path, options: ReadOptions, text: str | None = None) -> BeatSeries:
    """`text` stands in for the file's own content."""
    text = read_text(path) if text is None else text
    table = table_of(path, text)
    if "rr" not in map(role_of, table.names):
        check_no_other_signal(path, title_of(text), options)
    beats = table_series(one_series(table, options.person), options)
    return beats if beats.start_hour is not None else replace(beats, start_hour=stated_start(title_of(text), path))


def table_of(path: Path, text: str) -> Table:
    return split_table(path, with_numeric_dates(text), is_header)


def table_series(table: Table, options: ReadOptions) -> BeatSeries:
    columns = find_columns(table, options.column, options.unit)
    places = columns.places
    if "label" in places and "rr" not in places:
        table = replace(table, cells=table.cells[~texts(table.cells[places["label"]]).isin(_NOT_BEATS).to_numpy()])
    beats, stamps = (_from_intervals if "rr" in places else _from_beat_times)(table, places, options)
    start_hour = stamps.start_hour if stamps else beats.start_hour
    notes = table.notes + columns.notes + beats.notes + (stamps.notes if stamps else ())
    if is_of_the_pulse(table.names[places["rr" if "rr" in places else "time"]]):
        notes += (PULSE_SENSOR,)
    beats = replace(beats, start_hour=start_hour, notes=notes)
    return plausible(beats, table.path, "Check its unit, and that this is the column of the intervals.")


def _values(table: Table, column: int) -> Floats:
    return numbers(table.cells[column], table.where(column))


def _from_intervals(table: Table, places: dict[str, int], options: ReadOptions) -> tuple[BeatSeries, Stamps | None]:
    column = places["rr"]
    later_columns_matter = max(places.get("time", 0), places.get("qt", 0)) > column
    if table.spaced and later_columns_matter and table.cells.iloc[:-1, -1].isna().any():
        raise InputError(
            f"{table.path}: some rows lack a cell. The columns are separated by spaces, so it is unclear which cell is "
            "missing; write NaN in each empty cell."
        )
    (values, doubts), name = interval_values(table, column), table.names[column]
    stamps = stamps_of(table, places, options) if "time" in places else None
    times, scale, stated = None if stamps is None else stamps.seconds, None if stamps is None else 1.0, None
    if "time" in places and stamps is None:
        stated = unit_of(table.names[places["time"]])
        times, scale = _values(table, places["time"]), MS_IN[stated] / 1000 if stated in MS_IN else None
    time_s = None if times is None or stated == "samples" else times * (scale or 1)
    unit, unit_notes = unit_by_evidence(table, column, values, time_s, options.unit)
    if options.column is None:
        check_no_summaries(table, in_ms(values, unit), None if times is None else times * (scale or 1))
    if rate := rate_of(unit if stated == "samples" else stated):
        scale = 1 / rate
    rr_ms = in_ms(values, unit)
    if "gap" in places:
        times, scale = (np.nancumsum(rr_ms) / 1000, 1.0) if times is None else (times, scale)
        rr_ms[truth(table, places["gap"], empty=False)] = np.nan
    beats, origin_s = _series(table, places, rr_ms, times, scale)
    if stamps and stamps.start_hour is not None:
        stamps = replace(stamps, start_hour=(stamps.start_hour + origin_s / 3600) % 24)
    notes = [*doubts, *unit_notes]
    if unit == "bpm":
        notes.append(Note("heart rate", "the intervals were computed from rounded heart rates, and are distorted"))
    elif unit == "ms" and not (options.unit or unit_of(name)) and np.median(beats.rr_ms) < _MAYBE_SAMPLES_MS:
        notes.append(
            Note("unit", "these short intervals are read as milliseconds; if they are samples, give unit (--unit)")
        )
    return replace(beats, fs=rate_of(unit) or beats.fs, notes=beats.notes + tuple(notes)), stamps


def _from_beat_times(table: Table, places: dict[str, int], options: ReadOptions) -> tuple[BeatSeries, Stamps | None]:
    column, stamps = places["time"], stamps_of(table, places, options)
    values = stamps.seconds if stamps else _values(table, column)
    with np.errstate(invalid="ignore"):
        steps = np.diff(values, prepend=np.nan)
    stated, where = "s" if stamps else options.unit or unit_of(table.names[column]), table.where(column)
    unit = interval_unit(steps, stated, f"{where}, read as beat times", may_be_rates=False)
    if unit == "bpm":
        raise InputError(f"{where} holds beat times, not heart rates; omit unit.")
    whole = not (values[np.isfinite(values)] % 1).any()
    if whole and unit == "s":
        raise InputError(f"{where}: beat times in whole seconds are too coarse for intervals; export the RR intervals.")
    if whole and stated is None and np.nanmedian(steps) < _STEP_MAYBE_SAMPLES_MS:
        raise InputError(
            f"{where}: the beat times may be milliseconds or samples; give unit (--unit): 'ms', or a rate such as "
            "'500Hz'."
        )
    # Differences of large times carry rounding errors, which would break the ties between equal intervals.
    rr_ms = np.round(in_ms(steps, unit), 3 if stamps else 5 if unit == "s" else 8)
    beats, _ = _series(table, places, rr_ms, values, ms_in(unit) / 1000)
    return replace(beats, fs=rate_of(unit)), stamps


def stamps_of(table: Table, places: dict[str, int], options: ReadOptions) -> Stamps | None:
    """None for a column of plain numbers from the start."""
    column = places["time"]
    cells = table.cells[column]
    if pd.api.types.is_numeric_dtype(cells) or not texts(cells[:1000]).map(is_stamp).any():
        values = _values(table, column)
        return unix_stamps(values, options) or sheet_stamps(values, table.where(column), options)
    cells = texts(cells)
    if "date" in places and not re.match(r"\d+[-./]", next(filter(None, cells))):
        cells = (texts(table.cells[places["date"]]) + " " + cells).where(cells != "", "")
    return written_stamps(cells, table.where(column), options, elapsed="elapsed" in table.names[column].lower())


def _series(
    table: Table, places: dict[str, int], rr_ms: Floats, times: Floats | None, scale: float | None
) -> tuple[BeatSeries, float]:
    """The series, and the time in the file's column at which its `time_s` is 0."""
    qt_ms = None
    if times is not None and not np.isnan(times).all():
        rr_ms = np.where(np.isnan(times), np.nan, rr_ms)
    if "qt" in places:
        qt_ms = qt_in_ms(_values(table, places["qt"]), unit_of(table.names[places["qt"]]), table.where(places["qt"]))
    beats, origin_s, present = series_from_intervals(str(table.path), rr_ms, times, qt_ms, seconds_in_unit=scale)
    return with_own_columns(with_table_labels(beats, table, places, present), table, present), origin_s
