"""Figures of groups over time: an index's course and spectrum, and the time to an event."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfdb_symbolic.analyses.output.codebook import index_meaning, meaning
from wfdb_symbolic.errors import InputError

from .style import axes, clock_axis, colour, finished, plain

ByGroup = Mapping[str, pd.DataFrame]


def group_courses(courses: ByGroup, ax: Axes, *, index: str, night: tuple[float, float]) -> Figure:
    """Each group's mean, with a band of one SD between its records."""
    shown, hours = index_meaning(index), pd.concat(list(courses.values()))["hour"]
    ax = axes(ax)
    if hours.nunique() < 2:
        raise InputError("too few records share a time.")
    for number, (group, own) in enumerate(courses.items()):
        if len(own):
            mean, sd = shown.scale * own["mean"], shown.scale * own["std"]
            ax.plot(own["hour"], mean, color=colour(number), lw=1.6, label=plain(group))
            ax.fill_between(own["hour"], mean - sd, mean + sd, color=colour(number), alpha=0.13, lw=0)
    return finished(ax, clock_axis(ax, hours.min(), hours.max(), night), plain(shown.with_unit), columns=3)


def group_spectra(spectra: ByGroup, ax: Axes, *, index: str) -> Figure:
    shown, ax = index_meaning(index), axes(ax)
    for number, (group, own) in enumerate(spectra.items()):
        ax.plot(own["cycles_per_day"], shown.scale * own["amplitude"], ".-", color=colour(number), label=plain(group))
    ax.set(xlim=0, ylim=0)
    return finished(ax, "Cycles a day", plain(f"Amplitude of {shown.with_unit}", 48), columns=3)


def kaplan_meier(curves: pd.DataFrame, ax: Axes, *, feature: str, time: str) -> Figure:
    """The table of `Survival.curves`."""
    shown, ax = meaning(feature), axes(ax)
    for number, (_, own) in enumerate(curves.groupby("part")):
        low, high, count = own[["low", "high", "n"]].iloc[0]
        label = f"{shown.scale * low:.3g} to {shown.scale * high:.3g} {shown.shown_unit} (n = {count:.0f})"
        ax.step(own["time"], 100 * own["survival"], where="post", color=colour(number), label=label)
    ax.set(xlim=0, ylim=(0, 102))
    return finished(ax, plain(time, 48), "Free of the event (%)", columns=3)
