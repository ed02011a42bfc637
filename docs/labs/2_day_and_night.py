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
# The data are **simulated**, so their differences were put there. Change the next line to use the MIT-BIH Normal Sinus
# Rhythm Database and the BIDMC Congestive Heart Failure Database.

# %%
USE_PHYSIONET = False

# %%
import dataclasses

import matplotlib.pyplot as plt
import pandas as pd

import wfdb_symbolic as ws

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
# **Exercise 1.** The two distributions overlap. Could you tell day from night by one five-minute recording? Find the
# share of daytime windows whose 0V is below the night's median.

# %% tags=["answer"]
day, night = (windows.loc[windows["period"] == period, "0V"].dropna() for period in ("Day", "Night"))
print(f"{(day < night.median()).mean():.0%} of the daytime windows lie below the night's median")


# %% [markdown] tags=["answer"]
# **Answer.** In the simulation few do. In real people far more, since 0V also follows posture, activity and sleep
# stage, so one window is a poor guide. The median of hundreds is stable.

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
# In the paper's patients with heart failure, day and night do not differ. In the simulated ones they do, by about one
# point, with a small p value. The simulator leaves them a trace of deeper breathing in sleep, and their slower
# night-time heart takes fewer beats to each breath. Simulated people are also so alike that any steady change is
# significant; among real patients one point is lost in the scatter. So read a change's size before its p value.

# %% [markdown]
# **Exercise 2.** Suppose that 0V falls significantly at night in one group, and not in the other. Does that show that
# the groups differ in their fall? Make the test that does.

# %% tags=["answer"]
falls = 100 * (table["HRV_Symbolic_MaxMin6_0V_Day"] - table["HRV_Symbolic_MaxMin6_0V_Night"])
verdict = ws.compare({"group": table["group"], "Fall of 0V (points)": falls}).verdicts
print(ws.readable(verdict[["feature", "group_a", "mean_a", "group_b", "mean_b", "p"]]).round(3).to_string())

# %% [markdown] tags=["answer"]
# **Answer.** No: "significant here, not there" is no test of a difference. Take each person's fall, and compare the
# falls.

# %% [markdown]
# ## 3. What else could it be? (15 minutes)

# %% [markdown]
# **Exercise 3.** Compute the heart-failure group's daytime 2UV with its beats moved to grids of 250, 128 and 64 Hz
# (`grid_hz`). The hearts are the same. Why does it change?

# %% tags=["answer"]
for hz in (250, 128, 64):
    rates = pd.Series(
        [ws.features(beats, only="daynight", grid_hz=hz)["HRV_Symbolic_MaxMin6_2UV_Day"] for beats in failing]
    )
    print(f"{hz} Hz: {100 * rates.mean():.1f} %")

# %% [markdown] tags=["answer"]
# **Answer.** A beat that is timed late lengthens one interval and shortens the next, which makes a peak and a valley.
# Where the true variation is small, as in heart failure, that rounding is much of what the levels see. Compare groups
# on one grid.

# %% [markdown]
# **Exercise 4.** Take the clock away from the first record with `dataclasses.replace(beats, start_hour=None)`. What
# can still be known? What does `estimate_night=True` assume?

# %% tags=["answer"]
no_clock = dataclasses.replace(healthy[0], start_hour=None)
print(ws.readable(ws.hrv_daynight(no_clock, estimate_night=True)).dropna().round(1))

# %% [markdown] tags=["answer"]
# **Answer.** Only the median over all windows is known. The estimate assumes that the heart is slowest at night, which
# is least true in the very patients who have lost their rhythm. So its results carry other names.
