"""QRS complexes: NeuroKit2's detector proposes them, a search adds what it passes over, and a network sorts them."""

import neurokit2 as nk
import numpy as np
from scipy.ndimage import median_filter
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
_NEUROKIT_FIRST = 100  # more than any height, so that of two close peaks NeuroKit2's is kept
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
    proposed = _neurokit_peaks(envelopes.qrs, fs)
    proposed = proposed[envelopes.qrs[proposed] > _LOWEST_PEAK]
    # NeuroKit2's threshold follows the slopes nearby, so it passes over a slow ventricular beat beside a sharp one.
    width = round(_BROAD_S * fs)
    broad = _running(np.add, np.maximum(envelopes.qrs, envelopes.every_lead) + envelopes.low / 3, width) / width
    searched = find_peaks(broad, _LOWEST_PEAK, distance=_APART_S * fs)[0]

    at = np.concatenate([proposed, searched])
    order = np.argsort(at, kind="stable")
    at, by_neurokit = at[order], order < len(proposed)
    kept = _best_apart(at, broad[at] + _NEUROKIT_FIRST * by_neurokit, _APART_S * fs)
    if len(kept) == 0:
        return kept, np.empty((0, 0), np.float32)
    centres = centres_of_energy(envelopes.qrs, at[kept], fs)
    order = np.argsort(centres, kind="stable")
    return centres[order], _inputs(chunk, envelopes, centres[order], by_neurokit[kept][order])


def _neurokit_peaks(envelope: Singles, fs: float) -> Ints:
    pad = round(fs)  # the detector passes over the very start and end
    try:
        found = nk.ecg_findpeaks(np.pad(envelope.astype(float), pad), sampling_rate=fs, mindelay=0.05, minlenweight=0.2)
    except IndexError:  # it found no complex
        return np.empty(0, int)
    at = np.asarray(found["ECG_R_Peaks"], int) - pad
    return at[(at > 0) & (at < len(envelope) - 1)]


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


def _inputs(chunk: Chunk, envelopes: Envelopes, at: Ints, by_neurokit: Bools) -> Singles:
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
        by_neurokit,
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
