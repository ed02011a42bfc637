"""Pauses are gaps, and dates are read as people and spreadsheets write them."""

import datetime as dt
import struct
from types import SimpleNamespace

import edfio
import numpy as np
import pandas as pd
import pytest
from helpers import noisy, quiet
from made_files import ECG, ENDS, FIT_START, RR, fit_file, read, rows
from wfdb_symbolic.adapters.formats.devices import biopac

import wfdb_symbolic as ws

pytestmark = quiet


def gaps(beats):
    """The second at which each begins, and its length."""
    lengths = np.diff(beats.time_s) - beats.rr_ms[1:] / 1000
    return [(round(beats.time_s[k]), round(lengths[k])) for k in np.flatnonzero(lengths > 0.5)]


@pytest.mark.parametrize(
    "date", ["04 August 2017", "Aug 4, 2017", "4-Aug-17", "Friday, 4th August 2017", "4. März 2017", "4 août 2017"]
)
def test_months_by_name(tmp_path, date):
    assert read(tmp_path, rows(f"{date} 22:30:00\nRR", RR)).start_hour == 22.5
    stamps = [f"{date} 22:30:{end / 1000:06.3f}" for end in ENDS]
    assert read(tmp_path, rows("time;RR", stamps, RR, sep=";")).start_hour == pytest.approx(22.5)


def test_a_spreadsheets_dates(tmp_path):
    beats = read(tmp_path, rows("time,RR", (45_000.75 + ENDS / 86_400_000).round(9), RR))
    assert (beats.start_hour, gaps(beats)) == (pytest.approx(18, abs=1e-4), [])


@pytest.mark.parametrize("day", ["2024-03-31", "2024-10-27"])
def test_a_change_of_summer_time_is_no_gap(tmp_path, day):
    rr = noisy(600).astype(int)
    moments = pd.Timestamp(f"{day} 00:56", tz="UTC") + pd.to_timedelta(rr.cumsum(), "ms")
    text = rows("time,RR", moments.tz_convert("Europe/Berlin").strftime("%Y-%m-%d %H:%M:%S.%f"), rr)
    beats = read(tmp_path, text, timezone="Europe/Berlin")
    assert (beats.rr_ms.tolist(), gaps(beats)) == (rr.tolist(), [])
    if "-10-" in day:
        with pytest.raises(ws.InputError, match="summer time ends; give timezone"):
            read(tmp_path, text)


def test_a_fit_timers_pause_is_a_gap_though_the_intervals_come_last(tmp_path):
    body = struct.pack("<BxxHB9B", 0x40, 21, 3, 253, 4, 0x86, 0, 1, 0, 1, 1, 0)
    for at_s, kind in ((0, 0), (16, 4), (616, 0), (632, 4)):
        body += struct.pack("<BIBB", 0, FIT_START + at_s, 0, kind)
    body += struct.pack("<BxxHB3B", 0x41, 78, 1, 0, 2, 0x84) + b"".join(struct.pack("<BH", 1, rr) for rr in RR)
    beats = read(tmp_path, fit_file(body), "a.fit")
    assert (beats.rr_ms.tolist(), gaps(beats)) == (RR.tolist(), [(16, 600)])


def test_beat_intervals_of_a_fit_file(tmp_path):
    body = struct.pack("<BxxHB6B", 0x40, 290, 2, 253, 4, 0x86, 1, 2, 0x84)
    body += b"".join(struct.pack("<BIH", 0, FIT_START + end // 1000, rr) for end, rr in zip(ENDS, RR, strict=True))
    assert read(tmp_path, fit_file(body), "a.fit").rr_ms.tolist() == RR.tolist()


def test_a_suunto_pause_is_a_gap(tmp_path):
    events = "".join(
        f"<Sample><UTC>2020-01-02T08:{clock}</UTC><Time>{at_s}</Time><Pause><State>{state}</State></Pause></Sample>"
        for clock, at_s, state in (("30:16", 16, True), ("40:16", 16, False))
    )
    text = f"<sml>{events}<R-R><Data>{' '.join(map(str, RR))}</Data></R-R></sml>"
    assert gaps(read(tmp_path, text, "a.sml")) == [(16, 600)]


def test_biopacs_append_markers_give_the_pauses():
    def marker(at, clock, kind="apnd"):
        return SimpleNamespace(sample_index=at, date_created_utc=clock, type_code=kind, text="")

    noon = dt.datetime(2020, 1, 2, 12)
    markers = [marker(0, noon), marker(500, noon, "defl"), marker(1000, noon.replace(minute=1)), marker(3000, None)]
    cuts, pauses = biopac._pauses(SimpleNamespace(event_markers=markers, samples_per_second=100), 100, 5000)
    assert (cuts.tolist(), pauses.tolist()) == ([1000, 3000], [5000, 200])


def test_an_edf_with_no_annotations_keeps_its_start(tmp_path):
    signal = edfio.EdfSignal(ECG[: 250 * 30], 250, label="ECG")
    edfio.Edf([signal], starttime=dt.time(22, 15), annotations=[]).write(tmp_path / "a.edf")
    assert ws.read(tmp_path / "a.edf").start_hour == 22.25
