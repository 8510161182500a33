import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fractalmeasure.core.curve import MASS_SIZES
from fractalmeasure.estimators.box.packed import PackedMask
from fractalmeasure.estimators.evidence import covariates_of


def moments_by_definition(mask, width):
    """A box holds of each pixel the share that lies inside it."""
    masses = mask / mask.sum()
    for length in mask.shape:
        places = np.arange(-int(width) - 3, length + int(width) + 3)
        inside = (width / 2 + 0.5 - np.abs(np.arange(length)[:, None] - places)).clip(0, 1)
        masses = np.tensordot(masses, inside, (0, 0))
    entropies = [np.log((masses**q).sum() / width**mask.ndim) / (1 - q) for q in (1 / 4, 2, 4)]
    slopes = np.reshape(np.gradient(masses), (mask.ndim, -1))
    tensor = slopes @ slopes.T
    return [*entropies, (tensor**2).sum() / tensor.trace() ** 2]


@given(st.lists(st.integers(1, 30), min_size=1, max_size=3), st.integers(0, 99))
def test_the_moments_of_the_mass_match_a_sum_over_every_box(shape, seed):
    mask = np.random.default_rng(seed).random(shape) < 0.3
    mask.flat[0] = True
    extent = 2.1 * max(shape)
    found = covariates_of(PackedMask.of(mask), np.ones(mask.ndim), extent).moments
    expected = [moments_by_definition(mask, max(extent * share, 1)) for share in MASS_SIZES]
    np.testing.assert_allclose(found, expected, atol=1e-9)
