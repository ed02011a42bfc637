import os
import shutil
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
import wfdb

import wfdb_symbolic as ws

quiet = pytest.mark.filterwarnings("ignore::wfdb_symbolic.AnalysisWarning")


def series(rr_ms, abnormal=(), gaps=(), **facts):
    """A series with a minute's gap before each interval in `gaps`."""
    rr_ms = np.asarray(rr_ms, float)
    place = np.arange(len(rr_ms))
    time_s = np.cumsum(rr_ms / 1000 + 60 * np.isin(place, gaps))
    return ws.BeatSeries("test", rr_ms, time_s, ~np.isin(place, abnormal), labelled_by="test", **facts)


def noisy(count, seed=0, sd=25):
    return np.round(800 + np.random.default_rng(seed).normal(0, sd, count))


def write_record(folder, name="rec", samples=None, symbols=None, header=None, ending="atr", **fields):
    samples = np.cumsum(noisy(400) / 4).astype(int) if samples is None else np.asarray(samples)
    folder.mkdir(parents=True, exist_ok=True)
    wfdb.wrann("made", "tmp", samples, list(symbols or "N" * len(samples)), write_dir=str(folder), **fields)
    (folder / "made.tmp").rename(folder / f"{name}.{ending}")
    (folder / f"{name}.hea").write_text(header or "rec 0 250 0 10:00:00\n")
    return folder / name


def table(folder, name):
    return pd.read_csv(folder / f"{name}.csv", dtype={"record": str, "group": str})


def reasons(result):
    return " | ".join(f"{note.what}: {note.why}" for note in result.notes)


def drawn_ecg(fs, *trains):
    """Each train is the times of some beats, and their waves as (middle s, half width s, mV)."""
    time_s = np.arange(int((max(times[-1] for times, _ in trains) + 0.7) * fs)) / fs
    signal = np.random.default_rng(0).normal(0, 0.008, len(time_s))
    for times, waves in trains:
        for at_s in times:
            for middle_s, half_s, mv in waves:
                near = slice(*np.searchsorted(time_s, [at_s + middle_s - half_s, at_s + middle_s + half_s]))
                signal[near] += mv * np.cos(np.pi / 2 * (time_s[near] - at_s - middle_s) / half_s) ** 2
    return signal


def chromium():
    """Its path; a test that needs it is skipped where there is none, except in CI."""
    found = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not found and not os.environ.get("CI"):
        pytest.skip("needs Chromium on the PATH")
    return found


@contextmanager
def launched_browser():
    from playwright.sync_api import sync_playwright

    path = chromium()
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=path, args=flags)


def drag_over_series(page, first_share, last_share):
    box = page.locator("#series .nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + first_share * box["width"], box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + last_share * box["width"], box["y"] + 60, steps=5)
    page.mouse.up()
