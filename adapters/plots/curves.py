"""Mean courses and curves over scales. Each function takes a table of them for each period or each group."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from wfdb_symbolic.errors import InputError

from .style import GREY, axes, colour, finished, plain

Named = Mapping[str, pd.DataFrame]
# The labels of the two axes of each curve of the complexity analysis.
CURVES = {
    "conditional entropy": ("Length of the word (beats)", "Corrected conditional entropy (nats)"),
    "multiscale entropy": ("Scale (beats in each mean)", "Sample entropy"),
    "log fluctuation": ("Size of the box (beats)", "Fluctuation (ms)"),
}


def _ready(tables: Named, ax: Axes) -> Axes:
    if not any(len(own) for own in tables.values()):
        raise InputError("there is no course to draw.")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return axes(ax)


def turbulence_courses(courses: Named, ax: Axes) -> Figure:
    """Each lies against its sinus intervals before the beat. The early interval and the pause are off the scale."""
    ax = _ready(courses, ax)
    for number, (name, own) in enumerate(courses.items()):
        if len(own):
            change_ms = own["mean_rr_ms"] - own.loc[own["beat"] < 0, "mean_rr_ms"].mean()
            ax.plot(
                own["beat"], change_ms.mask(own["beat"].isin([0, 1])), ".-", color=colour(number), label=plain(name)
            )
    ax.axvspan(-0.5, 1.5, color=GREY, alpha=0.15, lw=0, label="ventricular beat and pause")
    ax.axhline(0, color=GREY, lw=0.5)
    return finished(ax, "Intervals from the ventricular beat", "Change of RR (ms)", columns=3)


def capacity_courses(courses: Named, ax: Axes) -> Figure:
    """A full line is around the intervals that are longer than the one before, and a dashed line around the shorter."""
    ax = _ready(courses, ax)
    for number, (name, own) in enumerate(courses.items()):
        for kind, line in (("deceleration", ".-"), ("acceleration", ".--")) if len(own) else ():
            change_ms = own[f"{kind}_ms"] - own.loc[own["beat"].between(-2, 1), f"{kind}_ms"].mean()
            label = f"{plain(name)}, {kind}".lstrip(", ")
            ax.plot(own["beat"], change_ms, line, color=colour(number), label=label)
    ax.axhline(0, color=GREY, lw=0.5)
    return finished(ax, "Intervals from the change", "Change of RR (ms)")


def scale_curves(tables: Named, ax: Axes, *, curve: str) -> Figure:
    """One of `CURVES`, from tables like ``complexity_curves``."""
    tables = {name: own[own["curve"] == curve] for name, own in tables.items() if len(own)}
    ax, is_dfa = _ready(tables, ax), curve == "log fluctuation"
    for number, (name, own) in enumerate(tables.items()):
        ax.plot(
            own["scale"],
            np.exp(own["value"]) if is_dfa else own["value"],
            ".-",
            color=colour(number),
            label=plain(name),
        )
    if is_dfa:
        ax.set(xscale="log", yscale="log")
        for axis in (ax.xaxis, ax.yaxis):
            low, high = np.log2(axis.get_view_interval())
            ticks = 2 ** np.arange(np.ceil(low), np.floor(high) + 1)
            axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
            axis.set_minor_locator(NullLocator())
    return finished(ax, *CURVES[curve], columns=3)
