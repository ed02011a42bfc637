"""What each feature means, looked up in what its analysis declares."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache

import pandas as pd

from ...errors import InputError
from ..parts.index_series import SEGMENT_INDICES
from .declaration import Feature, declared_analyses, names_in

_COLUMNS = ["feature", "label", "unit", "meaning", "analysis", "reference"]
_KEY_COLUMNS = ("record", "group", "period")
_INDICES = {index.name: replace(index, analysis="rhythm") for index in SEGMENT_INDICES}


def describe(names: str | Iterable[str] | None = None) -> pd.DataFrame:
    """What features mean. Each results folder has this table for its own features, as codebook.csv.

    Parameters
    ----------
    names
        The name of one feature, or several names; or a dict, a row or a table of features. By default, all features are
        described, with the names that they have under the default parameters.

    Returns
    -------
    pandas.DataFrame
        A row for each feature: ``feature``, ``label``, ``unit``, ``meaning``, ``analysis`` and ``reference``. The unit
        "share" is a fraction of 1.

    Examples
    --------
    >>> ws.describe("HRV_Symbolic_MaxMin6_0V_Night")[["label", "unit", "analysis"]]
             label   unit  analysis
    0  0V at night  share  daynight
    """
    features = usual_features() if names is None else [_known(name) for name in _feature_names(names)]
    rows = [
        (f.name, f.label, f.unit, f.meaning, f.analysis, declared_analyses()[f.analysis].reference) for f in features
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _feature_names(names: object) -> list[str]:
    """A table may have other columns too, such as NeuroKit2's own. Those are passed over."""
    if isinstance(names, Mapping | pd.DataFrame) or (isinstance(names, pd.Series) and names.index.dtype.kind != "i"):
        return [name for name in dict(names) if _ours(str(name))]
    if not isinstance(names, Iterable):
        raise InputError(
            f"names is {names!r:.60}; give the name of a feature, a list of names, or a table of features."
        )
    return [names] if isinstance(names, str) else [str(name) for name in names if name not in _KEY_COLUMNS]


def _ours(name: str) -> Feature | None:
    return _look_up(name, _declared_features()) or _look_up(name, _INDICES)


def _known(name: str) -> Feature:
    if feature := _ours(name):
        return feature
    similar = difflib.get_close_matches(name, names_in(usual_features()), 1)
    cure = f"Did you mean {similar[0]}?" if similar else "Call describe() with no name to see them all."
    raise InputError(f"{name!r:.80} is not the name of a feature. {cure}")


def usual_features() -> list[Feature]:
    """All features, as they are named under the default parameters."""
    return [
        feature.numbered(number)
        for feature in _declared_features().values()
        for number in (feature.usual if "{n}" in feature.name else [""])
    ]


def meaning(name: str) -> Feature:
    """Any name that is not ours, such as a clinical column, stands for itself."""
    label, unit = ("Age", "years") if name == "age" else (name, "")
    return _look_up(name, _declared_features()) or Feature(name, label, unit, "", analysis="clinical")


def index_meaning(index: str) -> Feature:
    """Of a column of `index_series`, with or without ``HRV_``."""
    index = index.removeprefix("HRV_")
    return _look_up(f"HRV_{index}", _INDICES) or Feature(index, index.replace("_", " "), "", "")


@cache
def _declared_features() -> dict[str, Feature]:
    return {f.name: replace(f, analysis=name) for name, own in declared_analyses().items() for f in own.features}


def _look_up(name: str, features: Mapping[str, Feature]) -> Feature | None:
    """By its very name, or by that name with ``{n}`` in place of one of its numbers."""
    if name in features:
        return features[name]
    for number in re.finditer(r"\d+", name):
        if feature := features.get(name[: number.start()] + "{n}" + name[number.end() :]):
            return feature.numbered(number[0])
    return None
