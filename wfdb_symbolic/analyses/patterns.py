"""Pattern families over the whole series, as NeuroKit2's hrv_symbolic gives them."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ..arrays import Bools, Floats
from ..beats.lost_signal import GAP_MS, SINUS_RANGE_MS, lost_signal
from ..beats.runs import unbroken
from ..beats.series import BeatSeries
from ..checks import Between, RangeMs, Rules
from ..cleaning.kinds import Cleaning
from ..cleaning.papers import kept, within
from ..cleaning.windows import Track
from ..limits import MAX_BEATS
from ..symbolic.families import FAMILIES, family_codes
from ..symbolic.quantisers import KINDS, Quantiser
from ..symbolic.words import shares
from .output.declaration import SHARE, Analysis, Feature
from .output.results import Result, named, noted
from .parts.conditions import if_enough_words
from .parts.wording import FAMILY_MEANINGS, LEVEL_NAMES, PORTA, levels_text, span_text


@dataclass(frozen=True)
class PatternRules(Rules):
    """
    quantiser
        "maxmin", "equalprob" or "sigma"; None gives all three.
    levels
        The number of levels. None means 6 for "maxmin" and 4 for "equalprob".
    sigma
        For "sigma", the distance of the outer edges from the mean, as a share of the mean.
    rr_range_ms
        Intervals outside this range are removed, and lost signal is always removed. The default range removes nothing
        else, because NeuroKit2 does not clean the intervals.
    min_words
        With fewer words the rates are NaN.
    """

    quantiser: str | None = None
    levels: int | None = None
    sigma: float = 0.05
    rr_range_ms: RangeMs = (1.0, GAP_MS)
    min_words: Annotated[int, Between(1, MAX_BEATS)] = 5

    def __post_init__(self) -> None:
        super().__post_init__()
        self.quantisers()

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


def _methods(r: PatternRules, by_paper: bool) -> str:
    return (
        f"Pattern families over the whole series used normal intervals of {span_text(r.rr_range_ms)} ms, quantised to "
        f"{'; '.join(map(levels_text, r.quantisers()))}."
    )


ANALYSIS = Analysis(
    title="Pattern families over the whole series",
    about="These rates are computed as in NeuroKit2. One artefact can stretch the MaxMin levels, so prefer the "
    "windowed rates.",
    rules=PatternRules,
    run=patterns,
    features=[
        Feature(
            f"HRV_Symbolic_{levels}_{family}",
            f"{family}, {levels}, whole series",
            SHARE,
            f"{words}. The levels span the whole series.",
            usual=(number,),
        )
        for levels, number in LEVEL_NAMES.items()
        for family, words in FAMILY_MEANINGS.items()
    ],
    methods=_methods,
    reference=PORTA,
    doubts={"patterns": ["HRV_Symbolic_*V"], "patterns, MaxMin": ["HRV_Symbolic_MaxMin*V"]},
    as_in_neurokit=True,
)
