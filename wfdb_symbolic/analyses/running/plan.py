"""A plan that says which analyses to run with which rules."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from ...beats.series import BeatSeries, labels_of, on_grid, part_of, remembered, without_lost_signal_marks
from ...checks import check_choice, check_number
from ...cleaning.kinds import Cleaning
from ...errors import InputError, Note
from ...labelling.contradictions import without_contradicted_fibrillation
from ...labelling.corrections import correction_notes, without_excluded
from ...labelling.step import AS_GIVEN, CHOICES, as_given, label_notes, labelled
from ...limits import MAX_RATE_HZ
from .. import ANALYSIS_NAMES
from ..output.declaration import declared_analyses
from ..output.results import Result, noted
from ..parts.cures import OMIT
from .auto_cleaning import CLEANINGS, chosen_cleaning

# These are NaN for lack of days, or of a clock, whatever the labels and the cleaning.
_NEED_DAYS, _NEED_A_CLOCK = ("_Infradian", "_Fluctuations"), ("_Acrophase", "_Day", "_Night")


def rules_for(analysis: str, options: Mapping[str, Any]) -> Any:
    """The rules of an analysis, with `options` in place of their defaults."""
    check_choice("the analysis", analysis, ANALYSIS_NAMES)
    return checked_rules(declared_analyses()[analysis].rules, analysis, options)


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
    """Checked rules for each analysis to run, which labels and cleaning to go by, and the grid to put the beats on.

    With `first_hours`, the rest of a longer record is left out.
    """

    rules: dict[str, Any]
    grid_hz: float | None = None
    labels: str = "auto"
    cleaning: str = "auto"
    first_hours: float | None = None

    @classmethod
    def of(
        cls,
        only: str | Iterable[str] | None = None,
        options: Mapping[str, Mapping[str, Any]] | None = None,
        grid_hz: float | None = None,
        labels: str = "auto",
        cleaning: str = "auto",
    ) -> "Plan":
        usual = [
            name for name, own in declared_analyses().items() if not own.only_when_named or name in (options or {})
        ]
        names = only.split(",") if isinstance(only, str) else usual if only is None else only
        chosen = [str(name).strip() for name in names]
        given: dict[str, Mapping[str, Any]] = {**{name: {} for name in chosen}, **(options or {})}
        rules = {name: rules_for(name, own) for name, own in given.items()}
        if "daynight" in rules:  # one study has one day and one night
            shared = {"day": rules["daynight"].day, "night": rules["daynight"].night}
            with_periods = [name for name, own in rules.items() if hasattr(own, "night")]
            rules |= {name: rules_for(name, shared | dict(given[name])) for name in with_periods}
        if grid_hz is not None:
            check_number("grid_hz", grid_hz, 1, MAX_RATE_HZ)
        check_choice("labels", labels, CHOICES)
        check_choice("cleaning", cleaning, CLEANINGS)
        return cls({name: rules[name] for name in ANALYSIS_NAMES if name in chosen}, grid_hz, labels, cleaning)

    def label(self, beats: BeatSeries) -> BeatSeries:
        """The series with the labels that the analyses go by."""
        beats = without_lost_signal_marks(beats)
        return labelled(beats) if self._adds_labels else as_given(beats)

    def notes_on_labels(self, beats: BeatSeries) -> tuple[Note, ...]:
        return correction_notes(beats) + (label_notes(beats) if self._adds_labels else ())

    @property
    def _adds_labels(self) -> bool:
        return self.labels == "auto" and not self._is_as_in_neurokit

    @property
    def _is_as_in_neurokit(self) -> bool:
        return all(declared_analyses()[name].as_in_neurokit for name in self.rules)

    def cleaning_of(self, beats: BeatSeries) -> tuple[Cleaning, tuple[Note, ...]]:
        """The cleaning for a labelled record, with a note if it was chosen in place of the papers' rules."""
        if self.cleaning == "auto" and not self._is_as_in_neurokit:
            return remembered(without_excluded(beats), chosen_cleaning)
        return "omit" if self.cleaning == "omit" else "paper", ()

    def for_record(self, beats: BeatSeries) -> tuple["Plan", tuple[Note, ...]]:
        """The plan with one cleaning for all parts of a labelled record."""
        cleaning, notes = self.cleaning_of(beats)
        return replace(self, cleaning=cleaning), notes

    def run(self, beats: BeatSeries, *, needs_tables: bool = True, only_features: bool = False) -> Result:
        """With `only_features`, no time is spent on tables, or on finding cures for what is NaN."""
        needs_tables = needs_tables and not only_features
        beats = self.label(beats)
        cleaning, cleaning_notes = self.cleaning_of(beats)
        result = Result(notes=self.notes_on_labels(beats) + cleaning_notes)
        beats = without_excluded(beats)
        if self.first_hours is not None and len(beats):
            beats = part_of(beats, beats.time_s < beats.time_s[0] + 3600 * self.first_hours)
        if self.grid_hz is not None:
            beats = on_grid(beats, self.grid_hz)
        for name, rules in self.rules.items():
            if declared_analyses()[name].as_in_neurokit:
                result |= _result(name, as_given(beats), rules, cleaning, needs_tables)
            else:
                its_cleaning: Cleaning = "omit" if declared_analyses()[name].always_omits else cleaning
                own = _result(name, beats, rules, its_cleaning, needs_tables)
                result |= own if only_features else own | _tried_cures(name, own, beats, rules, its_cleaning)
        return result


def _result(name: str, beats: BeatSeries, rules: Any, cleaning: Cleaning, needs_tables: bool) -> Result:
    analysis = declared_analyses()[name]
    run = analysis.run if needs_tables else analysis.run_without_tables or analysis.run
    return run(beats, rules, cleaning)


def _tried_cures(analysis: str, result: Result, beats: BeatSeries, rules: Any, cleaning: Cleaning) -> Result:
    """A note on the features that are NaN, and that the other cleaning or other labels would give."""
    beyond_cure = _NEED_DAYS + (_NEED_A_CLOCK if beats.start_hour is None else ())
    missing = [name for name, value in result.features.items() if math.isnan(value) and not name.endswith(beyond_cure)]
    notes = Result()
    if not missing:
        return notes

    def cured_by(series: BeatSeries, other: Cleaning) -> int:
        features = _result(analysis, series, rules, other, needs_tables=False).features
        return sum(not math.isnan(features.get(name, math.nan)) for name in missing)

    if cleaning == "paper" and (cured := cured_by(beats, "omit")):
        why = f"{cured} feature(s) are NaN under the papers' rules; {OMIT} computes them from the measured intervals"
        notes |= noted(f"{analysis}, cleaning", why)
    if labels_of(beats).added.any() and (cured := cured_by(as_given(beats), cleaning)):
        why = f"{cured} feature(s) are NaN because of the automatic labels"
        notes |= noted(f"{analysis}, labels", f"{why}; {AS_GIVEN} computes them from the beats as given")
    if (unnoted := without_contradicted_fibrillation(beats)) and (cured := cured_by(unnoted, cleaning)):
        why = f"{cured} feature(s) are NaN because of a rhythm note of fibrillation that the beats contradict"
        notes |= noted(f"{analysis}, rhythm notes", f"{why}; corrections (--corrections) can overrule the note")
    return notes
