"""Word indices, after Voss and Wessel."""

from dataclasses import dataclass

import numpy as np

from ..beats.lost_signal import SINUS_RANGE_MS
from ..beats.runs import unbroken
from ..beats.series import BeatSeries
from ..checks import check_number, check_range
from ..cleaning.kinds import Cleaning, normal_intervals
from ..cleaning.windows import Track
from ..errors import InputError
from ..limits import MAX_BEATS
from ..symbolic.entropy import entropies, entropy_names
from ..symbolic.voss import variability_codes, voss_symbols, word_sums
from ..symbolic.words import check_words, shares, word_codes
from .output.results import Result, named, undefined
from .parts.conditions import if_enough_words
from .parts.cures import LONGER_RECORD


@dataclass(frozen=True)
class WordRules:
    """
    sigma
        The distance of the outer edges from the mean, as a share of it.
    length
        Symbols in a word.
    renyi
        The orders of the Renyi entropies.
    forbidden_below
        A word with a smaller share is forbidden.
    limits_ms, variability_length
        For plvar and phvar: the limits between a small and a large difference, and the differences in a word.
    rr_range_ms
        Intervals outside this range are artefacts, and are removed.
    min_words
        With fewer words the indices are NaN.
    """

    sigma: float = 0.05
    length: int = 3
    renyi: tuple[float, ...] = (0.25, 4)
    forbidden_below: float = 0.001
    limits_ms: tuple[int, ...] = (5, 10, 20)
    variability_length: int = 6
    rr_range_ms: tuple[float, float] = SINUS_RANGE_MS
    min_words: int = 5

    def __post_init__(self) -> None:
        check_number("sigma", self.sigma, 0.001, 0.99)
        check_words("length", self.length, 4)
        entropy_names(self.renyi)
        check_number("forbidden_below", self.forbidden_below, 1e-12, 1)
        if not isinstance(self.limits_ms, tuple | list):
            raise InputError(f"limits_ms is {self.limits_ms!r}; give a tuple, such as (10, 20).")
        for limit in self.limits_ms:
            check_number("a limit in limits_ms", limit, 1, 1000, whole=True)
        check_words("variability_length", self.variability_length, 2)
        check_range("rr_range_ms", self.rr_range_ms, 1, np.inf)
        check_number("min_words", self.min_words, 1, MAX_BEATS, whole=True)

    @property
    def level_names(self) -> list[str]:
        indices = (*entropy_names(self.renyi), "Forbidden", "Wpsum02", "Wpsum13", "Wsdvar")
        return [f"HRV_Words_{index}" for index in indices]

    @property
    def variability_names(self) -> list[str]:
        return [f"HRV_Words_{index}{limit}" for limit in self.limits_ms for index in ("Plvar", "Phvar")]


def words(beats: BeatSeries, rules: WordRules, cleaning: Cleaning) -> Result:
    """Indices of words of levels around the mean, and of words of small and large differences."""
    track = normal_intervals(beats, rules.rr_range_ms, cleaning)
    count = int(unbroken(track.run, rules.length).sum())
    names = rules.level_names + rules.variability_names
    return if_enough_words(
        "words", names, beats, track, count, rules.min_words, lambda: _levels(track, rules) | _variability(track, rules)
    )


def _levels(track: Track, rules: WordRules) -> Result:
    codes = word_codes(voss_symbols(track.values, rules.sigma), 4, rules.length)[unbroken(track.run, rules.length)]
    p = shares(codes, 4**rules.length)
    forbidden = int(np.count_nonzero(p < rules.forbidden_below))
    return Result(
        named(rules.level_names, [*entropies(p, rules.renyi), forbidden, *word_sums(p, rules.length, len(codes))])
    )


def _variability(track: Track, rules: WordRules) -> Result:
    length = rules.variability_length
    whole = unbroken(track.run, length + 1)
    if whole.sum() < rules.min_words:
        why = f"too few words of {length} differences; {LONGER_RECORD}, or a smaller variability_length"
        return undefined(rules.variability_names, "words, Plvar and Phvar", why)
    codes = [variability_codes(track.values, limit, length)[whole] for limit in rules.limits_ms]
    return Result(named(rules.variability_names, [np.mean(c == word) for c in codes for word in (0, 2**length - 1)]))
