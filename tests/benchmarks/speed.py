"""Speed and memory beside what a user would write with wfdb and NeuroKit2: python speed.py PHYSIONET_FOLDER [PART...]

The folder holds nsrdb, chfdb, nsr2db, chf2db, qtdb and mitdb. All parts take about half an hour.
"""

import os

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))

import dataclasses
import filecmp
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import neurokit2 as nk
import numpy as np
import wfdb
from scipy.signal import resample_poly

import wfdb_symbolic as ws

COMMAND = [sys.executable, "-m", "wfdb_symbolic.adapters.cli"]
SPIN = "sum(k * k for k in range(40_000_000))"


def best(work, repeats=5):
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def run(*command):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True).stdout


def report(work, theirs_s, ours_s):
    print(f"{work}: {theirs_s:.3f} s today, {ours_s:.3f} s here, {theirs_s / ours_s:.1f} times as fast", flush=True)


def in_turns(work, theirs, ours, rounds):
    """A shared machine changes its speed, so the two take turns. Each returns its seconds."""
    times = np.array([(theirs(), ours()) for _ in range(rounds)])
    low, ratio, high = np.percentile(times[:, 0] / times[:, 1], (0, 50, 100))
    theirs_s, ours_s = np.median(times, axis=0)
    print(
        f"{work}: {theirs_s:.3f} s today, {ours_s:.3f} s here, {ratio:.2f} times as fast "
        f"({low:.2f} to {high:.2f} in {rounds} rounds)",
        flush=True,
    )


def peak_mb(*arguments):
    """The peak resident memory of the command line, on Linux."""
    script = "import subprocess, resource, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
    return (
        int(run(sys.executable, "-c", script + "print(resource.getrusage(-1).ru_maxrss)", *COMMAND, *arguments)) / 1024
    )


def repeated_record(data, folder, days):
    """nsr001's annotations end to end, as a WFDB record."""
    body = (data / "nsr2db/nsr001.ecg").read_bytes()[:-2]
    copies = round(days * 86400 / ws.read(data / "nsr2db/nsr001").time_s[-1]) if days > 10 else days
    (folder / f"days{days}.ecg").write_bytes(body * copies + bytes(2))
    (folder / f"days{days}.hea").write_text(f"days{days} 0 128 0 09:00:00\n")
    return folder / f"days{days}"


def indices(data, _):
    beats = ws.read(data / "nsr2db/nsr001", start="09:00")

    def today():
        rr, time_s = beats.rr_ms[beats.normal], beats.time_s[beats.normal]
        for first in range(0, len(rr) - 299, 150):
            nk.hrv_symbolic(
                {"RRI": rr[first : first + 300]}, quantization_level_equal_prob=(), quantization_level_max_min=(6,)
            )
        for segment in np.unique(time_s // 900):
            inside = time_s // 900 == segment
            series = {"RRI": rr[inside], "RRI_Time": time_s[inside]}
            nk.hrv_time(series)
            nk.hrv_frequency(series, interpolation_rate=4)  # at its default of 100 Hz it is slower still
            nk.entropy_sample(rr[inside])
            nk.fractal_dfa(rr[inside], scale=np.arange(3, 17))

    def ours_s():
        fresh = [dataclasses.replace(beats) for _ in range(20)]  # a series is labelled only once
        return best(lambda: [(ws.hrv_daynight(own), ws.index_series(own)) for own in fresh], 1) / len(fresh)

    in_turns("hrv_daynight and index_series", partial(best, today, 1), ours_s, 7)


def markers(data, _):
    """NeuroKit2 gets five minutes at a time, since its nonlinear indices of a day need too much memory."""
    beats = ws.read(data / "nsr2db/nsr001", start="09:00")
    rr, time_s = beats.rr_ms[beats.normal], beats.time_s[beats.normal]

    def today():
        for segment in np.unique(time_s // 300):
            own = rr[time_s // 300 == segment]
            nk.entropy_sample(own), nk.fractal_dfa(own, scale=np.arange(4, 17))
            nk.fractal_dfa(own, scale=np.arange(16, 65, 4))
        for block in np.array_split(rr, len(rr) // 5000 + 1):
            nk.entropy_multiscale(block, scale=[1, 2, 3, 4, 5, 20], dimension=2, tolerance=0.15 * block.std())

    def their_surrogates():
        """A twentieth of the windows, and no statistic of them."""
        for window in rr[: len(rr) // 6000 * 300].reshape(-1, 300):
            for _ in range(119):
                nk.signal_surrogate(window, method="IAAFT")

    def ours_s(function):
        return best(lambda: function(dataclasses.replace(beats)), 3)

    in_turns("hrv_complexity", partial(best, today, 1), partial(ours_s, ws.hrv_complexity), 3)
    whole_day = {"RRI": rr, "RRI_Time": time_s}
    theirs_s = best(lambda: (nk.hrv_time(whole_day), nk.hrv_frequency(whole_day, interpolation_rate=4)), 2)
    report("hrv_standard", theirs_s, ours_s(ws.hrv_standard))
    report("hrv_surrogates", 20 * best(their_surrogates, 1), best(lambda: ws.hrv_surrogates(beats), 1))
    print(f"hrv_risk: {ours_s(ws.hrv_risk):.3f} s")


def qt(data, _):
    lead = np.tile(wfdb.rdrecord(str(data / "qtdb/sel100")).p_signal[:, 0], 96)

    def today():
        for hour in np.split(lead, 24):  # by the hour, to bound its memory
            clean = nk.ecg_clean(hour, 250)
            nk.ecg_delineate(clean, nk.ecg_peaks(clean, 250)[1], 250)

    report("delineate_qt, 24 h of one lead", best(today, 1), best(lambda: ws.delineate_qt(lead, 250), 2))


def three_leads(data):
    """Half an hour at 200 Hz, made of mitdb/100's two leads."""
    two = resample_poly(wfdb.rdrecord(str(data / "mitdb/100"), sampto=648_000).p_signal, 5, 9)
    return np.column_stack([two, two[:, 0] - two[:, 1]])


def repeated_holter(leads, folder, hours):
    (folder / "day.dat").write_bytes((1000 * leads).astype("<i2").tobytes() * 2 * hours)
    (folder / "day.hea").write_text(f"day 3 200 {720_000 * hours} 09:00:00\n" + "day.dat 16 1000 16 0 0 0 0 ECG\n" * 3)
    return folder / "day"


def holter(data, scratch):
    leads = three_leads(data)
    record, day = repeated_holter(leads, scratch, 24), np.tile(leads[:, 0], 48)

    def today(parts):
        for part in np.split(day, parts):
            clean = nk.ecg_clean(part, 200)
            nk.ecg_delineate(clean, nk.ecg_peaks(clean, 200)[1], 200, method="prominence")

    ours_s = partial(best, lambda: ws.features(ws.read(record, qt=True)), 1)
    for parts, how in ((1, "at once"), (24, "by the hour")):
        work = f"24 h of three leads, against prominence on one lead {how}"
        in_turns(work, partial(best, partial(today, parts), 1), ours_s, 5)


def patients(data, _):
    """A repeated record keeps its shape. These change theirs, and so need more templates."""
    records, began = ws.records(data / "mitdb"), time.perf_counter()
    hours = sum(ws.read(record, annotator="detect", qt=True).time_s[-1] for record in records) / 3600
    print(f"mitdb, two leads at 360 Hz: {24 * (time.perf_counter() - began) / hours:.1f} s for each 24 h")


def reading(data, _):
    stem = data / "nsr2db/nsr001"
    report("read", best(lambda: wfdb.rdann(str(stem), "ecg")), best(lambda: ws.read(stem)))


def start(*_):
    today = best(lambda: run(sys.executable, "-c", "import neurokit2"))
    report("import", today, best(lambda: run(sys.executable, "-c", "import wfdb_symbolic")))
    report("--help", today, best(lambda: run(*COMMAND, "--help")))


def rhythm(*_):
    hours = np.arange(672) / 4
    y = np.cos(hours * np.pi / 12) + np.convolve(
        np.random.default_rng(0).normal(0, 0.32, 691), 0.6 ** np.arange(20), "valid"
    )
    print(f"one calibrated fit of seven days: {1000 * best(lambda: ws.fit_rhythm(hours, y).components, 20):.0f} ms")


def growth(data, scratch):
    day, ten = (ws.read(repeated_record(data, scratch, days)) for days in (1, 10))
    for name, work in (
        ("features", ws.features),
        ("hrv_daynight and index_series", lambda b: (ws.hrv_daynight(b), ws.index_series(b))),
    ):
        # Ten runs of the one against one of the other, so that both are as exposed to the machine's noise.
        short, long = best(lambda work=work: [work(day) for _ in range(10)]) / 10, best(lambda work=work: work(ten))
        print(
            f"{name}: {short:.3f} s for a day, {long:.3f} s for ten times the beats, {long / short:.1f} times as long"
        )


def memory(data, scratch):
    print(
        "analyze, 30 days of RR: "
        f"{peak_mb('analyze', repeated_record(data, scratch, 30), '--out', scratch / 'rr'):.0f} MB"
    )
    for hours in (6, 24, 72):
        record, began = repeated_holter(three_leads(data), scratch, hours), time.perf_counter()
        used = peak_mb("analyze", record, "--qt", "--out", scratch / f"qt{hours}")
        print(f"analyze --qt, {hours} h of three leads at 200 Hz: {used:.0f} MB, {time.perf_counter() - began:.0f} s")


def batch(data, scratch):
    sources, took = [data / name for name in ("nsrdb", "chfdb", "nsr2db", "chf2db")], {}
    for jobs in (1, 2):
        folders = (scratch / f"jobs{jobs}-{k}" for k in range(2))
        took[jobs] = best(
            lambda j=jobs, f=folders: run(*COMMAND, "analyze", *sources, "--jobs", j, "--out", next(f)), 2
        )
    same = all(
        filecmp.cmp(path, scratch / "jobs2-0" / path.name, shallow=False)
        for path in (scratch / "jobs1-0").glob("*.csv")
    )
    print(
        f"116 records and the report: {took[1]:.1f} s with one job, {took[2]:.1f} s with two, {took[1] / took[2]:.2f} "
        "times as fast"
    )
    print(f"identical tables: {same}")
    fixed = {
        j: best(lambda j=j: run(*COMMAND, "analyze", *sources, "--jobs", j, "--out", scratch / "jobs2-0"), 2)
        for j in took
    }
    print(f"resumed, which leaves start-up, statistics and report: {fixed[1]:.1f} s and {fixed[2]:.1f} s")
    print(f"so the records alone: {(took[1] - fixed[1]) / (took[2] - fixed[2]):.2f} times as fast")
    records = [ws.records(source) for source in sources]
    print(
        f"reading and features alone: {best(lambda: [ws.features(r) for own in records for r in own], 1) / 116:.3f} s "
        "a record"
    )

    def spin(count):
        for process in [subprocess.Popen([sys.executable, "-c", SPIN]) for _ in range(count)]:
            process.wait()

    print(
        "this machine's own limit, two plain loops at once: "
        f"{2 * best(lambda: spin(1), 3) / best(lambda: spin(2), 3):.2f} times"
    )


PARTS = {
    part.__name__: part
    for part in (indices, markers, reading, start, rhythm, growth, memory, batch, qt, holter, patients)
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in sys.argv[2:] or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            PARTS[name](Path(sys.argv[1]).resolve(), Path(scratch))
