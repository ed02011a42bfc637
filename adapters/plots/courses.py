"""Figures of groups over time: an index's course and spectrum, and the time to an event."""

from collections.abc import Mapping
from typing import cast

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfdb_symbolic.analyses.output.codebook import index_meaning, meaning
from wfdb_symbolic.errors import InputError

from .style import axes, clock_axis, colour, finished, plain

ByGroup = Mapping[str, pd.DataFrame]
_PANELS_IN_A_ROW = 4


def group_courses(courses: ByGroup, ax: Axes, *, index: str, night: tuple[float, float], band: str = "std") -> Figure:
    """Each group's mean, with a band of the SD that the column `band` holds, and its model if it has one."""
    shown, hours = index_meaning(index), pd.concat(list(courses.values()))["hour"]
    ax = axes(ax)
    if hours.nunique() < 2:
        raise InputError("too few records share a time.")
    for number, (group, own) in enumerate(courses.items()):
        if len(own):
            mean, sd = shown.scale * own["mean"], shown.scale * own[band]
            ax.plot(own["hour"], mean, color=colour(number), lw=1.6, label=plain(group))
            ax.fill_between(own["hour"], mean - sd, mean + sd, color=colour(number), alpha=0.13, lw=0)
            if "model" in own:
                ax.plot(own["hour"], shown.scale * own["model"], "--", color=colour(number), lw=1.2)
    return finished(ax, clock_axis(ax, hours.min(), hours.max(), night), plain(shown.with_unit), columns=4)


def group_days(days: Mapping[str, ByGroup], ax: Axes, *, night: tuple[float, float], band: str) -> Figure:
    """`group_courses` of each index, in small panels that take the place of `ax`."""
    figure, rows = cast(Figure, ax.get_figure()), -(-len(days) // _PANELS_IN_A_ROW)
    ax.remove()
    for number, (index, courses) in enumerate(days.items()):
        panel = figure.add_subplot(rows, _PANELS_IN_A_ROW, number + 1)
        group_courses(courses, panel, index=index, night=night, band=band)
        panel.set(xlabel="", xticks=[6, 12, 18])
        panel.locator_params("y", nbins=3)
        if legend := panel.get_legend():
            legend.remove()
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=5, frameon=False)
    return figure


def group_spectra(spectra: ByGroup, ax: Axes, *, index: str) -> Figure:
    shown, ax = index_meaning(index), axes(ax)
    for number, (group, own) in enumerate(spectra.items()):
        per_day, ink = own["cycles_per_day"], colour(number)
        ax.plot(per_day, shown.scale * own["amplitude"], ".-", color=ink, label=plain(group))
        ax.plot(per_day, shown.scale * own["model"], "o--", color=ink, mfc="none", ms=4, lw=1, clip_on=False)
    ax.set(xlim=0, ylim=0)
    return finished(ax, "Cycles per day", plain(f"Amplitude of {shown.with_unit}", 48), columns=3)


def kaplan_meier(curves: pd.DataFrame, ax: Axes, *, feature: str, time: str) -> Figure:
    """The table of `Survival.curves`."""
    shown, ax = meaning(feature), axes(ax)
    for number, (_, own) in enumerate(curves.groupby("part")):
        low, high, count = own[["low", "high", "n"]].iloc[0]
        label = f"{shown.scale * low:.3g} to {shown.scale * high:.3g} {shown.shown_unit} (n = {count:.0f})"
        ax.step(own["time"], 100 * own["survival"], where="post", color=colour(number), label=label)
    ax.set(xlim=0, ylim=(0, 102))
    return finished(ax, plain(time, 48), "Free of the event (%)", columns=3)
