"""`--where`: a choice of subjects by the columns of their table."""

import operator
import re
from collections.abc import Iterable

import pandas as pd

from wfdb_symbolic.checks import check_choice
from wfdb_symbolic.errors import InputError

from .subjects import Subjects, matched

_ORDERS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_CONDITION = re.compile(r"\s*(.+?)\s*(<=|>=|!=|==?|<|>)\s*(.+?)\s*")


def chosen(subjects: Subjects, conditions: Iterable[str], records: pd.DataFrame) -> pd.Series:
    """Which of the `records` meet every condition. One that lacks a value does not."""
    table = matched(records, subjects)[0].assign(record=records["record"])
    wanted = pd.Series(True, table.index)
    for condition in conditions:
        if not (found := _CONDITION.fullmatch(condition)):
            raise InputError(f"where is {condition!r}; write a condition such as age>=60 or sex=F.")
        name, sign, value = found.groups()
        subjects.check_sound([name])
        check_choice("a column for --where", name, list(table))
        wanted &= table[name].notna() & _meets(table[name], sign, value, subjects.table[name])
    if not wanted.any():
        raise InputError("no record meets all the conditions of where (--where).")
    return wanted


def _meets(column: pd.Series, sign: str, value: str, everyone: pd.Series) -> pd.Series:
    """A value may be several, parted by commas."""
    values = [part.strip() for part in value.split(",")]
    if pd.api.types.is_numeric_dtype(column):
        numbers = pd.to_numeric(pd.Series(values), errors="coerce")
        if numbers.isna().any() or (sign in _ORDERS and len(values) > 1):
            raise InputError(f"{column.name} holds numbers, and {value!r} is not one number.")
        return _ORDERS[sign](column, numbers[0]) if sign in _ORDERS else column.isin(numbers) != (sign == "!=")
    if sign in _ORDERS:
        raise InputError(f"{column.name} holds text, which has no order, so {sign} cannot be used; use = or !=.")
    for own in values if column.name != "record" else ():
        check_choice(f"a value of {column.name}", own, list(everyone.dropna().unique()))
    return column.isin(values) != (sign == "!=")
