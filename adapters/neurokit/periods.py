"""`by_period`."""

from collections.abc import Mapping
from typing import Any, Unpack

import pandas as pd

from wfdb_symbolic.analyses.running.periods import Stretch, once_for_each_cause, period_features
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError, warn

from ..formats.text.periods import read_periods
from ..formats.text.timed_rows import for_one_record
from ..options import FeatureOptions
from ..options.declaring import takes
from .all_analyses import plan_of
from .inputs import as_beats, own_name


@takes(FeatureOptions)
def by_period(
    data: Any, periods: Any = None, sampling_rate: float | None = None, **options: Unpack[FeatureOptions]
) -> pd.DataFrame:
    """One row of features for each period of a record. The column ``period`` has the period's name.

    Parameters
    ----------
    data
        As for `features`. If you give no `periods`, pass the epochs of ``nk.epochs_create`` here.
    periods
        A dict such as ``{"rest": (0, 300), "night": ("23:10", "06:40")}``. Each start and stop is written as for
        `BeatSeries.between`, and one period can have a list of such pairs. You can also give a table or a file with
        the columns ``period``, ``start`` and ``stop``, or NeuroKit2's epochs.
    sampling_rate, **options
        As for `features`.

    Returns
    -------
    pandas.DataFrame
        A row for each period.

    Examples
    --------
    >>> periods = {"evening": ("19:00", "22:00"), "sleep": ("23:30", "06:00")}
    >>> rows = ws.by_period(ws.simulate().beats, periods, only="standard")
    >>> rows[["period", "HRV_Standard_MeanNN_All"]].round()
        period  HRV_Standard_MeanNN_All
    0  evening                    800.0
    1    sleep                    923.0
    """
    plan, start, corrections = plan_of(options, FeatureOptions), options["start"], options["corrections"]
    whole: list[tuple[BeatSeries, tuple[Stretch, ...]]]
    if periods is None and _are_epochs(data):
        if start is not None or corrections is not None:
            raise InputError(
                "epochs have their own times. To use start or corrections, pass the record as data, and the epochs "
                "as periods."
            )
        whole = [
            (as_beats(epoch, sampling_rate), (Stretch(None, None, str(name), ""),)) for name, epoch in data.items()
        ]
    else:
        beats = as_beats(data, sampling_rate, start, corrections)
        periods = _epoch_seconds(periods, sampling_rate or beats.fs) if _are_epochs(periods) else periods
        whole = [(beats, for_one_record(read_periods(periods), own_name(beats)))]
    tables, notes = zip(*(period_features(beats, stretches, plan) for beats, stretches in whole), strict=True)
    warn(whole[0][0].name, once_for_each_cause(note for own in notes for note in own))
    return pd.concat(tables, ignore_index=True)


def _are_epochs(value: Any) -> bool:
    return (
        isinstance(value, Mapping) and len(value) > 0 and all(isinstance(own, pd.DataFrame) for own in value.values())
    )


def _epoch_seconds(epochs: Mapping[Any, pd.DataFrame], fs: float | None) -> dict[Any, tuple[float, float]]:
    if fs is None or not all("Index" in epoch for epoch in epochs.values()):
        raise InputError("epochs as periods need sampling_rate, and the column Index that nk.epochs_create gives them.")
    return {name: (max(own["Index"].min(), 0) / fs, (own["Index"].max() + 1) / fs) for name, own in epochs.items()}
