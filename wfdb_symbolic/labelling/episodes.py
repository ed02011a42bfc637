"""From the probability of a rhythm at each beat to its episodes."""

import numpy as np

from ..arrays import Bools, Floats, Singles
from ..beats.labels import FIBRILLATION, NORMAL, OTHER, Codes
from ..beats.runs import spans

_VOTING_BEATS, _FEWEST_BEATS = 7, 10
# Fibrillation is sustained where its mean probability over about half an hour is this high. It then goes on through
# beats that happen to be fairly regular.
_HALF_HOUR_BEATS, _SUSTAINED, _GOES_ON = 3001, 0.8, 0.05
_MOSTLY, _SURE, _SURE_BEATS = 0.7, 0.997, 31
_SHORTER, _NEARBY_BEATS = 0.92, 601


def mean_around(values: Singles | Floats, after_gap: Bools, beats: int = _VOTING_BEATS) -> Floats:
    """The mean over so many beats around each, or over those of them that lie between the same two gaps."""
    first, stop = spans(np.ones(len(values), bool), after_gap)
    place, total = np.arange(len(values)), np.append(0, np.cumsum(values, dtype=float))
    low = np.maximum(place - beats // 2, np.repeat(first, stop - first))
    high = np.minimum(place + beats // 2 + 1, np.repeat(stop, stop - first))
    return (total[high] - total[low]) / (high - low)


def irregular_beats(probability: Singles, after_gap: Bools) -> Bools:
    """Neighbours vote, since a rhythm does not come and go from beat to beat."""
    if not (probability > 0.5).any():
        return np.zeros(len(probability), bool)
    is_sustained = mean_around(probability, after_gap, _HALF_HOUR_BEATS) > _SUSTAINED
    return mean_around(probability, after_gap) > np.where(is_sustained, _GOES_ON, 0.5)


def without_sinus_arrhythmia(irregular: Bools, probability: Singles, rr_ms: Floats, after_gap: Bools) -> Bools:
    """For minutes at a time, a sleeping child's heart can be as irregular as a fibrillating one.

    But an attack of fibrillation speeds the heart up. So an episode stays if it is faster than the sinus rhythm
    around it, if most of that half hour is fibrillation, or if the network is sure of it.
    """
    if not irregular.any():
        return irregular
    log_rr, sinus = np.log(rr_ms.clip(200, 2500)), (1 - probability).clip(1e-4)
    usual = mean_around(log_rr * sinus, after_gap, _NEARBY_BEATS) / mean_around(sinus, after_gap, _NEARBY_BEATS)
    is_confirmed = mean_around(probability, after_gap, _HALF_HOUR_BEATS) > _MOSTLY
    is_confirmed |= mean_around(probability, after_gap, _SURE_BEATS) > _SURE
    kept = irregular.copy()
    for episode in map(slice, *spans(irregular, after_gap)):
        is_faster = np.mean(log_rr[episode] - usual[episode]) < np.log(_SHORTER)
        kept[episode] = is_faster or is_confirmed[episode].any()
    return kept


def fibrillation_codes(irregular: Bools, after_gap: Bools) -> Codes:
    """A few irregular beats are too few to call fibrillation. They are not normal either, so they are "other"."""
    codes, (first, stop) = np.full(len(irregular), NORMAL), spans(irregular, after_gap)
    codes[irregular] = np.repeat(np.where(stop - first >= _FEWEST_BEATS, FIBRILLATION, OTHER), stop - first)
    return codes
