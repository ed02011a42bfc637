"""The flag --set."""

from collections import defaultdict
from contextlib import suppress
from typing import Any

from wfdb_symbolic.analyses import ANALYSIS_NAMES
from wfdb_symbolic.checks import check_choice
from wfdb_symbolic.errors import InputError


def parse_settings(settings: list[str]) -> dict[str, Any]:
    """For each analysis a dict of its parameters, as `study` takes them."""
    options: dict[str, dict[str, Any]] = defaultdict(dict)
    for setting in settings:
        name, _, text = setting.partition("=")
        analysis, _, parameter = name.strip().partition(".")
        if not parameter or not text:
            raise InputError(f"--set {setting}: write ANALYSIS.NAME=VALUE, such as dominance.length=5.")
        check_choice("the analysis", analysis, ANALYSIS_NAMES)
        values = [_value(part.strip()) for part in text.split(",") if part.strip()]
        options[analysis][parameter] = tuple(values) if "," in text or not values else values[0]
    return options


def _value(text: str) -> Any:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return {"true": True, "false": False, "none": None}.get(text.lower(), text)
