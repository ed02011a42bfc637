"""Does the same heart give the same numbers? python tests/benchmarks/holes.py DATA [CLEANING]

DATA holds physionet/ and sleep/. Two changes are made to healthy Holters: the holes of the chest straps of MMASH are
cut into nsrdb and nsr2db, and the ectopic beats of chf2db are put into nsr2db, with the right labels. Each changed
record is compared with itself as it was, under the same cleaning. Errors are mean absolute differences.
"""

import dataclasses
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import wfdb_symbolic as ws

LARGE = 0.2  # of a feature's SD between people
SHOWN = {
    "holes": [
        ("0V by day, points", "HRV_Symbolic_MaxMin6_0V_Day", 100),
        ("0V at night, points", "HRV_Symbolic_MaxMin6_0V_Night", 100),
        ("LF, %", "HRV_Standard_LF_All", None),
        ("HF, %", "HRV_Standard_HF_All", None),
        ("LF mesor, %", "HRV_Rhythm_LF_Mesor", None),
        ("HF mesor, %", "HRV_Rhythm_HF_Mesor", None),
        ("NN50 mesor, %", "HRV_Rhythm_NN50_Mesor", None),
        ("acrophase of mean RR, minutes", "HRV_Rhythm_MeanNN_Acrophase", 60),
    ],
    "ectopic beats": [
        ("0V, points", "HRV_Symbolic_MaxMin6_0V_All", 100),
        ("P2, points", "HRV_RRPattern_P2", 100),
        ("P2du, points", "HRV_RRPattern_P2du", 100),
        ("P0u, points", "HRV_RRPattern_P0u", 100),
    ],
}


def with_holes(beats, strap):
    """Without the intervals that end where the strap, at the same time from its start, has no heartbeat."""
    time_s = beats.time_s % strap.time_s[-1]
    at = np.searchsorted(strap.time_s, time_s)
    kept = (time_s > strap.time_s[at] - strap.rr_ms[at] / 1000 - 0.001) & (strap.rr_ms[at] <= 2000)
    columns = {name: getattr(beats, name)[kept] for name in ("rr_ms", "time_s", "normal", "label")}
    return dataclasses.replace(beats, **columns)


def with_ectopic_beats(beats, patient):
    """Each run of the patient's ectopic intervals takes the place of as many intervals, and lasts as long as they."""
    donor_ms = np.resize(patient.rr_ms, len(beats))
    ectopic = (
        np.resize(patient.label == "ectopic", len(beats)) & beats.normal & (np.maximum(donor_ms, beats.rr_ms) < 2000)
    )
    run = np.cumsum(ectopic & ~np.roll(ectopic, 1))[ectopic]
    rr_ms = beats.rr_ms.copy()
    rr_ms[ectopic] = (
        donor_ms[ectopic] * np.bincount(run, rr_ms[ectopic])[run] / np.bincount(run, donor_ms[ectopic])[run]
    )
    time_s = beats.time_s + np.cumsum(rr_ms - beats.rr_ms) / 1000
    label = np.where(ectopic, "ectopic", beats.label)
    return dataclasses.replace(beats, rr_ms=rr_ms, time_s=time_s, label=label)


def before_and_after(change, record, donor, options):
    warnings.simplefilter("ignore", ws.AnalysisWarning)
    beats = ws.label_beats(record)
    return [ws.features(own, **options) for own in (beats, change(beats, ws.read(donor)))]


def measure(change, records, donors, **options):
    """A table of features for the records as they were, and one of how far the change moved each."""
    pairs = Parallel(-1)(
        delayed(before_and_after)(change, record, donors[k % len(donors)], options) for k, record in enumerate(records)
    )
    before, after = (pd.DataFrame(side) for side in zip(*pairs, strict=True))
    moved = after - before
    hours = moved.filter(like="_Acrophase").columns
    moved[hours] = (moved[hours] + 12) % 24 - 12
    return before, moved


def spread(before):
    """The SD between people; for a clock hour, around the mean direction."""
    hours = before.filter(like="_Acrophase")
    mean_hour = np.arctan2(*(part(hours * np.pi / 12).mean() for part in (np.sin, np.cos))) * 12 / np.pi
    return before.assign(**((hours - mean_hour + 12) % 24 - 12)).std()


def report(title, before, moved):
    print(f"\n{title}, in {len(before)} records")
    for words, name, scale in SHOWN[title]:
        errors = moved[name].abs() * (scale or 100 / before[name])
        print(f"  {words:32}{errors.mean():6.2f}   at most {errors.max():6.2f}   NaN in {errors.isna().sum()}")
    relative = (moved.abs().mean() / spread(before)).dropna()
    print(f"  {(relative < LARGE).sum()} of {len(relative)} features move by under {LARGE} of their SD. The others:")
    for name, size in relative[relative >= LARGE].items():
        print(f"    {name:48}{size:5.2f}")


if __name__ == "__main__":
    data, cleaning = Path(sys.argv[1]), (sys.argv[2:] or ["omit"])[0]
    nsrdb, nsr2db, chf2db = (ws.records(data / "physionet" / name) for name in ("nsrdb", "nsr2db", "chf2db"))
    straps = sorted(data.glob("sleep/*/RR.csv"))
    report("holes", *measure(with_holes, nsrdb, straps, cleaning=cleaning))
    # nsr2db has no clock, so its day and night are only two parts of each record.
    report("holes", *measure(with_holes, nsr2db, straps, cleaning=cleaning, start="09:00"))
    report("ectopic beats", *measure(with_ectopic_beats, nsr2db, chf2db, cleaning=cleaning))
