"""The population-mean cosinor, and the comparison of two groups' rhythms."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ..arrays import Floats
from ..errors import InputError, Note, warn
from .cosinor import CosineWave, checked_design, wave_fields
from .waves import least_squares, observed, t_quantile

MIN_SUBJECTS = 3


@dataclass(frozen=True)
class PopulationCosinor(CosineWave):
    """The mean of the subjects' waves. `subjects` holds the mesor, cosine and sine of each.

    In a comparison of groups, `rows` are the places of those subjects in its table.
    """

    subjects: Floats = field(repr=False, compare=False)
    rows: tuple[int, ...] = field(default=(), repr=False, compare=False, kw_only=True)

    def compare(self, other: "PopulationCosinor") -> pd.DataFrame:
        """Test this group's rhythm against another's. Differences are this one's minus the other's.

        The rows are the mesor, the amplitude, the acrophase and the wave as a whole. The acrophases are compared only
        if both groups have a rhythm at p < 0.05. Every ``p`` and interval allows for unequal variances. The wave has
        Krishnamoorthy and Yu's test, and the other rows have Welch's test. For the mesor and the wave, ``F``, its
        degrees of freedom and ``p_equal_spread`` come from the usual test, which assumes equal variances.
        """
        if self.period != other.period:
            raise InputError(f"the periods are {self.period:g} and {other.period:g}; only equal ones can be compared.")
        one, two = self.contrasts(other)
        with np.errstate(divide="ignore", invalid="ignore"):
            rows = [_welch("mesor", self.subjects[:, 0], other.subjects[:, 0])]
            rows += [_welch(name, one[name], two[name]) for name in ("amplitude", "acrophase")]
            rows.append(_wave(self, other))
        table = pd.DataFrame(rows, columns=["parameter", "difference", "ci_low", "ci_high", "F", "df1", "df2"])
        table.loc[table["parameter"] == "acrophase", "difference"] = self._hours_after(other)
        table["p"], df = fdtrc(table["df1"], table["df2"], table["F"]), self.n + other.n - 2
        squares = self.covariance * self.n * (self.n - 1) + other.covariance * other.n * (other.n - 1)
        pooled = squares / df * (1 / self.n + 1 / other.n)
        apart = self.subjects.mean(axis=0) - other.subjects.mean(axis=0)
        for row, part in ((0, [0]), (3, [1, 2])):
            square, df2 = apart[part] @ np.linalg.pinv(pooled[np.ix_(part, part)]) @ apart[part], df + 1 - len(part)
            statistic = square * df2 / (len(part) * df)
            table.loc[row, ["F", "df2", "p_equal_spread"]] = statistic, df2, fdtrc(len(part), df2, statistic)
        return table

    def contrasts(self, other: "PopulationCosinor") -> list[dict[str, Floats]]:
        """For each of the two groups, its subjects' values whose means are to be compared.

        The amplitude and the acrophase come from each subject's wave along and across the own group's mean wave.
        """
        waves = [group.subjects[:, 1] + 1j * group.subjects[:, 2] for group in (self, other)]
        sides = []
        for group, own, hour in zip((self, other), waves, (self._hours_after(other), 0), strict=True):
            turned, in_common = (own * np.exp(-1j * np.angle(by.mean())) for by in (own, np.concatenate(waves)))
            hours_across = self.period / (2 * np.pi * group.amplitude) if group.p_value < 0.05 else np.nan
            sides.append(
                {
                    "amplitude": turned.real,
                    "acrophase": hour + turned.imag * hours_across,
                    "along": in_common.real,
                    "across": in_common.imag,
                }
            )
        return sides

    def _hours_after(self, other: "PopulationCosinor") -> float:
        return (self.acrophase_hour - other.acrophase_hour + self.period / 2) % self.period - self.period / 2


def _welch(name: str, a: Floats, b: Floats) -> tuple[Any, ...]:
    counts, difference = np.array([len(a), len(b)]), a.mean() - b.mean()
    errors = np.array([a.var(ddof=1), b.var(ddof=1)]) / counts
    df = errors.sum() ** 2 / (errors**2 / (counts - 1)).sum()
    margin = t_quantile(df) * np.sqrt(errors.sum())
    return name, difference, difference - margin, difference + margin, difference**2 / errors.sum(), 1, df


def _wave(one: PopulationCosinor, other: PopulationCosinor) -> tuple[Any, ...]:
    """Hotelling's statistic with each group's own covariance."""
    apart = (one.subjects.mean(axis=0) - other.subjects.mean(axis=0))[1:]
    inverse = np.linalg.pinv((one.covariance + other.covariance)[1:, 1:])
    shares = [(group.covariance[1:, 1:] @ inverse, group.n - 1) for group in (one, other)]
    df = 6 / sum((np.trace(share @ share) + np.trace(share) ** 2) / own_df for share, own_df in shares)
    return "wave", np.hypot(*apart), np.nan, np.nan, apart @ inverse @ apart * (df - 1) / (2 * df), 2, df - 1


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
    """Fit a wave to each subject, and estimate the population's wave from the subjects' waves.

    Parameters
    ----------
    hours
        The times that all subjects share, or a sequence of times for each. They must count from the same clock time.
    y
        A row of values for each subject. A NaN is left out. A subject who cannot be fitted is left out, with a warning.
    period
        In the unit of `hours`.

    Returns
    -------
    PopulationCosinor
        A wave like that of `cosinor`. Its ``compare(other)`` tests it against a second group.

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
        raise InputError("y must have a row for each subject, and each row must have one value for each time.")
    subjects, notes = [], []
    for number, (own_hours, row) in enumerate(zip(times, rows, strict=True), 1):
        try:
            own_times, values = observed(own_hours, row, allow_constant=True)
            subjects.append(least_squares(checked_design(own_times, period), values)[0])
        except InputError as error:
            notes.append(Note(f"subject {number} is left out", str(error).rstrip(".")))
    warn("population_cosinor", notes)
    return population_mean(np.array(subjects), period)
