"""QRS complexes: steep peaks are proposed, a search adds the slow ones, and a network sorts them."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.signal import find_peaks

from wfdb_symbolic.arrays import Bools, Floats, Ints, Singles
from wfdb_symbolic.labelling.networks import Network

from ..signals.chunks import Chunk
from ..signals.matching import QRS_HALF_S, early, match_qrs
from .envelopes import Envelopes

QRS_NETWORK = Network("QRS", __package__, dilations=(1, 2, 1, 4, 1))
_REFRACTORY_S = 0.2
_APART_S = 0.13  # the least distance between two candidates
_LOWEST_PEAK = 0.12  # of a typical QRS complex
_BROAD_S, _PEAK_S = 0.06, 0.04
# A stretch is steep where the mean slope over a short time is so many times that of its surroundings.
_STEEP_S, _SURROUNDINGS_S, _STEEPER = 0.1, 0.75, 1.5
_SHORTEST_STRETCH = 0.2  # of the mean length of such stretches
_STEEP_FIRST = 100  # more than any height, so that of two close peaks the steep one is kept
_TYPICAL_CORRELATION, _TYPICAL_GAIN = 0.9, 0.4
# The network sees the envelopes at these times around a candidate.
_AROUND_S = np.array([-360, -280, -200, -140, -100, -60, -30, 0, 30, 60, 100, 140, 200, 280, 360]) / 1000
_CENTRE = len(_AROUND_S) // 2


def qrs_complexes(chunk: Chunk, envelopes: Envelopes) -> Ints:
    """The centre of each, in samples."""
    at, inputs = candidates(chunk, envelopes)
    if len(at) == 0:
        return at
    probability = QRS_NETWORK.probabilities(inputs, np.ones(len(at), bool))[:, 0]
    likely = probability > 0.5
    return at[likely][_best_apart(at[likely], probability[likely], _REFRACTORY_S * chunk.fs)]


def candidates(chunk: Chunk, envelopes: Envelopes) -> tuple[Ints, Singles]:
    """Every peak that may be a QRS complex, and candidates x the network's inputs."""
    fs = chunk.fs
    proposed = steep_peaks(envelopes.qrs, fs)
    # That threshold follows the slopes nearby, so it passes over a slow ventricular beat beside a sharp one.
    width = round(_BROAD_S * fs)
    broad = _running(np.add, np.maximum(envelopes.qrs, envelopes.every_lead) + envelopes.low / 3, width) / width
    searched = find_peaks(broad, _LOWEST_PEAK, distance=_APART_S * fs)[0]

    at = np.concatenate([proposed, searched])
    order = np.argsort(at, kind="stable")
    at, is_steep = at[order], order < len(proposed)
    kept = _best_apart(at, broad[at] + _STEEP_FIRST * is_steep, _APART_S * fs)
    if len(kept) == 0:
        return kept, np.empty((0, 0), np.float32)
    centres = centres_of_energy(envelopes.qrs, at[kept], fs)
    order = np.argsort(centres, kind="stable")
    return centres[order], _inputs(chunk, envelopes, centres[order], is_steep[kept][order])


def steep_peaks(envelope: Singles, fs: float) -> Ints:
    """The highest point of each stretch that is steeper than its surroundings.

    This is the rule of NeuroKit2's own detector, which takes ten times as long because it visits one beat at a time.
    """
    slope = np.abs(np.gradient(envelope))
    steepness = uniform_filter1d(slope, round(_STEEP_S * fs), mode="constant")
    is_steep = steepness > _STEEPER * uniform_filter1d(steepness, round(_SURROUNDINGS_S * fs), mode="constant")
    starts, stops = np.flatnonzero(np.diff(is_steep, prepend=False, append=False)).reshape(-1, 2).T
    if len(starts) == 0:
        return starts
    is_long_enough = stops - starts >= _SHORTEST_STRETCH * np.mean(stops - starts)
    tops = find_peaks(envelope, _LOWEST_PEAK)[0]
    tops = tops[is_steep[tops]]
    stretch = np.searchsorted(starts, tops, "right") - 1
    highest_first = np.lexsort((-envelope[tops], stretch))
    highest = highest_first[np.diff(stretch, prepend=-1) > 0]
    return tops[highest[is_long_enough[stretch[highest]]]]


def _running(combine: np.ufunc, values: Singles, width: int) -> Singles:
    """The sum or the maximum of `width` values around each. At these widths that is quicker than SciPy's filters."""
    padded = np.concatenate([values[: width // 2][::-1], values, values[::-1][:width]])
    result = padded[: len(values)].copy()
    for offset in range(1, width):
        combine(result, padded[offset : offset + len(values)], out=result)
    return result


def _best_apart(at: Ints, score: Floats | Singles, distance: float) -> Ints:
    """The numbers of the peaks to keep: of any that are closer than `distance`, the one with the highest score."""
    if len(at) == 0:
        return at
    # SciPy does this on a signal. In that, peaks must not touch, and long gaps between them can be shortened.
    least = 2 * int(np.ceil(distance))
    places = np.cumsum(np.append(1, np.clip(2 * np.diff(at), 2, least)))
    scores = np.zeros(places[-1] + 2)
    scores[places] = score + 1
    return np.searchsorted(places, find_peaks(scores, distance=least)[0])


def centres_of_energy(envelope: Singles, at: Ints, fs: float) -> Ints:
    """A complex's highest point may hop between its R and its S wave. Its centre does not."""
    around = np.arange(-round(QRS_HALF_S * fs), round(QRS_HALF_S * fs) + 1)
    energy = np.square(envelope.take(around[:, None] + at, mode="clip"), dtype=float) + 1e-300
    return (at + np.round(around @ energy / energy.sum(axis=0)).astype(int)).clip(0, len(envelope) - 1)


def _inputs(chunk: Chunk, envelopes: Envelopes, at: Ints, is_steep: Bools) -> Singles:
    """Heights and ratios go in as logarithms, scaled to about 1. The network was trained on exactly these numbers."""
    fs, block = chunk.fs, envelopes.block_of(at)
    places = np.round(_AROUND_S * fs).astype(int)[:, None] + at
    qrs, low, high, every_lead = (
        _running(np.maximum, envelope, round(_PEAK_S * fs)).take(places, mode="clip")
        for envelope in (envelopes.qrs, envelopes.low, envelopes.high, envelopes.every_lead)
    )
    heights = np.concatenate([qrs, low, 2 * high, every_lead[_CENTRE - 2 : _CENTRE + 3]])

    # However tall a T wave is, the QRS complex is sharper. So the template is made of the sharp candidates.
    sharpness = high[_CENTRE - 1 : _CENTRE + 2].max(axis=0)
    sharpness_of_qrs = np.quantile(sharpness, 0.9)
    sharp = np.flatnonzero(sharpness >= sharpness_of_qrs / 2)
    fit, _ = match_qrs(chunk, at, sharp[~early(at[sharp])])
    correlation, gain = np.nan_to_num([fit.correlation, fit.gain])
    typical = (correlation > _TYPICAL_CORRELATION) & (gain > _TYPICAL_GAIN)

    gaps_s = np.concatenate([[np.inf], np.diff(at) / fs, [np.inf]])
    sizes = (8 * envelopes.noise[block], envelopes.size[block], gain, sharpness / (sharpness_of_qrs + 1e-9))
    rows = [
        np.log(heights + 0.03) / 1.5 + 1,
        np.log(np.clip([*sizes, 2 * gaps_s[:-1], 2 * gaps_s[1:]], 0.05, 10)),
        -np.log(1.01 - correlation) / 2,
        is_steep,
        *_place_in_rhythm(at, typical),
    ]
    return np.vstack(rows, dtype=np.float32).T


def _place_in_rhythm(at: Ints, typical: Bools) -> tuple[Floats, Floats, Floats]:
    """The time since the last typical beat, until the next and between those two, against the local RR interval.

    A peak that splits an ordinary interval is more often noise than one that fills a hole.
    """
    beats = at[typical]
    if len(beats) < 3:
        return np.zeros(len(at)), np.zeros(len(at)), np.zeros(len(at))
    last, following = np.searchsorted(beats, at) - 1, np.searchsorted(beats, at, "right")
    local_rr = median_filter(np.diff(beats), 9, mode="reflect")[last.clip(0, len(beats) - 2)] + 1
    since = np.where(last >= 0, (at - beats[last]) / local_rr, 1)
    until = np.where(following < len(beats), (beats[following % len(beats)] - at) / local_rr, 1)
    return np.log(since.clip(0.1, 4)), np.log(until.clip(0.1, 4)), 2 * np.log(((since + until) / 2).clip(0.1, 4))
