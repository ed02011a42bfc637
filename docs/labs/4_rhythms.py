# ---
# jupyter:
#   jupytext:
#     text_representation:
#       extension: .py
#       format_name: percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lab 4: rhythms, and how autocorrelation invents them
#
# About 45 minutes. By the end you can
#
# - fit a cosinor, and read its mesor, amplitude and acrophase;
# - see why neighbouring values are not independent evidence;
# - judge a method of choosing rhythms by what it finds where there are none.
#
# Each exercise ends with `check`, which tells you whether your answer is right, and gives a hint if it is not.
#
# The week of heartbeats is **simulated**, with waves of 24 and 12 h. Change the next line to use one day of the
# MIT-BIH Normal Sinus Rhythm Database. Part 3 needs a known truth, and is always simulated.

# %%
USE_PHYSIONET = False

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.signal import lfilter
from wfdb_symbolic.adapters.labs import checker

import wfdb_symbolic as ws

check = checker(globals())

if USE_PHYSIONET:
    beats = ws.read("nsrdb/16265")
else:
    beats = ws.simulate(hours=168, seed=2, rhythms=[(24, 100, 3), (12, 35, 2)]).beats
series = ws.index_series(beats)
hours, mean_rr = series["hours"], series["HRV_MeanNN"]

# %% [markdown]
# ## 1. One wave (10 minutes)
#
# A cosinor is y = M + A cos(2π (t - φ) / 24): a mean level M (the mesor), an amplitude A, and the clock hour φ of the
# peak (the acrophase).

# %%
wave = ws.cosinor(hours, mean_rr, errors="autocorrelated")
print(f"mesor {wave.mesor:.0f} ms, amplitude {wave.amplitude:.0f} ms, peak at {wave.acrophase_hour:.1f} h")

# %% [markdown]
# **Exercise 4.1.** A cosinor is a linear regression. Regress `mean_rr` on a cosine and a sine with
# `np.linalg.lstsq`, and get A and φ from the two coefficients. Why is `np.arctan` not enough?
#
# Give `check` a list of A in ms and φ in hours.

# %% tags=["answer"]
known = mean_rr.notna()
angle = 2 * np.pi * hours[known] / 24
design = np.column_stack([np.ones_like(angle), np.cos(angle), np.sin(angle)])
mesor, cos, sin = np.linalg.lstsq(design, mean_rr[known])[0]
peak = np.arctan2(sin, cos) * 24 / (2 * np.pi) % 24
check("4.1", [np.hypot(cos, sin), peak])

# %% [markdown] tags=["answer"]
# **Answer.** A is the length of the pair of coefficients, and φ its angle. The ratio of the two is the same for a peak
# at 03:00 and at 15:00; only `arctan2` tells them apart.

# %% [markdown]
# ## 2. More waves (15 minutes)

# %%
fit = ws.fit_rhythm(hours, mean_rr)
fig, axes = plt.subplot_mosaic("aa;bc", figsize=(11, 6.5), layout="constrained")
for name, plot in zip("abc", (ws.plots.rhythm, ws.plots.profile, ws.plots.spectrum), strict=True):
    plot(fit, axes[name], index="MeanNN")
plt.show()
print(ws.readable(fit.steps.drop(columns="p_auxiliary")).round(4))

# %% [markdown]
# **Exercise 4.2.** Correlate each residual, `fit.y - fit.predict(fit.hours)`, with the next. If that correlation is r,
# n values say about as much on a slow wave as n (1 - r) / (1 + r) independent ones. How many is that here?
#
# Give `check` that number.

# %% tags=["answer"]
r = pd.Series(fit.y - fit.predict(fit.hours)).autocorr()
print(f"r = {r:.2f}, so {len(fit.y)} values are worth about {len(fit.y) * (1 - r) / (1 + r):.0f}")
check("4.2", len(fit.y) * (1 - r) / (1 + r))

# %% [markdown] tags=["answer"]
# **Answer.** They are worth far fewer independent values than their number. A test that counts them all gives a p
# value that is too small.

# %% [markdown]
# ## 3. Rhythms from nothing (20 minutes)
#
# This week has a 24 h wave, and noise in which each value keeps a share `memory` of the one before. Nothing else.

# %%
week = np.arange(0, 168, 0.25)


def simulated(memory, seed):
    shocks = np.random.default_rng(seed).normal(0, 0.4 * np.sqrt(1 - memory**2), len(week))
    return np.cos(2 * np.pi * week / 24) + lfilter([1], [1, -memory], shocks)


fooled = ws.fit_rhythm(week, simulated(0.6, seed=0), selection="paper")
ws.plots.spectrum(fooled, index="the simulated series")
plt.show()
print(ws.readable(fooled.components[["kind", "period_h", "amplitude", "p_value"]]).round(4))

# %% [markdown]
# **Exercise 4.3.** For a memory of 0, 0.3 and 0.6, fit 20 such weeks with each `selection`. In how many does it
# report a wave that is not there?
#
# Name the selection that reports more false waves at a memory of 0.6: "paper" or "calibrated".

# %% tags=["answer"]
false_waves = {
    selection: {
        memory: sum(
            len(ws.fit_rhythm(week, simulated(memory, seed), selection=selection).components) > 1 for seed in range(20)
        )
        for memory in (0, 0.3, 0.6)
    }
    for selection in ("paper", "calibrated")
}
print(pd.DataFrame(false_waves).rename_axis("memory"))
check("4.3", pd.DataFrame(false_waves).loc[0.6].idxmax())

# %% [markdown] tags=["answer"]
# **Answer.** With no memory both are mostly right. At 0.6, which is usual for 15-minute means of RR, the paper's
# bootstrap is fooled nearly every time. Noise with memory is rich in slow waves, and the best of twenty candidates is
# sure to catch one.

# %% [markdown]
# **Exercise 4.4.** The paper's selection always explains more of the variance. Why is that no argument for it?
#
# Choose "a" if explained variance cannot be measured, "b" if any added wave explains more, or "c" if the calibrated
# selection uses fewer values.

# %% tags=["answer"]
check("4.4", "b")

# %% [markdown] tags=["answer"]
# **Answer.** Every added wave explains more of the data that it was fitted to. A real one would also be there next
# week.
