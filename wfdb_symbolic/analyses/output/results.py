"""What every analysis returns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from ...cards import html_card
from ...errors import Note
from .distrust import distrusted
from .summaries import feature_values, headlines


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of one or more analyses of one record.

    Attributes
    ----------
    features
        ``HRV_`` names and their values. If a value is NaN, a note says why.
    tables
        The data behind the features, such as one row for each window.
    notes
        Each note says `what` was left out or needs care, and `why`.
    """

    features: dict[str, float] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    def __or__(self, other: "Result") -> "Result":
        return Result(self.features | other.features, self.tables | other.tables, self.notes + other.notes)

    def __repr__(self) -> str:
        missing = sum(map(math.isnan, self.features.values()))
        return (
            f"Result({len(self.features)} features, {missing} NaN; {len(self.tables)} tables; {len(self.notes)} notes)"
        )

    def _repr_html_(self) -> str:
        in_doubt = distrusted(self.features, (note.what for note in self.notes))
        known = [name for name, value in self.features.items() if not math.isnan(value) and name not in in_doubt]
        first, every = (feature_values(self.features, names) for names in (headlines(known), self.features))
        return html_card(repr(self), first, self.notes, tables=self.tables, folded=every)


def named(names: Iterable[str], values: Iterable[float]) -> dict[str, float]:
    """Features as plain floats."""
    return {name: float(value) for name, value in zip(names, values, strict=True)}


def undefined(names: Iterable[str], what: str, why: str) -> Result:
    """NaN for each feature, with the reason."""
    return Result(dict.fromkeys(names, math.nan), notes=(Note(what, why),))


def noted(what: str, why: str) -> Result:
    """A note to add to a result."""
    return Result(notes=(Note(what, why),))
