"""The small neural networks: stacks of dilated convolutions along a sequence, run in NumPy.

The same functions run on JAX's arrays, which is how the scripts in datasets/training fit the weights.
"""

import hashlib
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Ints, Singles

Weights = dict[str, Any]
TITLE = re.compile(r"\w+ network [0-9a-f]{8}")
_BLOCK = 2048  # steps at a time, so that they stay in the processor's cache


@dataclass(frozen=True)
class Network:
    """A network's file of weights, in `package`, and the distance at which each of its layers looks."""

    name: str
    package: str
    dilations: tuple[int, ...]

    @property
    def weights(self) -> Weights:
        return _loaded(self)[0]

    @property
    def title(self) -> str:
        """Its name, and enough of its file's checksum to tell two trainings apart."""
        return f"{self.name} network {_loaded(self)[1][:8]}"

    def file(self) -> Any:
        return resources.files(self.package) / f"{self.name.lower()}_weights.npz"

    def probabilities(self, inputs: Singles, present: Bools) -> Singles:
        """Steps x outputs, from steps x inputs that are laid out by `Runs`."""
        reach, parts = sum(self.dilations), []
        for first in range(0, len(inputs), _BLOCK):
            around = slice(max(first - reach, 0), first + _BLOCK + reach)
            logits = forward(self.weights, self.dilations, inputs[around], present[around])
            parts.append(logits[first - around.start :][:_BLOCK])
        return 0.5 + 0.5 * np.tanh(np.concatenate(parts) / 2)  # the logistic function, with no overflow


@cache
def _loaded(network: Network) -> tuple[Weights, str]:
    data = network.file().read_bytes()
    with np.load(io.BytesIO(data), allow_pickle=False) as file:
        return {name: file[name].astype(np.float32) for name in file}, hashlib.sha256(data).hexdigest()


def forward(weights: Weights, dilations: Sequence[int], inputs: Any, present: Any) -> Any:
    """The logits of each step. `inputs` is ... x steps x channels, and `present` is false at steps that are padding."""
    state = convolved(weights, "", dilations, linear(inputs, weights["in"], weights["in_bias"]), present)
    return linear(relu(state), weights["out"], weights["out_bias"])


def linear(inputs: Any, matrix: Any, bias: Any) -> Any:
    """As one flat product, which halves the time that JAX takes for its gradient."""
    return (inputs.reshape(-1, inputs.shape[-1]) @ matrix + bias).reshape(*inputs.shape[:-1], -1)


def convolved(weights: Weights, stack: str, dilations: Sequence[int], state: Any, present: Any = None) -> Any:
    """Each layer adds to a step's state what it makes of that step and of the two at its dilation from it."""
    add_layer, state = _add_in_place if isinstance(state, np.ndarray) else _add_in_jax, state.copy()
    for layer, dilation in enumerate(dilations):
        kernel, bias = weights[f"{stack}{layer}"], weights[f"{stack}{layer}_bias"]
        state = add_layer(state, relu(state, present), kernel, bias, dilation)
    return state


def _add_in_place(state: Singles, active: Singles, kernel: Singles, bias: Singles, dilation: int) -> Singles:
    before, here, after = kernel
    state += active @ here
    state += bias
    state[..., dilation:, :] += active[..., :-dilation, :] @ before
    state[..., :-dilation, :] += active[..., dilation:, :] @ after
    return state


def _add_in_jax(state: Any, active: Any, kernel: Any, bias: Any, dilation: int) -> Any:
    """The same, for arrays that cannot be changed."""
    xp, others = state.__array_namespace__(), [(0, 0)] * (state.ndim - 2)
    before, here, after = xp.split(linear(active, xp.hstack(list(kernel)), xp.pad(bias, len(bias))), 3, axis=-1)
    state += here + xp.pad(before[..., :-dilation, :], [*others, (dilation, 0), (0, 0)])
    return state + xp.pad(after[..., dilation:, :], [*others, (0, dilation), (0, 0)])


def relu(values: Any, present: Any = None) -> Any:
    """The values that are positive and present; 0 for the others."""
    if not isinstance(values, np.ndarray):
        return values * (values > 0) * (1 if present is None else present[..., None])
    positive = np.maximum(values, np.zeros_like(values))  # several times quicker than against the scalar
    if present is not None:
        positive[~present] = 0
    return positive


class Runs:
    """Unbroken runs of a series laid end to end, with padding between them that no layer and no median sees across.

    `begins` is true at the first value of each run. `padding` must be no less than the largest dilation.
    """

    def __init__(self, begins: Bools, padding: int) -> None:
        first = np.flatnonzero(np.append(True, begins[1:]))
        lengths = np.diff(first, append=len(begins))
        run = np.repeat(np.arange(len(first)), lengths + padding)
        place = np.arange(len(run)) - (first + padding * np.arange(len(first)) + padding // 2)[run]
        self.present: Bools = (place >= 0) & (place < lengths[run])
        # Each half of the padding mirrors the run beside it.
        outside = np.flatnonzero(~self.present)
        folded, length = place[outside] % (2 * lengths[run[outside]]), lengths[run[outside]]
        place[outside] = np.minimum(folded, 2 * length - 1 - folded)
        self._source: Ints = first[run] + place

    def laid_out(self, values: NDArray[Any]) -> NDArray[Any]:
        return values[self._source]
