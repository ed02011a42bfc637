"""The report's small figures of single records, from the tables of a results folder."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfdb_symbolic.errors import InputError

from .record import qt_marks
from .style import GREY, LABEL_COLOURS, axes, clock_axis, finished


def labelled_day(profile: pd.DataFrame, ax: Axes | None = None, *, night: tuple[float, float]) -> Figure:
    """The share of each label that is not normal through the record, and its mean interval."""
    if len(profile) < 2:
        raise InputError("the record is too short for this figure.")
    ax, has_clock = axes(ax), profile["clock_hour"].notna().all()
    hours = profile["time_s"].to_numpy() / 3600
    hours = hours + ((profile["clock_hour"].iloc[0] - hours[0]) % 24 if has_clock else 0)
    half = (hours[1] - hours[0]) / 2
    edges, below = np.append(hours - half, hours[-1] + half), np.zeros(len(hours))
    for name in list(LABEL_COLOURS)[1:]:
        if (share := 100 * profile[name].fillna(0).to_numpy()).any():
            ax.stairs(below + share, edges, baseline=below, fill=True, color=LABEL_COLOURS[name], label=name)
            below = below + share
    ax.set_ylim(0, min(100, max(5, 1.3 * below.max())))
    ax.plot([], [], color=GREY, lw=1, label="mean RR")
    right = ax.twinx()
    right.plot(hours, profile["mean_rr_ms"], color=GREY, lw=1)
    right.set_ylabel("Mean RR (ms)")
    right.spines["top"].set_visible(False)
    return finished(ax, clock_axis(ax, edges[0], edges[-1], night if has_clock else None), "Intervals (%)", columns=4)


def marked_strip(strip: pd.DataFrame, ax: Axes | None = None) -> Figure:
    if len(strip) < 2 or strip["qt_ms"].isna().all():
        raise InputError("the record has no marked beats.")
    fs, beats = (len(strip) - 1) / np.ptp(strip["time_s"]), np.flatnonzero(strip["qt_ms"].notna())
    onsets, qt_ms = (strip["onset_s"].iloc[beats] - strip["time_s"].iloc[0]) * fs, strip["qt_ms"].iloc[beats]
    marks = pd.DataFrame({"ECG_R_Onsets": onsets, "ECG_T_Offsets": onsets + qt_ms * fs / 1000, "QT_ms": qt_ms})
    return qt_marks(strip.filter(like="lead_").dropna(axis=1, how="all"), fs, marks.assign(ECG_R_Peaks=beats), ax)
