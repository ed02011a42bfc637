"""How far a QT series can be trusted: in its level, and in its changes from beat to beat."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import Note

# The lowest limit that at most a fifth of the records exceed, in the folds that the QT network was designed on.
DOUBTFUL_MS = 13.0


@dataclass(frozen=True, eq=False)
class QtMarks:
    """What is known about each of the values `qt_ms`.

    Attributes
    ----------
    onset_ms
        Its QRS onset, from the time of its beat.
    uncertainty_ms
        Its expected distance from a cardiologist's. That is mostly a matter of where the T wave is taken to end, which
        is alike in neighbouring beats. None unless QT was measured here.
    noise_ms
        The SD of its own error, which is new in every beat, and so passes for variability. None likewise.
    """

    qt_ms: Floats
    onset_ms: Floats
    uncertainty_ms: Floats | None = None
    noise_ms: Floats | None = None

    def __getitem__(self, part: Any) -> "QtMarks":
        return QtMarks(**{name: values[part] for name, values in vars(self).items() if values is not None})

    def describes(self, qt_ms: Floats | None) -> bool:
        """Whether those are still its values, though some may have been taken out."""
        return (
            qt_ms is not None
            and len(qt_ms) == len(self.qt_ms)
            and bool(((qt_ms == self.qt_ms) | np.isnan(qt_ms)).all())
        )


def doubts(uncertainty_ms: Floats | None) -> tuple[Note, ...]:
    """A note if the marks of a typical beat are in doubt."""
    known = np.empty(0) if uncertainty_ms is None else uncertainty_ms[np.isfinite(uncertainty_ms)]
    if len(known) == 0 or np.median(known) <= DOUBTFUL_MS:
        return ()
    why = f"the QT marks are in doubt by about {np.median(known):.0f} ms, and may lie on the wrong wave"
    return (Note("QT, marks", f"{why}; look at the marks before you use the mean QT or QTc"),)


def signal_share(changes_ms: Floats, noise_ms: float) -> float:
    """The share of the variance of QT's changes from beat to beat that is not error. A change has two beats' errors."""
    variance = float(np.mean(changes_ms**2))
    return max(0.0, 1 - 2 * noise_ms**2 / variance) if variance else 0.0
