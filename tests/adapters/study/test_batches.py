import contextlib
import gc
import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from helpers import table, write_record
from wfdb_symbolic.adapters.study.running import pool, work

import wfdb_symbolic as ws

posix = pytest.mark.skipif(os.name != "posix", reason="kills a process group")
RECORDS = 8


def tables(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def checkpoints(out):
    return {path.name: path.stat().st_mtime_ns for path in (out / ".wfdb-symbolic/records").glob("*.zip")}


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextlib.contextmanager
def running(*arguments, **options):
    command = [sys.executable, "-m", *map(str, arguments)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, start_new_session=True, **quiet, **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    """Day-long records, and their tables from one job."""
    root = tmp_path_factory.mktemp("batch")
    ws.simulate(name="r0").write(root / "in")
    for number in range(1, RECORDS):
        (root / f"in/r{number}.atr").write_bytes((root / "in/r0.atr").read_bytes())
        (root / f"in/r{number}.hea").write_text(f"r{number} 0 {250 + number} 0 {number}:30:00\n")
    with running(
        "wfdb_symbolic.adapters.cli", "analyze", root / "in", "--out", root / "out", "--jobs", 1, "--no-report"
    ) as process:
        assert process.wait() == 0
    return root / "in", tables(root / "out")


@posix
def test_a_killed_run_resumes_and_two_jobs_give_the_same_tables(cohort, cli, tmp_path):
    arguments = ["analyze", cohort[0], "--out", tmp_path, "--jobs", 2, "--no-report"]
    with running("wfdb_symbolic.adapters.cli", *arguments):
        wait_for(lambda: len(checkpoints(tmp_path)) >= 2)
    finished = checkpoints(tmp_path)
    assert (len(finished) < RECORDS, tables(tmp_path)) == (True, {})
    status, printed = cli(*arguments)
    assert (status, f"{len(finished)} unchanged record(s)" in printed) == (0, True)
    assert finished.items() < checkpoints(tmp_path).items()
    assert tables(tmp_path) == cohort[1]


@posix
def test_a_cluster_that_loses_a_worker(cohort, tmp_path):
    out, loopback = tmp_path / "out", ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with running("distributed.cli.dask_scheduler", *loopback, "--port", 0, "--scheduler-file", tmp_path / "at.json"):
        wait_for(lambda: (tmp_path / "at.json").exists() and (tmp_path / "at.json").read_text().endswith("}"))
        address = json.loads((tmp_path / "at.json").read_text())["address"]
        worker = ["distributed.cli.dask_worker", address, *loopback, "--no-nanny", "--nthreads", 1]
        analyze = ["wfdb_symbolic.adapters.cli", "analyze", "in", "--out", out, "--scheduler", address, "--no-report"]
        with running(*worker, cwd=tmp_path) as doomed, running(*worker, cwd=tmp_path):
            from distributed import Client

            with Client(address) as client:
                client.wait_for_workers(2, timeout=90)
            with running(*analyze, cwd=cohort[0].parent) as run:
                wait_for(lambda: len(checkpoints(out)) >= 2)
                doomed.kill()
                assert len(checkpoints(out)) < RECORDS
                assert run.wait(90) == 0
    assert tables(out) == cohort[1]


def test_one_job_leaves_the_callers_garbage_collection_alone():
    frozen = gc.get_freeze_count()
    with pool.importing_meanwhile("json", workers=1):
        pass
    assert gc.get_freeze_count() <= frozen


def test_no_scheduler(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("wfdb_symbolic.adapters.study.running.cluster._CONNECT_S", 0.2)
    closed = os.environ["WFDB_SYMBOLIC_MIRROR"].replace("http", "tcp")
    status, printed = cli("analyze", write_record(tmp_path), "--out", tmp_path / "out", "--scheduler", closed)
    assert (status, "no Dask scheduler answers" in printed) == (2, True)


def test_nothing_stale_is_served(cli, tmp_path, monkeypatch):
    stem, out = write_record(tmp_path / "in"), tmp_path / "out"

    def reused(*options):
        return "1 unchanged" in cli("analyze", stem, "--out", out, "--no-report", "--only", "dominance", *options)[1]

    assert [reused(), reused()] == [False, True]
    times = stem.with_suffix(".hea").stat()
    stem.with_suffix(".hea").write_text("rec 0 200 0 10:00:00\n")  # the same size and time
    os.utime(stem.with_suffix(".hea"), ns=(times.st_atime_ns, times.st_mtime_ns))
    assert (reused(), table(out, "records")["fs"][0]) == (False, 200)
    for options in (["--start", "11:00"], ["--set", "dominance.length=4"], ["--grid-hz", 100], []):
        assert [reused(*options), reused(*options)] == [False, True]
    monkeypatch.setattr(ws, "__version__", "99")
    assert [reused(), reused()] == [False, True]
    monkeypatch.setattr(work, "_code", lambda: "edited")
    assert not reused()
    (checkpoint,) = (out / ".wfdb-symbolic/records").iterdir()
    checkpoint.write_bytes(checkpoint.read_bytes().replace(b"0.", b"1."))
    assert [reused(), reused()] == [False, True]


def test_joined_tables_equal_each_records_own(cli, tmp_path):
    record = ws.simulate(hours=0.3, name="a")
    record.write(tmp_path / "in", record.ecg())
    ws.simulate(hours=0.3, start=None, name="0").write(tmp_path / "in")
    cli("analyze", tmp_path / "in", "--out", tmp_path / "out", "--qt", "--jobs", 1, "--no-report")
    for name, beats in (("0", ws.read(tmp_path / "in/0")), ("a", ws.read(tmp_path / "in/a", qt=True))):
        for title, own in ws.analyze(beats).tables.items():
            joined = table(tmp_path / "out", title)
            joined = joined[joined["record"] == name]
            numeric = own.select_dtypes("number")
            assert np.allclose(joined[numeric.columns].to_numpy(float), numeric, rtol=1e-9, equal_nan=True)
            assert pd.isna(joined.drop(columns=["record", "group", *own])).all(axis=None)
