"""Which values the notes distrust. A summary must not lead with those."""

from collections import ChainMap
from collections.abc import Collection, Iterable, Sequence
from fnmatch import fnmatchcase

import pandas as pd

from .declaration import declared_analyses

# These notes cast doubt on every feature. Each analysis declares what its own notes cast doubt on.
_ABOUT_LABELS: dict[str, Sequence[str]] = dict.fromkeys(
    ("labels, unsure", "labels, doubtful", "rhythm notes, sinus rhythm"), ("HRV_*",)
)


def distrusted(features: Collection[str], subjects: Iterable[str]) -> set[str]:
    """Those of one record's features that its notes, which have these subjects, cast doubt on."""
    doubts = ChainMap(_ABOUT_LABELS, *(dict(analysis.doubts) for analysis in declared_analyses().values()))
    patterns = [pattern for subject in subjects for pattern in doubts.get(subject, ())]
    return {name for name in features for pattern in patterns if fnmatchcase(name, pattern)}


def distrusted_values(features: pd.DataFrame, notes: pd.DataFrame) -> pd.DataFrame:
    """Records x features of a study: true where there is a value, and the record's notes cast doubt on it."""
    values = features.filter(like="HRV_")
    by_record = {key: own["what"] for key, own in notes.groupby(["record", "group"])}
    keys = zip(features["record"], features["group"], strict=True)
    rows = [values.columns.isin(distrusted(values.columns, by_record.get(key, ()))) for key in keys]
    return values.notna() & pd.DataFrame(rows, values.index, values.columns, bool)


def mostly_distrusted(features: pd.DataFrame, notes: pd.DataFrame) -> set[str]:
    """The features of a study for which, in some group, the notes cast doubt on half or more of the values."""
    doubted = distrusted_values(features, notes)
    shares = doubted.groupby(features["group"]).sum() / features[doubted.columns].groupby(features["group"]).count()
    return set(doubted.columns[(shares >= 0.5).any()])
