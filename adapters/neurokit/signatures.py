"""The parameters that the ``hrv_*`` functions share, for their help and for editors."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, Protocol

import pandas as pd

from wfdb_symbolic.analyses.output.declaration import declared_analyses
from wfdb_symbolic.beats.clock import Start

from ..options import HrvOptions
from ..options.declaring import takes, with_parameters

_HELP_WIDTH = 112
_DATA = """data
    The beats. Give a BeatSeries, a source for `read`, a ``wfdb.Annotation``, a ``wfdb.Record``, or anything that
    ``nk.hrv_time`` accepts. You can also give a Series or a table whose intervals are named RR, RRI or IBI.
sampling_rate
    In hertz. It is needed if `data` holds peaks as sample numbers, and does not state their sampling rate.
show
    Also draw a figure of the result."""
_RETURNS = """

Returns
-------
pandas.DataFrame
    One row of ``HRV_`` features. Rates are fractions of 1. Pass the row to `describe` to see what each means.

References
----------
{reference}

Examples
"""


class HrvFunction(Protocol):
    """What editors show. They cannot join `HrvOptions` with the rules of an analysis, so it names those options."""

    def __call__(
        self,
        data: Any,
        sampling_rate: float | None = None,
        show: bool = False,
        *,
        start: Start | None = None,
        labels: str = "auto",
        cleaning: str = "auto",
        corrections: Any = None,
        **rules: Any,
    ) -> pd.DataFrame: ...


def hrv_function(function: Callable[..., pd.DataFrame]) -> HrvFunction:
    """For ``hrv_NAME(data, sampling_rate, show, **options)``, where NAME is that of an analysis."""
    analysis = declared_analyses()[function.__name__.removeprefix("hrv_")]
    sections = _RETURNS.format(reference=textwrap.fill(analysis.reference, _HELP_WIDTH))
    function.__doc__ = str(inspect.getdoc(function)).replace("\n\nExamples\n", sections)
    function.__doc__ = with_parameters(function, _DATA)
    return takes(HrvOptions, analysis.rules)(function)
