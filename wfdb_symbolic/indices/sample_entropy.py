"""Sample entropy, with the matches of each value held as the bits of a few machine words."""

import numpy as np

from ..arrays import Bools, Floats
from ..windows import Segments


def sample_entropy(segments: Segments, dimension: int, tolerances: Floats) -> Floats:
    """-ln(A / B) of each segment: B pairs of templates match in `dimension` values, and A in one more."""
    whole = np.append(segments.unbroken(dimension + 1), np.zeros(dimension, bool))
    entropy = np.full(len(segments.first), np.nan)
    for k, (first, count) in enumerate(zip(segments.first.tolist(), segments.counts.tolist(), strict=True)):
        own = slice(first, first + count)
        shorter, longer = _matching_pairs(segments.values[own], whole[own], dimension, tolerances[k])
        if longer > 0:
            entropy[k] = np.log(shorter / longer)
    return entropy


def _matching_pairs(values: Floats, whole: Bools, dimension: int, tolerance: float) -> tuple[int, int]:
    """Value j is bit j // words of word j % words, so the next value is the same bit of the next word."""
    count = len(values)
    words = max(-(-count // 64), dimension)
    bit, word = np.divmod(np.arange(count), words)
    flags = np.uint64(1) << bit.astype(np.uint64)
    distinct, rank = np.unique(values, return_inverse=True)
    below = np.zeros((len(distinct) + 1, words + dimension), np.uint64)
    np.add.at(below.ravel(), (rank + 1) * (words + dimension) + word, flags)
    below[:, words:] = below[:, :dimension] >> np.uint64(1)
    np.cumsum(below, axis=0, out=below)
    low, high = (
        np.searchsorted(distinct, distinct - tolerance),
        np.searchsorted(distinct, distinct + tolerance, "right"),
    )
    near = below[high] - below[low]

    starts = np.flatnonzero(whole)
    allowed = np.zeros(words, np.uint64)
    np.add.at(allowed, word[starts], flags[starts])
    matches = (near[:, :words] & allowed).take(rank[starts], axis=0)
    for k in range(1, dimension):
        matches &= near[:, k : k + words].take(rank[starts + k], axis=0)
    shorter = int(np.bitwise_count(matches).sum())
    matches &= near[:, dimension:].take(rank[starts + dimension], axis=0)
    return shorter - len(starts), int(np.bitwise_count(matches).sum()) - len(starts)
