"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Out = Annotated[Path, typer.Option(metavar="DIR", help="The results folder: new, empty, or from an earlier run.")]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Worker processes. Default: up to 8, as cores and records allow."),
]
Groups = Annotated[Path | None, typer.Option(metavar="FILE", help="A table of record, group and any clinical columns.")]
Reference = Annotated[str | None, typer.Option(metavar="GROUP", help="The reference group. Default: the first.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write the tables only.")]
Clock = Annotated[str | None, typer.Option(metavar="HH:MM", help="The clock at the start of every record.")]
Annotator = Annotated[str | None, typer.Option(metavar="EXT", help="The ending of the beat annotation files.")]
Unit = Annotated[
    str | None, typer.Option("--unit", metavar="UNIT", help="Of text tables: ms, s, bpm, or a rate such as 360Hz.")
]
Column = Annotated[str | None, typer.Option(metavar="NAME", help="Their column of intervals, by name or number.")]
Timezone = Annotated[str | None, typer.Option(metavar="ZONE", help="Of Unix times, such as Europe/Rome. Default: UTC.")]
Dayfirst = Annotated[
    bool | None,
    typer.Option("--dayfirst/--monthfirst", help="The order in dates such as 01/02/2024.", show_default=False),
]
SamplingRate = Annotated[float | None, typer.Option(metavar="HZ", help="The text files hold a raw ECG of this rate.")]
Qt = Annotated[bool, typer.Option("--qt", help="Also measure QT, beat by beat. Needs the signals.")]
QtFrom = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="QT by template, dwt or prominence, or from an annotator's marks."),
]
Labels = Annotated[
    str, typer.Option(metavar="WHICH", help="auto: label the beats that have no labels. given: add none.")
]
Corrections = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="Your own labels: a table of record, start, stop and label, or a folder of such. Repeatable.",
    ),
]
Subject = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="Whose each record is, where some share a subject.")
]
Adjust = Annotated[str | None, typer.Option(metavar="A,B", help="Columns to adjust the tests for, such as age,sex.")]
Time = Annotated[str | None, typer.Option(metavar="COLUMN", help="The time of follow-up, for Cox's model.")]
Event = Annotated[str | None, typer.Option(metavar="COLUMN", help="1 where that ended in the event, else 0.")]


def listed(text: str | None) -> list[str] | None:
    return [name.strip() for name in text.split(",")] if text else None
