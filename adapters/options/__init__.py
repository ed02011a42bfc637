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
        The clock time at which the recording started, such as 22:30 or 22:30:15. This replaces any start time that
        is stored in the record.
    corrections
        Your own corrections of beats, labels and QT marks, as a table with the columns record, start, stop and label.
        Give a file, a folder of files, or several files and folders. In Python you can also give a DataFrame.
    """

    start: Annotated[str | dt.time | dt.datetime | None, Option(None, "HH:MM", str)]
    corrections: Annotated[Any, Option(None, "FILE", list[Path])]


@documented
class ReadingOptions(RecordOptions, total=False):
    """
    annotator
        The extension of the WFDB annotation file to read, such as atr. The default is the usual annotator of a known
        database, or the record's only annotation file. Give detect (--annotator detect) to detect the beats in the
        ECG. Beats are also detected if the record has no annotation file.
    unit
        The unit of the intervals or beat times in a text file: ms or s. For sample numbers, give the sampling rate,
        such as 360Hz. For one heart rate per beat, give bpm. By default the unit is read from the file's header. If
        the header has no unit, ms or s is chosen from the size of the values.
    qt
        Also get the QT interval of each beat. QT is taken from the wave marks in the annotation file, or else
        measured in the ECG. In Python you can also give a method (template, dwt or prominence), or the name of an
        annotator with wave marks.
    column
        The column of a table that holds the intervals or the ECG. Give its name or its number; the first column is 1.
        You can also name a signal of an EDF, BIOPAC or BIDS file, or a variable of a MATLAB file.
    timezone
        The time zone of the recording, such as Europe/Rome, for files that store Unix times. The default is UTC.
    dayfirst
        Whether dates begin with the day, so that 01/02/2024 is 1 February and not 2 January.
    sampling_rate
        The sampling rate of a raw ECG, in hertz. Give it if a text file, workbook or MATLAB file does not state it.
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
        With "auto", beats that have no labels are labelled automatically, for example as normal or ectopic. With
        "given", only the labels that came with the record are used.
    """

    labels: Annotated[str, Option("auto", "WHICH")]


@documented
class HrvOptions(RecordOptions, LabelOptions, total=False):
    """
    cleaning
        How beats that are not normal are treated. With "paper", each analysis follows the rule of the paper that
        describes it. With "omit", only measured intervals are used, and nothing is interpolated. "auto" chooses
        "paper", but chooses "omit" if the papers' rules cannot use most of the record's sinus rhythm.
    """

    cleaning: Annotated[str, Option("auto", "WHICH")]


@documented
class FeatureOptions(HrvOptions, AnalysisParameters, total=False):
    """
    only
        The analyses to run. Each has the name of its Python function without hrv_, such as standard for hrv_standard.
        By default all analyses are run except surrogates, which is slow.
    grid_hz
        Round the beat times to this sampling rate, in hertz, before the analysis. Use this to compare records that
        have different sampling rates.
    """

    only: Annotated[Names, Option(None, ",".join(AnalysisParameters.__annotations__), str)]
    grid_hz: Annotated[float | None, Option(None, "HZ")]


@documented
class DesignOptions(TypedDict, total=False):
    """
    groups
        A table with the columns record and group, and any clinical columns. Without this table, each folder or
        database is a group. A column named start gives each record's start time. Give a file, or in Python a
        DataFrame.
    reference
        The group that the other groups are compared with. The default is the first group.
    columns
        The features that your hypothesis is about, such as RMSSD or 0V_Night. A name can have a wildcard, as in
        'HRV_Dominance*'. Only these features are tested, and the corrected p allows only for these tests.
    subject
        The column that identifies the subject. Give it if some subjects have several records.
    covariates
        The columns to adjust the tests for, such as age and sex.
    time
        The column with the follow-up time, for Cox regression.
    event
        The column with the outcome, for Cox regression: 1 if the follow-up ended in the event, and 0 if not.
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
        The number of processes that work in parallel. The default is up to 8, depending on the number of processor
        cores and records.
    """

    jobs: Annotated[int | None, Option(None, "N")]


@documented
class StudyOptions(ReadingOptions, FeatureOptions, DesignOptions, WorkerOptions, total=False):
    """
    estimate_night
        If a record has no start time, use the hours with the lowest heart rate as its night.
    periods
        A table with the columns period, start and stop, and optionally record. Each period is also analysed
        separately. Periods named night and day replace the default night and day. If you give a folder, each
        person's night is read from the sleep.csv in that person's subfolder. In Python you can give any periods that
        by_period accepts.
    age
        The person's age in years, for a study of one record. The report then compares the record with healthy people
        of that age. This replaces any age that is stored in the record.
    where
        Analyse only the records that meet this condition on a column of the groups table, such as age>=60. You can
        give several conditions. The other records are not downloaded.
    discard_signals
        Delete each signal file that this run downloads, as soon as its record has been analysed.
    scheduler
        The address of a Dask scheduler. The records are then analysed on that cluster.
    """

    estimate_night: Annotated[bool, Option(False)]
    periods: Annotated[Any, Option(None, "FILE", Path)]
    age: Annotated[float | None, Option(None, "YEARS")]
    where: Annotated[Names, Option(None, "CONDITION", list[str])]
    discard_signals: Annotated[bool, Option(False)]
    scheduler: Annotated[str | None, Option(None, "ADDRESS")]


class ReviewOptions(ReadingOptions, LabelOptions):
    """The options of `review`."""


@documented
class WorkbenchOptions(ReadingOptions, HrvOptions, total=False):
    """
    port
        The network port of the workbench on this computer. By default any free port is used.
    browser
        Whether to open the page in your browser.
    """

    port: Annotated[int | None, Option(None, "N")]
    browser: Annotated[bool, Option(True, flag="--browser/--no-browser")]
