import re
from dataclasses import fields

import pytest

from fractalmeasure.reporting.text.citations import Citations
from fractalmeasure.reporting.text.comparability import comparability_warnings
from fractalmeasure.reporting.text.methods_text import methods_paragraph
from fractalmeasure.segmentation.options import MaskOptions


def row(**changes):
    return {
        **{
            "file": "a.png",
            "page": "",
            "method": "box",
            "verdict": "power-law",
            "error": "",
            "version": "1",
        },
        **{"foreground": "dark", "threshold": 100.0, "min_size": 2.0, "max_size": 64.0},
        **{"pixel_size": None, "unit": "", "fit": "corrected", "basis": "corrected"},
        **changes,
    }


def test_the_paragraph_tells_what_the_rows_record():
    other = row(file="b.png", threshold=120.0, max_size=128.0, verdict="no-power-law")
    text = methods_paragraph([row(), other, row(file="c.png", error="blank")], {})
    for fact in ("of 2 images", "dark pixels", "100–120", "2 px to 64–128 px", "out 1 image"):
        assert fact in text
    assert "Of the 2 measurements, the data followed a power law in 1 and" in text


@pytest.mark.parametrize(
    ("settings", "said", "unsaid"),
    [
        ({"grid": "object"}, "bounding box", "every position"),
        ({"threshold": 127.0}, "fixed threshold of 127", "automatic threshold"),
        ({"threshold": "otsu"}, "Otsu", "automatic threshold"),
        ({"min_size": 2.0, "max_size": 64.0}, "--min-size 2 --max-size 64", "px, the"),
        ({"common_window": True}, "once for all the images", "--common-window"),
        ({"min_size": 2.0}, "the largest being chosen", "smallest and"),
        ({"colour": [0, 0, 255]}, "RGB colour 0,0,255", "dark pixels"),
        ({"part": "skeleton", "despeckle": 3}, "up to 3 pixels were removed", "outline"),
        ({"roi": "/home/me/cell 1.png"}, "--roi 'cell 1.png'", "home"),
    ],
)
def test_the_paragraph_follows_the_settings(settings, said, unsaid):
    text = methods_paragraph([row()], settings)
    assert said in text
    assert unsaid not in text


@pytest.mark.parametrize(
    ("method", "said", "unsaid"),
    [
        ("box", "width of strokes", "sampling error"),
        ("sandbox", "size of the object", "width of strokes"),
        ("variogram", "sampling error", "size of the object"),
        ("differential-box", "reads low", "generalised"),
    ],
)
def test_only_a_methods_own_corrections_are_claimed(method, said, unsaid):
    basis = "plain" if method == "differential-box" else "corrected"
    text = methods_paragraph([row(method=method, basis=basis)], {})
    assert said in text
    assert unsaid not in text


@pytest.mark.parametrize("name", [option.name for option in fields(MaskOptions)])
def test_no_option_goes_unmentioned(name):
    value = {"threshold": "li", "roi": "r.png", "subject": "cells"}.get(name, 7)
    assert f"--{name.replace('_', '-')} {value}" in methods_paragraph([row()], {name: value})


def test_slopes_are_called_slopes_and_no_correction_is_claimed():
    for cells in ({"verdict": "no-power-law", "basis": ""}, {"fit": "plain"}, {"basis": "plain"}):
        text = methods_paragraph([row(file=f"{n}.png", **cells) for n in range(10)], {})
        assert text.startswith("The log-log slope of 10 images")
        assert not re.search("generalised|strokes|was estimated|interval", text)


def test_a_referee_is_told_of_the_edge_the_specks_and_an_extrapolation():
    new = {"basis": "corrected", "slope": 1.5, "slope_min_size": 2, "slope_max_size": 19}
    rows = [
        row(file="a", extent="field", specks_ignored=3, warning_codes="extrapolated", **new),
        row(file="b", extent="object", specks_ignored=0, **new),
    ]
    text = methods_paragraph(rows, {})
    assert "were set aside in 1 of the 2 samples" in text
    assert "in 1 of the 2 samples, so the counts were corrected for the edge" in text
    assert "In 1 of those 2 measurements, the dimension was extrapolated" in text
    assert "from 2 px to 19 px" in text


def test_each_kind_of_fit_is_counted():
    rows = [row(basis="corrected"), row(basis="blend"), row(basis="plain"), row(basis="plain")]
    text = methods_paragraph(rows, {})
    assert re.findall(r"In (\d of \w+ \d)", text) == ["2 of the 4", "1 of those 2", "2 of the 4"]
    assert "neural" in text
    assert "neural" not in methods_paragraph([row(basis="")], {})


def test_a_possible_crossover_over_many_sizes_is_not_put_down_to_too_few():
    text = methods_paragraph([row(verdict="short-range", max_size=512.0)], {})
    assert "The data left it open whether a power law holds." in text


def test_just_the_works_cited_are_listed():
    cite = Citations()
    text = methods_paragraph([row()], {"threshold": "otsu"}, cite)
    assert re.findall(r"\((\w+), \d{4}\)", text) == ["Falconer", "Otsu"]
    assert [entry.split()[0] for entry in cite.references()] == ["Falconer", "Otsu"]


def test_a_window_in_real_units_is_told_and_judged_in_them():
    rows = [
        row(pixel_size=1.0, unit="um"),
        row(pixel_size=0.25, unit="um", min_size=8, max_size=256),
    ]
    window = {"min_size": "2um", "max_size": "64um"}
    assert "from 2 um to 64 um" in methods_paragraph(rows, window)
    assert comparability_warnings(rows, window) == []


def test_unlike_windows_and_scales_are_warned_of():
    def reaching(size, **cells):
        return row(slope_min_size=2, slope_max_size=size, **cells)

    alike = [reaching(32), reaching(16, max_size=16), reaching(8, method="sandbox"), row(error="x")]
    assert comparability_warnings(alike, {}) == []
    assert "ends at 16-64 px" in comparability_warnings(alike, {}, "dimension")[0]
    unlike = [reaching(32), reaching("13")]
    assert re.search("ends at 13-32 px.*fits their", comparability_warnings(unlike, {})[0])
    assert "fewer" in comparability_warnings(unlike, {"min_size": 2, "max_size": 32})[0]
    scales = [row(pixel_size=size, unit="um") for size in (0.5, 1)]
    assert "0.5-1 um" in comparability_warnings(scales, {})[0]


def test_corrected_and_uncorrected_rows_are_not_silently_mixed():
    mixed = [row(dimension=1.5), row(dimension=1.6, verdict="no-power-law")]
    assert "plain_dimension" in comparability_warnings(mixed, {}, "dimension")[0]
    assert comparability_warnings(mixed, {"fit": "plain"}, "dimension") == []
    assert comparability_warnings([mixed[0], mixed[1] | {"dimension": ""}], {}, "dimension") == []


DRAWN = {"foreground": "drawn", "threshold": None}
DRAWN_BY_0_4_0 = {"warning_codes": "geometry-drawn", "foreground": "light", "threshold": None}


@pytest.mark.parametrize(
    ("cells", "settings", "said", "unsaid"),
    [
        ({}, {"subject": "vessels"}, "vessels were found by a matched filter", "threshold of"),
        ({}, {"subject": "cracks", "threshold": 0.3}, "score was above 0.3", "fixed threshold"),
        ({"warning_codes": "already-a-mask"}, {"subject": "cells"}, "dark pixels", "filter"),
        ({"model_fingerprint": "ab12"}, {"model": "/me/m.npz"}, "m.npz, fingerprint ab12", "/me"),
        ({}, {"shared_threshold": True}, "of 100, chosen once for all", "fixed"),
        (DRAWN, {}, "at four angles", "The object was"),
        (DRAWN_BY_0_4_0, {}, "at four angles", "light pixels"),
        (DRAWN | {"method": "divider"}, {}, "walked the vertices", "angles"),
        (DRAWN, {"grid": "image", "raster_size": 900}, "900 pixels across", "angles"),
        ({"region": "soma"}, {"roi": "RoiSet.zip"}, "of 1 region in 1 image", "features"),
    ],
)
def test_the_paragraph_says_how_the_object_was_found(cells, settings, said, unsaid):
    text = methods_paragraph([row(**cells)], settings)
    assert said in text
    assert unsaid not in text
