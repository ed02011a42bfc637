"""The rhythm of stretches that a record's beat annotator has no note for."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from wfdb_symbolic.datasets.catalogue import Database

from wfdb_symbolic.beats.labels import FIBRILLATION, NORMAL, PACED, between_beats
from wfdb_symbolic.beats.series import BeatSeries, labels_of, relabelled
from wfdb_symbolic.errors import InputError, Note

from .annotations import read_annotations
from .labels import Rhythms
from .saved import is_ours

# A program's notes that nobody reviewed. In sddb they call 99 % of a day of fibrillation sinus rhythm, so what they
# call sinus rhythm is still screened.
_UNREVIEWED = (".ari",)


def with_catalogued_rhythm(beats: BeatSeries, database: Database) -> BeatSeries:
    for records, code in ((database.fibrillation, FIBRILLATION), (database.paced, PACED)):
        if beats.name in records:
            everywhere = np.full(len(beats), code)
            return relabelled(beats, labels_of(beats).with_added(everywhere, True, f"the page of {database.name}"))
    if beats.name in database.paced_at_times and not (labels_of(beats).codes == PACED).any():
        why = f"the page of {database.name} says that this heart is paced at times, but no beat is labelled as paced"
        return replace(beats, notes=(*beats.notes, Note("labels, pacing", why)))
    return beats


def with_others_notes(beats: BeatSeries, paths: tuple[Path, ...], header_fs: float | None) -> BeatSeries:
    """With the rhythm notes of the record's other annotation files, a person's before a program's."""
    for path in sorted(paths, key=lambda path: (path.suffix != ".atr", path.suffix in _UNREVIEWED)):
        uncovered = ~labels_of(beats).rhythm_judged
        if not uncovered.any():
            break
        try:
            annotations = read_annotations(path)
        except InputError as error:
            beats = replace(beats, notes=(*beats.notes, Note("rhythm notes", f"a file is skipped, because {error}")))
            continue
        if is_ours(annotations):  # its notes came from here
            continue
        rhythms = Rhythms.of(replace(annotations, fs=annotations.fs or header_fs or beats.fs or 1))
        # Half a microsecond keeps a note that lies on a beat from slipping past it.
        beat_codes, covered = rhythms.at(np.append(beats.time_s[0] - beats.rr_ms[0] / 1000, beats.time_s) + 5e-7)
        codes, taken = between_beats(beat_codes) * uncovered, covered[1:] & uncovered
        if path.suffix in _UNREVIEWED:
            taken &= codes != NORMAL
        if taken.any():
            labels = labels_of(beats).with_added(codes, taken, f"the rhythm notes of {path.suffix[1:]}")
            beats = relabelled(beats, labels, notes=beats.notes + rhythms.contradicted_by(beats, taken))
    return beats
