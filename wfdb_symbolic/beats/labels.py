"""What an interval can be, and how much is known about it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Bools
from ..errors import InputError

Codes = NDArray[np.uint8]
# Where two apply, as when the beats at the ends of an interval differ, the later one wins.
NAMES = ("normal", "other", "ectopic", "artefact", "paced", "fibrillation", "excluded")
NORMAL, OTHER, ECTOPIC, ARTEFACT, PACED, FIBRILLATION, EXCLUDED = map(np.uint8, range(len(NAMES)))
# What has been judged about an interval, as bits: the beats at its ends, its rhythm, and by whom.
UNJUDGED, BEATS_JUDGED, RHYTHM_JUDGED, JUDGED, BY_NETWORK, BY_USER = map(np.uint8, (0, 1, 2, 3, 4, 8))


@dataclass(frozen=True, eq=False)
class Labels:
    """For each interval: its label, the label that its source `given` it, and how far it has been `judged`.

    `additions` names whatever has added to the given labels.
    """

    codes: Codes
    given: Codes
    judged: Codes
    additions: tuple[str, ...] = ()

    @classmethod
    def of(cls, codes: Any, judged: Any) -> "Labels":
        """Labels to which nothing has been added yet."""
        codes = np.asarray(codes, np.uint8)
        return cls(codes, codes, np.broadcast_to(np.asarray(judged, np.uint8), codes.shape))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, part: Any) -> "Labels":
        return Labels(self.codes[part], self.given[part], self.judged[part], self.additions)

    @cached_property
    def names(self) -> NDArray[np.object_]:
        names = np.array(NAMES, object)[self.codes]
        names.flags.writeable = False
        return names

    @property
    def added(self) -> Bools:
        """The intervals that were normal as given, and are no longer."""
        return (self.given == NORMAL) & (self.codes != NORMAL)

    @property
    def lost_signal_marks(self) -> Bools:
        """Artefacts that were added, but by no network. Only saving the beats does that, to lost signal."""
        return self.added & (self.codes == ARTEFACT) & (self.judged & BY_NETWORK == 0)

    def with_normal(self, normal: Bools) -> "Labels":
        """After a user's change of which intervals are normal."""
        if not np.array_equal(normal, self.codes == NORMAL):
            codes = np.where(normal, NORMAL, np.maximum(self.codes, OTHER))
            return replace(self, codes=codes, given=codes, additions=())
        return self


def codes_of(names: Any, where: str) -> Codes:
    names = np.asarray(names, object).ravel()
    codes = pd.Index(NAMES).get_indexer(names)
    if (unknown := codes < 0).any():
        raise InputError(f"{where}: {names[unknown.argmax()]!r:.40} is no label; choose from {', '.join(NAMES)}.")
    return codes.astype(np.uint8)


def between_beats(beat_codes: Codes) -> Codes:
    """The label of each interval, from those of the beats at its ends."""
    return np.maximum(beat_codes[:-1], beat_codes[1:])


def label_shares(codes: Codes, chosen: Bools | bool = True) -> str:
    """As in "1.2% ectopic, 3 artefact": the chosen intervals by label, as shares of all, or as counts if rare."""
    counts = np.bincount(codes[np.broadcast_to(chosen, codes.shape)], minlength=len(NAMES))
    return ", ".join(
        f"{counts[code] / len(codes):.1%} {NAMES[code]}"
        if counts[code] >= len(codes) / 1000
        else f"{counts[code]} {NAMES[code]}"
        for code in np.argsort(-counts, kind="stable")
        if counts[code]
    )
