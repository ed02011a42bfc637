"""Seeded, simulated Holter records. They serve tests and teaching, and say nothing about patients."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from wfdb_symbolic.arrays import Floats, Ints, as_floats
from wfdb_symbolic.beats.clock import Start, clock_hour
from wfdb_symbolic.beats.labels import ECTOPIC, NORMAL, SOURCE, Labels, between_beats
from wfdb_symbolic.beats.series import BeatSeries, labelled_series
from wfdb_symbolic.checks import check_choice, check_number
from wfdb_symbolic.errors import InputError

from .ecg import SimulatedEcg, draw_ecg, qt_from_rr


class _Profile(NamedTuple):
    mean_ms: float
    circadian_ms: float
    wander_ms: float
    slow_ms: float
    breathing_ms: float
    night_breathing: float  # how much of the breathing wave comes and goes with sleep
    noise_ms: float
    ectopic_share: float


_PROFILES = {
    "healthy": _Profile(820, 110, 45, 26, 17, 0.55, 8, 0.001),
    "heart_failure": _Profile(690, 35, 20, 6, 5, 0.05, 6, 0.015),
}
# For `varied_person`: the mean and SD of the place between the two profiles, and the SD of each trait's logarithm.
_ILLNESS = {"healthy": (0.0, 0.15), "heart_failure": (0.9, 0.25)}
_TRAIT_SDS = _Profile(0.06, 0.25, 0.25, 0.3, 0.35, 0.9, 0.3, 1.0)
_SLOWEST_HOUR = 3.0
_SLOW_HZ, _BREATHING_HZ = 0.09, 0.25
_STEP_S = 5.0


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedRecord:
    """A simulated record: the sample and the WFDB label of each beat."""

    name: str
    kind: str
    fs: float
    start_hour: float | None
    samples: Ints
    labels: NDArray[np.str_]
    seed: int

    def __repr__(self) -> str:
        return f"SimulatedRecord({self.name!r}, {len(self.samples):,} beats)"

    @property
    def beats(self) -> BeatSeries:
        """The beats, as `read` would give them from the files of `write`."""
        labels = Labels.of(between_beats(np.where(self.labels == "N", NORMAL, ECTOPIC)), SOURCE, "the simulator")
        beats = labelled_series(self.name, self.samples, self.fs, labels.with_ventricular(self.labels[1:] == "V"))
        return replace(beats, start_hour=self.start_hour, simulated=True)

    def ecg(
        self, *, leads: int = 1, noise_uv: float = 5, qt_sd_ms: float = 2, qt_ms: float | Floats | None = None
    ) -> SimulatedEcg:
        """An ECG of these beats, with its true QT.

        Parameters
        ----------
        leads
            The number of leads, from 1 to 3.
        noise_uv
            The SD of white noise, in microvolts.
        qt_sd_ms
            QT follows RR, with independent changes from beat to beat added. This is the SD of those changes.
        qt_ms
            Your own QT in place of the simulated QT: one value for all beats, or one value for each beat.
        """
        check_number("leads", leads, 1, 3, whole=True)
        check_number("noise_uv", noise_uv, 0, 10_000)
        check_number("qt_sd_ms", qt_sd_ms, 0, 30)
        length, time_s = int(self.samples[-1] + self.fs), self.samples / self.fs
        check_number("the number of ECG samples", length * leads, 1, 2e8)
        rng = np.random.default_rng([self.seed, 99])
        qt = qt_from_rr(time_s, 400) + rng.normal(0, qt_sd_ms, len(time_s))
        if qt_ms is not None:
            qt = as_floats(np.atleast_1d(qt_ms), "qt_ms")
            if len(qt) not in (1, len(time_s)) or not ((qt >= 200) & (qt <= 800)).all():
                raise InputError(f"qt_ms must be one value or {len(time_s)} values, each from 200 to 800.")
        sinus = self.labels == "N"
        signal = draw_ecg(time_s, sinus, qt, self.fs, length, leads)
        signal += rng.normal(0, noise_uv / 1000, signal.shape)
        return SimulatedEcg(signal, self.fs, np.where(sinus, qt, np.nan))

    def write(self, folder: str | os.PathLike[str], ecg: SimulatedEcg | None = None) -> Path:
        """Write the record as WFDB files, with `ecg` if given, and return the header's path. Nothing is overwritten."""
        from .wfdb_files import write_record

        signal = None if ecg is None else ecg.signal
        stem = Path(folder, self.name).expanduser()
        return write_record(stem, self.fs, self.start_hour, self.samples, self.labels, signal)


def simulate(
    kind: str = "healthy",
    *,
    hours: float = 24,
    seed: int = 0,
    start: Start | None = "09:00",
    sampling_rate: float = 250,
    gap_minutes: float | None = None,
    ectopic_share: float | None = None,
    rhythms: Sequence[tuple[float, float, float]] | None = None,
    name: str | None = None,
) -> SimulatedRecord:
    """Simulate a Holter record with a circadian rhythm, slow and breathing waves, ectopic beats and a gap.

    Parameters
    ----------
    kind
        "healthy" or "heart_failure". Heart failure has a faster heart rate, less variability and more ectopic beats.
    hours
        The record's length.
    seed
        The random seed. It determines the simulated person and all noise.
    start
        The clock time at the start. With None the record has no start time, and is simulated as if it began at 09:00.
    sampling_rate
        The beat times are rounded to this rate, in hertz.
    gap_minutes
        The length of the record's one gap. The default is 1 % of the record, up to 15 minutes. By default a record
        of under an hour has no gap.
    ectopic_share
        The share of ventricular beats. The default depends on `kind`.
    rhythms
        Waves that replace the circadian wave of RR. Give each as (period in hours, amplitude in ms, time of a peak in
        hours from the first midnight). For a week with a 12 h wave: ``hours=168, rhythms=[(24, 100, 3), (12, 30, 2)]``.
    name
        The record's name. By default it is made from `kind` and `seed`.

    Returns
    -------
    SimulatedRecord
        Its ``beats`` are the intervals. Its method ``ecg`` simulates their ECG, and ``write`` writes WFDB files.

    Examples
    --------
    >>> record = ws.simulate("heart_failure", hours=2, seed=1)
    >>> record.beats
    BeatSeries('sim_heart_failure_1', 10,160 intervals, 2.0 h)
    """
    check_choice("kind", kind, _PROFILES)
    check_number("hours", hours, 1 / 3600, 24 * 60)
    check_number("seed", seed, 0, 2**63, whole=True)
    check_number("sampling_rate", sampling_rate, 50, 10_000)
    profile = _PROFILES[kind]
    gap_minutes = (min(15, 0.6 * hours) if hours >= 1 else 0) if gap_minutes is None else gap_minutes
    ectopic_share = profile.ectopic_share if ectopic_share is None else ectopic_share
    check_number("gap_minutes", gap_minutes, 0, hours * 30)
    check_number("ectopic_share", ectopic_share, 0, 0.3)
    for wave in rhythms or ():
        if np.shape(wave) != (3,):
            raise InputError(f"a rhythm is {wave!r}; give (period in hours, amplitude in ms, hour of a peak).")
        for what, value, low, high in zip(
            ("period", "amplitude", "peak"), wave, (0.1, 0, -1e6), (1e6, 400, 1e6), strict=True
        ):
            check_number(f"a rhythm's {what}", value, low, high)
    name = name or f"sim_{kind}_{seed}"
    if not re.fullmatch(r"[\w-]+", name, re.ASCII):
        raise InputError(f"name is {name!r}; a WFDB record's name has only letters, digits, _ and -.")
    start_hour = None if start is None else round(clock_hour(start) * 3600) % 86400 / 3600

    rng = np.random.default_rng([seed, list(_PROFILES).index(kind)])
    profile, first_hour = profile._replace(ectopic_share=ectopic_share), 9.0 if start_hour is None else start_hour
    samples, labels = _beats(profile, hours, first_hour, rhythms, gap_minutes, sampling_rate, rng)
    return SimulatedRecord(name, kind, sampling_rate, start_hour, samples, labels, seed)


def varied_person(kind: str, *, seed: int, start: Start, name: str) -> SimulatedRecord:
    """A simulated day of someone who differs from the others of that kind about as much as real people do.

    Each person lies somewhere on the way from health to heart failure, and has traits of their own besides.
    """
    rng = np.random.default_rng([seed, list(_PROFILES).index(kind), 1])
    healthy, failing = (np.log(_PROFILES[own]) for own in ("healthy", "heart_failure"))
    illness = rng.normal(*_ILLNESS[kind])
    traits = np.exp(healthy + illness * (failing - healthy) + rng.normal(0, _TRAIT_SDS))
    profile = _Profile(*traits)._replace(night_breathing=min(traits[5], 0.9), ectopic_share=min(traits[7], 0.05))
    samples, labels = _beats(profile, 24, clock_hour(start), None, 15, 250, rng)
    return SimulatedRecord(name, kind, 250, clock_hour(start), samples, labels, seed)


def _beats(
    profile: _Profile,
    hours: float,
    start_hour: float,
    rhythms: Sequence[tuple[float, float, float]] | None,
    gap_minutes: float,
    fs: float,
    rng: np.random.Generator,
) -> tuple[Ints, NDArray[np.str_]]:
    """The sample and the label of each beat."""
    time_s = _sinus_beats(profile, hours, start_hour, rhythms, rng)
    ectopic = rng.random(len(time_s)) < profile.ectopic_share
    ectopic[1:] &= ~ectopic[:-1]
    ectopic[0] = False
    time_s -= ectopic * 0.3 * np.diff(time_s, prepend=0)  # early, with a full compensatory pause
    gap_s = rng.uniform(0.1, 0.45) * hours * 3600
    keep = (time_s < hours * 3600) & ((time_s < gap_s) | (time_s >= gap_s + gap_minutes * 60))
    return np.round(time_s[keep] * fs).astype(np.int64), np.where(ectopic[keep], "V", "N")


def _sinus_beats(
    profile: _Profile,
    hours: float,
    start_hour: float,
    rhythms: Sequence[tuple[float, float, float]] | None,
    rng: np.random.Generator,
) -> Floats:
    rate, swing, slow, breathing, noise = np.exp(rng.normal(0, [0.06, 0.15, 0.15, 0.15, 0.15]).clip(-0.3, 0.3))
    slowest_hour = _SLOWEST_HOUR + rng.normal(0, 0.7)
    grid_s = np.arange(0, hours * 3600 * 1.002 + 120, _STEP_S)
    grid_h = start_hour + grid_s / 3600
    sleep = np.cos(2 * np.pi * (grid_h - slowest_hour) / 24)
    level_ms = np.full(len(grid_s), profile.mean_ms * rate)
    for period_h, size_ms, peak_h in [(24, profile.circadian_ms * swing, slowest_hour)] if rhythms is None else rhythms:
        level_ms += size_ms * np.cos(2 * np.pi * (grid_h - peak_h) / period_h)
    level_ms += profile.wander_ms * (0.7 * drift(len(grid_s), 6, rng) + 0.7 * drift(len(grid_s), 240, rng))
    level_ms = level_ms.clip(350, 1700)

    beats_so_far = np.cumsum(_STEP_S * 1000 / level_ms) - _STEP_S * 1000 / level_ms[0]
    time_s = np.interp(np.arange(int(beats_so_far[-1])), beats_so_far, grid_s)
    rr_ms = np.diff(time_s) * 1000
    night = profile.night_breathing * np.interp(time_s[1:], grid_s, sleep)
    for size_ms, hz in (
        (profile.slow_ms * slow, _SLOW_HZ),
        (profile.breathing_ms * breathing * (1 + night), _BREATHING_HZ),
    ):
        phase = 2 * np.pi * hz * time_s[1:] + np.cumsum(rng.normal(0, 0.2, len(rr_ms)))
        rr_ms += size_ms * np.exp(0.3 * drift(len(rr_ms), 200, rng)) * np.sin(phase)
    rr_ms += rng.normal(0, profile.noise_ms * noise, len(rr_ms))
    return 0.5 + np.append(0, np.cumsum(rr_ms.clip(280))) / 1000


def drift(count: int, memory: float, rng: np.random.Generator) -> Floats:
    """AR(1) noise of SD 1 that forgets in about `memory` steps."""
    keep = np.exp(-1 / memory)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.normal(size=count), zi=[keep * rng.normal()])[0]
