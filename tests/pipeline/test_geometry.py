"""An outline has one dimension however it is given, and oblong pixels count as on the ground."""

import math

import numpy as np
import pytest
import tifffile
from pyproj import Transformer

from fractalmeasure import lacunarity, measure, measure_objects
from tests.field_files import (
    GOSPER,
    KOCH,
    SQUARE,
    curve,
    feature,
    on_globe,
    sponge,
    write_geojson,
    write_line,
    write_swc,
)

METHODS = ["box", "divider"]
SHAPES = {
    "Koch curve": (curve(KOCH, 6), math.log(4) / math.log(3)),
    "Gosper island": (curve(GOSPER, 6, sides=6), math.log(9) / math.log(7)),
}


def dimensions(path, **options):
    return [estimate.dimension for estimate in measure(path, METHODS, **options)]


@pytest.mark.parametrize("name", SHAPES)
def test_a_known_curve_reads_true_as_a_map_a_tracing_and_a_table(name, tmp_path):
    vertices, truth = SHAPES[name]
    line = feature("LineString", on_globe(300 * vertices, 20, 70).round(6))
    tilted = vertices @ [[0.6, 0, 0.8], [0, 1, 0]]
    found = [
        *dimensions(write_geojson(tmp_path / "a.geojson", line)),
        *dimensions(write_swc(tmp_path / "a.swc", 500 * tilted)),
        *dimensions(write_line(tmp_path / "a.csv", vertices), table="line"),
    ]
    assert found == pytest.approx([truth] * 6, abs=0.02)


def test_zooming_shifting_turning_and_reprojecting_change_nothing(tmp_path):
    rng = np.random.default_rng(0)
    shore = curve(KOCH, 5) + rng.normal(0, 1e-3, (4**5 + 1, 2))
    found = []
    for zoom, turn, shift in ((1, 0, 0), (3e-4, 0.5, 0.01), (7e3, 2.2, -4e5)):
        moved = shore @ (1, 1j) * zoom * np.exp(1j * turn) + shift
        path = write_line(tmp_path / "a.csv", np.column_stack([moved.real, moved.imag]))
        found.append(dimensions(path, table="line"))
    lonlat = on_globe(200 * shore, 180, 70)
    found.append(dimensions(write_geojson(tmp_path / "a.json", feature("LineString", lonlat))))
    metres = np.column_stack(Transformer.from_crs(4326, 3857, always_xy=True).transform(*lonlat.T))
    mercator = {"properties": {"name": "EPSG:3857"}}
    path = write_geojson(tmp_path / "a.json", feature("LineString", metres), crs=mercator)
    assert np.ptp([*found, dimensions(path)], axis=0).max() < 0.01


def test_the_window_starts_above_the_segments_and_lengths_are_real(tmp_path):
    path = write_line(tmp_path / "a.csv", curve(KOCH, 4))
    found = measure(path, "divider", table="line", pixel_size="81km")
    assert found.unit == "km"
    assert 1 < found.min_size * found.pixel_size < 3  # each segment is 1 km
    assert (found.warnings, found.foreground) == ((), "drawn")
    assert f"drawn {81 / found.pixel_size:.0f} px across" in str(found)
    assert "few-vertices" in measure(write_line(path, SQUARE), table="line").warning_codes


def test_the_divider_walks_a_line_in_3d(tmp_path):
    turns = np.linspace(0, 2, 200)
    helix = np.column_stack([np.cos(turns), np.sin(turns), turns])
    found = measure(write_swc(tmp_path / "a.swc", helix), "divider", raster_size=100)
    assert found.slices > 1
    assert found.lengths[0] == pytest.approx(2 * 2**0.5, rel=1e-3)


def test_each_feature_is_an_object_on_a_plane_of_its_own(tmp_path):
    flake = curve(np.conj(KOCH), 4, sides=3)
    isles = [
        feature("Polygon", [on_globe(km * flake, *place)], name=name)
        for name, km, place in (("large", 100, (0, 70)), ("small", 1, (150, -40)))
    ]
    path = write_geojson(tmp_path / "a.json", *isles, feature("Polygon", [SQUARE], name="plot"))
    found = measure_objects(path, method="divider", raster_size=200)
    assert [*found.name] == ["large", "small", "plot"]
    assert found.area[0] == pytest.approx(1e4 * found.area[1], rel=1e-3)
    assert found.dimension[0] == pytest.approx(found.dimension[1], abs=0.01)
    assert "vertices" in found.explanation[2]


def test_oblong_pixels_give_the_number_of_the_square_ones_that_they_stand_for():
    oblong = np.bitwise_and(*np.indices((128, 128))) == 0
    window = {"fit": "plain", "sizes": [12, 24, 48, 96]}
    found = measure(oblong, pixel_size="1,3um", **window)
    square = measure(oblong.repeat(3, axis=0), **window)
    assert found.values == pytest.approx(square.values, rel=0.1)
    assert "oblong-pixels" not in found.warning_codes
    assert "oblong-pixels" in measure(oblong, pixel_size="1,3um", preset="imagej").warning_codes
    gaps = lacunarity(oblong, pixel_size="1,3um", sizes=[6, 12, 24])
    same = lacunarity(oblong.repeat(3, axis=0), sizes=[6, 12, 24])
    assert np.array_equal(gaps.lacunarity, same.lacunarity)


def test_an_analysis_takes_thick_slices_as_the_cubes_that_they_stand_for():
    found = lacunarity(sponge(), pixel_size="1,1,2mm", sizes=[4, 8])
    same = lacunarity(sponge().repeat(2, axis=0), sizes=[4, 8])
    assert np.array_equal(found.lacunarity, same.lacunarity)


def test_a_round_island_on_a_grid_of_degrees_has_its_true_coast(tmp_path):
    rows, columns = np.indices((200, 400)) - np.array([99.5, 199.5])[:, None, None]
    # At 60° north, a thousandth of a degree is 111.4 m long and 55.8 m wide.
    land = np.hypot(rows * 0.1114, columns * 0.0558) < 10
    tags = [
        (33550, "d", 3, (0.001, 0.001, 0)),
        (33922, "d", 6, (0, 0, 0, 10, 60.1, 0)),
        (34735, "H", 8, (1, 1, 0, 1, 1024, 0, 1, 2)),
    ]
    tifffile.imwrite(tmp_path / "a.tif", land.astype(np.uint8), extratags=tags)
    found = measure(tmp_path / "a.tif", "divider")
    assert found.unit == "km"
    length = np.interp(20, found.sizes, found.lengths)
    assert length == pytest.approx(20 * math.pi, rel=0.01)


@pytest.mark.parametrize("method", ["box", "divider"])
def test_options_that_change_no_pixel_change_no_number(method, tmp_path):
    path = write_swc(tmp_path / "a.swc", curve(KOCH, 4))
    plain = measure(path, method, raster_size=300)
    for idle in ({"threshold": "otsu"}, {"drop_furniture": True}, {"largest": True}):
        found = measure(path, method, raster_size=300, **idle)
        assert (found.dimension, found.slope) == (plain.dimension, plain.slope), idle
