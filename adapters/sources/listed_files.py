"""A database whose records are plain lists of intervals, with a table that gives each person's age and sex."""

from dataclasses import dataclass, replace
from io import StringIO
from pathlib import Path

import pandas as pd

from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import Note

from ..files import read_text
from ..formats.recognition import FileRecord

_COLUMNS = ["File", "Age (years)", "Gender"]


@dataclass(frozen=True, kw_only=True)
class ListedFile(FileRecord):
    """A record whose name is its number in the table of `subjects`."""

    subjects: Path

    @property
    def files(self) -> tuple[Path, ...]:
        return (self.path, self.subjects) if self.subjects.is_file() else (self.path,)

    def read(self) -> BeatSeries:
        beats = super().read()
        if not self.subjects.is_file():
            return beats
        try:
            table = pd.read_csv(StringIO(read_text(self.subjects)), usecols=_COLUMNS, index_col=_COLUMNS[0])
            age, sex = table.reindex([int(self.path.stem)])[_COLUMNS[1:]].iloc[0]
            return replace(beats, age=None if pd.isna(age) else float(age), sex=sex if sex in ("F", "M") else None)
        except ValueError as error:
            why = f"the age and sex are not known, because {self.subjects.name} cannot be read ({error})"
            return replace(beats, notes=(*beats.notes, Note("age and sex", why)))
