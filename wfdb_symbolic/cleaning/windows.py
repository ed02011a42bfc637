"""A cleaned series, and the windows of beats and the segments of time that are laid over it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Bools, Floats, Ints
from ..beats.runs import places, unbroken
from ..errors import InputError
from ..limits import MAX_WINDOW_VALUES

_BLOCK_BEATS = 30_000  # small enough to stay in the processor's cache


@dataclass(frozen=True)
class Track:
    """A cleaned series. Neighbours with the same `run` number have no gap or removed beat between them.

    `replaced` is true where the beat that ends the interval is not the one measured. A value is NaN where it keeps
    the place of a heartbeat that was omitted.
    """

    values: Floats
    time_s: Floats
    run: Ints
    replaced: Bools

    @property
    def present(self) -> Floats:
        return self.values[~np.isnan(self.values)]


@dataclass(frozen=True)
class Windows:
    """Windows of equal length over a track, one in each row. `omitted_share` is that of their values that are NaN."""

    values: Floats
    first: Ints
    start_s: Floats
    end_s: Floats
    replaced_share: Floats
    omitted_share: Floats

    @property
    def measured_share(self) -> Floats:
        return 1 - self.replaced_share - self.omitted_share

    def whole_words(self, length: int) -> Bools:
        """Windows x words: whether none of the word's `length` values was omitted."""
        words = self.values.shape[1] - length + 1
        if not self.omitted_share.any():
            return np.ones((len(self.values), words), bool)
        present = ~np.isnan(self.values)
        return np.logical_and.reduce([present[:, k : k + words] for k in range(length)])

    @property
    def middle_s(self) -> Floats:
        return (self.start_s + self.end_s) / 2


@dataclass(frozen=True)
class Segments:
    """Consecutive segments of a track. `number` counts them from 0, and `run` also changes between them."""

    values: Floats
    time_s: Floats
    run: Ints
    number: Ints
    first: Ints
    counts: Ints

    def total(self, values: Floats | Bools) -> Floats:
        return np.add.reduceat(values, self.first, dtype=float)

    def mean(self, values: Floats) -> Floats:
        return self.total(values) / self.counts

    def unbroken(self, length: int) -> Bools:
        return unbroken(self.run, length)

    def extremes(self) -> Floats:
        """Segments x (minimum, maximum)."""
        return np.column_stack([extreme.reduceat(self.values, self.first) for extreme in (np.minimum, np.maximum)])


def time_segments(track: Track, number: Ints) -> Iterator[tuple[Ints, Segments]]:
    """The segments that have values, in blocks of about _BLOCK_BEATS, each with its segments' own numbers."""
    bounds = np.flatnonzero(np.diff(number, prepend=-1, append=-1))
    cuts = np.flatnonzero(np.diff(bounds[:-1] // _BLOCK_BEATS, prepend=-1, append=-1))
    for low, high in pairwise(cuts):
        own, first, counts = slice(bounds[low], bounds[high]), bounds[low:high], np.diff(bounds[low : high + 1])
        local = np.repeat(np.arange(len(first)), counts)
        yield (
            number[first],
            Segments(track.values[own], track.time_s[own], track.run[own] + local, local, first - first[0], counts),
        )


def beat_windows(track: Track, length: int, overlap: float = 0.0) -> Windows:
    """Windows of `length` values, laid from the start of each run, so that none spans a gap."""
    step = max(1, round(length * (1 - overlap)))
    starts = np.flatnonzero(np.diff(track.run, prepend=-1))
    counts = np.maximum((np.diff(starts, append=len(track.run)) - length) // step + 1, 0)
    if counts.sum() * length > MAX_WINDOW_VALUES:
        raise InputError(
            f"{counts.sum():,} windows of {length} beats exceed the limit of {MAX_WINDOW_VALUES:,} values; "
            "lower the overlap or split the record."
        )
    first = np.repeat(starts, counts) + places(counts) * step

    def share_in_each(chosen: Bools) -> Floats:
        at = np.flatnonzero(chosen)
        return (at.searchsorted(first + length) - at.searchsorted(first)) / length

    return Windows(
        values=sliding_window_view(track.values, length)[first] if len(first) else np.empty((0, length)),
        first=first,
        start_s=track.time_s[first],
        end_s=track.time_s[first + length - 1],
        replaced_share=share_in_each(track.replaced),
        omitted_share=share_in_each(np.isnan(track.values)),
    )
