"""Every option of reading and of analysing, declared once. This imports nothing heavy, so that --help is quick."""

import datetime as dt
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, TypedDict

from wfdb_symbolic.analyses import AnalysisParameters

from .declaring import Option, documented

Names = str | Iterable[str] | None


@documented
class RecordOptions(TypedDict, total=False):
    """
    start
        The clock at the start of the recording, such as 22:30 or 22:30:15. It replaces the record's own.
    corrections
        Your own corrections of beats, labels and QT marks: a table of record, start, stop and label. Give a file, a
        folder of files, several of those, or in Python a DataFrame.
    """

    start: Annotated[str | dt.time | dt.datetime | None, Option(None, "HH:MM", str)]
    corrections: Annotated[Any, Option(None, "FILE", list[Path])]


@documented
class ReadingOptions(RecordOptions, total=False):
    """
    annotator
        The ending of a WFDB annotation file. By default it is the catalogue's, or the only one there. Give detect
        (--annotator detect) to find the beats in the signals. That is also done where there is no annotation file.
    unit
        The unit of a text table's intervals or beat times: ms, s, a rate such as 360Hz for samples, or bpm for one
        heart rate for each beat. By default it is the header's, or the one of ms and s that fits.
    qt
        Also give QT, beat by beat. It comes from the annotator's own wave marks, or is measured in the signals. In
        Python, this can also name a method (template, dwt or prominence), or an annotator with wave marks.
    column
        A table's column of intervals or of the ECG, by name or by number from 1. It can also name a signal of an EDF,
        BIOPAC or BIDS file, or a variable of a MATLAB file.
    timezone
        Where Unix times were recorded, such as Europe/Rome. By default their clock is UTC.
    dayfirst
        Whether a date such as 01/02/2024 is in February.
    sampling_rate
        The rate in hertz of a raw ECG in a text file, a workbook or a MATLAB file that does not state it.
    """

    annotator: Annotated[str | None, Option(None, "EXT")]
    unit: Annotated[str | None, Option(None, "UNIT")]
    qt: Annotated[bool | str, Option(False, flag_type=bool)]
    column: Annotated[str | int | None, Option(None, "NAME", str)]
    timezone: Annotated[str | None, Option(None, "ZONE")]
    dayfirst: Annotated[bool | None, Option(None, flag="--dayfirst/--monthfirst")]
    sampling_rate: Annotated[float | None, Option(None, "HZ")]


@documented
class LabelOptions(TypedDict, total=False):
    """
    labels
        "auto" labels the beats that have no labels. "given" adds none.
    """

    labels: Annotated[str, Option("auto", "WHICH")]


@documented
class HrvOptions(RecordOptions, LabelOptions, total=False):
    """
    cleaning
        "paper" follows each paper's own rule for beats that are not normal. "omit" fills in nothing, and uses what
        was measured. "auto" is "paper", unless that cannot use most of the record's sinus rhythm.
    """

    cleaning: Annotated[str, Option("auto", "WHICH")]


@documented
class FeatureOptions(HrvOptions, AnalysisParameters, total=False):
    """
    only
        The analyses to run, each named as its function without hrv_. By default all are run.
    grid_hz
        First move the beats to a grid of this rate, to compare records that were sampled differently.
    """

    only: Annotated[Names, Option(None, ",".join(AnalysisParameters.__annotations__), str)]
    grid_hz: Annotated[float | None, Option(None, "HZ")]


@documented
class DesignOptions(TypedDict, total=False):
    """
    groups
        A table of record, group and any clinical columns, in place of the sources' groups. Give a file, or in Python
        a DataFrame. A column start gives each record its clock.
    reference
        The group that the others are compared with. By default it is the first.
    columns
        The features that your hypothesis names, such as RMSSD or 0V_Night, or patterns such as 'HRV_Dominance*'. Only
        these are tested, and p values are corrected over these alone.
    subject
        The column that identifies the subject, where some subjects have several records.
    covariates
        The columns to adjust the tests for, such as age and sex.
    time
        The column with the time of follow-up, for Cox's model.
    event
        The column that is 1 where the follow-up ended in the event, and else 0.
    """

    groups: Annotated[Any, Option(None, "FILE", Path)]
    reference: Annotated[Any, Option(None, "GROUP", str)]
    columns: Annotated[Names, Option(None, "A,B", str, "--features")]
    subject: Annotated[str | None, Option(None, "COLUMN")]
    covariates: Annotated[Names, Option(None, "A,B", str, "--adjust")]
    time: Annotated[str | None, Option(None, "COLUMN")]
    event: Annotated[str | None, Option(None, "COLUMN")]


@documented
class WorkerOptions(TypedDict, total=False):
    """
    jobs
        The number of worker processes. By default there are up to 8, as cores and records allow.
    """

    jobs: Annotated[int | None, Option(None, "N")]


@documented
class StudyOptions(ReadingOptions, FeatureOptions, DesignOptions, WorkerOptions, total=False):
    """
    estimate_night
        Where there is no clock, take the slowest hours for the night.
    periods
        A table of period, start, stop and perhaps record; in Python, whatever by_period takes. Each period is also
        analysed on its own. Periods named night and day take the place of the fixed ones. A folder gives each
        person's night from the sleep.csv in that person's folder.
    age
        In a study of one record, the person's age in years. The report then sets the record against healthy people
        of that age. It replaces the record's own age.
    where
        One or more conditions on the columns of the groups, such as age>=60. Other records are neither fetched nor
        analysed.
    discard_signals
        Remove each signal file that this run downloads, once its record is analysed.
    scheduler
        The address of a Dask cluster to run the records on.
    """

    estimate_night: Annotated[bool, Option(False)]
    periods: Annotated[Any, Option(None, "FILE", Path)]
    age: Annotated[float | None, Option(None, "YEARS")]
    where: Annotated[Names, Option(None, "CONDITION", list[str])]
    discard_signals: Annotated[bool, Option(False)]
    scheduler: Annotated[str | None, Option(None, "ADDRESS")]


class ReviewOptions(ReadingOptions, LabelOptions):
    """Those of `review`."""


@documented
class WorkbenchOptions(ReadingOptions, HrvOptions, total=False):
    """
    port
        The port on this computer. By default any free one is taken.
    browser
        Whether to open the page in your browser.
    """

    port: Annotated[int | None, Option(None, "N")]
    browser: Annotated[bool, Option(True, flag="--browser/--no-browser")]
