"""The places in a record that most need a look."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from ..arrays import Bools, Floats
from ..beats.labels import ARTEFACT, ECTOPIC, FIBRILLATION, NAMES, NORMAL, PACED, USER
from ..beats.lost_signal import GAP_MS, lost_signal
from ..beats.series import BeatSeries, labels_of
from .timing import Gaps, judge_timing

QT_MARKS_IN_DOUBT = "QT marks in doubt"
_APART_S = 8.0
_LEAST_DOUBT = 0.2
_QT_BEATS, _ODD_QT_MS = 31, 25.0


class Place(NamedTuple):
    """An interval, and why it is shown."""

    interval: int
    why: str


def places_to_look(beats: BeatSeries, doubtful: int, ordinary: int) -> tuple[list[Place], list[Place]]:
    """The most doubtful places, taken in turn from each kind of doubt; and ordinary ones, spread over the record."""
    yours = labels_of(beats).judge == USER
    queues = []
    for why, doubt in _doubts(beats).items():
        ranked = np.argsort(-doubt, kind="stable")[: 50 * doubtful]
        queues.append([Place(at, why) for at in ranked[(doubt[ranked] > _LEAST_DOUBT) & ~yours[ranked]].tolist()][::-1])
    chosen: list[Place] = []
    while len(chosen) < doubtful and any(queues):
        for queue in queues:
            while queue and _is_near(beats, queue[-1].interval, chosen):
                queue.pop()
            chosen += [queue.pop()] if queue else []
    chosen, spread = chosen[:doubtful], list[Place]()
    for at in ((np.arange(ordinary) + 0.5) * len(beats) / ordinary).astype(int).tolist():
        if not _is_near(beats, at, chosen + spread):
            spread.append(Place(at, beats.label[at]))
    return chosen, spread


def _is_near(beats: BeatSeries, interval: int, places: list[Place]) -> bool:
    times_s = beats.time_s[[place.interval for place in places]]
    return bool((np.abs(times_s - beats.time_s[interval]) < _APART_S).any())


def _doubts(beats: BeatSeries) -> dict[str, Floats]:
    """For each kind of doubt, how strong it is at each interval, from 0 to 1."""
    codes, timing = labels_of(beats).codes, judge_timing(beats.rr_ms, Gaps.of(beats))
    # Nobody can tell whether lost signal, or the first interval after it, is in step.
    is_lost = lost_signal(beats.rr_ms)
    has_no_step = is_lost | np.roll(is_lost, 1) | beats.after_gap
    ends_oddly = (timing.ectopic + timing.false) * ~has_no_step
    odd_beat = np.maximum(ends_oddly, np.roll(ends_oddly, 1))
    odd = np.maximum.reduce([odd_beat, timing.missed, timing.fibrillation]).astype(float)
    doubts = {
        "normal, but out of step": odd * (codes == NORMAL) * ~has_no_step,
        "ectopic, but nearly in step": (1 - odd) * (codes == ECTOPIC) * ~has_no_step,
        "artefact": 1.0 * (codes == ARTEFACT) * (beats.rr_ms <= GAP_MS),
    }
    doubts |= {f"{NAMES[code]} begins or ends": 1.0 * _changes(codes == code) for code in (FIBRILLATION, PACED)}
    if beats.qt_ms is not None and (measured := np.isfinite(beats.qt_ms) & beats.normal).any():
        distance_ms = np.zeros(len(beats))
        distance_ms[measured] = np.abs(beats.qt_ms[measured] - median_filter(beats.qt_ms[measured], _QT_BEATS))
        doubts["QT unlike its neighbours'"] = 1 - _ODD_QT_MS / np.maximum(distance_ms, _ODD_QT_MS)
    if (uncertainty_ms := beats.qt_uncertainty_ms) is not None:
        doubts[QT_MARKS_IN_DOUBT] = 1 - _ODD_QT_MS / np.fmax(uncertainty_ms * beats.normal, _ODD_QT_MS)
    return doubts


def _changes(mask: Bools) -> Bools:
    return np.append(False, mask[1:] != mask[:-1])
