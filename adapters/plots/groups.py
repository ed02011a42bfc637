"""How far groups overlap: box plots, paired lines and ROC curves."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wfdb_symbolic.analyses.output.codebook import meaning
from wfdb_symbolic.checks import check_choice
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.cohort.design import SUBJECT
from wfdb_symbolic.cohort.discriminant import Discrimination
from wfdb_symbolic.errors import InputError

from .help import with_shared_help
from .style import GREY, axes, colour, finished, plain


@with_shared_help
def boxes(comparison: Comparison, ax: Axes | None = None, *, feature: str) -> Figure:
    """Each record's value, with the median, the quartiles and the 10th and 90th percentiles of its group.

    Parameters
    ----------
    feature
        The name of the feature.

    Examples
    --------
    >>> table = {"group": list("aaaabbbb"), "age": [41, 52, 47, 58, 60, 55, 71, 66]}
    >>> figure = ws.plots.boxes(ws.compare(table, columns="age"), feature="age")
    """
    check_choice("feature", feature, list(comparison.features))
    shown, ax, table, ticks = meaning(feature), axes(ax), comparison.features, []
    for number, group in enumerate(comparison.groups):
        values = shown.scale * table.loc[table["group"] == group, feature].dropna().to_numpy(float)
        ticks.append(f"{plain(group, 64 // max(len(comparison.groups), 2))}\nn = {len(values)}")
        if len(values):
            ax.boxplot(
                values,
                positions=[number],
                widths=0.5,
                whis=(10, 90),
                showfliers=False,
                medianprops={"color": "black", "lw": 2},
            )
            spread = (np.arange(len(values)) * 0.618 % 1 - 0.5) * 0.36
            ax.plot(number + spread, values, "o", ms=3.5, alpha=0.7, color=colour(number), rasterized=len(values) > 500)
    ax.set_xticks(range(len(ticks)), ticks)
    return finished(ax, "", plain(shown.with_unit, 48))


@with_shared_help
def paired_lines(found: Comparison | Mapping[str, Comparison], ax: Axes | None = None, *, feature: str) -> Figure:
    """A line for each subject through the periods or visits, and a thick line for their mean.

    Parameters
    ----------
    found
        A comparison that was made with `subject`, or a dict with such a comparison for each group of subjects.
    feature
        The name of the feature.

    Examples
    --------
    >>> table = {"group": ["rest"] * 3 + ["task"] * 3, "who": [1, 2, 3] * 2, "pulse": [60, 71, 66, 75, 80, 72]}
    >>> figure = ws.plots.paired_lines(ws.compare(table, subject="who"), feature="pulse")
    """
    named, shown, ax = {"": found} if isinstance(found, Comparison) else found, meaning(feature), axes(ax)
    periods = list(dict.fromkeys(period for own in named.values() for period in own.groups))
    for number, (name, own) in enumerate(named.items()):
        check_choice("feature", feature, list(own.features))
        if SUBJECT not in own.features:
            raise InputError("paired lines need the subject of each record; give subject to compare.")
        values = shown.scale * own.features.pivot_table(feature, "group", SUBJECT).reindex(periods)
        places = np.arange(len(periods)) + 0.04 * (number - (len(named) - 1) / 2)
        ax.plot(places, values.to_numpy(), "o-", color=colour(number), lw=0.7, ms=2.5, alpha=0.4)
        label = f"{plain(name)} (n = {values.shape[1]})".strip()
        ax.plot(places, values.mean(axis=1), "o-", color=colour(number), lw=3, ms=7, label=label, zorder=3)
    ax.set_xticks(range(len(periods)), [plain(period, 64 // max(len(periods), 2)) for period in periods])
    ax.set_xlim(-0.4, len(periods) - 0.6)
    return finished(ax, "", plain(shown.with_unit, 48))


@with_shared_help
def roc(found: Discrimination | Mapping[str, Discrimination], ax: Axes | None = None) -> Figure:
    """The ROC curve of one discrimination, or of several by name.

    Parameters
    ----------
    found
        The result of `discriminate`, or a dict of several such results.

    Examples
    --------
    >>> table = {"group": list("aaaabbbb"), "age": [41, 52, 47, 58, 60, 55, 71, 66]}
    >>> figure = ws.plots.roc(ws.discriminate(table, columns="age"))
    """
    ax = axes(ax)
    ax.plot([0, 100], [0, 100], color=GREY, lw=0.8, ls=":")
    named = {f"{found.positive} from {found.negative}": found} if isinstance(found, Discrimination) else found
    for number, (name, one) in enumerate(named.items()):
        label = f"{plain(name)}: AUC {one.auc:.3f} ({one.auc_ci[0]:.3f} to {one.auc_ci[1]:.3f})"
        x, y = 100 * one.roc.to_numpy().T
        ax.plot(x, y, color=colour(number), lw=1.8, ls=("-", "--", "-.")[number % 3], label=label)
    ax.set(xlim=(-2, 102), ylim=(-2, 102))
    figure = finished(ax, "100 \N{MINUS SIGN} specificity (%)", "Sensitivity (%)")
    ax.legend(loc="lower right", frameon=False, fontsize="small")
    return figure
