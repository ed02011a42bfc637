"""What each column of a table holds: by its name, or failing that by its values."""

import re
from dataclasses import dataclass

import numpy as np

from wfdb_symbolic.beats.plausibility import is_plausible
from wfdb_symbolic.errors import InputError, Note

from ...ecg.signals.leads import PULSE, PULSE_WAVE_CURE
from .cells import numbers, texts
from .layout import Table
from .stamps import is_date, is_stamp

_UNIT = re.compile(
    r"(?:^|[\s_,/(\[]+)(?:in[\s_])?(ms|msecs?|millisec\w*|s|secs?|seconds?|sek|min|minutes|h|hours|samples?|bpm)[)\]]?$"
)
_TICKS = re.compile(r"\b1 ?/ ?([1-9]\d{1,4}) ?s|\bs(?:ec)? ?/ ?([1-9]\d{1,4})\b", re.I)
_UNIT_OF = (("ms|mil", "ms"), ("sam", "samples"), ("s", "s"), ("min", "min"), ("h", "h"), ("bpm", "bpm"))
_RR = r"(r(to|2)?r|nn|ibi|ppi|interbeat|heartperiod)(i|s)?(interval+(s|e|o)?|values?|data|ms)?"
_VERSION = r"raw|(corr|clean|filt|orig|edit)\w*"
_ROLES = {
    "time": r"(beat|rri?|r?peak|r|unix|elapsed|clock|local|utc|phone)?(time|times|timestamps?|zeit)|t|datetime|elapsed|"
    r"unix|epoch|clock|(ecg)?r?peaks?",
    "rr": rf"{_RR}|(beat)?intervals?|pp(interval)?|duration",
    "qt": r"qt(interval|ms)?",
    "label": r"(beat|rr)?(labels?|type|annotations?|symbols?|class)|ann",
    "bad": r"(beat|rr|is)?(flag\w?|art[ei]facts?|ectopic|bad|excluded?|abnormal|blocker)",
    "gap": r"offline",
    "ecg": r"(raw|clean\w*)?e[ck]g(raw|clean|signal|data|waveform|lead|ch)?(\d{0,2}|i{1,3})([mu]v)?|"
    r"lead(\d\d?|i{1,3})|mlii",
    "sensor": r"(raw)?(ppg|bvp|pleth|eda|gsr|emg|eeg|resp|respiration|breathing|(skin)?temp(erature)?|"
    r"acc(el\w*)?[xyz]?|bcg|scg|pcg|spo2|pressure|voltage|steps|altitude)\d?",
    "good": r"(is)?(normal|sinus|valid|good)",
    "rate": r"(hr|heartrate|pulse|bpm)(bpm)?",
    "other rr": rf"(rri?|ibi|nn)({_VERSION}|\d)|({_VERSION})(rri?|ibi|nn)",
}


def unit_of(name: str) -> str | None:
    if ticks := _TICKS.search(name):
        return f"{ticks[1] or ticks[2]}Hz"
    found = _UNIT.search(name.strip().lower())
    return next(unit for start, unit in _UNIT_OF if re.match(start, found[1])) if found else None


def is_of_the_pulse(name: str) -> bool:
    """Whether a column's name says that its beats come from a pulse sensor."""
    return bool(re.match(r"ppi|pp$|ppg|bvp", _bare(name)))


def _bare(name: str) -> str:
    """Its letters and digits, without the unit."""
    return re.sub(r"[(\[].*|[^a-z0-9]", "", _UNIT.sub("", _TICKS.sub("", name.strip().lower())))


def role_of(name: str) -> str | None:
    bare = _bare(name)
    if not bare and unit_of(name) == "bpm":
        return "rate"
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, bare)), None)


@dataclass(frozen=True)
class Columns:
    """The place of each role in the table. With no "rr", the times are those of the beats."""

    places: dict[str, int]
    notes: tuple[Note, ...]


def find_columns(table: Table, wanted: str | int | None, unit: str | None) -> Columns:
    """`wanted` is the user's choice of the intervals' column, by name or by number from 1."""
    named = [role_of(name) for name in table.names]
    kinds = [kind_of(table, column) for column in range(len(named))]
    places: dict[str, int] = {
        role: named.index(role) for role in ("qt", "label", "bad", "good", "gap") if role in named
    }
    times = _time_columns(table, named, kinds)
    if times:
        places["time"] = times[0]
    for kind in ("date", "label"):
        if kind in kinds:
            places.setdefault(kind, kinds.index(kind))

    intervals, notes = _interval_columns(table, named, kinds, places, wanted, unit)
    if len(intervals) > 1 or not (intervals or times):
        found = ", ".join(map(table.title, intervals or range(min(len(named), 12))))
        raise InputError(f"{table.path}: which of {found} holds the RR intervals? Say so with column (--column).")
    if intervals and (kinds[intervals[0]] != "rising" or named[intervals[0]] == "rr" or wanted is None):
        places = {role: k for role, k in places.items() if k != intervals[0]} | {"rr": intervals[0]}
    elif intervals:
        places["time"] = intervals[0]
    for column in (k for k, kind in enumerate(kinds) if kind == "rising" and "time" not in places):
        if column != places["rr"] and _advances_by(table, column, places["rr"]):
            places["time"] = column
    if not any(table.names) and "flag" in kinds and kinds.index("flag") not in places.values():
        places["bad"] = kinds.index("flag")
        notes.append(Note("columns", f"{table.title(places['bad'])} is read as flags, where 0 means a normal interval"))
    return Columns(places, tuple(notes))


def _time_columns(table: Table, named: list[str | None], kinds: list[str]) -> list[int]:
    """The best first: clock times, then columns named as times; failing those, nameless ones that keep rising."""
    stamps = [k for k, kind in enumerate(kinds) if kind == "stamp"]
    by_name = [k for k, kind in enumerate(kinds) if named[k] == "time" and kind not in ("stamp", "date", "empty")]
    return stamps + by_name or [k for k, kind in enumerate(kinds) if kind == "rising" and _is_nameless(table, k)]


def _interval_columns(
    table: Table,
    named: list[str | None],
    kinds: list[str],
    places: dict[str, int],
    wanted: str | int | None,
    unit: str | None,
) -> tuple[list[int], list[Note]]:
    """Those that may hold the intervals: by the user's choice, by name, by their values, or as the only one left."""
    by_name = [k for k, role in enumerate(named) if role in ("rr", "other rr")]
    intervals = by_name if wanted is None else [chosen_column(table, wanted)]
    sensors = [k for k, role in enumerate(named) if role in ("sensor", "ecg")]
    if sensors and set(intervals) <= set(sensors) and not any("peak" in name.lower() for name in table.names):
        cure = f" The signal is a pulse wave. {PULSE_WAVE_CURE}" * bool(PULSE.search(table.names[sensors[0]]))
        why = f"holds {table.title(sensors[0])}, which is a sensor's signal. The table has no intervals"
        raise InputError(f"{table.path} {why}.{cure}")
    if intervals:
        return intervals, []
    if "rate" in named and len(named) <= 2 + len(places):  # reading it will say that heart rate is no interval
        return [named.index("rate")], []
    if by_values := [k for k, kind in enumerate(kinds) if kind == "intervals" and named[k] is None]:
        why = f"{table.title(by_values[0])} is read as the RR intervals; to choose another, give column"
        return by_values, [Note("columns", why)] if table.names[by_values[0]] else []
    left = [k for k, kind in enumerate(kinds) if kind in ("other", "flag") and k not in places.values()]
    if len(named) == 1 or (len(left) == 1 and (unit == "bpm" or _is_even(table, places.get("time")))):
        return [k for k in left or [0] if k != places.get("time")], []
    return [], []


def _is_nameless(table: Table, column: int) -> bool:
    """Whether the header says nothing against the column being times: it has no name, or only a unit."""
    return (
        not any(table.names) or len(table.names) == 1 or bool(_UNIT.fullmatch(table.names[column].lower().strip("# ")))
    )


def _advances_by(table: Table, times: int, intervals: int) -> bool:
    """Whether a column is the intervals' times, whatever its name."""
    own, rr = (numbers(table.cells[column][:200], str(table.path)) for column in (times, intervals))
    with np.errstate(all="ignore"):
        ratios = np.diff(own) / np.array([rr[1:], rr[:-1]])
        return any((np.abs(ratios / unit - 1) < 0.005).mean(axis=1).max() > 0.5 for unit in (1e-3, 1, 1e3))


def _is_even(table: Table, column: int | None) -> bool:
    """Whether the rows are samples at a steady rate, and so no beats."""
    if column is None or kind_of(table, column) == "stamp":
        return True
    return len(set(np.diff(numbers(table.cells[column][:200], "")).round(6))) == 1


def chosen_column(table: Table, wanted: str | int) -> int:
    for names in (
        table.names,
        [_UNIT.sub("", name.lower()) for name in table.names],
        [name.lower() for name in table.names],
    ):
        if matches := [k for k, name in enumerate(names) if name in (str(wanted), str(wanted).lower())]:
            return matches[0]
    if re.fullmatch(r"[0-9]{1,6}", str(wanted)) and 1 <= int(wanted) <= len(table.names):
        return int(wanted) - 1
    there = ", ".join(map(table.title, range(min(len(table.names), 12))))
    raise InputError(f"{table.path} has no column {wanted!r}; it has {there}.")


def kind_of(table: Table, column: int) -> str:
    text = texts(table.cells[column][:1000])
    text = text[text != ""]
    if text.empty:
        return "empty"
    for kind, test in (("stamp", is_stamp), ("date", is_date)):
        if text.map(test).mean() > 0.5:
            return kind
    try:
        values = numbers(text, "")
    except InputError:
        return "label" if text.str.fullmatch("[A-Za-z/?+~|]").all() and (text == "N").any() else "text"
    with np.errstate(all="ignore"):
        steps, median, whole = np.diff(values), float(np.median(values)), (values % 1 == 0).all()
    if whole and len(values) > 2 and (steps == 1).all():
        return "index"
    if len(values) > 2 and (steps >= 0).all() and (values[-1] > 2 * values[0] or len(values) > 20) and steps.any():
        return "rising"
    if whole and values.min() >= 0 and values.max() < 10:
        return "flag" if median == 0 else "other"
    return "intervals" if is_plausible(median) or is_plausible(1000 * median) else "other"
