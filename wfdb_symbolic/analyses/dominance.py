"""Dominance words, after D'Addio et al."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints, as_floats
from ..beats.lost_signal import SINUS_RANGE_MS
from ..beats.runs import unbroken
from ..beats.series import BeatSeries
from ..checks import Between, RangeMs, Rules, check_number
from ..cleaning.kinds import Cleaning, normal_intervals
from ..errors import InputError
from ..limits import MAX_BEATS
from ..symbolic.dominance import CLASSES, MIXED, chi_square, difference_symbols, kurtosis, word_classes
from ..symbolic.words import shares
from .output.declaration import SHARE, Analysis, Feature
from .output.results import Result, named, noted, undefined
from .parts.conditions import if_enough_words
from .parts.cures import LONGER_RECORD
from .parts.wording import list_text, span_text

_HIGH_KURTOSIS = 3.4  # above the paper's mean in heart failure


@dataclass(frozen=True)
class DominanceRules(Rules):
    """
    length
        The number of RR differences in a word, from 3 to 7. Several lengths may be given.
    thresholds_ms
        A difference below the first threshold gets the symbol O. A difference above the second gets S or V.
    reference
        The shares of S, A, O, D and V in a reference group, for the chi-square. Give five fractions, a mapping by class
        or by feature name, or that group's table of features. The rows of a table are averaged.
    rr_range_ms
        Intervals outside this range are artefacts, and are removed.
    min_words
        With fewer words the shares are NaN.
    """

    length: int | tuple[int, ...] = 3
    thresholds_ms: Annotated[tuple[float, float], Between(0.001)] = (10.0, 50.0)
    reference: Any = None
    rr_range_ms: RangeMs = SINUS_RANGE_MS
    min_words: Annotated[int, Between(1, MAX_BEATS)] = 5

    def __post_init__(self) -> None:
        super().__post_init__()
        for length in self.lengths or [self.length]:
            check_number("length", length, 3, 7, whole=True)
        if len(self.lengths) > 1 and self.reference is not None:
            raise InputError("a reference fits only one word length; give one, or let compare compute the chi-squares.")
        if self.reference is not None:
            object.__setattr__(self, "reference", tuple(_reference_shares(self.reference, self.prefix).tolist()))

    @property
    def prefix(self) -> str:
        return f"HRV_Dominance{self.lengths[0]}_"

    @property
    def lengths(self) -> tuple[int, ...]:
        return tuple(self.length) if isinstance(self.length, tuple | list) else (self.length,)


def dominance(beats: BeatSeries, rules: DominanceRules, cleaning: Cleaning) -> Result:
    """The share of each class of word, and the kurtosis and chi-square of those shares."""
    result = Result()
    for length in dict.fromkeys(rules.lengths):
        result |= _of_one_length(beats, replace(rules, length=length), cleaning)
    return result


def _of_one_length(beats: BeatSeries, rules: DominanceRules, cleaning: Cleaning) -> Result:
    [length] = rules.lengths
    track = normal_intervals(beats, rules.rr_range_ms, cleaning)
    symbols = difference_symbols(track.values, *rules.thresholds_ms)
    classes = word_classes(symbols, length)[unbroken(track.run, length + 1)]
    names = [rules.prefix + name for name in (*CLASSES, "Kurtosis", *(["ChiSquare"] if rules.reference else []))]
    return if_enough_words(
        "dominance",
        names,
        beats,
        track,
        len(classes),
        rules.min_words,
        lambda: _describe(classes, names, rules),
    )


def _describe(classes: Ints, names: list[str], rules: DominanceRules) -> Result:
    class_shares = shares(classes, len(CLASSES))
    values = [*class_shares, kurtosis(class_shares)]
    if rules.reference:
        values.append(chi_square(class_shares, np.array(rules.reference)))
    result = Result(named(names, values))
    if class_shares.argmax() != CLASSES.index("O") and values[len(CLASSES)] > _HIGH_KURTOSIS:
        most = f"{CLASSES[class_shares.argmax()]} words dominate ({class_shares.max():.0%})"
        why = f"the kurtosis is high because {most}, as in a heart with high variability"
        result |= noted("dominance, Kurtosis", f"{why}. In heart failure it is high because O words dominate")
    for index, why in (
        ("Kurtosis", f"all six shares are equal; {LONGER_RECORD}"),
        ("ChiSquare", "a class is absent from the reference; give a reference in which all five shares are above 0"),
    ):
        if np.isnan(result.features.get(rules.prefix + index, 0)):
            result |= undefined([rules.prefix + index], f"dominance, {index}", why)
    return result


def _reference_shares(reference: Any, prefix: str) -> Floats:
    if hasattr(reference, "keys"):
        keys = [name if name in reference else prefix + name for name in CLASSES[:MIXED]]
        if missing := [key for key in keys if key not in reference]:
            raise InputError(f"reference lacks {', '.join(missing)}; it needs the shares of S, A, O, D and V.")
        reference = reference[keys].mean() if isinstance(reference, pd.DataFrame) else [reference[key] for key in keys]
    values = as_floats(reference, "reference")
    # Published shares are rounded, so their sum may pass 1 a little.
    if len(values) not in (MIXED, len(CLASSES)) or not (values >= 0).all() or values.sum() > 1.03:
        raise InputError(
            f"reference is {values.tolist()}; give the shares of S, A, O, D and V as fractions of 1, not percent."
        )
    return values[:MIXED]


def _methods(r: DominanceRules, by_paper: bool) -> str:
    return (
        f"Dominance words (D'Addio et al.) consisted of {list_text(r.lengths)} successive differences between normal "
        f"intervals of {span_text(r.rr_range_ms)} ms. The thresholds were {r.thresholds_ms[0]:g} and "
        f"{r.thresholds_ms[1]:g} ms. The kurtosis is Pearson's kurtosis of the shares of the six classes."
    )


def _features(length: str, in_label: str) -> Iterator[Feature]:
    prefix, words = f"HRV_Dominance{length}_", f"The share of words of {length} RR differences in which"
    for name, dominating in {
        "S": "large shortenings dominate",
        "A": "small shortenings dominate",
        "O": "the interval mostly stays the same. This share is high in heart failure",
        "D": "small lengthenings dominate",
        "V": "large lengthenings dominate",
        "Mixed": "no kind of difference dominates",
    }.items():
        yield Feature(prefix + name, f"{name} words{in_label}", SHARE, f"{words} {dominating}.")
    outweighs = "How strongly one class of dominance words outweighs the others, from 1 to 4.2."
    yield Feature(prefix + "Kurtosis", f"Dominance kurtosis{in_label}", "", outweighs)
    distance = "How far the shares of the dominance words lie from those of a reference group."
    yield Feature(prefix + "ChiSquare", f"Dominance chi-square{in_label}", "", distance)


ANALYSIS = Analysis(
    title="Dominance words",
    about="Each word of RR differences is classed by its most frequent symbol: a large or small shortening (S, A), "
    "no change (O), or a small or large lengthening (D, V). The kurtosis is high when one class outweighs the others.",
    rules=DominanceRules,
    run=dominance,
    features=[*_features("3", ""), *_features("{n}", ", length {n}")],
    methods=_methods,
    reference="D'Addio G, Romano M, Maestri R, Bifulco P, Cesarelli M. Indices of symbolic dynamic distribution in "
    "cardiac patients. Computing in Cardiology 2013.",
    doubts={"dominance": ["HRV_Dominance*"]},
)
