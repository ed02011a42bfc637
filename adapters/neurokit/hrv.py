"""One function for each analysis: NeuroKit2's inputs in, ``HRV_`` columns out."""

from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.parts.index_series import SegmentRules, segment_table
from wfdb_symbolic.analyses.running.plan import Plan, checked_rules
from wfdb_symbolic.checks import check_choice
from wfdb_symbolic.errors import Note, warn
from wfdb_symbolic.labelling.corrections import without_excluded

from ..options import HrvOptions
from ..options.declaring import declared_options, takes
from .all_analyses import run_with_warnings
from .inputs import as_beats
from .signatures import hrv_function


def _row(analysis: str, data: Any, sampling_rate: float | None, show: bool, options: dict[str, Any]) -> pd.DataFrame:
    beats = as_beats(data, sampling_rate, options["start"], options["corrections"])
    plan = Plan.of([analysis], {analysis: _rules_in(options)}, labels=options["labels"], cleaning=options["cleaning"])
    check_choice("show", show, (True, False))
    result = run_with_warnings(plan, beats, needs_tables=show)
    if show:
        from ..plots.overviews import overview  # it imports matplotlib

        if overview(analysis, result, plan.rules[analysis]) is None:
            warn(beats.name, [Note("show", "there is no value to draw")])
    return pd.DataFrame([result.features])


def _rules_in(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in declared_options(HrvOptions)}


@hrv_function
def hrv_patterns(data: Any, sampling_rate: float | None = None, show: bool = False, **options: Any) -> pd.DataFrame:
    """The rates of 0V, 1V, 2LV and 2UV words over the whole series, as one row.

    The numbers are those of ``nk.hrv_symbolic``, with two exceptions. No word spans a gap or a beat that is labelled
    as not sinus. A value on the edge between two levels always belongs to the upper level.

    `labels` and `cleaning` have no effect here, and only lost signal is left out. To leave out ectopic beats, pass the
    result of `label_beats`.

    Examples
    --------
    >>> rr_ms = [800, 810, 815, 850, 890, 920, 880, 845, 840, 870, 830, 805]
    >>> ws.hrv_patterns({"RRI": rr_ms}, quantiser="maxmin").T
                                0
    HRV_Symbolic_MaxMin6_0V   0.1
    HRV_Symbolic_MaxMin6_1V   0.3
    HRV_Symbolic_MaxMin6_2LV  0.4
    HRV_Symbolic_MaxMin6_2UV  0.2
    """
    return _row("patterns", data, sampling_rate, show, options)


@hrv_function
def hrv_daynight(data: Any, sampling_rate: float | None = None, show: bool = False, **options: Any) -> pd.DataFrame:
    """The median rates of 0V, 1V, 2LV and 2UV words in the windows of the day, night and whole record, as one row.

    The method follows Porta et al., with three differences. Counts are divided by the number of words in the window.
    A long stretch of unusable beats is treated as a gap. A window with many replaced beats is left out.

    Examples
    --------
    >>> ws.hrv_daynight(ws.simulate().beats).filter(like="0V").T.round(2)
                                      0
    HRV_Symbolic_MaxMin6_0V_Day    0.31
    HRV_Symbolic_MaxMin6_0V_Night  0.13
    HRV_Symbolic_MaxMin6_0V_All    0.24
    """
    return _row("daynight", data, sampling_rate, show, options)


@hrv_function
def hrv_dominance(data: Any, sampling_rate: float | None = None, show: bool = False, **options: Any) -> pd.DataFrame:
    """The shares of words of RR differences that S, A, O, D or V dominates, and their kurtosis, as one row.

    The method follows D'Addio et al. The kurtosis is Pearson's kurtosis of six shares: these five and Mixed. It lies
    between 1 and 4.2.

    Examples
    --------
    >>> rr_ms = [800, 810, 815, 850, 890, 920, 880, 845, 840, 870, 830, 805]
    >>> row = ws.hrv_dominance({"RRI": rr_ms})  # the differences are D O D D D A A O D A A
    >>> row[["HRV_Dominance3_D", "HRV_Dominance3_A"]].round(2)
       HRV_Dominance3_D  HRV_Dominance3_A
    0              0.44              0.33
    """
    return _row("dominance", data, sampling_rate, show, options)


@hrv_function
def hrv_words(data: Any, sampling_rate: float | None = None, show: bool = False, **options: Any) -> pd.DataFrame:
    """The word indices of Voss and Wessel, as one row.

    The entropies (in bits), forbidden words, wpsum02, wpsum13 and wsdvar use four symbols, which are defined around
    the mean of the whole series. The indices plvar and phvar use the differences between successive intervals.

    Examples
    --------
    >>> ws.hrv_words(ws.simulate(hours=1).beats)[["HRV_Words_Shannon", "HRV_Words_Wpsum02"]].round(2)
       HRV_Words_Shannon  HRV_Words_Wpsum02
    0               4.37               0.34
    """
    return _row("words", data, sampling_rate, show, options)


@hrv_function
def hrv_rrqt(data: Any, sampling_rate: float | None = None, show: bool = False, **options: Any) -> pd.DataFrame:
    """Pattern rates and entropies (bits) of RR and QT, with QTc, QTVI, the QT/RR slope and joint words, as one row.

    QT comes from ``read(..., qt=True)``, from the table of `delineate_qt`, or from a ``QT_ms`` entry beside the
    peaks or RRI. Without QT, only the RR columns are returned. The filter for outliers compares each value with
    measured values, and never with replaced values.

    Examples
    --------
    >>> ecg = ws.simulate(hours=0.1).ecg()
    >>> row = ws.hrv_rrqt(ws.delineate_qt(ecg.signal, ecg.fs), ecg.fs)
    >>> row[["HRV_RRPattern_P0", "HRV_QTPattern_P0"]].round(1)
       HRV_RRPattern_P0  HRV_QTPattern_P0
    0               0.4               0.4
    """
    return _row("rrqt", data, sampling_rate, show, options)


@hrv_function
def hrv_rhythm(data: Any, sampling_rate: float | None = None, show: bool = False, **options: Any) -> pd.DataFrame:
    """The rhythm of each index of `index_series`, as one row.

    Amplitude and Acrophase describe the 24 h wave. Acrophase is the clock time of its peak, in hours. Harmonics,
    Infradian and Fluctuations count the terms of the model. By default the selection of terms allows for
    autocorrelation, which the paper's selection does not.

    Examples
    --------
    >>> beats = ws.simulate(hours=72, rhythms=[(24, 100, 3)]).beats  # RR peaks at 03:00
    >>> row = ws.hrv_rhythm(beats, indices=["MeanNN"])
    >>> row[["HRV_Rhythm_MeanNN_Amplitude", "HRV_Rhythm_MeanNN_Acrophase"]].round()
       HRV_Rhythm_MeanNN_Amplitude  HRV_Rhythm_MeanNN_Acrophase
    0                        106.0                          3.0
    """
    return _row("rhythm", data, sampling_rate, show, options)


@hrv_function
def hrv_standard(data: Any, sampling_rate: float | None = None, show: bool = False, **options: Any) -> pd.DataFrame:
    """The Task Force's time-domain and frequency-domain indices, and those of the Poincaré plot, as one row.

    They are given for the whole record, the day and the night. No difference between intervals spans a gap or a
    removed beat. pNN50 is a share of those differences, and powers are in ms². ULF and the power-law slope need a
    record of 18 h.

    Examples
    --------
    >>> ws.hrv_standard(ws.simulate().beats).filter(like="RMSSD").T.round()
                                 0
    HRV_Standard_RMSSD_All    25.0
    HRV_Standard_RMSSD_Day    19.0
    HRV_Standard_RMSSD_Night  32.0
    """
    return _row("standard", data, sampling_rate, show, options)


@hrv_function
def hrv_risk(data: Any, sampling_rate: float | None = None, show: bool = False, **options: Any) -> pd.DataFrame:
    """Deceleration and acceleration capacity, heart rate turbulence and ventricular beats per hour, as one row.

    Ventricular beats are identified from annotations or from an ECG. If the record has only beat times, ventricular
    beats are not counted. Turbulence then uses the premature beats that have a full compensatory pause, with a warning.

    Examples
    --------
    >>> ws.hrv_risk(ws.simulate("heart_failure", hours=2).beats)[["HRV_Risk_DC", "HRV_Risk_VentricularPerHour"]].round()
       HRV_Risk_DC  HRV_Risk_VentricularPerHour
    0          3.0                         67.0
    """
    return _row("risk", data, sampling_rate, show, options)


@hrv_function
def hrv_complexity(data: Any, sampling_rate: float | None = None, show: bool = False, **options: Any) -> pd.DataFrame:
    """Entropies, binary words, irreversibility, fragmentation and DFA, as one row.

    They are given for the whole record, the day and the night. No word, step, box or template spans missing beats.
    The curves are in the table ``complexity_curves`` of `analyze`.

    Examples
    --------
    >>> ws.hrv_complexity(ws.simulate().beats).filter(like="CCE").T.round(1)
                                0
    HRV_Complexity_CCE_All    1.1
    HRV_Complexity_CCE_Day    1.0
    HRV_Complexity_CCE_Night  1.2
    """
    return _row("complexity", data, sampling_rate, show, options)


@hrv_function
def hrv_surrogates(data: Any, sampling_rate: float | None = None, show: bool = False, **options: Any) -> pd.DataFrame:
    """For each index, the share of windows that differ from surrogate data with the same spectrum, as one row.

    A share of 0.05 is expected by chance. A 24-hour record takes some seconds, so `features` runs this analysis only
    if you name it.

    Examples
    --------
    >>> row = ws.hrv_surrogates(ws.simulate(hours=1).beats)
    >>> bool(row["HRV_Surrogates_0V_All"].item() < 0.3)
    True
    """
    return _row("surrogates", data, sampling_rate, show, options)


@takes(HrvOptions, SegmentRules)
def index_series(data: Any, sampling_rate: float | None = None, **options: Any) -> pd.DataFrame:
    """Conventional and symbolic indices for each segment of 15 minutes. They are NaN where ``status`` is not "used".

    ``hours`` is the time of the middle of the segment, counted from midnight of the first day. If the record has no
    start time, it is counted from the start of the record.

    Parameters
    ----------
    data, sampling_rate
        As for the ``hrv_*`` functions.

    Returns
    -------
    pandas.DataFrame
        A row for each segment: its time, its ``status``, its share of ``sinus`` beats, the ``HRV_`` indices, and the
        share of its time that was ``measured`` as normal intervals.

    References
    ----------
    Rhythmometric analysis of heart rate variability indices during long term monitoring.

    Examples
    --------
    >>> series = ws.index_series(ws.simulate(hours=0.75, start="09:00").beats)
    >>> series[["hours", "status", "HRV_MeanNN"]].round({"HRV_MeanNN": 0})
       hours status  HRV_MeanNN
    0  9.125   used       805.0
    1  9.375   used       787.0
    2  9.625   used       752.0
    """
    checked = checked_rules(SegmentRules, "index_series", _rules_in(options))
    plan = Plan.of(labels=options["labels"], cleaning=options["cleaning"])
    beats = plan.label(as_beats(data, sampling_rate, options["start"], options["corrections"]))
    chosen, cleaning_notes = plan.cleaning_of(beats)
    table = segment_table(without_excluded(beats), checked, chosen)
    warn(beats.name, plan.notes_on_labels(beats) + cleaning_notes)
    if not (table["status"] == "used").any():
        why = f"no segment of {checked.segment_minutes:g} minutes has enough sinus beats that vary; see column status"
        warn(beats.name, [Note("segments", why)])
    return table
