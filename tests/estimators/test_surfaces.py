import numpy as np
import pytest

from fractalmeasure.core.errors import ImageError, OptionError
from fractalmeasure.estimators.surface.differential_box import count_differential_boxes
from fractalmeasure.estimators.surface.variogram import measure_variogram
from fractalmeasure.generators.stochastic.surfaces import brownian_surface
from fractalmeasure.pipeline.measure import measure


def spectral_surface(hurst, size, rng):
    waves = np.hypot(np.fft.fftfreq(size)[:, None], np.fft.rfftfreq(size))
    waves[0, 0] = np.inf
    return np.fft.irfft2(np.fft.rfft2(rng.standard_normal((size, size))) / waves ** (1 + hurst))


def eight_bit_surface(hurst, size, rng):
    heights = brownian_surface(hurst, size=size, rng=rng).values
    return np.rint(255 * (heights - heights.min()) / np.ptp(heights)).astype(np.uint8)


@pytest.mark.parametrize("hurst", [0.2, 0.9])
def test_generated_heights_differ_by_distance_to_the_power_h(hurst):
    rng = np.random.default_rng(0)
    heights = np.array([brownian_surface(hurst, size=8, rng=rng).values for _ in range(1000)])
    for down, across in [(0, 1), (3, 2), (7, 7)]:
        variance = np.mean((heights[:, down, across] - heights[:, 0, 0]) ** 2)
        assert variance == pytest.approx(np.hypot(down, across) ** (2 * hurst), rel=0.15)


@pytest.mark.parametrize("hurst", [0, 1, float("nan")])
def test_an_impossible_exponent_is_refused(hurst):
    with pytest.raises(OptionError, match="hurst"):
        brownian_surface(hurst)


def test_the_variogram_matches_its_definition():
    heights, size = np.random.default_rng(0).random((14, 17)), 3
    squares = []
    for surface in (heights, heights.T):
        rows, columns = surface.shape
        strips = [
            surface[row : row + 3 * size, column : column + size].reshape(3, -1).mean(axis=1)
            for row in range(rows - 3 * size + 1)
            for column in range(columns - size + 1)
        ]
        squares.append(np.mean([(a - 2 * b + c) ** 2 for a, b, c in strips]))
    expected = np.sqrt(np.mean(squares)) / np.ptp(heights)
    assert measure_variogram(heights, [size]).values[0] == pytest.approx(expected)


def test_differential_boxes_match_the_published_rule_on_a_full_range_image():
    levels = np.random.default_rng(0).integers(0, 256, (64, 64))
    levels[0, :2] = 0, 256
    sizes, expected = [2, 3, 6, 8, 12], []
    for size in sizes:
        whole = np.minimum(levels, 255)[: 64 // size * size, : 64 // size * size]
        cells = whole.reshape(64 // size, size, -1, size) // (size * 256 // 64)
        columns = cells.max(axis=(1, 3)) - cells.min(axis=(1, 3)) + 1
        expected.append(columns.mean() * (64 / size) ** 2)
    assert count_differential_boxes(levels, sizes).values == pytest.approx(expected)


@pytest.mark.parametrize("hurst", [0.2, 0.5, 0.8])
@pytest.mark.parametrize("synthesis", [eight_bit_surface, spectral_surface])
def test_the_variogram_finds_three_minus_h(synthesis, hurst):
    rng = np.random.default_rng(0)
    estimates = [measure(synthesis(hurst, 400, rng), "variogram") for _ in range(8)]
    assert estimates[0].dimension == pytest.approx(3 - hurst, abs=0.05)
    assert np.mean([each.dimension for each in estimates]) == pytest.approx(3 - hurst, abs=0.03)
    # The local slopes of one small surface can miss a plateau by chance.
    verdicts = [each.verdict for each in estimates]
    assert verdicts.count("power-law") >= 6
    assert "no-power-law" not in verdicts


@pytest.mark.parametrize("method", ["variogram", "differential-box"])
def test_brightness_and_contrast_change_nothing(method):
    levels = eight_bit_surface(0.5, 128, np.random.default_rng(0))
    expected = measure(levels, method).dimension
    for changed in (levels.astype(np.uint16) * 3 + 1000, levels * 1e-9 - 4e-8):
        assert measure(changed, method).dimension == pytest.approx(expected, abs=1e-6)


def test_tilt_and_inversion_do_not_change_the_variogram():
    heights = brownian_surface(size=128, rng=0).values
    tilted = 5 * np.arange(128) - heights
    assert measure(tilted, "variogram").dimension == pytest.approx(
        measure(heights, "variogram").dimension
    )


@pytest.mark.parametrize("method", ["variogram", "differential-box"])
def test_missing_data_is_not_a_cliff(method):
    heights = brownian_surface(0.7, size=256, rng=0).values + 1000
    whole = measure(heights, method)
    heights[:60, :90] = heights[200, 200] = np.nan
    found = measure(heights, method)
    assert found.slope == pytest.approx(whole.slope, abs=0.02)
    assert found.ci_low < 2.3 < found.ci_high


_LEVELLED_ANEW = pytest.mark.xfail(strict=True, reason="it moves by 0.035")


@pytest.mark.parametrize(
    "method", [pytest.param("variogram", marks=_LEVELLED_ANEW), "differential-box"]
)
def test_missing_data_hardly_moves_the_dimension(method):
    heights = brownian_surface(0.7, size=256, rng=0).values + 1000
    whole = measure(heights, method).dimension
    heights[:60, :90] = heights[200, 200] = np.nan
    assert measure(heights, method).dimension == pytest.approx(whole, abs=0.03)


def test_a_profile_has_dimension_two_minus_h():
    walk = np.random.default_rng(0).standard_normal(20_000).cumsum()
    assert measure(walk, "variogram").dimension == pytest.approx(1.5, abs=0.05)


def test_differential_box_counting_reads_low_and_says_so():
    estimate = measure(brownian_surface(0.2, size=256, rng=0).values, "differential-box")
    assert 2.3 < estimate.plain_dimension < 2.7
    assert estimate.ci_low < 2.8 < estimate.ci_high
    assert "reads rough surfaces too low" in str(estimate)
    assert estimate.warning_codes == ("extrapolated",)


def test_what_is_no_rough_surface_is_named():
    with pytest.raises(ImageError, match="every pixel is 7"):
        measure(np.full((64, 64), 7), "variogram")
    with pytest.raises(ImageError, match="plane"):
        measure(np.indices((64, 64)).sum(axis=0), "variogram")
    assert measure(np.eye(128), "variogram").warnings[0].code == "two-levels"
    noise = np.random.default_rng(0).random((99, 99))
    assert measure(noise, "variogram").warnings[0].code == "noise-surface"
    terraces = np.rint(brownian_surface(0.8, size=128, rng=0).values / 8)
    assert measure(terraces, "variogram").warnings[0].code == "terraces"


def test_the_variogram_is_the_same_however_many_rows_are_taken_at_a_time(monkeypatch):
    heights = np.random.default_rng(0).random((50, 40))
    heights[20:24, 7:30] = np.nan
    expected = measure_variogram(heights, [1, 3, 5]).values
    monkeypatch.setattr("fractalmeasure.estimators.surface.variogram.PIXELS_AT_A_TIME", 130)
    np.testing.assert_allclose(measure_variogram(heights, [1, 3, 5]).values, expected)
