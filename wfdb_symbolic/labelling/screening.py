"""Sustained fibrillation in beats that have labels but no rhythm notes. Annotators call such beats normal."""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ..arrays import Bools
from ..beats.runs import long_stretches, spans
from ..beats.series import BeatSeries
from .timing import Gaps, judge_timing

# The labels are a person's, so only what is long and clear overrules them.
_SUSTAINED_S, _SURE = 300.0, 0.9
# The network runs only where normal beats are this irregular for half that time, which spares most of a healthy day.
# In fibrillation that share of the changes is over 0.4; breathing seldom makes so many so large.
_LARGE_CHANGE, _LARGE_SHARE, _SPAN_BEATS = 0.1, 0.25, 201


def sustained_fibrillation(beats: BeatSeries) -> Bools:
    """The intervals in episodes of five minutes or more."""
    near = _irregular(beats)
    if not near.any():
        return near
    probability = np.zeros(len(beats))
    gaps_in_near = Gaps(*((after_gap | ~np.roll(near, 1))[near] for after_gap in Gaps.of(beats)))
    probability[near] = judge_timing(beats.rr_ms[near], gaps_in_near).fibrillation
    # An episode goes on through a few beats that happen to be regular.
    sustained = long_stretches(beats, uniform_filter1d(probability, _SPAN_BEATS) > _SURE, _SUSTAINED_S / 2)
    if not sustained.any():
        return sustained
    likely = uniform_filter1d(probability, _SPAN_BEATS // 4) > 0.5
    episode = np.cumsum(~likely)
    return long_stretches(beats, likely & np.isin(episode, episode[sustained & likely]), _SUSTAINED_S)


def _irregular(beats: BeatSeries) -> Bools:
    pairs = beats.normal & np.roll(beats.normal, 1) & ~beats.after_gap
    large = pairs & (np.abs(beats.rr_ms - np.roll(beats.rr_ms, 1)) > _LARGE_CHANGE * beats.rr_ms)
    large_share, pair_share = (uniform_filter1d(mask.astype(float), _SPAN_BEATS) for mask in (large, pairs))
    irregular = large_share > _LARGE_SHARE * pair_share + 1e-9
    near = maximum_filter1d(irregular, _SPAN_BEATS)
    for first, stop in zip(*spans(near, np.zeros(len(near), bool)), strict=True):
        near[first:stop] = beats.rr_ms[first:stop] @ irregular[first:stop] > 1000 * _SUSTAINED_S / 2
    return near
