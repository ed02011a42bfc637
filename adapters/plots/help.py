"""The help on the parameters that figures share, and on what they all return."""

import inspect
from collections.abc import Callable
from typing import TypeVar

from matplotlib.figure import Figure

from ..options.declaring import with_parameters

_Plot = TypeVar("_Plot", bound=Callable[..., Figure])
_SHARED = {
    "result": 'What `analyze` gave, with the analysis "daynight".',
    "comparison": "What `compare` gave.",
    "source": "A record's `Result`, or what `compare` gave.",
    "fit": "What `fit_rhythm` gave.",
    "index": "What was fitted, for the label and the unit: a column of `index_series`, or any text.",
    "night": "The clock times to shade; None for a record with no clock.",
    "ax": "The Axes to draw on; by default a new figure's.",
}
_RETURNS = "\n\nReturns\n-------\nmatplotlib.figure.Figure\n    The figure of those Axes.\n\nExamples\n"


def with_shared_help(plot: _Plot) -> _Plot:
    """For a public figure, whose own docstring describes only its other parameters."""
    plot.__doc__ = own = str(inspect.getdoc(plot)).replace("\n\nExamples\n", _RETURNS)
    shared = [name for name in inspect.signature(plot).parameters if name in _SHARED and f"\n{name}\n" not in own]
    plot.__doc__ = with_parameters(plot, *(f"{name}\n    {_SHARED[name]}" for name in shared))
    return plot
