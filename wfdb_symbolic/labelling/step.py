"""The labelling step, which every series passes before it is analysed."""

from dataclasses import replace

import numpy as np

from ..beats.labels import ARTEFACT, ECTOPIC, FIBRILLATION, NETWORK, NOBODY, NORMAL, USER, label_shares
from ..beats.lost_signal import GAP_MS
from ..beats.series import BeatSeries, labels_of, relabelled, remembered
from ..errors import Note
from .screening import sustained_fibrillation
from .timing import RR_NETWORK, Gaps, judge_timing, timing_labels

CHOICES = ("auto", "given")
AS_GIVEN = 'labels="given" (--labels given)'
# Beyond this share of ectopic intervals, the beats that are left are too few to judge the others by.
_UNSURE_ECTOPIC = 0.1
_FEW_INTERVALS, _FEW_SHARE = 10, 0.01


def labelled(beats: BeatSeries) -> BeatSeries:
    """With a label for all that nobody has judged. No interval becomes normal, and a second call changes nothing."""
    labels = labels_of(beats)
    is_done = labels.rhythm_judged.all() and (labels.judge != NOBODY).all()
    return beats if is_done else remembered(beats, _newly_labelled)


def _newly_labelled(beats: BeatSeries) -> BeatSeries:
    labels = labels_of(beats)
    open_beats, open_rhythm = labels.judge == NOBODY, ~labels.rhythm_judged
    found = np.full(len(beats), NORMAL)
    if open_beats.any():
        gaps = Gaps.of(beats)
        timing = judge_timing(beats.rr_ms, gaps)
        found = timing_labels(timing._replace(fibrillation=timing.fibrillation * open_rhythm), beats.rr_ms, gaps)
        found = np.where(beats.rr_ms > GAP_MS, ARTEFACT, found) * open_beats
    if (to_screen := open_rhythm & ~open_beats).any():
        found[to_screen & sustained_fibrillation(beats)] = FIBRILLATION
    labels = labels.with_added(found, True, RR_NETWORK.title if open_beats.any() or found.any() else None)
    return relabelled(beats, replace(labels, judge=np.where(open_beats, NETWORK, labels.judge)))


def as_given(beats: BeatSeries) -> BeatSeries:
    """With only the labels that its source gave it."""
    return relabelled(beats, labels_of(beats).as_given())


def label_notes(beats: BeatSeries) -> tuple[Note, ...]:
    """What was labelled here, by what, and how much; and whether that is more than the labels can bear."""
    labels, notes = labels_of(beats), []
    if labels.added.any():
        why = (
            f"the intervals that are not normal are {label_shares(labels.codes, ~beats.normal)} (labelled by "
            f"{beats.labelled_by})"
        )
        notes.append(Note("labels", f"{why}; {AS_GIVEN} adds no label"))
    ectopic = np.mean((labels.codes == ECTOPIC) & (labels.judge == NETWORK))
    if ectopic > _UNSURE_ECTOPIC:
        why = (
            f"the automatic labels call {ectopic:.0%} of the intervals ectopic, and are unreliable at such a high share"
        )
        notes.append(Note("labels, unsure", f"{why}; check the labels before you use the features"))
    return (*notes, *_doubts_about_labels(beats))


def _doubts_about_labels(beats: BeatSeries) -> list[Note]:
    """A detector's beats may have been saved under the name of a reference annotator."""
    if not beats.normal.all() or np.isin(labels_of(beats).judge, (NETWORK, USER)).any():
        return []
    gaps = Gaps.of(beats)
    doubted = np.count_nonzero(timing_labels(judge_timing(beats.rr_ms, gaps), beats.rr_ms, gaps) == ECTOPIC)
    why = (
        f"every beat is labelled normal by {beats.labelled_by}, yet {doubted:,} intervals look ectopic. If nobody "
        "checked the labels, give the file an extension other than .atr and no rhythm notes, or set labelled_by to "
        "None"
    )
    return [Note("labels, doubtful", why)] if doubted > max(_FEW_INTERVALS, _FEW_SHARE * len(beats)) else []
