import datetime as dt
import hashlib
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pandas as pd
import pytest
from helpers import quiet, table, write_record
from wfdb_symbolic.adapters.sources import transfer
from wfdb_symbolic.adapters.study.groups import music
from wfdb_symbolic.adapters.study.running import downloading

import wfdb_symbolic as ws


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A loopback copy of a database with the records a and b. `faults` lists what goes wrong with a file, in turn."""
    for name in "ab":
        write_record(tmp_path / "site", name, header=f"{name} 1 250 1000 10:00:00\n{name}.dat 16\n")
    files = {path.name: path.read_bytes() for path in (tmp_path / "site").iterdir()}
    state = SimpleNamespace(
        files=files | {"RECORDS": b"a\nb\n", "a.dat": b"00"},
        faults={},
        asked=[],
        ranges=[],
        retry_after=7,
        watch=lambda: None,
    )
    state.cache = tmp_path / "cache/nsrdb"

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            name = self.path.split("/", 3)[3]
            state.asked.append(name)
            state.watch()
            sums = "".join(f"{hashlib.sha256(body).hexdigest()} {file}\n" for file, body in state.files.items())
            body = (state.files | {"SHA256SUMS.txt": sums.encode(), "SHA256SUMS": sums.encode()}).get(name)
            fault = state.faults[name].pop(0) if state.faults.get(name) else None
            if fault == "busy":
                self.send_response(429)
                self.send_header("Retry-After", state.retry_after)
                return self.end_headers()
            if body is None or isinstance(fault, int):
                return self.send_error(fault or 404)
            first = int(self.headers.get("Range", "bytes=0-")[6:-1])
            self.send_response(206 if first else 200)
            if first:
                state.ranges.append(first)
                self.send_header("Content-Range", f"bytes {first}-{len(body) - 1}/{len(body)}")
                body = body[first:]
            if fault != "cut silently":
                self.send_header("Content-Length", len(body))
            self.end_headers()
            return self.wfile.write(body[::-1] if fault == "corrupt" else body[: len(body) // 2] if fault else body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        state.url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("WFDB_SYMBOLIC_MIRROR", state.url)
        monkeypatch.setenv("WFDB_SYMBOLIC_DATA", str(state.cache.parent))
        yield state
        server.shutdown()


def test_only_what_is_needed_and_only_once(mirror):
    assert len(ws.read("nsrdb/a")) == len(ws.read("nsrdb/a.atr")) == 399
    assert mirror.asked == ["SHA256SUMS.txt", "a.hea", "a.atr"]


def test_the_older_name_of_the_checksum_list(mirror):
    mirror.faults["SHA256SUMS.txt"] = [404]
    assert len(ws.read("nsrdb/a")) == 399


@pytest.mark.parametrize("fault", ["cut", "cut silently", "corrupt", 503])
def test_a_passing_fault_is_retried(mirror, fault):
    mirror.faults["a.atr"] = [fault] * 2
    assert len(ws.read("nsrdb/a")) == 399
    assert mirror.asked.count("a.atr") == 3


@pytest.mark.parametrize(
    ("fault", "message"),
    [("cut", "cut off"), ("cut silently", "checksum"), ("corrupt", "checksum"), (404, "404"), (500, "500")],
)
def test_a_lasting_fault_leaves_nothing_behind(mirror, fault, message):
    mirror.faults["a.atr"] = [fault] * 9
    with pytest.raises(ws.InputError, match=message):
        ws.read("nsrdb/a")
    assert sorted(path.name for path in mirror.cache.iterdir()) == ["SHA256SUMS.txt", "a.hea"]
    mirror.faults.clear()
    assert len(ws.read("nsrdb/a")) == 399


def test_nothing_is_taken_without_checksums(mirror):
    mirror.faults |= {"SHA256SUMS.txt": [404], "SHA256SUMS": [404]}
    with pytest.raises(ws.InputError, match="no list of checksums"):
        ws.read("nsrdb/a")


def test_a_damaged_cache_heals_and_an_edited_header_stays(mirror):
    ws.read("nsrdb/a")
    (mirror.cache / "a.atr").write_bytes(b"\x01\x04\0\0")
    with pytest.warns(ws.AnalysisWarning, match="downloaded again"):
        assert len(ws.read("nsrdb/a")) == 399
    assert (mirror.cache / "a.atr.bad").read_bytes() == b"\x01\x04\0\0"
    (mirror.cache / "a.hea").write_text("a 0 250 0 11:00:00\n")
    with pytest.warns(ws.AnalysisWarning, match="differs from the published"):
        assert ws.read("nsrdb/a").start_hour == 11


def test_an_unknown_record(mirror):
    with pytest.raises(ws.InputError, match=r"no file c\.hea"):
        ws.read("nsrdb/c")


def test_the_second_annotator_of_the_catalogue(mirror):
    mirror.files["a.ari"] = mirror.files.pop("a.atr")
    assert len(ws.read("sddb/a")) == 399


def test_a_database_with_hostile_and_missing_records(mirror, cli, tmp_path):
    hostile = ["../../out", "/abs", "a/../../up", "C:\\x"]
    mirror.files["RECORDS"] += "\n".join(hostile).encode()
    mirror.files |= {f"{name}.hea": b"x 0 250\n" for name in hostile}
    mirror.faults["b.atr"] = [404]
    assert cli("analyze", "nsrdb", "--out", tmp_path / "results")[0] == 1
    assert table(tmp_path / "results", "features")["record"].tolist() == ["a"]
    assert table(tmp_path / "results", "notes")["why"].str.contains("is not a valid file name").sum() == 4
    assert set(mirror.asked) == {"SHA256SUMS.txt", "RECORDS", "a.hea", "a.atr", "b.hea", "b.atr"}


def test_with_no_network_the_message_says_where_to_put_the_files(tmp_path, monkeypatch):
    monkeypatch.setenv("WFDB_SYMBOLIC_DATA", str(tmp_path))
    with pytest.raises(ws.InputError, match="no connection") as error:
        ws.read("nsrdb/16265")
    assert f"into {tmp_path / 'nsrdb'}" in str(error.value)
    write_record(tmp_path / "nsrdb")
    with pytest.warns(ws.AnalysisWarning, match="only the 1 on this disk"):
        assert ws.records("nsrdb") == ["nsrdb/rec"]


def test_signals_are_fetched_for_qt_and_where_there_are_no_annotations(mirror, tmp_path):
    record = ws.simulate(hours=0.01, name="c")
    record.write(tmp_path / "more", record.ecg())
    mirror.files |= {path.name: path.read_bytes() for path in (tmp_path / "more").iterdir()}
    assert (ws.read("nsrdb/c").qt_ms, "c.dat" in mirror.asked) == (None, False)
    assert ws.read("nsrdb/c", qt=True).qt_ms[5] > 300
    del mirror.files["c.atr"]
    assert len(ws.read("qtdb/c")) == len(record.beats)


def test_a_header_cannot_lead_a_download_outside(mirror):
    mirror.files |= {"c.hea": b"c 1 250 1000\n../../c.dat 16\n", "../../c.dat": bytes(2000)}
    with pytest.raises(ws.InputError, match="not a valid file name"):
        ws.read("qtdb/c")


def test_addresses_are_sources(mirror):
    # Whatever the address, files are fetched from the mirror.
    for url in (
        "https://physionet.org/content/nsrdb/1.0.0/a.hea",
        "physionet.org/files/nsrdb/1.0.0/a?download",
        f"{mirror.url}/otherdb/1.0.0/a",
    ):
        assert len(ws.read(url)) == 399
    assert sorted(path.name for path in mirror.cache.parent.iterdir()) == ["nsrdb", "otherdb-1.0.0"]
    assert ws.records("https://www.physionet.org/content/nsrdb/#files-panel") == ["nsrdb/a", "nsrdb/b"]
    for url, message in (
        (f"{mirror.url}/nsrdb/1.0.0/%2e%2e/%2e%2e/x", "not a valid file name"),
        ("ftp://127.0.0.1/a", "not the address"),
    ):
        with pytest.raises(ws.InputError, match=message):
            ws.read(url)


def test_runs_share_the_cache(mirror):
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(lambda _: len(ws.read("nsrdb/a")), range(6))) == [399] * 6
    assert sorted(path.name for path in mirror.cache.iterdir()) == ["SHA256SUMS.txt", "a.atr", "a.hea"]


def test_a_cut_file_is_resumed_and_a_busy_server_is_waited_for(mirror, monkeypatch):
    monkeypatch.setattr(transfer.time, "sleep", (waits := []).append)
    mirror.files["long.txt"] = "".join(f"{800 + k * k % 37}\n" for k in range(100_000)).encode()
    mirror.faults["long.txt"] = ["cut", "busy"]
    assert len(ws.read(f"{mirror.url}/other/1.0.0/long.txt")) == 100_000
    assert (waits[1:], len(mirror.ranges), mirror.ranges[0] > 100_000) == ([7], 1, True)


@pytest.mark.parametrize("form", ["%a, %d %b %Y %H:%M:%S GMT", "%A, %d-%b-%y %H:%M:%S GMT", "%a %b %d %H:%M:%S %Y"])
def test_the_server_may_name_a_date_to_wait_for(mirror, monkeypatch, form):
    monkeypatch.setattr(transfer.time, "sleep", (waits := []).append)
    mirror.retry_after = (dt.datetime.now(dt.UTC) + dt.timedelta(seconds=50)).strftime(form)
    mirror.faults["a.atr"] = ["busy"]
    assert (len(ws.read("nsrdb/a")), waits) == (399, [pytest.approx(40, abs=10)])


@pytest.mark.parametrize("status", [401, 403])
def test_a_database_that_needs_credentials(mirror, status):
    mirror.faults["SHA256SUMS.txt"] = [status]
    with pytest.raises(ws.InputError, match=f"{status} .* needs credentials"):
        ws.read("nsrdb/a")


def test_nested_lists_and_the_address_of_a_subfolder(mirror):
    for folder in "xy":
        mirror.files |= {f"{folder}/{name}": mirror.files[name] for name in ("RECORDS", "a.hea", "a.atr")}
    mirror.files["RECORDS"] = b"x/\ny/\n"
    base = f"{mirror.url}/other/1.0.0"
    assert ws.records(f"{base}/y/") == [f"{base}/y/a", f"{base}/y/b"]
    assert "x/RECORDS" not in mirror.asked
    assert (len(ws.records(base)), len(ws.read(f"{base}/x/a"))) == (4, 399)


def test_a_database_of_text_files(mirror):
    mirror.files = {"000.txt": b"800\n810\n790\n", "LICENSE.txt": b"words"}
    assert [ws.read(source).rr_ms.tolist() for source in ws.records("rr-interval-healthy-subjects")] == [
        [800, 810, 790]
    ]


@quiet
def test_the_table_of_ages_comes_with_the_text_files(mirror):
    table = b"File,Age (years),Gender\n0,0.25,M\n2,,\n"
    mirror.files = dict.fromkeys(("000.txt", "002.txt", "003.txt"), b"400\n410\n390\n") | {"patient-info.csv": table}
    found = [ws.read(source) for source in ws.records("rr-interval-healthy-subjects")]
    assert [(own.age, own.sex, own.notes) for own in found] == [(0.25, "M", ()), (None, None, ()), (None, None, ())]


@quiet
def test_music_from_download_to_risk_table(mirror, physionet, cli, tmp_path, monkeypatch):
    source = physionet / "music-sudden-cardiac-death/subject-info.csv"
    own = pd.read_csv(source, sep=";").query("`Holter available` == 1 and `Holter  rhythm ` == 0")
    ischaemic, cause = own["HF etiology - Diagnosis"] == 2, own["Cause of death"]
    kinds = (ischaemic & (cause == 3), ischaemic & own["Exit of the study"].isna(), ~ischaemic)
    names = [name for kind in kinds for name in own.loc[kind, "Patient ID"][:4]]
    listed = [*(f"Holter_ECG/{name}" for name in names), "High-resolution_ECG/P0001_H"]
    mirror.files = {"subject-info.csv": source.read_bytes(), "RECORDS": "\n".join(listed).encode()}
    for seed, name in enumerate(names):
        signal = (1000 * ws.simulate(hours=0.05, seed=seed, sampling_rate=200).ecg(leads=3).signal).astype("<i2")
        leads = "".join(f"{name}.dat 16 1000/mV 16 0 0 0 0 {lead}\n" for lead in "XYZ")
        mirror.files[f"Holter_ECG/{name}.hea"] = f"{name} 3 200 {len(signal)}\n{leads}".encode()
        mirror.files[f"Holter_ECG/{name}.dat"] = signal.tobytes()
    folder, held, out = mirror.cache.with_name("music-sudden-cardiac-death") / "Holter_ECG", [], tmp_path / "out"
    folder.mkdir(parents=True)
    (folder / f"{names[0]}.dat").write_bytes(mirror.files[f"Holter_ECG/{names[0]}.dat"])
    mirror.watch = lambda: held.append(len(list(folder.glob("*.dat"))))
    command = ["analyze", "music", "--qt", "--where", "aetiology=ischaemic", "--out", out, "--jobs", 1]

    with monkeypatch.context() as patched:
        patched.setattr(downloading.shutil, "disk_usage", lambda _: SimpleNamespace(free=10**6))
        assert "--discard-signals" in cli(*command)[1]
    status, printed = cli(*command, "--discard-signals")
    assert (status, "signals of 7 record(s), about 0.0015" in printed) == (0, True)
    assert (max(held) <= 3, [path.stem for path in folder.glob("*.dat")]) == (True, names[:1])
    assert not any(name in asked for name in names[8:] for asked in mirror.asked)
    assert table(out, "cohort")["group"].tolist() == ["survivor"] * 4 + ["cardiac death"] * 4
    assert table(out, "survival").set_index("feature").loc["HRV_QT_Mean", "events"] == 4
    assert "paper's pair" in set(table(out, "discriminant")["panel"])
    assert "Kaplan-Meier" in (out / "report.html").read_text()

    before, mirror.asked = table(out, "features"), []
    assert cli(*command, "--discard-signals", "--no-report")[0] == 0
    assert mirror.asked == []
    pd.testing.assert_frame_equal(table(out, "features"), before)

    from distributed import LocalCluster

    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        on_cluster = ["--scheduler", cluster.scheduler_address, "--out", tmp_path / "dask", "--no-report"]
        assert cli(*command, "--discard-signals", *on_cluster)[0] == 0
    assert (max(held) <= 3, [path.stem for path in folder.glob("*.dat")]) == (True, names[:1])
    pd.testing.assert_frame_equal(table(tmp_path / "dask", "features"), before)


def test_a_late_death_in_music_keeps_its_day(physionet):
    source = physionet / "music-sudden-cardiac-death/subject-info.csv"
    own = pd.read_csv(source, sep=";")
    days = own.loc[own["Cause of death"].isin([3, 6, 7]), "Follow-up period from enrollment (days)"]
    plain = music._subjects(source).table.astype({"cardiac_death": float, "follow_up": int})
    assert plain.loc[plain["outcome"] == "cardiac death", "follow_up"].tolist() == days.tolist()
    in_sinus_rhythm = plain[plain["rhythm"] == "sinus"]
    assert set(in_sinus_rhythm.loc[in_sinus_rhythm["outcome"] != "cardiac death", "cardiac_death"]) == {0}
    assert (days > 4 * 365).sum() == 10


@quiet
def test_an_untidy_table_of_subjects(tmp_path):
    for name in "abc":
        write_record(tmp_path / "in/holter", name)
    (tmp_path / "s.csv").write_text("Patient ID;Age;Group;TSH\na;>89;x;1,5\nb;70;x;2.1.1\nc;50;y;3\n")
    options = {"groups": tmp_path / "s.csv", "only": "words"}
    study = ws.study(tmp_path / "in", where=["age>=60", "group!=y"], **options)
    assert study.records[["record", "age"]].to_numpy().tolist() == [["holter/a", 90], ["holter/b", 70]]
    assert any("TSH is not used" in note.why for note in study.cautions)
    for wrong, cause in (
        ({"covariates": "TSH"}, "2.1.1"),
        ({"where": "age>old"}, "not one"),
        ({"where": "group=z"}, "'x'"),
    ):
        with pytest.raises(ws.InputError, match=cause):
            ws.study(tmp_path / "in", **options, **wrong)


def test_a_database_that_was_cached_before_it_was_catalogued(mirror):
    write_record(mirror.cache.with_name("prcp-1.0.0"), "a")
    assert (len(ws.read(f"{mirror.url}/prcp/1.0.0/a.atr")), mirror.asked) == (399, [])
