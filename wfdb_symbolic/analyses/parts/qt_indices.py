"""What the RR and QT analysis gives beyond its paper: QTc, QT variability, joint words and the error of measuring."""

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats
from ...beats.constancy import CONSTANT, is_flat
from ...beats.qt_marks import doubts, signal_share
from ...beats.runs import unbroken
from ...beats.series import BeatSeries
from ...cleaning.kinds import Cleaning
from ...cleaning.omit import MIN_MEASURED
from ...cleaning.papers import kept
from ...cleaning.windows import Track
from ...indices.qt import corrected_qt, variability_index
from ...symbolic.entropy import entropy
from ...symbolic.joint import joint_distribution
from ...symbolic.words import word_names
from ..output.declaration import SHARE, Feature, names_in
from ..output.results import Result, named, noted, undefined
from .cures import CHECK_QT, LONGER_RECORD

_SUMMARY = [
    Feature("HRV_QT_Mean", "Mean QT", "ms", "The mean QT interval of the sinus beats."),
    Feature("HRV_QT_SD", "SD of QT", "ms", "How much the QT interval of the sinus beats varies."),
    Feature("HRV_QT_QTcBazett", "QTc, Bazett", "ms", "The mean QT, divided by the square root of RR in seconds."),
    Feature("HRV_QT_QTcFridericia", "QTc, Fridericia", "ms", "The mean QT, divided by the cube root of RR in seconds."),
]
_QTVI = Feature(
    "HRV_QT_QTVI",
    "QT variability index",
    "",
    "The variability of QT relative to that of the heart rate, as a log₁₀ ratio.",
)
_JOINT_WORDS = "The share of words in which RR and QT move in"
_JOINT = [
    Feature("HRV_Joint_Symmetric", "Symmetric joint words", SHARE, f"{_JOINT_WORDS} the same direction."),
    Feature("HRV_Joint_Diametric", "Diametric joint words", SHARE, f"{_JOINT_WORDS} opposite directions."),
    Feature("HRV_Joint_Shannon", "Joint word entropy", "bits", "How varied the pairs of RR and QT words are."),
]
_NOISE = [
    Feature("HRV_QT_Noise", "Error of measuring QT", "ms", "The error of one beat's QT, if this program measured it."),
    Feature(
        "HRV_QT_SignalShare",
        "Signal in QT's changes",
        SHARE,
        "The share of QT's beat-to-beat variance that is not measurement error.",
    ),
]
QT_FEATURES = [*_SUMMARY, _QTVI, *_JOINT, *_NOISE]
_MIN_BEATS, _MIN_JOINT_WORDS = 5, 100
_MIN_EPOCH_COVER = 0.75
_MOSTLY_NOISE = 0.5


def qt_indices(beats: BeatSeries, trusted: Bools, epoch_s: float, joint_length: int, cleaning: Cleaning) -> Result:
    """From the `trusted` beats of a record with QT: the sinus beats whose RR and QT were both measured."""
    rr, qt_ms = kept(beats, trusted), np.asarray(beats.qt_ms)[trusted]
    min_cover = MIN_MEASURED if cleaning == "omit" else _MIN_EPOCH_COVER
    result = _summary(beats, rr, qt_ms) | _variability(rr, qt_ms, epoch_s, min_cover) | _joint(rr, qt_ms, joint_length)
    if (uncertainty_ms := beats.qt_uncertainty_ms) is None or (noise_ms := beats.qt_noise_ms) is None:
        return result
    return result | Result(notes=doubts(uncertainty_ms[trusted])) | _noise_floor(rr, qt_ms, noise_ms[trusted])


def _summary(beats: BeatSeries, rr: Track, qt_ms: Floats) -> Result:
    if len(qt_ms) < _MIN_BEATS:
        return undefined(
            names_in(_SUMMARY), "rrqt, QT", f"only {len(qt_ms)} sinus beats have a measured QT; {CHECK_QT}"
        )
    corrected = [corrected_qt(qt_ms, rr.values, exponent).mean() for exponent in (1 / 2, 1 / 3)]
    result = Result(named(names_in(_SUMMARY), [qt_ms.mean(), qt_ms.std(ddof=1), *corrected]))
    if len(qt_ms) < len(beats) / 2:
        result |= noted("rrqt, QT", f"only {len(qt_ms):,} of {len(beats):,} beats are sinus beats with a measured QT")
    return result


def _variability(rr: Track, qt_ms: Floats, epoch_s: float, min_cover: float) -> Result:
    if len(qt_ms) >= _MIN_BEATS and len(epochs := variability_index(qt_ms, rr.values, rr.time_s, epoch_s, min_cover)):
        return Result({_QTVI.name: float(epochs.mean())})
    why = (
        f"no epoch of {epoch_s:g} s has enough measured beats with varying RR and QT; {LONGER_RECORD}, or a shorter "
        "qtvi_epoch_s"
    )
    return undefined([_QTVI.name], "rrqt, QTVI", why)


def _noise_floor(rr: Track, qt_ms: Floats, noise_ms: Floats) -> Result:
    """The error of measurement, and what it leaves of QT's changes, in the beats that the other indices use."""
    known = np.isfinite(noise_ms)
    neighbours = known[1:] & known[:-1] & unbroken(rr.run, 2)
    if neighbours.sum() < _MIN_BEATS:
        why = f"too few neighbouring beats have a QT with a known error; {CHECK_QT}"
        return undefined(names_in(_NOISE), "rrqt, QT noise", why)
    error_ms = float(np.sqrt(np.mean(noise_ms[known] ** 2)))
    share = signal_share(np.diff(qt_ms)[neighbours], error_ms)
    result = Result(named(names_in(_NOISE), [error_ms, share]))
    why = (
        f"QT is measured with an error of {error_ms:.1f} ms, and only {share:.0%} of its beat-to-beat variance is "
        "signal. So the QT patterns, QTVI and the joint words mostly describe noise"
    )
    return result | noted("rrqt, QT noise", why) if share < _MOSTLY_NOISE else result


def _joint(rr: Track, qt_ms: Floats, length: int) -> Result:
    whole = unbroken(rr.run, length + 1)
    if whole.sum() < _MIN_JOINT_WORDS:
        why = f"there are {whole.sum()} joint words, and {_MIN_JOINT_WORDS} are needed; {LONGER_RECORD}"
        return undefined(names_in(_JOINT), "rrqt, joint words", why)
    if is_flat(rr.values) or is_flat(qt_ms):
        return undefined(names_in(_JOINT), "rrqt, joint words", CONSTANT)
    p = joint_distribution(rr.values, qt_ms, whole, length)
    pairs = pd.MultiIndex.from_product([word_names(2, length)] * 2, names=["rr_word", "qt_word"])
    table = pairs.to_frame(index=False).assign(share=p.ravel())
    return Result(
        named(names_in(_JOINT), [p.trace(), p[::-1].trace(), float(entropy(p.ravel()))]), {"joint_words": table}
    )
