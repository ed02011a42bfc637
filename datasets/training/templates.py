"""Templates with known marks: cardiologists' on real beats, reshaped into what those patients lack."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import wfdb
from scipy.ndimage import gaussian_filter1d
from wfdb_symbolic.adapters.ecg.signals.chunks import Chunk
from wfdb_symbolic.adapters.ecg.signals.matching import match_qrs
from wfdb_symbolic.adapters.ecg.signals.medians import median
from wfdb_symbolic.adapters.ecg.signals.signal import Ecg

from wfdb_symbolic.arrays import Floats

from . import hearts
from .fitting import Rng
from .patients import fold_of, stems
from .rhythms import log_uniform
from .waves import FS, signal_of, wave_marks

TIME_S = np.arange(-125, 300) / FS  # longer than a template, to leave room for reshaping
warped, window, bump = (partial(tool, time_s=TIME_S) for tool in (hearts.warped, hearts.window, hearts.bump))
_CLEANING_SAMPLES = 2  # NeuroKit2's filter for mains smooths about as a Gaussian of this SD does


@dataclass(frozen=True)
class Marked:
    """A record's marked beats as beats x TIME_S x leads, and each lead's median QRS onset, QRS end and T end."""

    beats: Floats
    marks_s: Floats
    rr_s: float
    fold: int


@dataclass(frozen=True)
class Template:
    """TIME_S x two leads, in heights of their QRS complexes. With no T wave, its end is NaN."""

    wave: Floats
    onset_s: float
    qrs_end_s: float
    t_end_s: float
    rr_s: float


def marked_records(data: Path, database: str) -> Iterator[Marked]:
    """LUDB has marks for each lead, and the QT Database one set for both."""
    for stem in stems(data / database, "hea"):
        annotators = wfdb.rdheader(str(stem)).sig_name if database == "ludb" else ["q1c"] * 2
        marks = [wave_marks(stem, annotator) for annotator in annotators]
        whole = marks[1][np.isfinite(marks[1]).all(axis=1)]
        if len(whole) < 3:
            continue
        chunk, at = _cleaned(signal_of(stem)), np.round(whole[:, 0] * FS).astype(int)
        fit, _ = match_qrs(chunk, at, np.arange(len(at)))
        at = (at + np.round(np.nan_to_num(fit.shift)).astype(int))[fit.correlation > 0.85]
        if len(at) < 2 or not chunk.is_ecg.all():
            continue
        beats = chunk.cut(at, np.round(TIME_S * FS).astype(int)).T * chunk.unit
        every_s = wave_marks(stem, "pu0")[:, 0] if database == "qtdb" else marks[1][:, 0]
        rr_s = np.median(np.diff(every_s)[np.searchsorted(every_s, at / FS - 0.15).clip(0, len(every_s) - 2)])
        yield Marked(beats, np.array([_median_marks(own, at / FS) for own in marks]), float(rr_s), fold_of(stem.name))


def _cleaned(signal: Floats) -> Chunk:
    return Ecg("record", FS, len(signal), lambda start, stop: signal[start:stop]).chunk(0, len(signal) / FS)


def _median_marks(marks: Floats, at_s: Floats) -> Floats:
    if len(marks) == 0:
        return np.full(3, np.nan)
    own = marks[np.abs(marks[:, 0] - at_s[:, None]).argmin(axis=1)] - at_s[:, None]
    return median(np.where(np.abs(own[:, :1]) < 0.15, own[:, 1:], np.nan).T)


def real_template(record: Marked, rng: Rng) -> Template | None:
    """The median of some of its beats, in one or two of its leads, or in mixtures of them."""
    some = rng.permutation(len(record.beats))[: rng.choice([3, 8, 30])]
    leads = rng.permutation(record.beats.shape[2])[:2]
    # Lead II is the one that QT is most often measured in.
    leads[0] = 1 if record.beats.shape[2] > 2 and rng.random() < 0.25 else leads[0]
    leads = leads[[0, 0]] if rng.random() < (0.6 if record.beats.shape[2] > 2 else 0.25) else leads
    wave, marks_s = median(record.beats[some][..., leads].T).T, record.marks_s[leads]
    if np.isnan(wave).any() or np.isnan(marks_s).any() or (np.diff(marks_s) < 0.03).any():
        return None
    wave = wave - wave[np.searchsorted(TIME_S, marks_s[:, 0].min()) - 3 :][:3].mean(axis=0)
    # The lead with the taller T wave has more say in where it ends.
    t_heights = np.ptp(wave[(marks_s[:, 1].max() + 0.02 < TIME_S) & (marks_s[:, 2].max() + 0.04 > TIME_S)], axis=0)
    t_end_s = np.average(marks_s[:, 2], weights=t_heights**2 + 1e-9)
    if leads[0] != leads[1] and rng.random() < 0.5:
        wave = wave @ (np.eye(2) + rng.normal(0, 0.4, (2, 2)))
    return Template(_normalised(wave), marks_s[:, 0].mean(), marks_s[:, 1].mean(), t_end_s, record.rr_s)


def _normalised(wave: Floats) -> Floats:
    return wave / np.ptp(wave[np.abs(TIME_S) < 0.1], axis=0)


def _by_lead(t: Template, values: Floats) -> Floats:
    """One value for both leads, where they are the same lead."""
    return values[[0, 0]] if np.array_equal(t.wave[:, 0], t.wave[:, 1]) else values


def stretched(t: Template, rng: Rng) -> Template:
    """The real beat with its real neighbours, a little faster or slower, and with a larger or smaller T wave."""
    old_s = [t.onset_s, t.qrs_end_s, t.t_end_s, max(t.rr_s, t.t_end_s + 0.05)]
    pace = log_uniform(rng, 0.85, 1.18)
    lengths_s = np.diff(old_s) * [
        log_uniform(rng, 0.85, 1.2),
        pace * log_uniform(rng, 0.9, 1.12),
        pace * log_uniform(rng, 0.8, 1.25),
    ]
    new_s = (t.onset_s + np.append(0, np.cumsum(lengths_s))).tolist()
    after_qrs = (
        window((t.qrs_end_s, t.qrs_end_s + 0.06), (old_s[3] - 0.08, old_s[3] - 0.04))
        if old_s[3] > t.qrs_end_s + 0.15
        else 0
    )
    wave = t.wave * (1 + (np.exp(_by_lead(t, rng.normal(0, 0.4, 2))) - 1) * after_qrs)
    return Template(warped(wave, old_s, new_s), *new_s)


def blended(t: Template, other: Template, rng: Rng) -> Template:
    """A heart between two real ones: the other's beat is brought to the same marks, and the two are added."""
    own_s, others_s = ([u.onset_s, u.qrs_end_s, u.t_end_s, max(u.rr_s, u.t_end_s + 0.05)] for u in (t, other))
    aligned = _by_lead(t, warped(other.wave, others_s, own_s).T).T
    # T waves of opposite signs would cancel, and leave marks on nothing.
    t_wave = (t.qrs_end_s + 0.04 < TIME_S) & (t.t_end_s > TIME_S)
    aligned = aligned * np.sign((np.diff(aligned[t_wave], axis=0) * np.diff(t.wave[t_wave], axis=0)).sum(axis=0))
    share = rng.uniform(0.2, 0.6)
    return replace(t, wave=_normalised((1 - share) * t.wave + share * aligned))


def alone(t: Template) -> Template | None:
    """From its P wave to just before the next; None if its T wave leaves no room for that."""
    stop_s = min(t.t_end_s + 0.25, t.rr_s + t.onset_s - 0.22)
    if stop_s < t.t_end_s + 0.04:
        return None
    level = t.wave[np.searchsorted(TIME_S, stop_s)] * window((t.onset_s, stop_s), (2, 3))
    begins_s = max(t.onset_s - 0.26, t.t_end_s - t.rr_s + 0.02)
    return replace(t, wave=(t.wave - level) * window((begins_s, begins_s + 0.04), (stop_s - 0.02, stop_s)))


def drawn(rng: Rng) -> Template:
    """A P wave and a QRS complex of plain bumps, or of triangles."""
    width, power, single = log_uniform(rng, 0.75, 1.8), rng.uniform(1, 2.5), rng.random() < 0.5
    waves = [(-0.026, 0.014, -0.12 * (rng.random() < 0.7)), (0, 0.026, 1.0), (0.03, 0.02, -0.25)]
    qrs = sum(
        bump(top * width, half * width, half * width, power) * size * rng.normal(1, 0.3, 2) for top, half, size in waves
    )
    onset_s = -width * (0.04 if waves[0][2] else 0.026)
    wave = qrs + bump(onset_s - rng.uniform(0.06, 0.15), *[rng.uniform(0.035, 0.055)] * 2) * rng.normal(0.12, 0.05, 2)
    wave = _normalised(gaussian_filter1d(wave, _CLEANING_SAMPLES, axis=0))
    return Template(wave[:, [0, 0]] if single else wave, onset_s, 0.05 * width, np.nan, 0.8)


def _random_cycle(rng: Rng) -> tuple[float, float]:
    """RR, and a QT from short to very long."""
    rr_s = log_uniform(rng, 0.36, 1.5) if rng.random() < 0.6 else rng.uniform(0.7, 1.15)
    qtc_s = rng.uniform(0.33, 0.46) if rng.random() < 0.6 else rng.uniform(0.44, 0.64)
    return rr_s, min(qtc_s * rr_s**0.38, rr_s - 0.08, 0.75)


def with_other_qt(t: Template, rng: Rng) -> Template:
    """A beat that stands `alone`. QT grows in the ST segment or in the whole T wave; the QRS complex may widen."""
    rr_s, qt_s = _random_cycle(rng)
    qrs_s = min((t.qrs_end_s - t.onset_s) * (log_uniform(rng, 1, 1.9) if rng.random() < 0.2 else 1), 0.2, qt_s - 0.12)
    onset_s = t.onset_s * qrs_s / (t.qrs_end_s - t.onset_s)
    old_t_s, new_t_s = t.t_end_s - t.qrs_end_s, qt_s - qrs_s
    last_part_s = min(0.65 * old_t_s * (new_t_s / old_t_s) ** rng.uniform(0.3, 1.2), 0.85 * new_t_s)
    old_s = [t.onset_s, t.qrs_end_s, t.t_end_s - 0.65 * old_t_s, t.t_end_s]
    new_s = [onset_s, onset_s + qrs_s, onset_s + qt_s - last_part_s, onset_s + qt_s]
    gain = np.exp(_by_lead(t, rng.normal(-0.1, 0.6, 2))) * _by_lead(t, rng.choice([1, 1, 1, 1, -1], 2))
    wave = t.wave * (1 + (gain - 1) * window((t.qrs_end_s, t.qrs_end_s + 0.06), (2, 3)))
    return Template(warped(wave, old_s, new_s), onset_s, new_s[1], new_s[3], rr_s)


def with_drawn_t_wave(t: Template, rng: Rng) -> Template:
    """In place of its own: a plain, flat, tall, notched or biphasic one, or none."""
    rr_s, qt_s = _random_cycle(rng)
    end_s = max(t.onset_s + qt_s, t.qrs_end_s + 0.14)
    wave = t.wave * window((-2, -1), (t.qrs_end_s + 0.005, t.qrs_end_s + 0.03))
    kind, room_s = rng.random(), end_s - t.qrs_end_s
    if kind < 0.1:
        return replace(t, wave=wave, t_end_s=np.nan, rr_s=rr_s)
    fall_s = min(rng.uniform(0.05, 0.13) * np.sqrt(room_s / 0.3), room_s / 2)
    shape = bump(end_s - fall_s, min(fall_s * rng.uniform(1, 2), room_s - fall_s), fall_s, rng.uniform(1.2, 2.2))
    if kind < 0.6:  # an earlier hump: of the same sign, with a shallow or a deep notch, or of the other
        earlier_s = min(rng.uniform(0.07, 0.15), (room_s - fall_s) * 0.6)
        half_s = earlier_s * rng.uniform(0.65, 1)
        earlier = bump(end_s - fall_s - earlier_s, min(rng.uniform(0.07, 0.14), room_s - fall_s - earlier_s), half_s)
        later = bump(end_s - fall_s, half_s, fall_s) if rng.random() < 0.6 else shape
        shape = later + earlier * _by_lead(t, rng.choice([-1, 1, 1], 2) * rng.uniform(0.6, 1.6, 2))
    size = log_uniform(rng, 0.04, 0.8) if rng.random() < 0.93 else rng.uniform(1, 3)
    heights = size * _by_lead(t, rng.choice([1, 1, -1], 2) * np.array([1, rng.uniform(0, 1.2)]))
    return replace(
        t, wave=wave + gaussian_filter1d(shape * heights, _CLEANING_SAMPLES, axis=0), t_end_s=end_s, rr_s=rr_s
    )


def among_neighbours(t: Template, rng: Rng) -> Template:
    """Perhaps with a U wave; and with the beats before and after it, blurred as an unsteady rate blurs them."""
    wave = t.wave
    if rng.random() < 0.3 and np.isfinite(t.t_end_s):
        t_wave = wave[(t.t_end_s - 0.15 < TIME_S) & (t.t_end_s > TIME_S)]
        rise_s = rng.uniform(0.05, 0.1)
        height = t_wave[np.abs(t_wave).argmax(axis=0), [0, 1]] * _by_lead(t, rng.normal(0.2, 0.15, 2))
        wave = wave + bump(t.t_end_s + rise_s + rng.uniform(-0.02, 0.03), rise_s, rng.uniform(0.07, 0.14)) * height
    p_wave = window((-2, -1), (t.onset_s - 0.03, t.onset_s - 0.01))
    wave = wave * (1 + p_wave * (rng.choice([0, 1, 1, 1, 1, 1.8]) - 1))
    neighbours = sum(warped(wave, [0], [k * t.rr_s]) for k in (-1, 1, 2))
    blur = FS * t.rr_s * log_uniform(rng, 0.002, 0.05)
    return replace(t, wave=wave + gaussian_filter1d(neighbours, blur, axis=0))


def with_noise(t: Template, noises: dict[str, Floats], rng: Rng) -> Template:
    """What is left of real noise in a median, and an R peak that lies elsewhere in the complex."""
    noise = rng.normal(0, log_uniform(rng, 0.0003, 0.02), t.wave.shape)
    for name, largest in (("bw", 0.3), ("em", 0.03), ("ma", 0.04)):
        first = rng.integers(len(noises[name]) - len(TIME_S))
        noise += (
            noises[name][first : first + len(TIME_S)] * log_uniform(rng, largest / 100, largest) * (rng.random() < 0.6)
        )
    noise = gaussian_filter1d(noise, _CLEANING_SAMPLES, axis=0) * (1 if np.isfinite(t.t_end_s) else 0.4)
    wave = t.wave + _by_lead(t, noise.T).T
    if rng.random() < 0.04:
        wave[:, 1] = noise[:, 1]
    shift_s = float(np.clip(rng.normal(0, 0.015), -0.045, 0.045))
    return Template(
        warped(wave, [0], [shift_s]), t.onset_s + shift_s, t.qrs_end_s + shift_s, t.t_end_s + shift_s, t.rr_s
    )
