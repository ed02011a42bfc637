"""Named periods of a record, such as rest and tilt, each analysed on its own."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...beats.clock import Period, in_period, period_hours
from ...beats.moments import Moment, stretch_seconds
from ...beats.series import BeatSeries, intervals_between, part_of
from ...errors import InputError, Note
from .plan import Plan


@dataclass(frozen=True)
class Stretch:
    """Its ends are as `between` takes them. All stretches of one name make one period. `where` is for messages."""

    start: Moment
    stop: Moment
    name: str
    where: str = field(repr=False, compare=False)


def period_features(
    beats: BeatSeries, stretches: Sequence[Stretch], plan: Plan
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """A row for each period. The whole record is labelled first, and all its periods get the same cleaning."""
    beats, rows = plan.label(beats), []
    plan, cleaning_notes = plan.for_record(beats)
    notes = list(cleaning_notes)
    for name in dict.fromkeys(stretch.name for stretch in stretches):
        inside = np.zeros(len(beats), bool)
        for stretch in (stretch for stretch in stretches if stretch.name == name):
            try:
                inside[intervals_between(beats, stretch.start, stretch.stop)] = True
            except InputError as error:
                raise InputError(f"{stretch.where}: {error}") from None
        result = plan.run(part_of(beats, inside), needs_tables=False)
        rows.append({"period": name} | result.features)
        notes += [Note(f"{name}: {note.what}", note.why) for note in result.notes]
    return pd.DataFrame(rows), tuple(notes)


def once_for_each_cause(notes: Iterable[Note]) -> list[Note]:
    """The notes of `period_features`, with those joined that differ only in their subjects, numbers or cures."""
    alike: dict[str, list[Note]] = {}
    for note in notes:
        alike.setdefault(re.sub(r"\d+(\.\d+)?|;.*", "", note.why), []).append(note)
    joined = []
    for own in alike.values():
        periods, _, subjects = (
            dict.fromkeys(part) for part in zip(*(n.what.rpartition(": ") for n in own), strict=True)
        )
        what = ": ".join(filter(None, (", ".join(filter(None, periods)), "; ".join(subjects))))
        differ = len({note.why.partition(";")[0] for note in own}) > 1
        joined.append(Note(what, f"for example in {next(iter(periods))}, " * differ + own[0].why))
    return joined


def with_own_night(plan: Plan, beats: BeatSeries, stretches: Sequence[Stretch]) -> tuple[Plan, tuple[Note, ...]]:
    """Periods named "night" and "day" take the place of the fixed ones, from their first start to their last stop."""
    own = {}
    for name in ("day", "night") if beats.start_hour is not None else ():
        span_s = (beats.time_s[0], beats.time_s[-1])
        ends_s = [
            stretch_seconds(s.start, s.stop, beats.start_hour, span_s) for s in stretches if s.name.lower() == name
        ]
        if ends_s:
            hours = np.array([np.min(ends_s), np.max(ends_s)]).clip(*span_s) / 3600 + (beats.start_hour or 0)
            if np.ptp(hours) >= 24:
                raise InputError(f"the periods named {name} span more than a day; give them another name.")
            own[name] = tuple((hours % 24).tolist())
    if not own:
        return plan, ()
    rules = {
        name: replace(old, **_apart(old, own)) if hasattr(old, "night") else old for name, old in plan.rules.items()
    }
    why = f"the analyses use the record's own {' and '.join(own)} in place of the fixed clock times"
    return replace(plan, rules=rules), (Note("periods", why),)


def _apart(rules: Any, own: dict[str, Any]) -> dict[str, Period]:
    """A fixed period gives way to the record's own, so that the day of a person who sleeps till ten begins then."""
    if len(own) == 2:
        return own
    [(name, period)] = own.items()
    other = "day" if name == "night" else "night"
    first, length = period_hours(getattr(rules, other), other)
    minutes = first + np.arange(round(60 * length) + 1) / 60
    free = ~in_period(minutes % 24, period_hours(period, name))
    longest = max(np.split(minutes[free], np.flatnonzero(np.diff(minutes[free]) > 1.5 / 60) + 1), key=len)
    if len(longest) < 2:
        raise InputError(f"the record's own {name} covers all of the fixed {other}; add a period named {other} too.")
    return own if free.all() else own | {other: (float(longest[0] % 24), float(longest[-1] % 24))}
