"""A table's columns of beat labels and of flags."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from wfdb_symbolic.arrays import Bools
from wfdb_symbolic.beats.labels import (
    ARTEFACT,
    ECTOPIC,
    NAMES,
    NORMAL,
    OTHER,
    SOURCE,
    Codes,
    Labels,
    codes_of,
)
from wfdb_symbolic.beats.series import BeatSeries, labels_of, relabelled
from wfdb_symbolic.errors import InputError, Note

from ..wfdb.labels import BEAT_CODES, SINUS, ventricular_beats
from .cells import numbers, texts
from .layout import Table

BY_TABLE = "the table's labels"
_TRUE, _FALSE = ("true", "yes", "y", "t", "x", "wahr"), ("false", "no", "n", "f", "falsch")


def with_table_labels(beats: BeatSeries, table: Table, places: dict[str, int], present: Bools) -> BeatSeries:
    """`present` are the rows that became intervals.

    Flags, and labels that are all normal, do not show that anyone looked for ectopic beats. They are kept, but the
    beats still count as unjudged.
    """
    labels, notes = _labels(beats, table, places, present) if "label" in places else (labels_of(beats), ())
    codes = np.maximum(labels_of(beats).codes, labels.codes)
    for role in (role for role in ("bad", "good") if role in places):  # "bad" first, since it may name the kind
        flagged = truth(table, places[role], empty=role == "good")[present] != (role == "good")
        kind = ECTOPIC if "ectopic" in table.names[places[role]].lower() else ARTEFACT
        if role == "good" and labels.rhythm_judged.all() and (differing := np.sum(flagged == (codes == NORMAL))):
            notes += (
                Note(
                    "beat labels", f"columns label and normal disagree in {differing} row(s), which count as not normal"
                ),
            )
        codes = np.where(flagged & (codes == NORMAL), kind, codes)
    by = labels.by or ("the table's flags" if (codes != labels_of(beats).codes).any() else None)
    return relabelled(beats, replace(labels, codes=codes, given=codes, by=by), notes=beats.notes + notes)


def _labels(beats: BeatSeries, table: Table, places: dict[str, int], present: Bools) -> tuple[Labels, tuple[Note, ...]]:
    column = places["label"]
    words = texts(table.cells[column]).str.removesuffix(".0")
    if "good" in places and words.isin(NAMES).all():  # as `to_frame` writes them: each is that of its interval
        codes = codes_of(words, table.where(column))[present]
        only_flags = np.isin(codes, (NORMAL, ARTEFACT)).all()
        return Labels.of(codes) if only_flags else Labels.of(codes, SOURCE, BY_TABLE, rhythm_judged=True), ()
    commonest = words.mode().iloc[0] if len(words) else ""
    notes: tuple[Note, ...] = ()
    if re.fullmatch("[01]", commonest):
        beat_codes, are_judged = np.where(words.isin([commonest, ""]), NORMAL, OTHER), False
        notes = (Note("beat labels", f"the most common label, {commonest}, is read as a sinus beat"),)
    else:
        beat_codes = _beat_codes(words, commonest, table.where(column))
        are_judged = bool(beat_codes.any())
    # A label is that of the beat that ends the interval, and the row before has the one that begins it.
    row_before_is_far = beats.after_gap & np.append(False, present[:-1])[present]
    before = np.append(NORMAL, beat_codes[:-1])[present] * ~row_before_is_far
    codes = np.maximum(beat_codes[present], before)
    labels = Labels.of(codes, SOURCE, BY_TABLE) if are_judged else Labels.of(codes)
    symbols = words.where(words.isin(list(BEAT_CODES)) & ~words.eq("n"), "N").to_numpy("U1")
    return labels.with_ventricular(ventricular_beats(symbols[present])), notes


def _beat_codes(words: pd.Series, commonest: str, where: str) -> Codes:
    """A beat with no label is a sinus beat."""
    named = words.isin([*SINUS, ""]) | words.str.fullmatch("(?i)normal( beat)?|sinus|nn")
    sinus = named | ((words == "n") & ~words.eq("N").any())
    if not sinus.any() and commonest not in (*BEAT_CODES, *NAMES):
        raise InputError(
            f"{where}: {commonest[:20]!r} is not a known beat label; write N for a sinus beat, or rename the column."
        )
    known = words.map(BEAT_CODES | {name: code for code, name in enumerate(NAMES)})
    return np.where(sinus, NORMAL, known.fillna(OTHER)).astype(np.uint8)


def truth(table: Table, column: int, *, empty: bool) -> Bools:
    words = texts(table.cells[column]).str.lower()
    known = words.map(dict.fromkeys(_TRUE, "1") | dict.fromkeys((*_FALSE, "normal", "ok"), "0"))
    marks = known.where(known.notna(), words.where(~words.str.fullmatch("[a-z ]+"), "1"))
    values = numbers(marks.astype(object), table.where(column))
    return np.where(np.isnan(values), empty, values != 0)
