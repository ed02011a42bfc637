"""MUSIC's table of subjects, under plain names, and the comparison that its paper makes."""

import io
from dataclasses import replace
from pathlib import Path

import pandas as pd
from rich.progress import Progress
from wfdb_symbolic.datasets.catalogue import CATALOGUE

from wfdb_symbolic.errors import InputError

from ...files import read_text, sha256
from ...sources.cache import CachedDatabase
from ...sources.urls import parse_url
from .cohort import Grouping
from .subjects import Subjects, read_subjects

SURVIVOR, CARDIAC_DEATH = "survivor", "cardiac death"
_CAUSES = {"1": "other death", "3": CARDIAC_DEATH, "6": CARDIAC_DEATH, "7": CARDIAC_DEATH}
_EXITS = {"1": "lost", "2": "transplanted"}
_AETIOLOGIES = {"1": "idiopathic", "2": "ischaemic"}
_RHYTHMS = {"0": "sinus", "1": "fibrillation", "2": "flutter", "3": "paced"}
_CLOCK = r"^'?((?:[01]?\d|2[0-3]):[0-5]?\d:[0-5]?\d)'?$"


def with_music_subjects(sources: list[str], grouping: Grouping) -> Grouping:
    """If all sources are MUSIC's and the user gives no table, the grouping with that database's own."""
    music = CATALOGUE["music"]

    def is_music(source: str) -> bool:
        return not Path(source).exists() and (
            source.split("/")[0] == music.name or (parse_url(source) or [None])[0] == music
        )

    if grouping.subjects or not sources or not all(map(is_music, sources)):
        return grouping
    path = CachedDatabase(music, Progress(disable=True)).provide_file("subject-info.csv")
    return replace(
        grouping, subjects=_subjects(path), time=grouping.time or "follow_up", event=grouping.event or "cardiac_death"
    )


def _subjects(path: Path) -> Subjects:
    try:
        table = _plain(
            pd.read_csv(io.StringIO(read_text(path)), sep=";", dtype=str).rename(columns=lambda n: " ".join(n.split()))
        )
    except (KeyError, ValueError) as error:
        raise InputError(
            f"{path} is not MUSIC's table of subjects ({error!r:.100}); delete it to download it again."
        ) from None
    return replace(read_subjects(table), path=path, sha256=sha256(path), published=True, reference=SURVIVOR)


def _plain(own: pd.DataFrame) -> pd.DataFrame:
    outcome = own["Cause of death"].map(_CAUSES).fillna(own["Exit of the study"].map(_EXITS)).fillna(SURVIVOR)
    aetiology, rhythm = own["HF etiology - Diagnosis"], own["Holter rhythm"]
    walls = own[["Septal thickness (mm)", "Left ventricular posterior wall thickness (mm)"]]
    walls = walls.apply(lambda text: pd.to_numeric(text.str.replace(",", "."), errors="coerce"))
    return pd.DataFrame(
        {
            "record": own["Patient ID"],
            "group": outcome.where(outcome.isin([SURVIVOR, CARDIAC_DEATH]) & (rhythm == "0")),
            "age": own["Age"],
            "sex": own["Gender (male=1)"].map({"1": "M", "0": "F"}),
            "nyha": own["NYHA class"].map({"1": "I", "2": "II", "3": "III", "4": "IV"}),
            "lvef": own["LVEF (%)"],
            "lvdd": own["Left ventricle end-diastolic diameter (mm)"],
            "wall_thickness": walls.max(axis=1),
            "aetiology": aetiology.map(_AETIOLOGIES).fillna("other").where(aetiology.notna()),
            "rhythm": rhythm.map(_RHYTHMS).fillna("other").where(rhythm.notna()),
            "start": own["Holter onset (hh:mm:ss)"].str.extract(_CLOCK)[0],
            # Not days_4years: that column dates every later death to day 1460.
            "follow_up": own["Follow-up period from enrollment (days)"],
            "outcome": outcome,
            # Other deaths, transplants and losses are censored. Records that are not in sinus rhythm take no part.
            "cardiac_death": (outcome == CARDIAC_DEATH).astype(float).where(rhythm == "0"),
        }
    )
