"""The review page, in a real browser."""

import numpy as np
import pytest
from helpers import chromium, quiet, table
from playwright.sync_api import expect, sync_playwright

import wfdb_symbolic as ws

pytestmark = quiet
HOSTILE = "=<img src=x onerror=alert(1)>\"&'<!--<script>"


@pytest.fixture(scope="module")
def browser():
    path = chromium()
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=path, args=flags)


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


def drag(page, first_share, last_share):
    box = page.locator("#series .nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + first_share * box["width"], box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + last_share * box["width"], box["y"] + 60, steps=5)
    page.mouse.up()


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
    drag(page, 0.6, 0.85)
    begins_s, ends_s = drawn_view(page)
    assert (begins_s / 86400, ends_s / 86400) == pytest.approx((0.6, 0.85), abs=0.01)

    page.click("#mode-select")
    drag(page, 0.2, 0.7)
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
