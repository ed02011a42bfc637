import base64
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import quiet, table
from scipy import stats

import wfdb_symbolic as ws

NIGHT = "HRV_Standard_MeanNN_Night"


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    root, rows = tmp_path_factory.mktemp("trial"), ["record,group,who,age,start,days,died"]
    for k in range(12):
        ws.simulate(("heart_failure", "healthy")[k % 2], hours=1, seed=k, start=None, name=f"r{k}").write(root / "in")
        visit = ("before", "after")[k % 2]
        rows.append(f"r{k},{visit},p{k // 2},{50 + k * 7 % 11},{k}:30,{100 + k * 37 % 200},{int(k % 3 > 0)}")
    (root / "subjects.csv").write_text("\n".join(rows))
    (root / "periods.csv").write_text("period,start,stop\nrest,0,1200\nnight,1800,3000\n")
    return root


PICTURE, DECIMAL = re.compile(r'svg\+xml;base64,([^"]+)'), re.compile(r"\d+\.\d+")


def pictures(page):
    """Each figure without its decimal numbers, and those numbers."""
    drawings = (base64.b64decode(own).decode() for own in PICTURE.findall(page))
    return [(DECIMAL.sub("", own), np.array(DECIMAL.findall(own), float)) for own in drawings]


@quiet
def test_a_paired_study_with_periods_loads_as_it_was_made(cli, trial, tmp_path):
    out = tmp_path / "out"
    design = ["--groups", trial / "subjects.csv", "--subject", "who", "--periods", trial / "periods.csv"]
    assert cli("analyze", trial / "in", "--out", out, "--only", "daynight,standard", "--jobs", 1, *design)[0] == 0
    features, periods = table(out, "features").set_index("record"), table(out, "periods")
    assert table(out, "records").set_index("record").loc["r3", "start_hour"] == 3.5
    own = periods[periods["period"] == "night"].set_index("record")["HRV_Standard_MeanNN_All"]
    assert features[NIGHT].to_numpy() == pytest.approx(own[features.index].to_numpy(), abs=0.5)
    after, before = (features.loc[[f"r{k}" for k in range(first, 12, 2)], NIGHT] for first in (1, 0))
    verdicts = ws.load(out).compare().verdicts.set_index("feature")
    assert verdicts.loc[NIGHT, "p"] == pytest.approx(stats.ttest_rel(after, before).pvalue)
    assert set(table(out, "period_tests")["test"]) == {"paired_t", "wilcoxon"}
    page = (out / "report.html").read_text()
    assert ("by paired t test" in page, "Welch" in page, 'id="periods"' in page) == (True, False, True)
    again = ws.load(out).report(tmp_path / "again.html").read_text()
    assert PICTURE.sub("", again) == PICTURE.sub("", page)
    # The stored tables have ten digits, which can move a point of a figure by a millionth.
    for (words, numbers), (first_words, first_numbers) in zip(pictures(again), pictures(page), strict=True):
        assert words == first_words
        np.testing.assert_allclose(numbers, first_numbers, rtol=0, atol=1e-4)
    figures = sorted((out / "figures").iterdir())
    assert len(figures) == page.count("<figure>")
    assert all(ElementTree.parse(path).getroot().tag.endswith("svg") and path.name in page for path in figures)

    (out / "figures/mine.svg").write_text("mine")
    follow_up = ["--groups", trial / "subjects.csv", "--time", "days", "--event", "died", "--adjust", "age"]
    assert cli("compare", out, *follow_up)[0] == 0
    assert (out / "figures/mine.svg").read_text() == "mine"
    assert "Kaplan-Meier" in (out / "report.html").read_text()
    assert table(out, "survival").set_index("feature").loc[NIGHT, "events"] == 8
    assert set(ws.load(out).compare().verdicts.dropna(subset="p_family")["test"]) == {"adjusted"}


@pytest.mark.parametrize("wrong", [["--subject", "nobody"], ["--adjust", "shoe"], ["--time", "days"]])
def test_a_wrong_design_is_named(cli, trial, tmp_path, wrong):
    status, printed = cli("analyze", trial / "in", "--out", tmp_path / "out", "--only", "words", "--jobs", 1, *wrong)
    assert (status, wrong[1] in printed or "--event" in printed) == (2, True)


@quiet
def test_each_mans_own_sleep(physionet, tmp_path):
    folder = physionet.parent / "sleep"
    study = ws.study(folder, periods=folder, only="standard", jobs=1, report=False)
    by_hand = ws.hrv_standard(ws.read(folder / "user_2/RR.csv").between("00:50", "06:22"), cleaning="omit")
    assert study.features[NIGHT][0] == pytest.approx(by_hand["HRV_Standard_MeanNN_All"][0], abs=1)
    in_bed = study.tables["periods"]["HRV_Standard_MeanNN_All"]
    assert len(in_bed) == 4
    assert study.features[NIGHT].to_numpy() == pytest.approx(in_bed.to_numpy(), abs=1)
    assert (in_bed > study.features["HRV_Standard_MeanNN_Day"]).all()


@pytest.mark.parametrize(
    ("diary", "message"),
    [(None, "has no sleep.csv"), ("a,b\n1,2", "columns In Bed"), ("In Bed Time,Out Bed Time\n23,6", "clock times")],
)
def test_a_folder_without_a_sound_diary(tmp_path, diary, message):
    if diary:
        (tmp_path / "sleep.csv").write_text(diary)
    with pytest.raises(ws.InputError, match=message):
        ws.by_period(ws.simulate(hours=0.1).beats, tmp_path)


@quiet
def test_heart_failure_loses_the_change_from_day_to_night(physionet):
    found = ws.study([physionet / "nsrdb", physionet / "chfdb"], only="daynight", jobs=1, report=False).compare()
    row = found.day_night_change.query("test == 'welch_t'").set_index("feature").loc["HRV_Symbolic_MaxMin6_0V_Change"]
    assert (row["p"], row["difference"] > 0, row["p_family"] < 0.01) == (pytest.approx(0.001, abs=0.0005), True, True)
