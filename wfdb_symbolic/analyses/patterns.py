"""Pattern families over the whole series, as NeuroKit2's hrv_symbolic gives them."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats
from ..beats.lost_signal import GAP_MS, SINUS_RANGE_MS, lost_signal
from ..beats.runs import unbroken
from ..beats.series import BeatSeries
from ..checks import check_number, check_range
from ..cleaning.kinds import Cleaning
from ..cleaning.papers import kept, within
from ..cleaning.windows import Track
from ..limits import MAX_BEATS
from ..symbolic.families import FAMILIES, family_codes
from ..symbolic.quantisers import KINDS, Quantiser
from ..symbolic.words import shares
from .output.results import Result, named, noted
from .parts.conditions import if_enough_words


@dataclass(frozen=True)
class PatternRules:
    """
    quantiser
        "maxmin", "equalprob" or "sigma"; None gives all three.
    levels
        The number of levels; None is 6 for "maxmin" and 4 for "equalprob".
    sigma
        For "sigma", the distance of the outer edges from the mean, as a share of it.
    rr_range_ms
        Intervals outside this range are removed. Lost signal always is. NeuroKit2 cleans nothing, so the default
        removes no more.
    min_words
        With fewer words the rates are NaN.
    """

    quantiser: str | None = None
    levels: int | None = None
    sigma: float = 0.05
    rr_range_ms: tuple[float, float] = (1.0, GAP_MS)
    min_words: int = 5

    def __post_init__(self) -> None:
        self.quantisers()
        check_range("rr_range_ms", self.rr_range_ms, 1, np.inf)
        check_number("min_words", self.min_words, 1, MAX_BEATS, whole=True)

    def quantisers(self) -> list[Quantiser]:
        kinds = KINDS if self.quantiser is None else [self.quantiser]
        return [Quantiser.of(kind, self.levels, self.sigma) for kind in kinds]


def patterns(beats: BeatSeries, rules: PatternRules, cleaning: Cleaning) -> Result:
    """The rate of each pattern family, with levels that span the whole series. It is the same under any cleaning."""
    usable, lost = beats.normal & within(beats.rr_ms, rules.rr_range_ms), lost_signal(beats.rr_ms)
    track = kept(beats, usable & ~lost)
    whole = unbroken(track.run, 3)
    names = [f"HRV_Symbolic_{q.label}_{family}" for q in rules.quantisers() for family in FAMILIES]
    return if_enough_words(
        "patterns",
        names,
        beats,
        track,
        int(whole.sum()),
        rules.min_words,
        lambda: _rates(track, whole, names, rules) | _doubts(track, beats.rr_ms[usable & lost], rules),
    )


def _rates(track: Track, whole: Bools, names: list[str], rules: PatternRules) -> Result:
    rates = [shares(family_codes(quantise(track.values))[whole], len(FAMILIES)) for quantise in rules.quantisers()]
    return Result(named(names, np.concatenate(rates)))


def _doubts(track: Track, lost_ms: Floats, rules: PatternRules) -> Result:
    """One artefact stretches the MaxMin levels. Where signal was lost, shorter artefacts are likely too."""
    outliers = np.count_nonzero(~within(track.values, SINUS_RANGE_MS))
    if not (outliers or len(lost_ms)) or rules.quantiser not in (None, "maxmin"):
        return Result()
    why = (
        f"the levels span {track.values.min():.0f} to {track.values.max():.0f} ms. The shortest or the longest "
        "intervals are probably artefacts, which inflates 0V. Use the windowed rates, whose names end in _All"
    )
    if len(lost_ms):
        why = f"{len(lost_ms):,} interval(s) of up to {lost_ms.max():.0f} ms were left out as lost signal, and {why}"
    return noted("patterns, MaxMin", why)
