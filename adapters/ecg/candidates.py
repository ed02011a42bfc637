"""QRS complexes: NeuroKit2's detector proposes them, a search adds what it passes over, and a network sorts them."""

import neurokit2 as nk
import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d
from scipy.signal import find_peaks

from wfdb_symbolic.arrays import Bools, Floats, Ints
from wfdb_symbolic.networks import Network, Singles

from .envelopes import Envelopes
from .matching import QRS_HALF_S, Cutter, early, match_qrs

QRS_NETWORK = Network("QRS", __package__, dilations=(1, 2, 1, 4, 1))
_REFRACTORY_S = 0.2
_APART_S = 0.13
_LOWEST_PEAK = 0.12  # of a typical QRS complex
_LIKE_TEMPLATE = 0.9
# The network sees the envelopes at these times around a candidate.
_AROUND_S = np.array([-360, -280, -200, -140, -100, -60, -30, 0, 30, 60, 100, 140, 200, 280, 360]) / 1000


def qrs_complexes(envelopes: Envelopes, cutter: Cutter) -> Ints:
    """The centre of each, in samples."""
    at, inputs = candidates(envelopes, cutter)
    if len(at) == 0:
        return at
    probability = QRS_NETWORK.probabilities(inputs, np.ones(len(at), bool))[:, 0]
    likely = probability > 0.5
    return _best_apart(at[likely], probability[likely], _REFRACTORY_S * cutter.fs)


def candidates(envelopes: Envelopes, cutter: Cutter) -> tuple[Ints, Singles]:
    """Every peak that may be a QRS complex, and candidates x the network's inputs."""
    fs = cutter.fs
    # NeuroKit2's threshold follows the slopes nearby, so it passes over a slow ventricular beat beside a sharp one.
    broad = uniform_filter1d(np.maximum(envelopes.qrs, envelopes.every_lead) + envelopes.low / 3, round(0.06 * fs))
    proposed, searched = _neurokit_peaks(envelopes.qrs, fs), find_peaks(broad, _LOWEST_PEAK, distance=_APART_S * fs)[0]
    proposed = proposed[envelopes.qrs[proposed] > _LOWEST_PEAK]
    at = np.union1d(proposed, searched)
    at = _best_apart(at, broad[at] + 100 * np.isin(at, proposed), _APART_S * fs)
    if len(at) == 0:
        return at, np.empty((0, 0), np.float32)
    centres = centres_of_energy(envelopes.qrs, at, fs)
    order = np.argsort(centres, kind="stable")
    return centres[order], _inputs(envelopes, cutter, centres[order], np.isin(at, proposed)[order])


def _neurokit_peaks(envelope: Floats, fs: float) -> Ints:
    pad = round(fs)  # the detector passes over the very start and end
    try:
        found = nk.ecg_findpeaks(np.pad(envelope, pad), sampling_rate=fs, mindelay=0.05, minlenweight=0.2)
    except IndexError:  # it found no complex
        return np.empty(0, int)
    at = np.asarray(found["ECG_R_Peaks"], int) - pad
    return at[(at > 0) & (at < len(envelope) - 1)]


def _best_apart(at: Ints, score: Floats | Singles, distance: float) -> Ints:
    """Of peaks that are closer than `distance`, the one with the highest score."""
    if len(at) == 0:
        return at
    scores = np.zeros(at.max() + 3)
    scores[at + 1] = score + 1
    return np.intersect1d(at, find_peaks(scores, distance=distance)[0] - 1)


def centres_of_energy(envelope: Floats, at: Ints, fs: float) -> Ints:
    """A complex's highest point may hop between its R and its S wave. Its centre does not."""
    around = np.arange(-round(QRS_HALF_S * fs), round(QRS_HALF_S * fs) + 1)
    energy = envelope[(at[:, None] + around).clip(0, len(envelope) - 1)] ** 2 + 1e-300
    return (at + np.round(energy @ around / energy.sum(axis=1)).astype(int)).clip(0, len(envelope) - 1)


def _inputs(envelopes: Envelopes, cutter: Cutter, at: Ints, proposed: Bools) -> Singles:
    fs, block = cutter.fs, envelopes.block_of(at)
    places = (at[:, None] + np.round(_AROUND_S * fs).astype(int)).clip(0, len(envelopes.qrs) - 1)
    qrs, low, high, every_lead = (
        maximum_filter1d(envelope, round(0.04 * fs))[places]
        for envelope in (envelopes.qrs, envelopes.low, envelopes.high, envelopes.every_lead)
    )
    # However tall a T wave is, the QRS complex is sharper.
    centre = len(_AROUND_S) // 2
    sharpness = high[:, centre - 1 : centre + 2].max(axis=1)
    sharp = np.flatnonzero(sharpness >= 0.5 * np.quantile(sharpness, 0.9))
    fit, _ = match_qrs(cutter, at, sharp[~early(at[sharp])])
    likeness, gain = np.nan_to_num(fit.correlation), np.nan_to_num(fit.gain)
    since_s, until_s = (np.diff(at, **{end: at[0] + k * 1e9}) / fs for end, k in (("prepend", -1), ("append", 1)))
    ratios = (envelopes.noise[block] * 8, envelopes.size[block], gain, sharpness / (np.quantile(sharpness, 0.9) + 1e-9))
    return np.column_stack(
        [
            *(
                np.log(heights + 0.03) / 1.5 + 1
                for heights in (qrs, low, 2 * high, every_lead[:, centre - 2 : centre + 3])
            ),
            *(np.log(np.clip(values, 0.05, 10)) for values in (*ratios, 2 * since_s, 2 * until_s)),
            -np.log(1.01 - likeness) / 2,
            proposed,
            *_place_in_rhythm(at, (likeness > _LIKE_TEMPLATE) & (gain > 0.4)),
        ]
    ).astype(np.float32)


def _place_in_rhythm(at: Ints, typical: Bools) -> tuple[Floats, Floats, Floats]:
    """The time since the last typical beat, until the next and between those two, against their usual distance.

    A peak that splits an ordinary interval is more often noise than one that fills a hole.
    """
    beats = at[typical]
    if len(beats) < 3:
        return np.zeros(len(at)), np.zeros(len(at)), np.zeros(len(at))
    last, following = np.searchsorted(beats, at) - 1, np.searchsorted(beats, at, "right")
    usual = median_filter(np.diff(beats), 9, mode="reflect")[last.clip(0, len(beats) - 2)] + 1
    since = np.where(last >= 0, (at - beats[last]) / usual, 1)
    until = np.where(following < len(beats), (beats[following % len(beats)] - at) / usual, 1)
    return np.log(since.clip(0.1, 4)), np.log(until.clip(0.1, 4)), 2 * np.log(((since + until) / 2).clip(0.1, 4))
