"""Sets of features that are fixed beforehand, to ask whether symbolic indices add to conventional ones."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from ..arrays import Bools, Floats, Ints
from ..beats.constancy import is_flat
from ..errors import InputError, Note
from .design import SUBJECT, per_subject
from .discriminant import MIN_GROUP, Discrimination, discriminated
from .effects import HELD_OUT_VARIANCE, held_out_auc
from .table import chi_square_sources, numbers

_CONVENTIONAL = (
    r"HRV_(RR_(Mean|SD)|QT_(Mean|SD|QTc.*|QTVI|RRSlope_All)|Rhythm_(SDNN|NN\d+|LF|HF|LFnu|LFHF|DFA_alpha1|SampEn)_Mesor"
    r"|Risk_(DC|AC|TurbulenceOnset|TurbulenceSlope|VentricularPerHour)|Standard_(RMSSD|VLF|ULF|HTI|PowerLawSlope)_All"
    r"|Complexity_(PortaIndex|GuzikIndex|PIP|DFA_alpha2|MSE.*)_All)"
)
_SYMBOLIC = (
    r"HRV_(Symbolic_.*_(Day|Night|All)|Dominance.*|Words_.*|(RR|QT)Pattern_(P.*|Shannon)|Joint_.*"
    r"|Complexity_(CCE|WordEntropy|Binary.*)_All)"
)
_PAPERS_PAIR = ["HRV_RRPattern_P2ud", "HRV_QTPattern_P0u"]
_SKEWED = r"HRV_(Rhythm_(NN\d+|LF|HF|LFHF)_Mesor|Standard_[UV]LF_All|Risk_(TurbulenceSlope|VentricularPerHour))"
_MAX_GROUPS = 8


def panel_calls(
    table: pd.DataFrame, groups: list[str], chosen: list[str] | None, has_subjects: bool
) -> tuple[dict[tuple[str, str], Callable[[], Discrimination | Note]], list[Note]]:
    """Calls that tell each group from the first, by each panel or the `chosen` features; by group and panel."""
    names = list(dict.fromkeys([*table, *chi_square_sources(table)]))
    conventional, symbolic = ([name for name in names if re.fullmatch(p, name)] for p in (_CONVENTIONAL, _SYMBOLIC))
    panels = {
        "conventional": conventional,
        "symbolic": symbolic,
        "both": conventional + symbolic if conventional and symbolic else [],
        "paper's pair": _PAPERS_PAIR * (set(_PAPERS_PAIR) <= set(names)),
    }
    table = table.assign(**{name: np.log1p(table[name].clip(0)) for name in table if re.fullmatch(_SKEWED, name)})
    found: dict[tuple[str, str], Callable[[], Discrimination | Note]] = {}
    notes = []
    for group in groups[1:_MAX_GROUPS]:
        rows, what = table[table["group"].isin([groups[0], group])], f"discriminant of {group}"
        if rows["group"].value_counts().min() < MIN_GROUP:
            notes.append(Note(what, f"a discriminant needs {MIN_GROUP} or more records in each group"))
            continue
        for panel, columns in (panels if chosen is None else {"chosen": chosen}).items():
            if columns:
                found[group, panel] = partial(_attempt, rows, columns, group, f"{what}, {panel}", has_subjects)
    return found, notes


def _attempt(
    rows: pd.DataFrame, columns: list[str], group: str, what: str, has_subjects: bool
) -> Discrimination | Note:
    try:
        return discriminated(rows, columns, group, has_subjects=has_subjects)
    except InputError as error:
        return Note(what, str(error).rstrip("."))


def discriminant_table(found: dict[tuple[str, str], Discrimination]) -> pd.DataFrame:
    rows = []
    for (group, panel), d in found.items():
        counts = d.scores["group"].value_counts()
        row = {"positive": d.positive, "negative": d.negative, "panel": panel, "features": int((d.used > 0).sum())}
        row |= {"n_positive": counts[d.positive], "n_negative": counts[d.negative]}
        for name in ("auc", "sensitivity", "specificity"):
            low, high = getattr(d, f"{name}_ci")
            row |= {name: getattr(d, name), f"{name}_low": low, f"{name}_high": high}
        if panel == "both" and (group, "conventional") in found:
            row |= auc_gain(d, found[group, "conventional"])
        rows.append(row)
    return pd.DataFrame(rows)


def auc_gain(larger: Discrimination, smaller: Discrimination) -> dict[str, float]:
    """How much higher one AUC is than another of the same records. Its error is the jackknife's, over subjects."""
    scores = larger.scores.join(smaller.scores["score"].rename("other"), how="inner")
    positive = (scores["group"] == larger.positive).to_numpy()
    subjects = pd.factorize(scores[SUBJECT])[0] if SUBJECT in scores else np.arange(len(scores))
    wins = [np.sign(own[positive, None] - own[~positive]) / 2 for own in scores[["score", "other"]].to_numpy().T]
    gain, count = wins[0] - wins[1], subjects.max() + 1
    kept = (subjects != np.arange(count)[:, None]).astype(float)
    without = (
        ((kept[:, positive] @ gain) * kept[:, ~positive]).sum(axis=1)
        / kept[:, positive].sum(axis=1)
        / kept[:, ~positive].sum(axis=1)
    )
    error = np.sqrt(HELD_OUT_VARIANCE * (count - 1) * without.var())
    margin = stats.t.ppf(0.975, count - 1) * error
    p = 2 * stats.t.sf(abs(gain.mean()) / error, count - 1) if error else np.nan
    return {
        "auc_gain": gain.mean(),
        "auc_gain_low": gain.mean() - margin,
        "auc_gain_high": gain.mean() + margin,
        "p_gain": p,
    }


def single_features(table: pd.DataFrame, groups: list[str], features: list[str], has_subjects: bool) -> pd.DataFrame:
    """The discriminant of each feature alone, as `discriminate` would give it, but in closed form."""
    table, rows = per_subject(table) if has_subjects else table, []
    features = [name for name in features if name not in chi_square_sources(table)]  # their reference needs refitting
    for group in groups[1:_MAX_GROUPS]:
        both = table[table["group"].isin([groups[0], group])]
        subjects = pd.factorize(both[SUBJECT])[0] if has_subjects else np.arange(len(both))
        in_group = (both["group"] == group).to_numpy()
        for name, values in zip(features, numbers(both, features).T, strict=True):
            known = np.isfinite(values)
            positive = in_group[known]
            if min(positive.sum(), (~positive).sum()) >= MIN_GROUP and not is_flat(values[known]):
                scores = _held_out_scores(values[known] - values[known].mean(), positive, subjects[known])
                shares = {"sensitivity": np.mean(scores[positive] > 0), "specificity": np.mean(scores[~positive] <= 0)}
                ends = held_out_auc(scores[positive], scores[~positive])
                area = dict(zip(("auc", "auc_low", "auc_high"), ends, strict=True))
                rows.append({"positive": group, "negative": groups[0], "feature": name} | area | shares)
    return pd.DataFrame(rows)


def _held_out_scores(values: Floats, positive: Bools, subjects: Ints) -> Floats:
    means, variances = [], []
    for side in (positive, ~positive):
        count, total, squares = (
            np.sum(side * values**k) - np.bincount(subjects, side * values**k)[subjects] for k in range(3)
        )
        means.append(total / count)
        variances.append(squares / count - means[-1] ** 2)
    return (
        (values - np.mean(means, axis=0))
        * (means[0] - means[1])
        / np.maximum(np.mean(variances, axis=0), 1e-12 * values.var())
    )
