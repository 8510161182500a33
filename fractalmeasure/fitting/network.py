"""A small neural network.

The training runs these very functions on its own kind of array, so they name no array library.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

Array: TypeAlias = Any
# A matrix for each layer, whose last row holds the biases. A leading axis may run over networks.
Layers: TypeAlias = Sequence[Array]


def outputs_of(layers: Layers, predictors: Array) -> Array:
    """Return the outputs for each row. The hidden units are smooth and bounded."""
    values, xp = predictors, predictors.__array_namespace__()
    for depth, layer in enumerate(layers):
        values = (xp.tanh(values) if depth else values) @ layer[..., :-1, :] + layer[..., -1:, :]
    return values


def softmax(logits: Array) -> Array:
    xp = logits.__array_namespace__()
    weights = xp.exp(logits - logits.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)
