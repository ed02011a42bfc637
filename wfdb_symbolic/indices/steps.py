"""Indices of the steps from each interval to the next. A step that would cross a hole is NaN."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import TIE, Floats
from ..beats.runs import unbroken
from ..cleaning.windows import Track


def steps_of(track: Track) -> Floats:
    """Equal intervals make a step of exactly zero, whatever the rounding of their times."""
    steps = np.diff(track.values)
    return np.where(unbroken(track.run, 2), steps * (np.abs(steps) > TIE * track.values[1:]), np.nan)


def share_of_falls(steps: Floats) -> Floats:
    """Porta's index of irreversibility, of each row. Steps of zero do not count."""
    falls, rises = np.sum(steps < 0, axis=-1), np.sum(steps > 0, axis=-1)
    return _share(falls, falls + rises)


def squares_in_rises(steps: Floats) -> Floats:
    """Guzik's index of irreversibility, of each row."""
    return _share(np.sum(steps**2, axis=-1, where=steps > 0), np.nansum(steps**2, axis=-1))


def share_of_inflections(steps: Floats) -> Floats:
    """Costa's index of fragmentation: the intervals at which the direction changes between up, down and level."""
    turns = np.abs(np.diff(np.sign(steps)))
    return _share(np.sum(turns > 0), np.sum(turns >= 0))


def binary_word_shares(steps: Floats) -> Floats:
    """Cysarz's words of three steps, each a shortening or not: the shares with no, one and two changes."""
    shortens, is_known = steps < 0, ~np.isnan(steps)
    changes = (shortens[1:] != shortens[:-1]).astype(int)
    counts = np.bincount((changes[1:] + changes[:-1])[is_known[2:] & is_known[1:-1] & is_known[:-2]], minlength=3)
    return _share(counts, counts.sum())


def _share(part: ArrayLike, whole: ArrayLike) -> Floats:
    return np.divide(part, np.where(np.greater(whole, 0), whole, np.nan))
