"""Cox's model of one feature, with any covariates."""

from typing import Any

import numpy as np
from scipy import linalg, optimize, special, stats

from ..arrays import Bools, Floats
from ..beats.constancy import is_flat

MIN_EVENTS = 3
# A feature that orders the events perfectly has no finite ratio. The error of its logarithm then grows without end.
_ENDLESS_ERROR = 30


def cox(values: Floats, covariates: Floats, time: Floats, event: Bools) -> dict[str, Any]:
    """A row of the table. Where there is no ratio, ``why`` says what stands in the way."""
    design = np.column_stack([values, covariates])
    known = np.isfinite(design).all(axis=1)
    design, time, event = design[known], time[known], event[known]
    row = {"test": "cox", "n": known.sum(), "events": event.sum()}
    if event.sum() < MIN_EVENTS or is_flat(design[:, 0]):
        return row | {"why": "the feature is constant, or too few of the records with a value had the event"}
    sd, design = design[:, 0].std(ddof=1), design[:, np.ptp(design, axis=0) > 0]
    design = (design - design.mean(axis=0)) / design.std(axis=0, ddof=1)
    others = linalg.orth(design[:, 1:], 1e-8) * np.sqrt(len(design)) if design.shape[1] > 1 else design[:, 1:]
    if np.linalg.matrix_rank(design := np.column_stack([design[:, 0], others]), 1e-6) < design.shape[1]:
        return row | {"why": "the covariates fully determine the feature"}
    model, slopes = _fitted(design, time, event)
    row |= {"sd": sd, "concordance": concordance(design @ slopes, time, event)}
    covariance = np.linalg.inv(1e-12 * np.eye(len(slopes)) - model.hessian(slopes))
    without = np.append(0, _fitted(others, time, event)[1] if others.shape[1] else [])
    likelihood_p = special.chdtrc(1, max(2 * (model.loglike(slopes) - model.loglike(without)), 0))
    if not 0 < covariance[0, 0] < _ENDLESS_ERROR**2:
        why = (
            "the feature orders the events perfectly (complete separation). Its p comes from the likelihood ratio test"
        )
        return row | {"p": likelihood_p, "why": why}
    error = np.sqrt(covariance[0, 0])
    ends = np.exp(slopes[0] + np.array([0, -1, 1]) * special.ndtri(0.975) * error)
    row |= dict(zip(("hazard_ratio", "ci_low", "ci_high"), ends, strict=True))
    p = {"p": 2 * special.ndtr(-abs(slopes[0]) / error), "p_likelihood": likelihood_p}
    return row | p | {"p_proportional": _proportional_p(design, slopes, covariance, time, event)}


def _fitted(design: Floats, time: Floats, event: Bools) -> tuple[Any, Floats]:
    """Plain Newton steps overshoot where a feature is strong and skewed. A trust region holds them back."""
    from statsmodels.duration.hazard_regression import PHReg  # slow to import

    model = PHReg(time, design, event.astype(int), ties="efron")
    # Beyond this, the risks of two records no longer fit into one floating-point number.
    widest = 600 / np.ptp(design, axis=0)

    def misfit(slopes: Floats) -> float:
        return -model.loglike(slopes) if np.sum(np.abs(slopes) / widest) < 1 else np.inf

    with np.errstate(all="ignore"):
        found = optimize.minimize(
            misfit,
            np.zeros(design.shape[1]),
            method="trust-exact",
            jac=lambda slopes: -model.score(slopes),
            hess=lambda slopes: -np.nan_to_num(model.hessian(slopes)),
            options={"gtol": 1e-6},
        )
    return model, found.x


def _proportional_p(design: Floats, slopes: Floats, covariance: Floats, time: Floats, event: Bools) -> float:
    """Grambsch and Therneau's test: whether the feature's scaled Schoenfeld residuals rise or fall with time's rank."""
    risk = design @ slopes
    weights = (time >= time[event, None]) * np.exp(risk - risk.max())
    residuals = design[event] - weights @ design / weights.sum(axis=1, keepdims=True)
    order = stats.rankdata(time[event]) - (event.sum() + 1) / 2
    if not order.any():
        return np.nan
    trend = order @ residuals @ covariance[0]
    return float(special.chdtrc(1, event.sum() * trend**2 / (covariance[0, 0] * order @ order)))


def concordance(risk: Floats, time: Floats, event: Bools) -> float:
    """Of the pairs in which one had the event while the other was still followed, the share with the higher risk."""
    followed = (time > time[event, None]) | ((time == time[event, None]) & ~event)
    return float(np.sum(followed * (1 + np.sign(risk[event, None] - risk))) / 2 / max(followed.sum(), 1))
