"""Who has judged an interval, as the one number that saved tables and annotation files keep it in."""

import numpy as np

from wfdb_symbolic.arrays import Ints
from wfdb_symbolic.beats.labels import NETWORK, NOBODY, SOURCE, USER, Codes, Labels

# The number is the sum of those that apply. This is part of the format of saved beats, and must not change.
_BEATS, _RHYTHM, _BY_NETWORK, _BY_USER = 1, 2, 4, 8
JUDGED_NUMBERS = range(16)


def judged_numbers(labels: Labels) -> Ints:
    by_whom = _BY_NETWORK * (labels.judge == NETWORK) + _BY_USER * (labels.judge == USER)
    return _BEATS * (labels.judge != NOBODY) + _RHYTHM * labels.rhythm_judged + by_whom


def saved_labels(codes: Codes, given: Codes, numbers: Ints) -> Labels:
    """From what a file holds for each interval. The caller adds the names of those who labelled."""
    judge = np.select([numbers & own > 0 for own in (_BY_USER, _BY_NETWORK, _BEATS)], [USER, NETWORK, SOURCE], NOBODY)
    return Labels(codes, given, judge.astype(np.uint8), numbers & _RHYTHM > 0)
