"""The report's first figure of a cohort: the main effects, with their intervals and what the checks say."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter
from matplotlib.transforms import blended_transform_factory

from wfdb_symbolic.errors import InputError

from .style import GREY, axes, colour, plain

# For no finding, for one that fails a check, and for one that holds.
_FILLS = ("none", "left", "full")


def main_effects(effects: pd.DataFrame, ax: Axes | None = None, *, statuses: Sequence[str], are_ratios: bool) -> Figure:
    """A line for each `label`, and a colour for each `series`. Each of the three `statuses` has its own marker."""
    if effects.empty:
        raise InputError("nothing was tested.")
    ax, labels, series = axes(ax), list(effects["label"].unique()), list(effects["series"].unique())
    for row in effects.itertuples():
        number = series.index(row.series)
        y = labels.index(row.label) + 0.26 * (number - (len(series) - 1) / 2)
        ax.hlines(y, row.ci_low, row.ci_high, color=colour(number), lw=1.5)
        ax.plot(row.effect, y, "o", ms=7, color="white")
        ax.plot(row.effect, y, **_marker(statuses.index(row.status), colour(number)))
    ax.axvline(float(are_ratios), color=GREY, lw=0.8, zorder=0)
    ax.set_yticks(np.arange(len(labels)), [plain(label, 44) for label in labels])
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    ax.grid(axis="y", color="#eeeeee")
    if are_ratios:
        ax.set_xscale("log")
        ax.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter=FormatStrFormatter("%g"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    what = "Hazard ratio for each SD" if are_ratios else "Difference (g): lower \N{LEFT RIGHT ARROW} higher"
    ax.set_xlabel(what)
    handles = [Line2D([], [], color=colour(k), lw=3, label=plain(name, 84)) for k, name in enumerate(series)]
    used = [k for k, status in enumerate(statuses) if status in set(effects["status"])]
    handles += [Line2D([], [], label=statuses[k], **_marker(k, GREY)) for k in reversed(used)]
    figure = cast(Figure, ax.get_figure())
    columns = 1 if max(map(len, series)) > 40 else 2
    # Above the labels too, which take half of the width.
    above = blended_transform_factory(figure.transFigure, ax.transAxes)
    options: dict[str, Any] = {"frameon": False, "fontsize": "small", "ncols": columns, "borderaxespad": 0.2}
    ax.legend(handles=handles, loc="lower left", bbox_to_anchor=(0.02, 1), bbox_transform=above, **options)
    return figure


def _marker(status: int, fill: str) -> dict[str, Any]:
    return {"marker": "o", "ms": 7, "ls": "", "color": fill, "fillstyle": _FILLS[status]}
