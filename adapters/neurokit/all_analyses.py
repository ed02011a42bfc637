"""Labelling a record, and running every analysis on it."""

from collections.abc import Mapping
from typing import Any, Unpack

from wfdb_symbolic.analyses.output.results import Result
from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.beats.series import BeatSeries, labels_of, relabelled
from wfdb_symbolic.errors import warn
from wfdb_symbolic.labelling.step import label_notes, labelled

from ..options import FeatureOptions
from ..options.declaring import declared_options, takes
from .inputs import as_beats


def label_beats(data: Any, sampling_rate: float | None = None, *, corrections: Any = None) -> BeatSeries:
    """Label each interval that has no label yet. Labelling the result again changes nothing.

    Beats without labels are judged by their timing. Beats that were detected in an ECG are also judged by their shape.
    An annotator's labels and a device's flags are kept. Where no annotation gives the rhythm, the record is screened
    for sustained atrial fibrillation.

    Parameters
    ----------
    data, sampling_rate, corrections
        As for the ``hrv_*`` functions.

    Returns
    -------
    BeatSeries
        Its ``label`` has the label of each interval, and ``labelled_by`` says where the labels came from.

    Examples
    --------
    >>> rr_ms = [800, 810, 820, 810] * 10 + [560, 1060] + [800, 810, 820, 810] * 10
    >>> ws.label_beats({"RRI": rr_ms}).label[39:43].tolist()
    ['normal', 'ectopic', 'ectopic', 'normal']
    """
    beats = labelled(as_beats(data, sampling_rate, corrections=corrections))
    warn(beats.name, label_notes(beats))
    return relabelled(beats, labels_of(beats).adopted())


@takes(FeatureOptions)
def analyze(data: Any, sampling_rate: float | None = None, **options: Unpack[FeatureOptions]) -> Result:
    """Compute the same features as `features`, and also return the tables behind them. Notes replace the warnings.

    Parameters
    ----------
    data, sampling_rate, **options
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
    plan = plan_of(options, FeatureOptions)
    return plan.run(as_beats(data, sampling_rate, options["start"], options["corrections"]))


@takes(FeatureOptions)
def features(data: Any, sampling_rate: float | None = None, **options: Unpack[FeatureOptions]) -> dict[str, float]:
    """The features of every analysis that applies. A feature that cannot be computed is NaN, with a warning.

    Parameters
    ----------
    data, sampling_rate
        As for the ``hrv_*`` functions.
    **options
        To set the parameters of an analysis, give a dict under its name: ``dominance={"length": 5}``.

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
    plan = plan_of(options, FeatureOptions)
    beats = as_beats(data, sampling_rate, options["start"], options["corrections"])
    return run_with_warnings(plan, beats, needs_tables=False).features


def plan_of(options: Mapping[str, Any], declared: type) -> Plan:
    """Any name that is not among the `declared` options is taken for that of an analysis."""
    parameters = {name: own for name, own in options.items() if name not in declared_options(declared)}
    return Plan.of(options["only"], parameters, options["grid_hz"], options["labels"], options["cleaning"])


def run_with_warnings(plan: Plan, beats: BeatSeries, *, needs_tables: bool) -> Result:
    result = plan.run(beats, needs_tables=needs_tables)
    warn(beats.name, result.notes)
    return result
