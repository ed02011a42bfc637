"""Draws the figure of each method's page, from simulated records where it needs any: python docs/figures/methods.py"""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import wfdb_symbolic as ws
from wfdb_symbolic.cohort.centiles import shipped_curves

KINDS = {"healthy": "healthy", "heart_failure": "heart failure"}


def panels(count=2, **options):
    return plt.subplots(1, count, figsize=(9.6, 3.2), layout="constrained", **options)[1]


def cohort():
    rows = [
        {"group": group, **ws.features(ws.simulate(kind, hours=2, seed=seed).beats, only="dominance,rrqt")}
        for kind, group in KINDS.items()
        for seed in range(12)
    ]
    return pd.DataFrame(rows)


def labels():
    strap = {"RRI": ws.simulate("heart_failure", hours=1, ectopic_share=0.02).beats.rr_ms}
    for ax, choice, title in zip(panels(), ("given", "auto"), ("no labels", "automatic labels"), strict=True):
        ws.plots.tachogram(ws.analyze(strap, only="daynight", labels=choice), ax)
        ax.set_title(title, loc="right", fontsize="medium")


def cleaning():
    rr_ms = ws.simulate(hours=1, gap_minutes=0).beats.rr_ms.copy()
    rr_ms[rr_ms.cumsum() % 32_000 > 25_000] = float("nan")
    ws.plots.tachogram(ws.analyze({"RRI": rr_ms}, only="daynight"), panels(1))


def day_night():
    result = ws.analyze(ws.simulate().beats, only="daynight")
    left, right = panels()
    ws.plots.tachogram(result, left, period="Night")
    ws.plots.day_night(result, right)


def dominance():
    ws.plots.dominance(ws.compare(cohort()), panels(1))


def qt():
    ecg = ws.simulate(hours=0.02).ecg(noise_uv=15)
    ws.plots.qt_marks(ecg.signal, ecg.fs, ws.delineate_qt(ecg.signal, ecg.fs), panels(1), first=10)


def rr_qt():
    ws.plots.pattern_bars(ws.compare(cohort()), panels(1))


def rhythms():
    series = ws.index_series(ws.simulate(hours=96, rhythms=[(24, 100, 3), (12, 40, 5)]).beats)
    ws.plots.rhythm(ws.fit_rhythm(series["hours"], series["HRV_MeanNN"]), panels(1), index="MeanNN")


def standard():
    ws.hrv_standard(ws.simulate().beats, show=True)
    plt.gcf().set_size_inches(9.6, 3.2)


def risk():
    ws.hrv_risk(ws.simulate("heart_failure").beats, show=True)
    plt.gcf().set_size_inches(9.6, 3.2)


def complexity():
    ws.hrv_complexity(ws.simulate().beats, show=True)
    plt.gcf().set_size_inches(12, 3.4)


def centiles():
    ages, names = (
        np.geomspace(0.09, 76, 60),
        {"Standard_RMSSD": ("RMSSD (ms)", 1), "Symbolic_MaxMin6_0V": ("0V (%)", 100)},
    )
    bands = pd.concat(shipped_curves().table({}, age) for age in ages).set_index("feature")
    for ax, (name, (label, scale)) in zip(panels(), names.items(), strict=True):
        band = scale * bands.loc[f"HRV_{name}_All"]
        ax.fill_between(ages, band["healthy_low"], band["healthy_high"], color="#bfe3d5")
        ax.plot(ages, band["healthy_median"], color="#009E73")
        ax.set(xscale="log", xlabel="Age (years)", ylabel=label, ylim=(0, None))
        ax.set_xticks(ticks := [0.1, 0.3, 1, 3, 10, 30, 70], map(str, ticks))
        ax.spines[["top", "right"]].set_visible(False)


def statistics():
    table, feature, (left, right) = cohort(), "HRV_RR_Mean", panels(width_ratios=(3, 2))
    ws.plots.boxes(ws.compare(table), left, feature=feature)
    ws.plots.roc({"RR": ws.discriminate(table, columns=feature)}, right)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ws.AnalysisWarning)
    for draw in (
        labels,
        cleaning,
        day_night,
        dominance,
        qt,
        rr_qt,
        rhythms,
        standard,
        risk,
        complexity,
        centiles,
        statistics,
    ):
        draw()
        plt.savefig(Path(__file__).with_name(f"method_{draw.__name__}.png"), dpi=90)
        plt.close()
