"""What the page sends, checked."""

from typing import Any

from flask import request

from wfdb_symbolic.analyses.running.periods import Stretch
from wfdb_symbolic.checks import check_choice, check_number
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.labelling.corrections import WORDS, Correction
from wfdb_symbolic.limits import MAX_DAYS

from .listed import QUESTIONS

_LATEST_S = MAX_DAYS * 86400
_LONGEST_TEXT, _LONGEST_NAME = 4096, 60
_ANSWERS = {"yes": True, "no": False}


def body() -> dict[str, Any]:
    return _fields(request.get_json())


def _fields(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError("the message is not one of the workbench's.")
    return value


def asked_text(name: str) -> str:
    value = body().get(name)
    if not isinstance(value, str) or len(value) > _LONGEST_TEXT or not value.strip().isprintable():
        raise InputError(f"give {name} as one line of text.")
    return value.strip()


def _seconds(value: Any) -> float | None:
    """To a tenth of a millisecond, as the file holds them."""
    if value is not None:
        check_number("a time", value, -_LATEST_S, _LATEST_S)
    return None if value is None else max(round(float(value), 4), 0.0)


def asked_seconds() -> tuple[float, float]:
    start_s, stop_s = (_seconds(request.args.get(name, float("nan"), float)) or 0.0 for name in ("start", "stop"))
    return start_s, stop_s


def asked_corrections() -> tuple[Correction, ...]:
    rows = body()["corrections"]
    return tuple(_correction(_fields(row)) for row in (rows if isinstance(rows, list) else [rows]))


def _correction(row: dict[str, Any]) -> Correction:
    check_choice("the label", row.get("label"), WORDS)
    check_number("the shift", shift_ms := row.get("ms", 0), -999, 999)
    start, stop, label = _seconds(row.get("start")), _seconds(row.get("stop")), row["label"]
    correction = Correction(start, stop, label, "", round(float(shift_ms), 1))
    correction.check()
    return correction


def asked_period() -> Stretch:
    name = asked_text("period")
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"give the period a name of 1 to {_LONGEST_NAME} characters.")
    return Stretch(_seconds(body().get("start")), _seconds(body().get("stop")), name, f"the period {name!r}")


def asked_options() -> dict[str, Any]:
    """Answers to the readers' questions, and whether to measure QT. An empty answer takes one back."""
    changed: dict[str, Any] = {}
    for name in body():
        check_choice("an option", name, [*QUESTIONS, "qt"])
        changed[name] = body()[name] is True if name == "qt" else _answer(name, asked_text(name))
    return changed


def _answer(name: str, answer: str) -> Any:
    if answer and name == "dayfirst":
        check_choice("the answer", answer.lower(), _ANSWERS)
        return _ANSWERS[answer.lower()]
    if answer and name == "sampling_rate":
        try:
            return float(answer.lower().removesuffix("hz").replace(",", "."))
        except ValueError:
            raise InputError(f"the sampling rate is {answer!r}; give a number of hertz, such as 250.") from None
    return answer or None
