"""The workbench's server, asked as its page asks it."""

import io
import re
import shlex
import subprocess
import sys
import time

import numpy as np
import pytest
import requests
from helpers import quiet, table

import wfdb_symbolic as ws

pytestmark = quiet


class Tab:
    def __init__(self, url):
        self.base, self.token = url.split("/?token=")

    def send(self, path, message=None, token=None, **more):
        method = "GET" if message is None and "files" not in more else "POST"
        query = {"token": self.token if token is None else token} | more.pop("params", {})
        return requests.request(method, self.base + path, params=query, json=message, timeout=60, **more)

    def settled(self):
        while True:
            state = self.send("/records").json()
            if all(own["survey"] for own in state["records"]) and not (state["study"] or {}).get("running"):
                return state
            time.sleep(0.05)

    def change(self, message=None, record=0):
        return self.send(f"/record/{self.settled()['records'][record]['id']}/state", message)


def excluded(start):
    return {"corrections": [{"start": start, "stop": start + 5, "label": "excluded"}]}


@pytest.fixture
def holters(tmp_path):
    for kind in ("healthy", "heart_failure"):
        ws.simulate(kind, hours=0.2, name=kind).write(tmp_path / "holters")
    return tmp_path / "holters"


@pytest.fixture
def tab(holters, tmp_path):
    with ws.workbench(holters, out=tmp_path / "work", browser=False) as bench:
        yield Tab(bench.url)


def test_it_answers_only_its_own_pages(tab):
    assert tab.base.startswith("http://127.0.0.1:")
    assert tab.send("/").status_code == 200
    for path in ("/", "/records", "/report", "/nothing"):
        assert [tab.send(path, token=own).status_code for own in ("", "é", tab.token[:-1])] == [403] * 3
    for headers in ({"Host": "other.test"}, {"Origin": "http://other.test"}, {"Origin": "null"}):
        assert tab.send("/study", {}, headers=headers).status_code == 403
    for path in ("/record/..%2Fcorrections.csv", "/corrections.csv", "/static/page.html", "/report"):
        assert tab.send(path).status_code == 404


def test_uploads_stay_in_their_folder_and_replace_nothing(tab, tmp_path, monkeypatch):
    def upload(name, content):
        return tab.send("/upload", files={"files": (name, io.BytesIO(content))})

    assert upload("strap.txt", b"800\n810\n790\n" * 50).ok
    assert "dropped here before" in upload("strap.txt", b"900\n").text
    assert [upload(name, b"800\n").status_code for name in ("../up.txt", ".hidden", "")] == [400] * 3
    monkeypatch.setattr("wfdb_symbolic.adapters.workbench.server.MAX_UPLOAD_BYTES", 1000)
    assert upload("large.txt", b"800\n" * 1000).status_code == 413
    assert [path.name for path in (tmp_path / "work/uploads").iterdir()] == ["strap.txt"]


def test_a_dropped_header_reaches_no_file_outside(tab, tmp_path):
    record = ws.simulate(hours=0.02, name="private")
    header = record.write(tmp_path, record.ecg()).read_text().replace("private.dat", "../../private.dat")
    assert (
        "in another folder" in tab.send("/upload", files={"files": ("private.hea", io.BytesIO(header.encode()))}).text
    )
    assert list((tmp_path / "work/uploads").iterdir()) == []


def test_the_list_puts_need_first_and_done_last(tab):
    first, second = tab.settled()["records"]
    assert (first["record"], second["record"]) == ("heart_failure", "healthy")
    tab.send(f"/record/{first['id']}/mark", {"done": True})
    assert [(own["record"], own["done"]) for own in tab.settled()["records"]] == [("healthy", 0), ("heart_failure", 1)]


def test_a_second_tab_loses_no_correction(tab, tmp_path):
    seen = tab.change(excluded(10)).json()["version"]
    later = tab.change(excluded(100)).json()
    assert "changed in another tab" in tab.change({"back": "undo", "version": seen}).text
    assert table(tmp_path / "work", "corrections")["start"].tolist() == [10, 100]
    undone = tab.change({"back": "undo", "version": later["version"]}).json()
    assert len(undone["changes"]) == 1
    assert tab.change({"back": "redo", "version": undone["version"]}).json()["changes"] == later["changes"]
    with pytest.raises(ws.InputError, match="another workbench"):
        ws.workbench(out=tmp_path / "work", browser=False)


def test_redo_does_not_bring_back_a_removed_correction(tab):
    tab.change(excluded(10))
    state = tab.change(excluded(100)).json()
    for how in ("undo", 0, "redo"):
        state = tab.change({"back": how, "version": state["version"]}).json()
    assert (state["changes"], state["canRedo"]) == ([], False)


def test_rows_that_a_person_typed_stay(tab, tmp_path):
    tab.change(excluded(10))
    with (tmp_path / "work/corrections.csv").open("a") as file:
        file.write("healthy,09:01,09:02,artefact\nheart_failure,50,55,other\n")
    assert [own["label"] for own in tab.change(excluded(100)).json()["changes"]] == ["excluded", "other", "excluded"]
    assert len(table(tmp_path / "work", "corrections")) == 4


@pytest.mark.parametrize(
    "message",
    [
        {"corrections": [{"start": 9999, "label": "delete"}]},
        {"corrections": [{"start": "soon", "label": "add"}]},
        {"corrections": [{"label": "=1+1"}]},
        {"corrections": 3},
        {"period": "", "start": 1, "stop": 50},
        {"period": "late", "start": 9000, "stop": 9050},
        [],
    ],
)
def test_a_change_that_does_not_fit_is_not_saved(tab, tmp_path, message):
    assert tab.change(message).status_code == 400
    assert table(tmp_path / "work", "corrections").empty


def test_rows_stay_with_their_record_when_a_namesake_is_added(tab, tmp_path):
    tab.change(excluded(10))
    ws.simulate(hours=0.1, name="heart_failure").write(tmp_path / "others")
    assert tab.send("/sources", {"source": str(tmp_path / "nowhere")}).status_code == 400
    assert tab.send("/sources", {"source": str(tmp_path / "others")}).ok
    assert table(tmp_path / "work", "corrections")["record"].tolist() == ["holters/heart_failure"]


def test_the_study_is_that_of_its_command(tab, cli, tmp_path):
    record = tab.settled()["records"][0]["id"]
    tab.send(f"/record/{record}/mark", {"start": "23:55"})
    tab.change(excluded(10))
    tab.change({"period": "=rest", "start": 100, "stop": 500})
    stretch = tab.send(f"/record/{record}/stretch", params={"start": 100, "stop": 500}).json()
    tab.send("/study", {})
    state = tab.settled()
    assert (state["study"]["error"], "After review, 1 correction(s)" in tab.send("/report").text) == (None, True)
    assert cli(*shlex.split(state["command"])[1:-1], tmp_path / "again", "--no-report")[0] == 0
    assert table(tmp_path / "again", "features").equals(table(tmp_path / "work/results", "features"))
    study = ws.load(tmp_path / "again")
    assert study.records["start_hour"].tolist() == pytest.approx([9, 23 + 55 / 60])
    shown = {row["feature"]: row["values"][0] for row in stretch["indices"]}
    period = study.tables["periods"].set_index("period").loc["=rest"]
    assert shown["HRV_Standard_RMSSD_All"] == pytest.approx(period["HRV_Standard_RMSSD_All"])
    assert shown["HRV_Symbolic_MaxMin6_0V_All"] == pytest.approx(100 * period["HRV_Symbolic_MaxMin6_0V_All"])
    hz, density = np.array(stretch["spectrum"])
    assert density[(hz > 0.15) & (hz < 0.4)].sum() * hz[1] == pytest.approx(shown["HRV_Standard_HF_All"], rel=0.05)


def test_a_killed_server_loses_nothing(holters, tmp_path):
    command = [sys.executable, "-m", "wfdb_symbolic.adapters.cli", "workbench", holters, "--out", tmp_path / "work"]
    sources = {path: path.read_bytes() for path in holters.iterdir()}
    with subprocess.Popen([*map(str, command), "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
        try:
            before = Tab(re.search(r"http\S+", server.stdout.readline())[0]).change(excluded(10)).json()
        finally:
            server.kill()
    with ws.workbench(out=tmp_path / "work", browser=False) as bench:
        after = Tab(bench.url).change().json()
    assert (after["changes"], after["indices"], after["canUndo"]) == (before["changes"], before["indices"], True)
    assert sources == {path: path.read_bytes() for path in holters.iterdir()}


def test_it_writes_into_no_folder_of_the_users(holters):
    with pytest.raises(ws.InputError, match="did not write"):
        ws.workbench(holters, out=holters, browser=False)
