"""What the lines above a table, and its file's name, say."""

import re
from pathlib import Path

from wfdb_symbolic.errors import InputError

from ...ecg.signals.leads import PULSE, PULSE_WAVE_CURE, unnamed_leads
from ..options import ReadOptions
from .columns import role_of
from .dates import with_numeric_dates

_DATA_ROWS = re.compile(r"(?:^[ \t\"']*[-+\N{MINUS SIGN}]?[.,]?\d.*\n+){3}", re.M)
_DATE_ABOVE = re.compile(r"[\w ,./-]{8,30}\d:\d\d:\d\d[^\n,;\t]{0,8}\n(?=[^:\n]*\n)")
_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|abtastrate|\bfs\b)(?: ?[(\[]hz[)\]])?\W{1,5}(\d+(?:[.,]\d+)?)"
    # Apple's export, in any language: a line with a name and a number of hertz.
    r"|^(?!.*(?:filter|pass|notch|band))[^\d\n,;]+[,;]\W?(\d{3}(?:[.,]\d+)?)\s?(?:her[tc]\w*|herz|hz|герц|гц|赫兹|赫茲|ヘルツ|헤르츠)\W*$",
    re.I | re.M,
)
_SIGNAL = re.compile(r"^\W*(?:labels?|channel ?\w*|signals?|sensors?|data ?type)\W*?[:=\t]\W*(\w.*)", re.I | re.M)
_LONGEST_TITLE = 30_000
_START_IN_TITLE = re.compile(
    # A time that is neither called a start nor has a date may be a duration.
    # So a line must begin with such a word, or hold little else than a date and a time, in any language.
    r"^(?:\W*(?=.*(?:start|begin|\d[-./]\d\d?[-./]\d))(?:start|begin|record|measurement|date|time|excel)"
    r"|(?=[^\d\n]*\d{4}-\d\d-\d\d \S+ [-+]\d{4}\W*$)|\W*(?=\d+[-./]\d+[-./]\d+\W+[\d:.,]+ ?(?:[ap]m)?\W*$))"
    r"(?!.*(?:length|duration|birth|export|end|stop|elapsed))[^\n]*?"
    r"(?<![\d:])([01]?\d|2[0-3]):([0-5]\d):([0-5]\d)(?:[.,]\d+)?\s?([ap]m|z\b|utc)?",
    re.I | re.M,
)
_START_IN_NAME = re.compile(
    r"(?<!\d)(?:19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d[-_ T]([01]\d|2[0-3])[-_.]?([0-5]\d)[-_.]?([0-5]\d)(?!\d)()"
)


def title_of(text: str) -> str:
    """All before the first rows that begin with numbers. A date above plain numbers belongs to the title."""
    rows = _DATA_ROWS.search(text, dated.end() if (dated := _DATE_ABOVE.match(text)) else 0, _LONGEST_TITLE)
    return text[: rows.start()] if rows else ""


def stated_start(title: str, path: Path) -> float | None:
    """The local clock hour. A time in UTC is none, and nor is 00:00:00, which stands for an unknown one."""
    for found in (_START_IN_TITLE.search(with_numeric_dates(title)), _START_IN_NAME.search(path.name)):
        if found and (suffix := (found[4] or "").lower()) not in ("z", "utc"):
            hours = int(found[1]) % 12 + 12 * (suffix == "pm") if suffix else int(found[1])
            if hour := hours + int(found[2]) / 60 + int(found[3]) / 3600:
                return hour
    return None


def stated_rate(title: str) -> float | None:
    found = _RATE.search(title)
    return float((found[1] or found[2]).replace(",", ".")) if found else None


def check_no_other_signal(path: Path, title: str, options: ReadOptions) -> None:
    """A title with a sampling rate and the name of a signal stands above samples of that signal."""
    names = [name for line in _SIGNAL.findall(title) for name in re.findall(r"\w[\w-]*", line)]
    is_of_the_heart = {"rr", "time", "ecg"} & set(map(role_of, names)) or not unnamed_leads(names)
    if names and (rate_hz := stated_rate(title)) and not is_of_the_heart and not (options.unit or options.column):
        cure = PULSE_WAVE_CURE if any(map(PULSE.search, names)) else "Export RR intervals or an ECG instead."
        signal = " ".join(names[:5])
        raise InputError(
            f"{path}: its title says that it holds samples of {signal!r} at {rate_hz:g} Hz, not intervals. {cure}"
        )
