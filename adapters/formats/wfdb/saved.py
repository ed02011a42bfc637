"""A series as WFDB annotations that any reader understands, and from which we get the very same series back.

A sinus beat is N. A ventricular beat is V and another premature beat is S, if that is known; any other beat is Q.
Rhythm notes mark fibrillation, pacing and excluded stretches, ``( N t )`` marks QT, and two ``~`` enclose lost signal
and any other interval that would pass for a normal one.
What these cannot say is kept beside them:

- a beat's text is the label of the interval that it ends, or "gap" if it ends none;
- its subtype is one more than the code of the label as given, where that differs, and its number is `judged_numbers`;
- the text of a T end is the uncertainty and the noise of its QT;
- the preamble holds the facts of the record, as JSON.
"""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from wfdb_symbolic.arrays import Ints
from wfdb_symbolic.beats.labels import NAMES, between_beats
from wfdb_symbolic.beats.qt_marks import QtMarks
from wfdb_symbolic.beats.series import BeatSeries, label_fields, part_of, with_qt
from wfdb_symbolic.errors import InputError, Note

from ..judged import saved_labels
from .annotations import Annotations
from .labels import Rhythms, beat_places, symbol_codes
from .qt_marks import marked_qt

FACTS = ("start_hour", "age", "sex", "nyha", "simulated")
OURS = "wfdb-symbolic 1:"
GAP = "gap"


def is_ours(annotations: Annotations) -> bool:
    return any(text.startswith(OURS) for text in annotations.preamble)


def saved_series(annotations: Annotations, name: str, where: object, header_facts: dict[str, Any]) -> BeatSeries:
    """The series that `saving` wrote."""
    try:
        about = json.loads("".join(text.removeprefix(OURS) for text in annotations.preamble if text.startswith(OURS)))
        return _restored(replace(annotations, leads=None), beat_places(annotations, where), about, name, header_facts)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{where} is damaged: its saved description cannot be read ({error}).") from None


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
    labels = replace(saved_labels(codes, given, judged), by=about["labelled_by"], additions=tuple(about["additions"]))
    labels = labels.with_ventricular(annotations.symbols[ends] == "V" if about.get("ventricular") else None)
    beats = BeatSeries(
        name,
        np.diff(samples) * 1000 / fs,
        (samples[1:] - about["offset"]) / fs,
        fs=about["fs"],
        notes=tuple(Note(*note) for note in about["notes"]),
        **label_fields(labels),
        **header_facts | about["facts"],
    )
    if about["qt"]:
        beats = with_qt(beats, _restored_qt(annotations, ends, about["qt"], name))
    return part_of(beats, texts != GAP)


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
