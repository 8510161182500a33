import numpy as np
import pandas as pd
import pytest

from fractalmeasure.core.errors import FractalMeasureError, OptionError
from fractalmeasure.pipeline.options import SeriesOptions
from fractalmeasure.reporting.figures.time_series import plot_time_series


def frame(page, dimension, **changes):
    return {
        **{"file": "a.tif", "page": page, "method": "box", "verdict": "power-law"},
        **{"dimension": dimension, "ci_low": 1, "ci_high": 2, "min_size": 2, "max_size": 64},
        **changes,
    }


def drawn(rows, **options):
    axes = plot_time_series(rows, **options).axes[0]
    return axes.get_xlabel(), axes.lines[0].get_xydata().tolist()


def test_time_comes_from_the_interval_then_the_file_then_the_pages():
    rows = [frame(page, 1 + page / 4, time=120.0 * page) for page in (0, 1, 2)]
    assert drawn(rows, frame_interval="2 hours") == ("time (h)", [[0, 1], [2, 1.25], [4, 1.5]])
    assert drawn(rows) == ("time (min)", [[0, 1], [2, 1.25], [4, 1.5]])
    assert drawn([row | {"time": ""} for row in rows]) == ("frame", [[0, 1], [1, 1.25], [2, 1.5]])


def test_files_are_frames_and_a_failed_one_keeps_its_place():
    rows = [frame(None, 1.5, file=f"{number}.png") for number in range(3)]
    rows[1] = {"file": "1.png", "method": "box", "error": "blank"}
    _, points = drawn(pd.DataFrame(rows), frame_interval=10)
    np.testing.assert_array_equal(points, [[0, 1.5], [10, np.nan], [20, 1.5]])


def test_each_stack_is_a_series_and_a_slope_is_called_one():
    rows = [frame(page, 1.5, file=name, fit="plain") for name in ("_a", "$b$") for page in (1, 2)]
    axes = plot_time_series(rows).axes[0]
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["_a", r"\$b\$"]
    assert axes.get_ylabel() == "slope"


def test_a_growing_window_is_pointed_out():
    figure = plot_time_series([frame(1, 1.4), frame(2, 1.6, max_size=512)])
    assert "not all fitted alike" in figure.get_supxlabel()


def test_one_frame_without_a_clear_power_law_has_the_slopes_plotted():
    rows = [frame(1, 2.0, slope=1.85), frame(2, 2.0, slope=1.7)]
    assert drawn(rows) == ("frame", [[1, 2.0], [2, 2.0]])
    rows[1]["verdict"] = "short-range"
    assert drawn(rows) == ("frame", [[1, 1.85], [2, 1.7]])


def test_refusals(tmp_path):
    with pytest.raises(FractalMeasureError, match="two or more"):
        plot_time_series([frame(None, 1.5)])
    with pytest.raises(OptionError, match="5min"):
        SeriesOptions(time_plot=tmp_path / "t.png", frame_interval="5m")
    with pytest.raises(OptionError, match="only with"):
        SeriesOptions(frame_interval="5s")


def test_each_region_is_a_line_and_plain_slopes_count_as_alike():
    rows = [
        frame(page, dimension, region=region, fit="plain", verdict=verdict)
        for page, verdict in ((1, "power-law"), (2, "no-power-law"))
        for region, dimension in (("core", 1.8), ("rim", 1.2))
    ]
    assert drawn(rows) == ("frame", [[1, 1.8], [2, 1.8]])
    assert "not all fitted alike" not in plot_time_series(rows).get_supxlabel()
