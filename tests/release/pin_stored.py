"""Keep one of everything that users store with a release: python tests/release/pin_stored.py, with it installed.

It makes stored-VERSION.zip beside this file: a results folder with beats, periods and corrections; the corrections;
beats as `write` saves them; and the series that the release read from each file of beats. All records are simulated.
"""

import dataclasses
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import wfdb_symbolic as ws

HERE = Path(__file__).parent
OWN_TABLES = {
    "corrections.csv": "record,start,stop,label\nwell0,30,45,excluded\nfailing1,100,104,artefact\n",
    "periods.csv": "period,start,stop\nrest,0,150\ntask,150,300\n",
}


def simulated_ecgs(folder):
    """Two groups of short ECGs, and the arguments that analyse them with the corrections and the periods."""
    for group, kind in (("well", "healthy"), ("failing", "heart_failure")):
        for seed in range(2):
            record = ws.simulate(kind, hours=0.09, seed=seed, sampling_rate=250, name=f"{group}{seed}")
            record.write(folder / group, record.ecg())
    tables = ["--corrections", "corrections.csv", "--periods", "periods.csv"]
    return ["analyze", "well", "failing", "--annotator", "detect", "--qt", "--jobs", "1", "--no-report", *tables]


def write_beats(folder):
    """A strap with lost signal and a gap, labelled automatically and then corrected; and one that is not labelled."""
    rr_ms = np.round(ws.simulate("heart_failure", hours=0.15).beats.rr_ms)
    rr_ms[[100, 200, 300]] = 6000, np.nan, 25_000
    corrections = folder / "strap_corrections.csv"
    corrections.write_text("start,stop,label\n20,30,fibrillation\n")
    strap = dataclasses.replace(ws.label_beats({"RRI": rr_ms}, corrections=corrections), start_hour=22.5)
    plain = ws.BeatSeries("plain", strap.rr_ms, strap.time_s, np.ones(len(strap)))
    (folder / "written").mkdir()
    for name, beats in (("strap", strap), ("plain", plain)):
        for ending in ("sym", "csv"):
            ws.write(beats, folder / "written" / f"{name}.{ending}")


def files_of_beats(folder):
    return sorted([*folder.rglob("*.sym"), *(folder / "written").glob("*.csv")])


def as_read(path):
    beats = ws.read(path)
    return beats.to_frame().assign(labelled_by=beats.labelled_by)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ws.AnalysisWarning)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, text in OWN_TABLES.items():
            (folder / name).write_text(text)
        command = [sys.executable, "-m", "wfdb_symbolic.adapters.cli", *simulated_ecgs(folder), "--out", "results"]
        subprocess.run(command, cwd=folder, check=True)
        for group in ("well", "failing"):
            shutil.rmtree(folder / group)
        write_beats(folder)
        (folder / "as_read").mkdir()
        for path in files_of_beats(folder):
            as_read(path).to_csv(folder / "as_read" / f"{path.name}.csv", index=False)
        target = HERE / f"stored-{ws.__version__}"
        if Path(f"{target}.zip").exists():
            sys.exit(f"{target}.zip exists, and is never made again.")
        shutil.make_archive(target, "zip", folder)
