"""A batch's records analysed again in other ways, to check its findings, or to set one against healthy people."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.output.declaration import declared_analyses
from wfdb_symbolic.cohort.centiles import reference_plan, shipped_curves, why_no_centiles
from wfdb_symbolic.cohort.checks import OMIT, ONE_GRID

from .jobs import Job, Outcome
from .work import Setting

# The check that each serves, and how the names of its tables end.
VARIANTS = {ONE_GRID: "one_grid", OMIT: "omit"}
_CENTILES = "centiles"
_FEWEST_RECORDS = 6  # with fewer, no test can reach 0.05
Variant = tuple[list[Job], Setting]


def variants_of(jobs: list[Job], outcomes: list[Outcome], setting: Setting) -> list[Variant]:
    """Each has only the records that it would change."""
    done = [(job, outcome.facts) for job, outcome in zip(jobs, outcomes, strict=True) if outcome.facts]
    if len(done) == 1 and "standard" in setting.plan.rules and not why_no_centiles(done[0][1]):
        return [([done[0][0]], replace(setting, plan=reference_plan(setting.plan.labels), variant=_CENTILES))]
    if len(done) < _FEWEST_RECORDS:
        return []

    def variant(check: str, is_changed: Callable[[dict[str, Any]], bool], **changes: object) -> Variant:
        plan = replace(setting.plan, **changes)  # type: ignore[arg-type]
        return [job for job, facts in done if is_changed(facts)], replace(setting, plan=plan, variant=VARIANTS[check])

    rules = {name: own for name, own in setting.plan.rules.items() if not declared_analyses()[name].always_omits}
    found = [variant(OMIT, lambda facts: bool(rules) and facts["cleaning"] != "omit", cleaning="omit", rules=rules)]
    rates = {facts["fs"] for _, facts in done if pd.notna(facts["fs"])}
    if len(rates) > 1 and not (setting.plan.grid_hz and setting.plan.grid_hz <= min(rates)):
        found.append(variant(ONE_GRID, lambda facts: facts["fs"] != min(rates), grid_hz=min(rates)))
    return [(own_jobs, own_setting) for own_jobs, own_setting in found if own_jobs]


def variant_tables(
    ending: str, outcomes: list[Outcome], keys: dict[tuple[str, ...], dict[str, Any]], records: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """`keys` gives each job's record and group in the results, from those that it had as a job."""
    done = [(keys[tuple(outcome.key.values())], outcome) for outcome in outcomes if outcome.features]
    if ending == _CENTILES and done:
        [(key, outcome)] = done
        table = shipped_curves().table(outcome.features, float(records["age"].iloc[0]))
        return {_CENTILES: table.assign(**key)[[*key, *table]]}
    rows = {
        f"features_{ending}": [key | outcome.features for key, outcome in done],
        f"periods_{ending}": [key | row for key, outcome in done for row in outcome.periods],
    }
    return {name: pd.DataFrame(own) for name, own in rows.items() if own}
