"""QT against cardiologists' marks, and its noise: python tests/benchmarks/qt_accuracy.py FOLDER [PART...]

FOLDER holds physionet/ and qt/. Each record of qtdb and ludb is measured by networks that never saw its patient, which
`make train` leaves in build/training. The method was designed on folds 0 and 1, so the manual gives `--folds 2 3`.
The parts are: marks, others, cardiologists, unseen_databases, known_changes, two_leads.
A beat counts if it has a QRS onset and a T end. It is matched within 150 ms, and one left unmeasured is a miss.
"""

import warnings
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
import wfdb
from label_accuracy import held_out, run_parts, stems
from wfdb_symbolic.adapters.ecg.qt import marking

import wfdb_symbolic as ws
from wfdb_symbolic.beats.qt_marks import doubts

FAR_OFF_MS = 50


def marked_beats(stem, annotator):
    """The sample and the QT in samples of each beat with both marks, by a plain walk over wfdb's annotations."""
    marks = wfdb.rdann(str(stem), annotator)
    rows, beat, onset = [], None, None
    for k in range(1, len(marks.symbol)):
        symbol, before = marks.symbol[k], marks.symbol[k - 1]
        if symbol in "NABVQ":
            beat, onset = marks.sample[k], marks.sample[k - 1] if before == "(" else None
        elif symbol == ")" and before == "t" and onset is not None:
            rows.append((beat, marks.sample[k] - onset))
            onset = None
    return np.array(rows, float).reshape(-1, 2)


def delineated(signal, fs, rpeaks=None, method="template"):
    with warnings.catch_warnings(action="ignore", category=ws.AnalysisWarning):
        return ws.delineate_qt(signal, fs, rpeaks, method)


def record_errors(stem, leads, method="template", rule_weight=marking._RULE_WEIGHT):
    """`leads` None takes the marks of the annotator `method`."""
    record = wfdb.rdrecord(str(stem))
    reference = marked_beats(stem, "ii" if stem.parent.name == "ludb" else "q1c")
    if leads is None:
        table = pd.DataFrame(marked_beats(stem, method) * [1, 1000 / record.fs], columns=["ECG_R_Peaks", "QT_ms"])
    else:
        with mock.patch.object(marking, "_RULE_WEIGHT", rule_weight):
            table = delineated(record.p_signal[:, leads], record.fs, method=method)
    table = table.reindex(range(max(len(table), 1)), columns=["ECG_R_Peaks", "QT_ms", "QT_uncertainty_ms"])
    distance = np.abs(reference[:, :1] - table["ECG_R_Peaks"].to_numpy(float))
    qt_ms = np.where(
        distance.min(axis=1) <= 0.15 * record.fs, table["QT_ms"].to_numpy()[distance.argmin(axis=1)], np.nan
    )
    errors, uncertainty = pd.Series(qt_ms - reference[:, 1] * 1000 / record.fs), table["QT_uncertainty_ms"]
    return {
        "errors": errors.to_numpy(),
        "off": errors.dropna().median(),
        "uncertainty": uncertainty.dropna().median(),
        "flagged": bool(doubts(uncertainty.to_numpy())),
    }


def scores(rows):
    errors, far_off = np.concatenate(rows["errors"].tolist()), rows["off"].abs() > FAR_OFF_MS
    return {
        "beats": len(errors),
        "measured %": 100 * np.isfinite(errors).mean(),
        "mean absolute error, ms": np.nanmean(np.abs(errors)),
        "median error, ms": np.nanmedian(errors),
        "within 30 ms, %": 100 * np.mean(np.abs(errors) <= 30),
        "records": len(rows),
        "flagged": rows["flagged"].sum(),
        "far off": far_off.sum(),
        "of those, flagged": rows["flagged"][far_off].sum(),
    }


def _compared(folder, folds, methods):
    rows = {
        name: held_out(partial(record_errors, **how), stems(folder / "physionet" / name[:4], "hea"), folds)
        for name, how in methods.items()
    }
    return pd.DataFrame({name: scores(own) for name, own in rows.items()}).T, pd.concat(rows).drop(columns="errors")


def marks(folder, folds):
    """The rule's constants were chosen on records of qtdb, so only the figures without it are untuned there."""
    leads = {"qtdb, both leads": [0, 1], "qtdb, first lead": [0], "ludb, lead II": [1]}
    methods = {name: {"leads": own} for name, own in leads.items()}
    methods |= {f"{name}, without the rule": {"leads": own, "rule_weight": 0} for name, own in leads.items()}
    return _compared(folder, folds, methods)


def others(folder, folds):
    methods = {
        f"{name}, {method}": {"leads": [lead], "method": method}
        for name, lead in (("qtdb", 0), ("ludb", 1))
        for method in ("prominence", "dwt")
    }
    return _compared(folder, folds, methods | {"qtdb, ecgpuwave": {"leads": None, "method": "pu0"}})


def own_scatter(stem):
    """Each of the cardiologist's QT against the median of the others in that record."""
    qt_ms = marked_beats(stem, "ii" if stem.parent.name == "ludb" else "q1c")[:, 1] * 1000 / wfdb.rdheader(str(stem)).fs
    return {"errors": [np.median(np.delete(qt_ms, k)) - qt for k, qt in enumerate(qt_ms) if len(qt_ms) > 1]}


def cardiologists(folder, folds):
    """The error that would be left if each record's level of QT were known exactly."""
    summary = {}
    for name in ("qtdb", "ludb"):
        errors = np.abs(held_out(own_scatter, stems(folder / "physionet" / name, "hea"), folds)["errors"].sum())
        summary[name] = {"mean absolute error, ms": errors.mean(), "within 30 ms, %": 100 * np.mean(errors <= 30)}
    return pd.DataFrame(summary).T, None


def unseen_signals(folder):
    """Lead II of each record of qt/, with its reference QT."""
    for row in pd.read_csv(folder / "qt/ptb/qt.csv").itertuples():
        record = wfdb.rdrecord(str(folder / "qt/ptb" / row.record))
        yield "ptb", record.p_signal[:, [name.lower() for name in record.sig_name].index("ii")], row.qt_ms
    for row in pd.read_csv(folder / "qt/drugs/qt.csv").itertuples():
        yield "drugs", pd.read_csv(folder / "qt/drugs" / row.file, skiprows=[1]).iloc[:, -1].to_numpy(), row.qt_ms


def unseen_databases(folder, _, methods=("template", "prominence", "dwt")):
    """These take no part in training or in any choice, so the shipped networks measure them."""
    rows = pd.DataFrame(
        {
            "database": name,
            "method": method,
            "error": delineated(signal, 1000, method=method)["QT_ms"].dropna().median() - qt_ms,
        }
        for name, signal, qt_ms in unseen_signals(folder)
        for method in methods
    )
    errors = pd.concat([rows, rows.assign(database="both")]).groupby(["method", "database"])["error"]
    return errors.agg(records="size", measured="count", mean_absolute=lambda e: e.abs().mean(), median="median"), None


def noise_features(table, fs):
    return ws.analyze(table, fs, only="rrqt", labels="given").features


def known_changes(folder, _):
    """A simulated ECG whose QT changes by a known 3 ms from beat to beat, with nstdb's real noise added."""
    record, rows = ws.simulate(hours=0.15, sampling_rate=360, ectopic_share=0), {}
    qt_ms = 380 + np.random.default_rng(0).normal(0, 3, len(record.samples))
    clean = record.ecg(qt_ms=qt_ms, leads=2).signal
    for name, sd_uv in (("none", 0), ("bw", 200), ("bw", 600), ("ma", 20), ("ma", 60), ("em", 15), ("em", 50)):
        noise = wfdb.rdrecord(str(folder / "physionet/nstdb" / name.replace("none", "bw"))).p_signal[: len(clean)]
        for leads in (1, 2):
            table = delineated((clean + noise / noise.std(axis=0) * sd_uv / 1000)[:, :leads], 360, record.samples)
            error, features = table["QT_ms"] - qt_ms, noise_features(table.assign(label="normal"), 360)
            rows[name, sd_uv, leads] = {
                "r": table["QT_ms"].corr(pd.Series(qt_ms)),
                "true error, ms": error.diff().std() / np.sqrt(2),
                "estimated": features["HRV_QT_Noise"],
                "true signal share": np.diff(qt_ms).var() / table["QT_ms"].diff().var(),
                "estimated share": features["HRV_QT_SignalShare"],
            }
    return pd.DataFrame(rows).T, None


def lead_agreement(stem):
    signal = wfdb.rdrecord(str(stem)).p_signal
    both = delineated(signal, 250)
    tables = [delineated(lead, 250, both["ECG_R_Peaks"]).assign(label=both["label"]) for lead in signal.T]
    changes = [table["QT_ms"].where(both["label"] == "normal").diff() for table in tables]
    if (changes[0] - changes[1]).count() < 50:
        return {}
    first, second = (noise_features(table, 250) for table in tables)
    return {
        "r": changes[0].corr(changes[1]),
        "r expected": np.sqrt(first["HRV_QT_SignalShare"] * second["HRV_QT_SignalShare"]),
        "disagreement, ms": (changes[0] - changes[1]).std() / np.sqrt(2),
        "expected, ms": np.hypot(first["HRV_QT_Noise"], second["HRV_QT_Noise"]),
        "noted": min(first["HRV_QT_SignalShare"], second["HRV_QT_SignalShare"]) < 0.5,
    }


def two_leads(folder, folds):
    """Each lead of qtdb alone: do their changes from beat to beat agree as well as the estimated errors say?"""
    rows = held_out(lead_agreement, stems(folder / "physionet/qtdb", "hea"), folds).dropna()
    poor = rows["r"] < 0.4
    summary = {
        "records": len(rows),
        "median r": rows["r"].median(),
        "lower quartile of r": rows["r"].quantile(0.25),
        "median of expected over true disagreement": (rows["expected, ms"] / rows["disagreement, ms"]).median(),
        "their rank correlation": rows["expected, ms"].corr(rows["disagreement, ms"], "spearman"),
        "rank correlation of expected and true r": rows["r expected"].corr(rows["r"], "spearman"),
        "records with r under 0.4": poor.sum(),
        "of those, noted as noise in a lead": rows["noted"][poor].sum(),
        "records with r over 0.7": (rows["r"] > 0.7).sum(),
        "of these, noted": rows["noted"][rows["r"] > 0.7].sum(),
    }
    return pd.Series(summary, dtype=float), rows


if __name__ == "__main__":
    run_parts(__doc__, marks, others, cardiologists, unseen_databases, known_changes, two_leads)
