"""The network that marks a template's QRS complex and T end."""

from pathlib import Path
from typing import Any, NamedTuple

import joblib
import numpy as np
from wfdb_symbolic.adapters.ecg.qt import learned_marks
from wfdb_symbolic.adapters.ecg.qt.learned_marks import (
    DRAWN,
    LEAD_DILATIONS,
    LUDB,
    QT_NETWORK,
    QTDB,
    STEP_S,
    STEPS_S,
    network_inputs,
    qt_logits,
    upright,
)

from wfdb_symbolic.arrays import Floats, Ints
from wfdb_symbolic.labelling.networks import Weights

from . import templates
from .fitting import Rng, dense, fitted, muon, save, stack
from .patients import FOLDS
from .templates import Marked, Template
from .waves import library

_EXAMPLES, _STEPS, _BATCH = 140_000, 16_000, 16
_LEAD_CHANNELS, _CHANNELS = 20, 32
_MARK_BLUR_S = 0.006
_TYPICAL_ERROR_S = 0.02
_LUDB_SHARE = 2 / 3
# Of the drawn T waves, this share passes for a cardiologist's, so that the marks in use also hold for such shapes.
_DRAWN_AS_MARKED = 0.25
_UPSIDE_DOWN = 0.08  # a complex whose R and S waves are alike may be turned either way
_WEIGHT_NOISE = 0.2  # on each channel, like dropout


class Examples(NamedTuple):
    """The network's two inputs; the three marks; and the fold of the patient."""

    by_lead: np.ndarray
    place: np.ndarray
    marks_s: Floats
    folds: Ints


def _template(records: list[Marked], marked_by: int, rng: Rng) -> tuple[Template, int] | None:
    """A real beat, one with another QT, or one with a drawn T wave; and whose marks it bears."""
    real, other = (templates.real_template(records[k], rng) for k in rng.integers(len(records), size=2).tolist())
    if real is None:
        return None
    if other and rng.random() < 0.3:
        real = templates.blended(real, other, rng)
    kind = rng.choice(["real", "other QT", "drawn T wave", "all drawn"], p=[0.7, 0.15, 0.09, 0.06])
    single = None if kind == "real" else templates.drawn(rng) if kind == "all drawn" else templates.alone(real)
    if single is None:
        return templates.stretched(real, rng), marked_by
    if kind == "other QT":
        return templates.among_neighbours(templates.with_other_qt(single, rng), rng), marked_by
    made = templates.among_neighbours(templates.with_drawn_t_wave(single, rng), rng)
    return made, marked_by if np.isnan(made.t_end_s) or rng.random() < _DRAWN_AS_MARKED else DRAWN


def _of_fold(databases: dict[int, list[Marked]], noises: dict[str, Floats], fold: int) -> Examples:
    rng = np.random.default_rng([4, fold])
    own = {source: [record for record in records if record.fold == fold] for source, records in databases.items()}
    sources = np.where(rng.random(_EXAMPLES // FOLDS) < _LUDB_SHARE, LUDB, QTDB).tolist()
    clean, marked_by = zip(*filter(None, (_template(own[source], source, rng) for source in sources)), strict=True)
    made = [templates.with_noise(template, noises, rng) for template in clean]
    first = np.searchsorted(templates.TIME_S, learned_marks.TIME_S[0] - 1e-6)
    leads = upright(np.array([t.wave[first:][: len(learned_marks.TIME_S)].T for t in made]))
    leads[rng.random(len(leads)) < _UPSIDE_DOWN] *= -1
    by_lead, place = network_inputs(leads, np.array([t.rr_s for t in made]), marked_by)
    marks_s = np.array([(t.onset_s, t.qrs_end_s, t.t_end_s) for t in made])
    return Examples(by_lead.astype(np.float16), place.astype(np.float16), marks_s, np.full(len(made), fold))


def examples(data: Path) -> Examples:
    databases = {
        source: list(templates.marked_records(data, name)) for source, name in ((LUDB, "ludb"), (QTDB, "qtdb"))
    }
    parts = joblib.Parallel(2)(joblib.delayed(_of_fold)(databases, library(data).noise, fold) for fold in range(FOLDS))
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))


def fit(made: Examples, held_out: int | None) -> None:
    members = [_member(made, held_out, seed) for seed in range(learned_marks.MEMBERS)]
    save(QT_NETWORK, {name: np.array([own[name] for own in members]) for name in members[0]}, held_out)


def _member(made: Examples, held_out: int | None, seed: int) -> Weights:
    import jax
    import jax.numpy as jnp
    import optax

    def loss(weights: Weights, by_lead: Any, place: Any, marks_s: Any, gains: Weights) -> Any:
        """Cross-entropy, which makes the spread honest, and the distance between the cumulative distributions."""
        logits, t_wave_logit = qt_logits({name: weights[name] * gains[name] for name in weights}, by_lead, place)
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
        gains = {
            name: rng.normal(1, 0 if name.startswith("out") else _WEIGHT_NOISE, values.shape[-1]).astype(np.float32)
            for name, values in weights.items()
        }
        return [*(part[rows].astype(np.float32) for part in (made.by_lead, made.place, made.marks_s)), gains]

    rng, allowed = np.random.default_rng(seed), np.flatnonzero(made.folds != held_out)
    weights = dense("lead", made.by_lead.shape[-1], _LEAD_CHANNELS, rng) | stack(
        "lead", len(LEAD_DILATIONS), _LEAD_CHANNELS, rng
    )
    weights |= dense("in", 2 * _LEAD_CHANNELS + made.place.shape[-1], _CHANNELS, rng)
    weights |= stack("", len(QT_NETWORK.dilations), _CHANNELS, rng) | dense("out", _CHANNELS, 4, rng, gain=0.1)
    return fitted(weights, loss, next_batch, _STEPS, muon(_STEPS, decay=0.1))
