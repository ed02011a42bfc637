"""`survival`: each feature against the time to an event."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, as_floats
from ..cards import html_card
from ..checks import check_choice, check_number
from ..errors import InputError, Note, warn
from .cox import MIN_EVENTS, cox
from .design import (
    SUBJECT,
    covariate_matrix,
    names_of,
    per_subject,
    second_names,
    set_aside,
    unnamed_repeats,
    with_subjects,
)
from .group_tests import corrected
from .table import Columns, chosen_columns, numbers

_EVENTS_PER_TERM, _MOST_NAMES = 10, 6
_TIME, _EVENT = "time of follow-up", "event at its end"
_COLUMNS = ["feature", "test", "n", "events", "sd", "hazard_ratio", "ci_low", "ci_high", "concordance", "p"]


class TooFewEventsError(InputError):
    """No model can be fitted, though nothing is wrong with the table."""


@dataclass(frozen=True, eq=False, repr=False)
class Survival:
    """Cox's model of each feature.

    Attributes
    ----------
    table
        A row for each feature. The ``hazard_ratio`` is per ``sd`` of the feature, and has a 95 % interval. Harrell's
        ``concordance`` is measured in the records that the model was fitted to. ``p`` comes from Wald's test, and is
        also given with corrections. ``p_likelihood`` comes from the likelihood ratio test. The corrected p
        (``p_family``) is Holm's correction of the larger of these two, over the features that `compare` would not set
        aside. A small ``p_proportional`` says that the hazard ratio changes with time.
    features, time, event
        The data that were modelled.
    covariates, notes
        What the ratios are adjusted for, and what needs care.
    """

    table: pd.DataFrame
    features: pd.DataFrame
    time: Floats
    event: Bools
    covariates: tuple[str, ...]
    notes: tuple[Note, ...]

    def curves(self, feature: str, parts: int = 3) -> pd.DataFrame:
        """Kaplan-Meier curves of the records in equal `parts` by a feature: ``part``, ``time``, ``survival``."""
        from statsmodels.duration.survfunc import SurvfuncRight  # slow to import

        check_choice("feature", feature, list(self.table["feature"]))
        check_number("parts", parts, 2, 10, whole=True)
        values, tables = numbers(self.features, feature), []
        known = np.isfinite(values)
        part = np.searchsorted(np.quantile(values[known], np.arange(1, parts) / parts), values)
        for number in np.unique(part[known]):
            own = known & (part == number)
            curve = SurvfuncRight(self.time[own], self.event[own].astype(int))
            survival = np.append(1, curve.surv_prob)
            steps = {
                "time": [0, *curve.surv_times, self.time[own].max()],
                "survival": np.append(survival, survival[-1]),
            }
            tables.append(
                pd.DataFrame(
                    {"part": number + 1, "n": own.sum(), "low": values[own].min(), "high": values[own].max()} | steps
                )
            )
        return pd.concat(tables, ignore_index=True)

    def __repr__(self) -> str:
        return f"Survival({len(self.time)} records, {self.event.sum()} events; {len(self.table)} features)"

    def _repr_html_(self) -> str:
        shown = self.table.nsmallest(8, "p").set_index("feature")[
            ["hazard_ratio", "ci_low", "ci_high", "concordance", "p_family"]
        ]
        return html_card(repr(self), shown.round(3), self.notes)


def survival(
    features: Any, time: Any, event: Any, *, columns: Columns = None, covariates: Columns = None, subject: Any = None
) -> Survival:
    """Cox's proportional hazards model for each feature, with Efron's rule for ties.

    Parameters
    ----------
    features
        A table with a row for each record.
    time, event
        The time of follow-up, in any unit. The event is 1 if the follow-up ended in the event, and 0 if it was
        censored. Give each as a column's name, or as one value for each row. A row that lacks either is left out.
    columns, covariates, subject
        As for `compare`. A subject counts once, with the mean of the records that were followed longest.

    Returns
    -------
    Survival
        Its ``table`` of hazard ratios, and Kaplan-Meier ``curves``.

    Examples
    --------
    >>> table = {"lvef": [20, 45, 25, 35, 30, 50], "days": [90, 700, 400, 250, 800, 900], "died": [1, 0, 1, 1, 1, 0]}
    >>> ws.survival(table, "days", "died").table[["feature", "events", "hazard_ratio"]].round(2)
      feature  events  hazard_ratio
    0    lvef       4          0.16
    """
    found = modelled(with_subjects(features, subject), time, event, columns, names_of(covariates), subject is not None)
    warn("survival", found.notes)
    return found


def modelled(
    features: Any, time: Any, event: Any, columns: Columns, covariates: list[str], has_subjects: bool = False
) -> Survival:
    """With `has_subjects`, the table has the column SUBJECT."""
    table, notes = followed_up(features, time, event, has_subjects)
    times, events = numbers(table, _TIME), numbers(table, _EVENT) == 1
    table = table.drop(columns=[_TIME, _EVENT])
    chosen = [name for name in chosen_columns(table, columns) if name not in covariates and table[name].notna().any()]
    others = covariate_matrix(table, covariates).to_numpy(float)
    fits = [{"feature": name} | cox(numbers(table, name), others, times, events) for name in chosen]
    rows = pd.DataFrame(fits, columns=[*_COLUMNS, "p_likelihood", "p_proportional", "why"])
    aside = set_aside(table, chosen, columns)
    aside |= second_names(table.assign(group=""), [name for name in chosen if name not in aside])
    # Wald's p is too small where one extreme value of a skewed feature had an early event.
    cautious_p = rows[["p", "p_likelihood"]].max(axis=1).mask(rows["feature"].isin(list(aside)))
    rows = corrected(rows).assign(p_family=corrected(rows.assign(p=cautious_p))["p_holm"])
    if lacking := np.isnan(others).any(axis=1).sum():
        notes.append(Note("follow-up", f"{lacking} record(s) lack a covariate, and are left out of the models"))
    if events.sum() < _EVENTS_PER_TERM * (terms := 1 + others.shape[1]):
        why = f"{events.sum()} events are few for a model of {terms} term(s), so the hazard ratios are uncertain"
        notes.append(Note("few events", why))
    return Survival(rows.drop(columns="why"), table, times, events, tuple(covariates), (*notes, *_model_notes(rows)))


def followed_up(features: Any, time: Any, event: Any, has_subjects: bool) -> tuple[pd.DataFrame, list[Note]]:
    """A row for each subject whose time and event are known, with those as its last two columns."""
    table = pd.DataFrame(features).reset_index(drop=True).rename(columns=str).copy()
    times, events = _values(table, time, "time"), _values(table, event, "event")
    known = np.isfinite(times + events)
    if (times[known] < 0).any() or not np.isin(events[known], (0, 1)).all():
        raise InputError("time must not be negative, and event must be 1 for the event or 0 for a censored record.")
    table = table.drop(columns=[name for name in (time, event) if isinstance(name, str)])
    table = table.assign(**{_TIME: times, _EVENT: events})[known]
    lacking = Note("follow-up", f"{(~known).sum()} record(s) lack a time or an event, and are left out")
    notes = [] if known.all() else [lacking]
    if not has_subjects:
        notes += unnamed_repeats(table)
    elif table[SUBJECT].duplicated().any():
        longest = table[table[_TIME] == table.groupby(SUBJECT)[_TIME].transform("max")]
        records, table = len(table), per_subject(longest.assign(group=""))
        table[_EVENT] = np.ceil(table[_EVENT])
        why = "each subject counts once, with the mean of the records that were followed longest"
        notes.append(Note("repeated records", f"{why}. So {records} records give {len(table)} subjects"))
    if table[_EVENT].sum() < MIN_EVENTS:
        raise TooFewEventsError(f"there are {table[_EVENT].sum():.0f} events, and {MIN_EVENTS} are needed.")
    return table.reset_index(drop=True), notes


def _model_notes(rows: pd.DataFrame) -> list[Note]:
    def listed(names: pd.Series) -> str:
        return ", ".join(names[:_MOST_NAMES]) + f" and {len(names) - _MOST_NAMES} more" * (len(names) > _MOST_NAMES)

    notes = [
        Note("no hazard ratio", f"there is no hazard ratio for {listed(own['feature'])}, because {why}")
        for why, own in rows.dropna(subset="why").groupby("why")
    ]
    if len(changing := rows.loc[(rows["p_family"] < 0.05) & (rows["p_proportional"] < 0.05), "feature"]):
        why = f"the hazard ratio of {listed(changing)} changes with time, so the given value is an average"
        notes.append(Note("proportional hazards", why))
    return notes


def _values(table: pd.DataFrame, given: Any, what: str) -> Floats:
    if isinstance(given, str) and given not in table:
        raise InputError(f"there is no column {given!r} for the {what}; name a column of the table, or of --groups.")
    values = as_floats(table[given] if isinstance(given, str) else given, what)
    if len(values) != len(table):
        raise InputError(f"{what} has {len(values)} values for {len(table)} rows.")
    return values
