import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.lib.stride_tricks import sliding_window_view

from fractalmeasure import generators
from fractalmeasure.analyses.lacunarity.analysis import lacunarity
from fractalmeasure.analyses.lacunarity.gliding_box import glide_boxes


def by_definition(mass, size, region=None):
    def boxes(array):
        return sliding_window_view(array, (size,) * array.ndim).reshape(-1, size**array.ndim)

    masses = boxes(mass).sum(axis=1, dtype=float)
    if region is not None:
        masses = masses[boxes(region).all(axis=1)]
    return np.mean(masses**2) / np.mean(masses) ** 2


@given(arrays(bool, array_shapes(max_dims=3, min_side=7, max_side=18)))
def test_masks_match_the_definition(mask):
    assume(mask.any())
    sizes, found = glide_boxes(mask, [1, 2, 3, 6, 7])
    np.testing.assert_allclose(
        found, [by_definition(mask, int(size)) for size in sizes], rtol=1e-12
    )


def test_grey_levels_in_a_region_match_the_definition():
    levels = np.random.default_rng(0).integers(1, 256, (60, 50), dtype=np.uint8)
    region = np.hypot(*(np.indices(levels.shape) - 25)) < 22
    found = lacunarity(levels, mass="grey", roi=region, sizes=[1, 4, 9])
    expected = [by_definition(levels, size, region) for size in (1, 4, 9)]
    np.testing.assert_allclose(found.lacunarity, expected, rtol=1e-12)


@pytest.mark.parametrize("density", [0.05, 0.4])
def test_independent_pixels_follow_the_formula(density):
    found = lacunarity(np.random.default_rng(0).random((700, 700)) < density, sizes=[1, 2, 5])
    excess = (1 - density) / (density * found.size**2)
    np.testing.assert_allclose(found.lacunarity - 1, excess, rtol=0.04)
    np.testing.assert_allclose(found.random - 1, excess, rtol=0.04)


def test_the_mean_keeps_to_the_chosen_sizes():
    mask = np.random.default_rng(0).random((64, 64)) < 0.2
    found = lacunarity(mask, min_size=2, max_size=3)
    assert found.mean_lacunarity == pytest.approx(
        np.sqrt(by_definition(mask, 2) * by_definition(mask, 3))
    )


def test_a_margin_counts_only_within_the_image():
    mask = np.random.default_rng(0).random((64, 64)) < 0.3
    plain, padded = lacunarity(mask), np.pad(mask, 32)
    assert lacunarity(padded, within="image").lacunarity[0] == pytest.approx(
        4 * plain.lacunarity[0]
    )
    np.testing.assert_allclose(lacunarity(padded).lacunarity, plain.lacunarity)
    np.testing.assert_allclose(lacunarity(padded, within="object").lacunarity, plain.lacunarity)


def test_the_slope_gives_the_dimension():
    triangle = generators.sierpinski_triangle(size=700, angle=20, margin=60)
    found = lacunarity(triangle.mask)
    assert found.dimension == pytest.approx(triangle.dimension, abs=0.05)


def test_a_box_that_does_not_fit_is_reported():
    found = lacunarity(np.eye(40, dtype=bool), sizes=[2, 4, 64])
    assert found.size.tolist() == [2, 4]
    assert "64" in found.warnings[-1]
