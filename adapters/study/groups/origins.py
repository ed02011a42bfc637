"""Cautions about where a cohort's records come from, and how they were labelled and cleaned."""

from typing import Any

import pandas as pd

from wfdb_symbolic.analyses.parts.cures import OMIT
from wfdb_symbolic.beats.pulse import PULSE_SENSOR
from wfdb_symbolic.errors import Note
from wfdb_symbolic.labelling.corrections import BY_CORRECTIONS
from wfdb_symbolic.labelling.networks import TITLE

from ...formats.options import DETECT


def origin_notes(facts: pd.DataFrame, by: str, parameters: dict[str, Any]) -> list[Note]:
    notes = []
    if (simulated := facts["simulated"].eq(True)).any():
        why = f"{simulated.sum()} of {len(facts)} record(s) are simulated, and say nothing about patients"
        notes.append(Note("simulated data", why))
    origins = facts.groupby(by)["database"].agg(lambda names: frozenset(names.dropna()) - {""})
    if all(origins) and origins.nunique() > 1:
        why = "the groups come from different databases, so recorders, beat labelling and treatment may differ as well"
        notes.append(Note("databases", why))
    if by_pulse := facts.get("pulse_sensor", pd.Series()).eq(True).sum():
        why = f"{by_pulse} of {len(facts)} record(s) come from a pulse sensor. Their short-term indices, such as RMSSD"
        notes.append(Note(PULSE_SENSOR.what, f"{why}, HF and the pattern rates, differ from those of an ECG"))
    notes += _label_origins(facts, by) + _cleanings(facts, parameters)
    if parameters["read"]["start_hour"] is not None and len(facts) > 1:
        why = "--start gave every record the same start time. Day, night and acrophase depend on that time"
        notes.append(Note("start time", why))
    return notes


def _cleanings(facts: pd.DataFrame, parameters: dict[str, Any]) -> list[Note]:
    """Folders of releases before 0.3 have no such column: all their records follow the papers' rules."""
    omitted = facts.get("cleaning", pd.Series("paper", facts.index)).eq("omit")
    if not omitted.any() or parameters.get("cleaning") != "auto":
        return []
    why = f"in {omitted.sum()} of {len(facts)} record(s) the papers' rules cannot cope with the gaps or ectopic beats"
    if omitted.all():
        return [Note("cleaning", f"{why}, so only measured intervals are used, and nothing is filled in")]
    mixed = "The two kinds of cleaning give slightly different numbers. To clean all records alike, use"
    return [Note("cleaning", f"{why}, while the other records follow those rules. {mixed} {OMIT}")]


def _label_origins(facts: pd.DataFrame, by: str) -> list[Note]:
    """A folder of the first release does not say who labelled its records."""
    detected = facts["beats_from"].eq(DETECT)
    named = facts.get("labelled_by", pd.Series("unknown", facts.index)).fillna("").astype(str)
    automatic, notes = detected | named.str.contains(TITLE), []
    if automatic.any():
        mended = (automatic & named.str.contains(BY_CORRECTIONS)).sum()
        why = f"this program labelled beats automatically in {automatic.sum()} of {len(facts)} record(s), "
        why += f"and you corrected {mended} of those" if mended else "and nobody has corrected those labels"
        shares = automatic.groupby(facts[by]).mean()
        unequal = (
            ". The groups differ in their share of such records, which alone can shift 0V by 1 or 2 percentage points"
        )
        notes.append(Note("beat labels", why + unequal * bool(shares.max() - shares.min() > 0.5)))
    if (unlabelled := named.eq("")).any():
        why = f"{unlabelled.sum()} record(s) have no beat labels, so ectopic beats count as normal, which inflates 0V"
        notes.append(Note("beat labels", why))
    return notes
