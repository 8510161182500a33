"""Map layers keep their sizes and shapes on the ground, whatever system they are stored in."""

import json
import zipfile

import numpy as np
import pytest
from pyproj import Geod, Proj, Transformer

from fractalmeasure.io.geometry.features import each_feature
from fractalmeasure.io.maps.projecting import to_local_plane
from tests.field_files import SQUARE, feature, on_globe, read, refused, write_geojson, write_layer

EARTH = Geod(ellps="WGS84")
TURNS = np.linspace(0, 2 * np.pi, 361)[np.arange(361) % 360]
CIRCLE = np.column_stack([np.cos(TURNS), np.sin(TURNS)])
PLOTS = {"Åby": SQUARE / 10 + (20, 70), "Berg": SQUARE / 10 + (20.1, 70)}


def small(path, **options):
    return read(path, raster_size=100, **options)


def sizes(picture):
    return {each.name: (each.area, each.length) for each in each_feature(picture)}


def geodesic(ring):
    area, length = EARTH.polygon_area_perimeter(*ring.T)
    return pytest.approx((abs(area) / 1e6, length / 1e3), rel=1e-4)


def test_the_plane_is_lamberts_equal_area():
    lonlat = on_globe(500 * CIRCLE[:-1], 20, 70)
    theirs = np.column_stack(Proj(proj="laea", lon_0=20, lat_0=70, ellps="WGS84")(*lonlat.T)) / 1e3
    assert to_local_plane(lonlat)[0] == pytest.approx(theirs, abs=0.05)


@pytest.mark.parametrize("place", [(20, 70), (180, -17), (0, 90), (-60, 0)])
def test_a_round_island_is_round_and_of_its_true_size_anywhere(place, tmp_path):
    ring = on_globe(50 * CIRCLE, *place)
    picture = small(write_geojson(tmp_path / "a.geojson", feature("Polygon", [ring], name="Isle")))
    assert (picture.unit, picture.spacing) == ("km", pytest.approx((1, 1), rel=1e-3))
    assert abs(picture.shape[0] - picture.shape[1]) <= 2
    assert sizes(picture) == {"Isle": geodesic(ring)}


def test_a_cut_along_the_antimeridian_is_not_coast(tmp_path):
    west = SQUARE / 10 + (179.9, 10)
    path = write_geojson(
        tmp_path / "a.json", feature("MultiPolygon", [[west], [west - (359.9, 0)]])
    )
    assert [*sizes(small(path)).values()] == [geodesic(SQUARE * (0.2, 0.1) + (179.9, 10))]


def test_a_cut_to_the_pole_is_not_coast(tmp_path):
    shore = np.column_stack([np.linspace(-180, 180, 721), np.full(721, -89.0)])
    ring = np.vstack([shore, [(180, -90), (-180, -90), shore[0]]])
    path = write_geojson(tmp_path / "a.json", feature("Polygon", [ring]))
    assert [*sizes(small(path)).values()] == [geodesic(shore)]


@pytest.mark.parametrize(
    ("name", "epsg"), [("a.shp", 4326), ("a.shp", 3857), ("a.gpkg", 32634), ("a.geojson", 3035)]
)
def test_every_format_and_system_gives_the_same_land(name, epsg, tmp_path):
    project = Transformer.from_crs(4326, epsg, always_xy=True).transform
    rings = {key: np.column_stack(project(*ring.T)) for key, ring in PLOTS.items()}
    picture = small(write_layer(tmp_path / name, rings, f"EPSG:{epsg}"))
    assert sizes(picture) == {key: geodesic(ring) for key, ring in PLOTS.items()}
    assert len(picture.geometry.whole.polygons) == 1, "a border between neighbours is not coast"


def test_north_is_up_and_a_lake_is_a_hole(tmp_path):
    land, lake = SQUARE / 10, SQUARE / 40 + (0.01, 0.06)
    picture = small(write_geojson(tmp_path / "a.json", feature("Polygon", [land, lake])))
    assert picture.pixels[20::35, 20::35].tolist() == [[False, True], [True, True]]
    ((area, _),) = sizes(picture).values()
    assert area == pytest.approx(EARTH.polygon_area_perimeter(*land.T)[0] * 15 / 16e6, rel=1e-4)


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ("NAME=berg", ["Berg"]),
        ("name=Åby,Berg", ["Åby", "Berg"]),
        ("name=Vik, north", ["Vik, north"]),
        (["rank=1.0", "name=Berg,Åby"], ["Åby"]),
        ({"rank": [2]}, ["Berg"]),
    ],
)
def test_features_are_chosen_by_attribute(where, names, tmp_path):
    ranks = {"Åby": 1, "Berg": 2, "Vik, north": 1}
    lines = [feature("LineString", SQUARE + r, name=n, rank=r) for n, r in ranks.items()]
    assert [*sizes(small(write_geojson(tmp_path / "a.json", *lines), where=where))] == names


def test_a_choice_that_fails_lists_what_there_is_nearest_first(tmp_path):
    names = [*(f"Pond {n}" for n in range(20)), "Lake Superior"]
    path = write_geojson(
        tmp_path / "a.json", *(feature("LineString", SQUARE, name=n) for n in names)
    )
    assert "one of Lake Superior, Pond 0" in refused(path, where="name=superior")
    assert "no attribute 'depth'; give --where one of name" in refused(path, where="depth=3")


def test_layers_are_pages(tmp_path):
    path = write_layer(tmp_path / "a.gpkg", PLOTS, layer="farms")
    write_layer(path, {"Mere": SQUARE}, layer="lakes", append=True)
    assert "farms, lakes" in refused(path)
    assert [*sizes(small(path, page="lakes"))] == ["Mere"]


def test_a_shapefile_is_read_zipped_and_its_parts_point_to_it(tmp_path):
    path = write_layer(tmp_path / "a.shp", PLOTS)
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, f"data/{part.name}")
    assert np.array_equal(small(tmp_path / "b.zip").pixels, small(path).pixels)
    assert "give a.shp" in refused(tmp_path / "a.dbf")
    (tmp_path / "a.prj").unlink()
    assert "scale-assumed" in small(path).warning_codes
    (tmp_path / "a.shx").unlink()
    assert ".shx file is missing" in refused(path)


def test_pixel_size_gives_the_unit_only_of_a_layer_that_has_no_system(tmp_path):
    path = write_geojson(tmp_path / "a.json", feature("Polygon", [SQUARE * 40]))
    picture = small(path, pixel_size="0.5um")
    assert (picture.unit, sizes(picture)) == ("um", {"#1": pytest.approx((400, 80))})

    wells = feature("MultiPoint", CIRCLE)
    path = write_geojson(path, wells, crs={"properties": {"name": "urn:ogc:def:crs:EPSG::4326"}})
    picture = small(path, pixel_size="3m")
    assert (picture.unit, picture.spacing) == ("km", small(path).spacing)
    assert picture.warning_codes == ("idle-option",)


def test_a_map_of_the_world_says_that_it_is_distorted(tmp_path):
    line = [(longitude, 10) for longitude in range(-170, 171, 10)]
    picture = small(write_geojson(tmp_path / "a.json", feature("LineString", line)))
    assert "wide-map" in picture.warning_codes


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"name": "settings"}, "not GeoJSON"),
        ({"type": "Topology"}, "TopoJSON"),
        ({"type": "FeatureCollection", "features": []}, "no points, lines or polygons"),
        ({"type": "Polygon", "coordinates": [[1, 2]]}, "feature 1 is malformed"),
        ({"type": "LineString", "coordinates": [[1, 2], [1, 2]]}, "at one place"),
    ],
)
def test_json_that_is_no_map_is_refused(document, cause, tmp_path):
    (path := tmp_path / "a.geojson").write_text(json.dumps(document))
    assert cause in refused(path)


def test_a_long_edge_follows_its_parallel(tmp_path):
    import shapely

    box = SQUARE * (48, 19) + (-123, 30)
    dense = shapely.get_coordinates(shapely.segmentize(shapely.LineString(box), 0.1))
    ((area, _),) = sizes(small(write_layer(tmp_path / "a.gpkg", {"box": box}))).values()
    assert area == pytest.approx(EARTH.polygon_area_perimeter(*dense.T)[0] / 1e6, rel=1e-4)


def test_slivers_between_districts_are_not_coast_but_a_strait_is(tmp_path):
    west = [(0, 0), (1, 0.0), (1.3, 1), (0, 1), (0, 0)]
    south = [(1, 0), (2, 0), (2, 1 / 3), (1.10004, 1 / 3), (1, 0)]
    north = [(1.10004, 1 / 3), (2, 1 / 3), (2, 1), (1.30003, 1), (1.10004, 1 / 3)]
    rings = (west, south, north, np.add(SQUARE, (2.01, 0)))
    path = write_geojson(tmp_path / "a.json", *(feature("Polygon", [ring]) for ring in rings))
    picture = small(path, pixel_size="1km")
    coasts = [np.hypot(*np.diff(ring, axis=0).T).sum() for ring in picture.geometry.whole.paths]
    assert np.sort(coasts) * picture.spacing[0] == pytest.approx([4, 6], rel=1e-3)


@pytest.mark.parametrize(
    "system", ["urn:ogc:def:crs,crs:EPSG::4269,crs:EPSG::5703", "EPSG:4269+5703"]
)
def test_heights_and_times_are_passed_over(system, tmp_path):
    track = feature("LineString", SQUARE / 10)
    track["geometry"]["coordinates"][1] += [500, 1.7e9]
    path = write_geojson(tmp_path / "a.json", track, crs={"properties": {"name": system}})
    length = EARTH.line_length(*SQUARE.T / 10) / 1e3
    assert sizes(small(path))["#1"][1] == pytest.approx(length, rel=1e-4)


def test_an_undefined_system_is_not_degrees(tmp_path):
    import sqlite3
    from contextlib import closing

    path = write_layer(tmp_path / "a.gpkg", {"plot": SQUARE * 40})
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE gpkg_geometry_columns SET srs_id = 0")
        database.execute("UPDATE gpkg_contents SET srs_id = 0")
    assert sizes(small(path, pixel_size="1m")) == {"plot": pytest.approx((1600, 160))}
    assert "scale-assumed" in small(path).warning_codes
