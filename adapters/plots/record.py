"""Figures of one record."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfdb_symbolic.analyses.output.results import Result
from wfdb_symbolic.arrays import Bools
from wfdb_symbolic.beats.clock import clock_text
from wfdb_symbolic.checks import check_choice, check_number
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.symbolic.families import FAMILIES, family_rates

from .help import with_shared_help
from .style import COLOURS, GREY, axes, colour, finished, period_colour, period_name


def _table(result: Result, name: str) -> pd.DataFrame:
    if not isinstance(result, Result) or len(result.tables.get(name, ())) == 0:
        raise InputError("this figure needs the result of analyze() with a usable window of the daynight analysis.")
    return result.tables[name]


def _example(result: Result, period: str | None) -> pd.DataFrame:
    examples = _table(result, "daynight_examples")
    periods = list(examples["period"].unique())
    check_choice("period", period or periods[0], periods)
    return examples[examples["period"] == (period or periods[0])]


def _whole_words(window: pd.DataFrame, length: int) -> Bools:
    return (window["rr_ms"].rolling(length).count() == length).to_numpy()[length - 1 :]


@with_shared_help
def tachogram(result: Result, ax: Axes | None = None, *, period: str | None = None) -> Figure:
    """The RR intervals of a typical window of the day or the night, with the edges between the levels.

    Parameters
    ----------
    period
        "Day" or "Night", or "All" for a record with no start time. The default is the first period that has windows.

    Examples
    --------
    >>> result = ws.analyze(ws.simulate().beats, only="daynight")
    >>> figure = ws.plots.tachogram(result, period="Night")
    """
    window, ax = _example(result, period), axes(ax)
    rr_ms, first = window["rr_ms"].to_numpy(), window.iloc[0]
    edges = np.array([np.nanmin(rr_ms), *window["edge_ms"].dropna(), np.nanmax(rr_ms)])
    when = f", at {clock_text(first['clock_hour'])}" if pd.notna(first["clock_hour"]) else ""
    label = f"a typical window ({period_name(first['period'])}{when})"
    ax.plot(
        np.arange(1, len(rr_ms) + 1), rr_ms, ".-", lw=0.8, ms=2.5, color=period_colour(first["period"]), label=label
    )
    ax.hlines(edges, 0, len(rr_ms) + 1, color=GREY, lw=0.5, ls=":")
    right = ax.secondary_yaxis("right")
    right.set_ticks((edges[1:] + edges[:-1]) / 2, [str(level) for level in range(len(edges) - 1)])
    right.set_ylabel("Level")
    ax.set_xlim(0, len(rr_ms) + 1)
    return finished(ax, "Beat", "RR interval (ms)")


def window_families(result: Result, ax: Axes, *, period: str) -> Figure:
    """The rate of each family in the window that `tachogram` shows."""
    window = _example(result, period)
    rates = family_rates(window["level"].to_numpy(int), _whole_words(window, 3))
    axes(ax).bar(FAMILIES, 100 * rates, color=period_colour(period), label=f"that window ({period_name(period)})")
    return finished(ax, "Pattern family", "Share of words (%)")


@with_shared_help
def word_distribution(
    result: Result, ax: Axes | None = None, *, period: str | None = None, pooled: bool = False
) -> Figure:
    """The share of each possible word in the window that `tachogram` shows, or `pooled` over the period's windows.

    Parameters
    ----------
    period
        As for `tachogram`.
    pooled
        Whether to count the words of all windows of the period.

    Examples
    --------
    >>> result = ws.analyze(ws.simulate().beats, only="daynight")
    >>> figure = ws.plots.word_distribution(result, period="Day", pooled=True)
    """
    window, words, ax = _example(result, period), _table(result, "daynight_words"), axes(ax)
    period, length = window["period"].iloc[0], words["word"].iloc[0].count("_") + 1
    levels = window["level"].astype(int).astype(str).tolist()
    own = pd.Series(["_".join(levels[k : k + length]) for k in np.flatnonzero(_whole_words(window, length))])
    shares = (
        words[period].to_numpy()
        if pooled
        else own.value_counts(normalize=True).reindex(words["word"]).fillna(0).to_numpy()
    )
    label = (
        f"{'pooled' if pooled else 'that window'} ({period_name(period)}): {np.sum(shares == 0)} of {len(words)} words "
        "missing"
    )
    ax.vlines(np.flatnonzero(shares), 0, 100 * shares[shares > 0], color=period_colour(period), lw=1.6, label=label)
    flat = [k for k, word in enumerate(words["word"]) if len(set(word.split("_"))) == 1]
    ax.set_xticks(flat, [words["word"].iloc[k].replace("_", " ") for k in flat])
    ax.set_ylim(0)
    return finished(ax, "Word, in order of its levels (the flat words are marked)", "Share of words (%)")


@with_shared_help
def day_night(result: Result, ax: Axes | None = None, *, family: str = "0V") -> Figure:
    """The distribution of one family's rate over the windows of the day and of the night, with the medians.

    Parameters
    ----------
    family
        "0V", "1V", "2LV" or "2UV".

    Examples
    --------
    >>> result = ws.analyze(ws.simulate().beats, only="daynight")
    >>> figure = ws.plots.day_night(result, family="2UV")
    """
    check_choice("family", family, FAMILIES)
    windows, ax = _table(result, "daynight_windows").dropna(subset=family), axes(ax)
    periods = dict(list(windows[windows["period"] != ""].groupby("period"))) or {"All": windows}
    bins = np.linspace(0, min(100, 10 * np.ceil(10 * windows[family].max() + 0.01)), 26)
    for period, rows in periods.items():
        rates = 100 * rows[family].to_numpy()
        label = f"{period_name(period)}: median {np.median(rates):.1f} %, n = {len(rates)}"
        ax.stairs(
            100 * np.histogram(rates, bins)[0] / len(rates),
            bins,
            fill=True,
            alpha=0.55,
            color=period_colour(period),
            label=label,
        )
        ax.axvline(float(np.median(rates)), color=period_colour(period), lw=1.5, ls="--")
    return finished(ax, f"{family} words in a window (%)", "Share of windows (%)")


@with_shared_help
def qt_marks(
    ecg: Any, sampling_rate: float, marks: pd.DataFrame, ax: Axes | None = None, *, first: int = 0, beats: int = 4
) -> Figure:
    """Some beats of an ECG, with their QRS onsets, T ends and QT intervals.

    Parameters
    ----------
    ecg, sampling_rate
        As they were given to `delineate_qt`.
    marks
        The table that `delineate_qt` returned.
    first, beats
        The row of `marks` to begin with, and the number of beats to show.

    Examples
    --------
    >>> ecg = ws.simulate(hours=0.01).ecg()
    >>> figure = ws.plots.qt_marks(ecg.signal, ecg.fs, ws.delineate_qt(ecg.signal, ecg.fs), first=5)
    """
    check_number("first", first, 0, len(marks) - 1, whole=True)
    check_number("beats", beats, 1, 100, whole=True)
    rows, ax, signal = marks.iloc[first : first + beats], axes(ax), np.asarray(ecg)
    start = max(0, int(rows["ECG_R_Peaks"].iloc[0] - 0.3 * sampling_rate))
    stop = int(rows["ECG_R_Peaks"].iloc[-1] + 0.7 * sampling_rate)
    shown = signal.reshape(len(signal), -1)[start:stop].astype(float)
    for lead, samples in enumerate(shown.T):
        label = f"lead {lead + 1}" if shown.shape[1] > 1 else None
        samples = samples - pd.Series(samples).median()
        ax.plot(
            (start + np.arange(len(samples))) / sampling_rate,
            samples,
            lw=1,
            color=(COLOURS[0], GREY)[lead] if lead < 2 else colour(lead + 1),
            label=label,
        )
    for column, label, number, dashes in (("ECG_R_Onsets", "QRS onset", 2, "--"), ("ECG_T_Offsets", "T end", 1, "-.")):
        at = rows[column].dropna() / sampling_rate
        ax.vlines(at, 0, 0.92, transform=ax.get_xaxis_transform(), color=colour(number), lw=1, ls=dashes, label=label)
    for peak, qt_ms in zip(rows["ECG_R_Peaks"], rows["QT_ms"], strict=True):
        text = "no QT" if np.isnan(qt_ms) else f"{qt_ms:.0f} ms"
        ax.text(peak / sampling_rate + 0.15, 0.94, text, transform=ax.get_xaxis_transform(), ha="center", size="small")
    ax.margins(x=0, y=0.12)
    return finished(ax, "Time (s)", "ECG (own unit, median at 0)", columns=5)
