"""`centiles`."""

from typing import Any

import numpy as np
import pandas as pd

from wfdb_symbolic.analyses.output.distrust import distrusted
from wfdb_symbolic.checks import check_number
from wfdb_symbolic.cohort.centiles import (
    BAND,
    FEW_PEOPLE,
    facts_of,
    reference_plan,
    shipped_curves,
    why_no_centiles,
)
from wfdb_symbolic.errors import InputError, Note, warn
from wfdb_symbolic.limits import MAX_AGE_YEARS

from .inputs import as_beats


def centiles(
    data: Any, sampling_rate: float | None = None, *, age: float | None = None, corrections: Any = None
) -> pd.DataFrame:
    """The centile of each feature of a 24-hour recording, among healthy people of the same age.

    The record is analysed in the same way as the healthy records: the first 24 hours are used, the beat times are
    rounded to 128 Hz, and ``cleaning="omit"`` applies. The healthy ranges describe three public databases, and are
    not a diagnosis. A record that is not comparable gets NaN and a warning. That happens if it has under 16 hours of
    beats, comes from a pulse sensor, or is mostly not in sinus rhythm.

    Parameters
    ----------
    data, sampling_rate, corrections
        As for the ``hrv_*`` functions.
    age
        The age in years, from one month to 76 years. The default is the age that is stored in the record.

    Returns
    -------
    pandas.DataFrame
        A row for each feature that has a reference: ``feature``, ``value`` and ``centile``, from 0 to 100. The 5th,
        50th and 95th centiles at this age are ``healthy_low``, ``healthy_median`` and ``healthy_high``. ``people`` is
        the number of healthy people whose age was between three quarters and four thirds of `age`.

    Examples
    --------
    >>> table = ws.centiles(ws.simulate().beats, age=35).set_index("feature")
    >>> table.loc["HRV_Standard_MeanHR_All", ["value", "healthy_low", "healthy_high"]].round().tolist()
    [73.0, 63.0, 91.0]
    """
    beats = as_beats(data, sampling_rate, corrections=corrections)
    age = beats.age if age is None else age
    if age is None:
        raise InputError(f"{beats.name} does not say how old the person is; give age, in years.")
    check_number("age", age, 0, MAX_AGE_YEARS)
    plan, curves = reference_plan(), shipped_curves()
    beats = plan.label(beats)
    if why := why_no_centiles(facts_of(beats) | {"age": age}):
        warn(beats.name, [Note("centiles", f"no centile is given, because {why}")])
        return curves.table({}, curves.ages[0]).assign(**dict.fromkeys(BAND, np.nan), people=0)
    result = plan.run(beats, only_features=True)
    table = curves.table(result.features, age)
    # Most notes are on what needs a clock, and that has no centile.
    doubts = [note for note in result.notes if distrusted(curves.features, [note.what])]
    warn(beats.name, dict.fromkeys([*plan.notes_on_labels(beats), *doubts]))
    if len(missing := table["feature"][table["value"].isna()]):
        why = f"{len(missing)} feature(s) are NaN, such as {missing.iloc[0]}; features() gives the reason for each"
        warn(beats.name, [Note("centiles", why)])
    if (people := curves.people_near(age)) < FEW_PEOPLE:
        why = f"only {people} of the healthy people were about {age:g} years old, so these ranges are less sure"
        warn(beats.name, [Note("centiles", why)])
    return table
