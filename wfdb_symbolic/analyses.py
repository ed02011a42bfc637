"""The list of analyses, and a plan that says which to run with which rules."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, NamedTuple

from .checks import check_choice, check_number
from .errors import InputError, Note
from .labelling.corrections import correction_notes, without_excluded
from .labelling.step import AS_GIVEN, CHOICES, as_given, label_notes, labelled
from .limits import MAX_RATE_HZ
from .protocols.day_night import DayNightRules, day_night
from .protocols.dominance import DominanceRules, dominance
from .protocols.patterns import PatternRules, patterns
from .protocols.rhythmometry import RhythmRules, rhythmometry
from .protocols.rr_qt import RrQtRules, rr_qt
from .protocols.standard import StandardRules, standard
from .protocols.words import WordRules, words
from .results import Result, noted
from .series import BeatSeries, labels_of, on_grid, without_lost_signal_marks


class Analysis(NamedTuple):
    rules: type[Any]
    run: Callable[[BeatSeries, Any], Result]
    without_tables: Callable[[BeatSeries, Any], Result] | None = None  # where that is much quicker

    def result(self, beats: BeatSeries, rules: Any, *, needs_tables: bool) -> Result:
        if needs_tables or self.without_tables is None:
            return self.run(beats, rules)
        return self.without_tables(beats, rules)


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
# These are NaN for lack of days or of a clock, whatever the labels.
_NOT_UP_TO_LABELS = ("_Acrophase", "_Infradian", "_Fluctuations")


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
    """Checked rules for each analysis to run, which labels to go by, and the grid to put the beats on."""

    rules: dict[str, Any]
    grid_hz: float | None = None
    labels: str = "auto"

    @classmethod
    def of(
        cls,
        only: str | Iterable[str] | None = None,
        options: Mapping[str, Mapping[str, Any]] | None = None,
        grid_hz: float | None = None,
        labels: str = "auto",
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
        return cls({name: rules[name] for name in ANALYSES if name in chosen}, grid_hz, labels)

    def label(self, beats: BeatSeries) -> BeatSeries:
        """The series with the labels that the analyses go by."""
        beats = without_lost_signal_marks(beats)
        return labelled(beats) if self._adds_labels else as_given(beats)

    def notes_on_labels(self, beats: BeatSeries) -> tuple[Note, ...]:
        return correction_notes(beats) + (label_notes(beats) if self._adds_labels else ())

    @property
    def _adds_labels(self) -> bool:
        return self.labels == "auto" and set(self.rules) != {_AS_IN_NEUROKIT}

    def run(self, beats: BeatSeries, *, needs_tables: bool = True) -> Result:
        beats = self.label(beats)
        result = Result(notes=self.notes_on_labels(beats))
        beats = without_excluded(beats)
        if self.grid_hz is not None:
            beats = on_grid(beats, self.grid_hz)
        given = as_given(beats)
        for name, rules in self.rules.items():
            own = ANALYSES[name].result(given if name == _AS_IN_NEUROKIT else beats, rules, needs_tables=needs_tables)
            result |= own
            if name != _AS_IN_NEUROKIT and labels_of(beats).added.any():
                result |= _lost_to_labels(name, own, given, rules)
        return result


def _lost_to_labels(analysis: str, result: Result, given: BeatSeries, rules: Any) -> Result:
    """A note on the features that are NaN, and would not be without the added labels."""
    missing = [name for name, v in result.features.items() if math.isnan(v) and not name.endswith(_NOT_UP_TO_LABELS)]
    without = ANALYSES[analysis].result(given, rules, needs_tables=False).features if missing else {}
    lost = sum(not math.isnan(without.get(name, math.nan)) for name in missing)
    why = f"{lost} feature(s) are NaN because of the automatic labels; {AS_GIVEN} computes them from the beats as given"
    return noted(f"{analysis}, labels", why) if lost else Result()
