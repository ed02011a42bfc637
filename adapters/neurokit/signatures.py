"""The parameters that the ``hrv_*`` functions share, and those of each analysis, in their help and signatures."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])
_LEADING = """

Parameters
----------
data
    A BeatSeries, a source for `read`, what ``nk.hrv_time`` takes, a Series or a table with intervals named RR, RRI
    or IBI, or a ``wfdb.Annotation`` or ``wfdb.Record``.
sampling_rate
    In hertz; needed for peaks that do not bring their own.
start
    The clock at the start of the recording: "HH:MM", "HH:MM:SS", a time or a datetime.
labels
    "auto" labels the beats that have no labels, as `label_beats` does; "given" adds none.
cleaning
    "paper" follows each paper's own rule for beats that are not normal. "omit" fills in nothing, and uses what was
    measured. "auto" is "paper", unless that cannot use most of the record's sinus rhythm; a note then says so.
corrections
    Your own labels, which win over all others, as for `read`.
"""
_SHOW = """show
    Also draw a figure of the result.
"""


def takes(rules: type[Any]) -> Callable[[_Function], _Function]:
    """Show an analysis's parameters, which are defined once in its rules, in a function's help and signature."""

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        leading = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        own = [inspect.Parameter(f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default) for f in fields(rules)]
        function.__signature__ = signature.replace(parameters=leading + own)  # type: ignore[attr-defined]
        shows = _SHOW * ("show" in signature.parameters)
        summary, returns, rest = str(inspect.getdoc(function)).partition("\n\nReturns\n")
        function.__doc__ = f"{summary}{_LEADING}{shows}{inspect.getdoc(rules)}{returns}{rest}"
        return function

    return decorate
