"""One file for each analysis. Each declares its ``ANALYSIS``, and is listed here under the name of its file."""

from collections.abc import Mapping
from typing import Any, TypedDict

Parameters = Mapping[str, Any]


class AnalysisParameters(TypedDict, total=False):
    """The list of analyses, in the order of their features. As a type, it lets editors offer their names."""

    patterns: Parameters
    daynight: Parameters
    dominance: Parameters
    words: Parameters
    rrqt: Parameters
    rhythm: Parameters
    standard: Parameters
    risk: Parameters
    complexity: Parameters
    surrogates: Parameters


ANALYSIS_NAMES = tuple(AnalysisParameters.__annotations__)
