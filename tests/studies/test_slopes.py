"""Which slopes are compared, and over which sizes."""

import re

import numpy as np
import pytest
from scipy import ndimage

from fractalmeasure import generators
from fractalmeasure.estimators.methods import METHODS
from fractalmeasure.pipeline.measure import measure
from fractalmeasure.segmentation.morphology.parts import take_part
from fractalmeasure.studies.comparing import compare
from fractalmeasure.studies.options import CompareOptions
from fractalmeasure.studies.tables.curves import Curves
from fractalmeasure.studies.tables.sheets import read_sheet
from tests.studies.tables import batch_row, study, without

ROWS = study(a=[1.40, 1.44, 1.47, 1.42], b=[1.50, 1.55, 1.52, 1.58])
SLOPE = ("slope", "slope_min_size", "slope_max_size")


def refitted(*estimates, lacking=()):
    rows = read_sheet([without(each.row(), *lacking) for each in estimates]).rows
    ends, slopes = Curves(rows, CompareOptions()).slopes()
    return ends, [*slopes.values()]


def test_the_slope_column_is_compared_as_it_stands():
    rows = [row | {"dimension": None, "verdict": "no-power-law"} for row in ROWS]
    found = compare(rows)
    assert (found.value, found.quantity, found.warnings) == ("slope", "slope from 2 to 32 px", ())
    assert found.groups[0].values.tolist() == [1.40, 1.44, 1.47, 1.42]


@pytest.mark.parametrize("method", METHODS)
def test_a_saved_curve_gives_each_methods_own_slope(method):
    if METHODS[method].measures == "surface":
        image = np.random.default_rng(0).normal(size=(128, 128)).cumsum(0).cumsum(1)
    else:
        image = generators.koch_snowflake(size=200, filled=METHODS[method].measures == "coast").mask
    estimate = measure(image, method)
    # No table without the slope's columns can hold the two newest methods.
    for lacking in [()] if method in ("power-spectrum", "height-range") else [(), SLOPE]:
        assert refitted(estimate, lacking=lacking)[1] == pytest.approx([estimate.slope], abs=1e-5)


def hills(zoom, side=256, axes=2, width=6):
    """One smooth landscape, with `zoom` pixels to each unit of length along each axis."""
    noise = np.random.default_rng(0).normal(size=(side,) * axes)
    field = ndimage.gaussian_filter(noise, width, mode="wrap")
    return ndimage.zoom(field / field.std(), zoom, order=2, grid_mode=True, mode="grid-wrap")


def mesh(*args):
    return np.abs(hills(*args)) < 0.2


@pytest.mark.parametrize(
    ("draw", "options", "tolerance"),
    [
        (mesh, {}, 0.003),
        (mesh, {"part": "skeleton"}, 0.01),
        (lambda zoom: take_part(mesh(zoom), "skeleton", None), {}, 0.01),
        (lambda zoom: hills(zoom) > 0.5, {"part": "outline"}, 0.01),
        (mesh, {"method": "sandbox"}, 0.005),
        (mesh, {"method": "correlation"}, 0.005),
        (lambda zoom: hills(zoom) > 1, {"method": "pixelisation"}, 0.02),
        (lambda zoom: hills(zoom) > 1, {"method": "divider"}, 0.02),
        (lambda zoom: hills(zoom, 400), {"method": "variogram"}, 0.02),
        (hills, {"method": "differential-box"}, 0.02),
    ],
    ids=range(10),
)
def test_one_specimen_at_two_magnifications_gets_one_slope(draw, options, tolerance):
    coarse, fine = (measure(draw(zoom), pixel_size=f"{6 / zoom}um", **options) for zoom in (1, 3))
    ends, slopes = refitted(coarse, fine)
    assert ends == pytest.approx((12, 6 * coarse.slope_max_size))
    assert slopes[0] == pytest.approx(coarse.slope, abs=1e-5)
    assert slopes[1] == pytest.approx(slopes[0], abs=tolerance)


@pytest.mark.parametrize(("zoom", "size"), [(2, "1um"), ((1, 2, 2), "1,1,2um")])
def test_so_does_one_volume(zoom, size):
    _, slopes = refitted(
        measure(mesh(1, 48, 3, 3), pixel_size="2um", volume=True),
        measure(mesh(zoom, 48, 3, 3), pixel_size=size, volume=True),
    )
    assert slopes[1] == pytest.approx(slopes[0], abs=0.01)


def magnified(unit="um"):
    """Rulers on one coast: a pixel twice as large sees its slopes one doubling later."""
    climbing = np.linspace(1.1, 1.7, 7)
    known = {"method": "divider", "unit": unit}
    return [
        batch_row(f"{pixel}/{n}.png", climbing[start:][:6] + n / 500, pixel_size=pixel, **known)
        for start, pixel in enumerate((1, 2))
        for n in range(5)
    ]


@pytest.mark.parametrize("unit", ["um", None])
def test_a_study_at_two_magnifications_is_refitted_and_says_so(unit):
    found = compare(magnified(unit))
    assert found.difference == pytest.approx(0, abs=1e-9)
    assert found.quantity == f"slope from 4 to 64 {unit or 'units'}"
    assert not found.warnings and "slopes refitted" in str(found)
    assert "refitted" not in str(compare(ROWS))
    assert "As pixel sizes differed" in found.methods


def test_other_sizes_and_columns_can_be_asked_for_across_magnifications():
    narrow = compare(magnified(), min_size="4000nm", max_size="8um")
    assert (narrow.groups[0].mean, narrow.warnings) == (pytest.approx(1.304), ())
    assert "unlike-pixel-sizes" in compare(magnified(), value="dimension").warning_codes


def test_pixel_sizes_that_cannot_be_matched_are_warned_of():
    blocks = [row | {"method": "pixelisation"} for row in magnified()]
    assert 'method="divider"' in compare(blocks).warnings[0]
    rows = magnified()
    rows[0] |= {"pixel_size": None, "unit": None}
    assert compare(rows).warning_codes == ("unlike-pixel-sizes",)


def reaching(row, largest):
    count = int(np.log2(largest)) + 1
    curve = {name: " ".join(row[name].split()[:count]) for name in ("sizes", "values")}
    return row | curve | {"slope_max_size": largest, "slope": 9}


def test_a_small_object_shortens_the_sizes_a_little_or_is_left_out():
    rows = [batch_row(row["file"], row["slope"] + np.arange(6) / 10) for row in ROWS]
    found = compare([reaching(rows[0], 16), *(reaching(row, 32) for row in rows[1:])])
    assert found.quantity == "slope from 2 to 16 px"
    assert found.groups[0].values == pytest.approx([1.60, 1.64, 1.67, 1.62])
    found = compare([reaching(rows[0], 16), *rows[1:]])
    assert found.left_out == {"not spanning 2 to 32 px": ("a/0.png",)}
    assert found.groups[0].values == pytest.approx([1.69, 1.72, 1.67])


def test_one_coarse_image_does_not_set_the_sizes_of_all():
    rows = study(a=[1.3, 1.4] * 3, b=[1.5, 1.6] * 3)
    rows = [row | {"pixel_size": 1, "unit": "um"} for row in rows]
    found = compare([*rows, rows[0] | {"file": "a/overview.png", "pixel_size": 10}])
    assert found.left_out == {"not spanning 2 to 32 um": ("a/overview.png",)}
    assert found.difference == pytest.approx(0.2)


@pytest.mark.parametrize(("old", "largest", "rise"), [(8, 16, 0.2), (3, 32, 0.25)])
def test_rows_without_a_slope_get_the_same_one_from_their_curves(old, largest, rise):
    rows = [batch_row(row["file"], row["slope"] + np.arange(6) / 10) for row in ROWS]
    stored = [without(row, *SLOPE) | {"version": "0.2.1"} for row in rows[:old]]
    found = compare(stored + rows[old:])
    assert found.groups[0].values == pytest.approx([row["slope"] + rise for row in ROWS[:4]])
    assert found.quantity == f"slope from 2 to {largest} px"
    assert found.warning_codes == ("unlike-versions",)
    assert f"{old} of 8 rows have no slope of their own" in found.warnings[0]


@pytest.mark.parametrize(("old", "value"), [(8, "dimension"), (3, "plain_dimension")])
def test_rows_without_curves_are_compared_by_a_column_that_all_have(old, value):
    stored = [without(row, *SLOPE, "sizes", "values") for row in ROWS[:old]]
    found = compare(stored + [row | {"dimension": None} for row in ROWS[old:]])
    assert (found.value, found.difference) == (value, pytest.approx(0.105))
    assert found.warning_codes[0] == ("no-local-slopes" if old == 8 else "unlike-versions")
    assert old == 8 or "so plain_dimension was compared" in found.warnings[0]
    assert "32 px" not in found.methods


def test_a_table_of_thresholds_is_compared_by_its_chosen_slope():
    rows = [
        {"file": row["file"], "level": level, "version": "0.3.0"}
        | {"chosen_slope": row["slope"], "chosen_dimension": 2 * row["slope"]}
        for row in ROWS
        for level in (50, 100)
    ]
    assert compare(rows).difference == pytest.approx(0.105)
    resumed = [row | {"chosen_slope": None} for row in rows[:2]] + rows[2:]
    assert compare(resumed).difference == pytest.approx(0.21)


def noisy_study(rng, rise):
    return [
        batch_row(f"{group}/{number}.png", 1.5 + rng.normal(0, 0.02, 6) + rise * (group == "b"))
        for group in "ab"
        for number in range(10)
    ]


def test_a_difference_beyond_the_sizes_tested_is_told_with_flags_that_find_it():
    rows = noisy_study(np.random.default_rng(0), np.eye(6)[5] / 10)
    found = compare(rows)
    assert found.warning_codes == ("differs-at-other-sizes",)
    low, high = re.search(r"min_size=(\d+), max_size=(\d+)", found.warnings[0]).groups()
    again = compare(rows, min_size=low, max_size=high)
    assert (again.difference, again.warnings) == (pytest.approx(0.1, abs=0.03), ())


def test_so_is_one_that_only_the_larger_objects_can_show():
    rng = np.random.default_rng(0)
    rows = [row for _ in range(4) for row in noisy_study(rng, np.eye(6)[5] / 10)]
    rows = [row | {"file": f"{row['file']}{at}"} for at, row in enumerate(rows)]
    small = [reaching(row, 32) | {"slope": row["slope"]} for row in rows[20:]]
    said = compare(rows[:20] + small).warnings[0]
    assert re.search("32 to 64 px, in the 20 of 80 .*give min_size=32, max_size=64, and", said)


def test_so_is_one_below_them():
    rows = noisy_study(np.random.default_rng(0), np.eye(6)[1] / 10)
    assert "min_size=2, max_size=4," in compare(rows, min_size=8).warnings[0]


@pytest.mark.parametrize("rise", [0, 0.1])
def test_no_difference_or_an_even_one_is_not_said_to_lie_elsewhere(rise):
    assert not compare(noisy_study(np.random.default_rng(0), rise)).warnings
