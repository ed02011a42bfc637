"""What the analyses declare is what they give."""

import numpy as np
import pandas as pd
import pytest
from helpers import quiet

import wfdb_symbolic as ws
from wfdb_symbolic.beats.qt_marks import QtMarks
from wfdb_symbolic.beats.series import with_qt

pytestmark = quiet


@pytest.fixture(scope="module")
def beats():
    beats = ws.simulate(hours=20, start=None).beats
    return with_qt(beats, QtMarks(beats.rr_ms.clip(600, 1000) / 2, *np.ones((3, len(beats)))))


def test_the_declared_features_are_those_that_the_defaults_give(beats):
    codebook, options = ws.describe(), {"daynight": {"estimate_night": True}, "dominance": {"reference": [0.1] * 5}}
    for analysis, rows in codebook.groupby("analysis"):
        own = ws.simulate(hours=0.2, start=None).beats if analysis == "surrogates" else beats  # a day of them is slow
        assert sorted(rows["feature"]) == sorted(ws.features(own, only=analysis, **options))
    assert list(codebook) == ["feature", "label", "unit", "meaning", "analysis", "reference"]
    assert codebook["label"].is_unique
    assert codebook["meaning"].str.fullmatch(r"[A-Z][^{}]{20,}\.").all()
    assert codebook["reference"].str.len().min() > 20


def test_other_parameters_give_other_names_that_are_described_too(beats):
    features = ws.features(
        beats,
        patterns={"levels": 10, "sigma": 0.1},
        daynight={"quantiser": "equalprob"},
        dominance={"length": (4, 7)},
        words={"renyi": (0.5,), "limits_ms": (7,)},
        rrqt={"renyi": (3,)},
        rhythm={"nn_ms": 20, "levels": 4},
    )
    codebook = ws.describe(features).set_index("feature")
    assert list(codebook.index) == list(features)
    assert codebook.loc["HRV_Words_Plvar7", "meaning"].endswith("every difference is under 7 ms.")
    assert codebook.loc["HRV_Dominance7_O", ["label", "unit"]].tolist() == ["O words, length 7", "share"]
    assert codebook.loc["HRV_Rhythm_NN20_Acrophase", ["label", "unit"]].tolist() == ["NN20 acrophase", "h"]
    assert codebook.loc["HRV_Rhythm_Symbolic_MaxMin4_0V_Mesor", ["unit", "analysis"]].tolist() == ["share", "rhythm"]


def test_it_takes_names_in_any_form_and_refuses_a_wrong_one(beats):
    row = ws.hrv_words(beats)
    table = row.assign(record="a", group="b")
    for names in (row, row.iloc[0], list(row), table.columns, pd.Series(list(row)), table.assign(HRV_ApEn=1)):
        assert ws.describe(names)["feature"].tolist() == list(row)
    assert ws.describe(ws.index_series(beats))["unit"][:4].tolist() == ["ms", "ms", "", "ms²"]
    with pytest.raises(ws.InputError, match=r"is not the name of a feature\. Did you mean HRV_QT_Mean\?"):
        ws.describe("HRV_QT_mean")
    with pytest.raises(ws.InputError, match="give the name of a feature"):
        ws.describe(3)
