"""Tables that hold more than one series: several people, or several measures with a row for each value."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from wfdb_symbolic.arrays import Bools
from wfdb_symbolic.errors import InputError, Note

from .cells import numbers, texts
from .columns import kind_of, role_of
from .layout import Table

_PERSON = r"(?i)\W*((subj(ect)?|participant|patient|person|user|proband|vp|record(ing)?|file|case|athlete|p|sub)"
_PERSON += r"[\W_]?(id|no|nr|number|code|name)?|id|name)\W*"
_LIKE_AN_ID = r"(?i)(s|p|vp|id|sub(j|ject)?|user|pat(ient)?|participant)[\W_]?\d+"
_HRV = r"(?i)hrv|heart[\W_]?rate[\W_]?variability"
_FEWEST_ROWS = 10  # of a series, on average; a column with more different values than that counts the rows
_MOST_MEASURES, _UNLIKE = 30, 2.5


def may_name_people(head: str) -> bool:
    """Quick, so that a folder can be listed without parsing each of its tables."""
    cells = [cell for line in head[:3000].splitlines()[:30] for cell in re.split(r'[,;\t|"]| (?![A-Za-z])', line)]
    return any(re.fullmatch(_PERSON, own) or re.fullmatch(_LIKE_AN_ID, own) for own in [*cells, *head[:200].split()])


def people_of(table: Table) -> pd.Series | None:
    """The person of each row; None if there is only one person. An empty cell belongs to the person above it."""
    for column, name in enumerate(table.names):
        is_named = re.fullmatch(_PERSON, name)
        if is_named or texts(table.cells[column][:3]).str.fullmatch(_LIKE_AN_ID).all():
            people = texts(table.cells[column]).str.replace(r"\.0$|[/\\]", "", regex=True)
            people = people.where(people != "").ffill().bfill()
            if 1 < people.nunique() <= len(people) / _FEWEST_ROWS:
                return people
    return None


def one_series(table: Table, person: str | None) -> Table:
    """The rows of that person, and of the intervals."""
    if (people := people_of(table)) is not None:
        if person not in set(people):
            example = f"{table.path}/{people.iloc[0]}"
            raise InputError(f"{table.path} holds {people.nunique()} people; name one, such as {example!r}.")
        table = _rows(table, (people == person).to_numpy())
    for column in range(len(table.names)):
        if kind_of(table, column) == "text" and role_of(table.names[column]) is None:
            table = _of_the_intervals(table, column)
    return table


def _rows(table: Table, chosen: Bools) -> Table:
    return replace(table, cells=table.cells[chosen].reset_index(drop=True).infer_objects())


def _of_the_intervals(table: Table, column: int) -> Table:
    """If that column says what each row measures. Words that only name a phase, such as rest, change nothing."""
    words = texts(table.cells[column])
    measures = [str(own) for own in words.unique() if own]
    if not 1 < len(measures) <= _MOST_MEASURES:
        return table
    named = [own for own in measures if role_of(own) == "rr"] or [own for own in measures if re.fullmatch(_HRV, own)]
    listed = ", ".join(measures[:8])
    if len(named) == 1:
        note = Note("rows", f"the table mixes several measures ({listed}), and only the rows of {named[0]} are used")
        return replace(_rows(table, (words == named[0]).to_numpy()), notes=(*table.notes, note))
    if "rr" not in map(role_of, table.names) and (any(map(role_of, measures)) or _differ_widely(table, words)):
        raise InputError(f"{table.path} mixes several measures ({listed}); keep only the rows of the RR intervals.")
    return table


def _differ_widely(table: Table, words: pd.Series) -> bool:
    for column in (k for k in range(len(table.names)) if kind_of(table, k) == "intervals"):
        values = pd.Series(np.abs(numbers(table.cells[column], table.where(column))))
        common = values.groupby(words.to_numpy()).agg(["median", "count"]).query(f"count >= {_FEWEST_ROWS}")
        if common["median"].max() > _UNLIKE * common["median"].min():
            return True
    return False
