"""Word indices, after Voss and Wessel."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ..beats.lost_signal import SINUS_RANGE_MS
from ..beats.runs import unbroken
from ..beats.series import BeatSeries
from ..checks import Between, RangeMs, Rules, check_number
from ..cleaning.kinds import Cleaning, normal_intervals
from ..cleaning.windows import Track
from ..errors import InputError
from ..limits import MAX_BEATS
from ..symbolic.entropy import entropies, entropy_names
from ..symbolic.voss import variability_codes, voss_symbols, word_sums
from ..symbolic.words import check_words, shares, word_codes
from .output.declaration import SHARE, Analysis, Feature
from .output.results import Result, named, undefined
from .parts.conditions import if_enough_words
from .parts.cures import LONGER_RECORD
from .parts.wording import entropy_features, list_text, percent_text


@dataclass(frozen=True)
class WordRules(Rules):
    """
    sigma
        The distance of the outer edges from the mean, as a share of the mean.
    length
        The number of symbols in a word.
    renyi
        The orders of the Renyi entropies.
    forbidden_below
        A word with a smaller share counts as forbidden.
    limits_ms, variability_length
        For plvar and phvar: the limits between a small and a large RR difference, and the number of differences in a
        word.
    rr_range_ms
        Intervals outside this range are artefacts, and are removed.
    min_words
        With fewer words the indices are NaN.
    """

    sigma: Annotated[float, Between(0.001, 0.99)] = 0.05
    length: int = 3
    renyi: tuple[float, ...] = (0.25, 4)
    forbidden_below: Annotated[float, Between(1e-12, 1)] = 0.001
    limits_ms: tuple[int, ...] = (5, 10, 20)
    variability_length: int = 6
    rr_range_ms: RangeMs = SINUS_RANGE_MS
    min_words: Annotated[int, Between(1, MAX_BEATS)] = 5

    def __post_init__(self) -> None:
        super().__post_init__()
        check_words("length", self.length, 4)
        entropy_names(self.renyi)
        if not isinstance(self.limits_ms, tuple | list):
            raise InputError(f"limits_ms is {self.limits_ms!r}; give a tuple, such as (10, 20).")
        for limit in self.limits_ms:
            check_number("a limit in limits_ms", limit, 1, 1000, whole=True)
        check_words("variability_length", self.variability_length, 2)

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


def _methods(r: WordRules, by_paper: bool) -> str:
    return (
        f"Word indices (Voss, Wessel) used words of {r.length} symbols, with edges at the mean and at "
        f"{percent_text(r.sigma)} above and below the mean. Words with a share below {r.forbidden_below:g} counted as "
        f"forbidden. Plvar and phvar used runs of {r.variability_length} differences, with limits of "
        f"{list_text(r.limits_ms)} ms."
    )


_LIMITS = tuple(map(str, WordRules.limits_ms))
_RUNS = "The share of runs of beats in which every difference is"
ANALYSIS = Analysis(
    title="Word indices",
    about="Each interval gets a symbol for its distance from the mean. The indices say how varied the words of these "
    "symbols are, and how common runs of very low or high variability are.",
    rules=WordRules,
    run=words,
    features=[
        *entropy_features("HRV_Words_", "Word entropy", "the words of levels around the mean", WordRules.renyi),
        Feature("HRV_Words_Forbidden", "Forbidden words", "", "The number of possible words that hardly ever occur."),
        Feature("HRV_Words_Wpsum02", "Wpsum02", SHARE, "The share of words whose intervals all lie near the mean."),
        Feature("HRV_Words_Wpsum13", "Wpsum13", SHARE, "The share of words whose intervals all lie far from the mean."),
        Feature("HRV_Words_Wsdvar", "Wsdvar", "", "How much the words vary in their distance from the mean."),
        Feature("HRV_Words_Plvar{n}", "Plvar{n}", SHARE, _RUNS + " under {n} ms.", _LIMITS),
        Feature("HRV_Words_Phvar{n}", "Phvar{n}", SHARE, _RUNS + " {n} ms or more.", _LIMITS),
    ],
    methods=_methods,
    reference="Voss A, Kurths J, Kleiner HJ, et al. The application of methods of non-linear dynamics for the improved "
    "and predictive recognition of patients threatened by sudden cardiac death. Cardiovasc Res 1996;31:419-433.",
    doubts={"words": ["HRV_Words_*"]},
)
