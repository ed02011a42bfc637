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
# # Lab 6: what an ectopic beat, or fibrillation, does to the indices
#
# About 45 minutes. By the end you can
#
# - say which way one premature beat moves RMSSD and 0V, and why;
# - recognise fibrillation in a tachogram, and say why its "variability" is not the sinus node's;
# - check automatic labels on the review page, and overrule them.
#
# Each exercise ends with `check`, which tells you whether your answer is right, and gives a hint if it is not.
#
# The hour of heartbeats is **simulated**. Change the next line to use an hour of the BIDMC Congestive Heart Failure
# Database. The fibrillation of part 2 is always simulated.

# %%
USE_PHYSIONET = False

# %%
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from wfdb_symbolic.adapters.labs import checker, direction

import wfdb_symbolic as ws

check = checker(globals())

if USE_PHYSIONET:
    beats = ws.read("chfdb/chf03").between(3600, 7200)
else:
    beats = ws.simulate("heart_failure", hours=1, gap_minutes=0, ectopic_share=0.02).beats


def indices(data, **options):
    """RMSSD, and the rates of 0V and 2UV in windows."""
    result = ws.analyze(data, only="standard,daynight", **options)
    return ws.readable(pd.Series(result.features).filter(regex="(RMSSD|0V|2UV)_All"))["value"]


# %% [markdown]
# ## 1. One early beat (15 minutes)
#
# A premature ventricular beat comes early, and the sinus node keeps its pace, so a pause follows. Here are 300 sinus
# intervals, and the same with one beat moved 25 % earlier. The grey lines part the six levels.

# %%
sinus = beats.rr_ms[beats.normal][:300]
with_ectopic = sinus.copy()
with_ectopic[150:152] += np.array([-0.25, 0.25]) * sinus[150]

fig, axes = plt.subplots(1, 2, figsize=(11, 3.4), sharey=True, layout="constrained")
for ax, title, rr in zip(axes, ("sinus beats", "with one early beat"), (sinus, with_ectopic), strict=True):
    ax.hlines(np.linspace(rr.min(), rr.max(), 7), 0, 300, color="0.8", lw=1)
    ax.plot(rr, lw=1)
    ax.set(title=title, xlabel="Beat")
axes[0].set_ylabel("RR interval (ms)")
plt.show()

# %% [markdown]
# **Exercise 6.1.** Predict what that one beat does to RMSSD and to 0V. Then compute both with
# `indices({"RRI": ...}, labels="given")`, which takes every beat as it comes, and again without `labels`.
#
# Give the words "rises", "falls" or "stays" in a list, for RMSSD and 0V as given.

# %% tags=["answer"]
versions = {
    "sinus beats": indices({"RRI": sinus}, labels="given"),
    "one early beat": indices({"RRI": with_ectopic}, labels="given"),
    "... labelled": indices({"RRI": with_ectopic}),
}
print(pd.DataFrame(versions).round(1))
before, after = versions["sinus beats"], versions["one early beat"]
check("6.1", [direction(before.filter(like=name).iloc[0], after.filter(like=name).iloc[0]) for name in ("RMSSD", "0V")])

# %% [markdown] tags=["answer"]
# **Answer.** Both rise, though they seem to say opposite things. RMSSD squares the jumps around the beat. 0V rises
# because the two odd intervals stretch the range, so that the sinus beats crowd into one or two levels and look flat.
# The paper's own rule, a jump of 30 %, catches the pause but not the early beat. A label removes both.

# %% [markdown]
# **Exercise 6.2.** A chest strap gives intervals and no labels. Compare `indices(beats)`, which has the record's own
# labels, with those of `{"RRI": beats.rr_ms}`, as given and labelled automatically.
#
# Say whose RMSSD is nearer to that with the record's own labels: "as given" or "automatic".

# %% tags=["answer"]
strap = {"RRI": beats.rr_ms}
versions = {"own labels": indices(beats), "as given": indices(strap, labels="given"), "automatic": indices(strap)}
print(pd.DataFrame(versions).round(1))
rmssd = pd.DataFrame(versions).filter(like="RMSSD", axis=0).iloc[0]
check("6.2", (rmssd.drop("own labels") - rmssd["own labels"]).abs().idxmin())

# %% [markdown] tags=["answer"]
# **Answer.** The automatic labels give nearly the numbers of the record's own. As given, RMSSD measures the ectopic
# beats more than the sinus node. Patients have more such beats than controls, so that error would pass for a finding.

# %% [markdown]
# ## 2. Fibrillation (15 minutes)
#
# In atrial fibrillation the ventricles answer an irregular stream of impulses, and one interval says next to nothing
# about the next. Here the last third of the hour is replaced by such intervals.

# %%
rr_ms, onset = beats.rr_ms.copy(), 2 * len(beats) // 3
rr_ms[onset:] = np.random.default_rng(0).lognormal(np.log(650), 0.22, len(rr_ms) - onset).round()
found = ws.label_beats({"RRI": rr_ms}).to_frame()

fig, ax = plt.subplots(figsize=(9, 3.4), layout="constrained")
for label, own in found.groupby("label"):
    ax.plot(own["time_s"] / 60, own["rr_ms"], ".", ms=2, label=label)
ax.set(xlabel="Time (minutes)", ylabel="RR interval (ms)")
ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, markerscale=5)
plt.show()

# %% [markdown]
# **Exercise 6.3.** Compute the indices of the fibrillation alone, `rr_ms[onset:]`, as given and with automatic labels.
# What would a reader conclude about this patient's vagal tone from the first, and why is NaN the better answer?
#
# Say which gives no RMSSD: "as given" or "automatic".

# %% tags=["answer"]
fibrillating = {"RRI": rr_ms[onset:]}
versions = pd.DataFrame({"as given": indices(fibrillating, labels="given"), "automatic": indices(fibrillating)})
print(versions.round(1))
check("6.3", versions.filter(like="RMSSD", axis=0).iloc[0].isna().idxmax())

# %% [markdown] tags=["answer"]
# **Answer.** Such an RMSSD would mean an athlete's vagal tone. But these indices describe how nerves modulate the sinus
# node, and in fibrillation it does not set the pace. There is nothing for them to measure.

# %% [markdown]
# ## 3. See for yourself (15 minutes)
#
# The review page shows every interval with its label, and lists the places that most need a look. Open the file whose
# name is printed in your browser.

# %%
Path("lab6").mkdir(exist_ok=True)
np.savetxt("lab6/strap.txt", rr_ms, fmt="%.0f")
print(ws.review("lab6/strap.txt", "lab6/review.html"))

# %% [markdown]
# **Exercise 6.4.** Go through the doubtful places. Do you agree with the labels where the fibrillation begins? Suppose
# that the diary says the strap was loose from minute 10 to minute 20. Exclude that stretch on the page and save the
# corrections, or write them as a table of `start`, `stop` and `label`. Then pass them to `indices` as `corrections`.
#
# Give `check` the row of your correction, as a list of start, stop and label.

# %% tags=["answer"]
corrections = pd.DataFrame({"start": [600], "stop": [1200], "label": ["excluded"]})
versions = {"before": indices("lab6/strap.txt"), "after": indices("lab6/strap.txt", corrections=corrections)}
print(pd.DataFrame(versions).round(1))
check("6.4", corrections.iloc[0].tolist())

# %% [markdown] tags=["answer"]
# **Answer.** The border is found to within a few beats. Timing alone cannot do better. RMSSD hardly moves, because
# nothing was wrong with those minutes. 0V can move by several points, because it is the median of only a few windows.
# Your corrections win over every other label, so report them in your paper.
