"""The one style of all figures. It is set on each Axes, never on matplotlib's global settings."""

from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from wfdb_symbolic.beats.clock import clock_text

# Okabe and Ito's colours, which people with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
DAY, NIGHT, GREY, SHADE = "#E69F00", "#24466B", "#555555", "#E6EBF2"
LABEL_COLOURS = {
    "normal": "#0072B2",
    "other": "#000000",
    "ectopic": "#D55E00",
    "artefact": "#CC79A7",
    "paced": "#009E73",
    "fibrillation": "#E69F00",
    "excluded": "#AAAAAA",
}
SIZE = (6.4, 3.6)


def axes(ax: Axes | None, *, polar: bool = False) -> Axes:
    if ax is None:
        from matplotlib import pyplot  # only a figure of our own needs a backend

        ax = pyplot.figure(figsize=(6.4, 4.8) if polar else SIZE, layout="constrained").add_subplot(polar=polar)
    if not polar:
        ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def period_colour(period: str) -> str:
    return DAY if period.startswith("Day") else NIGHT if period.startswith("Night") else COLOURS[0]


def period_name(period: str) -> str:
    return "all windows" if period == "All" else period.replace("Estimated", ", estimated").lower()


def plain(text: object, most: int = 32) -> str:
    """A user's name as a label: not read as mathematics, not hidden for a leading underscore, not endless."""
    shown = "".join(c if c.isprintable() else "?" for c in str(text))
    shown = shown if len(shown) <= most else shown[: most - 1] + "\N{HORIZONTAL ELLIPSIS}"
    return (" " if shown.startswith("_") else "") + shown.replace("$", r"\$")


def finished(ax: Axes, xlabel: str = "", ylabel: str = "", *, columns: int = 2) -> Figure:
    """Label the axes, and put the legend above them, where it hides nothing."""
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if ax.get_legend_handles_labels()[0]:
        options: dict[str, Any] = {"frameon": False, "fontsize": "small", "borderaxespad": 0.2, "columnspacing": 1.2}
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, **options)
    return cast(Figure, ax.get_figure())


def clock_axis(ax: Axes, first_h: float, last_h: float, night: tuple[float, float] | None) -> str:
    """Ticks for hours from the first midnight, and shaded nights; no `night` means no clock. Gives the label."""
    span_h = last_h - first_h
    step_h = next(
        (step for step in (1 / 60, 1 / 12, 0.25, 1, 3, 6, 12, 24) if span_h / step <= 8.5),
        24 * np.ceil(span_h / 24 / 8),
    )
    ax.xaxis.set_major_locator(MultipleLocator(step_h))
    ax.set_xlim(first_h, last_h)
    if night is None:
        if step_h >= 1:
            return "Hours from the start (no clock)"
        ax.xaxis.set_major_formatter(FuncFormatter(lambda h, _: f"{60 * h:.0f}"))
        return "Minutes from the start (no clock)"
    for day in range(int(first_h // 24) - 1, int(last_h // 24) + 1):
        begins = 24 * day + night[0]
        if night[1] and begins < last_h and begins + night[1] > first_h:
            named = "night" in ax.get_legend_handles_labels()[1]
            ax.axvspan(begins, begins + night[1], color=SHADE, lw=0, zorder=0, label=None if named else "night")
    days = span_h > 30
    ax.xaxis.set_major_formatter(
        FuncFormatter(lambda h, _: clock_text(h) + (f"\nday {h // 24 + 1:.0f}" if days and h % 24 == 0 else ""))
    )
    return "Clock time"
