"""Figures of a fitted rhythm. `index` names the series: a column of `index_series`, or any label."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfdb_symbolic.analyses.daynight import DayNightRules
from wfdb_symbolic.analyses.output.codebook import index_meaning
from wfdb_symbolic.beats.clock import Period, period_hours
from wfdb_symbolic.rhythm.model import RhythmFit

from .help import with_shared_help
from .style import COLOURS, GREY, axes, clock_axis, finished, plain

_MOST_POINTS = 3000


def _night(night: Period | None) -> tuple[float, float] | None:
    return None if night is None else period_hours(night, "night")


@with_shared_help
def rhythm(
    fit: RhythmFit, ax: Axes | None = None, *, index: str = "Value", night: Period | None = DayNightRules.night
) -> Figure:
    """An index over time with its fitted model. Nights are shaded; if there is no start time, pass ``night=None``.

    Examples
    --------
    >>> series = ws.index_series(ws.simulate(hours=48).beats)
    >>> fit = ws.fit_rhythm(series["hours"], series["HRV_MeanNN"])
    >>> figure = ws.plots.rhythm(fit, index="MeanNN")
    """
    shown, ax = index_meaning(index), axes(ax)
    many = len(fit.y) > _MOST_POINTS
    ax.plot(fit.hours, shown.scale * fit.y, ".", ms=1 if many else 3, color=COLOURS[0], label="data", rasterized=many)
    hours = np.linspace(fit.hours[0], fit.hours[-1], 2000)
    label = (
        f"model of {len(fit.components)} wave{'s' * (len(fit.components) > 1)}, explaining {100 * fit.explained:.0f} %"
    )
    ax.plot(hours, shown.scale * fit.predict(hours), color=COLOURS[1], lw=1.6, label=label)
    return finished(ax, clock_axis(ax, hours[0], hours[-1], _night(night)), plain(shown.with_unit), columns=3)


@with_shared_help
def profile(
    fit: RhythmFit, ax: Axes | None = None, *, index: str = "Value", night: Period | None = DayNightRules.night
) -> Figure:
    """The average 24-hour profile. If the record has several days, a band shows one SD between the days.

    Examples
    --------
    >>> series = ws.index_series(ws.simulate(hours=48).beats)
    >>> fit = ws.fit_rhythm(series["hours"], series["HRV_MeanNN"])
    >>> figure = ws.plots.profile(fit, index="MeanNN")
    """
    shown, ax, day = index_meaning(index), axes(ax), fit.profile
    mean, sd = shown.scale * day["mean"], shown.scale * day["sd"]
    ax.plot(day["hour"], mean, color=COLOURS[0], lw=1.2, label="mean over the days")
    if sd.notna().mean() > 0.5:
        ax.fill_between(day["hour"], mean - sd, mean + sd, color=COLOURS[0], alpha=0.2, lw=0, label="± SD")
    ax.plot(day["hour"], shown.scale * day["model_mean"], color=COLOURS[1], lw=1.6, label="model")
    return finished(
        ax, clock_axis(ax, 0, fit.components["period_h"][0], _night(night)), plain(shown.with_unit), columns=4
    )


@with_shared_help
def spectrum(fit: RhythmFit, ax: Axes | None = None, *, index: str = "Value") -> Figure:
    """The amplitude spectrum of the data and of the model.

    Examples
    --------
    >>> series = ws.index_series(ws.simulate(hours=48).beats)
    >>> fit = ws.fit_rhythm(series["hours"], series["HRV_MeanNN"])
    >>> figure = ws.plots.spectrum(fit, index="MeanNN")
    """
    shown, ax, lines = index_meaning(index), axes(ax), fit.spectrum
    ax.vlines(lines["cycles_per_day"], 0, shown.scale * lines["data"], color=COLOURS[0], lw=2, label="data")
    ax.plot(
        lines["cycles_per_day"], shown.scale * lines["model"], "o", ms=4, mfc="none", color=COLOURS[1], label="model"
    )
    ticks = np.arange(1, lines["cycles_per_day"].max() + 0.5)
    if 0 < len(ticks) <= 12:
        ax.set_xticks(ticks, [f"{tick:g}\n{24 / tick:.2g} h" for tick in ticks])
    ax.axhline(0, color=GREY, lw=0.5)
    ax.set_xlim(0)
    return finished(ax, "Cycles per day, and period", plain(f"Amplitude of {shown.with_unit}", 48))
