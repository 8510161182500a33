import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fractalmeasure import ImageError, correlate_density, count_sandbox
from fractalmeasure.core import compile_budget
from fractalmeasure.estimators.mass import neighbours
from tests.estimators.masks import masks

SIZES = st.lists(st.integers(1, 12), min_size=1, max_size=3, unique=True).map(sorted)


def in_square(offsets, side):
    return np.clip(side / 2 + 0.5 - np.abs(offsets), 0, 1).prod(axis=-1)


def in_disc(offsets, radius):
    return np.clip(radius + 0.5 - np.linalg.norm(offsets, axis=-1), 0, 1)


def disc_area(radius, axes):
    return in_disc(np.argwhere(np.ones([2 * radius + 3] * axes)) - radius - 1, radius).sum()


def pair_offsets(mask):
    points = np.argwhere(mask)
    return points[:, None] - points


@given(masks(longest=20), SIZES)
def test_the_sandbox_is_the_mean_mass_round_every_pixel(each_way, mask, sides):
    expected = [in_square(pair_offsets(mask), side).sum() / mask.sum() for side in sides]
    assert count_sandbox(mask, sides).values == pytest.approx(expected)


@given(masks(longest=20), SIZES)
def test_the_correlation_counts_every_pair(each_way, mask, radii):
    expected = [
        in_disc(pair_offsets(mask), radius).sum() / mask.sum() / disc_area(radius, mask.ndim)
        for radius in radii
    ]
    assert correlate_density(mask, radii).values == pytest.approx(expected)


@pytest.mark.parametrize("shape", [(70_000,), (600, 190), (30, 40, 128)])
def test_pairs_compared_one_by_one_are_those_of_the_transform(monkeypatch, shape):
    mask, reach = np.random.default_rng(0).random(shape) < 0.3, [2, 3, 70][-len(shape) :]
    expected = neighbours._autocorrelation(mask, reach, float)
    monkeypatch.setattr(neighbours, "_SECONDS_TO_TRANSFORM_A_PIXEL", 1)
    monkeypatch.setattr(neighbours, "_autocorrelation", None)
    monkeypatch.setattr(compile_budget, "_seconds_forgone", 0.0)
    monkeypatch.setattr(compile_budget, "_SECONDS_TO_LOAD", 0)
    np.testing.assert_array_equal(neighbours._pair_counts(mask, reach), expected)


@given(masks(longest=30), SIZES, st.data())
def test_a_given_centre_is_x_then_y(mask, sizes, data):
    index = [data.draw(st.integers(0, side - 1)) for side in mask.shape]
    offsets = np.argwhere(mask) - index
    masses = [in_square(offsets, side).sum() for side in sizes]
    chances = [in_disc(offsets, radius).sum() / disc_area(radius, mask.ndim) for radius in sizes]
    assert count_sandbox(mask, sizes, centre=index[::-1]).values == pytest.approx(masses)
    assert correlate_density(mask, sizes, centre=index[::-1]).values == pytest.approx(chances)


def test_the_centroid_moves_to_the_nearest_object_pixel():
    mask = np.zeros((9, 40), bool)
    mask[4, :10] = mask[4, 37:] = True
    assert np.array_equal(
        count_sandbox(mask, [3, 9], centre="centroid").values,
        count_sandbox(mask, [3, 9], centre=(9, 4)).values,
    )


def test_a_cube_in_real_units_holds_fewer_thick_slices():
    block = np.ones((21, 21, 21), bool)
    masses = count_sandbox(block, [6, 12], centre="centroid", spacing=(3, 1, 1)).values
    assert masses.tolist() == [2 * 6 * 6, 4 * 12 * 12]


def test_a_centre_outside_the_image_is_refused():
    with pytest.raises(ImageError, match="correct centre"):
        count_sandbox(np.eye(20, dtype=bool), centre=(30, 2))


@pytest.mark.parametrize("count", [count_sandbox, correlate_density])
@pytest.mark.parametrize("density", [1e-3, 0.9])
def test_single_precision_moves_a_mass_by_under_a_millionth(monkeypatch, count, density):
    mask = np.random.default_rng(0).random((2200, 2200)) < density
    exact = count(mask, [1, 4, 256], covariates=False).values
    monkeypatch.setattr(neighbours, "_SINGLE_PRECISION_PIXELS", 0)
    np.testing.assert_allclose(count(mask, [1, 4, 256], covariates=False).values, exact, rtol=1e-6)
