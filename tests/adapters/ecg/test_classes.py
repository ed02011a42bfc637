import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from wfdb_symbolic.adapters.ecg.beats.classes import Complexes
from wfdb_symbolic.adapters.ecg.signals.chunks import pieces


@given(
    length=st.integers(1, 40),
    at=st.lists(st.integers(-60, 100), min_size=1, max_size=8),
    offsets=st.sets(st.integers(-30, 30), min_size=1, max_size=12).map(sorted) | st.just(list(range(-5, 9))),
)
def test_pieces_are_a_plain_loops(length, at, offsets):
    leads = np.arange(2 * length, dtype=np.float32).reshape(2, length)
    expected = [[[lead[min(max(beat + k, 0), length - 1)] for beat in at] for k in offsets] for lead in leads]
    assert pieces(leads, np.array(at), np.array(offsets)).tolist() == expected


def complexes_of(kinds):
    """Two leads of three shapes that have nothing in common, with a little noise."""
    shapes = np.sin(np.arange(1, 4) * np.linspace(0, 2 * np.pi, 24, endpoint=False)[:, None])
    waves = (shapes[:, kinds] + np.random.default_rng(0).normal(0, 0.02, (2, 24, len(kinds)))).astype(np.float32)
    return waves, Complexes(waves, np.ones((2, len(kinds)), np.float32))


@pytest.mark.parametrize("period", [2, 3, 5, 8])
def test_a_sample_stands_for_a_large_class_and_a_rare_shape_keeps_all(period):
    kinds = (np.arange(1200) % period == 0).astype(int)  # bigeminy, trigeminy and so on
    kinds[[101, 502, 1103]] = 2
    waves, complexes = complexes_of(kinds)
    classes, stands_for = complexes.classes()
    assert len(classes.members) < 240
    assert classes.sizes == pytest.approx(np.bincount(kinds)[kinds], rel=0.1)
    assert kinds[classes.members[stands_for]].tolist() == kinds.tolist()
    means = classes.means(waves[..., classes.members], np.ones((2, len(kinds)), np.float32))
    for kind in range(3):
        assert np.abs(means[..., kinds == kind] - waves[..., kinds == kind].mean(axis=-1, keepdims=True)).max() < 0.01


def test_likeness_to_the_next_beat_is_the_cosine_of_their_angle():
    waves, complexes = complexes_of(np.array([0, 0, 1, 2, 2]))
    beats = waves.reshape(-1, 5).T
    expected = [a @ b / np.sqrt((a @ a) * (b @ b)) for a, b in zip(beats, np.roll(beats, -1, axis=0), strict=True)]
    assert complexes.with_next() == pytest.approx(expected, abs=1e-5)
