"""Bars of features, by group or of one record. Stars mark the corrected p: * under 0.05, ** 0.01, *** 0.001."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.analyses.output.results import Result
from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.checks import check_choice
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.symbolic.dominance import CLASSES

from .help import with_shared_help
from .style import DAY, NIGHT, axes, colour, finished, plain

_MOST_DOTS = 2000  # more are drawn as one picture, which keeps the file small


def _stars(p: float) -> str:
    return "*" * sum(p < level for level in (0.05, 0.01, 0.001))


class Bars(NamedTuple):
    """One colour of a chart. `values` has a row for each record, and a column for each tick. Each tick has a mark."""

    label: str | None
    fill: str
    values: Floats
    marks: Sequence[str] = ()


def bars(ax: Axes, ticks: list[str], series: Sequence[Bars]) -> None:
    """The means as bars. Where there are several records, each is a dot, and a line shows one SD."""
    width = 0.8 / len(series)
    for number, (label, fill, values, marks) in enumerate(series):
        table, x = pd.DataFrame(values), np.arange(len(ticks)) + (number - (len(series) - 1) / 2) * width
        means, reach = table.mean().to_numpy(), table.std().fillna(0).to_numpy()
        ax.bar(x, means, width * 0.92, color=fill, alpha=1 if len(table) == 1 else 0.5, label=label)
        if len(table) > 1:
            ax.vlines(x, means, means + np.copysign(reach, means), color="black", lw=1, zorder=3)
            beside = (np.arange(len(table)) * 0.618 % 1 - 0.5)[:, None] * 0.7 * width
            dots = (x + beside).ravel(), values.ravel()
            ax.plot(*dots, "o", ms=2.2, mew=0, color=fill, rasterized=values.size > _MOST_DOTS)
        for at, top, mark in zip(x, np.fmax(np.fmax(means + reach, table.max()), 0), marks, strict=False):
            if mark:
                stacked = "\n".join(mark) if len(ticks) * len(series) > 20 else mark
                ax.annotate(
                    stacked, (at, top), (0, 4), textcoords="offset points", ha="center", va="bottom", linespacing=0.45
                )
    slanted = sum(map(len, ticks)) > 50 or len(ticks) > 10
    ax.set_xticks(
        range(len(ticks)), ticks, rotation=40 * slanted, ha="right" if slanted else "center", rotation_mode="anchor"
    )
    ax.margins(y=0.08)


def _feature_bars(source: Comparison | Result, ax: Axes, ticks: dict[str, str]) -> None:
    names = list(ticks)
    scale = np.array([meaning(name).scale for name in names])
    if isinstance(source, Result):
        values = scale * [[source.features[name] for name in names]]
        return bars(ax, list(ticks.values()), [Bars(None, colour(0), values)])
    tests = source.verdicts[source.verdicts["group_b"] == source.groups[0]]
    series = []
    for number, group in enumerate(source.groups):
        rows = source.features.loc[source.features["group"] == group, names].astype(float)
        p = tests[tests["group_a"] == group].set_index("feature")["p_family"].reindex(names)
        label = f"{plain(group)} (n = {rows.count().max()})"
        series.append(Bars(label, colour(number), scale * rows.to_numpy(), [*map(_stars, p)]))
    return bars(ax, list(ticks.values()), series)


def _matching(source: Comparison | Result, pattern: str) -> dict[str, str]:
    """Each feature that matches, with the pattern's first group."""
    found = {name: match[1] for name in source.features if (match := re.fullmatch(pattern, name))}
    if not found or pd.isna([source.features[name] for name in found]).all():
        raise InputError("the result has no values for this figure. If the analysis was run, the notes say why.")
    return found


def _share_label(source: Comparison | Result) -> str:
    return "Share of words (%)" if isinstance(source, Result) else "Words (%), mean + SD"


@with_shared_help
def group_bars(comparison: Comparison, ax: Axes | None = None, *, features: Sequence[str]) -> Figure:
    """Bars of the mean and SD of some features in each group, with a dot for each record.

    Stars mark the corrected p (``p_family``) of the test against the reference group.

    Parameters
    ----------
    features
        The names of the features. They must all have the same unit.

    Examples
    --------
    >>> table = {"group": list("aaaabbbb"), "age": [41, 52, 47, 58, 60, 55, 71, 66]}
    >>> figure = ws.plots.group_bars(ws.compare(table, columns="age"), features=["age"])
    """
    features = [features] if isinstance(features, str) else features
    for name in features:
        check_choice("a feature", name, list(comparison.features))
    units = {meaning(name).shown_unit for name in features}
    if len(units) != 1:
        raise InputError("give one or more features of the same unit, as they share an axis.")
    ax, unit = axes(ax), units.pop()
    _feature_bars(comparison, ax, {name: plain(meaning(name).label) for name in features})
    return finished(ax, "", f"Mean + SD ({unit})" if unit else "Mean + SD")


@with_shared_help
def dominance(source: Comparison | Result, ax: Axes | None = None) -> Figure:
    """The share of each class of dominance words, by group or in one record.

    Examples
    --------
    >>> figure = ws.plots.dominance(ws.analyze(ws.simulate(hours=1).beats, only="dominance"))
    """
    ticks = _matching(source, rf"HRV_Dominance\d_({'|'.join(CLASSES)})")
    ticks = dict(list(ticks.items())[: len(CLASSES)])  # of the first length of word
    ax = axes(ax)
    _feature_bars(source, ax, ticks)
    return finished(ax, "Dominant symbol, from fast shortening (S) to fast lengthening (V)", _share_label(source))


@with_shared_help
def pattern_bars(source: Comparison | Result, ax: Axes | None = None, *, series: str = "RR") -> Figure:
    """The 13 pattern rates of "RR" or "QT", by group or in one record.

    Parameters
    ----------
    series
        "RR" or "QT".

    Examples
    --------
    >>> figure = ws.plots.pattern_bars(ws.analyze(ws.simulate(hours=1).beats, only="rrqt"))
    """
    check_choice("series", series, ("RR", "QT"))
    ticks = _matching(source, rf"HRV_{series}Pattern_(P\w+)")
    ax = axes(ax)
    _feature_bars(source, ax, ticks)
    return finished(ax, f"{series} pattern", _share_label(source))


@with_shared_help
def day_night_bars(comparison: Comparison, ax: Axes | None = None, *, group: str | None = None) -> Figure:
    """The rate of each pattern family by day and at night, in one group. Stars mark the paired test's corrected p.

    Parameters
    ----------
    group
        The group to show. The default is the reference group.

    Examples
    --------
    >>> kinds = ["healthy", "heart_failure"] * 3
    >>> days = [ws.simulate(kind, seed=seed).beats for seed, kind in enumerate(kinds)]
    >>> comparison = ws.compare([ws.features(day, only="daynight") for day in days], kinds)
    >>> figure = ws.plots.day_night_bars(comparison, group="healthy")
    """
    group = comparison.groups[0] if group is None else group
    rows = comparison.day_night[(comparison.day_night["group"] == group) & (comparison.day_night["n_a"] > 0)]
    rows = rows[rows["feature_a"].str.startswith("HRV_Symbolic_")]
    if rows.empty:
        raise InputError(f"the group {group!r} has no records with both a day and a night.")
    ax, records = axes(ax), comparison.features[comparison.features["group"] == group]
    day, night = (100 * records[rows[side]].to_numpy(float) for side in ("feature_a", "feature_b"))
    has_both = ~np.isnan(day + night)
    series = [
        Bars(f"{plain(group)}, day", DAY, np.where(has_both, day, np.nan)),
        Bars(f"{plain(group)}, night", NIGHT, np.where(has_both, night, np.nan), [*map(_stars, rows["p_family"])]),
    ]
    bars(
        ax,
        [name.split("_")[-2] + ("\nestimated" if name.endswith("Estimated") else "") for name in rows["feature_a"]],
        series,
    )
    return finished(ax, "Pattern family", _share_label(comparison))
