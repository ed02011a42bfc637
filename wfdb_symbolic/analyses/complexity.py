"""Entropies, irreversibility, fragmentation and scaling, over the whole record, the day and the night."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..beats.clock import Period
from ..beats.lost_signal import SINUS_RANGE_MS
from ..beats.series import BeatSeries
from ..checks import Between, RangeMs, Rules, SomeShare
from ..cleaning.kinds import Cleaning, normal_mask
from ..cleaning.omit import MIN_MEASURED, heartbeat_track
from ..cleaning.papers import kept
from ..indices import steps
from ..indices.dfa import exponent, log_fluctuations
from ..indices.multiscale import multiscale_entropy
from ..indices.sample_entropy import sample_entropy
from ..indices.segments import mean_and_sd
from ..limits import MAX_LEVELS
from ..symbolic.conditional_entropy import LONGEST_WORD, word_entropies
from ..symbolic.quantisers import levels_from_edges, uniform_edges
from .daynight import DayNightRules
from .output.declaration import SHARE, Analysis, Feature
from .output.results import Result, named, noted
from .parts.by_period import PERIODS, Part, covered_segments, declared_for_periods, for_each_part, known_mean, parts_of
from .parts.conditions import MIN_PERIOD_MINUTES
from .parts.cures import LONGER_RECORD
from .parts.measured_windows import measured_windows
from .parts.wording import span_text

_PREFIX = "HRV_Complexity_"
_BINARY = "The share of words of three RR differences in which the heart"
_INDICES = [
    Feature("CCE", "Conditional entropy", "nats", "The new information in an interval, given the previous intervals,"),
    Feature("WordEntropy", "Entropy of three-beat words", "nats", "How varied the three-beat words are"),
    Feature("Binary0V", "Binary 0V", SHARE, f"{_BINARY} speeds up at all three beats or at none,"),
    Feature("Binary1V", "Binary 1V", SHARE, f"{_BINARY} switches once between speeding up and not speeding up"),
    Feature("Binary2V", "Binary 2V", SHARE, f"{_BINARY} switches twice between speeding up and not speeding up"),
    Feature(
        "PortaIndex",
        "Porta's index",
        SHARE,
        "The share of nonzero RR differences that are negative. A time-reversible series gives 50 %.",
    ),
    Feature(
        "GuzikIndex",
        "Guzik's index",
        SHARE,
        "The share of the squared RR differences due to lengthenings. A time-reversible series gives 50 %.",
    ),
    Feature("PIP", "Fragmentation", SHARE, "The share of the intervals at which the RR series changes direction"),
    Feature("SampEn", "Sample entropy", "", "How unpredictable the intervals of a few minutes are"),
    Feature("DFA_alpha1", "DFA alpha1", "", "How strongly nearby intervals are correlated. No correlation gives 0.5."),
    Feature("DFA_alpha2", "DFA alpha2", "", "How strongly distant intervals are correlated. No correlation gives 0.5."),
    Feature("MSE1to5", "Multiscale entropy, fast", "", "The sum of the sample entropies at the scales of 1 to 5 beats"),
    Feature("MSE20", "Multiscale entropy, slow", "", "The sample entropy at the scale of 20 beats"),
]
_SEGMENT_MINUTES, _DIMENSION = 5, 2
_FAST_SCALES, _SLOW_SCALE = 5, 20
_LEAST_SHARE = 0.1  # of the segments or blocks must have an index, for it to stand for their period
_CURVE_COLUMNS = ["period", "curve", "scale", "value"]
_MANY_RUNS, _SHORT_RUN_BEATS, _GAPS = 10, 40, "complexity, gaps"
_BOX_SIZES, _FEWEST_FOR_MULTISCALE = 13, 1000


@dataclass(frozen=True)
class ComplexityRules(Rules):
    """
    day, night
        The start and the end of each period, as two clock times. In `features`, the defaults are those of the daynight
        analysis.
    rr_range_ms
        Intervals outside this range are artefacts, and are removed.
    window_beats, levels
        The number of measured intervals in a window, and the number of levels. Both are for the conditional entropy and
        the entropy of words.
    sampen_tolerance
        The tolerance r of the sample entropy, as a share of the SD of each 5-minute segment.
    alpha1_beats, alpha2_beats
        The smallest and the largest box size for each DFA exponent.
    multiscale_beats, multiscale_tolerance
        Multiscale entropy is computed in blocks of at most this many beats. Its tolerance is a share of the block's SD.
    min_sinus, min_period_minutes
        As for `hrv_standard`.
    min_measured
        Normal intervals must cover this share of a window or a block. Under the cleaning "omit", the same holds for a
        segment.
    """

    day: Period = DayNightRules.day
    night: Period = DayNightRules.night
    rr_range_ms: RangeMs = SINUS_RANGE_MS
    window_beats: Annotated[int, Between(50, 100_000)] = 300
    levels: Annotated[int, Between(2, MAX_LEVELS)] = 6
    sampen_tolerance: Annotated[float, Between(0.001, 5)] = 0.2
    alpha1_beats: Annotated[tuple[int, int], Between(3, 128)] = (4, 16)
    alpha2_beats: Annotated[tuple[int, int], Between(3, 128)] = (16, 64)
    multiscale_beats: Annotated[int, Between(2000, 40_000)] = 5000
    multiscale_tolerance: Annotated[float, Between(0.001, 5)] = 0.15
    min_sinus: float = DayNightRules.min_sinus
    min_period_minutes: float = MIN_PERIOD_MINUTES
    min_measured: SomeShare = MIN_MEASURED

    def __post_init__(self) -> None:
        super().__post_init__()
        DayNightRules(self.day, self.night, min_sinus=self.min_sinus, min_period_minutes=self.min_period_minutes)

    @property
    def boxes(self) -> list[list[int]]:
        """The sizes of box for each exponent, evenly spaced."""
        ranges = (self.alpha1_beats, self.alpha2_beats)
        return [np.unique(np.linspace(*ends, _BOX_SIZES).round().astype(int)).tolist() for ends in ranges]

    @property
    def every_box(self) -> list[int]:
        return sorted({size for sizes in self.boxes for size in sizes})


class _Pieces(NamedTuple):
    """For each window, segment or block: its middle, its indices, and a curve."""

    middle_s: Floats
    indices: Floats
    curves: Floats

    def indices_in(self, part: Part) -> Floats:
        return self.indices[part.holds(self.middle_s)]

    def mean_curve(self, part: Part) -> Floats:
        return known_mean(self.curves[part.holds(self.middle_s)])


def complexity(beats: BeatSeries, rules: ComplexityRules, cleaning: Cleaning, *, tables: bool = True) -> Result:
    """Nothing is filled in under either cleaning, and no word, step, box or template spans a hole."""
    keep = normal_mask(beats, rules.rr_range_ms, cleaning)
    scales = [*range(1, _SLOW_SCALE if tables else _FAST_SCALES + 1), _SLOW_SCALE]
    windows, short = _windows(beats, keep, rules)
    segments, blocks = _segments(beats, keep, rules, cleaning), _blocks(beats, keep, scales, rules)
    parts = parts_of(beats, keep, rules, cleaning)

    def indices(part: Part) -> Result:
        of_words = windows.indices_in(part)
        values = [*(np.median(of_words, axis=0) if len(of_words) else [np.nan] * 2), *_of_steps(part)]
        values += [mean for own in (segments, blocks) for mean in known_mean(own.indices_in(part), _LEAST_SHARE)]
        result = Result(named(_names(part.name), np.array(values)))
        if lacking := [index.name for index, value in zip(_INDICES, values, strict=True) if np.isnan(value)]:
            why = f"there are too few normal intervals in a row for {', '.join(lacking)}; {LONGER_RECORD} with few gaps"
            result |= noted(f"complexity, {part.name}, length", why)
        return result

    result = for_each_part("complexity", beats, parts, rules, _names, indices) | short | _short_runs(beats, keep)
    if not tables:
        return result
    curves = {
        "conditional entropy": (range(1, LONGEST_WORD + 1), windows),
        "log fluctuation": (rules.every_box, segments),
        "multiscale entropy": (scales, blocks),
    }
    rows = [
        (part.name, curve, scale, value)
        for part in parts
        for curve, (own_scales, pieces) in curves.items()
        for scale, value in zip(own_scales, pieces.mean_curve(part), strict=True)
        if np.isfinite(value) and np.isfinite([result.features[name] for name in _names(part.name)]).any()
    ]
    return result | Result(tables={"complexity_curves": pd.DataFrame(rows, columns=_CURVE_COLUMNS)})


def _short_runs(beats: BeatSeries, keep: Bools) -> Result:
    """The entropies need long words and templates, and frequent gaps leave too few of those."""
    runs = np.bincount(kept(beats, keep).run)
    runs = runs[runs > 0]
    if len(runs) < _MANY_RUNS or runs.mean() >= _SHORT_RUN_BEATS:
        return Result()
    why = (
        f"a gap or a removed beat comes after every {runs.mean():.0f} intervals on average. That biases the "
        "conditional entropy, the entropy of words and the multiscale entropy; compare them only with records that "
        "have as many gaps"
    )
    return noted(_GAPS, why)


def _names(period: str) -> list[str]:
    return [f"{_PREFIX}{index.name}_{period}" for index in _INDICES]


def _of_steps(part: Part) -> list[Floats]:
    own = steps.steps_of(part.track)
    irreversibility = [steps.share_of_falls(own), steps.squares_in_rises(own)]
    return [*steps.binary_word_shares(own), *irreversibility, steps.share_of_inflections(own)]


def _windows(beats: BeatSeries, keep: Bools, rules: ComplexityRules) -> tuple[_Pieces, Result]:
    """Porta's two entropies, and the conditional entropy at each length of word."""
    windows, short = measured_windows("complexity", kept(beats, keep), rules.window_beats, rules.min_measured)
    if len(windows.values) == 0:
        return _Pieces(np.empty(0), np.empty((0, 2)), np.empty((0, LONGEST_WORD))), short
    symbols = levels_from_edges(windows.values, uniform_edges(windows.values, rules.levels))
    entropies = word_entropies(symbols, rules.levels, windows.left_in_run)
    indices = np.column_stack([entropies.minimum, entropies.shannon[:, 2]])
    has_words = np.isfinite(indices).all(axis=1)
    return _Pieces(windows.middle_s[has_words], indices[has_words], entropies.corrected_conditional[has_words]), short


def _segments(beats: BeatSeries, keep: Bools, rules: ComplexityRules, cleaning: Cleaning) -> _Pieces:
    """Sample entropy and DFA's exponents, and log F at each size of box."""
    blocks = [(np.empty(0), np.empty((0, 3)), np.empty((0, len(rules.every_box))))]
    for start_s, length_s, own in covered_segments(beats, keep, _SEGMENT_MINUTES, cleaning, rules.min_measured):
        log_f = log_fluctuations(own, rules.every_box)
        alphas = [exponent(log_f[np.isin(rules.every_box, sizes)], sizes) for sizes in rules.boxes]
        entropy = sample_entropy(own, _DIMENSION, rules.sampen_tolerance * mean_and_sd(own)[1])
        blocks.append((start_s + length_s / 2, np.column_stack([entropy, *alphas]), log_f.T))
    return _Pieces(*map(np.concatenate, zip(*blocks, strict=True)))


def _blocks(beats: BeatSeries, keep: Bools, scales: list[int], rules: ComplexityRules) -> _Pieces:
    """The two indices of multiscale entropy, and its value at each scale. Each run is cut into equal blocks."""
    track, middles, curves = heartbeat_track(beats, keep, rules.window_beats), [], []
    for run in np.split(np.arange(len(track.run)), np.flatnonzero(np.diff(track.run)) + 1):
        for block in np.array_split(run, max(1, -(-len(run) // rules.multiscale_beats))):
            if np.isfinite(track.values[block]).sum() >= max(_FEWEST_FOR_MULTISCALE, rules.min_measured * len(block)):
                middles.append(track.time_s[block[len(block) // 2]])
                curves.append(multiscale_entropy(track.values[block], scales, rules.multiscale_tolerance))
    by_scale = np.reshape(curves, (-1, len(scales)))
    indices = np.column_stack([by_scale[:, :_FAST_SCALES].sum(axis=1), by_scale[:, -1]])
    return _Pieces(np.array(middles), indices, by_scale)


def _methods(r: ComplexityRules, by_paper: bool) -> str:
    return (
        f"The corrected conditional entropy and the entropy of three-beat words (Porta et al.) are medians over "
        f"windows of {r.window_beats} normal intervals with {r.levels} levels. Binary words (Cysarz et al.), "
        "irreversibility and fragmentation (Costa et al.) used all neighbouring normal intervals. "
        f"Sample entropy (m = 2, r = {r.sampen_tolerance:g} SD) and DFA (boxes of {span_text(r.alpha1_beats)} "
        f"and {span_text(r.alpha2_beats)} "
        f"beats) are means over {_SEGMENT_MINUTES}-minute segments, and multiscale entropy (m = 2, r = "
        f"{r.multiscale_tolerance:g} SD) is the mean over blocks of up to {r.multiscale_beats} beats."
    )


ANALYSIS = Analysis(
    title="Complexity",
    about="How predictable the intervals are, whether the series looks the same when time is reversed, and how its "
    "variability grows with the time scale.",
    rules=ComplexityRules,
    run=complexity,
    run_without_tables=partial(complexity, tables=False),
    features=list(declared_for_periods(_PREFIX, _INDICES)),
    methods=_methods,
    reference="Porta A, Baselli G, Liberati D, et al. Measuring regularity by means of a corrected conditional entropy "
    "in sympathetic outflow. Biol Cybern 1998;78:71-78. Cysarz D, Porta A, Montano N, et al. Quantifying heart rate "
    "dynamics using different approaches of symbolic dynamics. Eur Phys J Spec Top 2013;222:487-500. Costa MD, Davis "
    "RB, Goldberger AL. Heart rate fragmentation: a new approach to the analysis of cardiac interbeat interval "
    "dynamics. Front Physiol 2017;8:255. Costa M, Goldberger AL, Peng CK. Multiscale entropy analysis of complex "
    "physiologic time series. Phys Rev Lett 2002;89:068102.",
    doubts={f"complexity, {period}": [f"{_PREFIX}*_{period}"] for period in PERIODS}
    | {_GAPS: [f"{_PREFIX}{index}*" for index in ("CCE", "WordEntropy", "MSE")]},
)
