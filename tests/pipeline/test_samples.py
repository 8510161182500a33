"""How the picture was taken must not move the number."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import fractalmeasure as fm
from fractalmeasure import generators
from fractalmeasure.estimators.methods import MASK_METHODS, METHODS
from fractalmeasure.segmentation.overlay import SPECK_COLOUR, overlay
from tests.materials import mesh, pores

SETS = ("box", "sandbox", "correlation")
SEEDS = st.integers(0, 2**32)
NUMBERS = ("slope", "slope_error", "plain_dimension", "dimension", "ci_low", "ci_high")


def numbers(estimate):
    return pytest.approx([getattr(estimate, name) for name in NUMBERS], abs=1e-6, nan_ok=True)


def specimen(kind, seed):
    rng = np.random.default_rng(seed)
    if kind == "cluster":
        mask = np.pad(generators.dla(1200, rng=rng).mask, 30)
        mask.flat[rng.integers(mask.size, size=5)] = True
        return mask
    return {"mesh": mesh, "pores": pores}[kind](rng, 260)[:200]


def quarters(field):
    return [part for half in np.split(field, 2) for part in np.split(half, 2, axis=1)]


@settings(max_examples=25)
@given(
    st.sampled_from(["cluster", "mesh", "pores"]),
    SEEDS,
    st.sampled_from(SETS),
    st.sampled_from(["set", "outline", "skeleton"]),
    st.sampled_from([np.fliplr, np.flipud, np.rot90]),
)
def test_a_flip_or_a_quarter_turn_changes_nothing(kind, seed, method, part, move):
    mask = specimen(kind, seed)
    moved = fm.measure(move(mask), method, part=part)
    assert [getattr(moved, name) for name in NUMBERS] == numbers(
        fm.measure(mask, method, part=part)
    )


@settings(max_examples=25)
@given(
    st.sampled_from(["cluster", "mesh"]),
    SEEDS,
    st.sampled_from(SETS),
    st.sampled_from(["set", "outline"]),
    st.lists(st.integers(0, 90), min_size=4, max_size=4),
)
def test_a_margin_changes_nothing(kind, seed, method, part, widths):
    mask = specimen(kind, seed)
    padded = fm.measure(np.pad(mask, np.reshape(widths, (2, 2))), method, part=part)
    assert [getattr(padded, name) for name in NUMBERS] == numbers(
        fm.measure(mask, method, part=part)
    )


@settings(max_examples=6)
@given(st.sampled_from([mesh, pores]), SEEDS, st.sampled_from(SETS))
def test_cutting_a_field_changes_nothing_on_average(material, seed, method):
    rng = np.random.default_rng(seed)
    fields = [material(rng, 500) for _ in range(4)]
    wholes = [fm.measure(field, method).slope for field in fields]
    parts = [fm.measure(part, method).slope for field in fields for part in quarters(field)]
    assert np.mean(parts) == pytest.approx(np.mean(wholes), abs=0.01)


def test_the_eighths_of_a_volume_give_its_slope():
    rock = pores(np.random.default_rng(0), 160, axes=3)
    parts = [fm.measure(part) for half in np.split(rock, 2, axis=2) for part in quarters(half)]
    assert {part.extent for part in parts} == {"field"}
    mean, whole = np.mean([part.slope for part in parts]), fm.measure(rock)
    assert abs(mean - whole.slope) < whole.slope_error < 0.04


@pytest.mark.parametrize("method", SETS)
def test_the_shape_of_the_region_does_not_matter(method):
    rng, disc = np.random.default_rng(1), np.hypot(*(np.indices((600, 600)) - 300)) < 220
    fields = [mesh(rng, 600) for _ in range(8)]
    inside, outside = (
        np.mean([fm.measure(field, method, roi=roi).slope for field in fields])
        for roi in (disc, ~disc)
    )
    assert inside == pytest.approx(outside, abs=0.015)


def test_pixels_without_data_are_outside_the_field():
    field = mesh(np.random.default_rng(2), 400)
    known = np.hypot(*(np.indices(field.shape) - 100)) > 130
    with_gaps = fm.measure(np.where(known, field, np.nan))
    assert with_gaps.slope == fm.measure(field, roi=known).slope


def test_extent_overrides_the_judgement():
    field = mesh(np.random.default_rng(3), 200)
    whole = fm.measure(field, extent="object", keep_specks=True, sizes=[2, 8, 32])
    padded = np.pad(field, 32)
    areas = [ndimage.maximum_filter(padded, size).sum() / size**2 for size in (2, 8, 32)]
    assert (whole.extent, whole.options["extent"]) == ("object", "object")
    assert whole.values == pytest.approx(areas)
    with pytest.raises(fm.OptionError, match="one grid"):
        fm.measure(field, extent="field", preset="imagej")


def test_the_correction_fades_in_as_the_frame_cuts_into_an_object():
    mask = generators.dla(4000, rng=0).mask
    cuts = [mask[depth:-depth, depth:-depth] for depth in range(1, len(mask) // 4)]
    weights = [fm.count_boxes(cut, [2]).field_weight for cut in cuts]
    assert (weights[0], weights[-1]) == (0, 1)
    between = cuts[np.abs(np.subtract(weights, 0.5)).argmin()]
    whole, auto, field = (fm.measure(between, extent=x).slope for x in ("object", "auto", "field"))
    assert whole < auto < field


def test_specks_are_set_aside_counted_and_shown():
    clean = np.pad(generators.dla(3000, rng=0).mask, 80)
    dirty = clean.copy()
    dirty[0, 0] = dirty[20, -9] = True
    found, kept = fm.measure(dirty), fm.measure(dirty, keep_specks=True)
    assert [getattr(found, name) for name in NUMBERS] == numbers(fm.measure(clean))
    assert (found.specks_ignored, kept.specks_ignored) == (2, 0)
    assert kept.object_pixels == found.object_pixels + 2 == dirty.sum()
    assert "2 stray specks set aside" in str(found)
    ringed = (overlay(found.evidence, 1000)[0] == np.float32(SPECK_COLOUR)).all(axis=2)
    assert ringed[17:24, -12:-5].any()
    assert not ringed[40:].any()


@pytest.mark.parametrize("reach", [4, 10, 25])
def test_speckle_against_a_curve_is_no_confident_power_law(reach):
    koch = np.pad(generators.koch_curve(size=900).mask, 30)
    near = ndimage.distance_transform_edt(~koch) <= reach
    found = fm.measure(koch | near & (np.random.default_rng(0).random(koch.shape) < 0.25))
    assert found.verdict != "power-law"


def test_a_preset_counts_every_pixel_on_one_grid():
    field = mesh(np.random.default_rng(4), 256)
    field[:40, :40] = False
    field[5, 5] = True
    found = fm.measure(field, preset="imagej", sizes=[2, 4, 8, 16])
    counts = [len(np.unique(np.argwhere(field) // size, axis=0)) for size in (2, 4, 8, 16)]
    assert (found.values.tolist(), found.extent, found.specks_ignored) == (counts, "object", 0)
    assert found.slope == pytest.approx(found.dimension)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("side", [100, 500])
def test_every_method_has_a_slope_over_the_same_sizes(method, side):
    heights = np.asarray(generators.brownian_surface(0.5, size=side, rng=0).values)
    found = fm.measure(heights > np.median(heights) if method in MASK_METHODS else heights, method)
    first = {"power-spectrum": 3, "height-range": 4}.get(method, 2)  # their smallest sizes
    assert (found.slope_min_size, found.slope_max_size) == (
        first,
        19 if method in MASK_METHODS else 20,
    )
    inside, law = (found.sizes >= first) & (found.sizes <= 20), found.curve.law
    line = np.polyfit(np.log(found.sizes[inside]), np.log(found.values[inside]), 1)
    assert found.slope == pytest.approx(law.offset + law.gain * line[0])
    assert 0 < found.slope_error < 0.3


@pytest.mark.parametrize(
    ("options", "sizes"),
    [
        ({"max_size": 64}, (2, 64)),
        ({"min_size": 4}, (4, 19)),
        ({"min_size": 16}, (16, 64)),
        ({"sizes": [3, 9, 81]}, (3, 81)),
    ],
)
def test_sizes_that_were_asked_for_are_the_slopes_too(options, sizes):
    found = fm.measure(generators.koch_snowflake(size=500).mask, **options)
    assert (found.slope_min_size, found.slope_max_size) == sizes


@pytest.mark.parametrize(
    ("material", "method"), [(mesh, "box"), (pores, "box"), (pores, "sandbox")]
)
def test_the_slopes_error_is_its_spread_between_fields(material, method):
    rng = np.random.default_rng(0)
    found = [fm.measure(material(rng, 400), method) for _ in range(30)]
    error = math.sqrt(np.mean([each.slope_error**2 for each in found]))
    # The spread of 30 is itself uncertain by 13%.
    assert 1 / 1.6 < error / np.std([each.slope for each in found], ddof=1) < 1.6


def test_no_power_law_means_no_dimension_unless_the_fit_is_plain():
    field = mesh(np.random.default_rng(0), 600)
    found, plain = fm.measure(field), fm.measure(field, fit="plain")
    assert found.verdict == plain.verdict == "no-power-law"
    assert [found.row()[name] for name in ("dimension", "ci_low", "ci_high")] == [None] * 3
    assert plain.dimension == plain.plain_dimension == found.plain_dimension
    first = str(found).splitlines()[1]
    assert f"{found.slope:.3f}" in first
    assert "most papers call the box-counting dimension" in first
    assert "nan" not in str(found) + found._repr_html_()
    assert f"slope = {found.slope:.3f}" in found.plot().axes[1].get_title()


def test_points_in_a_plot_are_corrected_for_its_edge():
    points = np.random.default_rng(0).random((4000, 2))
    whole, field = (fm.measure(points, "correlation", extent=x) for x in ("object", "field"))
    assert field.slope == pytest.approx(2, abs=0.015)
    assert whole.slope < 1.97


@pytest.mark.parametrize(
    "summary",
    [
        lambda mask: fm.lacunarity(mask).mean_lacunarity,
        lambda mask: fm.spectrum(mask, q=[-2, 2]).slope,
        lambda mask: fm.dimension_map(mask, window=32).mean,
    ],
    ids=["lacunarity", "spectrum", "map"],
)
class TestTheAnalyses:
    @pytest.mark.parametrize("kind", ["cluster", "mesh"])
    def test_a_margin_and_a_speck_change_nothing(self, summary, kind):
        mask = fm.drop_specks(specimen(kind, 0))
        padded = np.pad(mask, ((60, 9), (3, 100)))
        padded[0, 0] = True
        assert summary(padded) == pytest.approx(summary(mask), rel=1e-5)

    def test_cutting_a_field_changes_little(self, summary):
        field = mesh(np.random.default_rng(0), 800)
        parts = np.mean([summary(part) for part in quarters(field)], axis=0)
        assert parts == pytest.approx(summary(field), abs=0.01)
