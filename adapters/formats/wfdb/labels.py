"""What WFDB labels mean: which annotations are beats, and which beats are sinus beats."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wfdb_symbolic.arrays import Bools, Ints
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.plausibility import plausible
from wfdb_symbolic.series import BeatSeries

from .annotations import Annotations

# A beat with bundle branch block (L, R, B) still starts in the sinus node.
SINUS = tuple("NLRB")
BEATS = (*SINUS, *"AaJSVrFejnE/fQ?")
# Beats in these rhythms are often labelled N: only the rhythm note tells.
_NOT_SINUS_RHYTHMS = ("(AF", "(VF")
_FLUTTER_MARKS = ("!", "[")


@dataclass(frozen=True)
class Beats:
    """The sample of each beat, whether it is a sinus beat, and whether the interval before it is whole."""

    samples: Ints
    sinus: Bools
    whole: Bools

    def series(self, name: str, fs: float) -> BeatSeries:
        steps = np.diff(self.samples)
        normal = self.sinus[1:] & self.sinus[:-1] & self.whole[1:] & (steps > 0)
        return BeatSeries(name, steps * 1000 / fs, self.samples[1:] / fs, normal, fs=fs)


def _among(symbols: NDArray[np.str_], kinds: tuple[str, ...]) -> Bools:
    """By code point, which is many times quicker than by text."""
    return np.isin(symbols.view(np.uint32), [ord(kind) for kind in kinds], kind="table")


def labelled_beats(annotations: Annotations, where: object) -> Beats:
    """The beats among the annotations."""
    is_beat = _among(annotations.symbols, BEATS)
    samples = annotations.samples[is_beat]
    if len(samples) < 2:
        raise InputError(f"{where} holds {len(samples)} beat(s), and an interval needs two. Is it the beat annotator?")
    if (backwards := np.diff(samples, prepend=0) < 0).any():
        raise InputError(f"{where} is damaged: beat {backwards.argmax() + 1} lies before the one that it follows.")

    rhythms = sorted(
        (int(annotations.samples[at]), at, text.upper().startswith(_NOT_SINUS_RHYTHMS))
        for at, text in annotations.texts.items()
        if annotations.symbols[at] == "+" and text.startswith("(")
    )
    changes = np.array([sample for sample, _, _ in rhythms], int)
    in_episode = np.array([False, *(episode for _, _, episode in rhythms)])
    sinus = _among(annotations.symbols[is_beat], SINUS) & ~in_episode[np.searchsorted(changes, samples, "right")]
    flutter = np.cumsum(_among(annotations.symbols, _FLUTTER_MARKS))[is_beat]
    return Beats(samples, sinus, np.diff(flutter, prepend=0) == 0)


def annotated_series(annotations: Annotations, name: str, where: object) -> BeatSeries:
    """The series of annotations whose rate is known."""
    beats = labelled_beats(annotations, where).series(name, annotations.fs)
    return plausible(beats, where, f"Check that it labels every beat once, and that its rate is {annotations.fs:g} Hz.")
