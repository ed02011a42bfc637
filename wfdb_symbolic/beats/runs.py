"""Runs of neighbouring beats, with no gap between them."""

import numpy as np

from ..arrays import TIE, Bools, Floats, Ints
from .series import BeatSeries


def run_numbers(keep: Bools, after_gap: Bools) -> Ints:
    """For each kept value, a number that changes at every gap and at every value not kept."""
    return np.cumsum(after_gap | ~keep, dtype=np.int64)[keep]


def spans(mask: Bools, after_gap: Bools) -> tuple[Ints, Ints]:
    """Where each unbroken stretch of true values starts, and where it stops (exclusive)."""
    continues = np.append(False, mask[1:] & mask[:-1] & ~after_gap[1:])
    return np.flatnonzero(mask & ~continues), np.flatnonzero(mask & ~np.append(continues[1:], False)) + 1


def places(counts: Ints) -> Ints:
    """0 to count - 1 for each count, end to end."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def unbroken(run: Ints, length: int) -> Bools:
    """For each stretch of `length` neighbours, whether it lies inside one run."""
    return run[length - 1 :] == run[: max(len(run) - length + 1, 0)]


def left_in_run(run: Ints) -> Ints:
    """For each value, how many there are from it to the end of its run, itself included."""
    stops = np.append(1 + np.flatnonzero(~unbroken(run, 2)), len(run))
    return stops.repeat(np.diff(stops, prepend=0)) - np.arange(len(run))


def long_stretches(beats: BeatSeries, bad: Bools, max_s: float) -> Bools:
    """The intervals in stretches of `bad` that last longer than `max_s`."""
    first, stop = spans(bad, beats.after_gap)
    long = np.zeros(len(beats), bool)
    long[bad] = np.repeat(stretch_ms(beats.rr_ms, bad, stop - first) > max_s * 1000 * (1 + TIE), stop - first)
    return long


def stretch_ms(rr_ms: Floats, bad: Bools, lengths: Ints) -> Floats:
    """How long each stretch of `bad` intervals lasts, from how many each has."""
    return np.add.reduceat(rr_ms[bad], np.cumsum(lengths) - lengths)
