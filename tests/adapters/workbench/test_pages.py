"""The workbench in a real browser, on a small laptop's screen."""

import numpy as np
import pytest
from helpers import drag_over_series, launched_browser, quiet, table
from playwright.sync_api import expect

import wfdb_symbolic as ws

pytestmark = quiet
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with launched_browser() as launched:
        yield launched


@pytest.fixture
def page(browser):
    """Any error in it, and any request to another server, fails the test."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith(("http://127.0.0.1:", "data:")) or faults.append(request))
    yield page
    context.close()
    assert faults == []


def shown(page, feature):
    return [float(cell) for cell in page.locator(f"#{feature} td.n").all_inner_texts()]


def changes(page, count):
    expect(page.locator("#corrections li")).to_have_count(count)


def in_ecg(page, at_s):
    box, (start_s, stop_s) = page.locator("#ecg").bounding_box(), page.evaluate("ecgView()")
    return box["x"] + 62 + (at_s - start_s) / (stop_s - start_s) * (box["width"] - 74), box["y"] + box["height"] / 2


def drag(page, x, y, pixels):
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + pixels, y, steps=4)
    page.mouse.up()


def test_mend_mitdb_208_and_get_the_same_numbers_from_the_command_line(page, cli, physionet, tmp_path):
    source, work = physionet / "mitdb/208", tmp_path / "work"
    with ws.workbench(source, out=work, annotator="detect", qt=True, browser=False) as bench:
        page.goto(bench.url)
        page.get_by_role("link", name="208").click()
        expect(page.locator("#ecg-caption")).to_contain_text("The ECG from")
        assert page.evaluate("[document.documentElement.scrollHeight, document.documentElement.scrollWidth]") == [
            768,
            1366,
        ]
        count, k = page.evaluate("[time.length, codes.findIndex((_, k) => k > 20 && !codes[k] && !codes[k + 1])]")
        at_s = page.evaluate(f"goTo(aroundBeat({k})), time[{k}]")

        page.mouse.click(*in_ecg(page, at_s))
        page.keyboard.press("d")
        changes(page, 1)
        page.mouse.click(*in_ecg(page, at_s + 3.3))
        if page.evaluate("state.cursor") is None:
            page.mouse.click(*in_ecg(page, at_s + 3.55))
        page.keyboard.press("a")
        changes(page, 2)
        assert page.evaluate("time.length") == count

        page.click("[data-panel=qt]")
        page.check("#all-templates")
        box = page.locator("[data-mark='1'] rect").bounding_box()
        drag(page, box["x"] + box["width"] / 2, box["y"] + 60, 10)
        changes(page, 3)
        before_ms, now_ms = shown(page, "HRV_QT_Mean")
        assert now_ms - before_ms == pytest.approx(10 * 900 / 316, abs=2)
        assert shown(page, "HRV_Standard_RMSSD_All") == []  # less than half of this record is sinus rhythm
        indices = page.evaluate("current.indices")

    flags = ["--annotator", "detect", "--qt", "--corrections", work / "corrections.csv", "--no-report"]
    assert cli("analyze", source, "--out", tmp_path / "results", *flags)[0] == 0
    features = table(tmp_path / "results", "features").iloc[0]
    for row in indices:
        assert row["values"][1] == pytest.approx(features[row["feature"]] * (100 if "%" in row["label"] else 1))


def test_keys_doubts_a_moved_beat_and_a_period(page, tmp_path):
    record = ws.simulate("heart_failure", hours=0.2, name="holter")
    record.labels[record.labels == "V"] = "N"  # an annotator who missed every ectopic beat
    header = record.write(tmp_path / "in", ws.simulate("heart_failure", hours=0.2).ecg(leads=3))
    with ws.workbench(header, out=tmp_path / "work", browser=False) as bench:
        page.goto(bench.url)
        page.get_by_role("link", name="holter").click()
        expect(page.locator("#ecg")).to_contain_text("lead 3")
        doubts = page.evaluate("current.doubts")
        for key in ("j", "v", "j", "Enter"):
            page.keyboard.press(key)
        changes(page, 2)
        expect(page.locator("#doubts .settled")).to_have_count(2)
        assert page.evaluate("time[state.selection.first]") == doubts[2]["time"]
        assert len(shown(page, "HRV_Standard_RMSSD_All")) == 2

        expect(page.locator("#ecg-caption")).to_contain_text("The ECG from")
        drag(page, *in_ecg(page, doubts[2]["time"]), 6)
        changes(page, 4)
        page.keyboard.press("Control+z")
        changes(page, 2)
        page.keyboard.press("Control+y")
        changes(page, 4)

        page.click("#whole")
        page.click("#mode-select")
        page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        drag_over_series(page, 0.1, 0.7)
        expect(page.locator("#stretch-indices")).to_contain_text("2UV")
        expect(page.locator("#spectrum")).to_contain_text("HF")
        page.fill("#period", "<b>rest</b>")
        page.keyboard.press("Enter")
        expect(page.locator("#periods li")).to_contain_text("<b>rest</b>")
        beats = ws.read(header, corrections=bench.corrections)
    assert beats.ventricular.sum() == 1
    assert np.abs(beats.time_s - doubts[2]["time"]).min() == pytest.approx(0.06, abs=0.015)
    assert ws.by_period(beats, tmp_path / "work/named_periods.csv", only="standard")["period"].tolist() == [
        "<b>rest</b>"
    ]


def test_drop_a_file_answer_its_question_and_run_the_study(page, tmp_path):
    ecg, name = ws.simulate(hours=0.05).ecg(), "=Zoë & 'co'"
    np.savetxt(tmp_path / f"{name}.txt", ecg.signal, "%.3f")
    with ws.workbench(out=tmp_path / "work", browser=False) as bench:
        page.goto(bench.url)
        page.set_input_files("#files", tmp_path / f"{name}.txt")
        page.get_by_label("What is the sampling rate").fill("250")
        page.keyboard.press("Enter")
        expect(page.get_by_role("link", name=name)).to_be_visible()
        expect(page.locator("#command")).to_contain_text("--sampling-rate 250")
        page.click("#run")
        expect(page.locator("h1")).to_have_text(f"Record {name}")
