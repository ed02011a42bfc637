"""Sample entropy, with the matches of each value held as the bits of a few machine words."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Floats, Ints
from ..cleaning.windows import Segments

Bits = NDArray[np.uint64]
_WORD = 64


def sample_entropy(segments: Segments, dimension: int, tolerances: Floats) -> Floats:
    """-ln(A / B) of each segment: B pairs of templates match in `dimension` values, and A in one more."""
    whole = np.append(segments.unbroken(dimension + 1), np.zeros(dimension, bool))
    entropy = np.full(len(segments.first), np.nan)
    for k, (first, count) in enumerate(zip(segments.first.tolist(), segments.counts.tolist(), strict=True)):
        own = slice(first, first + count)
        shorter, longer = matching_pairs(segments.values[own], whole[own], dimension, tolerances[k])
        if longer > 0:
            entropy[k] = np.log(shorter / longer)
    return entropy


def matching_pairs(values: Floats, whole: Bools, dimension: int, tolerance: float) -> tuple[int, int]:
    """B and A, among the templates that start where `whole` is true."""
    words = max(-(-len(values) // _WORD), dimension)
    word, flags = (own[: len(values)] for own in _places(words))
    distinct, rank = np.unique(values, return_inverse=True)

    # For each distinct value, the set of the values below it; and so of those near it.
    below = np.zeros((len(distinct) + 1, words + dimension), np.uint64)
    np.add.at(below[1:].ravel(), rank * (words + dimension) + word, flags)
    below[:, words:] = below[:, :dimension] >> np.uint64(1)
    below.cumsum(axis=0, out=below)
    low, high = distinct.searchsorted(distinct - tolerance), distinct.searchsorted(distinct + tolerance, "right")
    near = below.take(high, axis=0) - below.take(low, axis=0)

    starts, allowed = whole.nonzero()[0], np.zeros(words, np.uint64)
    np.add.at(allowed, word, flags * whole)
    matches = (near[:, :words] & allowed).take(rank[starts], axis=0)
    for k in range(1, dimension):
        matches &= near[:, k : k + words].take(rank[k:][starts], axis=0)
    shorter = _bits_set(matches)
    matches &= near[:, dimension:].take(rank[dimension:][starts], axis=0)
    return shorter - len(starts), _bits_set(matches) - len(starts)


@lru_cache(64)
def _places(words: int) -> tuple[Ints, Bits]:
    """Value j is bit j // words of word j % words, so the next value is the same bit of the next word."""
    bit, word = np.divmod(np.arange(_WORD * words), words)
    return word, np.uint64(1) << bit.astype(np.uint64)


def _bits_set(sets: Bits) -> int:
    return int(np.bitwise_count(sets).sum(dtype=np.min_scalar_type(_WORD * sets.size)))
