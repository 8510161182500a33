import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tifffile
from PIL import Image

from fractalmeasure.analyses.dimension_map.analysis import dimension_map
from fractalmeasure.analyses.spectrum.analysis import spectrum
from fractalmeasure.generators.stochastic.surfaces import brownian_surface
from fractalmeasure.studies.validation.analyses import checks
from tests.cluster import cluster  # noqa: F401

COMMANDS = ["spectrum", "lacunarity", "map", "objects", "thresholds"]


@pytest.fixture
def levels(cli):
    heights = brownian_surface(0.4, size=128, rng=0).values
    levels = (20 + 235 * (heights - heights.min()) / np.ptp(heights)).astype(np.uint8)
    Image.fromarray(levels).save("a.png")
    return levels


@pytest.mark.parametrize("command", COMMANDS)
def test_summary_json_table_and_figure_agree(cli, levels, command):
    Path("a.png").rename("=$a$.png")
    assert cli(command, "=$a$.png").stdout.startswith("=$a$.png\n  ")
    result = cli(command, "=$a$.png", "--json", "-o", "t.csv", "--plot", "p.svg")
    record, table = json.loads(result.stdout), pd.read_csv("t.csv")
    assert result.exit_code == 0 and list(table.columns) == list(record)
    assert set(table.file) == {"./=$a$.png"}
    column = "mean" if command == "map" else "dimension"
    np.testing.assert_allclose(table[column], np.array(record[column], dtype=float))
    assert "=$a$.png" in Path("p.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_folder_gives_the_same_rows_and_survives_a_bad_file(cli, levels, cluster, command):  # noqa: F811
    cli(command, "a.png", "-o", "one.csv")
    Path("b.png").write_text("no image")
    result = cli(command, ".", "-o", "all.csv", "--scheduler", cluster.scheduler_address)
    one, table = pd.read_csv("one.csv"), pd.read_csv("all.csv")
    assert result.exit_code == 1 and table.error.iloc[-1].startswith("b.png")
    same = list(one.columns[:-1])
    pd.testing.assert_frame_equal(
        table[same][:-1].astype(object), one[same].astype(object), check_dtype=False
    )


def test_a_folder_resumes_only_with_the_same_options(cli, levels, cluster):  # noqa: F811
    run = (
        "map",
        ".",
        "-o",
        "t.csv",
        "--save-maps",
        "maps",
        "--scheduler",
        cluster.scheduler_address,
    )
    assert cli(*run).exit_code == 0
    assert tifffile.imread("maps/a.png.map.tif").shape == levels.shape
    assert "1 of them earlier" in cli(*run, "--resume").stdout
    assert "window" in cli(*run, "--resume", "--window", 32).stderr


def test_a_folder_prints_json_and_keeps_namesakes_apart(cli, levels):
    Path("more").mkdir()
    Image.fromarray(levels[:64]).save("more/a.png")
    result = cli("map", ".", "--recursive", "--json", "--save-maps", "maps")
    records = [json.loads(line) for line in result.stdout.splitlines()]
    assert [Path(record["file"]) for record in records] == [Path("a.png"), Path("more/a.png")]
    assert tifffile.imread("maps/more/a.png.map.tif").shape == (64, 128)


def test_the_saved_map_is_the_librarys(cli, levels):
    assert cli("map", "a.png", "-o", "m.tif", "--window", 32).exit_code == 0
    np.testing.assert_array_equal(tifffile.imread("m.tif"), dimension_map(levels, window=32).values)


def test_each_page_gets_its_own_record(cli, levels):
    tifffile.imwrite("pages.tif", np.array([levels, 0 * levels]), photometric="minisblack")
    result = cli("lacunarity", "pages.tif", "--page", "all", "--json")
    good, blank = map(json.loads, result.stdout.splitlines())
    assert (good["page"], good["error"], blank["page"]) == (1, "", 2)
    assert blank["error"] and result.exit_code == 1


def test_nothing_is_overwritten(cli, levels):
    Path("t.csv").write_text("mine")
    assert "--overwrite" in cli("lacunarity", "a.png", "-o", "t.csv").stderr
    assert "an input" in cli("lacunarity", "a.png", "--plot", "a.png", "--overwrite").stderr
    assert Path("t.csv").read_text() == "mine"


@pytest.mark.parametrize(
    "line",
    [
        "spectrum a.png --q nan",
        "spectrum a.png --q 1e9",
        "spectrum a.png --mass heavy",
        "spectrum a.png a.png --plot p.png",
        "spectrum . --resume",
        "lacunarity a.png --resume",
        "lacunarity a.png -o t.png",
        "map a.png --window -4",
        "map a.png --min-size 900",
        "map a.png --save-map m.png",
        "map a.png --method variogram --threshold 9",
        "objects a.png --min-pixels 0",
        "thresholds a.png --levels 9:1",
        "thresholds a.png --colour red",
    ],
)
def test_wrong_usage_gets_one_line(cli, levels, line):
    result = cli(*line.split())
    assert result.exit_code == 2 and len(result.stderr.splitlines()) == 1


def test_an_unknown_keyword_is_not_ignored(levels):
    with pytest.raises(TypeError, match="method"):
        spectrum(levels, method="box")


def test_the_quick_references_pass():
    found = list(checks(True, np.random.default_rng(0)))
    assert [check for check in found if not check.passed] == []
    assert {check.analysis for check in found} == {
        *COMMANDS,
        "variogram",
        "power-spectrum",
        "divider",
    }


@pytest.mark.parametrize("mass", ["auto", "mask"])
def test_spectra_of_masks_and_of_grey_levels_are_not_mixed_in_silence(cli, levels, mass):
    for group, pixels in (("drawn", np.uint8(levels > 160) * 255), ("photo", levels)):
        Path("in", group).mkdir(parents=True)
        for side in (100, 128):
            Image.fromarray(pixels[:side]).save(f"in/{group}/{side}.png")
    measured = cli("spectrum", "in", "-r", "-q", "2", "--mass", mass, "-o", "t.csv", "-j1")
    compared = cli("compare", "t.csv", "--value", "slope")
    for result in (measured, compared):
        assert result.exit_code == 0
        assert ("all with --mass mask" in result.stderr) == (mass == "auto")
