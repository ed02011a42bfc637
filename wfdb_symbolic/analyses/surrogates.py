"""Are the patterns of a window more than its spectrum explains?"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..beats.clock import Period, hours_at
from ..beats.lost_signal import SINUS_RANGE_MS
from ..beats.series import BeatSeries
from ..checks import Between, RangeMs, Rules, SomeShare
from ..cleaning.kinds import Cleaning, normal_mask
from ..cleaning.omit import heartbeat_track
from ..cleaning.windows import beat_windows
from ..errors import InputError
from ..indices.steps import share_of_falls, squares_in_rises
from ..indices.surrogates import can_be_tested, iaaft, prepared, two_sided_p
from ..limits import MAX_LEVELS
from ..symbolic.conditional_entropy import word_entropies
from ..symbolic.families import FAMILIES, family_rates
from ..symbolic.quantisers import levels_from_edges, uniform_edges
from .daynight import DayNightRules
from .output.declaration import SHARE, Analysis, Feature
from .output.results import Result, named, noted, undefined
from .parts.by_period import PERIODS, Part, declared_for_periods, for_each_part, parts_of
from .parts.conditions import MIN_PERIOD_MINUTES, window_length, window_verdicts
from .parts.cures import LONGER_RECORD
from .parts.wording import percent_text

_PREFIX = "HRV_Surrogates_"
_TESTED = {family: family for family in FAMILIES}
_TESTED |= {"CCE": "conditional entropy", "PortaIndex": "Porta's index", "GuzikIndex": "Guzik's index"}
_FEW_WINDOWS = 10


@dataclass(frozen=True)
class SurrogateRules(Rules):
    """
    day, night
        The start and the end of each period, as two clock times. In `features`, the defaults are those of the daynight
        analysis.
    rr_range_ms
        Intervals outside this range are artefacts, and are removed.
    window_beats, levels
        The number of beats in a window, and the number of levels.
    count, seed
        The number of surrogates for each window, and the seed of the random numbers.
    alpha
        The significance level of each window's two-sided test.
    min_sinus, min_period_minutes
        As for `hrv_standard`.
    min_measured
        This share of a window's words must have been measured. Missing beats are drawn at random from a linear model of
        the window.
    """

    day: Period = DayNightRules.day
    night: Period = DayNightRules.night
    rr_range_ms: RangeMs = SINUS_RANGE_MS
    window_beats: Annotated[int, Between(50, 5000)] = 300
    levels: Annotated[int, Between(2, MAX_LEVELS)] = 6
    count: Annotated[int, Between(39, 1999)] = 119
    seed: Annotated[int, Between(0)] = 0
    alpha: Annotated[float, Between(0.001, 0.5)] = 0.05
    min_sinus: float = DayNightRules.min_sinus
    min_period_minutes: float = MIN_PERIOD_MINUTES
    min_measured: SomeShare = 0.6

    def __post_init__(self) -> None:
        super().__post_init__()
        DayNightRules(self.day, self.night, min_sinus=self.min_sinus, min_period_minutes=self.min_period_minutes)
        if (self.count + 1) * self.alpha < 2 - 1e-9:
            needed = int(np.ceil(2 / self.alpha)) - 1
            raise InputError(
                f"count is {self.count}; a test at alpha {self.alpha:g} needs {needed} surrogates or more."
            )


def surrogates(beats: BeatSeries, rules: SurrogateRules, cleaning: Cleaning) -> Result:
    """The papers' corrections are never used, since a replaced value would count as a pattern."""
    keep = normal_mask(beats, rules.rr_range_ms, cleaning)
    track = heartbeat_track(beats, keep, rules.window_beats)
    length, short = window_length("surrogates", track, rules.window_beats)
    windows = beat_windows(track, length)
    used = (window_verdicts(windows, 0, rules.min_measured) == "used") & can_be_tested(windows.values)
    tests = [_tested(windows.values[k], k, rules) for k in np.flatnonzero(used).tolist()]
    middle_s = windows.middle_s[used]
    value, of_surrogates, p = np.reshape(tests, (-1, 3, len(_TESTED))).transpose(1, 0, 2)

    def shares(part: Part) -> Result:
        rejected, what = p[part.holds(middle_s)] <= rules.alpha + 1e-9, f"surrogates, {part.name}"
        if len(rejected) == 0:
            why = f"no window of {rules.window_beats} beats in this period is complete enough; {LONGER_RECORD}"
            return undefined(_names(part.name), what, why)
        result = Result(named(_names(part.name), rejected.mean(axis=0)))
        few = noted(f"{what}, windows", f"the shares rest on only {len(rejected)} window(s)")
        return result | few if len(rejected) < _FEW_WINDOWS else result

    row_s = middle_s.repeat(len(_TESTED))
    table = pd.DataFrame({"middle_s": row_s, "clock_hour": hours_at(row_s, beats.start_hour)})
    table = table.assign(
        index=list(_TESTED) * len(p), value=value.ravel(), surrogates=of_surrogates.ravel(), p=p.ravel()
    )
    result = for_each_part("surrogates", beats, parts_of(beats, keep, rules, cleaning), rules, _names, shares) | short
    return result | Result(tables={"surrogate_windows": table})


def _names(period: str) -> list[str]:
    return [f"{_PREFIX}{index}_{period}" for index in _TESTED]


def _tested(rr_ms: Floats, number: int, rules: SurrogateRules) -> list[Floats]:
    """Each index of the window, its median in the surrogates, and its p."""
    rng = np.random.default_rng([rules.seed, number])
    series = prepared(rr_ms, rng)
    rows = np.vstack([series, iaaft(series, rules.count, rng)])
    symbols, steps = levels_from_edges(rows, uniform_edges(rows, rules.levels)), np.diff(rows)
    entropy = word_entropies(symbols, rules.levels, np.arange(len(series), 0, -1)).minimum
    values = np.column_stack([family_rates(symbols), entropy, share_of_falls(steps), squares_in_rises(steps)])
    return [values[0], np.median(values[1:], axis=0), two_sided_p(values, rng)]


def _methods(r: SurrogateRules, by_paper: bool) -> str:
    return (
        f"In each window of {r.window_beats} beats, the pattern families, the corrected conditional entropy and "
        f"irreversibility were tested against {r.count} IAAFT surrogates (seed {r.seed}), two-sided at "
        f"{percent_text(r.alpha)}. Before the test, the intervals were dithered within one sample, missing beats were "
        "drawn from a linear model, and each window was trimmed so that its ends matched."
    )


_MEANING = "The share of windows that differ from their surrogates in {}. About 5 % are expected by chance."
ANALYSIS = Analysis(
    title="Surrogates",
    about="A surrogate has the same values and the same spectrum as a window, and is otherwise random. Each index is "
    "the share of windows that differ from their surrogates. About 5 % are expected by chance.",
    rules=SurrogateRules,
    run=surrogates,
    features=list(
        declared_for_periods(
            _PREFIX,
            [Feature(name, f"Nonlinear in {label}", SHARE, _MEANING.format(label)) for name, label in _TESTED.items()],
        )
    ),
    methods=_methods,
    reference="Schreiber T, Schmitz A. Improved surrogate data for nonlinearity tests. Phys Rev Lett 1996;77:635.",
    doubts={f"surrogates, {period}": [f"{_PREFIX}*_{period}"] for period in PERIODS},
    always_omits=True,
    only_when_named=True,
)
