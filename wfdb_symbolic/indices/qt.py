"""Rate-corrected QT and the QT variability index. Each QT goes with the RR interval before its beat."""

import numpy as np

from ..arrays import TIE, Floats


def corrected_qt(qt_ms: Floats, rr_ms: Floats, exponent: float) -> Floats:
    """QT / RR^exponent with RR in seconds: 1/2 for Bazett's, 1/3 for Fridericia's."""
    return qt_ms / (rr_ms / 1000) ** exponent


def variability_index(qt_ms: Floats, rr_ms: Floats, time_s: Floats, epoch_s: float, min_cover: float) -> Floats:
    """Berger's log10[(QTv / QTm^2) / (HRv / HRm^2)], with linear trends removed from the variances.

    One value for each epoch that the beats cover by `min_cover` or more, and in which both series vary.
    """
    epoch = ((time_s - time_s[0]) // epoch_s).astype(int)
    count = np.maximum(np.bincount(epoch), 1)

    def mean(values: Floats) -> Floats:
        return np.bincount(epoch, values) / count

    offset_s = time_s - mean(time_s)[epoch]

    def relative_variance(values: Floats) -> Floats:
        deviation = values / mean(values)[epoch] - 1
        slope = mean(deviation * offset_s) / np.maximum(mean(offset_s**2), TIE)
        return mean((deviation - slope[epoch] * offset_s) ** 2)

    qt, rate = relative_variance(qt_ms), relative_variance(60_000 / rr_ms)
    usable = (np.bincount(epoch, rr_ms) >= min_cover * epoch_s * 1000) & (qt > TIE**2) & (rate > TIE**2)
    return np.log10(qt[usable] / rate[usable])


def epoch_means(time_s: Floats, rr_ms: Floats, qt_ms: Floats, epoch_s: float, min_cover: float) -> Floats:
    """The mean time, RR and QT, in three rows, of each epoch that the beats cover by `min_cover` or more."""
    epoch = (time_s // epoch_s).astype(int)
    is_covered = np.bincount(epoch, rr_ms) >= min_cover * epoch_s * 1000
    totals = np.array([np.bincount(epoch, values) for values in (time_s, rr_ms, qt_ms)])
    return totals[:, is_covered] / np.bincount(epoch)[is_covered]
