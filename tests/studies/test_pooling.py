import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fractalmeasure.analyses.objects.analysis import measure_objects
from fractalmeasure.core.errors import FractalMeasureError
from fractalmeasure.studies.pooling import pool_objects

# Each image's square: its side in pixels, and the pixel in nm. In real units the law is exact.
SQUARES = {"a": (30, 1), "b": (20, 4), "c": (24, 8), "d": (28, 16), "e": (16, 64), "f": (9, 0.5)}
SHEET = "file,pixel size\n" + "".join(f"{n},{pixel}nm\n" for n, (_, pixel) in SQUARES.items())


def square(side, axes=2):
    return np.pad(np.ones((side,) * axes, bool), 2)


@pytest.fixture
def folder(cli):
    Path("masks").mkdir()
    for name, (side, _) in SQUARES.items():
        np.save(f"masks/{name}.npy", square(side))
    Path("sheet.csv").write_text(SHEET)


def pooled(cli, *words):
    result = cli("pool", *words, "--json", "--jobs", 1)
    return json.loads(result.stdout), result


def test_a_folder_is_pooled_in_real_units_with_its_prefactors(cli, folder):
    flags = ["--metadata", "sheet.csv", "--primary-diameter", "0.01um", "-o", "all.csv"]
    found, result = pooled(cli, "masks", *flags, "--plot", "all.svg")
    assert (result.exit_code, found["warnings"], found["objects"], found["unit"]) == (
        0,
        [],
        6,
        "nm",
    )
    assert found["mass"] == [(side * pixel) ** 2 for side, pixel in SQUARES.values()]
    # A square's area is 6 Rg², and a primary particle's is π a².
    assert (found["mass_radius_dimension"], found["mass_radius_prefactor"]) == pytest.approx((2, 6))
    assert found["prefactor"] == pytest.approx(6 / np.pi)
    assert found["perimeter_area_dimension"] == pytest.approx(1, abs=0.01)
    assert len(pd.read_csv("all.csv")) == 6
    assert Path("all.svg").exists()


def test_a_table_gives_what_its_images_do(cli, folder):
    cli("objects", "masks", "-o", "objects.csv", "--jobs", 1, "--pixel-size", "3um")
    of_table, _ = pooled(cli, "objects.csv", "--metadata", "sheet.csv", "--min-pixels", 100)
    of_images, _ = pooled(cli, "masks", "--metadata", "sheet.csv", "--min-pixels", 100)
    assert of_table["objects"] == 5
    for key in ("mass", "radius", "boundary", "perimeter_area_prefactor"):
        assert of_table[key] == pytest.approx(of_images[key])
    assert "does nothing" in cli("pool", "objects.csv", "--threshold", 3).stderr


def test_copies_unknown_scales_and_failed_files_are_not_passed_over(cli, folder):
    Path("masks/torn.png").write_bytes(b"torn")
    np.save("masks/copy.npy", square(30))
    found, result = pooled(cli, "masks")
    assert (result.exit_code, found["objects"], found["unit"]) == (1, 7, "px")
    assert found["warning_codes"] == ["repeated-images", "scale-assumed", "rows-left-out"]


@pytest.mark.parametrize(
    "sheet",
    [
        SHEET.replace("pixel size", "Pixel size (nm)").replace("nm\n", "\n"),
        SHEET.replace("pixel size", "nm/px").replace("nm\n", "\n"),
        SHEET.replace("pixel size", "pixel_size,unit").replace("nm\n", ",nm\n"),
        SHEET.replace(",", ";").replace("0.5nm", "0,0005 µm/px"),
    ],
    ids=range(4),
)
def test_a_sheets_units_may_be_written_in_several_ways(folder, sheet):
    Path("sheet.csv").write_text(sheet, encoding="utf-8")
    found = pool_objects(sorted(Path("masks").iterdir()), metadata="sheet.csv")
    assert found.pixel_size.tolist() == [pixel for _, pixel in SQUARES.values()]


@pytest.mark.parametrize(
    ("sheet", "options", "cause"),
    [
        (SHEET.replace("a,1nm\n", ""), {}, r"others none \(masks.a.npy\)"),
        (SHEET.replace("4nm", "4"), {}, "with its unit"),
        (SHEET.replace("4nm", "4deg"), {}, "cannot be converted"),
        (SHEET.replace("pixel size", "zoom"), {}, "column named pixel size"),
        (SHEET, {"min_pixels": 500}, "3 are too small"),
        (SHEET, {"primary_diameter": 30}, "such as 30nm"),
    ],
    ids=range(6),
)
def test_refusals(folder, sheet, options, cause):
    Path("sheet.csv").write_text(sheet)
    with pytest.raises(FractalMeasureError, match=cause):
        pool_objects(sorted(Path("masks").iterdir()), metadata="sheet.csv", **options)


def test_results_in_different_units_and_cut_objects():
    sizes = {8: "1um", 9: "2000nm", 10: "4um", 11: "8um", 12: "0.016mm"}
    results = [measure_objects(square(side), pixel_size=size) for side, size in sizes.items()]
    cut = measure_objects(square(12)[2:], pixel_size="1um")
    found = pool_objects([*results, cut])
    assert (found.unit, found.objects, found.images) == ("um", 5, 6)
    assert found.mass_radius_prefactor == pytest.approx(6)


def test_oblong_pixels_are_heeded_or_refused():
    # Pixels twice as high as wide make these squares.
    images = [np.pad(np.ones((side, 2 * side), bool), 2) for side in (10, 20, 40, 80, 160)]
    oblong = [measure_objects(image, pixel_size="1,2um") for image in images]
    for found in (pool_objects(images, pixel_size="1,2um"), pool_objects(oblong)):
        assert (found.mass[0], found.mass_radius_prefactor) == pytest.approx((400, 6))
    assert pool_objects(oblong, pixel_size="3,6um").mass[0] == pytest.approx(3600)
    plain = [measure_objects(image) for image in images]
    tagged = pd.concat(each.to_frame() for each in oblong).assign(options="")
    for source, size in ((plain, "1,2um"), (oblong, "2,1um"), (oblong, "1um"), (tagged, "1um")):
        with pytest.raises(FractalMeasureError, match="pixels of another shape"):
            pool_objects(source, pixel_size=size)


def test_a_pixel_size_is_the_length_of_one_unit_of_coordinates(tmp_path):
    for side in (1, 2, 4, 8, 16):
        ring = [[0, 0], [side, 0], [side, side], [0, side], [0, 0]]
        shape = {"type": "Polygon", "coordinates": [(np.array(ring) * 1000).tolist()]}
        (tmp_path / f"{side}.geojson").write_text(json.dumps(shape))
    found = pool_objects(tmp_path, pixel_size="2m", jobs=1)
    assert found.mass == pytest.approx([(2000 * side) ** 2 for side in (1, 2, 4, 8, 16)])


def test_the_masks_of_two_models_are_not_pooled():
    table = pd.concat(measure_objects(square(side)).to_frame() for side in range(8, 14))
    with pytest.raises(FractalMeasureError, match="different trained models"):
        pool_objects(table.assign(model_fingerprint=list("aaabbb")))


def test_volumes_are_pooled_but_not_with_images():
    cubes = [square(side, 3) for side in (4, 6, 9, 13, 18)]
    found = pool_objects(cubes)
    assert (found.mass_radius_dimension, found.mass_radius_prefactor) == pytest.approx((3, 8))
    with pytest.raises(FractalMeasureError, match="mixes images and volumes"):
        pool_objects([*cubes, square(9)])
