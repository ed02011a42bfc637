"""The rhythm of each index over the days."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..checks import check_choice, check_number
from ..errors import InputError, Note
from ..quality import CONSTANT, sinus_beats
from ..results import Result, named, noted
from ..rhythm.model import COMPONENT_COLUMNS, STEP_COLUMNS, ModelRules, RhythmFit, component_rows, fitted, step_rows
from ..series import BeatSeries
from .index_series import SegmentRules, retained, segment_table

PARAMETERS = ("Mesor", "Amplitude", "Acrophase", "Harmonics", "Infradian", "Fluctuations", "Explained")
_MIN_HOURS = 18


@dataclass(frozen=True)
class RhythmRules(SegmentRules):
    """
    indices
        The columns of `index_series` to fit, without ``HRV_``; all by default.
    min_usable
        A record needs more than this share of usable segments, and `min_sinus` of sinus beats.
    selection, seed, harmonics, infradian_h, alpha, resamples
        As for `fit_rhythm`.
    segment_minutes, rr_range_ms, max_jump, min_sinus, min_recorded, nn_ms, lf_hz, hf_hz
        As for `index_series`.
    dfa_beats, sampen_dimension, sampen_tolerance, levels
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


def rhythmometry(beats: BeatSeries, rules: RhythmRules) -> Result:
    """Fit the model to the series of each index, if the record passes the paper's rules."""
    table = segment_table(beats, rules)
    indices = list(rules.indices or rules.index_names(beats.qt_ms is not None))
    result = Result(dict.fromkeys([name for index in indices for name in _names(index)], np.nan), {"segments": table})
    if why := _why_not(beats, table, rules):
        return result | noted("rhythm", why)

    fits, notes, model = {}, [], rules.model
    used, hours = (table["status"] == "used").sum(), table["hours"].to_numpy()
    for index in indices:
        try:
            if f"HRV_{index}" not in table or table[f"HRV_{index}"].count() <= rules.min_usable * used:
                raise InputError("it is missing in too many segments.")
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


def _why_not(beats: BeatSeries, table: pd.DataFrame, rules: RhythmRules) -> str | None:
    hours = (beats.time_s[-1] - beats.time_s[0]) / 3600
    if hours < _MIN_HOURS - 0.01:
        return f"the record is too short: it has {hours:.1f} h of beats, and a rhythm needs {_MIN_HOURS}"
    if (sinus := sinus_beats(retained(beats, rules), beats.after_gap).mean()) < rules.min_sinus:
        return f"only {sinus:.1%} of the beats are sinus beats, and {rules.min_sinus:.0%} are needed"
    status = table["status"][int(beats.time_s[0] // (rules.segment_minutes * 60)) :]
    if (usable := (status == "used").mean()) <= rules.min_usable:
        too_few = f"only {usable:.1%} of the segments are usable, and over {rules.min_usable:.0%} are needed"
        return CONSTANT if (status == "flat").mean() > 0.5 else too_few
    return None


def _cautions(fits: list[RhythmFit], clock: bool) -> list[Note]:
    notes = {note.what: Note(f"rhythm, {note.what}", note.why) for fit in reversed(fits) for note in fit.notes}
    cautions = list(notes.values())
    if fits and not clock:
        cautions.append(Note("rhythm, Acrophase", "the record has no start time, so no clock; give start (--start)"))
    if any(np.isnan(fit.fluctuations) for fit in fits):
        cautions.append(
            Note("rhythm, Fluctuations and Infradian", "side bands need three days, and the subharmonic four")
        )
    elif any(np.isnan(fit.infradian) for fit in fits):
        cautions.append(Note("rhythm, Infradian", "the subharmonic needs four days"))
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
