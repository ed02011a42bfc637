"""QRS onset, QRS end and T end on templates, by a network that learnt them from cardiologists' marks."""

from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import expit, softmax

from wfdb_symbolic.arrays import Floats, Singles
from wfdb_symbolic.labelling.networks import Network, Weights, convolved, linear, relu

QT_NETWORK = Network("QT", __package__, dilations=(1, 2, 4, 8, 16, 32, 2, 1))
LEAD_DILATIONS = (1, 2, 4)
MEMBERS = 2
# Whose marks to give. Cardiologists end a T wave by different habits, so the network learnt each source's apart. LUDB's
# are the most consistent, and foretell those of the QT Database's new patients as well as its own do.
LUDB, DRAWN, QTDB = -1, 0, 1
SAMPLE_S, STEP_S = 0.004, 0.008  # the network takes two samples in each step
TIME_S = np.arange(-80, 240) * SAMPLE_S  # of a template, from its R peak
STEPS_S = TIME_S.reshape(-1, 2).mean(axis=1)
_QRS, _PQ_SEGMENT = np.abs(TIME_S) < 0.1, (TIME_S > -0.11) & (TIME_S < -0.05)


class LearnedMarks(NamedTuple):
    """For each template: seconds from its R peak; how far off QT may be; and the probability that it has a T wave."""

    onset_s: Floats
    qrs_end_s: Floats
    t_end_s: Floats
    spread_s: Floats
    has_t_wave: Floats


def learned_marks(templates: list[Floats], rr_s: Floats) -> LearnedMarks:
    """Each template is leads x TIME_S. The network looks at two leads at a time, and their opinions are pooled."""
    pairs = [
        (number, own[[k, (k + len(own) // 2) % len(own)]])
        for number, own in enumerate(templates)
        for k in range(_pair_count(len(own)))
    ]
    owner = np.array([number for number, _ in pairs])
    by_lead, place = network_inputs(upright(np.array([leads for _, leads in pairs])), rr_s[owner])
    # Two trainings err differently. Their mean is better, and its spread honest.
    opinions = [qt_logits(member(k), by_lead, place) for k in range(MEMBERS)]
    densities = np.mean([softmax(marks.astype(float), axis=1) for marks, _ in opinions], axis=0)
    has_t_wave = np.mean([expit(t_wave.astype(float)) for _, t_wave in opinions], axis=0)
    # A pair of leads in which the T wave is flat has little to say about its end.
    weights = (owner == np.arange(len(templates))[:, None]) * (has_t_wave + 1e-3)
    weights /= weights.sum(axis=1, keepdims=True)
    density = np.tensordot(weights, densities, 1)
    marks_s = _medians(density)
    mean_error_s = (density * np.abs(STEPS_S[:, None] - marks_s[:, None, :])).sum(axis=1)
    onset_s, qrs_end_s, t_end_s = marks_s.T
    return LearnedMarks(
        onset_s, qrs_end_s, t_end_s, np.hypot(mean_error_s[:, 0], mean_error_s[:, 2]), weights @ has_t_wave
    )


def member(number: int) -> Weights:
    """The weights of one of the trainings, which the file holds side by side."""
    return {name: values[number] for name, values in QT_NETWORK.weights.items()}


def _pair_count(leads: int) -> int:
    """Each lead is in one pair, or in two if their number is odd. A single lead is paired with itself."""
    return leads if leads % 2 else leads // 2


def upright(leads: Floats) -> Floats:
    """With each QRS complex pointing up, so that polarity does not matter."""
    qrs = leads[..., _QRS] - leads[..., _PQ_SEGMENT].mean(axis=-1, keepdims=True)
    return leads * np.where((qrs**3).sum(axis=-1, keepdims=True) < 0, -1, 1)


def network_inputs(leads: Floats, rr_s: Floats, marked_by: Any = LUDB) -> tuple[Singles, Singles]:
    """From examples x leads x TIME_S: what each lead shows at each step, and where that step lies in the cycle."""
    leads = leads - np.median(leads[..., _PQ_SEGMENT], axis=-1, keepdims=True)
    leads = leads / (np.ptp(leads[..., _QRS], axis=-1, keepdims=True) + 1e-300)
    smooth = gaussian_filter1d(leads, 0.01 / SAMPLE_S, mode="nearest")
    # The T wave is also shown at its own size, since a flat one must be marked as well.
    st_t = ((TIME_S > 0.1) & (0.46 * np.sqrt(rr_s[:, None]) > TIME_S))[:, None]
    t_height = np.where(st_t, smooth, -np.inf).max(axis=-1) - np.where(st_t, smooth, np.inf).min(axis=-1)
    enlarged = smooth / (t_height[..., None] + 0.02)
    views = (20 * leads, 100 * np.gradient(leads, axis=-1), 2 * enlarged, 40 * np.gradient(enlarged, axis=-1))
    by_lead = np.concatenate(
        [np.arcsinh(view.astype(np.float32)).reshape(*leads.shape[:2], -1, 2) / 2 for view in views], axis=-1
    )
    rr_s = rr_s[:, None]
    after_r_peak, in_qtc, after_next_beat = (
        np.tanh(8 * STEPS_S),
        3 * STEPS_S / np.sqrt(rr_s) - 1,
        np.tanh(4 * (STEPS_S - rr_s)),
    )
    place = np.broadcast_arrays(after_r_peak, in_qtc, after_next_beat, np.log(rr_s), np.reshape(marked_by, (-1, 1)))
    return by_lead, np.stack(place, axis=-1).astype(np.float32)


def qt_logits(weights: Weights, by_lead: Any, place: Any) -> tuple[Any, Any]:
    """Examples x steps x marks, for a softmax over the steps; and for each example, that it has a T wave."""
    xp = by_lead.__array_namespace__()
    each = convolved(weights, "lead", LEAD_DILATIONS, linear(by_lead, weights["lead"], weights["lead_bias"]))
    first, second = relu(each[:, 0]), relu(each[:, 1])
    joined = xp.concatenate([first + second, xp.abs(first - second), place], axis=-1)
    state = convolved(weights, "", QT_NETWORK.dilations, linear(joined, weights["in"], weights["in_bias"]))
    outputs = linear(relu(state), weights["out"], weights["out_bias"])
    return outputs[..., :3], outputs[..., 3].mean(axis=-1)


def _medians(density: Floats) -> Floats:
    """Examples x marks. Unlike the peak or the mean, the median neither jumps nor lands between two waves."""
    below = np.cumsum(density, axis=1)
    step = np.argmax(below >= 0.5, axis=1)[:, None]
    past_half = (np.take_along_axis(below, step, 1) - 0.5) / np.take_along_axis(density, step, 1)
    return (STEPS_S[step] + (0.5 - past_half) * STEP_S)[:, 0]
