"""Conditions that several protocols put on their words and windows."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from ..quality import CONSTANT, is_constant, is_flat
from ..results import Result, noted, undefined
from ..series import BeatSeries
from ..windows import Track, Windows

_FEW_WORDS, _SHORTEST_WINDOW = 100, 120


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
            f"too few words: {len(track.values):,} of {len(beats):,} intervals are usable sinus intervals "
            f"and make {words}, and {least} are needed",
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
    """The window's length; or for a short record that holds none, that of its longest stretch, with a note."""
    longest = int(np.bincount(track.run).max(initial=0))
    if not max(_SHORTEST_WINDOW, len(track.run) / 2) <= longest < window_beats:
        return window_beats, Result()
    why = f"no window of {window_beats} beats fits, so one of {longest} is used; compare it with like records only"
    return longest, noted(what, why)


def window_verdicts(windows: Windows, max_replaced: float) -> NDArray[np.str_]:
    """For each window "used", or why it is left out: "replaced" (too many beats were) or "flat"."""
    return np.select([windows.replaced_share > max_replaced, is_flat(windows.values)], ["replaced", "flat"], "used")


def why_no_windows(beats: BeatSeries, windows: Windows, max_replaced: float) -> str:
    """The reason that a record has no usable window."""
    length = windows.values.shape[1]
    if len(beats) < length:
        return f"the record is too short: it has {len(beats)} intervals, and a window needs {length}"
    if len(windows.first) == 0:
        return f"no stretch of {length} usable beats is free of gaps"
    return f"every window is constant or has more than {max_replaced:.0%} replaced beats"
