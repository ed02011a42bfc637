"""Costa's multiscale entropy."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from .sample_entropy import matching_pairs

_DIMENSION = 2
_FEWEST_TEMPLATES = 40


def multiscale_entropy(rr_ms: Floats, scales: Sequence[int], tolerance_share: float) -> Floats:
    """For each scale, the sample entropy of the means of so many intervals, with the tolerance of the first scale.

    A NaN keeps the place of a beat that was not measured. A mean needs more than half of its intervals.
    """
    is_known = ~np.isnan(rr_ms)
    tolerance = tolerance_share * rr_ms[is_known].std(ddof=1)
    totals, counts = np.append(0, np.nancumsum(rr_ms)), np.append(0, np.cumsum(is_known))
    entropy = np.full(len(scales), np.nan)
    for k, scale in enumerate(scales):
        measured = np.diff(counts[::scale])
        has_mean = measured > scale / 2
        starts_template = np.append(has_mean[:-2] & has_mean[1:-1] & has_mean[2:], [False] * _DIMENSION)
        if starts_template.sum() >= _FEWEST_TEMPLATES:
            # Rounding makes equal means equal again, and the fewer values differ, the quicker they are matched.
            means = (np.diff(totals[::scale])[has_mean] / measured[has_mean]).round(5)
            shorter, longer = matching_pairs(means, starts_template[has_mean], _DIMENSION, tolerance)
            entropy[k] = np.log(shorter / longer) if longer else np.nan
    return entropy
