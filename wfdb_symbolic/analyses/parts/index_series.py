"""The rhythmometry paper's indices for each 15 minutes, with the pattern families, RMSSD and QT."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...beats.clock import hours_at
from ...beats.constancy import are_constant
from ...beats.lost_signal import SINUS_RANGE_MS
from ...beats.series import BeatSeries
from ...beats.sinus_time import sinus_beats
from ...checks import Between, Rules, SomeShare, check_range
from ...cleaning.kinds import Cleaning, retained
from ...cleaning.omit import MIN_MEASURED
from ...cleaning.papers import kept, within
from ...cleaning.windows import Segments, time_segments
from ...indices.dfa import dfa_alpha
from ...indices.qt import corrected_qt
from ...indices.sample_entropy import sample_entropy
from ...indices.segments import large_differences, mean_and_sd, rmssd, scale_to_whole_segments, segment_family_rates
from ...indices.spectral import band_powers
from ...limits import MAX_LEVELS
from ..output.declaration import SHARE, Feature
from .wording import FAMILY_MEANINGS

_OF_RR = [
    Feature("HRV_MeanNN", "MeanNN", "ms", "The mean of the normal intervals."),
    Feature("HRV_SDNN", "SDNN", "ms", "The SD of the normal intervals, which measures all their variability."),
    Feature("HRV_NN{n}", "NN{n}", "", "The number of changes of over {n} ms from one interval to the next.", ("50",)),
    Feature("HRV_LF", "LF", "ms²", "The power of the slow waves of the intervals, in the low-frequency band."),
    Feature("HRV_HF", "HF", "ms²", "The power of the fast waves of the intervals, which mostly follow breathing."),
    Feature("HRV_LFn", "LFn", SHARE, "LF as a share of the total power, as in NeuroKit2."),
    Feature("HRV_HFn", "HFn", SHARE, "HF as a share of the total power, as in NeuroKit2."),
    Feature("HRV_LFnu", "LFnu", SHARE, "LF as a share of LF and HF together."),
    Feature("HRV_HFnu", "HFnu", SHARE, "HF as a share of LF and HF together."),
    Feature("HRV_LFHF", "LF/HF", "", "The ratio of the power in the LF band to that in the HF band."),
    Feature("HRV_DFA_alpha1", "DFA alpha1", "", "How strongly nearby intervals correlate; 0.5 is no correlation."),
    Feature("HRV_SampEn", "SampEn", "", "Sample entropy, which is higher when the intervals are less predictable."),
    *(
        Feature(f"HRV_Symbolic_MaxMin{{n}}_{family}", family, SHARE, f"{sentence}.", ("6",))
        for family, sentence in FAMILY_MEANINGS.items()
    ),
    Feature("HRV_RMSSD", "RMSSD", "ms", "The typical change from one interval to the next, as a root mean square."),
]
_OF_QT = [
    Feature("HRV_QT_Mean", "QT Mean", "ms", "The mean QT interval of the sinus beats."),
    Feature("HRV_QT_QTcFridericia", "QT QTcFridericia", "ms", "The mean QT, corrected for heart rate."),
]
SEGMENT_INDICES = [*_OF_RR, *_OF_QT]
_MIN_INTERVALS, _MIN_QT_SHARE = 30, 0.5


@dataclass(frozen=True)
class SegmentRules(Rules):
    """
    segment_minutes
        The length of a segment.
    rr_range_ms, max_jump
        An interval is removed if it lies outside this range, or if it differs from both neighbours by more than this
        share.
    min_sinus, min_recorded
        In a segment, more than `min_sinus` of the beats must be sinus beats, and beats must cover `min_recorded` of the
        time.
    nn_ms
        NN50 counts the successive differences that are larger than this.
    lf_hz, hf_hz
        The spectral bands.
    dfa_beats
        The smallest and the largest box size for DFA alpha1.
    sampen_dimension, sampen_tolerance
        The embedding dimension m of the sample entropy, and its tolerance r as a share of the segment's SD.
    levels
        The number of levels for the pattern families.
    min_measured
        Under the cleaning "omit", normal intervals must cover this share of a segment. That cleaning does not use
        `max_jump`, `min_sinus` and `min_recorded`.
    """

    segment_minutes: Annotated[float, Between(2, 120)] = 15.0
    rr_range_ms: Annotated[tuple[float, float], Between(50)] = SINUS_RANGE_MS
    max_jump: Annotated[float, Between(0.01)] = 0.2
    min_sinus: Annotated[float, Between(0, 0.999)] = 0.8
    min_recorded: Annotated[float, Between(0.1, 1)] = 0.8
    nn_ms: Annotated[int, Between(1, 1000)] = 50
    lf_hz: Annotated[tuple[float, float], Between(0, 0.5)] = (0.04, 0.15)
    hf_hz: tuple[float, float] = (0.15, 0.4)
    dfa_beats: Annotated[tuple[int, int], Between(3, 128)] = (3, 16)
    sampen_dimension: Annotated[int, Between(1, 8)] = 2
    sampen_tolerance: Annotated[float, Between(0.001, 5)] = 0.2
    levels: Annotated[int, Between(2, MAX_LEVELS)] = 6
    min_measured: SomeShare = MIN_MEASURED

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("hf_hz", self.hf_hz, self.lf_hz[1], 0.5)

    def index_names(self, with_qt: bool) -> list[str]:
        """Without ``HRV_``."""
        indices = SEGMENT_INDICES if with_qt else _OF_RR
        numbered = (own.numbered(str(self.nn_ms if own.name == "HRV_NN{n}" else self.levels)) for own in indices)
        return [index.name.removeprefix("HRV_") for index in numbered]


def segment_table(beats: BeatSeries, rules: SegmentRules, cleaning: Cleaning) -> pd.DataFrame:
    """One row for each segment from the start of the recording; a rejected one keeps its row, with NaN."""
    keep, length_s = retained(beats, rules.rr_range_ms, rules.max_jump, cleaning), rules.segment_minutes * 60
    number = (np.maximum(beats.time_s - 1e-9, 0) / length_s).astype(int)
    start_s = np.arange(number[-1] + 1) * length_s
    firsts = np.searchsorted(number, np.arange(len(start_s)))
    intervals = np.diff(firsts, append=len(beats))

    def totals(values: Floats | Bools) -> Floats:
        return np.add.reduceat(values, firsts, dtype=float) * (intervals > 0)

    sinus = totals(sinus_beats(keep, beats.after_gap)) / np.where(intervals > 0, intervals, np.nan)
    recorded = totals(beats.rr_ms * within(beats.rr_ms, rules.rr_range_ms)) / (1000 * length_s)
    measured_time = np.minimum(totals(beats.rr_ms * keep) / (1000 * length_s), 1)
    if cleaning == "omit":
        is_gap, is_sinus = recorded < rules.min_measured, measured_time >= rules.min_measured
    else:
        is_gap, is_sinus = recorded < rules.min_recorded, sinus > rules.min_sinus
    enough = is_sinus & (totals(keep) >= _MIN_INTERVALS)
    status = np.select([is_gap, ~enough], ["gap", "not sinus"], "used").astype(object)

    names = rules.index_names(beats.qt_ms is not None)
    indices = np.full((len(start_s), len(names)), np.nan)
    keep &= (status == "used").repeat(intervals)
    for rows, segments in time_segments(kept(beats, keep), number[keep]):
        flat = are_constant(segments.extremes(), beats.fs)
        values = _indices(segments, start_s[rows], rules, cleaning)
        indices[rows[~flat], : values.shape[1]] = values[~flat]
        status[rows[flat]] = "flat"
    if beats.qt_ms is not None:
        indices[:, -len(_OF_QT) :] = _qt_means(beats.qt_ms, beats.rr_ms, keep & (status == "used")[number], number)
    middle_s = start_s + length_s / 2
    return pd.DataFrame(
        {
            "start_s": start_s,
            "hours": (beats.start_hour or 0) + middle_s / 3600,
            "clock_hour": hours_at(middle_s, beats.start_hour),
            "status": status,
            "sinus": sinus,
            **{f"HRV_{name}": column for name, column in zip(names, indices.T, strict=True)},
            "measured": measured_time,
        }
    )


def _indices(segments: Segments, start_s: Floats, rules: SegmentRules, cleaning: Cleaning) -> Floats:
    (mean, sd), length_s = mean_and_sd(segments), rules.segment_minutes * 60
    nn50 = large_differences(segments, rules.nn_ms)
    if cleaning == "omit":
        nn50 *= scale_to_whole_segments(segments, length_s)
    lf, hf, total = band_powers(
        segments, start_s, length_s, rules.lf_hz, rules.hf_hz, bridges_holes=cleaning == "paper"
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.array([lf / total, hf / total, lf / (lf + hf), hf / (lf + hf), lf / hf])
    return np.column_stack(
        [
            mean,
            sd,
            nn50,
            lf,
            hf,
            *np.where(np.isfinite(ratios), ratios, np.nan),
            dfa_alpha(segments, rules.dfa_beats),
            sample_entropy(segments, rules.sampen_dimension, rules.sampen_tolerance * sd),
            segment_family_rates(segments, rules.levels),
            rmssd(segments),
        ]
    )


def _qt_means(qt_ms: Floats, rr_ms: Floats, keep: Bools, number: Ints) -> Floats:
    measured, rows = keep & np.isfinite(qt_ms), number[-1] + 1
    count = np.bincount(number, measured)
    divisor = np.where(count > _MIN_QT_SHARE * np.bincount(number, keep), count, np.nan)
    series = (qt_ms[measured], corrected_qt(qt_ms[measured], rr_ms[measured], 1 / 3))
    return np.column_stack([np.bincount(number[measured], values, rows) / divisor for values in series])
