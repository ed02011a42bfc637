"""What an analysis says about itself. The codebook, the manual's table and the report are all made from that."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import import_module
from typing import Any

from ...beats.series import BeatSeries
from ...checks import Rules
from ...cleaning.kinds import Cleaning
from .. import ANALYSIS_NAMES

SHARE = "share"


@dataclass(frozen=True)
class Feature:
    """One column of results, with a `label` for readers, its `unit`, and its `meaning` in a plain sentence.

    In all of these, ``{n}`` stands for a number that a parameter sets. `usual` has its values under the defaults.
    A feature that `repeats` another, by its name, is the same quantity, and makes no finding of its own beside it.
    """

    name: str
    label: str
    unit: str
    meaning: str
    usual: tuple[str, ...] = ()
    repeats: str = ""
    analysis: str = ""  # the codebook fills this in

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

    def numbered(self, number: str) -> "Feature":
        name, label, meaning = (text.replace("{n}", number) for text in (self.name, self.label, self.meaning))
        return replace(self, name=name, label=label, meaning=meaning)


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """
    title, about
        The heading of its section in the report, and the sentence under it.
    rules
        A frozen dataclass of its parameters, based on `Rules`. Its docstring is their help text.
    run
        From labelled beats, the rules and the cleaning to a `Result`.
    features
        All that `run` can give.
    methods
        Its sentences for a paper's Methods, from the rules and from whether any record followed the papers' cleaning.
    reference
        What to cite.
    doubts
        For the subject of a note, the features that it casts doubt on, as patterns with ``*``.
    run_without_tables
        The same as `run`, where leaving out the tables is much quicker.
    as_in_neurokit
        It bears NeuroKit2's names, so it gives NeuroKit2's numbers: no label is added, and no cleaning is chosen.
    always_omits
        It follows the cleaning "omit" whichever is chosen, so it need not be run again under the other.
    only_when_named
        It is slow, so it runs only if `only` names it, or if it is given parameters.
    """

    title: str
    about: str
    rules: type[Rules]
    run: Callable[[BeatSeries, Any, Cleaning], Any]
    features: Sequence[Feature]
    methods: Callable[[Any, bool], str]
    reference: str
    doubts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    run_without_tables: Callable[[BeatSeries, Any, Cleaning], Any] | None = None
    as_in_neurokit: bool = False
    always_omits: bool = False
    only_when_named: bool = False


@cache
def declared_analyses() -> dict[str, Analysis]:
    return {name: import_module(f"...{name}", __name__).ANALYSIS for name in ANALYSIS_NAMES}


def names_in(features: Sequence[Feature]) -> list[str]:
    return [feature.name for feature in features]
