"""What each feature name means: its analysis, a label for readers, and its unit."""

import re
from typing import NamedTuple

SHARE = "share"


class Meaning(NamedTuple):
    analysis: str
    label: str
    unit: str

    @property
    def scale(self) -> float:
        """Shares are shown as percent."""
        return 100.0 if self.unit == SHARE else 1.0

    @property
    def shown_unit(self) -> str:
        return "%" if self.unit == SHARE else self.unit

    @property
    def with_unit(self) -> str:
        return f"{self.label} ({self.shown_unit})" if self.unit else self.label


_INDEX_UNITS = (
    ("MeanNN|SDNNI?|SDANN|RMSSD|SD[12]|QT_.*", "ms"),
    ("[LH]F", "ms²"),
    (r"[LH]Fnu?|pNN50|Symbolic_.*", SHARE),
)
_PARAMETER_UNITS = {"Acrophase": "h", "Explained": SHARE}
_PERIODS = {"Day": "by day", "Night": "at night", "All": "in all windows"}
_PERIODS |= {"DayEstimated": "by estimated day", "NightEstimated": "at estimated night"}
_PERIODS |= {"Change": "from day to night", "ChangeEstimated": "from estimated day to night"}
_MEANINGS = (
    (r"Symbolic_([^_]+)_(\w{2,3})", "patterns", r"\2, \1, whole series", SHARE),
    (r"Dominance(\d)_(Kurtosis)", "dominance", "Dominance kurtosis", ""),
    (r"Dominance(\d)_(ChiSquare)", "dominance", "Dominance chi-square", ""),
    (r"Dominance(\d)_(\w+)", "dominance", r"\2 words", SHARE),
    (r"Words_(Shannon|Renyi\d+)", "words", r"Word entropy, \1", "bits"),
    (r"Words_Forbidden", "words", "Forbidden words", ""),
    (r"Words_Wsdvar", "words", "Wsdvar", ""),
    (r"Words_(\w+)", "words", r"\1", SHARE),
    (r"(RR|QT)Pattern_(Shannon|Renyi\d+)", "rrqt", r"\1 pattern entropy, \2", "bits"),
    (r"(RR|QT)Pattern_(\w+)", "rrqt", r"\1 pattern \2", SHARE),
    (r"QT_QTVI", "rrqt", "QT variability index", ""),
    (r"QT_Noise", "rrqt", "Error of measuring QT", "ms"),
    (r"QT_SignalShare", "rrqt", "Signal in QT's changes", SHARE),
    (r"QT_QTc(\w+)", "rrqt", r"QTc, \1", "ms"),
    (r"(RR|QT)_Mean", "rrqt", r"Mean \1", "ms"),
    (r"(RR|QT)_SD", "rrqt", r"SD of \1", "ms"),
    (r"Joint_Shannon", "rrqt", "Joint word entropy", "bits"),
    (r"Joint_(\w+)", "rrqt", r"\1 joint words", SHARE),
)


def index_meaning(index: str) -> Meaning:
    """Of a column of `index_series`, with or without ``HRV_``."""
    index = index.removeprefix("HRV_")
    unit = next((unit for pattern, unit in _INDEX_UNITS if re.fullmatch(pattern, index)), "")
    return Meaning("rhythm", re.sub(r"Symbolic_[^_]+_", "", index).replace("_", " ").replace("LFHF", "LF/HF"), unit)


def meaning(name: str) -> Meaning:
    """Any name that is not ours, such as a clinical column, stands for itself."""
    if found := re.fullmatch(r"HRV_Rhythm_(.+)_([^_]+)", name):
        index, parameter = index_meaning(found[1]), found[2]
        unit = index.unit if parameter in ("Mesor", "Amplitude") else _PARAMETER_UNITS.get(parameter, "")
        return Meaning("rhythm", f"{index.label} {parameter.lower()}", unit)
    if found := re.fullmatch(rf"HRV_Symbolic_[^_]+_([^_]+)_({'|'.join(_PERIODS)})", name):
        return Meaning("daynight", f"{found[1]} {_PERIODS[found[2]]}", SHARE)
    if found := re.fullmatch(r"HRV_Standard_([^_]+)_(Day|Night|All)", name):
        period = "" if found[2] == "All" else f" {_PERIODS[found[2]]}"
        return Meaning("standard", found[1].replace("SDNNI", "SDNN index") + period, index_meaning(found[1]).unit)
    if found := re.fullmatch(r"HRV_Dominance([4-7])_(\w+)", name):
        of_three = meaning(f"HRV_Dominance3_{found[2]}")
        return of_three._replace(label=f"{of_three.label}, length {found[1]}")
    for pattern, analysis, label, unit in _MEANINGS:
        if found := re.fullmatch(f"HRV_{pattern}", name):
            return Meaning(analysis, found.expand(label), unit)
    return Meaning("clinical", "Age", "years") if name == "age" else Meaning("clinical", name, "")
