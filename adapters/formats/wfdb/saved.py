"""A series as WFDB annotations that any reader understands, and from which we get the very same series back.

Beats are N, or Q where they are not sinus beats: the labels do not tell atrial from ventricular. Rhythm notes mark
fibrillation, pacing and excluded stretches, and ``( N t )`` marks QT. What these cannot say is kept beside them:

- a beat's text is the label of the interval that it ends, or "gap" if it ends none;
- its subtype is one more than the code of the label as given, where that differs, and its number is `Labels.judged`;
- the text of a T end is the uncertainty and the noise of its QT;
- the preamble holds the facts of the record, as JSON.
"""

import json
import sys
from dataclasses import replace
from typing import Any

import numpy as np

from wfdb_symbolic.arrays import Floats, Ints
from wfdb_symbolic.errors import InputError, Note
from wfdb_symbolic.labels import EXCLUDED, FIBRILLATION, NAMES, NORMAL, PACED, Codes, Labels, between_beats
from wfdb_symbolic.limits import MAX_RATE_HZ
from wfdb_symbolic.qt_quality import QtMarks
from wfdb_symbolic.series import BeatSeries, exact_time_s, labels_of, part_of, qt_marks_of, with_qt

from .annotations import Annotations
from .labels import Rhythms, beat_places, symbol_codes
from .qt_marks import marked_qt

FACTS = ("start_hour", "age", "sex", "nyha", "simulated")
_OURS, _PIECE = "wfdb-symbolic 1:", 230
_GAP = "gap"
_RHYTHM_NOTES = {int(NORMAL): "(N", int(FIBRILLATION): "(AFIB", int(PACED): "(P", int(EXCLUDED): "(EXCLUDED"}
_COMMON_RATES_HZ = (1000, 1024, 3600, 16_000)  # the others divide one of these
_NOMINAL_ONSET_MS = -40.0


def is_ours(annotations: Annotations) -> bool:
    return any(text.startswith(_OURS) for text in annotations.preamble)


def as_annotations(beats: BeatSeries, header_facts: dict[str, Any]) -> Annotations:
    """Facts that the header gives rightly are left to it, so that it can be edited."""
    labels, marks, resolution_hz = labels_of(beats), qt_marks_of(beats), _resolution_hz(beats)
    # Each beat ends an interval, except the first of a run. Such a one takes the label of the interval that it begins.
    interval = np.repeat(np.arange(len(beats)), 1 + np.append(True, beats.after_gap[1:]))
    first_of_run = np.append(np.diff(interval) == 0, False)
    samples = _beat_samples(beats, interval, first_of_run, resolution_hz)
    offset = max(0, -int(samples[0]))
    codes = labels.codes[interval]
    symbols, rhythm = _standard_labels(codes, beats.rr_ms[interval])
    understood = np.append(NORMAL, between_beats(np.maximum(symbol_codes(symbols), rhythm)))
    texts = np.where(first_of_run, _GAP, np.where(understood != codes, labels.names[interval], ""))
    subtypes = np.where(labels.given != labels.codes, labels.given + 1, 0)[interval]

    # Each beat has five slots: a rhythm note, its QRS onset, itself, its T wave and its T end.
    slots = np.repeat((samples + offset)[:, None], 5, axis=1)
    used, slot_texts = np.zeros(slots.shape, bool), np.full(slots.shape, "", object)
    used[:, 0], used[:, 2] = np.diff(rhythm.astype(int), prepend=0) != 0, True
    used[0, 0] = rhythm.any()
    slot_texts[used[:, 0], 0], slot_texts[:, 2] = [_RHYTHM_NOTES[code] for code in rhythm[used[:, 0]].tolist()], texts
    if marks:
        own = marks[interval]
        measured = used[:, 1] = used[:, 3] = used[:, 4] = np.isfinite(own.qt_ms) & ~first_of_run
        onset, length = (
            np.round(ms * resolution_hz / 1000).astype(np.int64)
            for ms in (np.nan_to_num(own.onset_ms, nan=_NOMINAL_ONSET_MS), np.nan_to_num(own.qt_ms))
        )
        slots[:, 1] = np.maximum(slots[:, 1] + onset, 0)
        slots[:, 3] = slots[:, 4] = slots[:, 1] + length
        if own.uncertainty_ms is not None and own.noise_ms is not None:
            slot_texts[measured, 4] = [
                sys.intern(f"{a:g} {b:g}")  # most repeat, and a week has a million
                for a, b in zip(own.uncertainty_ms[measured], own.noise_ms[measured], strict=True)
            ]
    slots, slot_texts = slots[used], slot_texts[used]
    slot_symbols = np.tile(np.array(list("+(Nt)")), (len(used), 1))
    slot_symbols[:, 2] = symbols
    return Annotations(
        slots,
        slot_symbols[used],
        {at: text for at, text in enumerate(slot_texts) if text},
        resolution_hz,
        numbers=np.repeat(labels.judged[interval][:, None], 5, axis=1)[used],
        subtypes=(subtypes[:, None] * (np.arange(5) == 2))[used],
        preamble=_preamble(beats, header_facts, offset),
    )


def _resolution_hz(beats: BeatSeries) -> float:
    """A rate on which every interval is whole, so that ties between levels stay ties; for QT, a high multiple of it."""
    for rate_hz in filter(None, (beats.fs, *_COMMON_RATES_HZ)):
        if _is_whole(beats.rr_ms * rate_hz / 1000):
            exact = beats.qt_ms is None and _is_whole(beats.time_s * rate_hz)
            return float(rate_hz if exact else rate_hz * (MAX_RATE_HZ // rate_hz))
    return MAX_RATE_HZ


def _is_whole(values: Floats) -> bool:
    return not (np.abs(values - np.round(values)) > 1e-5).any()


def _beat_samples(beats: BeatSeries, interval: Ints, first_of_run: np.ndarray, resolution_hz: float) -> Ints:
    begins_s = (exact_time_s(beats) - beats.rr_ms / 1000)[interval[first_of_run]]
    run = np.cumsum(first_of_run) - 1
    elapsed = np.round(np.cumsum(beats.rr_ms[interval] * ~first_of_run * resolution_hz / 1000))
    # Where a file's times overlap, a later run must wait for the earlier one.
    shifts = np.maximum.accumulate(np.round(begins_s * resolution_hz) - elapsed[first_of_run])
    return (elapsed + shifts[run]).astype(np.int64)


def _standard_labels(codes: Codes, rr_ms: Floats) -> tuple[np.ndarray, Codes]:
    """Each beat's symbol and rhythm, such that no normal interval looks otherwise."""
    both_sides = np.minimum(codes, np.append(codes[1:], NORMAL))
    rhythm = np.where(np.isin(both_sides, list(_RHYTHM_NOTES)), both_sides, NORMAL)
    # In bigeminy no interval is normal, but only the early beats are ectopic.
    early = (rr_ms < np.append(rr_ms[1:], 0)) & (both_sides > 0)
    between_early_ones = np.append(False, early[:-1]) & np.append(early[1:], False) & ~early
    symbols = np.select([rhythm == PACED, (both_sides > 0) & (rhythm == NORMAL) & ~between_early_ones], ["/", "Q"], "N")
    return symbols, rhythm


def _preamble(beats: BeatSeries, header_facts: dict[str, Any], offset: int) -> tuple[str, ...]:
    marks = qt_marks_of(beats)
    about = {
        "fs": beats.fs,
        "labelled_by": beats.labelled_by,
        "additions": labels_of(beats).additions,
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
    return tuple(_OURS + text[first : first + _PIECE] for first in range(0, len(text), _PIECE))


def saved_series(annotations: Annotations, name: str, where: object, header_facts: dict[str, Any]) -> BeatSeries:
    """The series that `as_annotations` was given."""
    try:
        about = json.loads("".join(text.removeprefix(_OURS) for text in annotations.preamble if text.startswith(_OURS)))
        return _restored(annotations, beat_places(annotations, where), about, name, header_facts)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{where} is damaged: its own description cannot be read ({error}).") from None


def _restored(
    annotations: Annotations, places: Ints, about: Any, name: str, header_facts: dict[str, Any]
) -> BeatSeries:
    samples, ends, fs = annotations.samples[places], places[1:], annotations.fs
    rhythm, _ = Rhythms.of(annotations).at(samples / fs)
    codes = between_beats(np.maximum(symbol_codes(annotations.symbols[places]), rhythm))
    texts = np.array([annotations.texts.get(at, "") for at in ends.tolist()], object)
    for code, label in enumerate(NAMES):
        codes[texts == label] = code
    subtypes, judged = (
        np.zeros(len(ends), int) if own is None else own[ends] for own in (annotations.subtypes, annotations.numbers)
    )
    given = np.where((subtypes > 0) & (subtypes <= len(NAMES)), subtypes - 1, codes).astype(np.uint8)
    beats = BeatSeries(
        name,
        np.diff(samples) * 1000 / fs,
        (samples[1:] - about["offset"]) / fs,
        codes == NORMAL,
        fs=about["fs"],
        notes=tuple(Note(*note) for note in about["notes"]),
        labelled_by=about["labelled_by"],
        _labels=Labels(codes, given, judged.astype(np.uint8), tuple(about["additions"])),
        **header_facts | about["facts"],
    )
    if about["qt"]:
        beats = with_qt(beats, _restored_qt(annotations, ends, about["qt"], name))
    return part_of(beats, texts != _GAP)


def _restored_qt(annotations: Annotations, ends: Ints, about: dict[str, bool], name: str) -> QtMarks:
    marks = marked_qt(annotations, annotations.samples[ends] / annotations.fs, name)
    measured = np.isin(ends - 1, np.flatnonzero(annotations.symbols == "("))
    qt_ms = np.where(measured, np.round(marks.qt_ms, 2) if about["hundredths"] else marks.qt_ms, np.nan)
    marks = QtMarks(qt_ms, np.where(about["nominal_onsets"], np.nan, np.round(marks.onset_ms, 2)))
    if not about["errors"]:
        return marks
    errors_ms = np.array(
        [
            annotations.texts.get(at + 2, "nan nan").split() if own else ["nan"] * 2
            for at, own in zip(ends.tolist(), measured.tolist(), strict=True)
        ],
        float,
    )
    return replace(marks, uncertainty_ms=errors_ms[:, 0], noise_ms=errors_ms[:, 1])
