"""The network that marks a template's QRS complex and T end."""

from pathlib import Path
from typing import Any, NamedTuple

import joblib
import numpy as np
from wfdb_symbolic.adapters.ecg import learned_marks
from wfdb_symbolic.adapters.ecg.learned_marks import (
    LEAD_DILATIONS,
    QT_NETWORK,
    STEP_S,
    STEPS_S,
    network_inputs,
    qt_logits,
)

from wfdb_symbolic.arrays import Floats, Ints
from wfdb_symbolic.networks import Weights

from . import templates
from .fitting import Rng, dense, fitted, save, stack
from .patients import FOLDS
from .templates import Marked, Template
from .waves import library

_EXAMPLES, _STEPS, _BATCH = 160_000, 11_000, 16
_LEAD_CHANNELS, _CHANNELS = 20, 32
_MARK_BLUR_S = 0.006
_TYPICAL_ERROR_S = 0.02


class Examples(NamedTuple):
    """The network's two inputs; the three marks; and the fold of the patient."""

    by_lead: np.ndarray
    place: np.ndarray
    marks_s: Floats
    folds: Ints


def _template(databases: list[list[Marked]], rng: Rng) -> Template | None:
    records, choice = databases[rng.integers(len(databases))], rng.random()
    real, other = (templates.real_template(records[k], rng) for k in rng.integers(len(records), size=2).tolist())
    if real and other and rng.random() < 0.4:
        real = templates.blended(real, other, rng)
    if real is None or choice < 0.5:
        return real and templates.stretched(real, rng)
    single = templates.alone(real) if choice < 0.9 else templates.drawn(rng)
    if single is None:
        return templates.stretched(real, rng)
    reshape = templates.with_other_qt if choice < 0.77 else templates.with_drawn_t_wave
    return templates.among_neighbours(reshape(single, rng), rng)


def _of_fold(databases: list[list[Marked]], noises: dict[str, Floats], fold: int) -> Examples:
    rng, own = np.random.default_rng([4, fold]), [[r for r in records if r.fold == fold] for records in databases]
    made = [templates.with_noise(t, noises, rng) for _ in range(_EXAMPLES // FOLDS) if (t := _template(own, rng))]
    first = np.searchsorted(templates.TIME_S, learned_marks.TIME_S[0] - 1e-6)
    leads = np.array([t.wave[first:][: len(learned_marks.TIME_S)].T for t in made])
    by_lead, place = network_inputs(leads, np.array([t.rr_s for t in made]))
    marks_s = np.array([(t.onset_s, t.qrs_end_s, t.t_end_s) for t in made])
    return Examples(by_lead.astype(np.float16), place.astype(np.float16), marks_s, np.full(len(made), fold))


def examples(data: Path) -> Examples:
    databases = [list(templates.marked_records(data, name)) for name in ("ludb", "qtdb")]
    parts = joblib.Parallel(2)(joblib.delayed(_of_fold)(databases, library(data).noise, fold) for fold in range(FOLDS))
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))


def fit(made: Examples, held_out: int | None) -> None:
    members = [_member(made, held_out, seed) for seed in range(learned_marks.MEMBERS)]
    save(QT_NETWORK, {name: np.array([own[name] for own in members]) for name in members[0]}, held_out)


def _member(made: Examples, held_out: int | None, seed: int) -> Weights:
    import jax
    import jax.numpy as jnp
    import optax

    def loss(weights: Weights, by_lead: Any, place: Any, marks_s: Any) -> Any:
        """Cross-entropy, which makes the spread honest, and the distance between the cumulative distributions."""
        logits, t_wave_logit = qt_logits(weights, by_lead, place)
        known = jnp.isfinite(marks_s)
        target = jax.nn.softmax(
            -0.5 * ((STEPS_S[:, None] - jnp.nan_to_num(marks_s)[:, None]) / _MARK_BLUR_S) ** 2, axis=1
        )
        surprise = -(target * jax.nn.log_softmax(logits, axis=1)).sum(axis=1)
        distance_s = (jnp.cumsum(jax.nn.softmax(logits, axis=1) - target, axis=1) ** 2).sum(axis=1) * STEP_S
        marks = ((surprise + distance_s / _TYPICAL_ERROR_S) * known) @ jnp.array([0.7, 0.2, 1])
        return (marks + optax.sigmoid_binary_cross_entropy(t_wave_logit, known[:, 2])).mean()

    def next_batch() -> list[Any]:
        rows = rng.choice(allowed, _BATCH)
        return [part[rows].astype(np.float32) for part in (made.by_lead, made.place, made.marks_s)]

    rng, allowed = np.random.default_rng(seed), np.flatnonzero(made.folds != held_out)
    weights = dense("lead", made.by_lead.shape[-1], _LEAD_CHANNELS, rng) | stack(
        "lead", len(LEAD_DILATIONS), _LEAD_CHANNELS, rng
    )
    weights |= dense("in", 2 * _LEAD_CHANNELS + made.place.shape[-1], _CHANNELS, rng)
    weights |= stack("", len(QT_NETWORK.dilations), _CHANNELS, rng) | dense("out", _CHANNELS, 4, rng, gain=0.1)
    return fitted(weights, loss, next_batch, _STEPS, decay=0.1)
