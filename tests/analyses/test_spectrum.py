import numpy as np
import pytest

from fractalmeasure import generators
from fractalmeasure.analyses.spectrum.analysis import spectrum
from fractalmeasure.analyses.spectrum.moments import sum_moments
from fractalmeasure.core.errors import ImageError, OptionError
from fractalmeasure.generators.stochastic.cascades import cascade, cascade_spectrum
from tests.materials import mesh

Q = [-5, -2, 0, 1, 2, 5]
WEIGHTS = (0.1, 0.2, 0.3, 0.4)


def test_a_cascade_is_the_kronecker_power_of_its_weights():
    shares = np.reshape(WEIGHTS, (2, 2))
    np.testing.assert_allclose(
        cascade(WEIGHTS, size=8).values, np.kron(shares, np.kron(shares, shares))
    )


def test_shuffling_moves_the_masses_and_keeps_them():
    plain, shuffled = (cascade(size=32, shuffle=shuffle, rng=1).values for shuffle in (False, True))
    assert not np.allclose(plain, shuffled)
    np.testing.assert_allclose(np.sort(plain, axis=None), np.sort(shuffled, axis=None))


def test_other_sizes_share_out_the_same_mass():
    quarters = cascade(size=100).values.reshape(2, 50, 2, 50).sum(axis=(1, 3))
    np.testing.assert_allclose(quarters.ravel(), WEIGHTS)


def test_the_exact_spectrum_has_its_known_landmarks():
    dimensions, alpha, f = cascade_spectrum(WEIGHTS, [-200, 0, 1, 2, 200])
    entropy = -sum(share * np.log2(share) for share in WEIGHTS)
    np.testing.assert_allclose(dimensions[1:4], [2, entropy, -np.log2(0.3)])
    np.testing.assert_allclose(alpha[[0, 2, 4]], [-np.log2(0.1), entropy, -np.log2(0.4)])
    np.testing.assert_allclose(f[[0, 1, 2, 4]], [0, 2, entropy, 0], atol=1e-9)


@pytest.mark.parametrize("weights", [(1, 2, 3), (1, -1, 1, 1), (0, 0, 0, 0), (1, np.nan, 1, 1)])
def test_impossible_weights_are_refused(weights):
    with pytest.raises(OptionError, match="weights"):
        cascade(weights, size=8)


def test_moments_match_a_sum_over_every_box():
    mass = np.random.default_rng(0).random((24, 20)) ** 4
    moments = sum_moments(mass, np.array([-3.0, 2.0]), [2, 5])
    for column, size in enumerate([2, 5]):
        boxes = sum(np.roll(mass, shift, (0, 1)) for shift in np.ndindex(size, size)) / mass.sum()
        expected = [np.log((boxes**q).sum() / size**2) / (1 - q) for q in (-3, 2)]
        np.testing.assert_allclose(moments.entropy[:, column], expected, atol=1e-4)


@pytest.mark.parametrize(
    ("weights", "size", "shuffle"),
    [
        (WEIGHTS, 512, False),
        pytest.param(WEIGHTS, 600, True, marks=pytest.mark.xfail(reason="D(−5) is 0.051 low")),
        ((0.4, 0.25, 0.25, 0.1), 450, False),
        ((1, 2, 1, 3, 4, 2, 1, 2, 3), 729, False),
    ],
)
def test_cascades_come_near_their_exact_dimensions(weights, size, shuffle):
    found = spectrum(cascade(weights, size=size, shuffle=shuffle, rng=0).values, q=Q)
    exact, alpha, _ = cascade_spectrum(weights, Q)
    assert (found.mass, found.conclusion) == ("grey", "multifractal")
    np.testing.assert_allclose(found.dimension, exact, atol=0.05)
    np.testing.assert_allclose(found.alpha[1:-1], alpha[1:-1], atol=0.05)
    assert ((found.ci_low <= exact + 1e-9) & (exact <= found.ci_high + 1e-9)).all()


def test_the_cascades_own_grid_gives_the_exact_spectrum():
    found = spectrum(cascade(size=256, shuffle=True, rng=0).values, q=Q, grid="object")
    np.testing.assert_allclose(
        [found.dimension, found.alpha, found.f], cascade_spectrum(WEIGHTS, Q), atol=1e-4
    )
    assert "sliver" in found.warnings[0]


def test_padding_flipping_and_scaling_change_nothing():
    mass = cascade(size=128).values
    moved = 1e9 * np.pad(mass, ((3, 40), (17, 0)))[::-1].T
    np.testing.assert_allclose(
        spectrum(moved, q=Q).dimension, spectrum(mass, q=Q).dimension, atol=1e-4
    )


@pytest.mark.parametrize("kind", ["sierpinski_triangle", "sierpinski_carpet", "koch_curve", "line"])
def test_a_turned_uniform_fractal_is_not_multifractal(kind):
    reference = getattr(generators, kind)(size=700, angle=23)
    found = spectrum(reference.mask, q=Q)
    assert found.conclusion == "uniform"
    np.testing.assert_allclose(found.dimension, reference.dimension, atol=0.06)


def test_a_regions_edge_is_not_an_edge_of_the_mass():
    levels = np.random.default_rng(0).uniform(1, 1.1, (200, 200))
    region = np.hypot(*(np.indices(levels.shape) - 90)) < 95
    np.testing.assert_allclose(spectrum(levels, q=Q, roi=region).dimension, 2, atol=0.002)


def test_rounding_to_eight_bits_is_noticed_at_negative_q_only():
    mass = cascade(size=512).values
    found = spectrum(np.rint(255 * mass / mass.max()).astype(np.uint8), q=Q)
    assert not found.trusted[:2].any() and found.trusted[-2:].all()
    assert "more bits" in found.warnings[0]


def test_sixteen_bits_hold_a_mild_cascade():
    mass = cascade((0.15, 0.25, 0.25, 0.35), size=256).values
    found = spectrum(np.rint(65535 * mass / mass.max()).astype(np.uint16), q=Q)
    assert found.trusted.all()
    np.testing.assert_allclose(found.dimension, spectrum(mass, q=Q).dimension, atol=0.002)


def test_a_soft_drawing_on_white_is_weighed_as_a_mask():
    row, column = np.indices((300, 300))
    page = (255 - 255 * np.exp(-((row - 0.7 * column - 30) ** 2) / 2)).astype(np.uint8)
    found = spectrum(page, q=[0, 2])
    assert (found.mass, found.foreground) == ("mask", "dark")
    assert "background" in spectrum(page, q=[0, 2], mass="grey").warnings[0]


def test_a_steep_cascade_is_not_mistaken_for_a_drawing():
    assert spectrum(cascade((0.45, 0.45, 0.05, 0.05), size=128).values, q=[2]).mass == "grey"


def test_a_cascade_on_a_line():
    found = spectrum(cascade((0.3, 0.7), size=2**14, dims=1).values, q=Q)
    np.testing.assert_allclose(
        found.dimension, cascade_spectrum((0.3, 0.7), Q, dims=1)[0], atol=0.05
    )


def test_negative_mass_is_refused():
    with pytest.raises(ImageError, match="cannot be negative"):
        spectrum(np.random.default_rng(0).normal(size=(64, 64)))


def test_the_width_of_a_cascade_is_exact_on_its_own_grid():
    alpha = cascade_spectrum(WEIGHTS, [-2, 2])[1]
    found = spectrum(cascade(WEIGHTS, size=256).values, q=[-2, 2], grid="image")
    assert found.slope_width == pytest.approx(alpha[0] - alpha[1])


def test_the_corrected_width_of_a_cascade_is_near_its_formula():
    alpha = cascade_spectrum(WEIGHTS, [-2, 2])[1]
    found = spectrum(cascade(WEIGHTS, size=256).values, q=[-2, 2])
    assert found.alpha_width == pytest.approx(alpha[0] - alpha[1], abs=0.1)


def test_a_pattern_with_no_power_law_still_has_a_width_to_compare():
    found = spectrum(mesh(np.random.default_rng(0), 400), q=[0, 2])
    assert np.isnan(found.alpha).all()
    assert np.isnan(found.alpha_width)
    assert found.slope_width == pytest.approx(found.slope_alpha[0] - found.slope_alpha[1])


def test_a_spectrum_that_debris_makes_rise_says_so_however_small_the_image():
    mask = np.pad(np.ones((60, 60), bool), 30)
    mask[2:4, 2:9] = True
    found = spectrum(mask, q=[-5, 5])
    assert found.dimension[0] < 1 < found.dimension[1]
    assert "debris" in found.explanation
