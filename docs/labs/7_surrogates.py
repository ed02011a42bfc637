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
# # Lab 7: are the patterns more than the spectrum?
#
# About 45 minutes. By the end you can
#
# - make a surrogate series, and say what it keeps and what it destroys;
# - test an index by its rank among surrogates;
# - read a share of rejected windows against the share that chance gives.
#
# Each exercise ends with `check`, which tells you whether your answer is right, and gives a hint if it is not.
#
# The heartbeats are **simulated**. Change the next line to use a record of the MIT-BIH Normal Sinus Rhythm Database.
# Part 2 needs a known truth, so its series are always simulated.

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
record = ws.read("nsrdb/16265") if USE_PHYSIONET else ws.simulate(hours=3, gap_minutes=0).beats
beats = record.between(3600, 7200)
window = beats.rr_ms[beats.normal][:300]
rng = np.random.default_rng(0)

# %% [markdown]
# ## 1. Two kinds of surrogate (15 minutes)
#
# Slow waves alone make many flat words. So a high 0V may say no more than a high LF power does. To find out, we make
# **surrogates**. Those are random series that share some properties with the original one. Shuffling keeps the values.
# Giving each wave a random phase keeps the spectrum.


# %%
def with_random_phases(values):
    waves = np.fft.rfft(values - values.mean())
    return values.mean() + np.fft.irfft(waves * np.exp(2j * np.pi * rng.random(len(waves))), len(values))


series = {"original": window, "shuffled": rng.permutation(window), "phases": with_random_phases(window)}
fig, axes = plt.subplots(3, 1, figsize=(8, 5), sharex=True, sharey=True, layout="constrained")
for ax, (name, values) in zip(axes, series.items(), strict=True):
    ax.plot(values, lw=1)
    ax.set(title=name, ylabel="RR (ms)")
axes[-1].set_xlabel("Beat")
plt.show()

# %% [markdown]
# **Exercise 7.1.** Correlate each interval with the next one, in all three series. Which surrogate keeps that
# correlation?
#
# Answer "shuffled" or "phases".

# %% tags=["answer"]
r = pd.Series({name: pd.Series(values).autocorr() for name, values in series.items()})
print(r.round(2).to_string())
check("7.1", (r.drop("original") - r["original"]).abs().idxmin())

# %% [markdown] tags=["answer"]
# **Answer.** Random phases keep the spectrum, and so they keep every autocorrelation. Shuffling destroys all order. A
# test against shuffled series only shows that the order matters, which is true of every living heart.

# %% [markdown]
# ## 2. A test by rank (15 minutes)
#
# Compute an index for the original series and for n surrogates. If the original is just one more surrogate, each of
# the n + 1 ranks is equally likely for it.

# %% [markdown]
# **Exercise 7.2.** You reject if its value is the lowest or the highest of all. How many surrogates do you need
# for that to happen by chance in exactly 5 % of the tests?

# %% tags=["answer"]
check("7.2", round(2 / 0.05) - 1)

# %% [markdown] tags=["answer"]
# **Answer.** Two of the n + 1 ranks reject, so n + 1 must be 40. The package takes 119 surrogates, and rejects at the
# three lowest and the three highest ranks. That also gives 5 %.

# %% [markdown]
# Here are two simulated series. The linear one keeps 80 % of its last deviation, and adds noise. The sawtooth rises
# slowly and falls quickly. Porta's index is the share of the steps that are falls.

# %%
made = {
    "linear": 800 + lfilter([1], [1, -0.8], rng.normal(0, 15, 6000)),
    "sawtooth": 770 + 12 * (np.cumsum(rng.uniform(0.8, 1.2, 6000)) % 6) + rng.normal(0, 4, 6000),
}
fig, ax = plt.subplots(figsize=(8, 2.8), layout="constrained")
for name, values in made.items():
    ax.plot(values[:60], ".-", lw=1, label=name)
ax.set(xlabel="Beat", ylabel="RR (ms)")
ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
plt.show()

# %% [markdown]
# **Exercise 7.3.** Pass each series to `ws.hrv_surrogates({"RRI": ...}, labels="given")`. In which series does
# Porta's index differ from its surrogates in most windows?
#
# Answer "linear" or "sawtooth".

# %% tags=["answer"]
tests = {name: ws.hrv_surrogates({"RRI": values}, labels="given") for name, values in made.items()}
rejected = pd.Series({name: 100 * row["HRV_Surrogates_PortaIndex_All"][0] for name, row in tests.items()})
print("Percent of the windows:", rejected.round().to_dict())
check("7.3", rejected.idxmax())

# %% [markdown] tags=["answer"]
# **Answer.** The sawtooth is rejected in nearly every window. It looks different when it is played backwards, and no
# linear Gaussian series does. The linear series is rejected about as often as chance allows.

# %% [markdown]
# ## 3. An hour of heartbeats (15 minutes)
#
# The table has a row for each window and each index. The package's surrogates keep both the spectrum and the values.

# %%
result = ws.analyze(beats, only="surrogates")
windows = result.tables["surrogate_windows"]
print(windows.head(7).round(3).to_string(index=False))

# %% [markdown]
# **Exercise 7.4.** In what share of the windows does 0V differ from its surrogates, with a p of 0.05 or less? What
# could you conclude from a share far over 5 %? What can you not conclude from a share near 5 %?
#
# Give `check` the share in percent.

# %% tags=["answer"]
p = windows.loc[windows["index"] == "0V", "p"].dropna()
print(f"{(p <= 0.05).sum()} of {len(p)} windows")
check("7.4", 100 * (p <= 0.05).mean())

# %% [markdown] tags=["answer"]
# **Answer.** A share far over 5 % says that the series is not linear, Gaussian and stationary. It does not say which of
# the three fails: a change of posture within a window is enough. A share near 5 % does not prove that the heart is
# linear. One hour has under twenty windows, so a single rejection is already over 5 %.
