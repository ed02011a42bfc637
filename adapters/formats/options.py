"""What every reader is told."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any
from zoneinfo import ZoneInfo

from wfdb_symbolic.beats.clock import clock_hour
from wfdb_symbolic.checks import check_choice, check_number
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.limits import MAX_RATE_HZ

from ..ecg import QT_METHODS
from .text.units import rate_of

# As an annotator: find the beats in the signals.
DETECT = "detect"
RATE_SLACK = 0.02
_UNIT_NAMES = dict.fromkeys(("s", "sec", "seconds"), "s") | dict.fromkeys(("ms", "msec", "milliseconds"), "ms")


@dataclass(frozen=True)
class ReadOptions:
    """The checked values of `ReadingOptions`, which has their help. `person` picks one of several in a table."""

    annotator: str | None = None
    start_hour: float | None = None
    qt: bool | str = False
    unit: str | None = None
    column: str | int | None = None
    timezone: str | None = None
    dayfirst: bool | None = None
    sampling_rate: float | None = None
    person: str | None = None

    def check_rate(self, own_hz: float, where: object) -> None:
        if self.sampling_rate and abs(self.sampling_rate / own_hz - 1) > RATE_SLACK:
            raise InputError(f"{where} is sampled at {own_hz:.5g} Hz, not {self.sampling_rate:g}; omit sampling_rate.")

    @property
    def qt_annotator(self) -> str | None:
        """The annotation file whose marks stand in for delineation."""
        return self.qt if isinstance(self.qt, str) and self.qt not in QT_METHODS else None

    @property
    def qt_method(self) -> str | None:
        """How QT is measured in the signals; None if it is not."""
        return QT_METHODS[0] if self.qt is True else self.qt if self.qt in QT_METHODS else None


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    """The options as a user gave them, checked."""
    options = ReadOptions(**{name: value for name, value in given.items() if hasattr(ReadOptions, name)})
    if options.annotator is not None and not _is_ending(options.annotator):
        raise InputError(f"annotator is {options.annotator!r}; give the ending of the annotation file, such as 'atr'.")
    if not isinstance(options.qt, bool) and not _is_ending(options.qt):
        methods = ", ".join(QT_METHODS)
        raise InputError(f"qt is {options.qt!r}; give True, one of {methods}, or an annotator such as 'pu0'.")
    unit = _UNIT_NAMES.get(str(options.unit).lower(), options.unit)
    if unit not in (None, "ms", "s", "bpm") and not rate_of(str(unit)):
        raise InputError(f"unit is {unit!r}; give 'ms', 's', 'bpm', or a rate such as '360Hz' for samples.")
    try:
        if options.timezone is not None:
            ZoneInfo(options.timezone)
    except (KeyError, ValueError, TypeError, OSError):
        raise InputError(f"timezone is {options.timezone!r}; give a name such as 'Europe/Rome' or 'UTC'.") from None
    check_choice("dayfirst", options.dayfirst, (True, False, None))
    if options.sampling_rate is not None:
        check_number("sampling_rate", options.sampling_rate, 1, MAX_RATE_HZ)
    start_hour = None if given["start"] is None else clock_hour(given["start"])
    return replace(
        options, annotator=options.annotator and options.annotator.lstrip("."), start_hour=start_hour, unit=unit
    )


def _is_ending(value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"\.?[\w-]{1,40}", value))
