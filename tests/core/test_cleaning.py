import numpy as np
import pytest
from helpers import series
from hypothesis import given
from hypothesis import strategies as st

from wfdb_symbolic.analyses.daynight import DayNightRules
from wfdb_symbolic.cleaning.windows import beat_windows

correct = DayNightRules().correct
BEFORE, AFTER = [780, 790, 800], [800, 810, 820]  # their mean is 800


@pytest.mark.parametrize(
    ("middle", "abnormal", "expected", "replaced"),
    [
        ([560, 1060], [3, 4], [810, 810], 1),  # one ectopic beat
        ([400, 400, 400, 1300], [3, 4, 5, 6], [800, 800, 800], 3),  # a run: three fit in 2500 ms
        ([2450], [], [800, 800, 800], 3),  # two missed beats
        ([1040], [], [1040], 0),  # exactly 30 % is no jump
    ],
)
def test_the_three_rules_by_hand(middle, abnormal, expected, replaced):
    track = correct(series(BEFORE + middle + AFTER, abnormal))
    assert track.values.tolist() == BEFORE + expected + AFTER
    assert track.replaced.sum() == replaced
    assert len(set(track.run)) == 1
    assert track.time_s[:-3] == pytest.approx(np.cumsum(track.values)[:-3] / 1000)


@pytest.mark.parametrize("abnormal", [[], [3, 4]])
def test_both_halves_of_a_split_interval_go(abnormal):
    assert correct(series([800] * 3 + [400, 400] + [800] * 4, abnormal)).values.tolist() == [800] * 8


def test_a_long_bad_stretch_is_a_gap_not_a_flat_filling():
    track = correct(series([*BEFORE, 10_001, 1200, 1210, 1220]))
    assert track.values.tolist() == [*BEFORE, 1200, 1210, 1220]
    assert track.run[2] != track.run[3]


def test_a_lasting_change_of_rate_costs_one_beat():
    track = correct(series([600] * 10 + [1000] * 10))
    assert track.values.tolist() == [600] * 10 + [800] + [1000] * 9


@given(
    st.lists(
        st.tuples(st.sampled_from([0, 300, 790, 800, 830, 1700, 12_000]), st.booleans(), st.booleans()), min_size=1
    )
)
def test_cleaning_invents_no_time_and_leaves_no_artefact(rows):
    rr, abnormal, gaps = map(np.array, zip(*rows, strict=True))
    track = correct(series(rr, np.flatnonzero(abnormal), np.flatnonzero(gaps)))
    assert track.values.sum() <= rr.sum() + 0.01
    assert ((track.values >= 200) & (track.values <= 2000)).all()
    assert (np.diff(track.time_s) > 0).all()
    untouched = ~track.replaced & ~np.append(True, track.replaced)[:-1] & (np.diff(track.run, prepend=-1) == 0)
    assert set(track.values[untouched]) <= set(rr[~abnormal])


def test_windows_start_again_after_a_gap():
    windows = beat_windows(correct(series([800] * 1000, gaps=[500, 990])), 300, 0.5)
    assert windows.first.tolist() == [0, 150, 500, 650]
