"""The triangular index."""

import numpy as np

from ..arrays import Floats

_BIN_MS = 1000 / 128


def triangular_index(rr_ms: Floats) -> float:
    """The number of intervals over the height of their histogram, in bins of 1/128 s.

    Intervals are whole samples, and at 200 Hz one bin would hold two such values and the next bin one. So each value
    is spread out halfway to its neighbours, and the index does not depend on the sampling rate.
    """
    values, counts = np.unique(rr_ms.round(3), return_counts=True)
    if len(values) < 2:
        return 1.0
    halfway = (values[1:] + values[:-1]) / 2
    limits = np.concatenate([[2 * values[0] - halfway[0]], halfway, [2 * values[-1] - halfway[-1]]])
    edges = (np.arange(limits[0] // _BIN_MS - 1, limits[-1] // _BIN_MS + 2) + 0.5) * _BIN_MS
    return float(len(rr_ms) / np.diff(np.interp(edges, limits, np.append(0, counts.cumsum()))).max())
