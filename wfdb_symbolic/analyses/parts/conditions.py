"""Conditions that several protocols put on their words, windows and periods."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from ...beats.constancy import CONSTANT, is_constant, is_flat
from ...beats.series import BeatSeries
from ...cleaning.windows import Track, Windows
from ..output.results import Result, noted, undefined
from .cures import CHECK_LABELS, LONGER_RECORD, lower_limit

_FEW_WORDS, _SHORTEST_WINDOW, _SHORT_RECORD_WINDOWS = 100, 120, 5
# The minutes of a day or a night that must have been recorded, for them to stand for that period.
MIN_PERIOD_MINUTES = 30.0


def if_enough_words(
    what: str,
    names: Iterable[str],
    beats: BeatSeries,
    track: Track,
    words: int,
    least: int,
    compute: Callable[[], Result],
) -> Result:
    """`compute()`, or NaN with the reason if the track is constant or has fewer than `least` words."""
    if words < least:
        return undefined(
            names,
            what,
            f"too few words: {len(track.values):,} of {len(beats):,} intervals are usable sinus intervals. They form "
            f"{words} word(s), and {least} are needed; {cure_for_few(beats, len(track.values))}",
        )
    if is_constant(track.values, beats.fs):
        return undefined(names, what, CONSTANT)
    result = compute()
    if words < _FEW_WORDS:
        result |= noted(what, f"the shares rest on only {words} words")
    elif len(track.values) < len(beats) / 2:
        result |= noted(what, f"only {len(track.values) / len(beats):.0%} of the intervals are usable sinus intervals")
    return result


def window_length(what: str, track: Track, window_beats: int) -> tuple[int, Result]:
    """The window's length. A short record that holds none gets a length that half its beats allow, with a note."""
    stretches = np.bincount(track.run)
    if not 0 < len(track.run) <= _SHORT_RECORD_WINDOWS * window_beats or stretches.max() >= window_beats:
        return window_beats, Result()
    length = int(np.sort(stretches[track.run])[len(track.run) // 2])
    if length < _SHORTEST_WINDOW:
        return window_beats, Result()
    why = (
        f"no window of {window_beats} beats fits, so one of {length} is used; compare the results only with records "
        "of a similar length"
    )
    return length, noted(what, why)


def window_verdicts(windows: Windows, max_replaced: float, min_measured: float) -> NDArray[np.str_]:
    """For each window "used", or why it is left out: too many "replaced" beats, too many "holes", or it is "flat"."""
    whole_share = windows.whole_words(3).mean(axis=1)
    faults = [windows.replaced_share > max_replaced, whole_share < min_measured, is_flat(windows.values)]
    return np.select(faults, ["replaced", "holes", "flat"], "used")


def why_no_windows(beats: BeatSeries, windows: Windows, status: NDArray[np.str_]) -> str:
    """The reason that a record has no usable window."""
    length = windows.values.shape[1]
    if len(beats) < length:
        return f"the record is too short: it has {len(beats)} intervals, and a window needs {length}; {LONGER_RECORD}"
    if len(status) == 0:
        return f"no stretch of {length} usable beats is free of gaps; {CHECK_LABELS}"
    if (status == "flat").all():
        return CONSTANT
    return f"every window is constant, or has too many beats that were replaced or are missing; {CHECK_LABELS}"


def cure_for_few(beats: BeatSeries, usable: int) -> str:
    """For a record with too few usable intervals: it is short, or most of its intervals are not normal."""
    return LONGER_RECORD if usable >= len(beats) / 2 else CHECK_LABELS


def why_too_little_of_period(analysis: str, recorded_h: float, length_h: float, min_minutes: float) -> str | None:
    """A period needs `min_minutes` of recording. One that is short itself needs half of its length."""
    minutes, needed = 60 * recorded_h, min(min_minutes, 60 * length_h / 2)
    if minutes == 0:
        return (
            "the record does not reach this period; read the features that end in _All, or give other clock times "
            f"as day and night (--set {analysis}.night=23:00,06:00)"
        )
    if minutes < needed:
        return (
            f"only {minutes:.1f} minutes of this period were recorded, and {needed:.0f} minutes are needed; "
            + lower_limit(analysis, "min_period_minutes", minutes)
        )
    return None
