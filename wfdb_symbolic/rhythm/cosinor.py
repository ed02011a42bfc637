"""The single cosinor."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Floats, as_floats
from ..checks import check_choice, check_number
from ..errors import InputError, Note, warn
from .noise import ROUNDING, estimate_noise
from .waves import coarsened, describe_wave, design, least_squares, length_h, observed, t_quantile


@dataclass(frozen=True)
class CosineWave:
    """y = mesor + amplitude * cos(2 pi (hours - acrophase_hour) / period).

    Attributes
    ----------
    acrophase_hour
        The time of the peak, from 0 to the period.
    mesor_ci, amplitude_ci, acrophase_ci
        95 % confidence intervals. The interval of the acrophase is (early, late), and may run over the end of the
        period. It is NaN if the interval of the amplitude reaches zero.
    statistic, df, p_value
        The F test of zero amplitude.
    n
        The number of values, or of subjects, that were used.
    """

    period: float
    mesor: float
    mesor_ci: tuple[float, float]
    amplitude: float
    acrophase_hour: float
    amplitude_ci: tuple[float, float]
    acrophase_ci: tuple[float, float]
    statistic: float
    p_value: float
    df: tuple[int, int]
    n: int
    covariance: Floats = field(repr=False, compare=False)

    def predict(self, hours: Any) -> Floats:
        """The fitted values at those times."""
        times = as_floats(np.ravel(hours), "hours").reshape(np.shape(hours))
        return self.mesor + self.amplitude * np.cos(2 * np.pi * (times - self.acrophase_hour) / self.period)


@dataclass(frozen=True)
class Cosinor(CosineWave):
    """The wave of one series. `percent_rhythm` is the percentage of the variance that the wave explains."""

    percent_rhythm: float


def wave_fields(coefficients: Floats, covariance: Floats, period: float, df: int) -> dict[str, Any]:
    """The fields of a CosineWave but `n`, from the mesor, cosine and sine and their covariance."""
    mesor, margin = float(coefficients[0]), t_quantile(df) * float(np.sqrt(covariance[0, 0]))
    wave = describe_wave(coefficients[1:], covariance[1:, 1:], period, df)
    fields = {"period": period, "mesor": mesor, "mesor_ci": (mesor - margin, mesor + margin)}
    return fields | wave._asdict() | {"df": (2, df), "covariance": covariance}


def checked_design(hours: Floats, period: float) -> Floats:
    check_number("period", period, 1e-6, 1e9)
    columns = design(hours, [period])
    if np.linalg.cond(columns) > 1e4:
        raise InputError(f"the times do not fall on three clearly different phases of the period {period:g}.")
    return columns


def cosinor(hours: Any, y: Any, period: float = 24, *, errors: str = "independent") -> Cosinor:
    """Fit one cosine wave by least squares.

    Parameters
    ----------
    hours
        The times, at any spacing. If they count from a midnight, the acrophase is a clock hour.
    y
        The values; a NaN is left out.
    period
        In the unit of `hours`.
    errors
        "independent" gives the classical intervals and test. It warns if the residuals are clearly autocorrelated, as
        they are in HRV series. "autocorrelated" allows for the autocorrelation.

    Returns
    -------
    Cosinor
        Its ``mesor``, ``amplitude`` and ``acrophase_hour``, each with an interval; its ``p_value`` and
        ``percent_rhythm``; and ``predict(hours)``.

    Examples
    --------
    >>> wave = ws.cosinor([0, 4, 8, 12, 16, 20], [850, 900, 850, 750, 700, 750])
    >>> round(wave.mesor), round(wave.amplitude), round(wave.acrophase_hour)
    (800, 100, 4)
    """
    check_choice("errors", errors, ("independent", "autocorrelated"))
    times, values = observed(hours, y)
    columns = checked_design(times, period)
    if errors == "autocorrelated":
        times, columns, values = coarsened(times, columns, values, period / 96)
    coefficients, residuals = least_squares(columns, values)
    df, squares, total = len(values) - 3, float(residuals @ residuals), float(len(values) * values.var())
    notes = []
    if errors == "autocorrelated":
        covariance = estimate_noise(times, columns, values).covariance(columns)
    else:
        covariance = squares / df * np.linalg.inv(columns.T @ columns)
        lag_1 = residuals[1:] @ residuals[:-1] / squares if squares > ROUNDING * total else 0
        if lag_1 > 4 / np.sqrt(len(values)):
            why = f"the residuals have a lag-1 correlation of {lag_1:.2f}, so the intervals and p are too small"
            notes.append(Note("intervals and p value", f'{why}; use errors="autocorrelated"'))
    if length_h(times) < 0.75 * period:
        notes.append(Note("the fit", f"the times cover only {length_h(times) / period:.0%} of one cycle"))
    warn("cosinor", notes)
    fields = wave_fields(coefficients, covariance, period, df)
    return Cosinor(**fields, n=len(values), percent_rhythm=100 * (1 - squares / total))
