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
# # Lab 2: day and night, in health and in heart failure
#
# About 45 minutes. By the end you can
#
# - follow 0V and 2UV through a day, and say what was cleaned or left out;
# - test day against night within a group, and one group against another;
# - recognise a difference that the recorder made.
#
# Each exercise ends with `check`, which tells you whether your answer is right, and gives a hint if it is not.
#
# The data are **simulated**, so their differences were put there. Change the next line to use the MIT-BIH Normal Sinus
# Rhythm Database and the BIDMC Congestive Heart Failure Database.

# %%
USE_PHYSIONET = False

# %%
import dataclasses

import matplotlib.pyplot as plt
import pandas as pd
from wfdb_symbolic.adapters.labs import checker, direction

import wfdb_symbolic as ws

check = checker(globals())

if USE_PHYSIONET:
    healthy, failing = ([ws.read(name) for name in ws.records(database)] for database in ("nsrdb", "chfdb"))
else:
    healthy, failing = (
        [ws.simulate(kind, seed=seed).beats for seed in range(8)] for kind in ("healthy", "heart_failure")
    )

# %% [markdown]
# ## 1. One person (15 minutes)
#
# Flat words (0V) go with slow, sympathetic modulation. Peaks and valleys (2UV) go with fast, vagal modulation, or with
# noise. Each dot below is a window of 300 beats.

# %%
result = ws.analyze(healthy[0], only="daynight")
windows = result.tables["daynight_windows"]

fig, (left, right) = plt.subplots(1, 2, figsize=(11, 3.6), layout="constrained")
left.plot(windows["clock_hour"], 100 * windows["0V"], ".", ms=3)
left.set(xlabel="Clock hour", ylabel="0V words in a window (%)", xticks=range(0, 25, 3))
ws.plots.day_night(result, right, family="0V")
plt.show()
print(ws.readable(result.tables["daynight_periods"]).round(3).to_string(index=False))

# %% [markdown]
# **Exercise 2.1.** The two distributions overlap. Could you tell day from night by one five-minute recording? Find the
# share of daytime windows whose 0V is below the night's median.
#
# Give that share in percent.

# %% tags=["answer"]
day, night = (windows.loc[windows["period"] == period, "0V"].dropna() for period in ("Day", "Night"))
print(f"{(day < night.median()).mean():.0%} of the daytime windows lie below the night's median")
check("2.1", 100 * (day < night.median()).mean())

# %% [markdown] tags=["answer"]
# **Answer.** Few do: 1 % in the simulated person, and 5 % in the real one. But the two histograms overlap more
# widely, so a window with a middling 0V could be from either. In real people, posture, activity and the stage of
# sleep all move 0V. The median of hundreds of windows is much more stable than one window.

# %% [markdown]
# ## 2. Two groups (15 minutes)
#
# Each person now counts once, by the median of their windows. A warning names anyone who is left out.


# %%
def cohort(**options):
    rows = [
        {"group": group, "fs": beats.fs, **ws.features(beats, only="daynight", **options)}
        for group, records in (("healthy", healthy), ("heart failure", failing))
        for beats in records
    ]
    return pd.DataFrame(rows)


table = cohort()
comparison = ws.compare(table)

fig, axes = plt.subplots(1, 2, figsize=(11, 3.6), sharey=True, layout="constrained")
for ax, group in zip(axes, comparison.groups, strict=True):
    ws.plots.day_night_bars(comparison, ax, group=group)
plt.show()
tests = ws.readable(comparison.day_night[["group", "feature_a", "mean_a", "mean_b", "p", "p_family"]])
tests = tests.rename(index=lambda label: label.replace(" by day", ""), columns={"mean a": "day", "mean b": "night"})
print(tests.round(3).to_string())

# %% [markdown]
# In real patients with heart failure, day and night do not differ. In the simulated patients they differ by about one
# point, with an uncorrected p under 0.05. The simulator leaves them slightly deeper breathing in sleep, and their
# slower heart takes fewer beats for each breath at night. These simulated people are also so alike that any steady
# change is significant. Among real patients, one point is lost in the scatter. So read the size of a change before
# its p value.

# %% [markdown]
# **Exercise 2.2.** Suppose that 0V falls significantly at night in one group, and not in the other. Does that show that
# the groups differ in their fall? Make the test that does.
#
# Give `check` the size of Welch's t, without its sign.

# %% tags=["answer"]
falls = 100 * (table["HRV_Symbolic_MaxMin6_0V_Day"] - table["HRV_Symbolic_MaxMin6_0V_Night"])
verdict = ws.compare({"group": table["group"], "Fall of 0V (points)": falls}).verdicts
print(ws.readable(verdict[["feature", "group_a", "mean_a", "group_b", "mean_b", "p"]]).round(3).to_string())
check("2.2", abs(verdict["statistic"].iloc[0]))

# %% [markdown] tags=["answer"]
# **Answer.** No. That one test is significant and another is not, is no test of a difference. Take the fall in each
# person, and compare those falls between the groups.

# %% [markdown]
# ## 3. What else could it be? (15 minutes)

# %% [markdown]
# **Exercise 2.3.** Compute the heart-failure group's daytime 2UV with its beats moved to grids of 250, 128 and 64 Hz
# (`grid_hz`). The hearts are the same. Why does it change?
#
# Say what 2UV does from 250 to 64 Hz: "rises", "falls" or "stays".

# %% tags=["answer"]
means = {}
for hz in (250, 128, 64):
    rates = pd.Series(
        [ws.features(beats, only="daynight", grid_hz=hz)["HRV_Symbolic_MaxMin6_2UV_Day"] for beats in failing]
    )
    means[hz] = 100 * rates.mean()
    print(f"{hz} Hz: {means[hz]:.1f} %")
check("2.3", direction(means[250], means[64]))

# %% [markdown] tags=["answer"]
# **Answer.** A beat that is timed late lengthens one interval and shortens the next, which makes a peak and a valley.
# Where the true variation is small, as in heart failure, that rounding is much of what the levels see. Compare groups
# on one grid.

# %% [markdown]
# **Exercise 2.4.** Take the clock away from the first record with `dataclasses.replace(beats, start_hour=None)`. What
# can still be known? What does `estimate_night=True` assume?
#
# Say which columns still have values if you do not estimate the night: "Day", "Night" or "All".

# %% tags=["answer"]
no_clock = dataclasses.replace(healthy[0], start_hour=None)
print(ws.readable(ws.hrv_daynight(no_clock, estimate_night=True)).dropna().round(1))
known = ws.hrv_daynight(no_clock).dropna(axis=1).columns
check("2.4", list({name.rpartition("_")[2] for name in known}))

# %% [markdown] tags=["answer"]
# **Answer.** Only the median over all windows is known. The estimate assumes that the heart is slowest at night, which
# is least true in the very patients who have lost their rhythm. So its results carry other names.
