"""Random textures, which go on beyond any frame."""

import numpy as np
from scipy.ndimage import gaussian_filter


def mesh(rng, side):
    field = gaussian_filter(rng.normal(size=(side, side)), 5, mode="wrap")
    return np.abs(field) < 0.25 * field.std()


def pores(rng, side, axes=2):
    noises = rng.normal(size=(2, *(side,) * axes))
    field = gaussian_filter(noises[0], 2, mode="wrap") + 3 * gaussian_filter(
        noises[1], 5, mode="wrap"
    )
    return field > 0.8 * field.std()
