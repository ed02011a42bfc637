"""How quickly the workbench opens, scrolls and answers, on a simulated day of three leads: python workbench_speed.py"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import wfdb_symbolic as ws

sys.path.insert(0, str(Path(__file__).parents[1]))
from helpers import launched_browser

DRAWN = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
HAS_ECG = "document.getElementById('ecg-caption')?.textContent.startsWith('The ECG from')"


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def open_record(page, url):
    page.goto(url)
    page.click("#records a", timeout=600_000)
    page.wait_for_function(HAS_ECG)


def show(page, script):
    page.evaluate(f"(async () => {{ {script}; await {DRAWN}; }})()")
    page.wait_for_function(HAS_ECG)


def main(folder):
    record = ws.simulate("heart_failure", sampling_rate=200)
    header = record.write(folder, record.ecg(leads=3))
    with launched_browser() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768}, bypass_csp=True)
        for turn in ("the first time", "again, after a restart"):
            with ws.workbench(header, out=folder / "work", annotator="detect", qt=True, browser=False) as bench:
                print(f"opening {turn}: {seconds(lambda: open_record(page, bench.url)):.1f} s")
                for work, script in {
                    "the next ten seconds": "scroll(9)",
                    "a jump to any time": "goTo(aroundBeat(Math.floor(Math.random() * time.length)))",
                    "a deleted beat, until the indices and the charts are drawn": "await change(() => "
                    "({ corrections: [{ start: time[nearestBeat(state.focus)], label: 'delete' }] }))",
                }.items():
                    times_s = [seconds(lambda: show(page, script)) for _ in range(15)]  # noqa: B023
                    print(f"  {work}: {np.median(times_s):.2f} s, at most {max(times_s):.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
