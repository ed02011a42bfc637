"""Takes the pictures of the workbench and the report, on simulated records: python docs/figures/screenshots.py"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import expect
from wfdb_symbolic.adapters.cli import app

import wfdb_symbolic as ws

HERE = Path(__file__).absolute().parent
sys.path.insert(0, str(HERE.parents[1] / "tests"))
from helpers import drag_over_series, launched_browser  # noqa: E402


def simulated_records():
    for seed, kind in enumerate(["heart_failure", "healthy"]):
        record = ws.simulate(kind, hours=3, seed=seed, start="22:30", name=f"simulated_{seed + 1}")
        ecg = record.ecg(leads=2, noise_uv=20)
        record.labels[np.flatnonzero(record.labels == "V")[::12]] = "N"  # an annotator who overlooked some
        record.write("holters", ecg)
    np.savetxt("holters/simulated_3.txt", ws.simulate(hours=0.05).ecg().signal, "%.3f")


def shoot(page, name, **options):
    """The temporary folder is of no interest to a reader."""
    page.wait_for_timeout(800)
    page.evaluate(
        "(folder) => document.querySelectorAll('p, code, td').forEach((own) => own.children.length || "
        "(own.textContent = own.textContent.replaceAll(folder, '')))",
        f"{Path.cwd()}{os.sep}",
    )
    page.screenshot(path=HERE / f"workbench_{name}.png", **options)


def workbench(page):
    with ws.workbench("holters", qt=True, browser=False) as bench:
        page.goto(bench.url)
        expect(page.locator("#records")).not_to_contain_text("being read", timeout=120_000)
        expect(page.locator("#questions")).to_contain_text("hertz", timeout=120_000)
        shoot(page, "records")
        page.get_by_role("link", name="simulated_1").click()
        expect(page.locator("#ecg")).to_contain_text("lead 2", timeout=120_000)
        for key in "jvjvj":
            page.keyboard.press(key)
        shoot(page, "doubts")
        page.click("[data-panel=qt]")
        shoot(page, "qt", clip={"x": 1027, "y": 0, "width": 339, "height": 660})
        page.click("#whole")
        page.click("#mode-select")
        page.wait_for_timeout(500)
        drag_over_series(page, 0.6, 0.7)
        shoot(page, "stretch")


def reports(browser):
    app(["demo"], standalone_mode=False)
    night = {"night": ("23:30", "06:30")}
    ws.study("demo-results/records/simulated-healthy/sim_healthy_1", age=45, periods=night, out="one-person")
    for name, folder in (("cohort", "demo-results"), ("record", "one-person")):
        page = browser.new_page(viewport={"width": 1150, "height": 1400})
        page.goto(Path(folder, "report.html").absolute().as_uri())
        first_screen = {"x": 0, "y": 0, "width": 1150, "height": page.locator("#more").bounding_box()["y"]}
        page.screenshot(path=HERE / f"report_{name}.png", clip=first_screen)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, launched_browser() as browser:
        os.chdir(scratch)
        simulated_records()
        workbench(browser.new_page(viewport={"width": 1366, "height": 768}))
        reports(browser)
