"""Patterns of RR and QT; and beyond that paper, QTc, QT variability and joint words."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..checks import check_choice, check_number, check_range
from ..cleaning import long_stretches, tolerance_filter, within
from ..clock import hours_at
from ..errors import InputError
from ..indices.qt import corrected_qt, variability_index
from ..limits import MAX_LEVELS
from ..lost_signal import GAP_MS, SINUS_RANGE_MS
from ..qt_quality import doubts, signal_share
from ..quality import CONSTANT, is_constant, is_flat
from ..results import Result, named, noted, undefined
from ..series import BeatSeries
from ..symbolic.entropy import entropies, entropy, entropy_names
from ..symbolic.families import PATTERNS, pattern_rates
from ..symbolic.joint import joint_distribution
from ..symbolic.quantisers import levels_from_edges, uniform_edges
from ..symbolic.words import check_words, word_names
from ..windows import Track, Windows, beat_windows, run_numbers, unbroken
from .support import why_no_windows, window_length, window_verdicts

_MAIN_PATTERNS = [PATTERNS.index(name) for name in ("P0", "P1", "P2")]
_QT_NAMES = [f"HRV_QT_{index}" for index in ("Mean", "SD", "QTcBazett", "QTcFridericia")]
_JOINT_NAMES = [f"HRV_Joint_{index}" for index in ("Symmetric", "Diametric", "Shannon")]
_MIN_BEATS, _MIN_JOINT_WORDS = 5, 100
_MANY_REPLACED = 0.2
_NOISE_NAMES = ["HRV_QT_Noise", "HRV_QT_SignalShare"]
_MOSTLY_NOISE = 0.5


@dataclass(frozen=True)
class RrQtRules:
    """
    tolerance, previous
        A value further than this share from the mean of so many previous measured values is replaced by that mean.
    rr_range_ms
        So is an interval outside this range, and it does not count as measured.
    max_bad_s
        A longer stretch without sinus intervals is a gap. One without QT leaves its windows without QT.
    window_beats, overlap
        The length of a window, and the share of it that the next one repeats.
    levels, span
        An even number of levels, over the range of each "window" or of the whole "record".
    renyi
        The orders of the Renyi entropies.
    max_replaced, max_missing
        A window with a larger share of replaced beats is left out; for QT, also one with more unmeasured beats.
    qtvi_epoch_s
        The length of the epochs of the QT variability index.
    joint_length
        Differences in a joint word.
    """

    tolerance: float = 0.15
    previous: int = 5
    rr_range_ms: tuple[float, float] = SINUS_RANGE_MS
    max_bad_s: float = GAP_MS / 1000
    window_beats: int = 300
    overlap: float = 0.0
    levels: int = 6
    span: str = "window"
    renyi: tuple[float, ...] = (0.1, 0.15, 0.2, 0.25, 2, 4, 6)
    max_replaced: float = 1.0
    max_missing: float = 0.2
    qtvi_epoch_s: float = 256.0
    joint_length: int = 3

    def __post_init__(self) -> None:
        check_number("tolerance", self.tolerance, 0.001, np.inf)
        check_number("previous", self.previous, 1, 100, whole=True)
        check_range("rr_range_ms", self.rr_range_ms, 1, np.inf)
        check_number("max_bad_s", self.max_bad_s, 0, 600)
        check_number("window_beats", self.window_beats, 3, 1e6, whole=True)
        check_number("overlap", self.overlap, 0, 0.999)
        check_number("levels", self.levels, 2, MAX_LEVELS, whole=True)
        if self.levels % 2:
            raise InputError(f"levels is {self.levels}; P0u and P0d are halves, so it must be even.")
        check_choice("span", self.span, ("window", "record"))
        entropy_names(self.renyi)
        check_number("max_replaced", self.max_replaced, 0, 1)
        check_number("max_missing", self.max_missing, 0, 1)
        check_number("qtvi_epoch_s", self.qtvi_epoch_s, 10, 86400)
        check_words("joint_length", self.joint_length, 4)

    def pattern_names(self, series: str) -> list[str]:
        return [f"HRV_{series}Pattern_{index}" for index in (*PATTERNS, *entropy_names(self.renyi))]


def rr_qt(beats: BeatSeries, rules: RrQtRules) -> Result:
    """Pattern rates and entropies, averaged over windows that hold the same beats for RR and for QT."""
    in_range = within(beats.rr_ms, rules.rr_range_ms)
    keep = ~long_stretches(beats, ~(beats.normal & in_range), rules.max_bad_s)
    time_s, run = beats.time_s[keep], run_numbers(keep, beats.after_gap)
    rr = tolerance_filter(np.where(in_range, beats.rr_ms, np.nan)[keep], time_s, run, rules.tolerance, rules.previous)
    sinus = beats.normal[keep] & ~rr.replaced
    length, short = window_length("rrqt", rr, rules.window_beats)
    rules = replace(rules, window_beats=length)
    windows = beat_windows(rr, rules.window_beats, rules.overlap)

    if is_constant(rr.values[sinus], beats.fs):
        result = undefined([*rules.pattern_names("RR"), "HRV_RR_Mean", "HRV_RR_SD"], "rrqt, RR", CONSTANT)
    else:
        result = _patterns("RR", beats, windows, np.zeros(len(windows.first), bool), rules) | _rr_summary(
            rr.values[sinus]
        )
    result |= short
    if beats.qt_ms is None:
        return result

    qt = tolerance_filter(beats.qt_ms[keep], time_s, run, rules.tolerance, rules.previous)
    missing = np.isnan(beats.qt_ms)
    filled = np.where(long_stretches(beats, missing, rules.max_bad_s)[keep], np.nan, qt.values)
    qt_windows = beat_windows(replace(qt, values=filled), rules.window_beats, rules.overlap)
    unmeasured = beat_windows(replace(qt, replaced=missing[keep]), rules.window_beats, rules.overlap).replaced_share
    result |= _patterns("QT", beats, qt_windows, unmeasured > rules.max_missing, rules)
    both = sinus & ~qt.replaced
    result |= _qt_summary(rr, qt, both, rules) | _joint(rr, qt, both, rules.joint_length)
    if (uncertainty_ms := beats.qt_uncertainty_ms) is None or (noise_ms := beats.qt_noise_ms) is None:
        return result
    return result | Result(notes=doubts(uncertainty_ms[keep][both])) | _noise_floor(qt, noise_ms[keep], both)


def _patterns(series: str, beats: BeatSeries, windows: Windows, unmeasured: Bools, rules: RrQtRules) -> Result:
    names, what = rules.pattern_names(series), f"rrqt, {series} patterns"
    unmeasured = unmeasured | np.isnan(windows.values).any(axis=1)
    status = np.where(unmeasured, "unmeasured", window_verdicts(windows, rules.max_replaced))
    used = status == "used"
    if not used.any():
        why = why_no_windows(beats, windows, rules.max_replaced)
        return undefined(names, what, "too few beats in each window were measured" if unmeasured.any() else why)
    values = windows.values[used]
    edges = uniform_edges(values if rules.span == "window" else values.ravel(), rules.levels)
    rates = pattern_rates(levels_from_edges(values, edges), rules.levels)
    indices = np.full((len(used), len(names)), np.nan)
    indices[used] = np.hstack([rates, entropies(rates[:, _MAIN_PATTERNS], rules.renyi)])
    table = pd.DataFrame(
        {
            "start_s": windows.start_s,
            "end_s": windows.end_s,
            "clock_hour": hours_at(windows.middle_s, beats.start_hour),
            "status": status,
            "replaced": windows.replaced_share,
            **{name.rpartition("_")[2]: column for name, column in zip(names, indices.T, strict=True)},
        }
    )
    result = Result(named(names, indices[used].mean(axis=0)), {f"{series.lower()}_windows": table})
    if (share := windows.replaced_share[used].mean()) > _MANY_REPLACED:
        result |= noted(what, f"{share:.0%} of the values are replaced ones; max_replaced leaves such windows out")
    if used.sum() * rules.window_beats * (1 - rules.overlap) < len(beats) / 4:
        result |= noted(what, f"they rest on only {used.sum()} window(s), under a quarter of the record")
    return result


def _rr_summary(rr_ms: Floats) -> Result:
    names = ["HRV_RR_Mean", "HRV_RR_SD"]
    if len(rr_ms) < _MIN_BEATS:
        return undefined(names, "rrqt, RR", f"only {len(rr_ms)} sinus intervals pass the filter")
    return Result(named(names, [rr_ms.mean(), rr_ms.std(ddof=1)]))


def _qt_summary(rr: Track, qt: Track, both: Bools, rules: RrQtRules) -> Result:
    qt_ms, rr_ms = qt.values[both], rr.values[both]
    if len(qt_ms) < _MIN_BEATS:
        return undefined([*_QT_NAMES, "HRV_QT_QTVI"], "rrqt, QT", f"only {len(qt_ms)} sinus beats have a measured QT")
    corrected = [corrected_qt(qt_ms, rr_ms, exponent).mean() for exponent in (1 / 2, 1 / 3)]
    result = Result(named(_QT_NAMES, [qt_ms.mean(), qt_ms.std(ddof=1), *corrected]))
    if len(qt_ms) < len(both) / 2:
        result |= noted("rrqt, QT", f"only {len(qt_ms):,} of {len(both):,} beats are sinus beats with a measured QT")
    epochs = variability_index(qt_ms, rr_ms, qt.time_s[both], rules.qtvi_epoch_s)
    if len(epochs) == 0:
        why = f"no epoch of {rules.qtvi_epoch_s:g} s has enough measured beats that vary"
        return result | undefined(["HRV_QT_QTVI"], "rrqt, QTVI", why)
    return result | Result({"HRV_QT_QTVI": float(epochs.mean())})


def _noise_floor(qt: Track, noise_ms: Floats, both: Bools) -> Result:
    """The error of measurement, and what it leaves of QT's changes, in the beats that the other indices use."""
    both = both & np.isfinite(noise_ms)
    neighbours = both[1:] & both[:-1] & (np.diff(qt.run) == 0)
    if neighbours.sum() < _MIN_BEATS:
        return undefined(_NOISE_NAMES, "rrqt, QT noise", "too few neighbouring beats have a QT with a known error")
    error_ms = float(np.sqrt(np.mean(noise_ms[both] ** 2)))
    share = signal_share(np.diff(qt.values)[neighbours], error_ms)
    result = Result(named(_NOISE_NAMES, [error_ms, share]))
    why = (
        f"QT is measured with an error of {error_ms:.1f} ms, and only {share:.0%} of its beat-to-beat variance is "
        "signal, so its patterns, QTVI and joint words mostly describe noise"
    )
    return result | noted("rrqt, QT noise", why) if share < _MOSTLY_NOISE else result


def _joint(rr: Track, qt: Track, both: Bools, length: int) -> Result:
    whole = unbroken(run_numbers(both, np.diff(rr.run, prepend=0) != 0), length + 1)
    if whole.sum() < _MIN_JOINT_WORDS:
        return undefined(
            _JOINT_NAMES, "rrqt, joint words", f"there are {whole.sum()}, and {_MIN_JOINT_WORDS} are needed"
        )
    if is_flat(rr.values[both]) or is_flat(qt.values[both]):
        return undefined(_JOINT_NAMES, "rrqt, joint words", CONSTANT)
    p = joint_distribution(rr.values[both], qt.values[both], whole, length)
    pairs = pd.MultiIndex.from_product([word_names(2, length)] * 2, names=["rr_word", "qt_word"])
    table = pairs.to_frame(index=False).assign(share=p.ravel())
    return Result(named(_JOINT_NAMES, [p.trace(), p[::-1].trace(), float(entropy(p.ravel()))]), {"joint_words": table})
