"""Lists of coordinates as people keep them: rounded, labelled, with strays, on maps."""

import numpy as np
import pandas as pd
import pytest

from fractalmeasure import ImageError, ReadOptions, measure, read_image
from tests.estimators.test_point_clouds import chaos_game

CLOUD = chaos_game(4000, seed=1)
POINTS = pd.DataFrame(CLOUD, columns=["x", "y"])
PLAIN = read_image(POINTS).pixels
NAMES = [f"P{row}" for row in range(1, len(POINTS) + 1)]
HEIGHTS = np.random.default_rng(0).integers(0, 500, (30, 40))
ROWS, COLUMNS = np.indices(HEIGHTS.shape).reshape(2, -1)
XYZ = pd.DataFrame({"x": COLUMNS * 2.5, "y": ROWS * 2.5, "z": HEIGHTS.ravel()})


def read(folder, text, **options):
    (folder / "a.csv").write_text(text)
    return read_image(folder / "a.csv", ReadOptions(**options))


def headed(*headings):
    return POINTS.set_axis(headings, axis=1).to_csv(index=False)


SAME_POINTS = {
    "labels like a PBM": (POINTS.set_axis(NAMES).to_csv(header=False, sep="\t"), {}),
    "row numbers": (POINTS.to_csv(header=False), {}),
    "R's write.table": (POINTS.set_axis(NAMES).to_csv(sep=" ", index_label=False, quoting=2), {}),
    "text on both sides": (POINTS.assign(n="oak", d="2024-01-05").to_csv(header=False), {}),
    "notes of two lines": (POINTS.assign(note='a "tall"\noak').to_csv(index=False), {}),
    "an empty z": (POINTS.assign(z=np.nan).to_csv(index=False), {}),
    "a level z": (POINTS.assign(z=1).to_csv(index=False), {}),
    "ImageJ's results": (POINTS.assign(Area=3, XM=1, YM=2, BX=0).to_csv(), {}),
    "QuPath": (headed("Centroid X µm", "Centroid Y µm"), {}),
    "run-on names": (headed("xcoord", "PosY"), {}),
    "scikit-image": (headed("centroid-1", "centroid-0"), {}),
    "by name": (POINTS.assign(t=1).to_csv(header=["u", "v", "t"]), {"columns": "u,V"}),
    "by number": (POINTS.assign(r=9, n="a").to_csv(header=False), {"columns": (2, 3)}),
    "a code for missing": (headed("x", "y") + "-1,-1\n", {"nodata": -1}),
}


@pytest.mark.parametrize("kind", SAME_POINTS)
def test_the_coordinates_are_found_among_other_columns(kind, tmp_path):
    text, options = SAME_POINTS[kind]
    np.testing.assert_array_equal(read(tmp_path, text, **options).pixels, PLAIN)


def test_a_column_that_is_not_there(tmp_path):
    with pytest.raises(ImageError, match="columns x, y, so 'w' names no one column"):
        read(tmp_path, headed("x", "y"), columns="x,w")


def test_a_heading_gives_the_unit(tmp_path):
    assert read(tmp_path, headed("X (µm)", "Y (µm)")).unit == "um"


@pytest.mark.parametrize("strays", [[(3, 0)], [(0, -1e6)], [(1e200, 0), (40, 40), (41, 40)]])
def test_far_points_are_left_out_and_named(strays):
    picture = read_image(np.vstack([strays, CLOUD]))
    np.testing.assert_array_equal(picture.pixels, PLAIN)
    assert "coordinates-left-out" in picture.warning_codes


def test_the_tail_of_a_cloud_and_a_second_cluster_are_no_strays():
    bell = np.random.default_rng(0).normal(size=(5000, 2))
    for points in (bell, np.vstack([CLOUD, CLOUD[:200] + 9])):
        assert len(read_image(points).points.positions) == len(points)


@pytest.mark.parametrize("decimals", [2, 3, 4])
def test_rounding_does_not_make_a_lattice_object(decimals):
    found = measure(chaos_game(12_000, seed=2).round(decimals))
    assert found.dimension == pytest.approx(np.log2(3), abs=0.06)


@pytest.mark.parametrize(
    "table",
    [
        POINTS.set_axis(["Easting", "Northing"], axis=1),
        (POINTS + 40).set_axis(["decimalLongitude", "decimalLatitude"], axis=1),
        POINTS * 1000 + np.array([500_000, 4_000_000]),
    ],
)
def test_a_map_has_north_up(table):
    widths = read_image(table).pixels.sum(axis=1)  # the triangle's tip points north
    assert widths[:10].sum() < widths[-10:].sum() / 3


def test_degrees_are_measured_on_the_ground_across_the_antimeridian():
    longitude = (179.5 + CLOUD[:, 0] + 180) % 360 - 180
    picture = read_image(pd.DataFrame({"lat": 60 + CLOUD[:, 1] / 2, "lon": longitude}))
    height, width = (np.array(picture.shape) - 3) * picture.spacing
    assert picture.unit == "km"
    assert (height, width) == pytest.approx((111.4 * 0.866 / 2, 55.8), rel=0.04)


GRIDDED = {
    "headed": XYZ.to_csv(index=False),
    "shuffled": XYZ.sample(frac=1, random_state=0).to_csv(),
    "bare": XYZ.to_csv(index=False, header=False, sep=" "),
    "other columns": XYZ.rename(columns={"z": "Elevation (m)"}).assign(q=1).to_csv(index=False),
    "any one value": XYZ.rename(columns={"z": "rain"}).to_csv(index=False),
    "rounded thirds": XYZ.assign(x=COLUMNS / 3, y=ROWS / 3).round(2).to_csv(index=False),
}


@pytest.mark.parametrize("kind", GRIDDED)
def test_gridded_heights_become_a_surface(kind, tmp_path):
    picture = read(tmp_path, GRIDDED[kind])
    np.testing.assert_array_equal(picture.pixels, HEIGHTS)
    assert picture.warning_codes == ("table-kind",)
    assert read(tmp_path, GRIDDED[kind], table="heights").warnings == ()


def test_heights_that_are_not_listed_have_no_data():
    land = XYZ[XYZ.z > 150].rename(columns={"x": "easting", "y": "northing"})
    picture = read_image(land)
    np.testing.assert_array_equal(picture.valid, HEIGHTS[::-1] > 150)
    assert picture.spacing == (2.5, 2.5)
    assert len(read_image(land, ReadOptions(table="points")).shape) == 3


def test_a_profile_is_a_line_of_heights(tmp_path):
    picture = read(tmp_path, XYZ[["x", "z"]][:40].to_csv(index=False), table="heights")
    np.testing.assert_array_equal(picture.pixels, HEIGHTS[0])


def test_scattered_heights_are_refused():
    with pytest.raises(ImageError, match="even grid"):
        read_image(POINTS.assign(z=POINTS.x), ReadOptions(table="heights"))


def koch(level):
    points = np.array([0, 1], complex)
    for _ in range(level):
        turn = np.exp(1j * np.pi / 3)
        parts = [points, 1 + points * turn, 1 + turn + points / turn]
        points = np.concatenate([*(part[:-1] for part in parts), 2 + points]) / 3
    return np.column_stack([points.real, points.imag])


def test_only_rows_that_trace_a_path_are_said_to():
    walk = np.random.default_rng(0).normal(size=(3000, 2)).cumsum(axis=0)
    row_by_row = np.argwhere(np.ones((60, 60)))
    sorted_by_x = CLOUD[CLOUD[:, 0].argsort()]
    by_site = np.repeat(CLOUD[:40], 100, axis=0) + CLOUD / 100
    lists = (koch(3), koch(6), walk, CLOUD, row_by_row, sorted_by_x, by_site)
    said = ["vertices of a line" in " ".join(read_image(rows).warnings) for rows in lists]
    assert said == [True] * 3 + [False] * 4


def test_a_line_joins_the_rows():
    found = measure(koch(6), table="line")
    assert found.dimension == pytest.approx(np.log(4) / np.log(3), abs=0.02)


@pytest.mark.parametrize("between", ["\n", "> next\n", None])
def test_separate_lines_are_not_joined(between, tmp_path):
    from scipy.ndimage import label

    first, second = (pd.DataFrame(np.add(koch(3), (0, y)), columns=["x", "y"]) for y in (0, 0.5))
    if between is None:
        text = pd.concat([first.assign(id="a"), second.assign(id="b")]).to_csv(index=False)
    else:
        text = first.to_csv(index=False) + between + second.to_csv(index=False, header=False)
    assert label(read(tmp_path, text, table="line").pixels, np.ones((3, 3)))[1] == 2


MEASUREMENTS = ["Area", "Mean", "Min", "Max", "Perim", "Major", "Minor", "Angle", "Feret"]
RECORDS = {
    "files": POINTS[["x"]].set_axis(NAMES).assign(note="good").to_csv(header=["D", "note"]),
    "nodes of a tree": POINTS.assign(z=POINTS.x, r=0.5, up=POINTS.index - 1).to_csv(header=False),
    "measurements": pd.DataFrame(HEIGHTS[:, :9], columns=MEASUREMENTS).to_csv(index=False),
}


@pytest.mark.parametrize("kind", RECORDS)
def test_a_table_of_something_else_is_never_advised_to_be_a_grid(kind, tmp_path):
    with pytest.raises(ImageError, match="columns") as caught:
        read(tmp_path, RECORDS[kind])
    assert "grid" not in str(caught.value)


def test_a_list_that_is_forced_to_be_a_grid_is_warned_of(tmp_path):
    (warning,) = read(tmp_path, RECORDS["nodes of a tree"], table="grid").warnings
    assert warning.code == "table-kind" and "different quantities" in warning
