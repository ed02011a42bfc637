"""`readable`: tables in words, for people."""

from typing import Any

import pandas as pd

from ...errors import InputError
from .codebook import meaning

_FEATURE_COLUMNS = ("feature", "feature_a")
_IN_THE_FEATURES_UNIT = r"(mean|sd)(_[ab])?|median|q[13]|difference(_low|_high)?"
_HEADINGS = {
    "ci_low": "95 % CI from",
    "ci_high": "95 % CI to",
    "difference_low": "difference, from",
    "difference_high": "difference, to",
    "p_value": "p",
    "p_holm": "p, Holm",
    "p_fdr": "p, false discovery rate",
    "p_family": "p, corrected",
    "p_auxiliary": "p, harmonics alone",
    "acrophase_hour": "acrophase (h)",
    "sinus": "share in sinus rhythm",
    "replaced": "share replaced",
}
_UNITS = ("h", "s", "ms")


def readable(results: Any) -> pd.DataFrame:
    """Show features or a table of results with labels and units in place of names, and with shares in percent.

    The result is meant for reading. In code, use the feature names, which stay the same from release to release.

    Parameters
    ----------
    results
        A dict or a Series of features; a table with a column for each feature, as the ``hrv_*`` functions give; or
        any other table of results, such as one of `compare`.

    Returns
    -------
    pandas.DataFrame
        A copy. If it has features, each feature is a row.

    Examples
    --------
    >>> ws.readable({"HRV_Symbolic_MaxMin6_0V_Night": 0.25, "HRV_QT_Mean": 402})
                     value
    0V at night (%)   25.0
    Mean QT (ms)     402.0
    """
    if isinstance(results, dict | pd.Series):
        results = pd.DataFrame([dict(results)], index=["value"])
    if not isinstance(results, pd.DataFrame):
        raise InputError(f"results is {results!r:.60}; give a dict of features, a Series or a DataFrame.")
    if features := [name for name in results if str(name).startswith("HRV_")]:
        scaled = results.assign(**{name: results[name] * meaning(name).scale for name in features})
        by_feature = scaled.rename(columns=dict(zip(features, _labels(features), strict=True))).T
        return by_feature.set_axis(["value"], axis=1) if list(by_feature) == [0] else by_feature
    table = results.copy()
    for column in (name for name in _FEATURE_COLUMNS if name in table):
        names = list(table.pop(column))
        in_its_unit = table.columns[table.columns.astype(str).str.fullmatch(_IN_THE_FEATURES_UNIT)]
        table[in_its_unit] = table[in_its_unit].mul([meaning(name).scale for name in names], axis=0)
        table.index = _labels(names)
    return table.rename(columns=_heading)


def _labels(features: list[str]) -> list[str]:
    """A column that is not ours, such as NeuroKit2's own, only loses its prefix."""
    return [meaning(name).with_unit.removeprefix("HRV_") for name in features]


def _heading(column: object) -> str:
    *words, last = str(column).split("_")
    unit_last = f"{' '.join(words)} ({last})" if words and last in _UNITS else " ".join([*words, last])
    return _HEADINGS.get(str(column), unit_last)
