"""Grids and lists of points in text, as other programs write them."""

import numpy as np
import pandas as pd
import pytest

from fractalmeasure import FractalMeasureError, ImageError, ReadOptions, binarise, read_image
from fractalmeasure.io.text import read_text
from tests.drawings import gasket

MASK = gasket(5, (2, 3))
GRID = np.where(MASK, 12.5, -0.25)
FRAME = pd.DataFrame(GRID)
PLAIN = FRAME.to_csv(index=False, header=False, lineterminator="\n")
CLUSTER = gasket(6, (0, 0))[7:, :64]
Y, X = np.nonzero(CLUSTER)
POINTS = pd.DataFrame({"x": X, "y": Y})


def read(folder, text, encoding="utf-8", **options):
    (folder / "table.csv").write_bytes(text.encode(encoding))
    return read_image(folder / "table.csv", ReadOptions(**options))


GRIDS = {
    "plain": PLAIN,
    "pandas": FRAME.to_csv(),
    "pandas without index": FRAME.to_csv(index=False),
    "pandas without header": FRAME.to_csv(header=False),
    "pandas with trailing delimiters": FRAME.to_csv(lineterminator="\n").replace("\n", ",\n"),
    "row numbers as floats": FRAME.rename(index=float, columns=float).to_csv(),
    "coordinates in the margins": FRAME.rename(
        index=lambda y: 50 - y / 4, columns=np.sqrt
    ).to_csv(),
    "R": FRAME.rename(index=str, columns="V{}".format).to_csv(quoting=2),
    "decimal commas": FRAME.to_csv(sep=";", decimal=",", index=False, header=False),
    "quoted decimal commas": FRAME.to_csv(decimal=",", index=False, header=False),
    "tabs": PLAIN.replace(",", "\t"),
    "aligned with spaces": FRAME.to_string(index=False, header=False),
    "title": "Run 12, 40 by 37\n\n" + PLAIN,
    "comments": "# size 37\n" + PLAIN + "# end\n",
    "Excel's hint": "sep=;\n" + PLAIN.replace(",", ";"),
    "trailing delimiters": PLAIN.replace("\n", ",,\n") + "," * (GRID.shape[1] + 1) + "\n",
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "Fortran": PLAIN.replace("12.5", "0.125D+02").replace(",", "  "),
    "fenced": f"```csv\n{PLAIN}```\n",
    "true minus signs": PLAIN.replace("-", "−"),
}


@pytest.mark.parametrize("kind", GRIDS)
def test_a_grid_is_read_exactly(kind, tmp_path):
    np.testing.assert_array_equal(read(tmp_path, GRIDS[kind]).pixels, GRID)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_usual_encoding(encoding, tmp_path):
    np.testing.assert_array_equal(read(tmp_path, "Höhe in µm\n" + PLAIN, encoding).pixels, GRID)
    assert read_text(tmp_path / "table.csv").startswith("Höhe in µm\n")


def test_binary_content_is_not_text(tmp_path):
    (tmp_path / "a").write_bytes(bytes(range(1, 200)))
    with pytest.raises(FractalMeasureError, match="not a text file"):
        read_text(tmp_path / "a")


def test_savetxt_and_booleans(tmp_path):
    np.savetxt(tmp_path / "a.txt", GRID, header="heights")
    np.testing.assert_array_equal(read_image(tmp_path / "a.txt").pixels, GRID)
    np.testing.assert_array_equal(binarise(read(tmp_path, pd.DataFrame(MASK).to_csv())).mask, MASK)


def test_spaces_may_group_thousands(tmp_path):
    text = PLAIN.replace(",", ";").replace("12.5", "1\u202f234,5").replace(".", ",")
    np.testing.assert_array_equal(read(tmp_path, text).pixels, np.where(MASK, 1234.5, -0.25))


def test_empty_cells_are_no_data(tmp_path):
    holed = FRAME.copy()
    holed.iloc[7, 9] = np.nan
    for gap in ("", "NA", "#N/A", "nan"):
        picture = read(tmp_path, holed.to_csv(na_rep=gap))
        assert np.argwhere(~picture.valid).tolist() == [[7, 9]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PLAIN + "1,2\n", f"line {len(GRID) + 1} has 2 values"),
        (PLAIN + PLAIN.replace("12.5", "oops", 1), f"line {len(GRID) + 10} has 'oops'"),
        ('"1,234",5\n"2,345",6\n', "decimals or thousands"),
        ("x,y\n1,1\n1,1\n", "do not span"),
        ("x,y\n1,\n2,\n3,\n", "do not span"),
        ("x,y\nabout 1,1\n2,5\n3,4\n", "line 2 has 'about 1'"),
        (PLAIN.replace("-0.25", "#DIV/0!", 1), "line 1 has '#DIV/0!'"),
        (PLAIN.replace(",-0.25", ",oops", 1), "line 1 has 'oops'"),
        ("#DIV/0!,1\n" + POINTS.to_csv(index=False, header=False), "line 1 has '#DIV/0!'"),
        (POINTS.to_csv() + "Total,9000,9000\n", "a row of 'Total'"),
    ],
    ids=range(10),
)
def test_a_faulty_table_is_refused_with_its_cause(text, cause, tmp_path):
    with pytest.raises(ImageError, match=cause):
        read(tmp_path, text)


POINT_LISTS = {
    "headed": POINTS.to_csv(index=False),
    "pandas": POINTS.to_csv(),
    "a row of units": POINTS.to_csv(index=False).replace("y", "y\nmm,mm"),
    "y first": POINTS[["y", "x"]].to_csv(index=False),
    "with units": POINTS.set_axis(["X (mm)", "Y (mm)"], axis=1).to_csv(index=False, sep="\t"),
    "savetxt": "# x y\n" + POINTS.to_csv(index=False, header=False, sep=" ", float_format="%e"),
    "moved and scaled": (POINTS * 0.1 - 3).to_csv(index=False, sep=";", decimal=","),
}


@pytest.mark.parametrize("kind", POINT_LISTS)
def test_lattice_points_get_a_pixel_each(kind, tmp_path):
    picture = read(tmp_path, POINT_LISTS[kind])
    np.testing.assert_array_equal(picture.pixels, np.pad(CLUSTER, 1))
    assert picture.warnings == ()


def test_two_bare_columns_are_points_and_it_is_said(tmp_path):
    text = POINTS.to_csv(index=False, header=False)
    picture = read(tmp_path, text)
    np.testing.assert_array_equal(picture.pixels, np.pad(CLUSTER, 1))
    assert picture.warning_codes == ("table-kind",)
    assert read(tmp_path, text, table="grid").shape == POINTS.shape


def test_one_column_is_a_line_of_pixels_and_it_is_said(tmp_path):
    text = "0\n1\n4\n5\n"
    assert read(tmp_path, text).warning_codes == ("table-kind",)
    assert np.flatnonzero(read(tmp_path, text, table="points").pixels).tolist() == [1, 2, 5, 6]


def test_a_missing_first_value_does_not_make_headings(tmp_path):
    assert read(tmp_path, PLAIN.replace("-0.25", "", 1)).shape == GRID.shape


def test_three_bare_columns_need_the_option(tmp_path):
    text = POINTS.assign(z=X // 2).to_csv(index=False, header=False)
    with pytest.raises(ImageError, match='table="points" or table="grid"'):
        read(tmp_path, text)
    assert read(tmp_path, text, table="points").shape == (34, 66, 66)


def test_unused_columns_and_rows_are_named(tmp_path):
    picture = read(tmp_path, POINTS.assign(time=X).to_csv(index=False) + "3,,1\n")
    assert "not used: time" in picture.warnings[0]
    assert "missing coordinate" in picture.warnings[1]


@pytest.mark.parametrize("place", [0, 2])
def test_a_column_of_names_beside_the_points_is_passed_over(place, tmp_path):
    table = POINTS.copy()
    table.insert(place, "species", "Quercus robur, old")
    table.insert(3, "site", "north")
    picture = read(tmp_path, table.to_csv(index=False))
    np.testing.assert_array_equal(picture.pixels, np.pad(CLUSTER, 1))


def test_scattered_points_are_drawn_no_finer_than_they_fill():
    points = np.random.default_rng(0).random((60_000, 2)) * (10, 5)
    picture = read_image(points)
    assert picture.pixels[2:-2, 2:-2].mean() > 0.9
    assert "on a grid of {1} x {0}".format(*picture.shape) in binarise(picture).description
    chosen = read_image(points, ReadOptions(raster_size=501, pixel_size="2m"))
    assert chosen.shape == (253, 503)
    assert chosen.spacing == pytest.approx((0.04, 0.04), rel=1e-3)


def test_the_raster_keeps_to_the_size_limit():
    with pytest.raises(ImageError, match="lower raster_size"):
        read_image(POINTS.to_numpy(), ReadOptions(raster_size=10**6))


def test_a_data_frame_is_read_by_its_headings():
    picture = read_image(POINTS.assign(time=X)[["time", "y", "x"]])
    np.testing.assert_array_equal(picture.pixels, np.pad(CLUSTER, 1))


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (("контроль", "опыт"), "cp1251"),
        (("témoin", "5 µM"), "cp1252"),
        (("zdrowy", "łąka żółć"), "utf-8"),
        (("対照群", "実験群"), "utf-16-le"),
    ],
)
def test_names_survive_their_encoding(names, encoding, tmp_path):
    text = "file,group\n" + "".join(f"img_{n}.tif,{names[n % 2]}\n" for n in range(4))
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    assert read_text(tmp_path / "a.csv") == text
