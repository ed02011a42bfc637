"""python -m datasets.training.centile_curves FOLDER

Fits the healthy ranges by age to the days in FOLDER's PhysioNet databases, and prints how well they hold in people
who took no part in the fit. It needs no more than the package does.
"""

import re
import sys
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd
from scipy import interpolate, optimize
from wfdb_symbolic.adapters.sources.reading import read

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.analyses.output.declaration import SHARE
from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.cohort.centiles import (
    CURVES_FILE,
    SCALES,
    Curves,
    facts_of,
    reference_plan,
    why_unlike_the_healthy_days,
    z_score,
)

from .patients import FOLDS, children, fold_of, stems

# These need a clock or QT, or are the whole-series rates, which follow the artefacts. Few healthy days have turbulence.
_NO_REFERENCE = r".*_(Day|Night|Acrophase)|HRV_QT.*|HRV_Symbolic_[^_]+_[^_]+|HRV_Risk_(Turb|Vent).*"
# A smooth distribution cannot describe a feature that has one and the same value in more of the people than this.
_MOST_TIES = 0.05
_AGES = np.linspace((1 / 12) ** (1 / 3), 76 ** (1 / 3), 100) ** 3
_SPLINES = 9
# The level's stiffness is chosen for each feature, by generalised cross-validation. The others were set beforehand:
# 170 people can show a slow change of the spread, and hardly more than a trend of the skew.
_LEVEL_STIFFNESSES = np.logspace(-1, 3, 17)
_SPREAD_STIFFNESS, _SKEW_STIFFNESS, _SKEW_SD = 100.0, 1000.0, 0.5
_FREEDOM_OF_SPREAD_AND_SKEW = 4  # about a straight line for each
_BEND = np.diff(np.eye(_SPLINES), 2, axis=0)
_AGE_BANDS = [0, 1, 5, 12, 20, 40, 60, 77]


def healthy_days(data: Path) -> pd.DataFrame:
    """A row of age and features for each person whose age is known, and whose record is comparable."""
    paths = [*children(data), *stems(data / "nsrdb", "hea"), *stems(data / "nsr2db", "hea")]
    rows = joblib.Parallel(2)(joblib.delayed(_one_day)(path) for path in paths)
    return pd.DataFrame({path.stem: row for path, row in zip(paths, rows, strict=True) if row}).T


def _one_day(path: Path) -> dict[str, float]:
    with warnings.catch_warnings(action="ignore"):
        plan = reference_plan()
        beats = plan.label(read(path))
    if not beats.age or why_unlike_the_healthy_days(facts_of(beats)):
        return {}
    return {"age": beats.age} | plan.run(beats, only_features=True).features


def with_a_reference(days: pd.DataFrame) -> dict[str, str]:
    """The features that get curves, each with the name of its scale."""
    scales = {}
    for name, values in days.filter(like="HRV_").dropna(axis=1, how="all").items():
        if not re.fullmatch(_NO_REFERENCE, name) and values.value_counts().max() <= _MOST_TIES * len(values):
            is_share, is_signed = meaning(name).unit == SHARE, values.min() < 0
            scales[name] = "share" if is_share else "signed" if is_signed else "positive"
    return scales


def _basis(ages: Floats) -> Floats:
    """Cubic splines on the cube root of age, which gives infancy and old age each the room that they need."""
    first, last = np.cbrt(_AGES[[0, -1]])
    knots = first + (last - first) / (_SPLINES - 3) * np.arange(-3, _SPLINES + 1)
    return interpolate.BSpline.design_matrix(np.cbrt(ages), knots, 3, extrapolate=True).toarray()


def _first_level(basis: Floats, values: Floats) -> tuple[float, float, Floats]:
    """By penalised least squares: the stiffness, the degrees of freedom that the curve uses, and its coefficients."""
    fits = []
    for stiffness in _LEVEL_STIFFNESSES:
        solver = np.linalg.solve(basis.T @ basis + stiffness * _BEND.T @ _BEND, basis.T)
        freedom, coefficients = np.trace(basis @ solver), solver @ values
        score = np.mean((values - basis @ coefficients) ** 2) / (1 - freedom / len(values)) ** 2
        fits.append((score, stiffness, freedom, coefficients))
    return min(fits, key=lambda fit: fit[0])[1:]


def fit_one(ages: Floats, values: Floats) -> tuple[Floats, Floats, Floats]:
    """The level, spread and skew at each of _AGES, by penalised maximum likelihood."""
    basis = _basis(ages)
    stiffness, freedom, first = _first_level(basis, values)
    middle, unit = values.mean(), np.std(values - basis @ first)
    values = (values - middle) / unit

    def cost(coefficients: Floats) -> float:
        level, log_spread, skew = own = coefficients.reshape(3, _SPLINES)
        at, spread = basis @ level, np.exp(basis @ log_spread)
        z, plain = z_score(values, at, spread, basis @ skew), (values - at) / spread
        log_density = -(z**2) / 2 + (np.log1p(z**2) - np.log1p(plain**2)) / 2 - np.log(spread)
        bends = np.dot((stiffness, _SPREAD_STIFFNESS, _SKEW_STIFFNESS), ((own @ _BEND.T) ** 2).sum(axis=1))
        return (bends + np.mean(skew**2) / _SKEW_SD**2) / 2 - log_density.sum()

    start = np.concatenate([(first - middle) / unit, np.zeros(2 * _SPLINES)])
    level, log_spread, skew = optimize.minimize(cost, start).x.reshape(3, _SPLINES) @ _basis(_AGES).T
    # The curves lie closer to the people in the fit than to the truth, and a new person meets their error too.
    freedom += _FREEDOM_OF_SPREAD_AND_SKEW
    for_new_people = np.sqrt((len(values) + freedom) / (len(values) - freedom))
    return middle + unit * level, unit * np.exp(log_spread) * for_new_people, skew


def fit(days: pd.DataFrame, scales: dict[str, str]) -> Curves:
    ages, curves = days["age"].to_numpy(float), []
    for name, scale in scales.items():
        with np.errstate(divide="ignore"):
            values = SCALES[scale][0](days[name].to_numpy(float))
        curves.append(fit_one(ages[np.isfinite(values)], values[np.isfinite(values)]))
    level, spread, skew = np.array(curves, np.float32).transpose(1, 0, 2)
    return Curves(list(scales), list(scales.values()), _AGES.round(2), level, spread, skew, np.sort(ages))


def held_out_centiles(days: pd.DataFrame, scales: dict[str, str]) -> pd.DataFrame:
    """People x features. Each centile comes from curves that were fitted without the person's fold."""
    folds, rows = days.index.map(fold_of), {}
    for fold in range(FOLDS):
        curves = fit(days[folds != fold], scales)
        for person, day in days[folds == fold].iterrows():
            rows[person] = curves.table(day, day["age"]).set_index("feature")["centile"]
    return pd.DataFrame(rows).T.loc[days.index]


def main(data: Path) -> None:
    days = healthy_days(data)
    scales = with_a_reference(days)
    arrays: dict[str, Any] = asdict(fit(days, scales))
    np.savez_compressed(str(CURVES_FILE), **arrays)
    centiles = held_out_centiles(days, scales)
    inside = ((centiles >= 5) & (centiles <= 95)).where(centiles.notna()).astype(float)
    print(f"{len(days)} people, {len(scales)} features. The 90 % band holds {inside.stack().mean():.1%} of the values.")
    print("By feature:", inside.mean().sort_values().round(3).to_string(), sep="\n")
    by_age = inside.mean(axis=1).groupby(pd.cut(days["age"], _AGE_BANDS, right=False), observed=True)
    print("By age:", by_age.agg(["size", "mean"]).round(3).to_string(), sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
