"""Changes within subjects, from day to night or from period to period; and whether groups differ in those."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from . import group_tests as tests
from . import permutations
from .design import PERIOD, SUBJECT
from .group_tests import Row
from .pairs import Pairs
from .table import numbers


def change_name(day: str) -> str:
    return day.replace("_Day", "_Change")


def _nights(table: pd.DataFrame, chosen: list[str]) -> dict[str, str]:
    """Each feature of the day, with its twin of the night."""
    twins = {name: re.sub(r"_Day(Estimated)?$", r"_Night\1", name) for name in chosen}
    return {day: night for day, night in twins.items() if night != day and night in table}


def _families(names: Iterable[str]) -> list[list[str]]:
    """The paper's claims are about the pattern families, so those are corrected apart from other indices."""
    own = [[name for name in names if name.startswith("HRV_Symbolic_") == symbolic] for symbolic in (True, False)]
    return list(filter(None, own))


def day_against_night(table: pd.DataFrame, chosen: list[str], groups: list[str]) -> list[Row]:
    nights, rows = _nights(table, chosen), []
    for days in _families(nights):
        own = {group: table[table["group"] == group] for group in groups}
        changes = {g: numbers(t, days) - numbers(t, [nights[day] for day in days]) for g, t in own.items()}
        family_p = {group: permutations.paired_family(values) for group, values in changes.items()}
        tested = sum(np.isfinite(p).any() for p in family_p.values())
        for (k, day), group in product(enumerate(days), groups):
            key = {"feature_a": day, "feature_b": nights[day], "group": group}
            row = tests.paired(numbers(own[group], day), numbers(own[group], nights[day]))
            rows.append(key | row | {"p_family": np.minimum(family_p[group][k] * tested, 1)})
    return rows


def day_night_changes(pairs: Pairs, chosen: list[str]) -> Pairs:
    """Night minus day, between the groups. That one group changes and another does not is no test of this."""
    nights = {day: night for day, night in _nights(pairs.table, chosen).items() if day.startswith("HRV_Symbolic_")}
    changes = {change_name(day): pairs.table[night] - pairs.table[day] for day, night in nights.items()}
    table = pairs.table.assign(**changes)
    having = set(table.loc[table[list(changes)].notna().any(axis=1), "group"])
    tested = [pair for pair in pairs.pairs if set(pair) <= having]
    return replace(pairs, table=table, pairs=tested, features=list(changes), family=list(changes))


def change_scores(periods: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    """For the first period and each later one: a row for each subject and group, with the later minus the first.

    `periods` has a row for each record and period. A subject's records are averaged first.
    """
    features, keys = list(periods.filter(regex="^HRV_(?!.*_Acrophase$)")), [SUBJECT, "group"]
    facts = periods.drop(columns=[PERIOD, *periods.filter(regex="^HRV_")]).groupby(keys, sort=False).first()
    means = {name: own.groupby(keys)[features].mean() for name, own in periods.groupby(PERIOD, sort=False)}
    first, *later = means
    changes = {(first, name): (means[name] - means[first]).dropna(how="all") for name in later}
    return {pair: facts.join(own, how="inner").copy().reset_index() for pair, own in changes.items() if len(own)}
