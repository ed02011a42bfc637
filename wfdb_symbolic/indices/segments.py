"""Time-domain and symbolic indices of all segments at once."""

import numpy as np

from ..arrays import TIE, Floats
from ..cleaning.windows import Segments
from ..symbolic.families import FAMILIES, family_codes
from ..symbolic.quantisers import levels_from_edges, uniform_edges


def mean_and_sd(segments: Segments) -> tuple[Floats, Floats]:
    """The SD divides by n - 1."""
    mean = segments.mean(segments.values)
    squares = np.add.reduceat((segments.values - mean[segments.number]) ** 2, segments.first)
    return mean, np.sqrt(squares / (segments.counts - 1))


def large_differences(segments: Segments, limit_ms: float) -> Floats:
    """How many successive differences are larger than the limit."""
    large = (np.abs(np.diff(segments.values)) > limit_ms + TIE * segments.values[1:]) & segments.unbroken(2)
    return segments.total(np.append(False, large))


def scale_to_whole_segments(segments: Segments, length_s: float) -> Floats:
    """How many times as many successive differences each segment would have, if none of its beats were missing."""
    missing_beats = np.trunc((1000 * length_s - segments.total(segments.values)) / segments.mean(segments.values))
    pairs = segments.total(np.append(False, segments.unbroken(2)))
    return (segments.counts + missing_beats - 1) / np.where(pairs > 0, pairs, np.nan)


def rmssd(segments: Segments) -> Floats:
    """The root mean square of successive differences."""
    joined = np.append(False, segments.unbroken(2))
    pairs, squares = segments.total(joined), segments.total(np.diff(segments.values, prepend=0) ** 2 * joined)
    return np.sqrt(squares / np.where(pairs > 0, pairs, np.nan))


def segment_family_rates(segments: Segments, levels: int) -> Floats:
    """Segments x FAMILIES, with levels that span each segment."""
    ends = segments.extremes()
    has_value = np.arange(segments.counts.max()) < segments.counts[:, None]
    rows = np.zeros(has_value.shape)
    rows[has_value] = segments.values
    codes = family_codes(levels_from_edges(rows, uniform_edges(ends, levels))[has_value])
    kinds = len(FAMILIES)
    in_segment = (segments.number[2:] * kinds + codes)[segments.unbroken(3)]
    counts = np.bincount(in_segment, minlength=kinds * len(ends)).reshape(-1, kinds)
    words = counts.sum(axis=1, keepdims=True)
    return counts / np.where(words > 0, words, np.nan)
