"""`survival`: each feature against the time to an event."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, as_floats
from ..beats.constancy import is_flat
from ..cards import html_card
from ..checks import check_choice, check_number
from ..errors import InputError, Note, warn
from .design import covariate_matrix, names_of, set_aside, unnamed_repeats
from .group_tests import corrected
from .table import Columns, chosen_columns, numbers

_MIN_EVENTS, _EVENTS_PER_TERM = 3, 10
_COLUMNS = ["feature", "test", "n", "events", "sd", "hazard_ratio", "ci_low", "ci_high", "concordance", "p"]


class TooFewEventsError(InputError):
    """No model can be fitted, though nothing is wrong with the table."""


@dataclass(frozen=True, eq=False, repr=False)
class Survival:
    """Cox's model of each feature.

    Attributes
    ----------
    table
        The ``hazard_ratio`` for each ``sd`` of the feature, with its 95 % interval; Harrell's ``concordance`` of the
        model, in the records that it was fitted to; and ``p``, also corrected. ``p_family`` is Holm's, over the
        features that a comparison would not set aside.
    features, time, event
        What was modelled.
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
        """Kaplan-Meier curves of so many equal parts of the records, by a feature: ``part``, ``time``, ``survival``."""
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


def survival(features: Any, time: Any, event: Any, *, columns: Columns = None, covariates: Columns = None) -> Survival:
    """Cox's proportional hazards model for each feature, with Efron's rule for ties.

    Parameters
    ----------
    features
        A table with one row for each subject.
    time, event
        The time of follow-up, in any unit; and 1 where it ended in the event, 0 where it was censored. Each is a
        column's name, or one value for each row. A row that lacks either is left out.
    columns, covariates
        As for `compare`.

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
    found = modelled(features, time, event, columns, names_of(covariates))
    warn("survival", found.notes)
    return found


def modelled(features: Any, time: Any, event: Any, columns: Columns, covariates: list[str]) -> Survival:
    table = pd.DataFrame(features).reset_index(drop=True).rename(columns=str).copy()
    times, events = _values(table, time, "time"), _values(table, event, "event")
    known = np.isfinite(times + events)
    if (times[known] < 0).any() or not np.isin(events[known], (0, 1)).all():
        raise InputError("time must not be negative, and event must be 1 for the event or 0 for a censored record.")
    if events[known].sum() < _MIN_EVENTS:
        raise TooFewEventsError(f"there are {events[known].sum():.0f} events, and {_MIN_EVENTS} are needed.")
    table = table[known].drop(columns=[name for name in (time, event) if isinstance(name, str)]).reset_index(drop=True)
    chosen = [name for name in chosen_columns(table, columns) if name not in covariates and table[name].notna().any()]
    found = Survival(pd.DataFrame(), table, times[known], events[known] == 1, tuple(covariates), ())
    others = covariate_matrix(table, covariates).to_numpy(float)
    rows = corrected(
        pd.DataFrame(
            [{"feature": name} | _cox(numbers(table, name), others, found) for name in chosen], columns=_COLUMNS
        )
    )
    family = corrected(rows.assign(p=rows["p"].mask(rows["feature"].isin(list(set_aside(table, chosen, columns))))))
    notes = [
        Note("repeated records", note.why.partition(";")[0] + "; keep one of each") for note in unnamed_repeats(table)
    ]
    if left_out := (~known).sum() + np.isnan(others).any(axis=1).sum():
        notes.append(
            Note("follow-up", f"{left_out} record(s) lack a time, an event or a covariate, and are in no model")
        )
    if found.event.sum() < _EVENTS_PER_TERM * (1 + others.shape[1]):
        notes.append(
            Note(
                "few events",
                f"{found.event.sum()} events are few for {1 + others.shape[1]} term(s), so the ratios are unsure",
            )
        )
    return replace(found, table=rows.assign(p_family=family["p_holm"]), notes=tuple(notes))


def _values(table: pd.DataFrame, given: Any, what: str) -> Floats:
    if isinstance(given, str) and given not in table:
        raise InputError(f"there is no column {given!r} for the {what}; name one of the table, or of --groups.")
    values = as_floats(table[given] if isinstance(given, str) else given, what)
    if len(values) != len(table):
        raise InputError(f"{what} has {len(values)} values for {len(table)} rows.")
    return values


def _cox(values: Floats, covariates: Floats, data: Survival) -> dict[str, Any]:
    """Only the counts, where the model cannot be fitted."""
    from statsmodels.duration.hazard_regression import PHReg  # slow to import

    design = np.column_stack([values, covariates])
    known = np.isfinite(design).all(axis=1)
    design, time, event = design[known], data.time[known], data.event[known]
    row = {"test": "cox", "n": known.sum(), "events": event.sum()}
    if event.sum() < _MIN_EVENTS or is_flat(design[:, 0]):
        return row
    design, sd = design[:, np.ptp(design, axis=0) > 0], design[:, 0].std(ddof=1)
    design = (design - design.mean(axis=0)) / design.std(axis=0, ddof=1)
    try:
        with warnings.catch_warnings(action="error"):  # a model that does not converge only warns
            fit = PHReg(time, design, event.astype(int), ties="efron").fit()
            ratios = dict(
                zip(("hazard_ratio", "ci_low", "ci_high"), np.exp([fit.params[0], *fit.conf_int()[0]]), strict=True)
            )
    except (np.linalg.LinAlgError, ValueError, RuntimeWarning, UserWarning):
        return row
    return row | ratios | {"sd": sd, "concordance": concordance(design @ fit.params, time, event), "p": fit.pvalues[0]}


def concordance(risk: Floats, time: Floats, event: Bools) -> float:
    """Of the pairs in which one had the event while the other was still followed, the share with the higher risk."""
    followed = (time > time[event, None]) | ((time == time[event, None]) & ~event)
    return float(np.sum(followed * (1 + np.sign(risk[event, None] - risk))) / 2 / max(followed.sum(), 1))
