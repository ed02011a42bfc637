"""The kind of each ectopic beat."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from .labels import ECTOPIC, NORMAL
from .series import BeatSeries, labels_of

_PREMATURE = 0.9  # of the normal intervals nearby
_NEARBY_BEATS = 9


def beat_kinds(beats: BeatSeries) -> NDArray[np.str_]:
    """For the beat that ends each interval: "V" if it is ventricular, "S" if it is another premature beat, else "".

    All are "" where nobody could tell ventricular beats from others.
    """
    if beats.ventricular is None:
        return np.full(len(beats), "")
    if not beats.normal.any():
        return np.where(beats.ventricular, "V", "")
    codes = labels_of(beats).codes
    following = np.append(np.where(beats.after_gap[1:], ECTOPIC, codes[1:]), ECTOPIC)
    usual_ms = median_filter(beats.rr_ms[beats.normal], _NEARBY_BEATS, mode="nearest")
    is_premature = beats.rr_ms < _PREMATURE * np.interp(beats.time_s, beats.time_s[beats.normal], usual_ms)
    # A sinus beat also follows early on a ventricular beat that fell between two of them.
    follows_ventricular = np.append(False, beats.ventricular[:-1])
    is_supraventricular = (codes == ECTOPIC) & (following != NORMAL) & is_premature & ~follows_ventricular
    return np.select([beats.ventricular, is_supraventricular], ["V", "S"], "")
