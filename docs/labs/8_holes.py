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
# # Lab 8: recordings with holes
#
# About 45 minutes. By the end you can
#
# - say what closing or filling the holes of a recording does to RMSSD and 0V;
# - choose a cleaning for a chest strap's recording;
# - recognise holes that no method can make up for.
#
# Each exercise ends with `check`, which tells you whether your answer is right, and gives a hint if it is not.
#
# The day of heartbeats is **simulated**. Change the next line to use a record of the MIT-BIH Normal Sinus Rhythm
# Database. We cut the holes ourselves, so the true values are always known.

# %%
USE_PHYSIONET = False

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from wfdb_symbolic.adapters.labs import checker, direction

import wfdb_symbolic as ws

check = checker(globals())
beats = ws.read("nsrdb/16265") if USE_PHYSIONET else ws.simulate(seed=1).beats
whole = beats.to_neurokit()
rr_ms, time_s = whole["RRI"], whole["RRI_Time"]


def indices(data, **options):
    """The heart rate, RMSSD and 0V of the whole record."""
    features = ws.analyze(data, only="standard,daynight", labels="given", **options).features
    names = {"rate": "Standard_MeanHR", "RMSSD": "Standard_RMSSD", "0V": "Symbolic_MaxMin6_0V"}
    return pd.Series({index: features[f"HRV_{name}_All"] for index, name in names.items()}) * [1, 1, 100]


truth = indices(whole)
print(truth.round(1).to_string())

# %% [markdown]
# ## 1. Two tempting repairs (20 minutes)
#
# A chest strap can lose a few seconds again and again. Here, 7 seconds of every 30 are lost.

# %%
is_kept = time_s % 30 >= 7
fig, ax = plt.subplots(figsize=(9, 3), layout="constrained")
shown = (time_s > 3600) & (time_s < 3720)
ax.plot(time_s[shown] - 3600, rr_ms[shown], ".-", lw=0.5, color="0.75", label="lost")
ax.plot(time_s[shown] - 3600, np.where(is_kept, rr_ms, np.nan)[shown], ".-", lw=1, label="recorded")
ax.set(xlabel="Time (s)", ylabel="RR interval (ms)")
ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
plt.show()

# %% [markdown]
# **Exercise 8.1.** Many programs export only the intervals, with no times. That closes the holes. Compute
# `indices({"RRI": rr_ms[is_kept]})`. What happens to RMSSD, and why?
#
# Answer "rises", "falls" or "stays".

# %% tags=["answer"]
closed = indices({"RRI": rr_ms[is_kept]})
print(pd.DataFrame({"truth": truth, "closed": closed}).round(1))
check("8.1", direction(truth["RMSSD"], closed["RMSSD"]))

# %% [markdown] tags=["answer"]
# **Answer.** RMSSD rises. The intervals on the two sides of a hole now look like neighbours, but they differ more than
# true neighbours do. Always export the times too.

# %% [markdown]
# **Exercise 8.2.** Fill each hole with a straight line, by `np.interp(time_s, time_s[is_kept], rr_ms[is_kept])`. What
# happens to RMSSD and to 0V?
#
# Give the words "rises", "falls" or "stays" in a list, for RMSSD and 0V.

# %% tags=["answer"]
filled = indices({"RRI": np.interp(time_s, time_s[is_kept], rr_ms[is_kept])})
print(pd.DataFrame({"truth": truth, "filled": filled}).round(1))
check("8.2", [direction(truth[name], filled[name]) for name in ("RMSSD", "0V")])

# %% [markdown] tags=["answer"]
# **Answer.** RMSSD falls and 0V rises, because the invented beats are smooth. Both changes look like a loss of vagal
# activity. A group with worse electrodes would seem to be more ill.

# %% [markdown]
# ## 2. Use what was measured (15 minutes)
#
# With the times, the package knows where the holes are. No difference and no word then spans a hole.

# %%
strap = {"RRI": rr_ms[is_kept], "RRI_Time": time_s[is_kept]}

# %% [markdown]
# **Exercise 8.3.** Compute `indices(strap, cleaning=...)` with "paper" and with "omit". Which cleaning gives a value
# of 0V? How near to the truth are its values?

# %% tags=["answer"]
cleaned = pd.DataFrame({cleaning: indices(strap, cleaning=cleaning) for cleaning in ("paper", "omit")})
print(cleaned.assign(truth=truth).round(1))
check("8.3", cleaned.loc["0V"].dropna().index.tolist())

# %% [markdown] tags=["answer"]
# **Answer.** The papers' rules need 300 beats in a row, so they give NaN. "omit" counts only the words that were
# measured whole. Its 0V lies within about two points of the truth. The default, "auto", chooses "omit" for such a
# record.

# %% [markdown]
# ## 3. Holes that are not random (10 minutes)
#
# So far the holes had nothing to do with the heart. Now the strap comes loose in bed, from 23:00 to 06:00.

# %%
clock_hour = (beats.start_hour + time_s / 3600) % 24
is_awake = (clock_hour >= 6) & (clock_hour < 23)

# %% [markdown]
# **Exercise 8.4.** Keep only those beats, with their times, and use "omit". What happens to the mean heart rate? Could
# any cleaning prevent that?
#
# Answer "rises", "falls" or "stays".

# %% tags=["answer"]
awake = indices({"RRI": rr_ms[is_awake], "RRI_Time": time_s[is_awake]}, cleaning="omit")
print(pd.DataFrame({"truth": truth, "no night": awake}).round(1))
check("8.4", direction(truth["rate"], awake["rate"]))

# %% [markdown] tags=["answer"]
# **Answer.** The mean rate rises, because the slowest hours are missing. No cleaning can know what was never recorded.
# Compare the day with the day and the night with the night, and report how much of each was measured.
