"""Labelling a record, and running every analysis on it."""

from collections.abc import Iterable, Mapping
from typing import Any

from wfdb_symbolic.analyses.output.results import Result
from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.beats.clock import Start
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import warn
from wfdb_symbolic.labelling.step import adopted, label_notes, labelled

from .inputs import as_beats


def label_beats(data: Any, sampling_rate: float | None = None, *, corrections: Any = None) -> BeatSeries:
    """The beats, with a label for each interval that had none. Labelling them again changes nothing.

    Beats with no labels are judged by their timing, and those found in an ECG also by their shape. An annotator's
    labels and a device's flags stay; where no note gives the rhythm, it is screened for sustained fibrillation.

    Parameters
    ----------
    data, sampling_rate, corrections
        As for the ``hrv_*`` functions.

    Returns
    -------
    BeatSeries
        Its ``label`` says what each interval is, and ``labelled_by`` who says so.

    Examples
    --------
    >>> rr_ms = [800, 810, 820, 810] * 10 + [560, 1060] + [800, 810, 820, 810] * 10
    >>> ws.label_beats({"RRI": rr_ms}).label[39:43].tolist()
    ['normal', 'ectopic', 'ectopic', 'normal']
    """
    beats = labelled(as_beats(data, sampling_rate, corrections=corrections))
    warn(beats.name, label_notes(beats))
    return adopted(beats)


def analyze(
    data: Any,
    sampling_rate: float | None = None,
    *,
    start: Start | None = None,
    only: str | Iterable[str] | None = None,
    grid_hz: float | None = None,
    labels: str = "auto",
    cleaning: str = "auto",
    corrections: Any = None,
    **options: Mapping[str, Any],
) -> Result:
    """As `features`, but with the tables behind the features, and with notes in place of warnings.

    Parameters
    ----------
    data, sampling_rate, start, only, grid_hz, labels, cleaning, corrections, **options
        As for `features`.

    Returns
    -------
    Result
        Its ``features``, ``tables`` and ``notes``.

    Examples
    --------
    >>> result = ws.analyze(ws.simulate().beats, only="daynight")
    >>> result.tables["daynight_periods"][["period", "windows"]]
      period  windows
    0    All      691
    1    Day      311
    2  Night      131
    """
    plan = Plan.of(only, options, grid_hz, labels, cleaning)
    return plan.run(as_beats(data, sampling_rate, start, corrections))


def features(
    data: Any,
    sampling_rate: float | None = None,
    *,
    start: Start | None = None,
    only: str | Iterable[str] | None = None,
    grid_hz: float | None = None,
    labels: str = "auto",
    cleaning: str = "auto",
    corrections: Any = None,
    **options: Mapping[str, Any],
) -> dict[str, float]:
    """The features of every analysis that applies. One that cannot be computed is NaN, with a warning.

    Parameters
    ----------
    data, sampling_rate, start, labels, cleaning, corrections
        As for the ``hrv_*`` functions.
    only
        The analyses to run, named as their functions without ``hrv_``; all by default.
    grid_hz
        First move the beats to a grid of this rate, to compare records that were sampled differently.
    **options
        For any analysis, a dict of its parameters: ``dominance={"length": 5}``.

    Returns
    -------
    dict
        Each feature's value by its ``HRV_`` name. Rates are fractions of 1.

    Examples
    --------
    >>> features = ws.features(ws.simulate().beats)
    >>> round(features["HRV_Symbolic_MaxMin6_0V_Night"], 2)
    0.13
    """
    plan, beats = Plan.of(only, options, grid_hz, labels, cleaning), as_beats(data, sampling_rate, start, corrections)
    return run_with_warnings(plan, beats, needs_tables=False).features


def run_with_warnings(plan: Plan, beats: BeatSeries, *, needs_tables: bool) -> Result:
    result = plan.run(beats, needs_tables=needs_tables)
    warn(beats.name, result.notes)
    return result
