"""A cohort's answer in brief: the first screen of its report, which the terminal prints too."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.analyses.output.distrust import distrusted_values
from wfdb_symbolic.analyses.running.plan import rules_for
from wfdb_symbolic.beats.clock import clock_text
from wfdb_symbolic.cohort.changes import change_name
from wfdb_symbolic.cohort.checks import HOLDS, fates
from wfdb_symbolic.cohort.pairs import ALPHA
from wfdb_symbolic.cohort.questions import DAY_AND_NIGHT, GROUPS, KEY, SURVIVAL, about_change, about_periods
from wfdb_symbolic.cohort.statistics import Statistics
from wfdb_symbolic.errors import LEFT_OUT, Note

from .checks import checks_of, fate_sentence, hardest_check_sentence
from .feature_tables import Samples
from .findings import NOTHING_TESTED, tested_findings, too_few_for_a_change
from .main_indices import HEART_RATE, MEAN_INTERVAL, held_back, is_main, main_indices, plain_label, plain_with_unit
from .parts import Table, caution_text, interval, some_of
from .terms import Term

NO_FINDING, FAILS_A_CHECK, FINDING = "no finding", "a finding that does not hold in every check", "a finding that holds"
_SERIES = ["about", "group_a", "group_b"]
_MOST_STATEMENTS, _MOST_SERIES, _MOST_COLUMNS, _MOST_NAMED, _MOST_FURTHER = 3, 3, 4, 12, 2
# What the groups may differ in, by the subject of its caution. These cautions are joined into one.
_CONFOUNDS = {
    "age": "age",
    "sex": "sex",
    "sampling rate": "sampling rate",
    "databases": "the database that they come from",
    "hours analysed": "the length of the records",
    "corrected beats": "the number of ectopic beats and artefacts",
    "the error of measuring QT": "the error of measuring QT",
}
# The other cautions, from the gravest on. Any that is not listed comes last.
_GRAVEST = ["edited results", "pulse sensor", "repeated records", "few events", "little sinus rhythm", "start time"]
_PATTERNS = Term(
    "Patterns", "Three intervals in a row are flat if they are about equal, and a zigzag if they go up and down."
)
_SAID_ALREADY = ("simulated data", "too few subjects")


@dataclass(frozen=True)
class Answer:
    """`effects` has a row for each point of the figure: `series`, `feature`, `label`, the effect, and `status`."""

    sentences: list[str]
    effects: pd.DataFrame
    table: Table
    cautions: list[str]

    @property
    def terms(self) -> list[Term]:
        """What the patterns are, and the meaning of each feature in the figure that is no main index."""
        shown = [*self.effects["label"], *(row[0] for row in self.table.rows)]
        patterns = [_PATTERNS] * any("patterns (" in label for label in shown)
        own = map(meaning, self.effects["feature"].unique())
        return patterns + [Term(f.label, f.meaning) for f in own if not is_main(f.name) and f.meaning]


def answer_of(statistics: Statistics, notes: pd.DataFrame, in_doubt: set[str], day_night: dict[str, Any]) -> Answer:
    """Features that the `notes` put `in_doubt` are named, but none of their values is shown."""
    effects = _main_effects(statistics, in_doubt)
    statements = [statement for statement, _ in tested_findings(statistics, in_doubt)]
    if len(statements) > _MOST_STATEMENTS:
        statements[_MOST_STATEMENTS:] = [
            f"{len(statements) - _MOST_STATEMENTS} more comparison(s) are in the report, under “All findings”."
        ]
    sentences = [*(statements or _of_one_group(statistics)), *_clearest(statistics, effects)]
    if left_out := notes["what"].eq(LEFT_OUT).sum():
        sentences.append(f"{left_out} record(s) could not be analysed, and are left out.")
    known = _known_features(statistics)
    sentences += held_back(main_indices(known, by_day_and_night=not statistics.periods), in_doubt)
    table = _standard_table(statistics, [name for name in known if name not in in_doubt])
    if any(" night" in text or " day" in text for text in (*table.header, *(row[0] for row in table.rows))):
        table = replace(table, caption=f"{table.caption} {_hours_of(day_night, notes)}")
    sentences += _doubted_records(
        statistics.comparison.features,
        notes,
        main_indices([name for name in known if name not in in_doubt], by_day_and_night=True),
    )
    return Answer(sentences, effects, table, _main_cautions(statistics.cautions))


def _known_features(statistics: Statistics) -> list[str]:
    summary = statistics.comparison.summary
    return list(summary.loc[summary["n"] > 0, "feature"].unique())


def _hours_of(day_night: dict[str, Any], notes: pd.DataFrame) -> str:
    """When the day and the night are, from the parameters of that analysis."""
    periods = rules_for("daynight", day_night).periods
    day, night = (
        f"{clock_text(first)} to {clock_text(first + length)}" for first, length in (periods["Day"], periods["Night"])
    )
    own = int(notes["what"].eq("periods").sum())
    instead = f" In {own} record(s), their own periods replace these times." * bool(own)
    return f"The day is from {day}, and the night from {night}.{instead}"


def _doubted_records(compared: pd.DataFrame, notes: pd.DataFrame, shown: list[str]) -> list[str]:
    values = distrusted_values(compared.assign(group=compared["key"]), notes).filter(shown)
    doubted = compared["record"][values.any(axis=1)].tolist()
    return [f"Notes cast doubt on some of these values in {len(doubted)} record(s): {some_of(doubted, 5)}."] * bool(
        doubted
    )


def _main_question(statistics: Statistics) -> pd.DataFrame:
    """The tests of what the study was made to ask, for its first few pairs of groups or periods."""
    answers = statistics.answers.dropna(subset=["p_family", "effect"])
    changes = [about_change(*change) for change in statistics.period_changes]
    for about in ([SURVIVAL], changes, [*map(about_periods, statistics.periods)], [GROUPS], [DAY_AND_NIGHT]):
        if len(rows := answers[answers["about"].isin(about)]):
            return rows[rows.groupby(_SERIES, sort=False).ngroup() < _MOST_SERIES]
    return answers[:0]


def _main_effects(statistics: Statistics, in_doubt: set[str]) -> pd.DataFrame:
    """Of the main indices, and of the clearest other findings. If few features were tested, of all of them."""
    doubted = in_doubt | set(map(change_name, in_doubt))
    rows = _main_question(statistics)
    rows = rows[~rows["feature"].isin(doubted)]
    fate = fates(statistics.checks).to_dict() if len(statistics.checks) else {}
    holds = pd.Series(
        [fate.get(key, HOLDS) == HOLDS for key in rows[KEY].itertuples(index=False, name=None)], rows.index, bool
    )
    status = holds.map({True: FINDING, False: FAILS_A_CHECK}).where(rows["p_family"] < ALPHA, NO_FINDING)
    rows = rows.assign(status=status)
    shown = tested = list(rows["feature"].unique())
    if len(tested) > _MOST_NAMED:
        # Heart rate and the mean interval are one quantity, and it is tested as the mean interval.
        main = main_indices([*tested, *[HEART_RATE] * (MEAN_INTERVAL in tested)], by_day_and_night=True)
        main = [MEAN_INTERVAL if name == HEART_RATE else name for name in main]
        others = _clearest_first(rows[~rows["feature"].isin(main)])
        main_has_a_finding = rows.loc[rows["feature"].isin(main), "status"].ne(NO_FINDING).any()
        further = (others[others["status"] == FINDING] if main_has_a_finding else others)["feature"].unique()
        shown = [*main, *further[:_MOST_FURTHER]]
    rows = rows[rows["feature"].isin(shown)].sort_values(
        "feature", key=lambda names: names.map(shown.index), kind="stable"
    )
    return rows.assign(series=[_series_name(row) for row in rows.itertuples()], label=[*map(_label, rows["feature"])])


def _label(feature: str) -> str:
    return (
        plain_label(feature.replace("_Change", "_Day")).removesuffix(" by day")
        if "_Change" in feature
        else plain_label(feature)
    )


def _clearest_first(rows: pd.DataFrame) -> pd.DataFrame:
    """The findings alone. One that holds under every check goes before one that does not."""
    found = rows[rows["status"] != NO_FINDING]
    return found.assign(fails=found["status"] != FINDING).sort_values(["fails", "p"], kind="stable")


def _series_name(row: pd.Series) -> str:
    pair = f"{row.group_a} against {row.group_b}"
    if row.about == DAY_AND_NIGHT:
        return f"{row.group_a}: night against day"
    return {GROUPS: pair, SURVIVAL: "risk of the event"}.get(row.about, f"{pair}, {row.about}")


def _of_one_group(statistics: Statistics) -> Iterator[str]:
    """Where there is nothing to compare but day and night."""
    comparison, answers = statistics.comparison, statistics.answers
    tests = answers[answers["about"] == DAY_AND_NIGHT].dropna(subset="p_family")
    if tests.empty:
        yield NOTHING_TESTED
        return
    yield f"There is no second group to compare with, so this report describes {len(comparison.features)} records."
    found, subjects = (tests["p_family"] < ALPHA).sum(), int(tests["n"].max())
    if too_few_for_a_change(subjects, tests["group_a"].nunique()):
        yield f"{subjects} records have a day and a night. That is too few for any change to be a finding."
    else:
        yield f"{found or 'None'} of the {len(tests)} pattern families change(s) from day to night."


def _clearest(statistics: Statistics, effects: pd.DataFrame) -> Iterator[str]:
    """One finding in plain words. A main index is preferred to an equally sure feature that few readers know."""
    found = effects[effects["status"] != NO_FINDING]
    if found.empty:
        return
    is_plain = found["feature"].map(is_main).astype(bool)
    row = found.assign(fails=found["status"] != FINDING, rare=~is_plain).sort_values(["fails", "rare", "p"]).iloc[0]
    checks = checks_of(statistics.checks, *row[_SERIES])
    yield f"For example: {_in_words(statistics, row)}{fate_sentence(checks, row['feature'])}"
    yield from hardest_check_sentence(checks)


def _in_words(statistics: Statistics, row: pd.Series) -> str:
    about, feature, a, b = row[KEY]
    if about == SURVIVAL:
        ratio = interval(row["effect"], row["ci_low"], row["ci_high"], 1)
        return f"{row['label']} multiplies the risk by {ratio} for each standard deviation."
    direction = "higher" if row["effect"] > 0 else "lower"
    if about == DAY_AND_NIGHT:
        return (
            f"{row['label']} is {direction} at night than by day in {a}, by {100 * abs(row['difference']):.1f} points."
        )
    changes = {about_change(*change): change for change in statistics.period_changes}
    within = {about_periods(group): own for group, own in statistics.periods.items()}
    own = statistics.period_changes[changes[about]] if about in changes else within.get(about, statistics.comparison)
    in_a, in_b = (f"{Samples(own).text(feature, group)} {meaning(feature).shown_unit}".rstrip() for group in (a, b))
    if about in changes:
        return f"{row['label']} changes from {' to '.join(changes[about])} by {in_a} in {a}, and by {in_b} in {b}."
    return f"{row['label']} is {direction} in {a} than in {b}, with {in_a} against {in_b}."


def _standard_table(statistics: Statistics, known: list[str]) -> Table:
    """A column for each group; or for each period, where those are the question; or for one group's day and night."""
    comparison, names = statistics.comparison, main_indices(known, by_day_and_night=True)
    columns = [(group, Samples(comparison), group, "") for group in comparison.groups]
    if statistics.periods:
        several = len(statistics.periods) > 1
        columns = [
            (f"{group}, {period}" if several else period, Samples(own), period, "")
            for group, own in statistics.periods.items()
            for period in own.groups
        ]
        names = main_indices(known)
    elif len(columns) == 1 and len(known) > _MOST_NAMED and any(name.endswith("_Night") for name in known):
        [(group, samples, _, _)], names = columns, main_indices(known)
        columns = [
            (group, samples, group, ""),
            ("By day", samples, group, "_Day"),
            ("At night", samples, group, "_Night"),
        ]
    names, shown = known if len(known) <= _MOST_NAMED else names, columns[:_MOST_COLUMNS]
    rows = [
        [
            plain_with_unit(name),
            *(own.text(name.removesuffix("_All") + end if end else name, group) for _, own, group, end in shown),
        ]
        for name in names
    ]
    header = ["", *(title + f" (n = {own.size(group)})" * (not end) for title, own, group, end in shown)]
    caption = "Values are mean ± SD (standard deviation), or median [quartiles] where they are skewed."
    return Table(
        caption + f" {len(columns) - len(shown)} more column(s) are in the tables." * (columns != shown), header, rows
    )


def _main_cautions(cautions: tuple[Note, ...]) -> list[str]:
    """At most two. The first joins all that the groups differ in."""
    confounds = [note for what in _CONFOUNDS for note in cautions if note.what == what]
    others = [note for note in cautions if note not in confounds and note.what not in _SAID_ALREADY]
    others.sort(key=lambda note: _GRAVEST.index(note.what) if note.what in _GRAVEST else len(_GRAVEST))
    texts = [caution_text(note) for note in (confounds if len(confounds) == 1 else []) + others]
    if len(confounds) > 1:
        *first, last = (_CONFOUNDS[note.what] for note in confounds)
        texts.insert(
            0,
            f"The groups also differ in {', '.join(first)} and {last}. Each of these can cause a difference by itself.",
        )
    return texts[:2]
