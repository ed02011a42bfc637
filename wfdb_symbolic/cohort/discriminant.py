"""`discriminate`: linear discriminant analysis, leaving out one subject at a time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from ..arrays import Bools, Floats, Ints
from ..checks import check_choice, check_number
from ..errors import InputError, Note, warn
from .design import SUBJECT, per_subject, set_aside, unnamed_repeats, with_subjects
from .effects import auc, held_out_auc
from .table import Columns, chi_square_sources, chi_squares, chosen_columns, grouped, label_text, numbers

MIN_GROUP = 4
_MIN_PRESENT = 0.8
# Each subject is left out alone, up to so many subjects. Beyond that they are dealt into folds, which is quicker.
ALONE_UP_TO, FOLDS_BEYOND = 500, 50


@dataclass(frozen=True, eq=False, repr=False)
class Discrimination:
    """How well the discriminant classifies records that it was not fitted to. All confidence intervals are 95 %.

    Attributes
    ----------
    positive, negative
        The two groups. Sensitivity is the share of the positive group that is classified correctly. Specificity is that
        share of the negative group.
    auc, auc_ci
        The area under the ROC curve. Its interval allows for the overlap of the folds' training sets, but not for
        `select`.
    p_value
        The p value of the AUC in a permutation test. It is NaN unless `permutations` were asked for.
    scores, roc
        Each record's score, which predicts `positive` if it is above 0; and the points of the ROC curve.
    used
        For each feature, the share of the folds that used it.
    """

    positive: str
    negative: str
    sensitivity: float
    sensitivity_ci: tuple[float, float]
    specificity: float
    specificity_ci: tuple[float, float]
    auc: float
    auc_ci: tuple[float, float]
    p_value: float
    scores: pd.DataFrame
    roc: pd.DataFrame
    used: pd.Series
    notes: tuple[Note, ...]

    def __repr__(self) -> str:
        return (
            f"Discrimination({self.positive} from {self.negative}: AUC {self.auc:.3f} ({self.auc_ci[0]:.3f} to "
            f"{self.auc_ci[1]:.3f}), sensitivity {self.sensitivity:.0%}, specificity {self.specificity:.0%})"
        )


@dataclass(frozen=True)
class _Problem:
    """`shares` holds, for each column that is a chi-square, the dominance shares that each fold computes it from."""

    values: Floats
    shares: dict[int, Floats]
    select: int | None
    subjects: Ints

    def scores(self, positive: Bools) -> tuple[Floats, Floats]:
        """Each subject's score from a discriminant that learnt from the others, and how often each column served."""
        from sklearn import config_context  # slow to import, and a single record needs none of it
        from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

        scores, used = np.zeros(len(positive)), np.zeros(self.values.shape[1])
        folds = self.subjects if self.subjects.max() < ALONE_UP_TO else self.subjects % FOLDS_BEYOND
        for fold in np.unique(folds):
            train = folds != fold
            values = self.values.copy()
            for column, shares in self.shares.items():
                values[:, column] = chi_squares(shares, train & ~positive)
            columns, values = self._prepared(values, train, positive)
            if len(columns):
                # Shrinkage keeps it stable where features are many, or add up to 1. Equal priors weigh both
                # errors alike.
                model = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto", priors=[0.5, 0.5])
                with config_context(assume_finite=True, skip_parameter_validation=True):
                    model.fit(values[train], positive[train])
                scores[~train] = values[~train] @ model.coef_[0] + model.intercept_[0]
                used[columns] += 1
        return scores, used / len(np.unique(folds))

    def _prepared(self, values: Floats, train: Bools, positive: Bools) -> tuple[Ints, Floats]:
        """The columns that the training subjects choose, filled with their medians and scaled by their SDs."""
        known = np.isfinite(values)
        present = np.minimum(*(known[train & side].mean(axis=0) for side in (positive, ~positive)))
        columns = np.flatnonzero(present >= _MIN_PRESENT)
        values = values[:, columns]
        for column in np.flatnonzero(~known[:, columns].all(axis=0)):
            own = values[:, column]
            own[np.isnan(own)] = np.nanmedian(own[train])
        sd = values[train].std(axis=0)
        keep = np.flatnonzero(sd > 1e-12 * np.abs(values[train]).max(axis=0))
        if self.select is not None:
            rank_sums = stats.rankdata(values[train][:, keep], axis=0)[positive[train]].sum(axis=0)
            apart = np.abs(rank_sums - positive[train].sum() * (train.sum() + 1) / 2)
            keep = keep[np.argsort(-apart, kind="stable")[: self.select]]
        return columns[keep], (values[:, keep] - values[train][:, keep].mean(axis=0)) / sd[keep]


def discriminate(
    features: Any,
    groups: Any = "group",
    *,
    columns: Columns = None,
    positive: Any = None,
    select: int | None = None,
    permutations: int = 0,
    seed: int = 0,
    subject: Any = None,
) -> Discrimination:
    """Tell two groups apart by one feature or a combination.

    Each fold selects features, imputes, scales and sets the dominance chi-square's reference from its training set.

    Parameters
    ----------
    features, groups, columns, subject
        As for `compare`. Columns that `compare` sets aside, such as clinical columns, are used only if `columns` names
        them. All of a subject's records are left out together. Choosing `columns` by their p values in the same records
        makes the result too optimistic; use `select` instead.
    positive
        The group to recognise; by default the one that comes second.
    select
        In each fold, keep only this many features: the best by the Mann-Whitney U test.
    permutations, seed
        Repeat the whole analysis this many times with shuffled groups, for a p value that allows for the selection.

    Returns
    -------
    Discrimination
        Its ``auc``, ``sensitivity`` and ``specificity``, each with an interval; ``roc``, ``scores`` and ``used``.

    Examples
    --------
    >>> table = {"group": list("aaaabbbb"), "HRV_QT_Mean": [390, 402, 395, 405, 420, 416, 431, 425]}
    >>> ws.discriminate(table).auc
    1.0
    """
    table = grouped(with_subjects(features, subject), groups)
    found = discriminated(table, columns, positive, select, permutations, seed, has_subjects=subject is not None)
    warn("discriminate", [*found.notes, *(unnamed_repeats(table) if subject is None else ())])
    return found


def discriminated(
    table: pd.DataFrame,
    columns: Columns,
    positive: Any,
    select: int | None = None,
    permutations: int = 0,
    seed: int = 0,
    *,
    has_subjects: bool = False,
) -> Discrimination:
    from sklearn.metrics import roc_curve

    if select is not None:
        check_number("select", select, 1, 1e6, whole=True)
    check_number("permutations", permutations, 0, 1e6, whole=True)
    check_number("seed", seed, 0, 2**63, whole=True)
    table, sources = per_subject(table) if has_subjects else table, chi_square_sources(table)
    names = chosen_columns(table, columns, sources)
    aside = set_aside(table, names, columns)
    names = [name for name in names if name not in aside]
    values = np.column_stack(
        [numbers(table, sources.get(name, [name]))[:, 0] for name in names] or [np.empty((len(table), 0))]
    )
    present = np.isfinite(values).any(axis=1)
    notes = (
        [] if present.all() else [Note("records", f"{(~present).sum()} record(s) lack all features, and are left out")]
    )
    table, values = table[present], values[present]
    counts = table["group"].value_counts(sort=False)
    if len(counts) != 2 or counts.min() < MIN_GROUP:
        found = ", ".join(f"{name} ({count})" for name, count in counts.items()) or "none"
        raise InputError(
            f"two groups of {MIN_GROUP} records or more with these features are needed; there are: {found}."
        )
    positive = counts.index[1] if positive is None else label_text(positive)
    check_choice("positive", positive, list(counts.index))

    labels = (table["group"] == positive).to_numpy()
    subjects = pd.factorize(table[SUBJECT])[0] if has_subjects else np.arange(len(table))
    problem = _Problem(
        values, {k: numbers(table, sources[name]) for k, name in enumerate(names) if name in sources}, select, subjects
    )
    scores, used = problem.scores(labels)
    if not used.any():
        raise InputError(f"no feature both varies and has values in {_MIN_PRESENT:.0%} of each group.")
    area, rng = held_out_auc(scores[labels], scores[~labels]), np.random.default_rng(seed)
    as_good = 0
    for shuffled in (_shuffled(labels, subjects, rng) for _ in range(permutations)):
        chance = problem.scores(shuffled)[0]
        as_good += auc(chance[shuffled], chance[~shuffled]).effect >= area.effect
    false_rate, true_rate, _ = roc_curve(labels, scores)
    return Discrimination(
        positive,
        next(name for name in counts.index if name != positive),
        *_proportion(scores[labels] > 0),
        *_proportion(scores[~labels] <= 0),
        auc=area.effect,
        auc_ci=(area.ci_low, area.ci_high),
        p_value=(1 + as_good) / (1 + permutations) if permutations else np.nan,
        scores=table.filter(["record", "group", *[SUBJECT] * has_subjects]).assign(score=scores),
        roc=pd.DataFrame({"false_positive_rate": false_rate, "sensitivity": true_rate}),
        used=pd.Series(used, index=names),
        notes=tuple(notes),
    )


def _shuffled(positive: Bools, subjects: Ints, rng: np.random.Generator) -> Bools:
    """A subject who is in both groups has the two swapped at random. The others exchange their groups."""
    in_both, shuffled = np.bincount(subjects)[subjects] > 1, positive.copy()
    shuffled[~in_both] = rng.permutation(positive[~in_both])
    if in_both.any():
        shuffled[in_both] ^= (rng.random(subjects.max() + 1) < 0.5)[subjects[in_both]]
    return shuffled


def _proportion(right: Bools) -> tuple[float, tuple[float, float]]:
    """With the Clopper-Pearson interval."""
    hits, misses = int(right.sum()), int((~right).sum())
    low = special.betaincinv(hits, misses + 1, 0.025) if hits else 0
    high = special.betaincinv(hits + 1, misses, 0.975) if misses else 1
    return hits / len(right), (float(low), float(high))
