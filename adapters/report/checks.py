"""What the checks say of the findings, in sentences and in a table."""

from collections.abc import Iterator

import pandas as pd

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.cohort.checks import HOLDS, LESS_PRECISE, UNTESTABLE, VANISHES, fates
from wfdb_symbolic.cohort.questions import GROUPS, KEY

from .parts import NOTHING, Section, Table, some_of

_ABOUT = (
    "Each finding was tested again against each explanation that applies. It holds if its corrected p stays under "
    "0.05. It vanishes if less than half of its effect is left, and its interval rules out the first size. Such a "
    "finding goes with that explanation. Any other finding is less precise: the data cannot tell whether it is still "
    "there."
)
# For one finding, and for several.
_VERBS = {
    HOLDS: ("holds", "hold"),
    LESS_PRECISE: ("loses precision and becomes uncertain", "lose precision and become uncertain"),
    VANISHES: ("vanishes", "vanish"),
    UNTESTABLE: ("cannot be tested", "cannot be tested"),
}


def checks_of(checks: pd.DataFrame, about: str, group_a: str = "", group_b: str = "") -> pd.DataFrame:
    return checks[(checks["about"] == about) & (checks["group_a"] == group_a) & (checks["group_b"] == group_b)]


def failing(checks: pd.DataFrame) -> set[str]:
    """The features whose findings do not hold under every check."""
    return set(checks.loc[checks["outcome"] != HOLDS, "feature"])


def count_sentence(checks: pd.DataFrame, findings: int) -> str:
    if checks.empty:
        return ""
    held = findings - len(failing(checks))
    if findings == 1:
        return f" This finding {'holds' if held else 'does not hold'} under every check."
    return f" Of these findings, {held or 'none'} {'hold' if held > 1 else 'holds'} under every check."


def fate_sentence(checks: pd.DataFrame, feature: str) -> str:
    own = checks[checks["feature"] == feature]
    fails = [f" It {_VERBS[name][0]} {_when(rows)}." for name, rows in own[own["outcome"] != HOLDS].groupby("outcome")]
    return "".join(fails) or " It holds under every check." * bool(len(own))


def _when(checks: pd.DataFrame) -> str:
    return ", and ".join(f"when {how}" if how.startswith("adjusted") else how for how in checks["how"].unique())


def hardest_check_sentence(checks: pd.DataFrame) -> Iterator[str]:
    """On the check that the most findings fail, if there are several findings."""
    failed = checks[checks["outcome"] != HOLDS]
    if len(failed) and checks["feature"].nunique() > 1:
        own = checks[checks["check"] == failed["check"].value_counts().idxmax()]
        when, counts = _when(own), own["outcome"].value_counts()
        held, unsure, gone = (
            counts.get(HOLDS, 0),
            counts.get(LESS_PRECISE, 0) + counts.get(UNTESTABLE, 0),
            counts.get(VANISHES, 0),
        )
        yield (
            f"{when[0].upper()}{when[1:]}, {held or 'none'} of {len(own)} findings {_VERBS[HOLDS][int(held > 1)]}."
            + f" {gone} {_VERBS[VANISHES][int(gone > 1)]}." * bool(gone)
            + f" For {unsure} of them, the data cannot tell whether the effect is still there." * bool(unsure)
        )


def check_sentences(checks: pd.DataFrame) -> Iterator[str]:
    """Which findings hold; and for each check, what it does to them."""
    if checks["feature"].nunique() < 2:
        return
    if held := [meaning(name).label for name in checks["feature"].unique() if name not in failing(checks)]:
        yield f"These hold under every check: {some_of(held, 20)}."
    for _, own in checks.groupby("check", sort=False):
        counts, when = own["outcome"].value_counts(), _when(own)
        parts = [f"{counts[name]} {verbs[int(counts[name] > 1)]}" for name, verbs in _VERBS.items() if name in counts]
        gone = [meaning(name).label for name in own.loc[own["outcome"] == VANISHES, "feature"]]
        vanishing = f" These vanish, and so go with that explanation: {some_of(gone)}." * bool(gone)
        yield f"{when[0].upper()}{when[1:]}, {' and '.join(parts)}.{vanishing}"


def check_section(checks: pd.DataFrame) -> Section:
    hows, rows, holding = list(checks["how"].unique()), [], fates(checks) == HOLDS
    for (about, feature, a, b), own in checks.groupby(KEY, sort=False):
        cells = {
            row.how: row.outcome + (f" ({row.kept:.0%})" if pd.notna(row.kept) else "") for row in own.itertuples()
        }
        question = "; ".join(filter(None, [about * (about != GROUPS), " against ".join(filter(None, (a, b)))]))
        rows.append([question, meaning(feature).label, *(cells.get(how, NOTHING) for how in hows)])
    caption = (
        f"{len(rows)} finding(s) and their checks, with the share of each effect that is left. Bold rows hold under "
        "every check. A dash means that the check does not apply. Each effect and p value is in checks.csv."
    )
    header = ["Comparison", "Feature", *(how[0].upper() + how[1:] for how in hows)]
    strong = frozenset(k for k, holds in enumerate(holding) if holds)
    return Section("checks", "Checks of the findings", _ABOUT, tables=[Table(caption, header, rows, 2, strong, True)])
