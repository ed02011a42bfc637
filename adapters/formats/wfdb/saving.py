"""A series to the annotation file that `saved` describes and reads."""

import json
import math
from collections.abc import Iterator
from itertools import repeat
from typing import Any

import numpy as np

from wfdb_symbolic.arrays import Bools, Floats, Ints
from wfdb_symbolic.beats.ectopy import beat_kinds
from wfdb_symbolic.beats.labels import EXCLUDED, FIBRILLATION, NAMES, NORMAL, PACED, Codes, between_beats
from wfdb_symbolic.beats.lost_signal import lost_signal
from wfdb_symbolic.beats.qt_marks import QtMarks
from wfdb_symbolic.beats.series import BeatSeries, exact_time_s, labels_of, qt_marks_of
from wfdb_symbolic.limits import MAX_RATE_HZ

from ..judged import judged_numbers
from .annotations import Annotation, encoded
from .labels import symbol_codes
from .saved import FACTS, GAP, OURS

_PIECE = 230  # characters in one note, which holds at most 255
_RHYTHM_NOTES = {int(NORMAL): "(N", int(FIBRILLATION): "(AFIB", int(PACED): "(P", int(EXCLUDED): "(EXCLUDED"}
_COMMON_RATES_HZ = (1000, 1024, 3600, 16_000)  # the others divide one of these
_NOMINAL_ONSET_MS = -40.0
_ROWS_AT_ONCE = 10_000
_UNREADABLE, _CLEAN = 255, 0  # subtypes of WFDB's mark of signal quality; 255 is the byte of -1


def saved_bytes(beats: BeatSeries, header_facts: dict[str, Any]) -> bytes:
    """Facts that the header gives rightly are left to it, so that it can be edited."""
    resolution_hz = _resolution_hz(beats)
    # Each beat ends an interval, except the first of a run. Such a one takes the label of the interval that it begins.
    interval = np.repeat(np.arange(len(beats)), 1 + np.append(True, beats.after_gap[1:]))
    first_of_run = np.append(np.diff(interval) == 0, False)
    samples = _beat_samples(beats, interval, first_of_run, resolution_hz)
    offset = max(0, -int(samples[0]))
    symbols, rhythm = _standard_labels(beats, interval, first_of_run)
    of_each_beat = _with_waves(
        _beat_annotations(beats, interval, first_of_run, samples + offset, symbols, rhythm),
        _qt_of_each(qt_marks_of(beats), interval, first_of_run, resolution_hz),
    )
    is_sinus = (symbols == "N") & (rhythm == NORMAL)
    only_looks_normal = is_sinus & np.roll(is_sinus, 1) & ~beats.normal[interval]
    annotations = _with_noise_marks(of_each_beat, first_of_run | lost_signal(beats.rr_ms)[interval] | only_looks_normal)
    return encoded(annotations, resolution_hz, _preamble(beats, header_facts, offset))


def _beat_annotations(
    beats: BeatSeries, interval: Ints, first_of_run: Bools, samples: Ints, symbols: np.ndarray, rhythm: Codes
) -> Iterator[tuple[Annotation, str]]:
    """Each beat, and the note of the rhythm that begins with it, if one does."""
    labels = labels_of(beats)
    codes = labels.codes[interval]
    understood = codes == np.append(NORMAL, between_beats(np.maximum(symbol_codes(symbols), rhythm)))
    subtypes = np.where(labels.given != labels.codes, labels.given + 1, 0)[interval]
    new_rhythm = np.append(rhythm.any(), rhythm[1:] != rhythm[:-1])
    rows = _rows(
        samples,
        symbols,
        judged_numbers(labels)[interval],
        subtypes,
        first_of_run,
        understood,
        codes,
        new_rhythm,
        rhythm,
    )
    for sample, symbol, judged, subtype, is_first, is_understood, code, is_new_rhythm, rhythm_code in rows:
        text = GAP if is_first else "" if is_understood else NAMES[code]
        yield Annotation(sample, symbol, judged, text, subtype), _RHYTHM_NOTES[rhythm_code] if is_new_rhythm else ""


def _qt_of_each(
    marks: QtMarks | None, interval: Ints, first_of_run: Bools, resolution_hz: float
) -> Iterator[tuple[int, int, str] | None]:
    """The samples from each beat to its QRS onset and from there to its T end, and the text of that; or None."""
    if marks is None:
        yield from repeat(None, len(interval))
        return
    onset_ms = np.nan_to_num(marks.onset_ms, nan=_NOMINAL_ONSET_MS)
    errors_ms = [own[interval] for own in (marks.uncertainty_ms, marks.noise_ms) if own is not None]
    for is_first, onset, qt, *errors in _rows(first_of_run, onset_ms[interval], marks.qt_ms[interval], *errors_ms):
        if is_first or not math.isfinite(qt):
            yield None
        else:
            text = " ".join(f"{ms:g}" for ms in errors)
            yield round(onset * resolution_hz / 1000), round(qt * resolution_hz / 1000), text


def _with_waves(
    beats: Iterator[tuple[Annotation, str]], qts: Iterator[tuple[int, int, str] | None]
) -> Iterator[list[Annotation]]:
    """For each beat, in the file's order: a rhythm note, the QRS onset, the beat, its T wave and its T end."""
    for (beat, rhythm_note), qt in zip(beats, qts, strict=True):
        own = [beat]
        if qt is not None:
            to_onset, length, errors = qt
            onset = max(beat.sample + to_onset, 0)
            t_wave = [
                Annotation(onset + length - 1, "t", beat.number),
                Annotation(onset + length, ")", beat.number, errors),
            ]
            own = [Annotation(onset, "(", beat.number), beat, *t_wave]
        # The note lies one sample early, because WFDB's tools keep only one of two annotations that lie together.
        note = Annotation(max(min(own[0].sample, beat.sample) - 1, 0), "+", beat.number, rhythm_note)
        yield [note, *own] if rhythm_note else own


def _with_noise_marks(beats: Iterator[list[Annotation]], after_lost_signal: Bools) -> Iterator[Annotation]:
    """Other tools know lost signal by two marks between its beats: the signal is unreadable, and is clean again."""
    last = None
    for own, is_after_lost_signal in zip(beats, after_lost_signal.tolist(), strict=True):
        if is_after_lost_signal and last and last.sample + 1 < (clean_again := min(a.sample for a in own) - 1):
            yield Annotation(last.sample + 1, "~", last.number, "", _UNREADABLE)
            yield Annotation(clean_again, "~", last.number, "", _CLEAN)
        yield from own
        last = own[-1]


def _rows(*columns: np.ndarray) -> Iterator[tuple[Any, ...]]:
    """As Python's own values, which are quick to loop over but large, and so are made a few at a time."""
    for first in range(0, len(columns[0]), _ROWS_AT_ONCE):
        yield from zip(*(column[first : first + _ROWS_AT_ONCE].tolist() for column in columns), strict=True)


def _resolution_hz(beats: BeatSeries) -> float:
    """A rate on which every interval is whole, so that ties between levels stay ties; for QT, a high multiple of it."""
    for rate_hz in filter(None, (beats.fs, *_COMMON_RATES_HZ)):
        if _is_whole(beats.rr_ms * rate_hz / 1000):
            exact = beats.qt_ms is None and _is_whole(beats.time_s * rate_hz)
            return float(rate_hz if exact else rate_hz * (MAX_RATE_HZ // rate_hz))
    return MAX_RATE_HZ


def _is_whole(values: Floats) -> bool:
    return not (np.abs(values - np.round(values)) > 1e-5).any()


def _beat_samples(beats: BeatSeries, interval: Ints, first_of_run: Bools, resolution_hz: float) -> Ints:
    begins_s = (exact_time_s(beats) - beats.rr_ms / 1000)[interval[first_of_run]]
    run = np.cumsum(first_of_run) - 1
    elapsed = np.round(np.cumsum(beats.rr_ms[interval] * ~first_of_run * resolution_hz / 1000))
    # Where a file's times overlap, a later run must wait for the earlier one.
    shifts = np.maximum.accumulate(np.round(begins_s * resolution_hz) - elapsed[first_of_run])
    return (elapsed + shifts[run]).astype(np.int64)


def _standard_labels(beats: BeatSeries, interval: Ints, first_of_run: Bools) -> tuple[np.ndarray, Codes]:
    """Each beat's symbol and rhythm, such that no normal interval looks otherwise."""
    codes, rr_ms = labels_of(beats).codes[interval], beats.rr_ms[interval]
    kinds = np.where(first_of_run, "", beat_kinds(beats)[interval])
    both_sides = np.minimum(codes, np.append(codes[1:], NORMAL))
    rhythm = np.where(np.isin(both_sides, list(_RHYTHM_NOTES)), both_sides, NORMAL)
    # In bigeminy no interval is normal, but only the early beats are ectopic.
    early = ((rr_ms < np.append(rr_ms[1:], 0)) & (both_sides > 0)) | (kinds != "")
    between_early_ones = np.append(False, early[:-1]) & np.append(early[1:], False) & ~early
    symbols = np.select([rhythm == PACED, (both_sides > 0) & (rhythm == NORMAL) & ~between_early_ones], ["/", "Q"], "N")
    return np.where(kinds == "", symbols, kinds), rhythm


def _preamble(beats: BeatSeries, header_facts: dict[str, Any], offset: int) -> tuple[str, ...]:
    marks = qt_marks_of(beats)
    about = {
        "fs": beats.fs,
        "labelled_by": beats.labelled_by,
        "additions": labels_of(beats).additions,
        "ventricular": beats.ventricular is not None,
        "notes": beats.notes,
        "offset": offset,
        "facts": {name: getattr(beats, name) for name in FACTS if getattr(beats, name) != header_facts.get(name)},
        "qt": marks
        and {
            "hundredths": _is_whole(100 * marks.qt_ms),
            "nominal_onsets": bool(np.isnan(marks.onset_ms).all()),
            "errors": marks.noise_ms is not None,
        },
    }
    text = json.dumps(about, default=float)
    return tuple(OURS + text[first : first + _PIECE] for first in range(0, len(text), _PIECE))
