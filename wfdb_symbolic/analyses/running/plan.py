"""The list of analyses, and a plan that says which to run with which rules."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple

from ...beats.series import BeatSeries, labels_of, on_grid, without_lost_signal_marks
from ...checks import check_choice, check_number
from ...cleaning.kinds import Cleaning
from ...errors import InputError, Note
from ...labelling.corrections import correction_notes, without_excluded
from ...labelling.step import AS_GIVEN, CHOICES, as_given, label_notes, labelled
from ...limits import MAX_RATE_HZ
from ..daynight import DayNightRules, day_night
from ..dominance import DominanceRules, dominance
from ..output.results import Result, noted
from ..parts.cures import OMIT
from ..patterns import PatternRules, patterns
from ..rhythm import RhythmRules, rhythmometry
from ..rrqt import RrQtRules, rr_qt
from ..standard import StandardRules, standard
from ..words import WordRules, words
from .auto_cleaning import CLEANINGS, chosen_cleaning


class Analysis(NamedTuple):
    rules: type[Any]
    run: Callable[[BeatSeries, Any, Cleaning], Result]
    without_tables: Callable[[BeatSeries, Any, Cleaning], Result] | None = None  # where that is much quicker

    def result(self, beats: BeatSeries, rules: Any, cleaning: Cleaning, *, needs_tables: bool) -> Result:
        if needs_tables or self.without_tables is None:
            return self.run(beats, rules, cleaning)
        return self.without_tables(beats, rules, cleaning)


ANALYSES = {
    "patterns": Analysis(PatternRules, patterns),
    "daynight": Analysis(DayNightRules, day_night, partial(day_night, tables=False)),
    "dominance": Analysis(DominanceRules, dominance),
    "words": Analysis(WordRules, words),
    "rrqt": Analysis(RrQtRules, rr_qt),
    "rhythm": Analysis(RhythmRules, rhythmometry),
    "standard": Analysis(StandardRules, standard),
}
# It bears NeuroKit2's names, so it gives NeuroKit2's numbers, to which no label is added.
_AS_IN_NEUROKIT = "patterns"
# These are NaN for lack of days, or of a clock, whatever the labels and the cleaning.
_NEED_DAYS, _NEED_A_CLOCK = ("_Infradian", "_Fluctuations"), ("_Acrophase", "_Day", "_Night")


def rules_for(analysis: str, options: Mapping[str, Any]) -> Any:
    """The rules of an analysis, with `options` in place of their defaults."""
    check_choice("the analysis", analysis, ANALYSES)
    return checked_rules(ANALYSES[analysis].rules, analysis, options)


def checked_rules(rules: type[Any], analysis: str, options: Mapping[str, Any]) -> Any:
    known = [field.name for field in fields(rules)]
    if not isinstance(options, Mapping):
        raise InputError(f"the options of {analysis} are {options!r}; give a dict with any of {', '.join(known)}.")
    for name in options:
        if name not in known:
            raise InputError(f"{analysis} has no parameter {name!r}; it takes {', '.join(known)}.")
    return rules(**options)


@dataclass(frozen=True)
class Plan:
    """Checked rules for each analysis to run, which labels and cleaning to go by, and the grid to put the beats on."""

    rules: dict[str, Any]
    grid_hz: float | None = None
    labels: str = "auto"
    cleaning: str = "auto"

    @classmethod
    def of(
        cls,
        only: str | Iterable[str] | None = None,
        options: Mapping[str, Mapping[str, Any]] | None = None,
        grid_hz: float | None = None,
        labels: str = "auto",
        cleaning: str = "auto",
    ) -> "Plan":
        names = only.split(",") if isinstance(only, str) else ANALYSES if only is None else only
        chosen = [str(name).strip() for name in names]
        given: dict[str, Mapping[str, Any]] = {**{name: {} for name in chosen}, **(options or {})}
        rules = {name: rules_for(name, own) for name, own in given.items()}
        if "standard" in rules and "daynight" in rules:  # one study has one day and one night
            shared = {"day": rules["daynight"].day, "night": rules["daynight"].night}
            rules["standard"] = rules_for("standard", shared | dict(given["standard"]))
        if grid_hz is not None:
            check_number("grid_hz", grid_hz, 1, MAX_RATE_HZ)
        check_choice("labels", labels, CHOICES)
        check_choice("cleaning", cleaning, CLEANINGS)
        return cls({name: rules[name] for name in ANALYSES if name in chosen}, grid_hz, labels, cleaning)

    def label(self, beats: BeatSeries) -> BeatSeries:
        """The series with the labels that the analyses go by."""
        beats = without_lost_signal_marks(beats)
        return labelled(beats) if self._adds_labels else as_given(beats)

    def notes_on_labels(self, beats: BeatSeries) -> tuple[Note, ...]:
        return correction_notes(beats) + (label_notes(beats) if self._adds_labels else ())

    @property
    def _adds_labels(self) -> bool:
        return self.labels == "auto" and set(self.rules) != {_AS_IN_NEUROKIT}

    def cleaning_of(self, beats: BeatSeries) -> tuple[Cleaning, tuple[Note, ...]]:
        """The cleaning for a labelled record, with a note if it was chosen in place of the papers' rules."""
        if self.cleaning == "auto" and set(self.rules) != {_AS_IN_NEUROKIT}:
            return chosen_cleaning(without_excluded(beats))
        return "omit" if self.cleaning == "omit" else "paper", ()

    def for_record(self, beats: BeatSeries) -> tuple["Plan", tuple[Note, ...]]:
        """The plan with one cleaning for all parts of a labelled record."""
        cleaning, notes = self.cleaning_of(beats)
        return replace(self, cleaning=cleaning), notes

    def run(self, beats: BeatSeries, *, needs_tables: bool = True) -> Result:
        beats = self.label(beats)
        cleaning, cleaning_notes = self.cleaning_of(beats)
        result = Result(notes=self.notes_on_labels(beats) + cleaning_notes)
        beats = without_excluded(beats)
        if self.grid_hz is not None:
            beats = on_grid(beats, self.grid_hz)
        given = as_given(beats)
        for name, rules in self.rules.items():
            series = given if name == _AS_IN_NEUROKIT else beats
            own = ANALYSES[name].result(series, rules, cleaning, needs_tables=needs_tables)
            result |= own
            if name != _AS_IN_NEUROKIT:
                result |= _tried_cures(name, own, beats, rules, cleaning)
        return result


def _tried_cures(analysis: str, result: Result, beats: BeatSeries, rules: Any, cleaning: Cleaning) -> Result:
    """A note on the features that are NaN, and that the other cleaning or the given labels would give."""
    beyond_cure = _NEED_DAYS + (_NEED_A_CLOCK if beats.start_hour is None else ())
    missing = [name for name, value in result.features.items() if math.isnan(value) and not name.endswith(beyond_cure)]
    notes = Result()
    if not missing:
        return notes

    def cured_by(series: BeatSeries, other: Cleaning) -> int:
        features = ANALYSES[analysis].result(series, rules, other, needs_tables=False).features
        return sum(not math.isnan(features.get(name, math.nan)) for name in missing)

    if cleaning == "paper" and (cured := cured_by(beats, "omit")):
        why = f"{cured} feature(s) are NaN under the papers' rules; {OMIT} computes them from what was measured"
        notes |= noted(f"{analysis}, cleaning", why)
    if labels_of(beats).added.any() and (cured := cured_by(as_given(beats), cleaning)):
        why = f"{cured} feature(s) are NaN because of the automatic labels"
        notes |= noted(f"{analysis}, labels", f"{why}; {AS_GIVEN} computes them from the beats as given")
    return notes
