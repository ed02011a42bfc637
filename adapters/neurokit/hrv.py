"""NeuroKit2's inputs in, ``HRV_`` features out."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from typing import Any, TypeVar

import pandas as pd

from wfdb_symbolic.analyses import ANALYSES, Plan, checked_rules
from wfdb_symbolic.checks import check_choice
from wfdb_symbolic.clock import Start
from wfdb_symbolic.errors import Note, warn
from wfdb_symbolic.labelling.corrections import without_excluded
from wfdb_symbolic.labelling.step import adopted, label_notes, labelled
from wfdb_symbolic.protocols.index_series import SegmentRules, segment_table
from wfdb_symbolic.results import Result
from wfdb_symbolic.series import BeatSeries

from .inputs import as_beats

_Function = TypeVar("_Function", bound=Callable[..., Any])
_LEADING = """

Parameters
----------
data
    A BeatSeries, a source for `read`, what ``nk.hrv_time`` takes, a Series or a table with intervals named RR, RRI
    or IBI, or a ``wfdb.Annotation`` or ``wfdb.Record``.
sampling_rate
    In hertz; needed for peaks that do not bring their own.
start
    The clock at the start of the recording: "HH:MM", "HH:MM:SS", a time or a datetime.
labels
    "auto" labels the beats that have no labels, as `label_beats` does; "given" adds none.
corrections
    Your own labels, which win over all others, as for `read`.
"""
_SHOW = """show
    Also draw a figure of the result.
"""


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
    A BeatSeries, whose ``label`` says what each interval is, and ``labelled_by`` who says so.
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
    corrections: Any = None,
    **options: Mapping[str, Any],
) -> Result:
    """As `features`, but with the tables behind the features, and with notes in place of warnings."""
    plan = Plan.of(only, options, grid_hz, labels)
    return plan.run(as_beats(data, sampling_rate, start, corrections))


def features(
    data: Any,
    sampling_rate: float | None = None,
    *,
    start: Start | None = None,
    only: str | Iterable[str] | None = None,
    grid_hz: float | None = None,
    labels: str = "auto",
    corrections: Any = None,
    **options: Mapping[str, Any],
) -> dict[str, float]:
    """The features of every analysis that applies. One that cannot be computed is NaN, with a warning.

    Parameters
    ----------
    data, sampling_rate, start, labels, corrections
        As for the ``hrv_*`` functions.
    only
        The analyses to run, named as their functions without ``hrv_``; all by default.
    grid_hz
        First move the beats to a grid of this rate, to compare records that were sampled differently.
    **options
        For any analysis, a dict of its parameters: ``dominance={"length": 5}``.
    """
    plan, beats = Plan.of(only, options, grid_hz, labels), as_beats(data, sampling_rate, start, corrections)
    return _run(plan, beats).features


def _run(plan: Plan, beats: BeatSeries) -> Result:
    result = plan.run(beats)
    warn(beats.name, result.notes)
    return result


def _row(analysis: str, rules: Mapping[str, Any], labels: str, show: bool, beats: BeatSeries) -> pd.DataFrame:
    plan = Plan.of([analysis], {analysis: rules}, labels=labels)
    check_choice("show", show, (True, False))
    result = _run(plan, beats)
    if show:
        from ..plots.overviews import overview  # it imports matplotlib

        if overview(analysis, result, plan.rules[analysis]) is None:
            warn(beats.name, [Note("show", "there is no value to draw")])
    return pd.DataFrame([result.features])


def _takes(rules: type[Any]) -> Callable[[_Function], _Function]:
    """Show an analysis's parameters, which are defined once in its rules, in a function's help and signature."""

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        leading = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        own = [inspect.Parameter(f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default) for f in fields(rules)]
        function.__signature__ = signature.replace(parameters=leading + own)  # type: ignore[attr-defined]
        shows = _SHOW * ("show" in signature.parameters)
        function.__doc__ = f"{inspect.getdoc(function)}{_LEADING}{shows}{inspect.getdoc(rules)}"
        return function

    return decorate


@_takes(ANALYSES["patterns"].rules)
def hrv_patterns(
    data: Any,
    sampling_rate: float | None = None,
    show: bool = False,
    *,
    start: Start | None = None,
    labels: str = "auto",
    corrections: Any = None,
    **rules: Any,
) -> pd.DataFrame:
    """The rates of 0V, 1V, 2LV and 2UV words over the whole series, as one row.

    These are the numbers of ``nk.hrv_symbolic``, except that no word spans a gap or a beat labelled as not sinus,
    and a value on an edge always belongs to the upper level. So no label is added here, whatever `labels` is; to leave
    out ectopic beats, pass the result of `label_beats`.
    """
    return _row("patterns", rules, labels, show, as_beats(data, sampling_rate, start, corrections))


@_takes(ANALYSES["daynight"].rules)
def hrv_daynight(
    data: Any,
    sampling_rate: float | None = None,
    show: bool = False,
    *,
    start: Start | None = None,
    labels: str = "auto",
    corrections: Any = None,
    **rules: Any,
) -> pd.DataFrame:
    """The median rates of 0V, 1V, 2LV and 2UV words over the windows of the day, the night and all, as one row.

    After Porta et al. Unlike in the paper, counts are divided by the words in the window, a long bad stretch is a
    gap, and a window with many replaced beats is left out.
    """
    return _row("daynight", rules, labels, show, as_beats(data, sampling_rate, start, corrections))


@_takes(ANALYSES["dominance"].rules)
def hrv_dominance(
    data: Any,
    sampling_rate: float | None = None,
    show: bool = False,
    *,
    start: Start | None = None,
    labels: str = "auto",
    corrections: Any = None,
    **rules: Any,
) -> pd.DataFrame:
    """The shares of words of RR differences that S, A, O, D or V dominates, and their kurtosis, as one row.

    After D'Addio et al. The kurtosis is Pearson's, of the six shares with Mixed, and lies between 1 and 4.2.
    """
    return _row("dominance", rules, labels, show, as_beats(data, sampling_rate, start, corrections))


@_takes(ANALYSES["words"].rules)
def hrv_words(
    data: Any,
    sampling_rate: float | None = None,
    show: bool = False,
    *,
    start: Start | None = None,
    labels: str = "auto",
    corrections: Any = None,
    **rules: Any,
) -> pd.DataFrame:
    """The word indices of Voss and Wessel, as one row.

    Entropies (bits), forbidden words, wpsum02, wpsum13 and wsdvar of four symbols around the mean of the whole
    series; plvar and phvar of successive differences.
    """
    return _row("words", rules, labels, show, as_beats(data, sampling_rate, start, corrections))


@_takes(ANALYSES["rrqt"].rules)
def hrv_rrqt(
    data: Any,
    sampling_rate: float | None = None,
    show: bool = False,
    *,
    start: Start | None = None,
    labels: str = "auto",
    corrections: Any = None,
    **rules: Any,
) -> pd.DataFrame:
    """Pattern rates and entropies (bits) of RR and QT, with QTc, QTVI and their joint words, as one row.

    QT comes from ``read(..., qt=True)``, from the table of `delineate_qt`, or from a ``QT_ms`` entry beside the
    peaks or RRI. Without it only the RR columns come. The filter compares with measured values, not replaced ones.
    """
    return _row("rrqt", rules, labels, show, as_beats(data, sampling_rate, start, corrections))


@_takes(ANALYSES["rhythm"].rules)
def hrv_rhythm(
    data: Any,
    sampling_rate: float | None = None,
    show: bool = False,
    *,
    start: Start | None = None,
    labels: str = "auto",
    corrections: Any = None,
    **rules: Any,
) -> pd.DataFrame:
    """The rhythm of each index of `index_series`, as one row.

    Amplitude and Acrophase (a clock hour) are those of the 24 h wave. Harmonics, Infradian and Fluctuations count the
    model's terms. Unlike the paper's, the default selection allows for autocorrelation.
    """
    return _row("rhythm", rules, labels, show, as_beats(data, sampling_rate, start, corrections))


@_takes(ANALYSES["standard"].rules)
def hrv_standard(
    data: Any,
    sampling_rate: float | None = None,
    show: bool = False,
    *,
    start: Start | None = None,
    labels: str = "auto",
    corrections: Any = None,
    **rules: Any,
) -> pd.DataFrame:
    """MeanNN, SDNN, RMSSD, pNN50, SD1, SD2, SDANN, the SDNN index, LF and HF for all, the day and the night.

    No difference spans a gap or a removed beat. pNN50 is a share of the differences, and LF and HF are in ms².
    """
    return _row("standard", rules, labels, show, as_beats(data, sampling_rate, start, corrections))


@_takes(SegmentRules)
def index_series(
    data: Any,
    sampling_rate: float | None = None,
    *,
    start: Start | None = None,
    labels: str = "auto",
    corrections: Any = None,
    **rules: Any,
) -> pd.DataFrame:
    """Conventional and symbolic indices for each 15 minutes; NaN where ``status`` is not "used".

    ``hours`` is the middle of the segment, from the first midnight, or from the start if there is no clock.
    """
    checked = checked_rules(SegmentRules, "index_series", rules)
    plan = Plan.of(labels=labels)
    beats = plan.label(as_beats(data, sampling_rate, start, corrections))
    table = segment_table(without_excluded(beats), checked)
    warn(beats.name, plan.notes_on_labels(beats))
    if not (table["status"] == "used").any():
        why = f"none of {checked.segment_minutes:g} minutes has enough sinus beats that vary; status says why"
        warn(beats.name, [Note("segments", why)])
    return table
