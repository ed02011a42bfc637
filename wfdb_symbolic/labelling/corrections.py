"""The user's own labels, which win over all others."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..beats.labels import EXCLUDED, NAMES, USER
from ..beats.moments import Moment, stretch_seconds
from ..beats.series import BeatSeries, intervals_between, labels_of, part_of, relabelled
from ..errors import InputError, Note

BY_CORRECTIONS = "your corrections"
_SAME_BEAT_S = 0.5


@dataclass(frozen=True)
class Correction:
    """The intervals from `start` to `stop`, as `between` takes them, get this label. Equal times pick one beat.

    `where` names its row in messages. It is left out of the repr, which tells a resumed run what has changed.
    """

    start: Moment
    stop: Moment
    label: str
    where: str = field(repr=False)

    def intervals(self, beats: BeatSeries) -> slice:
        try:
            if self.start is not None and self.start == self.stop:
                return self._around_one_beat(beats)
            return intervals_between(beats, self.start, self.stop)
        except InputError as error:
            raise InputError(f"{self.where}: {error}") from None

    def _around_one_beat(self, beats: BeatSeries) -> slice:
        at_s, _ = stretch_seconds(self.start, None, beats.start_hour, (beats.time_s[0], beats.time_s[-1]))
        nearest = int(np.abs(beats.time_s - at_s).argmin())
        if abs(beats.time_s[nearest] - at_s) > _SAME_BEAT_S:
            raise InputError(f"{beats.name}: no beat lies within {_SAME_BEAT_S} s of {self.start}.")
        return slice(nearest, nearest + 1 + int(nearest + 1 < len(beats) and not beats.after_gap[nearest + 1]))


def corrected(beats: BeatSeries, corrections: Sequence[Correction]) -> BeatSeries:
    """A later correction wins over an earlier one. They count as given, so they hold under any choice of labels."""
    if not corrections:
        return beats
    parts_and_codes = [(correction.intervals(beats), NAMES.index(correction.label)) for correction in corrections]
    return relabelled(beats, labels_of(beats).with_corrections(parts_and_codes, BY_CORRECTIONS))


def correction_notes(beats: BeatSeries) -> tuple[Note, ...]:
    labels = labels_of(beats)
    counts = np.bincount(labels.codes[labels.judge == USER], minlength=len(NAMES))
    listed = ", ".join(f"{count:,} {name}" for name, count in zip(NAMES, counts, strict=True) if count)
    return (
        (Note("corrections", f"they set the labels of {counts.sum():,} interval(s): {listed}"),) if counts.any() else ()
    )


def without_excluded(beats: BeatSeries) -> BeatSeries:
    """What is excluded is a gap: it is not filled in, and does not count against the share of sinus rhythm."""
    kept = labels_of(beats).codes != EXCLUDED
    return part_of(beats, kept) if kept.any() and not kept.all() else beats
