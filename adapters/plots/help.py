"""The help on the parameters that figures share, and on what they all return."""

import inspect
from collections.abc import Callable
from typing import TypeVar

from matplotlib.figure import Figure

from ..options.declaring import with_parameters

_Plot = TypeVar("_Plot", bound=Callable[..., Figure])
_SHARED = {
    "result": 'The result of `analyze`. It must include the analysis "daynight".',
    "comparison": "The result of `compare`.",
    "source": "The result of `analyze` for one record, or the result of `compare`.",
    "fit": "The result of `fit_rhythm`.",
    "index": "The name of the fitted index, for the axis label and the unit: a column of `index_series`, or any text.",
    "night": "The clock times of the night, which is shaded. Give None for a record with no start time.",
    "ax": "The Axes to draw on. By default a new figure is made.",
}
_RETURNS = "\n\nReturns\n-------\nmatplotlib.figure.Figure\n    The figure of those Axes.\n\nExamples\n"


def with_shared_help(plot: _Plot) -> _Plot:
    """For a public figure, whose own docstring describes only its other parameters."""
    plot.__doc__ = own = str(inspect.getdoc(plot)).replace("\n\nExamples\n", _RETURNS)
    shared = [name for name in inspect.signature(plot).parameters if name in _SHARED and f"\n{name}\n" not in own]
    plot.__doc__ = with_parameters(plot, *(f"{name}\n    {_SHARED[name]}" for name in shared))
    return plot
