"""The figure that ``show=True`` draws for each analysis."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.analyses.output.results import Result
from wfdb_symbolic.cohort.rhythms import rhythm_indices
from wfdb_symbolic.rhythm.model import fitted
from wfdb_symbolic.symbolic.families import FAMILIES

from .bar_charts import Bars, bars, dominance, pattern_bars
from .curves import CURVES, capacity_courses, scale_curves, turbulence_courses
from .record import tachogram
from .rhythms import rhythm
from .style import GREY, SIZE, axes, colour, finished, period_colour, period_name

Panel = Callable[[Axes], object]


def overview(analysis: str, result: Result, rules: Any) -> Figure | None:
    """A figure with a few panels; None if the result has no value to draw."""
    known = {name: value for name, value in result.features.items() if not np.isnan(value)}
    panels = _PANELS.get(analysis, _bars_by_unit)(result, known, rules) if known else []
    if not panels:
        return None
    figure = pyplot.figure(figsize=(SIZE[0] * len(panels), SIZE[1]), layout="constrained")
    for number, draw in enumerate(panels, 1):
        draw(axes(figure.add_subplot(1, len(panels), number)))
    return figure


def _family_bars(known: dict[str, float], by_period: bool, ax: Axes) -> None:
    """The four families for each period, or for each way of choosing levels."""
    series = []
    for number, name in enumerate(name for name in known if "_0V" in name):
        rates = np.array([100 * known[name.replace("_0V", f"_{family}")] for family in FAMILIES])
        _, _, levels, _, *period = name.split("_")
        label, fill = (period_name(period[0]), period_colour(period[0])) if by_period else (levels, colour(number))
        series.append(Bars(label, fill, rates[None]))
    bars(ax, list(FAMILIES), series)
    finished(ax, "Pattern family", "Share of words (%)", columns=3)


def _feature_bars(values: dict[str, float], ylabel: str, ax: Axes) -> None:
    ticks, heights = [name.rpartition("_")[2] for name in values], np.array(list(values.values()))
    bars(ax, ticks, [Bars(None, colour(0), heights[None])])
    finished(ax, "", ylabel)


def _in_unit(known: dict[str, float], unit: str) -> dict[str, float]:
    return {name: value * meaning(name).scale for name, value in known.items() if meaning(name).shown_unit == unit}


def _bars_by_unit(result: Result, known: dict[str, float], rules: Any) -> list[Panel]:
    """For an analysis that has no figure of its own."""
    units = dict.fromkeys(meaning(name).shown_unit for name in known)
    return [partial(_feature_bars, _in_unit(known, unit), f"Value ({unit})" if unit else "Value") for unit in units]


def _standard_bars(known: dict[str, float], ax: Axes) -> None:
    indices, series = ["SDNN", "SDANN", "SDNNI", "RMSSD", "SD1", "SD2"], []
    for period in (period for period in ("Day", "Night", "All") if f"HRV_Standard_SDNN_{period}" in known):
        values = np.array([known.get(f"HRV_Standard_{index}_{period}", np.nan) for index in indices])
        label = "whole record" if period == "All" else period_name(period)
        series.append(Bars(label, period_colour(period), values[None]))
    bars(ax, indices, series)
    finished(ax, "", "Variability (ms)", columns=3)


def _rhythms(result: Result, known: dict[str, float], rules: Any) -> list[Panel]:
    """The first index and the share of flat words, each with its model."""
    segments, indices = result.tables["segments"], rhythm_indices(known)
    no_clock: dict[str, Any] = {"night": None} if segments["clock_hour"].isna().all() else {}
    return [
        partial(rhythm, fitted(segments["hours"], segments[f"HRV_{index}"], rules.model), index=index, **no_clock)
        for index in dict.fromkeys([indices[0], *(name for name in indices if name.endswith("_0V"))])
    ]


def _risk(result: Result, known: dict[str, float], rules: Any) -> list[Panel]:
    plots = {"risk_capacities": capacity_courses, "risk_turbulence": turbulence_courses}
    return [partial(plot, {"": result.tables[name]}) for name, plot in plots.items() if name in result.tables]


def _complexity(result: Result, known: dict[str, float], rules: Any) -> list[Panel]:
    table = result.tables["complexity_curves"]
    by_period = {str(name).replace("All", "whole record").lower(): own for name, own in table.groupby("period")}
    return [partial(scale_curves, by_period, curve=curve) for curve in CURVES if curve in set(table["curve"])]


def _surrogate_bars(known: dict[str, float], alpha: float, ax: Axes) -> None:
    indices, series = list(dict.fromkeys(name.split("_")[2] for name in known)), []
    for period in (period for period in ("Day", "Night", "All") if f"HRV_Surrogates_0V_{period}" in known):
        shares = np.array([100 * known[f"HRV_Surrogates_{index}_{period}"] for index in indices])
        series.append(Bars(period_name(period), period_colour(period), shares[None]))
    bars(ax, [index.removesuffix("Index") for index in indices], series)
    ax.axhline(100 * alpha, color=GREY, ls="--", lw=1, label="chance")
    finished(ax, "", "Windows unlike their surrogates (%)", columns=4)


_PANELS: dict[str, Callable[[Result, dict[str, float], Any], list[Panel]]] = {
    "patterns": lambda _, known, __: [partial(_family_bars, known, False)],
    "daynight": lambda result, known, _: [partial(_family_bars, known, True), partial(tachogram, result)],
    "dominance": lambda result, *_: [partial(dominance, result)],
    "words": lambda _, known, __: [
        partial(_feature_bars, _in_unit(known, "%"), "Share of words (%)"),
        partial(_feature_bars, _in_unit(known, "bits"), "Entropy of the words (bits)"),
    ],
    "rrqt": lambda result, known, _: [
        partial(pattern_bars, result, series=series) for series in ("RR", "QT") if f"HRV_{series}Pattern_P0" in known
    ],
    "rhythm": _rhythms,
    "standard": lambda _, known, __: [partial(_standard_bars, known)],
    "risk": _risk,
    "complexity": _complexity,
    "surrogates": lambda _, known, rules: [partial(_surrogate_bars, known, rules.alpha)],
}
