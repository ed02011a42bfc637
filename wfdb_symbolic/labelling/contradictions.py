"""Rhythm notes that the beats plainly contradict. They still hold, as a person's work, but get a warning."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools
from ..beats.labels import FIBRILLATION, NORMAL
from ..beats.runs import spans
from ..beats.series import BeatSeries, labels_of, part_of, relabelled
from ..errors import Note
from .screening import sustained_fibrillation
from .timing import Gaps, judge_timing

NOTED_FIBRILLATION, NOTED_SINUS = "rhythm notes, fibrillation", "rhythm notes, sinus rhythm"
_FEWEST_BEATS = 60
_UNLIKELY = 0.05  # the mean probability of fibrillation
_LEAST_SHARE = 0.2  # of the intervals with that note; a person and a network always disagree on a few


def contradictions(beats: BeatSeries, noted_fibrillation: Bools, noted_sinus: Bools) -> tuple[Note, ...]:
    """The two masks are the intervals that notes call so. Flutter can be regular, and belongs in neither."""
    notes = []
    if _is_much(regular := _regular_episodes(beats, noted_fibrillation), noted_fibrillation):
        why = f"the notes say atrial fibrillation, but the beats look like sinus rhythm {_when(beats, regular)}"
        notes.append(Note(NOTED_FIBRILLATION, f"{why}. Those beats are left out. {_cure('normal')}"))
    if noted_sinus.any() and _is_much(irregular := noted_sinus & sustained_fibrillation(beats), noted_sinus):
        why = f"the notes say sinus rhythm, but the beats look like atrial fibrillation {_when(beats, irregular)}"
        notes.append(Note(NOTED_SINUS, f"{why}. Those beats are analysed. {_cure('fibrillation')}"))
    return tuple(notes)


def without_contradicted_fibrillation(beats: BeatSeries) -> BeatSeries | None:
    """The series as it would be without such notes, which shows what they cost; None if it has none."""
    if all(note.what != NOTED_FIBRILLATION for note in beats.notes):
        return None
    labels = labels_of(beats)
    return relabelled(beats, replace(labels, codes=np.where(labels.codes == FIBRILLATION, NORMAL, labels.codes)))


def _regular_episodes(beats: BeatSeries, noted: Bools) -> Bools:
    regular = np.zeros(len(beats), bool)
    if noted.sum() < _FEWEST_BEATS:
        return regular
    episodes, probability = part_of(beats, noted), np.zeros(len(beats))
    probability[noted] = judge_timing(episodes.rr_ms, Gaps.of(episodes)).fibrillation
    for first, stop in zip(*spans(noted, np.zeros(len(beats), bool)), strict=True):
        regular[first:stop] = stop - first >= _FEWEST_BEATS and probability[first:stop].mean() < _UNLIKELY
    return regular


def _is_much(contradicted: Bools, noted: Bools) -> bool:
    return bool(contradicted.sum() > _LEAST_SHARE * noted.sum())


def _when(beats: BeatSeries, chosen: Bools) -> str:
    first_s, last_s = beats.time_s[chosen][[0, -1]]
    return f"for {beats.rr_ms[chosen].sum() / 60_000:,.0f} min between second {first_s:.0f} and second {last_s:.0f}"


def _cure(label: str) -> str:
    return f"If the notes are wrong, give that time the label {label} in a file of corrections (--corrections)"
