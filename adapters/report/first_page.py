"""The figures with which a report begins."""

from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.running.plan import rules_for
from wfdb_symbolic.beats.clock import clock_text
from wfdb_symbolic.cohort.pairs import ALPHA
from wfdb_symbolic.cohort.questions import SURVIVAL
from wfdb_symbolic.rhythm.model import fitted

from ..plots.effects import main_effects
from ..plots.glimpses import daily_wave, heart_rate
from .answer import FAILS_A_CHECK, FINDING, NO_FINDING, Answer
from .parts import WIDE, Details, Section, number

_AMPLITUDE, _ACROPHASE = "HRV_Rhythm_MeanNN_Amplitude", "HRV_Rhythm_MeanNN_Acrophase"


def cohort_figures(answer: Answer) -> Section:
    section, effects = Section("answer", "", ""), answer.effects
    are_ratios = bool(effects["about"].eq(SURVIVAL).any())
    what = "The factor on the risk" if are_ratios else "Each difference in standard deviations (g)"
    caption = (
        f"{what}, with its 95 % interval. Many features were tested, so only a very clear effect counts as a finding. "
        "Each finding was then checked: it was tested again without a possible other cause, such as age."
    )
    lines, series = effects["label"].nunique(), effects["series"].nunique()
    size = (5.8, 1.2 + lines * (0.12 + 0.1 * series))
    section.draw(
        caption, main_effects, effects, size=size, statuses=(NO_FINDING, FAILS_A_CHECK, FINDING), are_ratios=are_ratios
    )
    return section


def record_figures(
    details: Details, values: pd.Series, analyses: dict[str, Any], tables: dict[str, pd.DataFrame], in_doubt: set[str]
) -> Section:
    section, key = Section("record", "", ""), (values["record"], values["key"])
    night = rules_for("daynight", analyses.get("daynight", {})).periods["Night"]
    periods = list(tables["periods"]["period"].unique()) if "periods" in tables else []
    caption = "The bars at the bottom show the share of beats that are missing or not normal. The grey line is 100 %."
    section.draw(caption, heart_rate, details("label_profile", *key), size=(WIDE, 2.9), night=night, periods=periods)
    if pd.notna(values.get(_AMPLITUDE)) and _AMPLITUDE not in in_doubt and len(segments := details("segments", *key)):
        fit = fitted(segments["hours"], segments["HRV_MeanNN"], rules_for("rhythm", analyses["rhythm"]).model)
        swing = f"{number(values[_AMPLITUDE])} ms above and below its mean"
        caption = f"The 24 h wave. The interval between beats swings {swing}."
        caption += " That is too little to tell from chance." * bool(fit.components["p_value"].iloc[0] >= ALPHA)
        has_clock = pd.notna(values[_ACROPHASE])
        caption += f" The wave peaks at {clock_text(values[_ACROPHASE])}, when the heart is slow." if has_clock else ""
        section.draw(caption, daily_wave, fit, size=(WIDE, 2.3), night=(0, 0) if has_clock else None)
    return section
