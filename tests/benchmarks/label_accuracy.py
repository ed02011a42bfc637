"""Automatic labels against the databases' own: python tests/benchmarks/label_accuracy.py FOLDER [PART...]

FOLDER holds the PhysioNet databases. Each record is labelled by networks that never saw its patient, which
`make train` leaves in build/training. The last lines of this file list the parts.
"""

import argparse
import dataclasses
import sys
import tempfile
import time
import warnings
from pathlib import Path

import joblib
import neurokit2 as nk
import numpy as np
import pandas as pd
import wfdb
from scipy.ndimage import median_filter, minimum_filter1d

import wfdb_symbolic as ws

sys.path.insert(0, str(Path(__file__).parents[2]))
from datasets.training.patients import FOLDS, children, fold_of, person_of, stems, straps, without

ZERO_V = "HRV_Symbolic_MaxMin6_0V_All"
SAME_BEAT_S = 0.15


def held_out(measure, records, folds):
    """A row for each record, measured with the networks of its fold."""

    def one(stem):
        person = person_of(stem)
        with without(fold_of(person)), warnings.catch_warnings(action="ignore"):
            return {"database": stem.parent.name, "record": person, "fold": fold_of(person)} | measure(stem)

    chosen = [stem for stem in records if fold_of(person_of(stem)) in folds]
    return pd.DataFrame(joblib.Parallel(2)(joblib.delayed(one)(stem) for stem in chosen))


def bare(beats):
    return ws.BeatSeries(beats.name, beats.rr_ms, beats.time_s, np.ones(len(beats)), fs=beats.fs)


def peaks_of(beats):
    return np.round(np.append(beats.time_s[0] - beats.rr_ms[0] / 1000, beats.time_s) * beats.fs).astype(int)


def flagged_by_neurokit(beats):
    """The beats that signal_fixpeaks finds fault with, as labels. That does better than its corrected peaks."""
    info, _ = nk.signal_fixpeaks(peaks_of(beats), beats.fs, iterative=False)
    bad = np.isin(
        np.arange(len(beats) + 1), [k for kind in ("ectopic", "missed", "extra", "longshort") for k in info[kind]]
    )
    return dataclasses.replace(bare(beats), normal=~bad[1:] & ~bad[:-1])


def zero_v(beats):
    return 100 * ws.analyze(beats, only="daynight", labels="given").features[ZERO_V]


def timing_scores(stem):
    reference = ws.read(stem)
    row = {
        "sinus": np.mean(reference.label != "fibrillation"),
        "0V": zero_v(reference),
        "normal": reference.normal.sum(),
    }
    for name, label in (("ours", lambda b: ws.label_beats(bare(b))), ("fixpeaks", flagged_by_neurokit), ("none", bare)):
        found = label(reference)
        row |= {f"0V, {name}": zero_v(found), f"kept, {name}": found.normal[reference.normal].sum()}
        row |= {"ectopic": np.mean(found.label == "ectopic")} if name == "ours" else {}
    return row


def timing(folder, folds):
    records = [s for name in ("chfdb", "chf2db", "ltafdb", "nsrdb", "nsr2db") for s in stems(folder / name, "hea")]
    rows = held_out(timing_scores, records, folds)
    # ltafdb's 64 looks like fibrillation long before its first note.
    rows = rows[(rows["sinus"] > 0.5) & (rows["record"] != "64")]
    table = {"records": rows.groupby("database").size()}
    for name in ("ours", "fixpeaks", "none"):
        change = (rows[f"0V, {name}"] - rows["0V"]).abs()
        table[f"change of 0V, {name}"] = change.groupby(rows["database"]).mean()
    table["lost to NaN, ours"] = (rows["0V"].notna() & rows["0V, ours"].isna()).groupby(rows["database"]).sum()
    sums = rows.groupby("database").sum(numeric_only=True)
    table |= {f"normal kept %, {name}": 100 * sums[f"kept, {name}"] / sums["normal"] for name in ("ours", "fixpeaks")}
    return pd.DataFrame(table).T, rows


def fibrillation(folder, _):
    """afdb takes no part in training, so the shipped network labels it."""
    truth, found = [], []
    for stem in stems(folder / "afdb", "qrs"):
        beats, notes = ws.read(stem, annotator="qrs"), wfdb.rdann(str(stem), "atr")
        truth += [np.array(["", *notes.aux_note])[np.searchsorted(notes.sample, beats.time_s * beats.fs, "right")]]
        found += [ws.label_beats(bare(beats)).label == "fibrillation"]
    truth, found = np.concatenate(truth), np.concatenate(found)
    scores = {"sensitivity %": found[truth == "(AFIB"].mean(), "specificity %": 1 - found[truth == "(N"].mean()}
    return 100 * pd.Series(scores | {"flutter found %": found[truth == "(AFL"].mean()}), None


def long_term_scores(stem):
    reference = ws.read(stem)
    truth, found = (beats.label == "fibrillation" for beats in (reference, ws.label_beats(bare(reference))))
    return {"true": truth.sum(), "found": found[truth].sum(), "other": (~truth).sum(), "false": found[~truth].sum()}


def long_term(folder, folds):
    """Fibrillation in ltafdb, against all other rhythms."""
    rows = held_out(long_term_scores, [stem for stem in stems(folder / "ltafdb", "atr") if stem.name != "64"], folds)
    n = rows.sum(numeric_only=True)
    return 100 * pd.Series(
        {"sensitivity %": n["found"] / n["true"], "specificity %": 1 - n["false"] / n["other"]}
    ), rows


def slowest_hours(beats, hours=5):
    """The stretch of that length with the fewest beats, which stands for the night where there is no clock."""
    stops = np.searchsorted(beats.time_s, beats.time_s + 3600 * hours)
    first = np.argmin(np.where(stops < len(beats), stops - np.arange(len(beats)), len(beats)))
    return slice(first, stops[first])


def healthy_scores(path):
    beats = ws.label_beats(ws.read(path))
    night = beats.label[slowest_hours(beats)]
    return {
        "fibrillation": np.mean(beats.label == "fibrillation"),
        "not normal": 1 - beats.normal.mean(),
        "slowest five hours, fibrillation": np.mean(night == "fibrillation"),
        "slowest five hours, not normal": np.mean(night != "normal"),
    }


def shares_in_healthy(paths, folds):
    rows = held_out(healthy_scores, paths, folds)
    rows[rows.columns[3:]] *= 100
    return rows.iloc[:, 3:].agg(["count", "mean", "max"]).T, rows


def in_children(folder, folds):
    return shares_in_healthy(children(folder), folds)


def on_straps(folder, folds):
    return shares_in_healthy(straps(folder), folds)


def at_rest(folder, _):
    """Fantasia takes no part in training."""
    references = [ws.read(stem) for stem in stems(folder / "fantasia", "ecg")]
    found = [ws.label_beats(bare(beats)).label for beats in references]
    shares = [np.mean(labels == "fibrillation") for labels in found]
    kept = np.concatenate([labels[beats.normal] == "normal" for labels, beats in zip(found, references, strict=True)])
    return 100 * pd.Series({"normal kept %": kept.mean(), "fibrillation %, worst record": max(shares)}), None


def running(folder, _):
    """The runs take no part in training, and have no reference. An interval is smooth if it is like its neighbours."""
    lost = {}
    for path in sorted((folder.parent / "running").glob("*.csv")):
        beats = ws.label_beats(ws.read(path, sampling_rate=125))
        usual_ms = median_filter(beats.rr_ms, 11)
        smooth = minimum_filter1d(np.abs(beats.rr_ms / usual_ms - 1) < 0.05, 3)
        lost[path.stem] = ~beats.normal[smooth & (usual_ms < 60_000 / 140)]
    lost["all"] = np.concatenate(list(lost.values()))
    return pd.DataFrame({name: {"smooth": len(own), "lost %": 100 * own.mean()} for name, own in lost.items()}).T, None


def handheld_scores(stem):
    try:
        beats = ws.read(stem)
    except ws.InputError:
        return {"called fibrillation": False, "given an RMSSD": False}
    return {
        "called fibrillation": np.mean(beats.label == "fibrillation") > 0.5,
        "given an RMSSD": np.isfinite(ws.hrv_standard(beats).at[0, "HRV_Standard_RMSSD_All"]),
    }


def handheld(folder, folds):
    """In percent of the records of each class: normal, fibrillation, other and too noisy."""
    classes = pd.read_csv(folder / "challenge-2017/REFERENCE.csv", header=None, index_col=0)[1]
    rows = held_out(handheld_scores, stems(folder / "challenge-2017", "hea"), folds)
    return 100 * rows.iloc[:, 3:].groupby(rows["record"].map(classes)).mean(), rows


def day_and_night(stem):
    """Written out as a plain list of milliseconds, with the start in the file's name."""
    beats, rows = ws.read(stem), {}
    start = time.strftime("%H-%M-%S", time.gmtime(beats.start_hour * 3600 + beats.time_s[0] - beats.rr_ms[0] / 1000))
    with tempfile.TemporaryDirectory() as scratch:
        np.savetxt(path := Path(scratch, f"2000-01-01 {start}.txt"), beats.rr_ms, "%.4f")
        for name, source in (("labelled", stem), ("text", path)):
            features = ws.analyze(source, only="daynight").features
            rows |= {(name, key[21:]): 100 * value for key, value in features.items() if not key.endswith("All")}
    return rows


def plain_text(folder, folds):
    records = [stem for name in ("nsrdb", "chfdb") for stem in stems(folder / name, "hea")]
    rows = held_out(day_and_night, records, folds)
    means = rows.drop(columns=["record", "fold"]).groupby("database").mean()
    return means.set_axis(pd.MultiIndex.from_tuples(means.columns), axis=1).stack(0, future_stack=True), rows


def matches(reference_s, found_s):
    """For each reference beat, the found one that is its nearest and has it for its own nearest; else -1."""
    nearest = np.searchsorted((found_s[1:] + found_s[:-1]) / 2, reference_s)
    back = np.searchsorted((reference_s[1:] + reference_s[:-1]) / 2, found_s)
    mutual = (back[nearest] == np.arange(len(reference_s))) & (np.abs(found_s[nearest] - reference_s) <= SAME_BEAT_S)
    return np.where(mutual, nearest, -1)


def detection_scores(reference, found, flutter_s=()):
    """Ventricular flutter has no beats to find, and is left out, as is usual."""
    found_s = peaks_of(found) / found.fs
    match = matches(peaks_of(reference) / reference.fs, found_s)
    in_flutter = np.searchsorted(flutter_s, found_s) % 2 == 1
    false = np.count_nonzero(~np.isin(np.arange(len(found_s)), match) & ~in_flutter)
    taken_for_normal = (match[1:] > 0) & found.normal[match[1:] - 1]
    return {
        "found": np.count_nonzero(match >= 0),
        "missed": np.count_nonzero(match < 0),
        "false": false,
        "normal": reference.normal.sum(),
        "kept": np.count_nonzero(taken_for_normal & (np.diff(match) == 1) & reference.normal),
        "other": np.count_nonzero(~reference.normal),
        "passed": np.count_nonzero(taken_for_normal & ~reference.normal),
    }


def ventricular_scores(found, marks):
    """As is usual, fusion beats and ventricular flutter count neither for nor against."""
    found_s, symbols = found.time_s[found.ventricular], np.array(marks.symbol)
    true_s, either_s = (marks.sample[np.isin(symbols, list(kinds))] / marks.fs for kinds in ("VE", "VEF!"))

    def near(times_s, others_s):
        return (np.abs(times_s[:, None] - others_s) <= SAME_BEAT_S).any(axis=1)

    return {"V": len(true_s), "V found": near(true_s, found_s).sum(), "V false": (~near(found_s, either_s)).sum()}


def signal_scores(stem):
    reference, marks, record = ws.read(stem), wfdb.rdann(str(stem), "atr"), wfdb.rdrecord(str(stem))
    flutter_s = marks.sample[np.isin(marks.symbol, ["[", "]"])] / record.fs
    peaks = nk.ecg_peaks(nk.ecg_clean(record.p_signal[:, 0], record.fs), record.fs)[1]["ECG_R_Peaks"]
    found = {
        "ours": ws.read(stem, annotator="detect"),
        "ours, first lead": ws.label_beats(wfdb.rdrecord(str(stem), channels=[0])),
        "NeuroKit2, first lead": flagged_by_neurokit(ws.label_beats(peaks, record.fs)),
    }
    scores = {name: detection_scores(reference, own, flutter_s) for name, own in found.items()}
    for name in ("ours", "ours, first lead"):
        in_flutter = np.searchsorted(flutter_s, found[name].time_s) % 2 == 1
        called = np.mean(found[name].label[~in_flutter] == "fibrillation") * ("fibrillation" not in reference.label)
        scores[name] |= ventricular_scores(found[name], marks) | {"false fibrillation": called}
    return {(name, key): n for name, own in scores.items() for key, n in own.items()}


def signals(folder, folds):
    # The two limits that confirm pacing were chosen after a look at these.
    untuned = [stem for stem in stems(folder / "mitdb", "atr") if stem.name not in ("102", "107", "124")]
    rows = held_out(signal_scores, untuned, folds)
    counts = rows.iloc[:, 3:].set_axis(pd.MultiIndex.from_tuples(rows.columns[3:]), axis=1)
    n = counts.sum().unstack()
    scores = {
        "F1 of beats": 2 * n["found"] / (2 * n["found"] + n["missed"] + n["false"]),
        "normal kept %": n["kept"] / n["normal"],
        "others taken for normal %": n["passed"] / n["other"],
        "ventricular: sensitivity %": n["V found"] / n["V"],
        "ventricular: predictivity %": n["V found"] / (n["V found"] + n["V false"]),
        "worst sinus record, fibrillation %": counts.max().unstack()["false fibrillation"],
    }
    return 100 * pd.DataFrame(scores).T, rows


def speed(folder, _):
    def best_s(call, times):
        return min(-time.perf_counter() + (call() and time.perf_counter()) for _ in range(times))

    beats = bare(ws.read(folder / "nsr2db/nsr001"))
    seconds = {
        "label_beats": best_s(lambda: ws.label_beats(beats), 5),
        "signal_fixpeaks": best_s(lambda: nk.signal_fixpeaks(peaks_of(beats), beats.fs), 2),
        "signal_fixpeaks, one pass": best_s(lambda: nk.signal_fixpeaks(peaks_of(beats), beats.fs, iterative=False), 2),
    }
    return pd.DataFrame(
        {"ms": 1000 * pd.Series(seconds), "times ours": pd.Series(seconds) / seconds["label_beats"]}
    ), None


def run_parts(usage, *functions):
    parts = {part.__name__: part for part in functions}
    parser = argparse.ArgumentParser(usage=usage)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--folds", type=int, nargs="+", default=range(FOLDS))
    parser.add_argument("--records", action="store_true", help="Also print a row for each record.")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ws.AnalysisWarning)
    for name in arguments.parts:
        summary, rows = parts[name](arguments.folder, arguments.folds)
        if arguments.records and rows is not None:
            print(rows.round(2).to_string())
        print(f"\n{name}\n{summary.round(2).to_string()}")


if __name__ == "__main__":
    run_parts(
        __doc__,
        timing,
        fibrillation,
        long_term,
        in_children,
        on_straps,
        at_rest,
        plain_text,
        signals,
        handheld,
        running,
        speed,
    )
