import numpy as np
import pandas as pd
import pytest
from helpers import quiet
from wfdb_symbolic.adapters.report.risk_classes import risk_classes
from wfdb_symbolic.adapters.report.statistics import dominance_grid

import wfdb_symbolic as ws
from wfdb_symbolic.cohort.courses import daily_course, mean_spectrum, modelled_course
from wfdb_symbolic.rhythm.model import ModelRules


def test_the_limits_of_the_risk_classes():
    values = {
        "DC": [4.6, 4.5, 2.5, 2.5],
        "TurbulenceOnset": [-0.01, 0, 0.01, 0],
        "TurbulenceSlope": [2.6, 2.6, 2.5, 0],
        "VentricularPerHour": [9.9, 10, np.nan, 0],
    }
    classes = risk_classes(pd.DataFrame(values).add_prefix("HRV_Risk_").assign(hours=[24, 24, 24, 1]))
    assert classes.fillna(-1).to_numpy().tolist() == [[0, 0, 0], [1, 1, 1], [2, 2, -1], [-1, -1, -1]]


def test_the_band_from_day_to_day_and_the_model_of_the_mean():
    hours = np.arange(0.25, 72, 0.5)
    wave = 10 * np.cos(hours * np.pi / 12)
    records = (
        pd.DataFrame({"record": k, "hours": hours, "value": wave + 50 * k + k * (hours // 24)}) for k in range(3)
    )
    segments = pd.concat(records)
    assert daily_course(segments)["day_to_day"].to_numpy() == pytest.approx(1)  # the mean of 0, 1 and 2
    assert daily_course(segments[segments["hours"] < 24])["day_to_day"].isna().all()
    assert modelled_course(segments, ModelRules())["model"].to_numpy() == pytest.approx(51 + wave, abs=1.5)
    components = pd.DataFrame({"period_h": [24, 24, 24, 12], "amplitude": [9, 10, 11, 6]})
    model = mean_spectrum(segments, components).set_index("cycles_per_day")["model"]
    assert model[model > 0].to_dict() == {1: 10, 2: 2}


@quiet
def test_the_dominance_grid_has_a_row_for_each_length():
    kinds = ["healthy", "heart_failure"] * 4
    rows = [ws.hrv_dominance(ws.simulate(kind, hours=0.2, seed=k).beats, length=(3, 5)) for k, kind in enumerate(kinds)]
    grid = dominance_grid(ws.compare(pd.concat(rows), kinds))
    assert grid.header[1:] == list("SAODV")
    assert [(row[0], row[3]) for row in grid.rows] == [("3", "< 0.0001"), ("5", "< 0.0001")]
