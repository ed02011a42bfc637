"""The rhythm of each index over the days."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ..beats.constancy import CONSTANT, is_flat
from ..beats.series import BeatSeries
from ..beats.sinus_time import sinus_beats
from ..checks import Between, check_choice
from ..cleaning.kinds import Cleaning, retained
from ..errors import InputError, Note
from ..rhythm.model import COMPONENT_COLUMNS, STEP_COLUMNS, ModelRules, RhythmFit, component_rows, fitted, step_rows
from .output.declaration import SHARE, Analysis, Feature
from .output.results import Result, named, noted
from .parts.cures import CHECK_LABELS, LONGER_RECORD, NO_CLOCK, lower_limit
from .parts.index_series import SEGMENT_INDICES, SegmentRules, segment_table
from .parts.slowest_hours import MIN_HOURS
from .parts.wording import list_text, percent_text, span_text

# The unit of each, where it is not that of the index, and its meaning.
_PARAMETERS = {
    "Mesor": (None, "The mean level around which the rhythm of {} oscillates."),
    "Amplitude": (None, "How far the 24 h wave of {} rises above its mean level."),
    "Acrophase": ("h", "The clock hour at which the 24 h wave of {} peaks."),
    "Harmonics": ("", "The number of waves of 24 h or shorter in the rhythm of {}."),
    "Infradian": ("", "The number of waves longer than 24 h in the rhythm of {}."),
    "Fluctuations": ("", "The number of side bands, which let the rhythm of {} change from day to day."),
    "Explained": (SHARE, "The share of the variance of {} that its rhythm explains."),
}
_MIN_USABLE_UNDER_OMIT = 0.5


@dataclass(frozen=True)
class RhythmRules(SegmentRules):
    """
    indices
        The columns of `index_series` to fit, without ``HRV_``; all by default.
    min_usable
        More than this share of a record's segments must be usable, and `min_sinus` of its beats must be sinus beats.
        Under the cleaning "omit", the usable segments must instead span 18 h and cover half of the record, or
        `min_usable` of it if that is less.
    selection, seed, harmonics, infradian_h, alpha, resamples
        As for `fit_rhythm`.
    segment_minutes, rr_range_ms, max_jump, min_sinus, min_recorded, nn_ms, lf_hz, hf_hz
        As for `index_series`.
    dfa_beats, sampen_dimension, sampen_tolerance, levels, min_measured
        As for `index_series`.
    """

    indices: tuple[str, ...] | None = None
    min_usable: Annotated[float, Between(0, 0.999)] = 0.8
    selection: str = ModelRules.selection
    seed: int = ModelRules.seed
    harmonics: int = ModelRules.harmonics
    infradian_h: tuple[float, ...] = ModelRules.infradian_h
    alpha: float = ModelRules.alpha
    resamples: int = ModelRules.resamples

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.indices is not None:
            indices = tuple(self.indices) if isinstance(self.indices, tuple | list) else (self.indices,)
            for index in indices:
                check_choice("an index", index, self.index_names(with_qt=True))
            object.__setattr__(self, "indices", indices)
        object.__setattr__(self, "infradian_h", self.model.infradian_h)

    @property
    def model(self) -> ModelRules:
        return ModelRules(self.selection, self.seed, 24, self.harmonics, self.infradian_h, self.alpha, self.resamples)


def rhythmometry(beats: BeatSeries, rules: RhythmRules, cleaning: Cleaning) -> Result:
    """Fit the model to the series of each index, if enough of the record is usable."""
    table = segment_table(beats, rules, cleaning)
    indices = list(rules.indices or rules.index_names(beats.qt_ms is not None))
    result = Result(dict.fromkeys([name for index in indices for name in _names(index)], np.nan), {"segments": table})
    if why := _why_not(beats, table, rules, cleaning):
        return result | noted("rhythm", why)

    fits, notes, model = {}, [], rules.model
    used, hours = (table["status"] == "used").sum(), table["hours"].to_numpy()
    for index in indices:
        try:
            if f"HRV_{index}" not in table:
                raise InputError("this index needs QT, and the record has none; read it with qt=True (--qt)")
            if (share := table[f"HRV_{index}"].count() / used) <= _min_usable(rules, cleaning):
                cure = lower_limit("rhythm", "min_usable", share) if share else "try longer segments (segment_minutes)"
                raise InputError(f"this index is missing in too many segments; {cure}")
            if is_flat(table[f"HRV_{index}"].to_numpy()):
                raise InputError("this index is constant, so it has no rhythm; read its level from index_series")
            fits[index] = fitted(hours, table[f"HRV_{index}"].to_numpy(), model)
        except InputError as error:
            notes.append(Note(f"rhythm, {index}", str(error).rstrip(".")))
    clock = beats.start_hour is not None
    for index, fit in fits.items():
        _, _, amplitude, acrophase, *_ = component_rows(fit)[0]
        values = [fit.mesor, amplitude, acrophase if clock else np.nan]
        result |= Result(named(_names(index), [*values, fit.harmonics, fit.infradian, fit.fluctuations, fit.explained]))
    return result | Result(tables=_tables(fits, clock), notes=(*notes, *_cautions(list(fits.values()), clock)))


def _names(index: str) -> list[str]:
    return [f"HRV_Rhythm_{index}_{parameter}" for parameter in _PARAMETERS]


def _min_usable(rules: RhythmRules, cleaning: Cleaning) -> float:
    return min(rules.min_usable, _MIN_USABLE_UNDER_OMIT) if cleaning == "omit" else rules.min_usable


def _why_not(beats: BeatSeries, table: pd.DataFrame, rules: RhythmRules, cleaning: Cleaning) -> str | None:
    hours = (beats.time_s[-1] - beats.time_s[0]) / 3600
    needs_more = f"and a rhythm needs {MIN_HOURS} h; {LONGER_RECORD}"
    if hours < MIN_HOURS - 0.01:
        return f"the record is too short: it has {hours:.1f} h of beats, {needs_more}"
    if cleaning == "paper":
        sinus = sinus_beats(retained(beats, rules.rr_range_ms, rules.max_jump, cleaning), beats.after_gap).mean()
        if sinus < rules.min_sinus:
            too_few = f"only {sinus:.1%} of the beats are sinus beats, and {rules.min_sinus:.0%} are needed"
            return f"{too_few}; {CHECK_LABELS}"
    status = table["status"][int(beats.time_s[0] // (rules.segment_minutes * 60)) :]
    if (status == "flat").mean() > 0.5:
        return CONSTANT
    used_hours, segment_h = table["hours"][table["status"] == "used"], rules.segment_minutes / 60
    spanned_h = np.ptp(used_hours) + segment_h if len(used_hours) else 0
    spans_the_day = spanned_h >= MIN_HOURS - 2 * segment_h  # the segment at each end may be incomplete
    if (usable := (status == "used").mean()) <= (needed := _min_usable(rules, cleaning)):
        cure = lower_limit("rhythm", "min_usable", usable) if spans_the_day else CHECK_LABELS
        return f"only {usable:.1%} of the segments are usable, and over {needed:.0%} are needed; {cure}"
    if cleaning == "omit" and not spans_the_day:
        return f"the usable segments span only {spanned_h:.1f} h, {needs_more}"
    return None


def _cautions(fits: list[RhythmFit], clock: bool) -> list[Note]:
    notes = {note.what: Note(f"rhythm, {note.what}", note.why) for fit in reversed(fits) for note in fit.notes}
    cautions = list(notes.values())
    if fits and not clock:
        cautions.append(Note("rhythm, Acrophase", NO_CLOCK))
    if any(np.isnan(fit.fluctuations) for fit in fits):
        why = f"side bands need three days of data, and the 48 h subharmonic needs four days; {LONGER_RECORD}"
        cautions.append(Note("rhythm, Fluctuations and Infradian", why))
    elif any(np.isnan(fit.infradian) for fit in fits):
        cautions.append(Note("rhythm, Infradian", f"the 48 h subharmonic needs four days of data; {LONGER_RECORD}"))
    return cautions


def _tables(fits: dict[str, RhythmFit], clock: bool) -> dict[str, pd.DataFrame]:
    def stacked(rows_of: Any, columns: list[str]) -> pd.DataFrame:
        return pd.DataFrame(
            [(index, *row) for index, fit in fits.items() for row in rows_of(fit)], columns=["index", *columns]
        )

    components = stacked(component_rows, COMPONENT_COLUMNS)
    if not clock:
        components[["acrophase_hour", "acrophase_early", "acrophase_late"]] = np.nan
    return {"rhythm_components": components, "rhythm_steps": stacked(step_rows, STEP_COLUMNS)}


def _methods(r: RhythmRules, by_paper: bool) -> str:
    test = "tests that allow for autocorrelation and for the number of candidates"
    if r.selection == "paper":
        test = f"paired bootstrap tests ({r.resamples} resamples, seed {r.seed}), which take residuals as independent"
    cleaning = (
        f"Ectopic intervals, intervals outside {span_text(r.rr_range_ms)} ms and intervals that differed from both "
        f"neighbours by over {percent_text(r.max_jump)} were removed. A segment needed over "
        f"{percent_text(r.min_sinus)} sinus beats, and a record needed over {percent_text(r.min_usable)} such "
        "segments. "
    )
    return (
        f"For rhythms, indices (LF {span_text(r.lf_hz)} Hz, HF {span_text(r.hf_hz)} Hz, DFA over "
        f"{span_text(r.dfa_beats)} beats, sample entropy with m = {r.sampen_dimension} and r = {r.sampen_tolerance:g} "
        f"SD) were computed in {r.segment_minutes:g}-minute segments. {cleaning * by_paper}A 24 h "
        f"cosine was fitted by least squares. The candidates for further waves were the harmonics up to number "
        f"{r.harmonics} and, where the record was long enough, a 48 h subharmonic"
        + (f", periods of {list_text(r.infradian_h)} h" if r.infradian_h else "")
        + f" and side bands. They were selected at a significance level of {r.alpha:g} by {test}."
    )


def _feature(index: Feature, parameter: str) -> Feature:
    unit, sentence = _PARAMETERS[parameter]
    return Feature(
        f"HRV_Rhythm_{index.name.removeprefix('HRV_')}_{parameter}",
        f"{index.label} {parameter.lower()}",
        index.unit if unit is None else unit,
        sentence.format(index.label),
        index.usual,
    )


ANALYSIS = Analysis(
    title="Rhythms",
    about="The course of each index over the day is modelled as a mean level (mesor) plus a 24 h wave. Further waves "
    "are added if the data support them.",
    rules=RhythmRules,
    run=rhythmometry,
    features=[_feature(index, parameter) for index in SEGMENT_INDICES for parameter in _PARAMETERS],
    methods=_methods,
    reference="Rhythmometric analysis of heart rate variability indices during long term monitoring.",
)
