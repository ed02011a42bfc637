"""The numbers beside the charts. They come from the same analyses as those of a study."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.analyses.parts.by_period import covered_segments, known_mean
from wfdb_symbolic.analyses.running.periods import Stretch, with_own_night
from wfdb_symbolic.analyses.running.plan import Plan
from wfdb_symbolic.beats.runs import unbroken
from wfdb_symbolic.beats.series import BeatSeries
from wfdb_symbolic.cleaning.kinds import retained
from wfdb_symbolic.cleaning.papers import kept
from wfdb_symbolic.indices.spectral import densities
from wfdb_symbolic.symbolic.families import FAMILIES

ANALYSES = ("daynight", "rrqt", "standard", "risk")
_STANDARD = [f"HRV_Standard_{index}_All" for index in ("MeanHR", "SDNN", "RMSSD", "LF", "HF")]
_OF_A_STRETCH = [*_STANDARD, *(f"HRV_Symbolic_MaxMin6_{family}_All" for family in FAMILIES)]
_MAIN = [*_STANDARD, *(f"HRV_Symbolic_MaxMin6_{own}" for own in ("0V_All", "2UV_All", "0V_Day", "0V_Night"))]
_MAIN += ["HRV_Risk_DC", "HRV_QT_Mean", "HRV_QT_QTcFridericia"]
_MOST_PAIRS = 1500


def main_indices(beats: BeatSeries, periods: Sequence[Stretch], plan: Plan) -> dict[str, float]:
    """Of a labelled record. Its own night takes the place of the fixed one, as in a study."""
    features = with_own_night(plan, beats, periods)[0].run(beats, only_features=True).features
    return {name: features[name] for name in _MAIN if name in features}


def shown(*columns: dict[str, float]) -> list[dict[str, Any]]:
    """A row for each feature that has a value in any column, in the unit that reports use."""
    return [
        {
            "feature": name,
            "label": (own := meaning(name)).with_unit.replace(" in all windows", ""),
            "meaning": own.meaning,
            "values": [None if np.isnan(column[name]) else own.scale * column[name] for column in columns],
        }
        for name in columns[0]
        if not all(np.isnan(column[name]) for column in columns)
    ]


def of_stretch(beats: BeatSeries, start_s: float, stop_s: float, plan: Plan) -> dict[str, Any]:
    """As `by_period` gives them; with the pairs of its Poincaré plot, and its mean spectrum."""
    (cleaning, _), part, rules = plan.cleaning_of(beats), beats.between(start_s, stop_s), plan.rules["standard"]
    features = replace(plan, cleaning=cleaning).run(part, only_features=True).features
    keep = retained(part, rules.rr_range_ms, rules.max_jump, cleaning)
    track = kept(part, keep)
    pairs = np.column_stack([track.values[:-1], track.values[1:]])[unbroken(track.run, 2)]
    spectra = [
        densities(segments, starts_s, length_s, rules.lf_hz[0], bridges_holes=cleaning == "paper")
        for starts_s, length_s, segments in covered_segments(part, keep, rules.segment_minutes, cleaning)
    ]
    spectra = [own for own in spectra if np.array_equal(own[0], spectra[0][0])]
    density = np.nan_to_num(known_mean(np.vstack([own for _, own in spectra]))).clip(0) if spectra else np.empty(0)
    return {
        "indices": shown({name: features[name] for name in _OF_A_STRETCH}),
        "pairs": pairs[:: 1 + len(pairs) // _MOST_PAIRS].T.tolist(),
        "spectrum": [spectra[0][0].tolist() if spectra else [], density.tolist()],
        "bands": [rules.lf_hz, rules.hf_hz],
    }
