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
# # Lab 5: comparing groups without fooling yourself
#
# About 45 minutes. By the end you can
#
# - report a difference by its size and interval, not by its p value alone;
# - say why many tests need a correction, and why windows are not subjects;
# - spot a classifier that has seen its test data.
#
# Each exercise ends with `check`, which tells you whether your answer is right, and gives a hint if it is not.
#
# The people are **simulated**, and far easier to tell apart than patients. Change the next line to use PhysioNet's
# Normal Sinus Rhythm and Congestive Heart Failure RR Interval Databases.

# %%
USE_PHYSIONET = False

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from wfdb_symbolic.adapters.labs import checker

import wfdb_symbolic as ws

check = checker(globals())

if USE_PHYSIONET:
    groups = [[ws.read(name) for name in ws.records(database)] for database in ("nsr2db", "chf2db")]
else:
    groups = [
        [ws.simulate(kind, hours=3, seed=seed).beats for seed in range(16)] for kind in ("healthy", "heart_failure")
    ]
table = pd.DataFrame(
    {"group": group, "age": beats.age, **ws.features(beats, only="dominance,words,rrqt")}
    for group, records in zip(("healthy", "heart failure"), groups, strict=True)
    for beats in records
)
rng = np.random.default_rng(0)

# %% [markdown]
# ## 1. Size first (10 minutes)
#
# Hedges' g is the difference of the means in standard deviations. Look at the people, then at g, and last at p.

# %%
comparison = ws.compare(table)
ws.plots.boxes(comparison, feature="HRV_Dominance3_Kurtosis")
plt.show()
largest = comparison.verdicts.sort_values("effect", key=abs, ascending=False).head(8)
print(ws.readable(largest[["feature", "effect", "ci_low", "ci_high", "p", "p_family"]]).round(4).to_string())

# %% [markdown]
# **Exercise 5.1.** Write one sentence for a paper on the kurtosis. What else would you want to know about these groups
# before you credit the disease?
#
# Give `check` the g of your sentence.

# %% tags=["answer"]
row = comparison.verdicts.set_index("feature").loc["HRV_Dominance3_Kurtosis"]
print(
    f"The kurtosis was {row.mean_a:.2f} (SD {row.sd_a:.2f}, n = {row.n_a}) in heart failure and {row.mean_b:.2f} (SD "
    f"{row.sd_b:.2f}, n = {row.n_b}) in health: g = {row.effect:.1f}, 95 % CI {row.ci_low:.1f} to {row.ci_high:.1f}."
)
check("5.1", row.effect)

# %% [markdown] tags=["answer"]
# **Answer.** Ask about age, sex, medication, the recorders and their sampling rates, and how many beats were corrected.
# Any of them can differ along with the diagnosis.

# %% [markdown]
# ## 2. Differences from nothing (20 minutes)

# %% [markdown]
# **Exercise 5.2.** Shuffle the group labels, so that no feature can truly differ, and compare again. Do it 20 times.
# How often is at least one `p` under 0.05? How often at least one `p_family`, the corrected p?
#
# Name the column that is fooled more often: "p" or "p_family".

# %% tags=["answer"]
features = table.filter(like="HRV_")
shuffles = [ws.compare(features, rng.permutation(table["group"])).verdicts for _ in range(20)]
fooled = pd.Series({column: sum((tests[column] < 0.05).any() for tests in shuffles) for column in ("p", "p_family")})
print("Of 20 shuffles, something is significant in:", fooled.to_dict())
check("5.2", fooled.idxmax())

# %% [markdown] tags=["answer"]
# **Answer.** Among some forty features, chance often gives a small p. That would happen even more often if the
# features were less alike. The correction keeps the chance of any false finding at 5 %.

# %% [markdown]
# **Exercise 5.3.** Split the healthy people into two halves at random. Compare the halves' P0 with a t test, first with
# each window as an observation (`ws.analyze(beats, only="rrqt").tables["rr_windows"]`), then with each person's mean.
# Repeat that 200 times. How often is each test significant?
#
# Name the test that is significant too often: "by window" or "by person".

# %% tags=["answer"]
people = [ws.analyze(beats, only="rrqt").tables["rr_windows"]["P0"].dropna().to_numpy() for beats in groups[0]]
significant = []
for _ in range(200):
    halves = [[people[k] for k in half] for half in np.array_split(rng.permutation(len(people)), 2)]
    by_window = stats.ttest_ind(*(np.concatenate(half) for half in halves)).pvalue
    by_person = stats.ttest_ind(*([person.mean() for person in half] for half in halves)).pvalue
    significant.append({"by window": by_window < 0.05, "by person": by_person < 0.05})
print(pd.DataFrame(significant).mean())
check("5.3", pd.DataFrame(significant).mean().idxmax())

# %% [markdown] tags=["answer"]
# **Answer.** By person, about 5 % are significant, as they should be. By window, far more: windows of one person
# resemble each other, so they are not new evidence on the group. The n of a study is its number of people.

# %% [markdown]
# ## 3. A classifier (15 minutes)
#
# `discriminate` classes each person after learning from all the others.

# %%
found = ws.discriminate(table, columns="HRV_*", select=3)
ws.plots.roc(found)
plt.show()
print(found, "Chosen most often:", *ws.readable(found.used.nlargest(3)).index, sep="\n")

# %% [markdown]
# **Exercise 5.4.** Make 200 columns of pure noise for 40 people in two groups. Pick the six with the smallest p values
# and give only those to `discriminate`. Then give it all 200 with `select=6`. Repeat a few times, and explain the two
# AUCs.
#
# Name the way that gives the higher AUC: "picked first" or "in each fold".

# %% tags=["answer"]
labels = np.repeat(["a", "b"], 20)
areas = []
for _ in range(24):
    noise = pd.DataFrame(rng.normal(size=(40, 200)))
    best = np.argsort(stats.ttest_ind(noise[:20], noise[20:]).pvalue)[:6]
    areas.append(
        {
            "picked first": ws.discriminate(noise[best], labels).auc,
            "in each fold": ws.discriminate(noise, labels, select=6).auc,
        }
    )
print(pd.DataFrame(areas).agg(["mean", "min", "max"]).round(2))
check("5.4", pd.DataFrame(areas).mean().idxmax())

# %% [markdown] tags=["answer"]
# **Answer.** Picked first, the six columns were chosen with the help of the very person who is later left out, and
# noise looks like a fine test. Picked inside each fold, the AUC scatters widely around chance. So one lucky AUC is no
# proof either: `permutations=199` says how often shuffled groups do as well.
