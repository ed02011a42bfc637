"""From the fields `normal`, `label`, `labelled_by` and `ventricular` of a `BeatSeries` to its `Labels`.

A series shows its labels in those fields, and ``dataclasses.replace`` hands them all back. A field that differs from
those labels is what the caller asks for: `label` goes first, then `normal`, then `labelled_by`, and then
`ventricular`.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Bools, as_floats
from ..errors import InputError
from .labels import ARTEFACT, ECTOPIC, NOBODY, NORMAL, OTHER, SOURCE, Labels, codes_of

_BY_CALLER = "caller"


def labels_from_fields(
    old: Labels | None, normal: Bools, label: Any, by: str | None, empty: Bools, where: str
) -> Labels:
    """`old` is None for a new series. The `empty` intervals have no length, so nobody need have judged them."""
    if label is not None and (old is None or label is not old.names):
        labels = _from_label(label, len(normal), by, where)
        is_normal_new = old is None or not np.array_equal(normal, old.normal)
        if is_normal_new and (wrong := normal != labels.normal).any():
            first = int(wrong.argmax())
            raise InputError(f"{where}: normal must agree with label, but value {first + 1} is {normal[first]:g}.")
        return labels
    if old is None or not np.array_equal(normal, old.normal):
        return _from_normal(old, normal, by, empty)
    if by == old.by:
        return old
    takes_back_judgement = by is None and ((old.judge != NOBODY) | old.rhythm_judged).any()
    return Labels.of(old.codes) if takes_back_judgement else replace(old, by=by)


def with_ventricular_field(labels: Labels, old: Labels | None, field: Any, after_gap: Bools, where: str) -> Labels:
    """The intervals on both sides of a beat that the caller calls ventricular become ectopic."""
    if field is None or (old is not None and field is old.ventricular):
        still_holds = field is not None and len(field) == len(labels) and (labels is old or labels.by is not None)
        return labels.with_ventricular(field if still_holds else None)
    values = as_floats(field, f"{where}: ventricular")
    if len(values) != len(labels) or not np.isin(values, (0, 1)).all():
        raise InputError(f"{where}: ventricular needs one true or false for each of the {len(labels)} intervals.")
    ventricular = values == 1
    ectopic = ECTOPIC * (ventricular | (np.append(False, ventricular[:-1]) & ~after_gap))
    codes, given = np.maximum(labels.codes, ectopic), np.maximum(labels.given, ectopic)
    return replace(labels, codes=codes, given=given, ventricular=ventricular)


def _from_label(label: Any, intervals: int, by: str | None, where: str) -> Labels:
    codes = codes_of(label, where)
    if len(codes) != intervals:
        raise InputError(f"{where}: label has {len(codes)} values for {intervals} intervals.")
    return Labels.of(codes, SOURCE, by or _BY_CALLER, rhythm_judged=True)


def _from_normal(old: Labels | None, normal: Bools, by: str | None, empty: Bools) -> Labels:
    """Beats that are all normal have no labels, unless a new series names who says so."""
    if (normal | empty).all() and (old is not None or by is None):
        return Labels.of(ARTEFACT * ~normal)
    if old is None or len(old) != len(normal):
        return Labels.of(np.select([normal, empty], [NORMAL, ARTEFACT], OTHER), SOURCE, by or _BY_CALLER)
    codes = np.where(normal, NORMAL, np.maximum(old.codes, OTHER))
    return Labels.of(codes, old.judge, by or _BY_CALLER, rhythm_judged=old.rhythm_judged)
