"""The rhythmometric model: a circadian wave, its harmonics, a subharmonic and side bands."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import pandas as pd

from ..arrays import Floats, as_floats
from ..checks import Between, Rules, check_choice, check_number
from ..errors import InputError, Note, warn
from . import selection as selections
from .noise import estimate_noise, local_excess
from .profile import daily_profile, spectrum
from .terms import (
    CIRCADIAN,
    HARMONIC,
    INFRADIAN,
    MIN_CONDITION,
    SIDEBAND,
    SUBHARMONIC,
    Term,
    candidate_terms,
    columns_of,
    condition,
)
from .waves import Wave, coarsened, describe_wave, design, least_squares, length_h, observed, sampling_step, t_quantile

_MIN_CYCLES, _MIN_VALUES = 0.75, 8
COMPONENT_COLUMNS = ["kind", "period_h", "amplitude", "acrophase_hour", "amplitude_low", "amplitude_high"]
COMPONENT_COLUMNS += ["acrophase_early", "acrophase_late", "p_value"]
STEP_COLUMNS = ["kind", "period_h", "p_value", "p_auxiliary", "accepted"]


@dataclass(frozen=True)
class ModelRules(Rules):
    selection: str = "calibrated"
    seed: Annotated[int, Between(0, 2**63)] = 0
    period: Annotated[float, Between(1e-6, 1e9)] = 24.0
    harmonics: Annotated[int, Between(1, 24)] = 6
    infradian_h: tuple[float, ...] = ()
    alpha: Annotated[float, Between(1e-9, 0.5)] = 0.05
    resamples: int = 500

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("selection", self.selection, ("calibrated", "paper"))
        periods = tuple(as_floats(np.ravel(self.infradian_h), "infradian_h").tolist())
        check_number("the number of infradian periods", len(periods), 0, 24)
        for period in periods:
            check_number("a period in infradian_h, in hours,", period, self.period * 1.001, 1e9)
        object.__setattr__(self, "infradian_h", periods)
        check_number("resamples", self.resamples, 1 / self.alpha if self.selection == "paper" else 1, 1e6, whole=True)


@dataclass(frozen=True, eq=False, repr=False)
class RhythmFit:
    """y = mesor + the sum over the components of amplitude * cos(2 pi (hours - acrophase_hour) / period_h).

    Attributes
    ----------
    mesor, mesor_ci
        The rhythm-adjusted mean, and its 95 % interval.
    explained
        The share of the variance that the model explains.
    hours, y
        The values that were fitted.
    notes
        What needs care, as also given in warnings.
    """

    mesor: float
    mesor_ci: tuple[float, float]
    explained: float
    hours: Floats
    y: Floats
    notes: tuple[Note, ...]
    _waves: dict[Term, Wave] = field(repr=False)
    _candidates: list[Term] = field(repr=False)
    _steps: list[selections.Step] = field(repr=False)

    def __repr__(self) -> str:
        periods = ", ".join(f"{term.period_h:.4g}" for term in self._waves)
        return f"RhythmFit(periods {periods} h; {self.explained:.0%} explained)"

    @cached_property
    def components(self) -> pd.DataFrame:
        """A row for each wave, the main one first, with 95 % intervals and the p value of zero amplitude."""
        return pd.DataFrame(component_rows(self), columns=COMPONENT_COLUMNS)

    @cached_property
    def steps(self) -> pd.DataFrame:
        """The best candidate of each step, and its test."""
        return pd.DataFrame(step_rows(self), columns=STEP_COLUMNS)

    @property
    def harmonics(self) -> int:
        """The number of harmonics, counting the main wave as the first."""
        return int(self._count(CIRCADIAN, HARMONIC))

    @property
    def infradian(self) -> float:
        """The number of infradian waves: the subharmonic and those asked for. NaN if the record resolves none."""
        return self._count(SUBHARMONIC, INFRADIAN)

    @property
    def fluctuations(self) -> float:
        """The number of side bands. NaN if the record resolves none."""
        return self._count(SIDEBAND)

    @cached_property
    def profile(self) -> pd.DataFrame:
        """The average day of the data and of the model, each with its SD from day to day."""
        return daily_profile(self.hours, self.y, self.predict(self.hours), self._candidates[0].period_h)

    @cached_property
    def spectrum(self) -> pd.DataFrame:
        """The amplitude spectrum of the data and of the model."""
        shortest_h = min(term.period_h for term in self._candidates)
        return spectrum(self.hours, self.y, self.predict(self.hours), 0.75 * shortest_h)

    def predict(self, hours: Any) -> Floats:
        """The model's values at those times."""
        times = as_floats(np.ravel(hours), "hours").reshape(np.shape(hours))
        values = np.full(times.shape, self.mesor)
        for term, wave in self._waves.items():
            values += wave.amplitude * np.cos(2 * np.pi * (times - wave.acrophase_hour) / term.period_h)
        return values

    def _count(self, *kinds: str) -> float:
        resolved = any(term.kind in kinds for term in self._candidates)
        return sum(term.kind in kinds for term in self._waves) if resolved else np.nan


def component_rows(fit: RhythmFit) -> list[tuple[Any, ...]]:
    return [
        (*t, w.amplitude, w.acrophase_hour, *w.amplitude_ci, *w.acrophase_ci, w.p_value) for t, w in fit._waves.items()
    ]


def step_rows(fit: RhythmFit) -> list[tuple[Any, ...]]:
    return [(*fit._candidates[step.term], *step[1:]) for step in fit._steps]


def fit_rhythm(
    hours: Any,
    y: Any,
    *,
    selection: str = ModelRules.selection,
    seed: int = ModelRules.seed,
    period: float = ModelRules.period,
    harmonics: int = ModelRules.harmonics,
    infradian_h: tuple[float, ...] = ModelRules.infradian_h,
    alpha: float = ModelRules.alpha,
    resamples: int = ModelRules.resamples,
) -> RhythmFit:
    """Fit a 24 h wave, and add the harmonics, subharmonic and side bands that the data support.

    Parameters
    ----------
    hours, y
        The times, at any spacing, and the values. A NaN is left out. If the times count from a midnight, the acrophases
        are clock hours.
    selection
        How waves are chosen. "calibrated" allows for autocorrelation and for the number of candidates. "paper" is the
        paper's bootstrap. That bootstrap takes the residuals as independent, so in most HRV series it finds rhythms
        that do not exist.
    seed, resamples
        The random seed and the number of resamples of the paper's bootstrap.
    period, harmonics
        The main period in hours, and the highest harmonic to try.
    infradian_h
        More periods to try, in hours: (84, 168) for 3.5 and 7 days.
    alpha
        The significance level of each step's test.

    Returns
    -------
    RhythmFit
        Its ``components``, the ``steps`` that chose them, its ``profile`` and ``spectrum``, and ``predict(hours)``.

    References
    ----------
    Rhythmometric analysis of heart rate variability indices during long term monitoring.

    Examples
    --------
    >>> series = ws.index_series(ws.simulate(hours=96, rhythms=[(24, 100, 3), (12, 40, 5)]).beats)
    >>> fit = ws.fit_rhythm(series["hours"], series["HRV_MeanNN"])
    >>> fit.components[["kind", "period_h"]]
            kind  period_h
    0  circadian      24.0
    1   harmonic      12.0
    """
    fit = fitted(hours, y, ModelRules(selection, seed, period, harmonics, infradian_h, alpha, resamples))
    warn("fit_rhythm", fit.notes)
    return fit


def fitted(hours: Any, y: Any, rules: ModelRules) -> RhythmFit:
    all_times, all_values = observed(hours, y)
    terms = candidate_terms(all_times, rules.period, rules.harmonics, rules.infradian_h)
    all_columns = design(all_times, [term.period_h for term in terms])
    notes = _admit(all_times, all_columns, terms, rules)
    times, columns, values = coarsened(
        all_times, all_columns, all_values, rules.period / (16 * max(rules.harmonics, 6))
    )
    if rules.selection == "calibrated":
        noise = estimate_noise(times, columns, values)
        excess, excess_df = local_excess(noise, columns, values, np.array([term.period_h for term in terms]))
        chosen, steps = selections.calibrated(columns, noise, excess, excess_df, rules.alpha)
    else:
        excess = np.ones(len(terms))
        chosen, steps = selections.paper(columns, times, values, rules.period, rules.alpha, rules.resamples, rules.seed)

    columns = columns[:, columns_of(chosen)]
    coefficients, residuals = least_squares(columns, values)
    if rules.selection == "calibrated":
        covariance, df = noise.covariance(columns), noise.df
    else:
        df = len(values) - len(coefficients)
        covariance = residuals @ residuals / df * np.linalg.inv(columns.T @ columns)
    waves = {}
    for place, k in enumerate(chosen):
        pair = slice(1 + 2 * place, 3 + 2 * place)
        own = covariance[pair, pair] * max(excess[k], 1)
        waves[terms[k]] = describe_wave(coefficients[pair], own, terms[k].period_h, df)
    mesor, margin = float(coefficients[0]), t_quantile(df) * float(np.sqrt(covariance[0, 0]))
    explained = float(
        1 - np.mean((all_values - all_columns[:, columns_of(chosen)] @ coefficients) ** 2) / all_values.var()
    )
    return RhythmFit(
        mesor, (mesor - margin, mesor + margin), explained, all_times, all_values, notes, waves, terms, steps
    )


def _admit(hours: Floats, columns: Floats, terms: list[Term], rules: ModelRules) -> tuple[Note, ...]:
    """Refuse a series that cannot show the main wave, and note what else it cannot show."""
    length, period = length_h(hours), rules.period
    if length < _MIN_CYCLES * period - 1e-9 or len(hours) < _MIN_VALUES:
        raise InputError(
            f"the series is too short: it has {len(hours)} values over {length:.1f} h, and a rhythm of {period:g} h "
            f"needs {_MIN_VALUES} values over {_MIN_CYCLES * period:g} h."
        )
    if np.linalg.eigvalsh(condition(columns[:, :3]))[0] < MIN_CONDITION:
        raise InputError(f"the values lie in too small a part of the {period:g} h cycle; are the times in hours?")
    notes = []
    if length < period - sampling_step(hours) / 2:
        why = f"the data cover only {length:.1f} h, so the fit assumes that the same course repeats in every cycle"
        notes.append(Note("less than one cycle", why))
    for asked in rules.infradian_h:
        if not any(np.isclose(term.period_h, asked) for term in terms):
            why = f"{length:.1f} h of data do not resolve this period, so it is not tried"
            notes.append(Note(f"the period of {asked:g} h", why))
    return tuple(notes)
