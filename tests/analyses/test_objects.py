import json

import numpy as np
import pytest
from scipy import ndimage
from skimage.measure import label, regionprops

from fractalmeasure import generators
from fractalmeasure.analyses.objects.analysis import measure_objects
from fractalmeasure.fitting.ensemble import fit_ensemble
from fractalmeasure.pipeline.measure import measure


def in_a_row(masks):
    height = max(map(len, masks))
    return np.hstack([np.pad(mask, ((2, height - len(mask) + 2), (2, 2))) for mask in masks])


def test_positions_and_sizes_match_scikit_image():
    mask = np.random.default_rng(0).random((60, 70)) < 0.35
    found, expected = measure_objects(mask), regionprops(label(mask))
    assert found.pixels.tolist() == [each.area for each in expected]
    np.testing.assert_allclose(np.c_[found.y, found.x], [each.centroid for each in expected])
    corners = np.c_[found.top, found.left, found.top + found.height, found.left + found.width]
    np.testing.assert_array_equal(corners, [each.bbox for each in expected])
    assert found.filled_pixels.tolist() == [
        ndimage.binary_fill_holes(each.image).sum() for each in expected
    ]


def test_a_ring_has_its_outer_perimeter():
    distance = np.hypot(*(np.indices((100, 100)) - 50.3))
    found = measure_objects((distance < 40) & (distance > 20), pixel_size="0.5um")
    assert found.perimeter[0] == pytest.approx(2 * np.pi * 40, rel=0.01)
    assert found.gyration_radius[0] == pytest.approx(np.sqrt((40**2 + 20**2) / 2), rel=0.01)
    assert found.area[0] == pytest.approx(np.pi * (20**2 - 10**2), rel=0.01)


def test_smooth_and_rough_ensembles():
    sizes = np.geomspace(20, 260, 9).astype(int).tolist()
    discs = measure_objects(in_a_row([generators.disc(size=size).mask for size in sizes]))
    assert discs.perimeter_area_dimension == pytest.approx(1, abs=0.02)
    assert discs.mass_radius_dimension == pytest.approx(2, abs=0.01)
    islands = [generators.koch_snowflake(size=size, angle=size, filled=True).mask for size in sizes]
    assert measure_objects(in_a_row(islands)).perimeter_area_dimension == pytest.approx(
        1.262, abs=0.05
    )


def test_an_object_gets_the_dimension_that_it_has_alone():
    shapes = [generators.koch_snowflake(size=size, angle=9, filled=True).mask for size in (300, 90)]
    found = measure_objects(in_a_row(shapes), part="outline")
    alone = measure(np.pad(shapes[0], 5), part="outline")
    assert found.dimension[np.argmax(found.pixels)] == pytest.approx(alone.dimension)


def test_small_and_cut_objects_are_marked_and_left_out():
    mask, region = np.zeros((60, 200), bool), np.ones((60, 200), bool)
    mask[:10, 5:15] = mask[20:23, 30:33] = mask[30:45, 60:75] = mask[40:55, 150:190] = True
    region[:, 180:] = False
    found = measure_objects(mask, roi=region)
    assert found.touches_frame.tolist() == [True, False, False, True]
    assert found.too_small.tolist() == [False, True, False, False]
    assert np.isnan(found.perimeter_area_dimension)


@pytest.mark.parametrize("split", ["auto", "labels"])
def test_touching_labels_stay_apart_and_keep_their_numbers(split):
    labels = np.zeros((60, 90), np.uint32)
    labels[10:50, 10:30], labels[10:50, 30:50], labels[20:40, 60:80] = 7, 4_000_000_000, 90
    found = measure_objects(labels, split=split)
    assert dict(zip(found.label, found.pixels, strict=True)) == {
        7: 800,
        90: 400,
        4_000_000_000: 800,
    }
    assert len(measure_objects(labels, split="components").label) == 2


def test_positions_are_in_the_whole_image_after_a_crop():
    mask = np.zeros((80, 80), bool)
    mask[40:51, 30:41] = True
    found = measure_objects(mask, crop="20,25,50,50")
    assert (found.x[0], found.y[0], found.left[0], found.top[0]) == (35, 45, 30, 40)


def test_the_ensembles_interval_holds_the_slope():
    rng, held = np.random.default_rng(0), 0
    for _ in range(200):
        sizes = 7 + rng.pareto(1, 15) * 7
        fit = fit_ensemble(sizes, sizes**1.3 * rng.lognormal(0, 0.2, 15))
        held += fit.ci_low < 1.3 < fit.ci_high
    assert held >= 182


def test_the_ensembles_verdict():
    sizes = np.geomspace(5, 500, 40)
    assert fit_ensemble(sizes, sizes**1.3).verdict == "power-law"
    assert fit_ensemble(sizes[:8], sizes[:8]).verdict == "short-range"
    assert fit_ensemble(sizes, np.maximum(sizes, sizes**2 / 50)).verdict == "no-power-law"
    needles = fit_ensemble(sizes, sizes**0.5)
    assert (needles.verdict, needles.dimension, needles.ci_low) == ("no-power-law", 1, 1)
    assert fit_ensemble(np.full(9, 5.0), np.arange(1.0, 10)) is None


def test_the_prefactors_interval_holds_it():
    rng, held = np.random.default_rng(1), 0
    for _ in range(200):
        sizes = 7 + rng.pareto(1, 15) * 7
        _, low, high = fit_ensemble(sizes, 3 * sizes**1.3 * rng.lognormal(0, 0.2, 15)).value_at(1)
        held += low < 3 < high
    assert held >= 182


def small_islands():
    shapes = [generators.koch_snowflake(size=n, angle=n, filled=True).mask for n in (26, 50, 140)]
    return shapes, in_a_row(shapes)


@pytest.mark.parametrize("method", ["box", "correlation"])
def test_small_and_large_objects_get_slopes_over_the_same_sizes(method):
    shapes, image = small_islands()
    found = measure_objects(image, method=method, part="outline")
    assert (found.slope_min_size, found.slope_max_size) == (2, 16)
    window = {"part": "outline", "min_size": 2, "max_size": 16}
    alone = [measure(np.pad(each, 1), method, **window).plain_dimension for each in shapes]
    np.testing.assert_allclose(found.slope[np.argsort(found.pixels)], alone, atol=1e-6)


def test_the_window_may_be_in_real_units_and_names_what_it_leaves_out():
    found = measure_objects(small_islands()[1], pixel_size="0.5um", min_size="2um", max_size="30um")
    assert (found.slope_min_size, found.slope_max_size) == (4, 60)
    assert np.isnan(found.slope[np.argsort(found.pixels)]).tolist() == [True, True, False]
    assert "objects-without-slope" in found.warning_codes


def test_oblong_pixels_give_the_shape_on_the_ground():
    down, across = np.indices((70, 270)) + 0.3
    disc = np.hypot(2 * (down - 35), (across - 135) / 2) < 60
    found = measure_objects(disc, pixel_size="0.5,2um")
    assert found.pixels[0] == disc.sum()
    assert found.outline_length[0] == pytest.approx(2 * np.pi * 60, rel=0.015)
    assert found.gyration_radius[0] * found.pixel_size == pytest.approx(60 / 2**0.5, rel=0.01)
    assert found.span_ratio[0] == pytest.approx(1, abs=0.02)
    assert np.isfinite(found.slope[0])
    assert "oblong-pixels" not in found.warning_codes


def test_a_volume_has_a_row_for_each_label():
    z, y, x = np.indices((24, 44, 70)) + 0.2
    labels = 3 * (np.sqrt((2 * z - 24) ** 2 + (y - 22) ** 2 + (x - 22) ** 2) < 18).astype(np.uint8)
    labels[2:7, 10:30, 50:60], labels[10:12, 10:30, 50:60] = 42, 9
    found = measure_objects(labels, label=[3, 42], pixel_size="1,1,2mm", crop="1,1,1,69,43,23")
    assert found.label.tolist() == [3, 42]
    assert found.volume[0] == pytest.approx(4 / 3 * np.pi * 18**3, rel=0.01)
    assert found.surface_area[0] == pytest.approx(4 * np.pi * 18**2, rel=0.02)
    assert (found.z[1], found.front[1], found.depth[1], found.left[1]) == (4, 2, 5, 50)
    assert (found.hull_volume[1], found.density[1]) == pytest.approx((2000, 1))
    assert found.hull_span[1] == pytest.approx(np.sqrt(600))
    assert len(found.plot().axes) == 5


def test_each_feature_of_a_map_has_a_row_with_its_exact_size(tmp_path):
    pytest.importorskip("shapely")
    shapes = {
        "west": ("Polygon", [[[0, 0], [400, 0], [400, 300], [0, 300], [0, 0]]]),
        "east": ("Polygon", [[[400, 0], [800, 0], [400, 300], [400, 0]]]),
        "river": (
            "MultiLineString",
            [[[0, 400], [300, 400], [700, 400]], [[300, 400], [300, 500]]],
        ),
    }
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": kind, "coordinates": at},
        }
        for name, (kind, at) in shapes.items()
    ]
    path = tmp_path / "land.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    found = measure_objects(path, pixel_size="1m", part="outline")
    assert found.name == ("west", "east", "river")
    np.testing.assert_allclose(found.area, [120_000, 60_000, np.nan])
    np.testing.assert_allclose(found.outline_length, [1400, 1200, np.nan])
    np.testing.assert_allclose(found.hull_area, [120_000, 60_000, 35_000])
    assert (found.skeleton_length[2], found.branch_points[2], found.end_points[2]) == (800, 1, 3)
    assert found.gyration_radius[0] * found.pixel_size == pytest.approx(500 / 12**0.5, rel=0.01)
    assert found.explanation[0] == "under 32 vertices"


@pytest.mark.parametrize("part", ["outline", "skeleton"])
def test_the_summary_names_the_part_whose_slopes_it_lists(part):
    square = np.pad(np.ones((20, 20), bool), 5)
    assert f"2 to 16 px for each {part}," in str(measure_objects(square, part=part))
    assert "2 to 16 px, to compare by" in str(measure_objects(square))
