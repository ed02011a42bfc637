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
# # Lab 1: from heartbeats to symbols
#
# About 45 minutes. By the end you can
#
# - turn RR intervals into levels, words and families with pencil and paper;
# - get the same numbers from NumPy and from `wfdb_symbolic`;
# - say what those numbers ignore, and what fools them.
#
# Each exercise ends with `check`, which tells you whether your answer is right, and gives a hint if it is not.
#
# The data are **simulated**. Change the next line to use a Holter record of the MIT-BIH Normal Sinus Rhythm Database.

# %%
USE_PHYSIONET = False

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from wfdb_symbolic.adapters.labs import checker, direction

import wfdb_symbolic as ws

check = checker(globals())

# %% [markdown]
# ## 1. By hand (15 minutes)
#
# Here are twelve made-up intervals, in milliseconds.

# %%
rr = np.array([800, 810, 815, 850, 890, 920, 880, 845, 840, 870, 830, 805])

fig, ax = plt.subplots(figsize=(6, 3), layout="constrained")
ax.plot(np.arange(1, 13), rr, "o-")
ax.set(xlabel="Beat", ylabel="RR interval (ms)", xticks=range(1, 13), yticks=range(800, 921, 20))
ax.grid(axis="y")
plt.show()

# %% [markdown]
# Divide the range into six equal **levels**, numbered 0 to 5 from the bottom. A value on an edge goes to the upper
# level, and the maximum stays in level 5. Every three successive levels make a **word**, so words overlap.
#
# | family | its two steps | example |
# |---|---|---|
# | 0V | both flat | 2 2 2 |
# | 1V | one flat | 2 2 4 |
# | 2LV | both up, or both down | 1 3 4 |
# | 2UV | one up and one down | 1 3 2 |

# %% [markdown]
# **Exercise 1.1.** Write down the twelve levels and the ten words. What share of the words is in each family?
#
# Give `check` the four shares in percent, as a list in the order 0V, 1V, 2LV, 2UV.

# %% tags=["answer"]
check("1.1", [10, 30, 40, 20])

# %% [markdown] tags=["answer"]
# **Answer.** The range is 120 ms, so the edges lie at 820, 840, 860, 880 and 900. The levels are 0 0 0 2 4 5 4 2 2 3 1
# 0; 840 and 880 lie on edges and go up. The words are 000 (0V); 002, 422 and 223 (1V); 024, 245, 542 and 310 (2LV); 454
# and 231 (2UV). That is 10, 30, 40 and 20 %.

# %% [markdown]
# **Exercise 1.2.** Now take the eleven successive differences. Call one O if it is under 10 ms in size, D (longer) or A
# (shorter) if it is 10 to 50 ms, and V or S beyond that. Which symbol occurs twice or more in each word of three?
#
# Give `check` a list of three counts: the words of D, the words of A, and the words with no such symbol.

# %% tags=["answer"]
check("1.2", [4, 3, 2])

# %% [markdown] tags=["answer"]
# **Answer.** The differences are 10, 5, 35, 40, 30, -40, -35, -5, 30, -40 and -25, or D O D D D A A O D A A. Of the
# nine words, four are D (DOD, ODD, DDD, DDA), three are A (DAA, AAO, DAA), and two have no dominant symbol (AOD, ODA).

# %% [markdown]
# ## 2. By code (10 minutes)
#
# First in plain NumPy. Integer division keeps the values on the edges exact.

# %%
levels = np.minimum(6 * (rr - rr.min()) // (rr.max() - rr.min()), 5)
first, second = np.diff(levels)[:-1], np.diff(levels)[1:]
families = np.select(
    [(first == 0) & (second == 0), first * second == 0, first * second > 0], ["0V", "1V", "2LV"], "2UV"
)
by_hand = pd.Series(families).value_counts(normalize=True).rename("share")
print(levels, families, by_hand, sep="\n")

# %% [markdown]
# Then with the package. It warns that ten words are few: take its warnings seriously.

# %%
by_package = ws.hrv_patterns({"RRI": rr}, quantiser="maxmin")
assert np.allclose(by_package.iloc[0], by_hand[["0V", "1V", "2LV", "2UV"]])
print(ws.readable(by_package))
print(ws.readable(ws.hrv_dominance({"RRI": rr})).round(1))

# %% [markdown]
# ## 3. A window of a whole day (20 minutes)
#
# In a Holter record the levels are drawn anew for each window of 300 beats. Here is a typical one of the day.

# %%
beats = ws.read("nsrdb/16265") if USE_PHYSIONET else ws.simulate(seed=1).beats
result = ws.analyze(beats, only="daynight")

fig, (top, bottom) = plt.subplots(2, 1, figsize=(7, 6), layout="constrained")
ws.plots.tachogram(result, top, period="Day")
ws.plots.word_distribution(result, bottom, period="Day")
plt.show()

# %%
window = result.tables["daynight_examples"].query("period == 'Day'")["rr_ms"].to_numpy()


def described(intervals):
    """The SD, the four families and the share of O words."""
    features = ws.features({"RRI": intervals}, only="patterns,dominance", labels="given")
    chosen = pd.Series(features).filter(regex="MaxMin6|Dominance3_O")
    return ws.readable({"SD (ms)": intervals.std(), **chosen})["value"]


print(described(window).round(1))

# %% [markdown]
# Predict each answer before you compute it.

# %% [markdown]
# **Exercise 1.3.** Halve every deviation from the window's mean. What happens to the SD, to the families, and to the
# share of O words?
#
# Give the words "rises", "falls" or "stays" in a list, for the SD, 0V and the O words.


# %% tags=["answer"]
def changes(intervals, *indices):
    before, after = described(window), described(intervals)
    return [direction(before.filter(like=name).iloc[0], after.filter(like=name).iloc[0]) for name in indices]


halved = window.mean() + (window - window.mean()) / 2
print(pd.DataFrame({"as it is": described(window), "halved": described(halved)}).round(1))
check("1.3", changes(halved, "SD", "0V", "O words"))

# %% [markdown] tags=["answer"]
# **Answer.** The SD halves and the families stay, because the levels shrink with the range. O words become commoner,
# because their thresholds are fixed in milliseconds. Families describe shape; dominance words also describe size.

# %% [markdown]
# **Exercise 1.4.** Shuffle the window. What happens to the SD and to the families?
#
# Give the words "rises", "falls" or "stays" in a list, for the SD, 0V and 2UV.

# %% tags=["answer"]
shuffled = np.random.default_rng(0).permutation(window)
print(pd.DataFrame({"as it is": described(window), "shuffled": described(shuffled)}).round(1))
check("1.4", changes(shuffled, "SD", "0V", "2UV"))

# %% [markdown] tags=["answer"]
# **Answer.** The SD stays, while 0V falls and 2UV rises. The families see the order of the beats, which the SD cannot.

# %% [markdown]
# **Exercise 1.5.** Let the recorder miss one beat, so that two intervals merge. What happens to 0V, and why?
#
# Answer "rises", "falls" or "stays".

# %% tags=["answer"]
missed = np.concatenate([window[:150], [window[150] + window[151]], window[152:]])
print(pd.DataFrame({"as it is": described(window), "missed beat": described(missed)}).round(1))
check("1.5", changes(missed, "0V"))

# %% [markdown] tags=["answer"]
# **Answer.** One long interval stretches the range. All other intervals crowd into one or two levels, so 0V rises
# steeply. That is why `hrv_daynight` cleans the series first, and takes the median of many windows.
