"""The ways out that notes name, worded alike wherever they stand."""

import math

OMIT = 'cleaning="omit" (--cleaning omit)'
NO_CLOCK = "the record has no start time, so no clock time is known; give start (--start)"
LONGER_RECORD = "use a longer recording"
CHECK_LABELS = "check the labels with wfdb-symbolic review, and correct any that are wrong"
CHECK_QT = "look at the marks with wfdb-symbolic review --qt, and use a recording with a clearer T wave"


def lower_limit(analysis: str, parameter: str, below: float) -> str:
    """The advice to set a limit under the value that the record has."""
    value = max(math.ceil(100 * below) - 1, 0) / 100 if below < 1 else math.floor(below)
    return f"to get the values anyway, set {parameter}={value:g} (--set {analysis}.{parameter}={value:g})"
