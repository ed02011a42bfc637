"""What WFDB's symbols and rhythm notes mean for the intervals."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from wfdb_symbolic.arrays import Bools, Floats, Ints
from wfdb_symbolic.beats.labels import (
    ARTEFACT,
    ECTOPIC,
    EXCLUDED,
    FIBRILLATION,
    NORMAL,
    OTHER,
    PACED,
    SOURCE,
    Codes,
    Labels,
    between_beats,
)
from wfdb_symbolic.beats.plausibility import plausible
from wfdb_symbolic.beats.series import BeatSeries, labelled_series
from wfdb_symbolic.errors import InputError, Note
from wfdb_symbolic.labelling.contradictions import contradictions

from .annotations import Annotations

# A beat with bundle branch block (L, R, B) still starts in the sinus node.
SINUS = tuple("NLRB")
BEAT_CODES = (
    dict.fromkeys(SINUS, NORMAL)
    | dict.fromkeys("AaJSVrFejnE", ECTOPIC)
    | dict.fromkeys("/f", PACED)
    | dict.fromkeys("Q?", OTHER)
)
BEATS = tuple(BEAT_CODES)
_VENTRICULAR, _OF_NO_KIND = tuple("VrE"), tuple("Q?")
# Beats in any rhythm are often labelled N, and only the rhythm note tells. In bigeminy and trigeminy (AB, B, T), block
# (BI, BII) and pre-excitation, such beats do come from the sinus node. A rhythm that is not listed is "other".
_SINUS_RHYTHMS = ("N", "NSR", "SR", "SINUS", "NORMAL", "SBR", "SB", "STACH", "SA", "SARRH")
RHYTHM_CODES = (
    dict.fromkeys(_SINUS_RHYTHMS, NORMAL)
    | dict.fromkeys(("AB", "B", "T", "BI", "BII", "SAB", "PREX", "WPW"), NORMAL)
    | dict.fromkeys(("J", "NOD", "SVTA", "SVT", "AT", "IVR", "VER", "VT", "HGEA"), ECTOPIC)
    | dict.fromkeys(("AF", "AFIB", "AFL"), FIBRILLATION)
    | dict.fromkeys(("P", "PM"), PACED)
    | dict.fromkeys(("VF", "VFIB", "VFL", "B3", "ASYS"), OTHER)
    | {"EXCLUDED": EXCLUDED}
)
# The rhythm goes on through noise, and through changes of the ST segment or the T wave.
_NO_RHYTHM = re.compile(r"NOISE|ST\d?[-+]*$|T\d?[-+]+$")
_FLUTTER_MARKS = ("!", "[")
_SAME_BEAT_S = 0.15
# Files under these names are a person's work, even if every beat in them is normal.
_REFERENCE_ANNOTATORS = ("atr", "man", "q1c", "q2c", "qt1", "qt2")


@dataclass(frozen=True)
class Rhythms:
    """The time in seconds at which each rhythm begins, and its name."""

    time_s: Floats
    names: list[str]

    @classmethod
    def of(cls, annotations: Annotations) -> "Rhythms":
        notes = sorted(
            (int(annotations.samples[at]), at, text[1:].strip().upper())
            for at, text in annotations.texts.items()
            if annotations.symbols[at] == "+" and text.startswith("(")
        )
        notes = [note for note in notes if note[2] and not _NO_RHYTHM.match(note[2])]
        return cls(np.array([sample for sample, _, _ in notes], float) / annotations.fs, [name for _, _, name in notes])

    def at(self, beats_s: Floats) -> tuple[Codes, Bools]:
        """The code of the rhythm at each beat, and whether a note covers that beat at all."""
        codes = [RHYTHM_CODES.get(name, FIBRILLATION if name.startswith("AF") else OTHER) for name in self.names]
        latest = np.searchsorted(self.time_s, beats_s, "right")
        return np.array([NORMAL, *codes], np.uint8)[latest], latest > 0

    def contradicted_by(self, beats: BeatSeries, where: Bools | bool = True) -> tuple[Note, ...]:
        """A warning if the beats plainly have another rhythm than the notes say, `where` those are used."""
        if not self.names:
            return ()
        latest = np.searchsorted(self.time_s, beats.time_s)
        fibrillation, sinus = (
            np.isin(["", *self.names], own)[latest] & where for own in (("AF", "AFIB"), _SINUS_RHYTHMS)
        )
        return contradictions(beats, fibrillation, sinus)


def symbol_codes(symbols: NDArray[np.str_]) -> Codes:
    """The code of each beat's symbol. By code point, which is many times quicker than by text."""
    table = np.full(128, OTHER)
    table[[ord(symbol) for symbol in BEAT_CODES]] = list(BEAT_CODES.values())
    return table[symbols.view(np.uint32).clip(0, 127)]


def _among(symbols: NDArray[np.str_], kinds: tuple[str, ...]) -> Bools:
    return np.isin(symbols.view(np.uint32), [ord(kind) for kind in kinds], kind="table")


def ventricular_beats(symbols: NDArray[np.str_], *, by_a_person: bool = False) -> Bools | None:
    """None if the symbols do not show that anyone told the kinds of beats apart."""
    is_unclassed = _among(symbols, _OF_NO_KIND)
    names_a_kind = (_among(symbols, BEATS) & ~is_unclassed & (symbols != "N")).any()
    return _among(symbols, _VENTRICULAR) if names_a_kind or (by_a_person and not is_unclassed.any()) else None


def interval_codes(samples: Ints, beat_codes: Codes) -> Codes:
    """Two beats on one sample make no interval."""
    return np.maximum(between_beats(beat_codes), ARTEFACT * (np.diff(samples) == 0))


def one_lead(annotations: Annotations) -> tuple[Annotations, tuple[Note, ...]]:
    """Where each beat is marked in several leads, only the marks of the lead with the most beats; and a note on that.

    Some detectors also use the field to say in which lead they found a beat. They mark each beat once, and all stay.
    """
    if annotations.leads is None:
        return annotations, ()
    is_beat = _among(annotations.symbols, BEATS)
    order = np.argsort(annotations.samples[is_beat], kind="stable")
    time_s, leads = annotations.samples[is_beat][order] / annotations.fs, annotations.leads[is_beat][order]
    repeated = (np.diff(time_s) < _SAME_BEAT_S) & (np.diff(leads) != 0)
    if repeated.sum() <= len(leads) / 10:
        return annotations, ()
    counts = np.bincount(leads)
    lead = np.argmax(counts >= 0.95 * counts.max())  # the first, unless it lacks many beats
    keep = (annotations.leads == lead) | (annotations.symbols == "+")
    place = np.cumsum(keep) - 1
    texts = {int(place[at]): text for at, text in annotations.texts.items() if keep[at]}
    own = replace(
        annotations, samples=annotations.samples[keep], symbols=annotations.symbols[keep], texts=texts, leads=None
    )
    return own, (
        Note("leads", f"the file marks each beat in {np.count_nonzero(counts)} leads; signal {lead}'s marks are used"),
    )


def beat_places(annotations: Annotations, where: object) -> Ints:
    """Which of the annotations are beats."""
    places = np.flatnonzero(_among(annotations.symbols, BEATS))
    if len(places) < 2:
        raise InputError(
            f"{where} holds {len(places)} beat(s), and an interval needs two beats. "
            "Check that this annotation file is the one with the beats."
        )
    if (backwards := np.diff(annotations.samples[places], prepend=0) < 0).any():
        raise InputError(f"{where} is damaged: beat {backwards.argmax() + 1} is earlier than the beat before it.")
    return places


def annotated_series(annotations: Annotations, name: str, where: object, annotator: str | None) -> BeatSeries:
    """The series of annotations whose rate is known."""
    annotations, notes = one_lead(annotations)
    places = beat_places(annotations, where)
    samples, beat_codes = annotations.samples[places], symbol_codes(annotations.symbols[places])
    rhythms = Rhythms.of(annotations)
    rhythm_codes, covered = rhythms.at(samples / annotations.fs)
    codes = interval_codes(samples, np.maximum(beat_codes, rhythm_codes))
    ventricular_flutter = np.diff(np.cumsum(_among(annotations.symbols, _FLUTTER_MARKS))[places]) > 0
    codes = np.maximum(codes, OTHER * ventricular_flutter)
    # A detector calls every beat N.
    labelled = annotator in _REFERENCE_ANNOTATORS or bool(rhythms.names) or (beat_codes != NORMAL).any()
    by = f"annotator {annotator}" if annotator else "annotations"
    labels = Labels.of(codes, SOURCE, by, rhythm_judged=covered[1:]) if labelled else Labels.of(codes)
    ventricular = ventricular_beats(annotations.symbols[places[1:]], by_a_person=annotator in _REFERENCE_ANNOTATORS)
    beats = labelled_series(name, samples, annotations.fs, labels.with_ventricular(ventricular))
    beats = replace(beats, notes=notes + _unknown(annotations, rhythms) + rhythms.contradicted_by(beats))
    return plausible(beats, where, f"Check that it labels every beat once, and that its rate is {annotations.fs:g} Hz.")


def _unknown(annotations: Annotations, rhythms: Rhythms) -> tuple[Note, ...]:
    notes = []
    if names := sorted({name for name in rhythms.names if name not in RHYTHM_CODES}):
        listed = ", ".join(f"({name[:20]}" for name in names[:8])
        notes.append(Note("rhythm notes", f"{listed}: not known as a sinus rhythm, so its beats count as not normal"))
    if annotations.unknown:
        listed = ", ".join(symbol[:20] for symbol in annotations.unknown[:8])
        notes.append(Note("beat labels", f"the file's own labels {listed} are not beats, and are skipped"))
    return tuple(notes)
