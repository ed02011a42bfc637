"""Fitting a network's weights, with JAX."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfdb_symbolic.arrays import Ints
from wfdb_symbolic.labelling.networks import Network, Weights, forward

from .patients import fold_file

Rng = np.random.Generator


class Examples(NamedTuple):
    """Sequences of equal length: examples x steps x inputs, and x outputs. A NaN target is not judged.

    `folds` is examples x patients, with the fold of each patient that an example was made from.
    """

    inputs: NDArray[np.float16]
    present: NDArray[np.bool_]
    targets: NDArray[np.float16]
    folds: Ints

    @classmethod
    def joined(cls, parts: Sequence["Examples"]) -> "Examples":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def allowed(self, held_out: int | None) -> Ints:
        return np.flatnonzero((self.folds != held_out).all(axis=1))


def dense(name: str, inputs: int, outputs: int, rng: Rng, gain: float = 1) -> Weights:
    return {name: rng.normal(0, gain / np.sqrt(inputs), (inputs, outputs)), f"{name}_bias": np.zeros(outputs)}


def stack(name: str, layers: int, channels: int, rng: Rng) -> Weights:
    weights: Weights = {}
    for layer in range(layers):
        weights[f"{name}{layer}"] = rng.normal(0, 0.6 / np.sqrt(3 * channels), (3, channels, channels))
        weights[f"{name}{layer}_bias"] = np.zeros(channels)
    return weights


def adamw(steps: int, decay: float) -> Any:
    import optax

    return optax.adamw(_learning_rate(5e-3, steps), b2=0.99, weight_decay=decay)


def muon(steps: int, decay: float) -> Any:
    """Muon for the convolutions, which makes each step equally long in every direction; AdamW for the rest."""
    import jax
    import optax

    axes = optax.contrib.MuonDimensionNumbers(reduction_axis=(0, 1), output_axis=2)
    for_kernels = optax.contrib.muon(
        _learning_rate(1e-2, steps),
        weight_decay=decay / 2,
        muon_weight_dimension_numbers=lambda weights: jax.tree.map(lambda _: axes, weights),
    )
    return optax.partition(
        {"kernel": for_kernels, "other": adamw(steps, decay)},
        lambda weights: {name: "kernel" if values.ndim == 3 else "other" for name, values in weights.items()},
    )


def _learning_rate(peak: float, steps: int) -> Any:
    """It rises briefly, and then falls to nothing."""
    import optax

    return optax.warmup_cosine_decay_schedule(0, peak, steps // 20, steps)


def fitted(
    weights: Weights, loss: Callable[..., Any], next_batch: Callable[[], Sequence[Any]], steps: int, optimiser: Any
) -> Weights:
    import jax
    import optax

    optimiser = optax.chain(optax.clip_by_global_norm(1), optimiser)

    def step(weights: Weights, state: Any, batch: Sequence[Any]) -> tuple[Weights, Any, Any]:
        value, gradient = jax.value_and_grad(loss)(weights, *batch)
        updates, state = optimiser.update(gradient, state, weights)
        return optax.apply_updates(weights, updates), state, value

    weights = {name: value.astype(np.float32) for name, value in weights.items()}
    state, compiled, losses = optimiser.init(weights), jax.jit(step), []
    for number in range(1, steps + 1):
        weights, state, value = compiled(weights, state, next_batch())
        losses.append(float(value))
        if number % (steps // 4) == 0:
            print(f"step {number}: loss {np.mean(losses[-steps // 10 :]):.4f}", flush=True)
    return weights


def fit_sequences(
    network: Network,
    examples: Examples,
    held_out: int | None,
    channels: int,
    steps: int,
    batch_size: int,
    decay: float = 0.02,
) -> None:
    """Fit a network that says yes or no, for each output at each step, and save it."""
    import jax.numpy as jnp
    import optax

    def loss(weights: Weights, inputs: Any, present: Any, targets: Any) -> Any:
        logits = forward(weights, network.dilations, inputs, present)
        judged = present[..., None] * ~jnp.isnan(targets)
        return (optax.sigmoid_binary_cross_entropy(logits, jnp.nan_to_num(targets)) * judged).sum() / present.sum()

    def next_batch() -> list[Any]:
        rows = rng.choice(allowed, batch_size)
        return [
            examples.inputs[rows].astype(np.float32),
            examples.present[rows],
            examples.targets[rows].astype(np.float32),
        ]

    rng, allowed = np.random.default_rng(0), examples.allowed(held_out)
    weights = dense("in", examples.inputs.shape[-1], channels, rng) | stack("", len(network.dilations), channels, rng)
    weights |= dense("out", channels, examples.targets.shape[-1], rng, gain=0.1)
    save(network, fitted(weights, loss, next_batch, steps, muon(steps, decay)), held_out)


def save(network: Network, weights: Weights, held_out: int | None) -> None:
    """Into the package; or, if a fold was held out, aside for the benchmarks."""
    path = Path(network.file()) if held_out is None else fold_file(network, held_out)
    path.parent.mkdir(parents=True, exist_ok=True)
    halves: dict[str, Any] = {name: np.asarray(value, np.float16) for name, value in sorted(weights.items())}
    np.savez_compressed(path, **halves)
