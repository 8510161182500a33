"""Fundus photographs, drawn from a known tree."""

import functools

import cv2
import numpy as np
import pytest
from scipy import ndimage

import fractalmeasure as fm
from fractalmeasure.fitting.field_sizes import with_field_slope
from fractalmeasure.fitting.options import FitOptions
from fractalmeasure.pipeline.training.checking import dice
from fractalmeasure.segmentation.subjects.aperture import find_aperture
from sample_images import draw_photographs as draw

SIDE = 512
DIAMETER = 0.96 * SIDE
ROWS, COLUMNS = np.indices((SIDE, SIDE))


@functools.cache
def tree(seed=0, depth=5):
    return draw.vessel_tree(SIDE, np.random.default_rng(seed), depth=depth, width=8)


def fundus(density, **camera):
    camera = {"contrast": -35, "noise": 2} | camera
    return draw.through_an_aperture(draw.photograph(density, np.random.default_rng(0), **camera))


def find(pixels, **options):
    return fm.binarise(pixels, fm.MaskOptions(subject="vessels", **options))


def disc(row, column, radius):
    return np.hypot(ROWS - row, COLUMNS - column) < radius


def resized(pixels, zoom):
    rule = cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
    return cv2.resize(pixels, None, fx=zoom, fy=zoom, interpolation=rule)


@pytest.mark.parametrize("cut", [0, 50, 110])
def test_a_field_with_a_notch_and_cut_off_ends_keeps_its_diameter(cut):
    field = (disc(256, 256, 240) | disc(180, 484, 18)) & (np.abs(ROWS - 256) < 256 - cut)
    aperture = find_aperture((10 + field * (60 + COLUMNS / 4)).astype("f4"))
    assert aperture.diameter == pytest.approx(480, abs=2)
    assert not aperture.inside[~field].any() and aperture.inside[field].mean() > 0.95


def test_a_field_in_a_wide_margin_is_found():
    levels = np.pad(100 * disc(256, 256, 240).astype("f4"), 400)
    assert find_aperture(levels).diameter == pytest.approx(480, abs=4)


def test_other_shapes_are_no_round_field():
    square = (np.abs(ROWS - 256) < 200) & (np.abs(COLUMNS - 256) < 200)
    leaf = np.hypot((ROWS - 256) / 130, (COLUMNS - 256) / 240) < 1
    ring = disc(256, 256, 240) & ~disc(256, 256, 200)
    for shape in (square, leaf, ring, tree(), ROWS < 0):
        assert find_aperture(100 * shape.astype("f4")) is None
    busy = 100 * disc(256, 256, 120) + 40 * np.sin(ROWS / 9) * np.sin(COLUMNS / 7) * ~disc(
        256, 256, 125
    )
    assert find_aperture(busy.astype("f4")) is None
    shading = 200 - ((ROWS - 256) ** 2 + (COLUMNS - 256) ** 2) / 1000
    assert find_aperture(shading.astype("f4")) is None


def test_lesions_the_optic_disc_and_the_rim_are_no_vessels():
    truth, rng = tree(depth=3), np.random.default_rng(1)
    clear = ndimage.distance_transform_edt(~truth)
    places = np.argwhere((clear > 22) & disc(256, 256, 215))
    optic, *others = places[np.argmax(clear[tuple(places.T)])], *rng.choice(places, 14)
    density = truth - 1.5 * disc(*optic, 30)
    for row, column in others[:7]:
        density = np.maximum(
            density, disc(row, column, rng.uniform(2, 8)) * 1.0 + density.clip(max=0)
        )
    for row, column in others[7:]:
        for offset in rng.integers(-9, 10, (5, 2)):
            density[disc(row + offset[0], column + offset[1], 3)] = -1.5
    found = find(fundus(density))
    assert found.description == "dark vessels (green), inside the field of view"
    assert found.mask[truth & found.region].mean() > 0.9
    assert found.mask[clear > 4].sum() < 0.01 * truth.sum()


def test_a_wide_vessel_with_a_bright_reflex_is_whole():
    across = np.abs(COLUMNS - 90 - 10 * np.sin(ROWS / 40))
    found = find(fundus(np.maximum(tree(depth=3), (across < 5) - 0.4 * (across < 1))))
    assert found.mask[(across < 4) & found.region].mean() > 0.95


def test_a_grey_copy_and_an_angiogram_are_retinas_too():
    angiogram = draw.photograph(tree(), np.random.default_rng(0), contrast=90, ground=60)
    for pixels, side in (
        (fundus(tree())[..., 1], "dark"),
        (angiogram * disc(256, 256, 245), "light"),
    ):
        found = find(pixels)
        assert found.foreground == side and found.field_diameter == pytest.approx(DIAMETER, abs=3)
        assert dice(found.mask, tree() & found.region) > 0.8


def test_a_zone_gets_its_part_of_the_whole_mask():
    pixels, zone = fundus(tree()), disc(256, 256, 150)
    whole, part = find(pixels), find(pixels / 255, roi=zone)
    assert part.field_diameter == pytest.approx(whole.field_diameter, abs=0.5)
    assert dice(part.mask, whole.mask & zone) > 0.99


@pytest.mark.parametrize(
    ("camera", "fault"),
    [
        ({}, None),
        ({"blur": 4, "noise": 0.5}, "blurred"),
        ({"contrast": -4}, "dark or noisy"),
        ({"contrast": -0.5, "noise": 0}, "faint"),
    ],
)
def test_a_poor_photograph_is_flagged(camera, fault):
    found = find(fundus(tree(), **camera))
    assert found.warning_codes == ("ungradable",) * bool(fault)
    assert not fault or fault in found.warnings[0]


def test_the_slope_is_that_of_the_true_tree_over_shares_of_the_field():
    found = fm.measure(fundus(tree()), subject="vessels")
    ends = found.slope_min_size, found.slope_max_size
    assert ends == pytest.approx((DIAMETER / 128, DIAMETER / 16), rel=0.01)
    region = found.evidence.region
    true = fm.measure(tree(), roi=region, extent="field", min_size=4, max_size=32)
    assert found.extent == "field" and found.slope == pytest.approx(true.slope, abs=0.04)
    asked = fm.measure(fundus(tree()), subject="vessels", min_size=2, max_size=16)
    assert (asked.slope_min_size, asked.slope_max_size) == (2, 16)


def test_two_cameras_agree_and_compare_keeps_their_slopes(tmp_path):
    for name, zoom in (("small", 0.7), ("large", 2)):
        (tmp_path / name).mkdir()
        for depth in (3, 4, 5):
            pixels = resized(fundus(tree(depth=depth)), zoom)
            cv2.imwrite(str(tmp_path / name / f"{depth}.png"), pixels[..., ::-1])
    with pytest.warns(UserWarning, match="fields of view"):
        table = fm.batch(tmp_path, tmp_path / "r.csv", subject="vessels", recursive=True, jobs=1)
    large, small = table["slope"].to_numpy().reshape(2, 3)
    assert np.abs(large - small).max() < 0.2 * np.ptp(large)
    comparison = fm.compare(tmp_path / "r.csv", by="folder")
    assert abs(comparison.difference) == pytest.approx(abs(np.mean(large - small)), abs=1e-5)
    assert comparison.warning_codes == ("unlike-cameras",)


@pytest.mark.parametrize("diameter", [400, 1600])
def test_a_smooth_line_reads_one_on_any_sensor(diameter):
    ring = cv2.circle(np.zeros((diameter,) * 2, np.uint8), (diameter // 2,) * 2, diameter // 3, 1)
    plain = fm.measure(ring, extent="object")
    found = with_field_slope(plain, diameter, FitOptions(), is_line=True)
    assert found.slope == pytest.approx(1, abs=0.005)


def test_annotations_get_a_warning_only_if_they_hide_some_of_the_field():
    eye = np.pad(fundus(tree()), ((0, 40), (0, 0), (0, 0)), constant_values=60)
    found = find(eye)
    assert found.left_out[-30:].all() and found.warning_codes == ()
    assert np.array_equal(found.mask, find(eye, keep_furniture=True).mask)

    eye[440:448, 200:300] = 255
    found = find(eye)
    assert found.field_diameter and not found.region[440:448, 200:300].any()
    assert found.warning_codes == ("annotations-left-out",)
