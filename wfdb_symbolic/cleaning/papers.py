"""Each paper's rule for ectopic beats and artefacts."""

import numpy as np

from ..arrays import TIE, Bools, Floats, Ints
from ..beats.runs import places, run_numbers, spans, stretch_ms
from ..beats.series import BeatSeries
from ..beats.sinus_time import lone_ectopics
from .windows import Track


def within(values: Floats, limits: tuple[float, float]) -> Bools:
    """Which values lie between the limits, both included."""
    return (values >= limits[0] * (1 - TIE)) & (values <= limits[1] * (1 + TIE))


def differs(values: Floats, reference: Floats, share: float) -> Bools:
    """Which values differ from their reference by more than that share of it."""
    return np.abs(values - reference) > (share + TIE) * reference


def differs_from_both(beats: BeatSeries, share: float) -> Bools:
    """Which intervals differ by more than that share from the previous one and from the next."""
    rr_ms, joined = beats.rr_ms, ~beats.after_gap[1:]
    from_previous = np.append(False, differs(rr_ms[1:], rr_ms[:-1], share) & joined)
    return from_previous & np.append(differs(rr_ms[:-1], rr_ms[1:], share) & joined, False)


def kept(beats: BeatSeries, keep: Bools) -> Track:
    """The chosen intervals, with a break wherever one was removed."""
    run = run_numbers(keep, beats.after_gap)
    return Track(beats.rr_ms[keep], beats.time_s[keep], run, np.zeros(len(run), bool))


def correct_ectopics(
    beats: BeatSeries,
    *,
    max_jump: float,
    neighbours: int,
    max_bad_s: float,
    rr_range_ms: tuple[float, float],
) -> Track:
    """The three rules of Porta et al.

    1. The two intervals around a single ectopic beat are each replaced by their mean, which moves that one beat.
    2. A run of ectopic beats or artefacts is replaced by as many intervals of the local mean as fit in it.
       The local mean is of `neighbours` untouched intervals on either side.
    3. An interval that differs from the one before by more than `max_jump` is an artefact.

    A bad stretch longer than `max_bad_s`, or too short to hold one interval, is removed and leaves a gap.
    """
    rr_ms, time_s, after_gap = beats.rr_ms.copy(), beats.time_s.copy(), beats.after_gap
    single = lone_ectopics(beats)
    rr_ms[single] = rr_ms[single + 1] = (rr_ms[single] + rr_ms[single + 1]) / 2
    time_s[single] = time_s[single + 1] - rr_ms[single + 1] / 1000
    moved = np.zeros(len(beats), bool)
    moved[single] = True
    averaged = moved | np.roll(moved, 1)

    bad = (~beats.normal & ~averaged) | ~within(rr_ms, rr_range_ms)
    bad |= _jumps(rr_ms, bad, after_gap, max_jump, max_bad_s)
    first, stop = spans(bad, after_gap)
    bad_ms = stretch_ms(rr_ms, bad, stop - first)
    too_long = bad_ms > max_bad_s * 1000 * (1 + TIE)
    breaks = after_gap.copy()
    breaks[first[too_long]] = True
    mean_ms = _local_mean(rr_ms, ~bad & ~averaged, np.cumsum(breaks), first, neighbours)
    fits = np.where(too_long, 0, np.floor(np.nan_to_num(bad_ms / mean_ms) + 1e-6)).astype(int)
    breaks[first[fits == 0]] = True

    # The first interval of each bad stretch stands in for all its replacements.
    copies = (~bad).astype(int)
    copies[first] = fits
    time_s[first] += (mean_ms - rr_ms[first]) / 1000
    rr_ms[first] = mean_ms
    source = np.repeat(np.arange(len(beats)), copies)
    rr_ms, time_s, is_copy = rr_ms[source], time_s[source], bad[source]
    time_s[is_copy] += places(fits) * rr_ms[is_copy] / 1000
    return Track(rr_ms, time_s, run=np.cumsum(breaks, dtype=np.int64)[source], replaced=(bad | moved)[source])


def tolerance_filter(values: Floats, time_s: Floats, run: Ints, tolerance: float, previous: int) -> Track:
    """Replace each value that is NaN, or further than `tolerance` from the mean of the previous ones, by that mean.

    The mean is of measured values in the same run. Taken over replaced ones, it would never follow a change of rate.
    A NaN at the start of a run takes the first measured value.
    """
    measured = ~np.isnan(values)
    stop = np.cumsum(measured) - measured
    first = np.maximum(stop - previous, stop[np.searchsorted(run, run)])
    known = np.append(values[measured], np.nan)
    total = sum(np.where(stop - k > first, known[(stop - k - 1).clip(0)], 0) for k in range(previous))
    mean = total / np.where(stop > first, stop - first, np.nan)
    replaced = ~measured | differs(values, mean, tolerance)
    return Track(np.where(replaced & (stop > first), mean, known[stop]), time_s, run, replaced)


def _jumps(rr_ms: Floats, bad: Bools, after_gap: Bools, max_jump: float, max_bad_s: float) -> Bools:
    """Intervals that jump from the last one not already known to be bad, unless a gap lies between."""
    good = np.flatnonzero(~bad)
    good_ms = rr_ms[good]
    steps = np.flatnonzero(differs(good_ms[1:], good_ms[:-1], max_jump))
    now, before = good[steps + 1], good[steps]
    run, bad_so_far_s = np.cumsum(after_gap), np.append(0, np.cumsum(rr_ms[bad])) / 1000
    bad_between_s = bad_so_far_s[now - steps - 1] - bad_so_far_s[before - steps]
    jump = np.zeros(len(rr_ms), bool)
    jump[now] = (run[now] == run[before]) & (bad_between_s <= max_bad_s * (1 + TIE))
    # A false beat makes two like halves. The second is no jump from the first, but lies between two jumps.
    jump[1:-1] |= jump[:-2] & jump[2:]
    return jump


def _local_mean(rr_ms: Floats, good: Bools, run: Ints, at: Ints, neighbours: int) -> Floats:
    """The mean of the nearest good intervals on both sides of each place, in its run; NaN if there is none."""
    index = np.flatnonzero(good)
    if len(index) == 0:
        return np.full(len(at), np.nan)
    near = np.searchsorted(index, at)[:, None] + np.arange(-neighbours, neighbours)
    chosen = index[near.clip(0, len(index) - 1)]
    usable = (near >= 0) & (near < len(index)) & (run[chosen] == run[at, None])
    count = usable.sum(axis=1)
    return (rr_ms[chosen] * usable).sum(axis=1) / np.where(count > 0, count, np.nan)
