"""The rhythm of each index over the days."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..beats.constancy import CONSTANT, is_flat
from ..beats.series import BeatSeries
from ..beats.sinus_time import sinus_beats
from ..checks import check_choice, check_number
from ..cleaning.kinds import Cleaning, retained
from ..errors import InputError, Note
from ..rhythm.model import COMPONENT_COLUMNS, STEP_COLUMNS, ModelRules, RhythmFit, component_rows, fitted, step_rows
from .output.results import Result, named, noted
from .parts.cures import CHECK_LABELS, LONGER_RECORD, NO_CLOCK, lower_limit
from .parts.index_series import SegmentRules, segment_table

PARAMETERS = ("Mesor", "Amplitude", "Acrophase", "Harmonics", "Infradian", "Fluctuations", "Explained")
_MIN_HOURS = 18
_MIN_USABLE_UNDER_OMIT = 0.5


@dataclass(frozen=True)
class RhythmRules(SegmentRules):
    """
    indices
        The columns of `index_series` to fit, without ``HRV_``; all by default.
    min_usable
        A record needs more than this share of usable segments, and `min_sinus` of sinus beats. Under the cleaning
        "omit" it needs usable segments that span 18 h and fill half of its time, or `min_usable` if that is less.
    selection, seed, harmonics, infradian_h, alpha, resamples
        As for `fit_rhythm`.
    segment_minutes, rr_range_ms, max_jump, min_sinus, min_recorded, nn_ms, lf_hz, hf_hz
        As for `index_series`.
    dfa_beats, sampen_dimension, sampen_tolerance, levels, min_measured
        Likewise.
    """

    indices: tuple[str, ...] | None = None
    min_usable: float = 0.8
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
        check_number("min_usable", self.min_usable, 0, 0.999)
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
                raise InputError("it is missing, since the record has no QT; read it with qt=True (--qt).")
            if (share := table[f"HRV_{index}"].count() / used) <= _min_usable(rules, cleaning):
                cure = lower_limit("rhythm", "min_usable", share) if share else "try longer segments (segment_minutes)"
                raise InputError(f"it is missing in too many segments; {cure}")
            if is_flat(table[f"HRV_{index}"].to_numpy()):
                raise InputError("it is constant, so it has no rhythm; read its level from index_series")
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
    return [f"HRV_Rhythm_{index}_{parameter}" for parameter in PARAMETERS]


def _min_usable(rules: RhythmRules, cleaning: Cleaning) -> float:
    return min(rules.min_usable, _MIN_USABLE_UNDER_OMIT) if cleaning == "omit" else rules.min_usable


def _why_not(beats: BeatSeries, table: pd.DataFrame, rules: RhythmRules, cleaning: Cleaning) -> str | None:
    hours = (beats.time_s[-1] - beats.time_s[0]) / 3600
    needs_more = f"and a rhythm needs {_MIN_HOURS}; {LONGER_RECORD}"
    if hours < _MIN_HOURS - 0.01:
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
    spans_the_day = spanned_h >= _MIN_HOURS - 2 * segment_h  # the segment at each end may be incomplete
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
        cautions.append(
            Note(
                "rhythm, Fluctuations and Infradian",
                f"side bands need three days, and the subharmonic four; {LONGER_RECORD}",
            )
        )
    elif any(np.isnan(fit.infradian) for fit in fits):
        cautions.append(Note("rhythm, Infradian", f"the subharmonic needs four days; {LONGER_RECORD}"))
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
