"""A Series, a DataFrame or a dict with a column of intervals. It is read as the same table in a file would be."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wfdb_symbolic.arrays import as_floats
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.errors import InputError

from ..formats.options import ReadOptions
from ..formats.text.columns import role_of
from ..formats.text.layout import Table
from ..formats.text.own_columns import OWN_COLUMNS
from ..formats.text.table import table_series


def interval_columns(data: Mapping[Any, Any] | pd.DataFrame) -> list[Any]:
    """The columns named RR, RRI, IBI or the like."""
    return [name for name in data if role_of(str(name)) == "rr"]


def frame_series(data: Mapping[Any, Any] | pd.DataFrame, name: str) -> BeatSeries:
    if len(found := interval_columns(data)) > 1:
        raise InputError(f"{name} has several columns of intervals ({', '.join(map(str, found))}); pass one of them.")
    try:
        frame = pd.DataFrame(
            {key: data[key] for key in data if (role_of(str(key)) or key in OWN_COLUMNS) and np.ndim(data[key]) == 1}
        )
    except ValueError as error:
        raise InputError(f"the columns of {name} do not make a table ({error}).") from None
    if frame.empty:
        raise InputError(f"{name}: there is no interval; at least two beats are needed.")
    if isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex):
        frame = frame.rename_axis("timestamp").reset_index(allow_duplicates=True)
    cells = pd.DataFrame({k: _cells(frame.iloc[:, k]) for k in range(frame.shape[1])})
    return table_series(Table(Path(name), [str(key) for key in frame], cells, spaced=False), ReadOptions())


def _cells(column: pd.Series) -> Any:
    """Numbers as numbers, and all else as the text that a file would hold."""
    if pd.api.types.is_timedelta64_dtype(column):
        return column.dt.total_seconds().to_numpy()
    if pd.api.types.is_datetime64_any_dtype(column):
        return column.dt.strftime("%Y-%m-%dT%H:%M:%S.%f%z").to_numpy(object)
    return as_floats(column, str(column.name)) if pd.api.types.is_numeric_dtype(column) else column.to_numpy(object)
