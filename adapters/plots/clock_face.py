"""The groups' mean waves on a clock face."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.special import fdtri

from wfdb_symbolic.analyses.output.codebook import index_meaning
from wfdb_symbolic.arrays import Floats
from wfdb_symbolic.cohort.comparison import Comparison
from wfdb_symbolic.errors import InputError
from wfdb_symbolic.rhythm.population import PopulationCosinor

from .help import with_shared_help
from .style import GREY, axes, colour, finished, plain


@with_shared_help
def acrophases(
    source: Comparison | Mapping[str, PopulationCosinor], ax: Any = None, *, index: str = "MeanNN"
) -> Figure:
    """Each group's mean wave on a clock face, with its 95 % confidence ellipse and a dot for each subject.

    The angle is the time of the peak (the acrophase), and the radius is the amplitude. `ax` must be polar.

    Parameters
    ----------
    source
        The result of `compare`, or a dict with the result of `population_cosinor` for each group.
    index
        The column of `index_series` whose rhythm is shown.

    Examples
    --------
    >>> subjects = [[900, 800, 700, 800], [880, 790, 720, 810], [920, 815, 690, 785], [900, 795, 700, 815]]
    >>> figure = ws.plots.acrophases({"healthy": ws.population_cosinor([3, 9, 15, 21], subjects)})
    """
    shown = index_meaning(index)
    groups = source.populations.get(index.removeprefix("HRV_"), {}) if isinstance(source, Comparison) else source
    if not groups:
        raise InputError(f"no group has three records with a clock and a rhythm of {index}.")
    if ax is not None and ax.name != "polar":
        raise InputError("ax must be polar: make it with figure.add_subplot(polar=True).")
    ax, circle = axes(ax, polar=True), np.linspace(0, 2 * np.pi, 200)
    order = source.groups if isinstance(source, Comparison) else list(groups)

    def polar(points: Floats) -> tuple[Floats, Floats]:
        return np.arctan2(points[..., 1], points[..., 0]), shown.scale * np.hypot(points[..., 0], points[..., 1])

    for name, group in groups.items():
        centre, own = group.subjects[:, 1:].mean(axis=0), colour(order.index(name))
        radius = np.sqrt(2 * (group.n - 1) / (group.n - 2) * fdtri(2, group.n - 2, 0.95))
        variances, directions = np.linalg.eigh(group.covariance[1:, 1:])
        ellipse = (
            centre
            + radius * (np.column_stack([np.cos(circle), np.sin(circle)]) * np.sqrt(variances.clip(0))) @ directions.T
        )
        ax.plot(*polar(group.subjects[:, 1:]), "o", ms=2.5, alpha=0.5, color=own)
        ax.plot(*polar(ellipse), color=own, lw=1.2)
        angle, size = polar(centre)
        ax.plot([angle, angle], [0, size], color=own, lw=2.2, label=f"{plain(name)} (n = {group.n})")
    period = next(iter(groups.values())).period
    ax.set_theta_zero_location("N")
    ax.set_theta_direction(-1)
    ax.set_xticks(
        circle[-1] * np.arange(8) / 8, [f"{3 * k:02d}:00" if period == 24 else f"{period * k / 8:g}" for k in range(8)]
    )
    ax.set_ylim(0)
    ax.set_yticks(MaxNLocator(4).tick_values(0, ax.get_ylim()[1])[1:])
    ax.set_rlabel_position(337)
    ax.tick_params(axis="x", pad=6)
    ax.tick_params(axis="y", labelsize="x-small", labelcolor=GREY)
    ax.grid(color="#DDDDDD")
    figure = finished(ax, f"Peak time and amplitude of {plain(shown.with_unit)}")
    ax.legend(loc="upper left", bbox_to_anchor=(1.08, 1), frameon=False, fontsize="small")
    return figure
