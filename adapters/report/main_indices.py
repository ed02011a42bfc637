"""The few indices with which a report begins, and their names in plain words."""

import re
from collections.abc import Collection, Sequence

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.analyses.output.summaries import headlines

HEART_RATE, MEAN_INTERVAL = "HRV_Standard_MeanHR_All", "HRV_Standard_MeanNN_All"
_STANDARD = [HEART_RATE, *(f"HRV_Standard_{index}_All" for index in ("SDNN", "RMSSD", "LF", "HF")), "HRV_Risk_DC"]
_QT = ["HRV_QT_Mean", "HRV_QT_QTcFridericia"]
_BY_DAY_AND_NIGHT, _IN_ALL = r"HRV_Symbolic_\w+_(0V|2UV)_(Day|Night)\w*", r"HRV_Symbolic_\w+_(0V|2UV)_All"
_PLAIN_WORDS = {
    "MeanNN amplitude": "24 h wave of the intervals (amplitude)",
    "MeanNN": "Mean interval (MeanNN)",
    "SDNN": "Overall variability (SDNN)",
    "RMSSD": "Beat-to-beat variability (RMSSD)",
    "LF": "Slow waves (LF)",
    "HF": "Breathing waves (HF)",
    "Deceleration capacity": "Ability to slow down (DC)",
    "0V": "Flat patterns (0V)",
    "1V": "Patterns with one step (1V)",
    "2LV": "Rising or falling patterns (2LV)",
    "2UV": "Zigzag patterns (2UV)",
    "S words": "Large shortenings (S words)",
    "A words": "Small shortenings (A words)",
    "O words": "No change (O words)",
    "D words": "Small lengthenings (D words)",
    "V words": "Large lengthenings (V words)",
    "QTc, Fridericia": "QT, corrected for rate (QTc)",
}


def main_indices(known: Collection[str], *, by_day_and_night: bool = False) -> list[str]:
    """Of the features that have values: the standard ones that readers know, and the two main pattern families."""
    of_periods, in_all = ([name for name in known if re.fullmatch(p, name)] for p in (_BY_DAY_AND_NIGHT, _IN_ALL))
    patterns = sorted(of_periods) if by_day_and_night and of_periods else in_all
    standard, qt = ([name for name in names if name in known] for names in (_STANDARD, _QT))
    if standard:
        return [*standard, *patterns, *qt]
    return headlines([name for name in known if name.startswith("HRV_")])


def is_main(feature: str) -> bool:
    return feature in (MEAN_INTERVAL, *_STANDARD, *_QT) or bool(re.fullmatch(r"HRV_Symbolic_\w+V_\w+", feature))


def plain_label(feature: str) -> str:
    """Such as "Flat patterns (0V) at night". A feature that has no plain words keeps its label."""
    label = meaning(feature).label.removesuffix(" in all windows")
    index, period = re.fullmatch(r"(.*?)( (?:by|at|from) .*)?", label).groups("")  # type: ignore[union-attr]
    return _PLAIN_WORDS.get(index, index) + period


def plain_with_unit(feature: str) -> str:
    return ", ".join(filter(None, (plain_label(feature), meaning(feature).shown_unit)))


def held_back(features: Sequence[str], in_doubt: Collection[str]) -> list[str]:
    """The sentence on the main indices that a summary leaves out."""
    labels = [meaning(name).label for name in features if name in in_doubt]
    return [f"Not shown, because notes cast doubt on them: {'; '.join(labels)}."] if labels else []
