"""Labels, class maps and regions are read by their stored values."""

import json

import numpy as np
import pytest
import tifffile
from click.testing import CliRunner
from PIL import Image
from scipy import ndimage
from skimage.segmentation import expand_labels

from fractalmeasure import ImageError, MaskOptions, OptionError, binarise
from fractalmeasure.cli.main import main
from fractalmeasure.segmentation.cleaning import carry_labels
from tests.drawings import disc, gasket, painted, stroke, to_bytes

MASK = gasket()
FIELDS = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(6, 160, 160)), (0, 6, 6))
PATCHES = FIELDS.argmax(axis=0)
COVER = np.array([11, 21, 41, 42, 43, 90], np.uint8)[PATCHES]
FOREST = np.isin(PATCHES, (2, 3, 4))


def with_palette(codes, path):
    image = Image.fromarray(codes)
    image.putpalette(np.random.default_rng(1).integers(0, 256, 768, np.uint8).tobytes())
    image.save(path)
    return path


@pytest.mark.parametrize("label", ["41,42,43", "41-43", [41, "42,43"], np.array([43, 41, 42])])
def test_several_labels_mean_their_union(label):
    found = binarise(COVER, MaskOptions(label=label))
    np.testing.assert_array_equal(found.mask, FOREST)
    assert found.warnings == ()


def test_the_flag_may_be_repeated(tmp_path):
    path = with_palette(COVER, tmp_path / "cover.png")
    words = ["measure", str(path), "--json", "--label=41", "--label=42,43", "--keep-specks"]
    done = CliRunner().invoke(main, words)
    assert json.loads(done.stdout)["object_pixels"] == FOREST.sum()


def test_a_label_is_the_stored_value_under_an_inverting_table(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", painted(MASK, 255, 0), photometric="miniswhite")
    np.testing.assert_array_equal(binarise(tmp_path / "a.tif", MaskOptions(label=255)).mask, MASK)


def test_labels_that_are_not_there():
    assert binarise(COVER, MaskOptions(label="41,99")).warning_codes == ("idle-option",)
    with pytest.raises(ImageError, match="11, 21, 41, 42, 43 and 90"):
        binarise(COVER, MaskOptions(label=99))
    with pytest.raises(OptionError, match="rising range"):
        MaskOptions(label="43-41")


@pytest.mark.parametrize(
    "codes",
    [[1, 2, 3, 4, 5, 6], [11, 21, 41, 42, 71, 90], [111, 112, 211, 311, 312, 512], np.arange(6.0)],
)
def test_a_class_map_is_listed_and_not_thresholded(codes):
    found = binarise(np.array(codes)[PATCHES])
    np.testing.assert_array_equal(found.mask, np.bincount(PATCHES.ravel()).argmax() == PATCHES)
    (warning,) = found.warnings
    assert (warning.code, found.threshold) == ("class-map", None)
    assert all(f" {code:.0f} (" in warning for code in codes)
    assert "label" in warning


def test_a_map_in_colours_points_to_colour():
    colours = np.random.default_rng(2).integers(0, 256, (6, 3), np.uint8)
    (warning,) = binarise(colours[PATCHES]).warnings
    assert f"#{colours[0].tobytes().hex()}" in warning
    found = binarise(colours[PATCHES], MaskOptions(colour=f"#{colours[0].tobytes().hex()}"))
    np.testing.assert_array_equal(found.mask, PATCHES == 0)


def test_a_rim_of_ignored_pixels_is_not_the_object(tmp_path):
    codes = np.where(ndimage.binary_dilation(MASK) & ~MASK, 255, 15 * MASK).astype(np.uint8)
    for image in (codes, with_palette(codes, tmp_path / "a.png")):
        found = binarise(image)
        np.testing.assert_array_equal(found.mask, MASK)
        assert found.warning_codes == ("class-map",)


def test_three_classes_with_straight_edges_are_no_plot():
    codes = np.full((200, 200), 2, np.uint8)
    codes[30:170, 30:33] = codes[167:170, 30:170] = 1
    codes[60:100, 80:140] = 3
    assert binarise(codes).warning_codes == ("class-map",)


def test_a_class_map_that_is_cut_on_request_is_still_named(tmp_path):
    assert "class-map" in binarise(COVER, MaskOptions(threshold="otsu")).warning_codes
    assert "class-map" not in binarise(COVER, MaskOptions(threshold=30)).warning_codes
    shown = with_palette(COVER, tmp_path / "a.png")
    assert "class-map" in binarise(shown, MaskOptions(threshold=128)).warning_codes


@pytest.mark.parametrize(
    "picture",
    [to_bytes(255 * stroke(2)), to_bytes(128 + 3000 * FIELDS[0]) // 16 * 16],
    ids=["anti-aliased", "posterised"],
)
def test_few_tones_alone_make_no_class_map(picture):
    assert "class-map" not in binarise(picture).warning_codes


@pytest.mark.parametrize("how", ["min-is-white", "palette"])
def test_a_region_with_an_inverting_table_selects_its_stored_white(how, tmp_path):
    inside = np.zeros(MASK.shape, bool)
    inside[20:100, 20:120] = True
    ramp = np.tile(np.arange(255, -1, -1, dtype=np.uint16) * 257, (3, 1))
    table = {"photometric": "miniswhite"} if how == "min-is-white" else {"colormap": ramp}
    tifffile.imwrite(tmp_path / "roi.tif", painted(inside, 255, 0), **table)
    found = binarise(MASK, MaskOptions(roi=tmp_path / "roi.tif"))
    np.testing.assert_array_equal(found.mask, MASK & inside)
    assert found.warning_codes == ("roi-tone",)


def test_land_among_no_data_has_a_coast():
    land = disc(160, 60)
    heights = np.where(land, 500 + 1000 * FIELDS[0], np.nan)
    warning = binarise(heights).warnings[0]
    assert warning.code == "no-two-tones" and "nodata_as_background=True" in warning
    found = binarise(heights, MaskOptions(nodata_as_background=True))
    np.testing.assert_array_equal(found.mask, land)
    assert (found.region, found.warnings) == (None, ())


def test_a_filled_hole_takes_the_nearest_label_and_a_removed_piece_none():
    labels = np.array([[3, 0, 0, 0, 0, 7, 0, 9]])
    mask = np.array([[1, 1, 1, 1, 1, 1, 0, 0]], bool)
    assert carry_labels(labels, mask).tolist() == [[3, 3, 3, 7, 7, 7, 0, 0]]


@pytest.mark.parametrize(
    "idle",
    [
        {"threshold": "otsu"},
        {"channel": "red"},
        {"nodata_as_background": True},
        {"shared_threshold": True},
        {"drop_furniture": True},
    ],
)
def test_an_option_that_does_nothing_says_so(idle):
    found = binarise(painted(MASK, 0, 255), MaskOptions(**idle))
    np.testing.assert_array_equal(found.mask, MASK)
    assert found.warning_codes == ("idle-option",)
    assert found.warnings[0].startswith(*idle)


@pytest.mark.parametrize(("ink", "card"), [(10, 220), (240, 20)])
def test_an_opaque_drawing_on_a_transparent_ground_is_not_its_silhouette(ink, card):
    shape = ndimage.binary_fill_holes(ndimage.binary_dilation(MASK))
    picture = np.dstack([painted(MASK, ink, card)] * 3 + [painted(shape, 255, 0)])
    np.testing.assert_array_equal(binarise(picture).mask, MASK)
    np.testing.assert_array_equal(binarise(picture, MaskOptions(foreground="opaque")).mask, shape)


@pytest.mark.parametrize(("count", "axes"), [(20, 2), (100, 2), (1500, 2), (200, 3)])
@pytest.mark.parametrize("margin", [0, 12])
def test_any_number_of_touching_labels_is_noticed(count, axes, margin):
    seeds = np.zeros((400, 400) if axes == 2 else (64, 64, 64), np.uint16)
    seeds.flat[np.sort(np.random.default_rng(0).choice(seeds.size, count, False))] = range(
        1, count + 1
    )
    cells = np.pad(expand_labels(seeds, np.inf), margin)
    found = binarise(cells)
    assert found.warning_codes == ("class-map",)
    if margin:
        np.testing.assert_array_equal(found.labels, cells)


@pytest.mark.parametrize("smoothing", [1, 4, 30])
def test_an_enlarged_picture_is_not_taken_for_labels(smoothing):
    heights = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(100, 100)), smoothing)
    tones = (255 * (heights - heights.min()) / np.ptp(heights)).astype(np.uint8)
    assert "class-map" not in binarise(tones.repeat(6, 0).repeat(6, 1)).warning_codes
