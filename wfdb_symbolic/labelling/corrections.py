"""The user's own corrections: labels, which win over all others; added and deleted beats; moved QT marks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..beats.labels import ECTOPIC, EXCLUDED, NAMES, USER
from ..beats.moments import Moment, stretch_seconds
from ..beats.series import BeatSeries, intervals_between, labels_of, part_of
from ..errors import InputError, Note
from .mending import Mending

BY_CORRECTIONS = "your corrections"
ADD, DELETE, QRS_ONSET, T_END = "add", "delete", "qrs_onset", "t_end"
_IS_VENTRICULAR = {"ventricular": True, "supraventricular": False}
LABELS = (*NAMES, *_IS_VENTRICULAR)
WORDS = (*LABELS, ADD, DELETE, QRS_ONSET, T_END)
_DONE = {ADD: "add {} beat(s)", DELETE: "delete {} beat(s)"}
_DONE |= {QRS_ONSET: "move the QRS onset in {} stretch(es)", T_END: "move the T end in {} stretch(es)"}


@dataclass(frozen=True)
class Correction:
    """`label` is one of WORDS. It applies from `start` to `stop`, as `between` takes them; equal times pick one beat.

    A beat is added or deleted at `start`, and a QT mark moves by `shift_ms`. `made_on` is where the beats came from
    when it was made, if that is known. `where` names its row in messages. That is left out of the repr, which tells a
    resumed run what has changed.
    """

    start: Moment
    stop: Moment
    label: str
    where: str = field(repr=False, compare=False)
    shift_ms: float = 0.0
    made_on: str = ""

    def check(self) -> None:
        """Refuse a row whose cells do not fit its label."""
        where = f"{self.where}: " if self.where else ""
        if self.label in (ADD, DELETE) and (self.start is None or self.stop not in (None, self.start)):
            raise InputError(f"{where}to {self.label} a beat, give its time as start, and leave stop empty.")
        if (self.label in (QRS_ONSET, T_END)) != bool(self.shift_ms):
            why = (
                f"only {QRS_ONSET} and {T_END} take shift_ms, and they need it. It says how far the mark moves, such "
                "as -12"
            )
            raise InputError(f"{where}{why}.")

    def apply(self, mending: Mending) -> slice | None:
        """Gives the intervals that got a label, if any did."""
        try:
            if self.label in (ADD, DELETE):
                (mending.add if self.label == ADD else mending.delete)(self._start_s(mending))
            elif self.label in (QRS_ONSET, T_END):
                shifts_ms = (self.shift_ms, 0) if self.label == QRS_ONSET else (0, self.shift_ms)
                mending.move_qt_marks(self._intervals(mending, of_one_beat=1), *shifts_ms)
            else:
                part, code = self._intervals(mending), NAMES.index(self.label) if self.label in NAMES else int(ECTOPIC)
                mending.label(part, code, _IS_VENTRICULAR.get(self.label))
                return part
        except InputError as error:
            raise InputError(f"{self.where}: {error}" if self.where else str(error)) from None
        return None

    def _start_s(self, mending: Mending) -> float:
        return stretch_seconds(self.start, None, mending.beats.start_hour, (mending.time_s[0], mending.time_s[-1]))[0]

    def _intervals(self, mending: Mending, of_one_beat: int = 2) -> slice:
        if self.start is not None and self.start == self.stop:
            part = mending.around_beat(self._start_s(mending))
            return slice(part.start, min(part.stop, part.start + of_one_beat))
        return intervals_between(mending.beats, self.start, self.stop, mending.time_s)


def corrected(beats: BeatSeries, corrections: Sequence[Correction]) -> BeatSeries:
    """Each applies to what the earlier ones left. Labels count as given, so they hold under any choice of labels."""
    if not corrections:
        return beats
    mending = Mending(beats)
    for correction in corrections:
        correction.apply(mending)
    counts = Counter(correction.label for correction in corrections)
    done = ", ".join(words.format(counts[label]) for label, words in _DONE.items() if counts[label])
    mended = mending.series(BY_CORRECTIONS)
    return replace(mended, notes=(*beats.notes, Note("corrections", f"the corrections {done}"))) if done else mended


def correction_notes(beats: BeatSeries) -> tuple[Note, ...]:
    labels = labels_of(beats)
    counts = np.bincount(labels.codes[labels.judge == USER], minlength=len(NAMES))
    listed = ", ".join(f"{count:,} {name}" for name, count in zip(NAMES, counts, strict=True) if count)
    why = f"the corrections set the labels of {counts.sum():,} interval(s): {listed}"
    return (Note("corrections", why),) if counts.any() else ()


def without_excluded(beats: BeatSeries) -> BeatSeries:
    """What is excluded is a gap: it is not filled in, and does not count against the share of sinus rhythm."""
    kept = labels_of(beats).codes != EXCLUDED
    return part_of(beats, kept) if kept.any() and not kept.all() else beats
