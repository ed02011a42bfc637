"""The review page, in a real browser."""

import numpy as np
import pytest
from helpers import drag_over_series, launched_browser, quiet, table, write_record
from playwright.sync_api import expect

import wfdb_symbolic as ws

pytestmark = quiet
HOSTILE = "=<img src=x onerror=alert(1)>\"&'<!--<script>"


@pytest.fixture(scope="module")
def browser():
    with launched_browser() as launched:
        yield launched


@pytest.fixture
def page(browser):
    """Offline, and any error or request in it fails the test."""
    context, faults = browser.new_context(viewport={"width": 1200, "height": 1100}, offline=True), []
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: request.url.startswith(("file:", "blob:")) or faults.append(request.url))
    yield page
    context.close()
    assert faults == []


def drawn_view(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate("document.getElementById('series').layout.xaxis.range")


def saved(page, path):
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(path)
    return path


def test_zoom_label_save_and_see_the_feature_change(page, cli, tmp_path):
    record = ws.simulate(name="day").write(tmp_path / "in")
    assert cli("review", record, "--out", tmp_path / "page.html")[0] == 0
    assert (tmp_path / "page.html").stat().st_size < 15e6
    page.goto((tmp_path / "page.html").as_uri())
    expect(page.locator("#series")).to_contain_text("00:00")
    drag_over_series(page, 0.6, 0.85)
    begins_s, ends_s = drawn_view(page)
    assert (begins_s / 86400, ends_s / 86400) == pytest.approx((0.6, 0.85), abs=0.01)

    page.click("#mode-select")
    drag_over_series(page, 0.2, 0.7)
    page.click("[data-label=ectopic]")
    page.click("#undo")
    expect(page.locator("#corrections li")).to_have_count(0)
    page.click("[data-label=excluded]")
    expect(page.locator("#shares")).to_contain_text("% excluded")
    file = saved(page, tmp_path / "corrections.csv")
    beats = ws.read(record, corrections=file)
    assert np.array_equal(beats.label == "excluded", np.array(page.evaluate("Array.from(codes)")) == 6)
    excluded_s = beats.time_s[beats.label == "excluded"][[0, -1]]
    assert (excluded_s - begins_s) / (ends_s - begins_s) == pytest.approx([0.2, 0.7], abs=0.01)

    nights = []
    for flags in ([], ["--corrections", file]):
        assert cli("analyze", record, "--out", tmp_path / "out", "--only", "daynight", "--no-report", *flags)[0] == 0
        nights.append(table(tmp_path / "out", "features").filter(regex="0V_(Day|Night)").iloc[0].tolist())
    assert (nights[0][0] == nights[1][0], nights[0][1] == nights[1][1]) == (True, False)


def test_from_the_whole_record_to_one_beat_and_its_ecg(page, tmp_path):
    record = ws.simulate("heart_failure", hours=0.1, name="ecg")
    header = record.write(tmp_path, record.ecg(leads=2))
    page.goto(ws.review(header, tmp_path / "page.html", qt=True, annotator="detect").as_uri())
    expect(page.locator("#series")).to_contain_text("QT (ms)")
    expect(page.locator("#medians")).to_contain_text("QT 3")
    page.locator("#series").hover()
    for _ in range(8):
        page.mouse.wheel(0, -150)
    assert np.ptp(drawn_view(page)) < 15
    expect(page.locator("#ecg")).to_contain_text("lead 2")
    page.locator("#ecg .point").nth(3).click(force=True)
    expect(page.locator("#selection")).to_contain_text("2 intervals")
    page.click("[data-label=paced]")
    file = saved(page, tmp_path / "c.csv")
    beats = ws.read(header, annotator="detect", corrections=file)
    assert beats.time_s[beats.label == "paced"].tolist() == beats.between(*drawn_view(page)).time_s[3:5].tolist()

    page.goto(ws.review(header, tmp_path / "again.html", annotator="detect", corrections=file).as_uri())
    page.locator("#ordinary button").first.click()
    page.click("[data-label=artefact]")
    assert saved(page, tmp_path / "both.csv").read_text("utf-8").startswith(file.read_text("utf-8"))


def test_a_name_stays_text(page, tmp_path):
    name = HOSTILE
    np.savetxt(source := tmp_path / f"{name}.txt", ws.simulate(hours=0.05).beats.rr_ms, "%d")
    page.goto(ws.review(source, tmp_path / "page.html").as_uri())
    assert (page.inner_text("h1"), page.locator("img").count()) == (name, 0)
    page.locator("#ordinary button").first.click()
    page.click("[data-label=other]")
    file = saved(page, tmp_path / "c.csv")
    assert file.read_text("utf-8").splitlines()[1].startswith("\"'=<img")
    assert np.count_nonzero(ws.read(source, corrections=file).label == "other") == 2


def test_the_page_replaces_no_other_file(tmp_path):
    np.savetxt(source := tmp_path / "rr.txt", ws.simulate(hours=0.05).beats.rr_ms, "%d")
    with pytest.raises(ws.InputError, match="is no page"):
        ws.review(source, source)


def test_no_doubt_and_no_line_at_a_gap(page, tmp_path):
    rr_ms = ws.simulate(hours=0.2, ectopic_share=0).beats.rr_ms
    samples = np.round(np.cumsum(np.insert(rr_ms, 400, 20_000)) / 4).astype(int)
    page.goto(ws.review(write_record(tmp_path, samples=samples), tmp_path / "page.html").as_uri())
    expect(page.locator("#doubtful button")).to_have_count(0)
    page.evaluate("setView(time[395], time[404])")
    drawn_view(page)
    assert page.evaluate("byId('series').data[0].x.filter((x) => x === null).length") == 3


def test_a_device_file_is_saved_under_its_folder(page, tmp_path):
    for name in ("anna", "ben"):
        (tmp_path / "in" / name).mkdir(parents=True)
        np.savetxt(tmp_path / "in" / name / "RR.csv", ws.simulate(hours=0.05).beats.rr_ms, "%d")
    page.goto(ws.review(tmp_path / "in/ben/RR.csv", tmp_path / "page.html").as_uri())
    page.locator("#ordinary button").first.click()
    page.click("[data-label=other]")
    file = saved(page, tmp_path / "c.csv")
    for sources in (tmp_path / "in", [tmp_path / "in/anna", tmp_path / "in/ben"]):
        study = ws.study(sources, corrections=file, only="words", jobs=1)
        assert study.records["intervals_you_corrected"].tolist() == [0, 2]
        assert any("you corrected 1 of those" in note.why for note in study.cautions)
    assert np.count_nonzero(ws.read(tmp_path / "in/ben/RR.csv", corrections=file).label == "other") == 2
