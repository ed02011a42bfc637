"""The report's small figures of single records, from the tables of a results folder."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.rhythm.model import RhythmFit

from .record import qt_marks
from .style import COLOURS, GREY, LABEL_COLOURS, SHADE, axes, clock_axis, finished, plain

_NO_BEATS = "no usable beats"
_BAR_HEIGHT = 0.18  # of the figure, for a label that all intervals of a slice have
_VISIBLE = 0.001  # of the record
_PERIOD_COLOURS = ("#56B4E9", "#332288", "#999933", "#882255", "#44AA99", "#DDCC77")


def _slices(profile: pd.DataFrame) -> tuple[Floats, Floats]:
    """The middles and the edges of a record's slices: in hours from the first midnight, or else from the start."""
    if len(profile) < 2:
        raise InputError("the record is too short for this figure.")
    hours = profile["time_s"].to_numpy() / 3600
    hours = hours + ((profile["clock_hour"].iloc[0] - hours[0]) % 24 if profile["clock_hour"].notna().all() else 0)
    half = (hours[1] - hours[0]) / 2
    return hours, np.append(hours - half, hours[-1] + half)


def _time_axis(ax: Axes, profile: pd.DataFrame, night: tuple[float, float]) -> str:
    """Shades the record's own night. A folder of an earlier release does not have that, and gets the fixed `night`."""
    edges, has_clock = _slices(profile)[1], profile["clock_hour"].notna().all()
    if "night" in profile and has_clock:
        _mark(ax, edges, profile["night"] == 1, (0, 1), "night", color=SHADE, zorder=0)
        night = (0, 0)
    return clock_axis(ax, edges[0], edges[-1], night if has_clock else None)


def _mark(ax: Axes, edges: Floats, chosen: pd.Series, heights: tuple[float, float], label: str, **style: Any) -> None:
    """A band over each run of chosen slices, between two shares of the figure's height."""
    steps = np.flatnonzero(np.diff(chosen.to_numpy(int), prepend=0, append=0))
    for count, (first, stop) in enumerate(edges[steps].reshape(-1, 2)):
        ax.axvspan(first, stop, *heights, lw=0, label=None if count else label, **style)


def heart_rate(
    profile: pd.DataFrame, ax: Axes | None = None, *, night: tuple[float, float], periods: list[str]
) -> Figure:
    """The whole record. Its periods are bands at the top, and the share of each label is a bar at the bottom."""
    ax, (hours, edges) = axes(ax), _slices(profile)
    rate = 60_000 / profile["mean_rr_ms"]
    ax.plot(hours, rate, color=COLOURS[0], lw=1.2, label="heart rate")
    reach = max(rate.max() - rate.min(), 10) if rate.count() else 10
    ax.set_ylim(np.nan_to_num(rate.min()) - 0.35 * reach, np.nan_to_num(rate.max()) + 0.15 * reach)
    ax.set_yticks([tick for tick in ax.get_yticks() if rate.min() - 0.05 * reach <= tick <= rate.max() + 0.15 * reach])
    shares, below = profile[list(LABEL_COLOURS)[1:]].fillna(0), np.zeros(len(hours))
    if "measured" in profile:
        one_beat = profile["mean_rr_ms"].fillna(0) / 3.6e6 / (edges[1] - edges[0])  # it may lie across a slice's edge
        shares[_NO_BEATS] = (1 - profile["measured"].fillna(0) - shares.sum(axis=1) - one_beat).clip(0)
    for name, share in shares.loc[:, shares.mean() >= _VISIBLE].items():
        top, fill = below + _BAR_HEIGHT * share.to_numpy(), LABEL_COLOURS.get(name, "#555555")
        ax.stairs(top, edges, baseline=below, fill=True, color=fill, label=name, transform=ax.get_xaxis_transform())
        below = top
    ax.plot([0, 1], [_BAR_HEIGHT] * 2, color="#cccccc", lw=0.6, transform=ax.transAxes)
    for number, name in enumerate(periods if "period_number" in profile else (), 1):
        if name == "night" and profile["night"].any():  # it is shaded already
            continue
        _mark(
            ax,
            edges,
            profile["period_number"] == number,
            (0.94, 1),
            plain(name),
            color=_PERIOD_COLOURS[(number - 1) % len(_PERIOD_COLOURS)],
        )
    return finished(ax, _time_axis(ax, profile, night), "Beats per minute", columns=7)


def daily_wave(fit: RhythmFit, ax: Axes | None = None, *, night: tuple[float, float] | None) -> Figure:
    """The mean intervals of the segments, and the 24 h wave of their model."""
    ax, wave, hours = axes(ax), fit.components.iloc[0], np.linspace(fit.hours[0], fit.hours[-1], 500)
    ax.plot(fit.hours, fit.y, ".", ms=3, color=COLOURS[0], label="mean interval")
    course = fit.mesor + wave["amplitude"] * np.cos(2 * np.pi * (hours - wave["acrophase_hour"]) / wave["period_h"])
    ax.plot(hours, course, color=COLOURS[1], lw=1.8, label="24 h wave")
    return finished(ax, clock_axis(ax, hours[0], hours[-1], night), "Interval (ms)", columns=3)


def labelled_day(profile: pd.DataFrame, ax: Axes | None = None, *, night: tuple[float, float]) -> Figure:
    """The share of each label that is not normal through the record, and its mean interval."""
    ax, (hours, edges) = axes(ax), _slices(profile)
    below = np.zeros(len(hours))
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
    return finished(ax, _time_axis(ax, profile, night), "Intervals (%)", columns=4)


def marked_strip(strip: pd.DataFrame, ax: Axes | None = None) -> Figure:
    if len(strip) < 2 or strip["qt_ms"].isna().all():
        raise InputError("the record has no marked beats.")
    fs, beats = (len(strip) - 1) / np.ptp(strip["time_s"]), np.flatnonzero(strip["qt_ms"].notna())
    onsets, qt_ms = (strip["onset_s"].iloc[beats] - strip["time_s"].iloc[0]) * fs, strip["qt_ms"].iloc[beats]
    marks = pd.DataFrame({"ECG_R_Onsets": onsets, "ECG_T_Offsets": onsets + qt_ms * fs / 1000, "QT_ms": qt_ms})
    return qt_marks(strip.filter(like="lead_").dropna(axis=1, how="all"), fs, marks.assign(ECG_R_Peaks=beats), ax)
