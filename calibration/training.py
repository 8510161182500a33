"""Fit several networks at once, with JAX's derivatives and Optax's AdamW."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import jax
import numpy as np
import optax
from numpy.random import Generator

from fractalmeasure.fitting.network import Array, Layers, outputs_of

# Takes a network's outputs and the same rows of some other arrays, and returns each row's loss.
Loss = Callable[..., Array]

_BATCH, _LEARNING_RATE = 128, 0.006


@dataclass(frozen=True, kw_only=True)
class Schedule:
    hidden: tuple[int, ...]
    # In the committee that is shipped.
    members: int = 1
    steps: int
    weight_decay: float
    # Noise added to the predictors, in standard deviations. It keeps the network smooth.
    jitter: float


def train(
    predictors: Array,
    known: tuple[Array, ...],
    loss: Loss,
    outputs: int,
    chances: Array,
    schedule: Schedule,
    rng: Generator,
    extra_jitter: Array = 0,
) -> Layers:
    """Return the layers of one network for each row of `chances`.

    A network draws the table's rows in proportion to its chances, so it never sees those with 0.
    """
    widths = [predictors.shape[1], *schedule.hidden, outputs]
    layers = [rng.normal(0, 0.7 / a**0.5, (len(chances), a + 1, b)) for a, b in pairwise(widths)]
    layers[-1] *= 0.1
    shape = (schedule.steps, _BATCH)
    batches = np.stack([rng.choice(len(p), shape, p=p / p.sum()) for p in chances], axis=1)
    # Drawing fresh noise would take longer than the step itself.
    noise = rng.normal(0, schedule.jitter + extra_jitter, (64 * _BATCH, widths[0]))
    starts = rng.integers(len(noise) - _BATCH, size=schedule.steps)
    rate = optax.linear_onecycle_schedule(schedule.steps, _LEARNING_RATE, 0.02, 0.99)
    optimiser = optax.adamw(rate, b2=0.99, weight_decay=schedule.weight_decay)

    @jax.jit
    def run(layers: Layers, predictors: Array, known: tuple[Array, ...], noise: Array) -> Any:
        def mean_loss(layers: Layers, rows: Array, start: Array) -> Array:
            seen = predictors[rows] + jax.lax.dynamic_slice_in_dim(noise, start, _BATCH)
            return loss(outputs_of(layers, seen), *(each[rows] for each in known)).mean()

        def step(state: Any, batch: Any) -> tuple[Any, None]:
            layers, moments = state
            changes, moments = optimiser.update(
                jax.grad(mean_loss)(layers, *batch), moments, layers
            )
            return (optax.apply_updates(layers, changes), moments), None

        return jax.lax.scan(step, (layers, optimiser.init(layers)), (batches, starts))[0][0]

    return [np.asarray(layer) for layer in run(layers, predictors, known, noise)]
