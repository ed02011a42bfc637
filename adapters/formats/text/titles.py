"""What the lines above a table, and its file's name, say."""

import re
from pathlib import Path

_DATA_ROWS = re.compile(r"(?:^[ \t\"']*[-+\N{MINUS SIGN}]?[.,]?\d.*\n+){3}", re.M)
_LONGEST_TITLE = 30_000
_START_IN_TITLE = re.compile(
    # A time that is neither called a start nor has a date may be a duration.
    r"^\W*(?=.*(?:start|begin|\d[-./]\d\d?[-./]\d))"
    r"(?:start|begin|record|measurement|date|time)(?!.*(?:length|duration|birth|export|end|stop|elapsed))[^\n]*?"
    r"(?<![\d:])([01]?\d|2[0-3]):([0-5]\d):([0-5]\d)(?:[.,]\d+)?\s?([ap]m|z\b|utc)?",
    re.I | re.M,
)
_START_IN_NAME = re.compile(
    r"(?<!\d)(?:19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d[-_ T]([01]\d|2[0-3])[-_.]?([0-5]\d)[-_.]?([0-5]\d)(?!\d)()"
)


def title_of(text: str) -> str:
    """All before the first rows that begin with numbers."""
    rows = _DATA_ROWS.search(text, 0, _LONGEST_TITLE)
    return text[: rows.start()] if rows else ""


def stated_start(title: str, path: Path) -> float | None:
    """The local clock hour. A time in UTC is none, and nor is 00:00:00, which stands for an unknown one."""
    for found in (_START_IN_TITLE.search(title), _START_IN_NAME.search(path.name)):
        if found and (suffix := (found[4] or "").lower()) not in ("z", "utc"):
            hours = int(found[1]) % 12 + 12 * (suffix == "pm") if suffix else int(found[1])
            if hour := hours + int(found[2]) / 60 + int(found[3]) / 3600:
                return hour
    return None
