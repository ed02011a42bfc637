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
# # Lab 3: QT from raw ECG, inside a NeuroKit2 workflow
#
# About 45 minutes. By the end you can
#
# - add beat-to-beat QT to NeuroKit2's cleaning and R peaks;
# - tell the variability of a measurement from that of the heart;
# - join QT features to NeuroKit2's HRV table.
#
# Each exercise ends with `check`, which tells you whether your answer is right, and gives a hint if it is not.
#
# The ECG is **simulated**, so its true QT is known. Change the next line to use a record of the QT Database; the
# exercises that need the truth then keep their simulated ECG.

# %%
USE_PHYSIONET = False

# %%
import os

import matplotlib.pyplot as plt
import neurokit2 as nk
import numpy as np
import pandas as pd
import wfdb
from wfdb_symbolic.adapters.labs import checker, direction

import wfdb_symbolic as ws

check = checker(globals())

fs = 250
record = ws.simulate(hours=6 / 60, seed=3, ectopic_share=0)
if USE_PHYSIONET:
    folder = os.environ.setdefault("WFDB_SYMBOLIC_DATA", "physionet")
    ws.read("qtdb/sel16265", qt=True)  # downloads it
    ecg = wfdb.rdrecord(f"{folder}/qtdb/sel16265", sampto=360 * fs).p_signal[:, 0]
else:
    ecg = record.ecg(noise_uv=10).signal[:, 0]

# %% [markdown]
# ## 1. From peaks to QT (15 minutes)
#
# QT runs from the start of the QRS complex to the end of the T wave. Begin as in any NeuroKit2 script, and hand its
# peaks on with the **raw** signal.

# %%
_, info = nk.ecg_peaks(nk.ecg_clean(ecg, fs), fs)
marks = ws.delineate_qt(ecg, fs, info)
ws.plots.qt_marks(ecg, fs, marks, first=10)
plt.show()
print(marks.head())  # the columns that the exercises use

# %% [markdown]
# A T wave fades into the baseline, so its end is hard to mark in one beat. The default method marks a median of many
# beats, and then asks only how far each beat's T wave is shifted. Compare it with marking each beat alone.

# %%
alone = ws.delineate_qt(ecg, fs, info, method="prominence")
fig, ax = plt.subplots(figsize=(8, 3.4), layout="constrained")
for name, found in (("each beat alone", alone), ("against a template", marks)):
    ax.plot(found["ECG_R_Peaks"] / fs, found["QT_ms"], ".", ms=4, label=f"{name}: SD {found['QT_ms'].std():.1f} ms")
ax.set(xlabel="Time (s)", ylabel="QT (ms)")
ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
plt.show()

# %% [markdown]
# **Exercise 3.1.** One sample lasts 4 ms. How can a shift be measured more finely than that? And would a method that
# gave every beat the same QT look better or worse in this figure?
#
# Answer the second question with "better" or "worse".

# %% tags=["answer"]
check("3.1", "better")

# %% [markdown] tags=["answer"]
# **Answer.** The fit uses some fifty samples of the T wave, and each one's height tells a little about the shift. A
# constant QT would look best of all, which is why a small SD proves nothing: exercise 3.4 is the real test.

# %% [markdown]
# ## 2. One table (10 minutes)

# %%
features = pd.concat([nk.hrv_time(info), ws.hrv_rrqt(marks, fs)], axis=1)
print(ws.readable(features.filter(regex="MeanNN|RMSSD|HRV_QT_|Joint|Pattern_P[012]$")).round(2))

# %% [markdown]
# **Exercise 3.2.** Compute Bazett's QTc yourself from `marks`: each QT over the square root of the RR interval before
# it, in seconds. When does it exceed Fridericia's, which takes the cube root?
#
# Give `check` the mean of your Bazett's QTc, in ms.

# %% tags=["answer"]
rr_s = marks["ECG_R_Peaks"].diff() / fs
print(f"by hand {(marks['QT_ms'] / np.sqrt(rr_s)).mean():.1f} ms, package {features['HRV_QT_QTcBazett'][0]:.1f} ms")
check("3.2", (marks["QT_ms"] / np.sqrt(rr_s)).mean())

# %% [markdown] tags=["answer"]
# **Answer.** The two means agree, apart from the beats that the package's filter leaves out. Bazett's QTc is the
# larger one whenever RR is under one second. That is the case above 60 beats a minute.

# %% [markdown]
# ## 3. How much of it is noise? (20 minutes)
#
# `record.ecg(qt_ms=380, noise_uv=...)` makes an ECG whose QT never changes.

# %% [markdown]
# **Exercise 3.3.** Measure the SD of its QT at 2, 10 and 50 microvolts of noise. What would you conclude about a
# patient with loose electrodes, or with flat T waves?
#
# Say what the SD does as the noise grows: "rises", "falls" or "stays".

# %% tags=["answer"]
sds = {}
for noise_uv in (2, 10, 50):
    steady = ws.delineate_qt(record.ecg(qt_ms=380, noise_uv=noise_uv).signal, fs)
    sds[noise_uv] = steady["QT_ms"].std()
    print(f"{noise_uv} microvolts: SD {sds[noise_uv]:.2f} ms")
check("3.3", direction(sds[2], sds[50]))

# %% [markdown] tags=["answer"]
# **Answer.** The SD grows in step with the noise, though the heart does nothing. Half the T wave's height does as much
# harm as twice the noise. A high QT variability may be a poor signal, so compare like with like.

# %% [markdown]
# **Exercise 3.4.** Impose random changes with an SD of 3 ms. How well does each method's QT correlate with the truth?
#
# Name the better method: "template" or "prominence".

# %% tags=["answer"]
truth = pd.Series(380 + np.random.default_rng(0).normal(0, 3, len(record.samples)))
signal = record.ecg(qt_ms=truth, noise_uv=10).signal
methods = ("template", "prominence")
r = pd.Series({method: ws.delineate_qt(signal, fs, record.samples, method)["QT_ms"].corr(truth) for method in methods})
print(r.round(2).to_string())
check("3.4", r.idxmax())

# %% [markdown] tags=["answer"]
# **Answer.** The template follows the true changes closely. Marks on single beats are whole samples, and they follow
# the noise. So much less of their variation comes from the heart.
