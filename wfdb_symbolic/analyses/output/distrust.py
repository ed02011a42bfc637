"""Which values the notes distrust. A summary must not lead with those."""

import re
from collections.abc import Iterable

import pandas as pd

from ...errors import Note

# From the subject of a note to the features that it casts doubt on.
_DOUBTED = {
    r"labels, (unsure|doubtful)": r".*",
    r"patterns": r"Symbolic_[^_]+_[^_]+",
    r"patterns, MaxMin": r"Symbolic_MaxMin\d+_[^_]+",
    r"daynight, (\w+)": r"Symbolic_[^_]+_[^_]+_\1",
    r"dominance": r"Dominance.*",
    r"words": r"Words_.*",
    r"rrqt, (RR|QT) patterns": r"\1Pattern_.*",
    r"rrqt, QT|QT, marks": r"QT_(Mean|SD|QTc.*|QTVI)",
    r"rrqt, QT noise": r"QTPattern_.*|QT_QTVI|Joint_.*",
    r"standard, (\w+)": r"Standard_[^_]+_\1",
}


def distrusted(features: Iterable[str], notes: Iterable[Note]) -> set[str]:
    """Those of one record's features that its notes cast doubt on."""
    patterns = [
        re.compile("HRV_(" + doubted.replace(r"\1", found[found.lastindex or 0]) + ")")
        for what in {note.what for note in notes}
        for subject, doubted in _DOUBTED.items()
        if (found := re.fullmatch(subject, what))
    ]
    return {name for name in features for pattern in patterns if pattern.fullmatch(name)}


def distrusted_values(features: pd.DataFrame, notes: pd.DataFrame) -> pd.DataFrame:
    """Records x features of a study: true where there is a value, and the record's notes cast doubt on it."""
    values = features.filter(like="HRV_")
    by_record = {key: [Note(what, "") for what in own["what"]] for key, own in notes.groupby(["record", "group"])}
    keys = zip(features["record"], features["group"], strict=True)
    rows = [values.columns.isin(distrusted(values, by_record.get(key, ()))) for key in keys]
    return values.notna() & pd.DataFrame(rows, values.index, values.columns, bool)


def mostly_distrusted(features: pd.DataFrame, notes: pd.DataFrame) -> set[str]:
    """The features of a study for which that is so in half or more of the values of some group."""
    doubted = distrusted_values(features, notes)
    shares = doubted.groupby(features["group"]).sum() / features[doubted.columns].groupby(features["group"]).count()
    return set(doubted.columns[(shares >= 0.5).any()])
