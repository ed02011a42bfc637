"""What each interval is, and who says so. `Labels` holds all of that, and a `BeatSeries` only shows it."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Bools, read_only
from ..errors import InputError

Codes = NDArray[np.uint8]
# Where two apply, as when the beats at the ends of an interval differ, the later one wins.
NAMES = ("normal", "other", "ectopic", "artefact", "paced", "fibrillation", "excluded")
NORMAL, OTHER, ECTOPIC, ARTEFACT, PACED, FIBRILLATION, EXCLUDED = map(np.uint8, range(len(NAMES)))
# Who can have judged the beats of an interval. The source is an annotator, a table, or whoever made the series.
NOBODY, SOURCE, NETWORK, USER = map(np.uint8, range(4))
_SEPARATOR = "; "


@dataclass(frozen=True, eq=False)
class Labels:
    """The labels of a series. Each array has one value for each interval.

    Attributes
    ----------
    codes
        The label that the analyses go by.
    given
        The label that came with the beats, or from the user's corrections. ``labels="given"`` goes back to it.
    judge
        Who has judged the beats at its ends. Where that is NOBODY, the labelling step will.
    rhythm_judged
        Whether anyone has judged its rhythm. Where nobody has, the labelling step looks for fibrillation.
    by
        The names of all who labelled, for readers; None if nobody did.
    additions
        The last of those names: the ones that added to the given labels.
    ventricular
        Whether a ventricular beat ends it; None if nobody who labelled could tell.
    """

    codes: Codes
    given: Codes
    judge: Codes
    rhythm_judged: Bools
    by: str | None = None
    additions: tuple[str, ...] = ()
    ventricular: Bools | None = None

    def __post_init__(self) -> None:
        if self.ventricular is not None:
            object.__setattr__(self, "ventricular", read_only(self.ventricular & ~self.normal))

    @classmethod
    def of(cls, codes: Any, judge: Any = NOBODY, by: str | None = None, *, rhythm_judged: Any = False) -> "Labels":
        """Labels to which nothing has been added yet."""
        codes = np.asarray(codes, np.uint8)
        return cls(codes, codes, np.full(codes.shape, judge, np.uint8), np.full(codes.shape, rhythm_judged, bool), by)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, part: Any) -> "Labels":
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: own[part] for name, own in arrays.items() if isinstance(own, np.ndarray)})

    @cached_property
    def normal(self) -> Bools:
        return read_only(self.codes == NORMAL)

    @cached_property
    def names(self) -> NDArray[np.object_]:
        return read_only(np.array(NAMES, object)[self.codes])

    @property
    def added(self) -> Bools:
        """The intervals that were normal as given, and are no longer."""
        return (self.given == NORMAL) & ~self.normal

    @property
    def lost_signal_marks(self) -> Bools:
        """Artefacts that were added, but by no network. Only saving the beats does that, to lost signal."""
        return self.added & (self.codes == ARTEFACT) & (self.judge != NETWORK)

    def with_added(self, codes: Codes, rhythm_judged: Bools | bool, by: str | None) -> "Labels":
        """With `codes` on top, in a way that `as_given` can undo. No interval becomes normal."""
        return replace(
            self,
            codes=np.maximum(self.codes, codes),
            rhythm_judged=self.rhythm_judged | rhythm_judged,
            by=_joined(self.by, by),
            additions=(*self.additions, by) if by else self.additions,
        )

    def credited_to(self, name: str) -> "Labels":
        """With that name before all others, so that `as_given` keeps it."""
        return replace(self, by=_joined(name, *(self.by or "").split(_SEPARATOR)))

    def as_given(self) -> "Labels":
        if not self.additions:
            return self
        by = (self.by or "").removesuffix(_SEPARATOR.join(self.additions)).removesuffix(_SEPARATOR)
        if not by:
            return Labels.of(self.given)
        judge = np.where(self.judge == NETWORK, SOURCE, self.judge)
        ventricular = None if (self.judge == NETWORK).any() else self.ventricular
        return Labels.of(self.given, judge, by, rhythm_judged=self.rhythm_judged).with_ventricular(ventricular)

    def with_ventricular(self, ventricular: Bools | None) -> "Labels":
        return self if ventricular is self.ventricular else replace(self, ventricular=ventricular)

    def adopted(self) -> "Labels":
        """With all that was added counted as given."""
        return replace(self, given=self.codes, additions=())


def _joined(*names: str | None) -> str | None:
    return _SEPARATOR.join(dict.fromkeys(filter(None, names))) or None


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
