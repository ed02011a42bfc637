"""Pattern families by day and by night, after Porta et al."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Annotated

import numpy as np

from ..arrays import Bools, Floats
from ..beats.clock import Period, clock_text, hours_at, in_period, period_hours
from ..beats.constancy import CONSTANT, is_constant
from ..beats.lost_signal import GAP_MS, SINUS_RANGE_MS
from ..beats.series import BeatSeries
from ..beats.sinus_time import recorded_s, sinus_share
from ..checks import Between, RangeMs, Rules, Share, SomeShare, check_choice, check_number
from ..cleaning.kinds import Cleaning, with_known_rhythm
from ..cleaning.omit import MIN_MEASURED, heartbeat_track, measured
from ..cleaning.papers import correct_ectopics
from ..cleaning.windows import Track, Windows, beat_windows
from ..errors import InputError
from ..symbolic.families import FAMILIES, family_rates
from ..symbolic.quantisers import Quantiser
from ..symbolic.words import check_words
from .output.declaration import SHARE, Analysis, Feature
from .output.results import Result, named, noted, undefined
from .parts.conditions import (
    MIN_PERIOD_MINUTES,
    why_no_windows,
    why_too_little_of_period,
    window_length,
    window_verdicts,
)
from .parts.cures import CHECK_LABELS, NO_CLOCK, lower_limit
from .parts.daynight_tables import (
    PeriodWindows,
    covered_hours,
    example_table,
    period_tables,
    window_table,
    window_words,
)
from .parts.slowest_hours import MIN_HOURS, slowest_hours
from .parts.wording import FAMILY_MEANINGS, LEVEL_NAMES, PERIOD_PHRASES, PORTA, levels_text, percent_text, span_text


@dataclass(frozen=True)
class DayNightRules(Rules):
    """
    day, night
        The start and the end of each period, as two clock times. A window belongs to the period in which its middle
        lies.
    estimate_night
        If a record has no start time, take the hours with the lowest heart rate as the night. The feature names then
        end in ``_DayEstimated`` and ``_NightEstimated``.
    quantiser, levels, sigma
        How intervals become levels: "maxmin" (6 levels by default), "equalprob" (4 by default) or "sigma". For "sigma",
        the edges lie at the mean, and at the share `sigma` above and below the mean.
    window_beats, overlap
        The number of beats in a window, and the share by which consecutive windows overlap.
    distribution_length
        The number of symbols in a word of the word distribution. The pattern families always use three symbols.
    max_jump
        An interval that differs from the one before by more than this share is an artefact.
    rr_range_ms
        An interval outside this range is an artefact.
    neighbours
        An artefact is replaced by the mean of this many good intervals on each side.
    max_bad_s
        A stretch of artefacts or ectopic beats that lasts longer than this is not replaced, and becomes a gap.
    max_replaced
        A window with a larger share of replaced beats is left out.
    min_sinus
        The share of the recorded time that must be sinus rhythm, by day and by night.
    min_coverage
        The share of a period's recorded time that usable windows must cover. Low coverage always gets a note.
    min_period_minutes
        The minutes of the day, and of the night, that must have been recorded. A period that holds most of the record
        may be shorter.
    min_measured
        Under the cleaning "omit", this share of a window's words must have been measured. That cleaning replaces
        nothing, so it does not use `max_jump`, `neighbours`, `max_bad_s` and `max_replaced`.
    """

    day: Period = ("09:00", "19:00")
    night: Period = ("00:00", "05:00")
    estimate_night: bool = False
    quantiser: str = "maxmin"
    levels: int | None = None
    sigma: float = 0.05
    window_beats: int = 300
    overlap: Annotated[float, Between(0, 0.999)] = 0.5
    distribution_length: int = 3
    max_jump: Annotated[float, Between(0.01)] = 0.3
    rr_range_ms: RangeMs = SINUS_RANGE_MS
    neighbours: Annotated[int, Between(1, 50)] = 3
    max_bad_s: Annotated[float, Between(0, 600)] = GAP_MS / 1000
    max_replaced: Share = 0.2
    min_sinus: Share = 0.5
    min_coverage: Share = 0.0
    min_period_minutes: Annotated[float, Between(0, 1440)] = MIN_PERIOD_MINUTES
    min_measured: SomeShare = MIN_MEASURED

    def __post_init__(self) -> None:
        super().__post_init__()
        day, night = self.periods.values()
        if in_period(np.array(day[0]), night) or in_period(np.array(night[0]), day):
            raise InputError(f"day {self.day} and night {self.night} overlap; give separate periods.")
        check_choice("estimate_night", self.estimate_night, (True, False))
        check_words("distribution_length", self.distribution_length, self.quantise.levels)
        check_number("window_beats", self.window_beats, max(3, self.distribution_length), 1e6, whole=True)

    @property
    def periods(self) -> dict[str, tuple[float, float]]:
        return {"Day": period_hours(self.day, "day"), "Night": period_hours(self.night, "night")}

    @property
    def quantise(self) -> Quantiser:
        return Quantiser.of(self.quantiser, self.levels, self.sigma)

    def names(self, *periods: str) -> list[str]:
        return [f"HRV_Symbolic_{self.quantise.label}_{family}_{period}" for period in periods for family in FAMILIES]

    def correct(self, beats: BeatSeries, cleaning: Cleaning = "paper") -> Track:
        if cleaning == "omit":
            return heartbeat_track(beats, measured(beats, self.rr_range_ms), self.window_beats)
        return correct_ectopics(
            beats,
            max_jump=self.max_jump,
            neighbours=self.neighbours,
            max_bad_s=self.max_bad_s,
            rr_range_ms=self.rr_range_ms,
        )


def day_night(beats: BeatSeries, rules: DayNightRules, cleaning: Cleaning, *, tables: bool = True) -> Result:
    """The median rate of each pattern family by day, by night and over all windows."""
    cleaned, recorded = rules.correct(beats, cleaning), with_known_rhythm(beats, cleaning)
    length, short = window_length("daynight", cleaned, rules.window_beats)
    windows = beat_windows(cleaned, length, rules.overlap)
    status = window_verdicts(windows, rules.max_replaced, rules.min_measured)
    used = status == "used"
    symbols, rates = rules.quantise(windows.values[used]), np.full((len(used), len(FAMILIES)), np.nan)
    rates[used] = family_rates(symbols, windows.whole_words(3)[used])

    result, periods = Result(dict.fromkeys(rules.names("Day", "Night", "All"), np.nan)) | short, {}
    if is_constant(cleaned.present, beats.fs):
        result |= noted("daynight", CONSTANT)
    elif not used.any() and not sinus_share(beats, recorded) < rules.min_sinus:
        result |= noted("daynight", why_no_windows(beats, windows, status))
    else:
        start_hour, mark, clock_note = _clock(beats, cleaned, rules)
        periods = _periods(beats, recorded, windows, used, start_hour, mark, rules)
        for name in periods:
            result |= _medians(name, periods, windows, rates, rules)
        result |= clock_note
    if not tables:
        return result

    words = window_words(windows, used, symbols, rules.quantise.levels, rules.distribution_length)
    clock_hours = hours_at(windows.middle_s, beats.start_hour)
    made = {"daynight_windows": window_table(windows, periods, status, rates, words.missing, clock_hours)}
    if periods:
        made |= period_tables(periods, windows, words)
        made["daynight_examples"] = example_table(periods, windows, rates, clock_hours, rules.quantise)
    return result | Result(tables=made)


def _periods(
    beats: BeatSeries,
    recorded: Bools,
    windows: Windows,
    used: Bools,
    start_hour: float | None,
    mark: str,
    rules: DayNightRules,
) -> dict[str, PeriodWindows]:
    """The whole record first; then, if there is a clock, its day and its night."""

    def part(inside: Bools, during: Bools, length_h: float) -> PeriodWindows:
        return PeriodWindows(
            inside, used & inside, sinus_share(beats, during), recorded_s(beats, during) / 3600, length_h
        )

    periods = {"All": part(np.ones(len(used), bool), recorded, 0)}
    if start_hour is not None:
        window_hours, beat_hours = hours_at(windows.middle_s, start_hour), hours_at(beats.time_s, start_hour)
        for name, period in rules.periods.items():
            during = recorded & in_period(beat_hours, period)
            periods[name + mark] = part(in_period(window_hours, period), during, period[1])
    return periods


def _clock(beats: BeatSeries, cleaned: Track, rules: DayNightRules) -> tuple[float | None, str, Result]:
    """The start hour to go by, the mark that its results carry, and what must be said about it."""
    if beats.start_hour is not None:
        return beats.start_hour, "", Result()
    if not rules.estimate_night:
        why = f"{NO_CLOCK}, or ask for estimate_night (--estimate-night)"
        return None, "", noted("daynight, Day and Night", why)
    first_hour, length_h = rules.periods["Night"]
    offset_h = slowest_hours(beats, cleaned, length_h)
    if offset_h is None:
        why = f"{NO_CLOCK}. An estimate of the night needs {MIN_HOURS} h of beats"
        return None, "", undefined(rules.names("DayEstimated", "NightEstimated"), "daynight, Day and Night", why)
    said = (
        f"the record has no clock time, so the night is estimated as the {length_h:g} h with the lowest heart rate. "
        f"These hours begin {offset_h:.1f} h into the record"
    )
    return (first_hour - offset_h) % 24, "Estimated", noted("daynight, Day and Night", said)


def _medians(
    name: str, periods: dict[str, PeriodWindows], windows: Windows, rates: Floats, rules: DayNightRules
) -> Result:
    part, what = periods[name], f"daynight, {name}"
    covered_h = covered_hours(windows, part.windows)
    if why := _why_no_medians(name, periods, covered_h, rules):
        return undefined(rules.names(name), what, why)
    result = Result(named(rules.names(name), np.median(rates[part.windows], axis=0)))
    if covered_h < max(part.length_h, part.recorded_h if name == "All" else 0) / 4:
        result |= noted(what, f"the medians rest on only {part.windows.sum()} window(s), which cover {covered_h:.1f} h")
    return result


def _why_no_medians(name: str, periods: dict[str, PeriodWindows], covered_h: float, rules: DayNightRules) -> str | None:
    part = periods[name]
    # The rates are those of single windows. So a short record may stand for the period in which most of it lies.
    min_minutes = min(rules.min_period_minutes, 60 * periods["All"].recorded_h / 2)
    too_little = why_too_little_of_period("daynight", part.recorded_h, part.length_h, min_minutes)
    if name != "All" and too_little:
        return too_little
    # The paper admits a record only if both periods pass. One that was barely recorded speaks for itself alone.
    judges = [name] if name == "All" else [name, *(n for n, p in periods.items() if n != "All" and not p.partial)]
    worst = min(judges, key=lambda judge: periods[judge].sinus)
    if (sinus := periods[worst].sinus) < rules.min_sinus:
        where = "the record" if worst == "All" else f"the period {worst}"
        cure = lower_limit("daynight", "min_sinus", sinus) if part.windows.any() else CHECK_LABELS
        return f"only {sinus:.1%} of {where} is sinus rhythm, and {rules.min_sinus:.0%} is needed; {cure}"
    if not part.windows.any():
        return f"no usable window lies in this period; {CHECK_LABELS}"
    if covered_h < rules.min_coverage * part.recorded_h:
        cure = lower_limit("daynight", "min_coverage", covered_h / part.recorded_h)
        return (
            f"usable windows cover only {covered_h:.1f} of the {part.recorded_h:.1f} recorded hours, which is too "
            f"little to represent this period; {cure}"
        )
    return None


def _methods(r: DayNightRules, by_paper: bool) -> str:
    day, night = (f"{clock_text(first)} to {clock_text(first + length)}" for first, length in r.periods.values())
    cleaning = (
        "The two intervals around a single ectopic beat were averaged. Runs of ectopic beats, intervals outside "
        f"{span_text(r.rr_range_ms)} ms and jumps of over {percent_text(r.max_jump)} were replaced by the mean of "
        f"{r.neighbours} good intervals on each side. Such a stretch was treated as a gap if it lasted over "
        f"{r.max_bad_s:g} s. Windows with over {percent_text(r.max_replaced)} replaced beats were left out. "
    )
    return (
        f"For pattern families by day and night (Porta et al.), windows of {r.window_beats} beats with "
        f"{percent_text(r.overlap)} overlap were quantised to {levels_text(r.quantise)}. {cleaning * by_paper}"
        f"Rates are medians over the windows of the day ({day}) and the night ({night}). Both periods needed at least "
        f"{percent_text(r.min_sinus)} sinus rhythm"
        + (f", and the windows had to cover {percent_text(r.min_coverage)} of the period" if r.min_coverage > 0 else "")
        + "."
        + (" Without a start time, the hours of lowest heart rate were taken as the night." if r.estimate_night else "")
    )


def _features() -> Iterator[Feature]:
    periods = PERIOD_PHRASES | {"All": "in all windows"}
    periods |= {"DayEstimated": "by estimated day", "NightEstimated": "at estimated night"}
    # Only the statistics of a cohort have these.
    changes = {"Change": "from day to night", "ChangeEstimated": "from estimated day to night"}
    for levels, (period, phrase), family in product(LEVEL_NAMES, (periods | changes).items(), FAMILIES):
        how = "This is its median" if period in periods else "This is the change of its median"
        sentences = f"{FAMILY_MEANINGS[family]}. {how} {phrase}."
        usual = ("6",) if levels.startswith("MaxMin") and period in periods else ()
        yield Feature(f"HRV_Symbolic_{levels}_{family}_{period}", f"{family} {phrase}", SHARE, sentences, usual)


ANALYSIS = Analysis(
    title="Pattern families by day and night",
    about="Words of three beats are flat (0V), change once (1V), rise or fall twice (2LV), or form a peak or a valley "
    "(2UV).",
    rules=DayNightRules,
    run=day_night,
    run_without_tables=partial(day_night, tables=False),
    features=list(_features()),
    methods=_methods,
    reference=PORTA,
    doubts={
        f"daynight, {period}": [f"HRV_Symbolic_*_{period}"]
        for period in ("All", "Day", "Night", "DayEstimated", "NightEstimated")
    },
)
