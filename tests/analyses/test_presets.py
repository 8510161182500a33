"""The numbers of FRAGSTATS and calcFD, against slow twins of their definitions."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage, signal, stats

from fractalmeasure.analyses.objects.analysis import measure_objects
from fractalmeasure.core.errors import FractalMeasureError
from fractalmeasure.pipeline.measure import measure
from fractalmeasure.segmentation.options import MaskOptions
from fractalmeasure.studies.comparing import compare


def cover(seed, blur=1.5):
    noise = np.random.default_rng(seed).normal(size=(3, 70, 90))
    return np.array([11, 42, 43], np.uint8)[
        ndimage.gaussian_filter(noise, (0, blur, blur)).argmax(0)
    ]


def patches_by_definition(classes, value, high=30, wide=30):
    pieces, count = ndimage.label(classes == value, np.ones((3, 3)))
    found = []
    for number in range(1, count + 1):
        own = {*map(tuple, np.argwhere(pieces == number))}
        level = sum((y + step, x) not in own for y, x in own for step in (-1, 1))
        upright = sum((y, x + step) not in own for y, x in own for step in (-1, 1))
        found.append((len(own) * high * wide, level * wide + upright * high))
    return found


@given(
    arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, min_side=5), elements=st.integers(0, 2))
)
def test_every_patch_has_its_area_and_the_edges_of_its_cells(classes):
    found = measure_objects(classes, preset="fragstats", pixel_size="0.02,0.03km")
    expected = [row for value in range(3) for row in patches_by_definition(classes, value, 30, 20)]
    np.testing.assert_allclose(np.c_[found.area, found.perimeter], expected)


def test_a_patch_has_the_frac_that_fragstats_prints():
    """Its own output for 1 m cells: one cell has 1.0000, and five with 12 m of edge 1.3652."""
    classes = np.zeros((9, 9), np.uint8)
    classes[0, 0] = classes[4, 2:7] = 7
    found = measure_objects(classes, preset="fragstats", label=7, pixel_size="1m")
    assert found.frac.round(4).tolist() == [1, 1.3652]
    assert (found.patches, found.pafrac, found.x.tolist()) == (2, None, [0, 4])


def test_the_indices_are_plain_numbers_for_one_class_and_by_class_for_several(cli):
    np.save("map.npy", cover(0))
    area, perimeter = np.transpose(patches_by_definition(cover(0), 42))
    expected = {
        "patches": len(area),
        "frac_mean": np.mean(2 * np.log(perimeter / 4) / np.log(area)),
        "pafrac": 2 / stats.linregress(np.log(perimeter), np.log(area)).slope,
    }
    command = ("objects", "map.npy", "--preset", "fragstats", "--pixel-size", "30m", "--json")
    one = json.loads(cli(*command, "--label", "42").stdout)
    every = json.loads(cli(*command, "-o", "a.csv", "--plot", "a.png").stdout)
    table = pd.read_csv("a.csv").groupby("class").first()
    for key, value in expected.items():
        assert [one[key], every[key]["42"], table[key][42]] == pytest.approx([value] * 3)
    assert [*every["pafrac"]] == ["11", "42", "43"]


def test_classes_can_be_joined_and_missing_data_is_an_edge():
    classes = np.repeat([[42, 42, 43, 43, 255, 42]], 5, axis=0).astype(np.uint8)
    options = {"preset": "fragstats", "pixel_size": "10m", "nodata": 255}
    assert measure_objects(classes, **options).patches == {42: 2, 43: 1}
    joined = measure_objects(classes, label="42,43", split="components", **options)
    assert joined.perimeter.tolist() == [180, 120]


def test_a_patch_that_looks_like_a_scale_bar_is_a_patch():
    heights = np.zeros((300, 400), np.uint8)
    heights[40:200, 60:300] = 200 * (np.kron(cover(0), np.ones((3, 3)))[:160, :240] == 42)
    heights[280:286, 20:100] = 200
    found = measure_objects(heights, preset="fragstats", threshold=100, pixel_size="1m")
    assert found.cells.sum() == np.count_nonzero(heights)


def test_frac_says_when_it_cannot_be_in_metres():
    assert measure_objects(cover(0), preset="fragstats").warning_codes == ("scale-assumed",)
    small = measure_objects(cover(0), preset="fragstats", pixel_size="5cm")
    assert small.warning_codes == ("small-cells",)


@pytest.mark.parametrize(
    ("image", "options", "cause"),
    [
        (cover(0), {"label": 7}, "11, 42 and 43"),
        (cover(0), {"min_pixels": 9}, "leave out min_pixels"),
        (cover(0), {"part": "outline"}, "leave out part"),
        (cover(0) / 7, {}, "no class map"),
        (np.ones((9, 9, 9), bool), {}, "two axes"),
    ],
)
def test_what_fragstats_cannot_measure_is_refused(image, options, cause):
    with pytest.raises(FractalMeasureError, match=cause):
        measure_objects(image, preset="fragstats", **options)


def test_our_own_fit_says_how_many_patches_it_left_out():
    found = measure_objects(cover(0, blur=2), label=42, min_pixels=12)
    dropped, total = (found.too_small | found.touches_frame).sum(), len(found.label)
    assert found.to_dict()["perimeter_area_left_out"] == dropped > 0
    assert found.perimeter_area_objects == total - dropped
    said = f"{dropped} of {total} left out"
    assert said in next(line for line in str(found).splitlines() if "Perimeter-area" in line)
    assert sum(said in axes.get_title() for axes in found.plot().axes) == 2


def test_a_folder_of_maps_is_compared_class_by_class(cli):
    for seed, group in enumerate("aaabbb"):
        Path("maps", group).mkdir(parents=True, exist_ok=True)
        np.save(f"maps/{group}/{seed}.npy", cover(seed, blur=1 + (group == "b")))
    cli(
        *[
            "objects",
            "maps",
            "-r",
            "-j",
            "1",
            "--preset",
            "fragstats",
            "--pixel-size",
            "30m",
            "-o",
            "maps.csv",
        ]
    )
    own = pd.read_csv("maps.csv").query("`class` == 42").groupby("file")["pafrac"].first()
    found = compare("maps.csv")
    assert [each.subset for each in found.contrasts] == ["11", "42", "43"]
    expected = stats.ttest_ind(own[3:], own[:3], equal_var=False).pvalue
    assert found.contrasts[1].unadjusted_p_value == pytest.approx(expected)
    assert compare("maps.csv", where="class=42").p_value == pytest.approx(expected)
    assert "as in FRAGSTATS" in found.methods
    assert not found.warnings
    whole = compare("maps.csv", value="landscape_pafrac")
    assert [(group.n, group.rows) for group in whole.groups] == [(3, 3), (3, 3)]
    assert compare("maps.csv", value="perimeter").quantity == "perimeter (m)"


def calcfd_by_definition(mask, *, filled=True):
    """MATLAB's convn(..., 'same') keeps the full convolution from half the kernel's side on."""
    if not filled:
        around = np.lib.stride_tricks.sliding_window_view(np.pad(mask, 1, "edge"), (3, 3, 3))
        mask = mask & ~around.all(axis=(3, 4, 5))
    sides, counts = [1, 2, 4, 8, 16], []
    for side in sides:
        full = signal.fftconvolve(mask.astype(float), np.ones((side,) * 3))
        same = full[tuple(slice(side // 2, side // 2 + length) for length in mask.shape)]
        counts.append((same > 0.5).sum() / side**3)
    return -np.polyfit(np.log2(sides), np.log2(counts), 1)[0]


def brain(seed, roughness=1.5):
    """Return three regions: one clear of the frame, one that reaches it, and one of a voxel."""
    noise = np.random.default_rng(seed).normal(size=(30, 34, 40))
    labels = np.zeros(noise.shape, np.int32)
    labels[8:22, 8:26, 9:20], labels[:14, 3:26, 20:38] = 17, 2035
    labels *= ndimage.gaussian_filter(noise, (roughness, roughness, 1.5)) > 0
    labels[20, 20, 30] = 85
    return labels


@pytest.mark.parametrize("part", ["set", "outline"])
def test_calcfd_counts_voxels_and_stops_at_the_frame(part):
    labels, options = brain(0), {"preset": "calcfd", "part": part, "pixel_size": "1,1,2mm"}
    found = measure_objects(labels, **options)
    assert found.name == ("Left-Hippocampus", "Optic-Chiasm", "ctx-rh-insula")
    expected = [calcfd_by_definition(labels == n, filled=part == "set") for n in (17, 85, 2035)]
    np.testing.assert_allclose([found.slope, found.dimension], [expected] * 2, atol=1e-9)
    joined = measure(labels, label="left-hippocampus,CTX-RH-Insula,85", **options)
    expected = calcfd_by_definition(labels > 0, filled=part == "set")
    assert (joined.slope, joined.dimension) == pytest.approx((expected, expected))
    assert "oblong-pixels" in joined.warning_codes


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("Right-Cerebral-Cortex", 42),
        ("left-thalamus-proper", 10),
        ("ctx-lh-bankssts", 1001),
        ("wm-rh-insula", 4035),
        ("ctx_lh_G&S_frontomargin", 11101),
        ("ctx_rh_S_temporal_transverse", 12175),
    ],
)
def test_a_label_may_be_freesurfers_name(name, label):
    assert MaskOptions(label=name).label == label


def test_a_misspelt_name_gets_the_nearest_and_cells_get_no_names():
    with pytest.raises(FractalMeasureError, match="such as Right-Amygdala"):
        MaskOptions(label="right-amigdala")
    cells = np.arange(64).reshape(4, 4, 4).repeat(2, 0).repeat(2, 1).repeat(2, 2)
    assert not any(measure_objects(cells, split="labels").name)


def test_a_folder_of_subjects_is_compared_region_by_region(cli):
    nibabel = pytest.importorskip("nibabel")
    sheet = {"subject": [f"sub{n}" for n in range(6)], "group": ["control", "patient"] * 3}
    for seed, subject in enumerate(sheet["subject"]):
        labels = brain(seed, roughness=1 + seed % 2)
        labels[20, 20, 30] *= seed < 3
        Path("subjects", subject, "mri").mkdir(parents=True)
        image = nibabel.MGHImage(np.pad(labels, 1).T, np.eye(4))
        nibabel.save(image, f"subjects/{subject}/mri/aparc+aseg.mgz")
    cli(
        *[
            "objects",
            "subjects",
            "--glob",
            "*/mri/aparc+aseg.mgz",
            "--preset",
            "calcfd",
            "-j",
            "1",
            "-o",
            "a.csv",
        ]
    )
    found = compare("a.csv", metadata=sheet)
    table = pd.read_csv("a.csv").pivot_table("dimension", "file", "name").dropna(axis=1)
    expected = stats.ttest_ind(table[1::2], table[::2], equal_var=False).pvalue
    assert [each.subset for each in found.contrasts] == [*table.columns]
    assert [each.unadjusted_p_value for each in found.contrasts] == pytest.approx(expected)
    assert found.p_value == pytest.approx(2 * expected.min())
    assert len(found.left_out["in too small a group"]) == 3
    assert "as in calcFD (Madan and Kensinger, 2016), with none of" in found.methods
    assert "ctx-rh-insula: patient − control" in str(found)
    assert len(found.plot().axes) == 1
    one = compare("a.csv", metadata=sheet, where="region=CTX-RH-insula")
    assert one.p_value == pytest.approx(expected[1])
    sides = compare("a.csv", "region", where="label=17,2035", paired=True)
    assert sides.difference == pytest.approx(np.diff(table.mean())[0] * -1)
