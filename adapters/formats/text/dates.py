"""Dates whose month is written as a name."""

import re

# How each month's name begins in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan|jän|ene|gen",
    "feb|f[eé]v",
    "mar|mär|mrz|maa|mrt",
    "apr|avr|abr",
    "ma[yig]|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|ao[uû]|ago",
    "sep|set",
    "o[ck]t|ott|out",
    "nov",
    "d[eé]c|dez|dic",
)
_MONTH = rf"(?P<month>(?:{'|'.join(_MONTHS)})[^\W\d]{{0,7}})\.?"
_DAY, _YEAR = r"(?P<day>[0-3]?\d)(?:st|nd|rd|th|\.)?", r"(?P<year>(?:19|20)\d\d|\d\d(?![\d:]))"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_FORMS = [
    re.compile(rf"\b{_WEEKDAY}{_DAY}[- /](?:de )?{_MONTH},?[- /](?:de )?{_YEAR}", re.I),
    re.compile(rf"\b{_WEEKDAY}{_MONTH} {_DAY},? {_YEAR}", re.I),
]
_LOOKED_AT = 5000


def with_numeric_dates(text: str) -> str:
    """With each such date as in 2017-08-04."""
    for form in _FORMS:
        text = form.sub(_numeric, text) if form.search(text, 0, _LOOKED_AT) else text
    return text


def _numeric(date: re.Match[str]) -> str:
    month = next(number for number, begins in enumerate(_MONTHS, 1) if re.match(begins, date["month"], re.I))
    return f"{int(date['year']) + 2000 * (len(date['year']) == 2)}-{month:02d}-{int(date['day']):02d}"
