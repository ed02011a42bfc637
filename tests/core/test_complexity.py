from collections import Counter

import neurokit2 as nk
import numpy as np
import pytest
from helpers import noisy, quiet, reasons, series
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

import wfdb_symbolic as ws
from wfdb_symbolic.beats.runs import left_in_run
from wfdb_symbolic.symbolic.conditional_entropy import word_entropies

pytestmark = quiet


def whole(beats, analysis="complexity", **options):
    found = ws.features(beats, only=analysis, **{analysis: options})
    return {name.split("_", 2)[2].removesuffix("_All"): value for name, value in found.items() if name.endswith("_All")}


def linear(count, seed=0, grid_hz=None):
    """Gaussian, with a slow and a breathing wave."""
    rng = np.random.default_rng(seed)
    waves = sum(lfilter([1], [1, -1.8 * np.cos(2 * np.pi * f), 0.81], rng.normal(size=count)) for f in (0.07, 0.22))
    rr_ms = 800 + 35 * waves / waves.std()
    return np.diff(np.round(np.cumsum(rr_ms) * grid_hz / 1000), prepend=0) * 1000 / grid_hz if grid_hz else rr_ms


def plain_entropies(symbols, run):
    shannon, corrected = [0], []
    for n in range(1, 11):
        words = Counter(tuple(symbols[k : k + n]) for k in range(len(run) - n + 1) if run[k] == run[k + n - 1])
        counts = np.array(list(words.values()))
        shannon.append(-np.sum(counts / counts.sum() * np.log(counts / counts.sum())) if words else np.nan)
        corrected.append(shannon[n] - shannon[n - 1] + np.sum(counts == 1) / max(counts.sum(), 1) * shannon[1])
    return shannon[1:], corrected


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 9)), min_size=1, max_size=80))
def test_conditional_entropy_by_a_plain_loop(pairs):
    symbols, run = np.array(pairs, np.int8)[:, 0], np.cumsum(np.array(pairs)[:, 1] == 9)
    found, (shannon, corrected) = word_entropies(symbols[None], 4, left_in_run(run)), plain_entropies(symbols, run)
    assert found.shannon[0] == pytest.approx(shannon, nan_ok=True)
    assert found.corrected_conditional[0] == pytest.approx(corrected, nan_ok=True)


def test_portas_entropies_are_medians_over_windows():
    rr_ms, rows = linear(900), []
    for window in rr_ms.reshape(3, 300):
        shannon, corrected = plain_entropies(np.minimum(6 * (window - window.min()) // np.ptp(window), 5), [0] * 300)
        rows.append([min(corrected), shannon[2]])
    found = whole(series(rr_ms))
    assert [found["CCE"], found["WordEntropy"]] == pytest.approx(np.median(rows, axis=0))


def test_steps_by_hand():
    # The steps are +20 +10 0 -10 -20 +30 -30 +10 -10 +40 +10 -20, and none crosses the gap.
    rr_ms = np.array([800, 820, 830, 830, 820, 800, 830, 800, 810, 800, 840, 850, 830] * 2)
    found = whole(series(rr_ms, gaps=[13]))
    assert [found[name] for name in ("PortaIndex", "GuzikIndex", "PIP")] == pytest.approx([5 / 11, 32 / 51, 8 / 11])
    assert [found[f"Binary{n}V"] for n in range(3)] == pytest.approx([0.1, 0.5, 0.4])


def test_five_minutes_get_sample_entropy_and_dfa_as_neurokit_gives_them():
    rr_ms = linear(370)
    result, found = ws.analyze(series(rr_ms), only="complexity,standard"), whole(series(rr_ms))
    assert found["SampEn"] == pytest.approx(nk.entropy_sample(rr_ms, tolerance=0.2 * rr_ms.std(ddof=1))[0])
    assert found["DFA_alpha1"] == pytest.approx(nk.fractal_dfa(rr_ms, scale=np.arange(4, 17))[0])
    assert found["DFA_alpha2"] == pytest.approx(nk.fractal_dfa(rr_ms, scale=np.arange(16, 65, 4))[0])
    lacking = {name.split("_")[2] for name, value in result.features.items() if "_All" in name and np.isnan(value)}
    assert lacking == {"SDANN", "SDNNI", "ULF", "PowerLawSlope", "MSE1to5", "MSE20"}
    assert "unreliable in under 20 minutes" in reasons(result)


def test_multiscale_entropy_of_nsr001_as_neurokit_and_entropyhub_give_it(physionet):
    beats = ws.read(physionet / "nsr2db/nsr001")
    result = ws.analyze(series(beats.rr_ms[beats.normal][:5000]), only="complexity")
    curve, expected = result.tables["complexity_curves"], [0.6068, 0.5232, 0.5565, 0.5222, 0.5841]
    assert list(curve.loc[curve["curve"] == "multiscale entropy", "value"][:5]) == pytest.approx(expected, abs=1e-4)
    assert result.features["HRV_Complexity_MSE1to5_All"] == pytest.approx(sum(expected), abs=1e-3)


def test_features_are_the_same_with_and_without_the_curves():
    beats = series(linear(6000))
    assert ws.features(beats, only="complexity") == pytest.approx(
        ws.analyze(beats, only="complexity").features, nan_ok=True
    )


def test_ectopic_beats_hardly_move_complexity():
    rr_ms, early = linear(40_000), np.arange(50, 39_000, 97)
    spoilt = rr_ms.copy()
    spoilt[early], spoilt[early + 1] = 500, 1100
    assert whole(series(spoilt, [*early, *(early + 1)])) == pytest.approx(whole(series(rr_ms)), rel=0.05, abs=0.02)


def slow_day(waves_ms, holes=False):
    """A day whose intervals follow a function of time."""
    grid_s = np.arange(0, 86_400, 0.25)
    time_s = np.interp(np.arange(100_000), np.cumsum(250 / (800 + waves_ms(grid_s))), grid_s)
    rr_ms = 1000 * np.diff(time_s)
    lost = (time_s[1:] % 100 < 15) | (time_s[1:] % 20_000 > 18_000) if holes else []
    return series(rr_ms, np.flatnonzero(lost))


@pytest.mark.parametrize("holes", [False, True])
def test_ulf_and_vlf_of_two_known_waves(holes):
    beats = slow_day(lambda s: 60 * np.sin(2 * np.pi * s / 1500) + 30 * np.sin(2 * np.pi * s / 130), holes)
    found = whole(beats, "standard")
    assert [found["ULF"], found["VLF"]] == pytest.approx([1800, 450], rel=0.02)


@pytest.mark.parametrize("holes", [False, True])
@pytest.mark.parametrize("slope", [-0.8, -1.5])
def test_a_known_power_law(slope, holes):
    def waves_ms(grid_s):
        hz = np.fft.rfftfreq(len(grid_s), 0.25)
        phases = np.exp(2j * np.pi * np.random.default_rng(0).random(len(hz)))
        waves = np.fft.irfft(hz.clip(2e-5) ** (slope / 2) * (hz > 0) * (hz < 0.1) * phases)
        return 50 * waves / waves.std()

    assert whole(slow_day(waves_ms, holes), "standard")["PowerLawSlope"] == pytest.approx(slope, abs=0.07)


@pytest.mark.parametrize("hz", [128, 200, 360, 1000])
def test_the_triangular_index_does_not_follow_the_sampling_rate(hz):
    rr_ms = np.round(np.random.default_rng(0).normal(800, 40, 60_000) * hz / 1000) * 1000 / hz
    assert whole(series(rr_ms), "standard")["HTI"] == pytest.approx(40 * np.sqrt(2 * np.pi) / 7.8125, rel=0.03)


def test_rate_and_ratios_follow_from_the_other_indices():
    found = whole(series(linear(2000)), "standard")
    expected = [60_000 / found["MeanNN"], found["LF"] / found["HF"], found["LF"] / (found["LF"] + found["HF"])]
    assert [found["MeanHR"], found["LFHF"], found["LFnu"]] == pytest.approx(expected)


@pytest.mark.parametrize(("grid_hz", "ectopic"), [(None, 0), (128, 0), (128, 0.03)])
def test_surrogates_reject_a_linear_series_by_chance_alone(grid_hz, ectopic):
    early = np.flatnonzero(np.random.default_rng(1).random(29_998) < ectopic)
    shares = list(whole(series(linear(30_000, 2, grid_hz), [*early, *(early + 1)]), "surrogates", count=39).values())
    assert 0.025 < np.mean(shares) < 0.08
    assert max(shares) < 0.14  # of 100 windows


def test_surrogates_find_a_sawtooth_and_are_seeded():
    beats = series(noisy(3000, sd=4) + 8 * (np.arange(3000) % 11))
    found = whole(beats, "surrogates", count=39)
    assert (found["PortaIndex"], found["GuzikIndex"]) == (1, 1)
    assert found == whole(beats, "surrogates", count=39)


def test_surrogates_run_only_when_named():
    beats = series(linear(400))
    assert not any("Surrogates" in name for name in ws.features(beats))
    assert "HRV_Surrogates_0V_All" in ws.features(beats, surrogates={"count": 39})
    with pytest.raises(ws.InputError, match="needs 199 surrogates"):
        ws.hrv_surrogates(beats, alpha=0.01)


@pytest.mark.parametrize("count", [1, 2, 5, 30, 130])
@pytest.mark.parametrize("sd", [0, 25])
def test_short_and_constant_series_give_reasons_and_no_errors(count, sd):
    result = ws.analyze(series(noisy(count, sd=sd), start_hour=10), only="standard,risk,complexity,surrogates")
    assert {note.what.partition(",")[0] for note in result.notes} >= {"standard", "risk", "complexity", "surrogates"}


def test_frequent_gaps_cast_doubt_on_the_entropies():
    rr_ms = noisy(3000)
    often, seldom = (ws.analyze(series(rr_ms, range(0, 3000, step)), only="complexity") for step in (26, 200))
    assert ("after every 25 intervals" in reasons(often), "after every" in reasons(seldom)) == (True, False)
