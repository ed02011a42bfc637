import datetime as dt

import numpy as np
import pytest
from helpers import noisy, quiet
from hypothesis import given, settings
from hypothesis import strategies as st

import wfdb_symbolic as ws

RR = noisy(80, sd=60) + 150  # on both sides of one second
ENDS = np.cumsum(RR) / 1000


@pytest.fixture
def read(tmp_path):
    def run(text, name="rr.txt", encoding="utf-8", **options):
        (tmp_path / name).write_bytes((text if isinstance(text, str) else "\n".join(text)).encode(encoding))
        return ws.read(tmp_path / name, **options)

    return run


@settings(max_examples=200)
@given(
    seconds=st.booleans(),
    delimiter=st.sampled_from([",", ", ", ";", "\t", " ", "   "]),
    comma=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp1250"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    name=st.sampled_from([None, "RR", "rr_{}", "IBI ({})", "RR-Interval [{}]", "nn interval", "RRI"]),
    extras=st.sets(st.sampled_from(["index", "time", "label", "hr"])),
    title=st.sampled_from(
        ["", "Übung für März\n\n", "# exported 2024-01-31\n% more\n", "Subject: 12 years, 1.5 m\n\n"]
    ),
    blank_rows=st.booleans(),
)
def test_tables_as_people_save_them(
    read, seconds, delimiter, comma, encoding, line_end, name, extras, title, blank_rows
):
    rr = RR if len(extras) % 2 else RR - 200
    columns = {"index": map(str, range(1, 81)), "time": (f"{t:.3f}" for t in np.cumsum(rr) / 1000)}
    columns = {key: list(cells) for key, cells in columns.items() if key in extras}
    columns[str(name).format("s" if seconds else "ms")] = [f"{v / 1000:.3f}" if seconds else f"{v:.0f}" for v in rr]
    columns |= {
        key: cells for key, cells in (("label", "N" * 80), ("hr", [f"{6e4 / v:.1f}" for v in rr])) if key in extras
    }
    rows = [delimiter.join(row) for row in zip(*columns.values(), strict=True)]
    if comma and ("," not in delimiter or len(columns) == 1):
        rows = [row.replace(".", ",") for row in rows]
    if blank_rows:
        rows[40:40] = ["", delimiter * (len(columns) - 1), "# halfway"]
    text = title + "\n".join([delimiter.join(columns)] * (name is not None) + rows) + "\n"
    beats = read(text.replace("\n", line_end), encoding=encoding)
    assert beats.rr_ms.tolist() == rr.tolist()
    assert beats.time_s == pytest.approx(np.cumsum(rr) / 1000)
    assert beats.normal.all()


@pytest.mark.parametrize(
    "text",
    [
        ",".join(f"{v:.0f}" for v in RR),
        [f'"{v:,.0f}"' for v in RR],
        ["RR", *(f"{v:,.0f}" for v in RR)],
        ["RR", *(f"{v:,.0f}".replace(",", "\xa0") for v in RR)],
        [f"{v:.0f} ms" for v in RR],
        [f"{v / 1000:.18e}" for v in RR],
        ["rr", *(f'"{k}",{v}' for k, v in enumerate(RR, 1))],
        ["# t rr", *(f"{t} {v}" for t, v in zip(ENDS, RR, strict=True))],
        ["n;RR", ";(ms)", *(f"{k};{v};" for k, v in enumerate(RR)), "Mean;950"],
        ["RR", *map(str, RR[:30]), "RR", *map(str, RR[30:])],
        ["time", "0", *map(str, ENDS)],
        ["R peak (ms)", *map(str, np.cumsum([5000, *RR]))],
        ["0", *map(str, ENDS)],
        ["Subject: 12 years, 1.5 m", *(f"{k},{v}" for k, v in enumerate(RR))],
    ],
)
def test_other_layouts(read, text):
    assert read(text).rr_ms.tolist() == RR.tolist()


@pytest.mark.parametrize("missing", ["", "NaN", "NA", '""', "#DIV/0!"])
def test_a_missing_cell_is_a_gap(read, missing):
    cells = [*map(str, RR[:20]), missing, *map(str, RR[20:])]
    tables = [["RR,n", *(f"{cell},{k}" for k, cell in enumerate(cells))], *([cells] if missing else [])]
    for beats in map(read, tables):
        assert (beats.rr_ms.tolist(), np.flatnonzero(beats.after_gap).tolist()) == (RR.tolist(), [20])


@pytest.mark.parametrize("name", ["time", "offset"])
@pytest.mark.parametrize("marks", ["ends", "starts"])
def test_gaps_come_from_the_time_column(read, name, marks):
    ends = ENDS + 0.7 * (np.arange(80) >= 20) + 500 * (np.arange(80) >= 50)
    times = ends - RR / 1000 * (marks == "starts")
    beats = read([f"{name},rr", *(f"{t:.3f},{v}" for t, v in zip(times, RR, strict=True))])
    assert beats.time_s == pytest.approx(ends)
    assert np.flatnonzero(beats.after_gap).tolist() == [20, 50]


def stamped(layout, first=dt.datetime(2024, 3, 14, 23, 59, 30), separator=","):
    times = (first + dt.timedelta(seconds=t) for t in ENDS - ENDS[0] + 30 * (np.arange(80) >= 50))
    return [f"{time:{layout}}{separator}{v}" for time, v in zip(times, RR, strict=True)]


@pytest.mark.parametrize(
    ("header", "layout"),
    [
        ("time", "%H:%M:%S"),
        ("time", "%I:%M:%S %p"),
        ("timestamp", "%Y-%m-%dT%H:%M:%S.%f"),
        ("timestamp", "%Y-%m-%d %H:%M:%S+01:00"),
        ("when", "%d/%m/%Y %H:%M:%S"),
        ("date,time", "%m/%d/%Y,%H:%M:%S"),
        ("Date,Time", "%d.%m.%y,%H:%M:%S"),
    ],
)
def test_clock_columns_over_midnight(read, header, layout):
    beats = read([f"{header},rr", *stamped(layout)])
    assert beats.start_hour * 3600 == pytest.approx(86370, abs=1)
    assert np.flatnonzero(beats.after_gap).tolist() == [50]
    assert beats.time_s[-1] == pytest.approx(ENDS[-1] + 30, abs=1)


def test_intervals_before_their_dates(read):
    start = dt.datetime(2024, 3, 15, 22, 30)
    rows = [
        f"{rr:.0f},{start + dt.timedelta(seconds=end):%Y-%m-%d %H:%M:%S.%f}"[:-3]
        for rr, end in zip(RR, ENDS, strict=True)
    ]
    beats = read(["RR (ms),time", *rows])
    assert beats.rr_ms.tolist() == RR.tolist()
    assert beats.time_s == pytest.approx(ENDS)
    assert beats.start_hour == pytest.approx(22.5)


@pytest.mark.parametrize("text", ["RR (ms)", "time,rr\n", "time,rr\n(s),(ms)\n", "Subject 1\ntime;RR\n;\n", "a,b\n"])
def test_a_header_with_no_rows(read, text):
    with pytest.raises(ws.InputError, match="a table that has a header but no rows"):
        read(text, "rr.csv")


def test_an_ectopic_flag_names_the_kind_of_an_interval_that_is_not_normal(read):
    rows = [f"{rr:.0f},{int(k == 5)},{int(k not in (5, 9))}" for k, rr in enumerate(RR)]
    assert read(["rr,ectopic,normal", *rows]).label[[4, 5, 9]].tolist() == ["normal", "ectopic", "artefact"]


def test_day_or_month_first(read):
    text = ["time rr", *stamped("%d/%m/%Y %H:%M:%S", dt.datetime(2024, 2, 1, 23, 59, 30), " ")]
    with pytest.raises(ws.InputError, match="--dayfirst"):
        read(text)
    assert read(text, dayfirst=True).time_s[-1] < 200


@pytest.mark.filterwarnings("ignore:.*the clock is UTC")
def test_unix_times_are_utc_unless_a_zone_is_named(read):
    text = ["timestamp,rr", *(f"{1_720_000_800_000 + round(t * 1000)},{v}" for t, v in zip(ENDS, RR, strict=True))]
    assert read(text).start_hour == pytest.approx(10)
    assert read(text, timezone="Asia/Kolkata").start_hour == pytest.approx(15.5)
    assert read(text, timezone="Europe/Rome").start_hour == pytest.approx(12)
    with pytest.raises(ws.InputError, match="timezone is"):
        read(text, timezone="Mars/Olympus")


def test_elapsed_time_is_no_clock_and_a_file_name_may_be_one(read):
    assert read(["time,rr", *stamped("%H:%M:%S.%f", dt.datetime(2024, 1, 1, 0, 0, 1))]).start_hour is None
    assert read(map(str, RR), name="2017-06-29 13-30-00.txt").start_hour == 13.5


def test_labels_flags_and_qt(read):
    def abnormal(name, usual, odd):
        beats = read([f"rr;{name};QT (s)", *(f"{v};{odd if k == 9 else usual};0,{400 + k}" for k, v in enumerate(RR))])
        assert beats.qt_ms.tolist() == list(range(400, 480))
        return np.flatnonzero(~beats.normal).tolist()

    assert abnormal("Label", "N", "V") == abnormal("beat type", "normal", "PVC") == [9, 10]
    assert abnormal("flag", 0, 2) == abnormal("Artifact", "", "x") == abnormal("valid", "TRUE", "FALSE") == [9]


@pytest.mark.parametrize(
    ("text", "message", "options"),
    [
        (["rr_raw,rr_corrected", *(f"{v - 1},{v}" for v in RR)], "--column", {"column": "RR_corrected"}),
        ([f"{v / 2.5}\t{v}" for v in RR], "column 1, column 2", {"column": 2}),
        ([f"{v:.0f}" for v in RR / 4], "--unit", None),
        (["RR (s)", *map(str, RR)], "--unit", {"unit": "ms"}),
        (["peaks", *(f"{v:.0f}" for v in np.cumsum([0, *RR]) / 2)], "milliseconds or samples", None),
        (["peak (samples)", *map(str, np.cumsum([0, *RR]) / 2)], "rate is unknown", {"unit": "500Hz"}),
        (map(str, 60_000 / RR), "heart rate in beats per minute", None),
        (["time,HR", *(f"{k},{60 + k % 7}" for k in range(80))], "holds heart rate", None),
        (["time,count", *(f"{k}.5,{40 + k % 7}" for k in range(80))], "not a usual RR interval", None),
        (["RR", *(f"{v:,.0f}".replace(",", ".") for v in RR - 60)], "thousands", None),
        ([f"{v:.0f},{k % 2}" for k, v in enumerate(RR)], "add a header", None),
        ([*map(str, RR[:5]), "8l2", *map(str, RR[5:])], "'8l2', in row 6", None),
        (["rr", "800", "-1", "800"], "interval 2 is -1", None),
        (["time,rr", *(f"{k / 4},{v}" for k, v in enumerate(RR))], "interpolated", None),
        (["time,rr", *(f"{t},{v}" for t, v in zip(ENDS[::-1], RR, strict=True))], "in order", None),
        (["time,rr", *stamped("%H:%M:%S")[:9], "1,2,3,4"], "do not make one table", None),
        ("PK\3\4 1 2 3", "zip archive", None),
        ("", "empty", None),
    ],
)
def test_doubt_is_an_error_that_names_the_cure(read, text, message, options):
    text = text if isinstance(text, str) else list(text)
    with pytest.raises(ws.InputError, match=message):
        read(text)
    if options:
        assert read(text, **options).rr_ms.tolist() == RR.tolist()


@quiet
def test_samples_and_rates_on_request(read):
    assert "if they are samples" in read(map(str, RR * 0.36)).notes[0].why
    assert read(map(str, RR / 4), unit="250Hz").fs == 250
    assert read(map(str, 60_000 / RR), unit="bpm").rr_ms == pytest.approx(RR)
