"""The population-mean cosinor, and the comparison of two groups' rhythms."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ..arrays import Floats
from ..errors import InputError, Note, warn
from .cosinor import CosineWave, checked_design, wave_fields
from .waves import least_squares, observed, polar_variances, t_quantile

MIN_SUBJECTS = 3


@dataclass(frozen=True)
class PopulationCosinor(CosineWave):
    """The mean of the subjects' waves. `subjects` holds the mesor, cosine and sine of each."""

    subjects: Floats = field(repr=False, compare=False)

    def compare(self, other: "PopulationCosinor") -> pd.DataFrame:
        """Test this group's rhythm against another's. Differences are this one's minus the other's.

        The rows are the mesor (analysis of variance), the amplitude and the acrophase (Welch's tests along and across
        each mean wave), and the wave as a whole (Hotelling's test). The acrophases are compared only if both groups
        have a rhythm at p < 0.05.
        """
        if self.period != other.period:
            raise InputError(f"the periods are {self.period:g} and {other.period:g}; only equal ones can be compared.")
        groups, df = (self, other), self.n + other.n - 2
        pooled = sum(g.covariance * g.n * (g.n - 1) for g in groups) / df * (1 / self.n + 1 / other.n)
        means = [g.subjects.mean(axis=0) for g in groups]
        polar = [polar_variances(mean[1:], g.covariance[1:, 1:]) for g, mean in zip(groups, means, strict=True)]
        hours = [self.period / (2 * np.pi * g.amplitude) if g.p_value < 0.05 else np.nan for g in groups]
        later = (self.acrophase_hour - other.acrophase_hour + self.period / 2) % self.period - self.period / 2

        def welch(variances: list[float]) -> tuple[float, float]:
            return sum(variances), sum(variances) ** 2 / sum(
                v**2 / (g.n - 1) for v, g in zip(variances, groups, strict=True)
            )

        apart = (means[0] - means[1])[1:]
        with np.errstate(divide="ignore", invalid="ignore"):
            rows = [
                _row("mesor", self.mesor - other.mesor, np.asarray(pooled)[0, 0], df),
                _row("amplitude", self.amplitude - other.amplitude, *welch([p[0, 0] for p in polar])),
                _row("acrophase", later, *welch([p[1, 1] * h**2 for p, h in zip(polar, hours, strict=True)])),
            ]
        hotelling = apart @ np.linalg.pinv(np.asarray(pooled)[1:, 1:]) @ apart * (df - 1) / (2 * df)
        rows.append(("wave", np.hypot(*apart), np.nan, np.nan, hotelling, 2, df - 1))
        table = pd.DataFrame(rows, columns=["parameter", "difference", "ci_low", "ci_high", "F", "df1", "df2"])
        return table.assign(p=fdtrc(table["df1"], table["df2"], table["F"]))


def _row(name: str, difference: float, variance: float, df: float) -> tuple[Any, ...]:
    margin = t_quantile(df) * np.sqrt(variance)
    return name, difference, difference - margin, difference + margin, difference**2 / variance, 1, df


def population_mean(subjects: Floats, period: float) -> PopulationCosinor:
    """From each subject's mesor, cosine and sine."""
    count = len(subjects)
    if count < MIN_SUBJECTS:
        raise InputError(f"{count} subject(s) could be fitted, and a population mean needs {MIN_SUBJECTS}.")
    fields = wave_fields(subjects.mean(axis=0), np.cov(subjects.T) / count, period, count - 1)
    statistic = fields["statistic"] * (count - 2) / (count - 1)  # Hotelling's, as the covariance is estimated too
    fields |= {"statistic": statistic, "df": (2, count - 2), "p_value": float(fdtrc(2, count - 2, statistic))}
    return PopulationCosinor(**fields, n=count, subjects=subjects)


def population_cosinor(hours: Any, y: Any, period: float = 24) -> PopulationCosinor:
    """Fit a wave to each subject, and infer the population's from how those differ.

    Parameters
    ----------
    hours
        The times that all subjects share, or a sequence of times for each. They must count from the same clock time.
    y
        A row of values for each subject; a NaN is left out. So is a subject who cannot be fitted, with a warning.
    period
        In the unit of `hours`.

    Returns
    -------
    PopulationCosinor
        As of `cosinor`, with ``compare(other)`` for a second group.

    Examples
    --------
    >>> subjects = [[900, 800, 700, 800], [880, 790, 720, 810], [920, 815, 680, 785], [900, 795, 700, 805]]
    >>> wave = ws.population_cosinor([3, 9, 15, 21], subjects)
    >>> round(wave.amplitude), round(wave.acrophase_hour)
    (100, 3)
    """
    try:
        rows = list(y.to_numpy() if isinstance(y, pd.DataFrame) else y)
        times = list(hours.squeeze(axis=1).to_numpy() if isinstance(hours, pd.DataFrame) else hours)
    except TypeError:
        raise InputError("hours and y must be sequences, y with a row for each subject.") from None
    if times and np.ndim(times[0]) == 0:
        times = [times] * len(rows)
    if len(times) != len(rows) or any(np.shape(t) != np.shape(row) for t, row in zip(times, rows, strict=True)):
        raise InputError("y must have a row for each subject, and each row as many values as it has times.")
    subjects, notes = [], []
    for number, (own_hours, row) in enumerate(zip(times, rows, strict=True), 1):
        try:
            own_times, values = observed(own_hours, row, allow_constant=True)
            subjects.append(least_squares(checked_design(own_times, period), values)[0])
        except InputError as error:
            notes.append(Note(f"subject {number} is left out", str(error)))
    warn("population_cosinor", notes)
    return population_mean(np.array(subjects), period)
