import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from PIL import Image

from fractalmeasure.core.errors import FractalMeasureError
from fractalmeasure.io.results.table import read_rows
from fractalmeasure.pipeline.batch import batch
from fractalmeasure.pipeline.common_window import choose_window
from fractalmeasure.pipeline.measure import measure
from fractalmeasure.version import __version__
from tests.cluster import cluster, loopback_cluster  # noqa: F401


def draw_triangle(path, size):
    row, column = np.indices((size, size))
    mask = np.pad(row & column == 0, 4)
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(mask * np.uint8(255)).save(path)
    return mask


@pytest.fixture
def scans(tmp_path):
    draw_triangle(tmp_path / "scans/t2.png", 256)
    draw_triangle(tmp_path / "scans/t10.png", 256)
    return tmp_path / "scans"


@pytest.fixture
def many(scans):
    for number in range(150):
        shutil.copy(scans / "t2.png", scans / f"copy{number}.png")
    return scans


@pytest.fixture
def run(cli, cluster):  # noqa: F811
    """Run a batch on the test's own cluster, which spares starting a process each time."""
    return lambda *flags: cli(
        "batch", "scans", "-o", "out.csv", "--scheduler", cluster.scheduler_address, *flags
    )


def test_rows_are_those_of_measure_and_a_bad_file_gets_one(cli, scans):
    (scans / "broken.png").write_bytes((scans / "t2.png").read_bytes()[:60])
    (scans / "notes.txt").write_text("not an image")
    result = cli("batch", "scans", "-o", "out.csv", "--jobs", 1)
    assert result.exit_code == 1
    assert result.stdout == "out.csv: 2 of 3 files measured, 1 failed\n"
    assert "Error: broken.png" in result.stderr
    assert "Skipped 1 other file (.txt; " in result.stderr

    table = pd.read_csv("out.csv", index_col="file")
    assert list(table.index) == ["broken.png", "t2.png", "t10.png"]
    assert np.isnan(table["dimension"]["broken.png"])
    single = json.loads(cli("measure", "scans/t2.png", "--json").stdout)
    for key in ("dimension", "ci_low", "ci_high", "verdict", "max_size", "object_pixels"):
        assert table[key]["t2.png"] == single[key]


def test_the_library_returns_a_frame_and_leaves_no_files(scans, cluster):  # noqa: F811
    steps = []
    table = batch(
        scans,
        method=["box", "sandbox"],
        scheduler=cluster.scheduler_address,
        progress=lambda *step: steps.append(step),
    )
    assert list(table["method"]) == ["box", "sandbox"] * 2
    assert list(table["error"]) == [""] * 4
    expected = measure(scans / "t2.png", "sandbox").dimension
    assert table["dimension"][1] == pytest.approx(expected, abs=1e-6)
    assert steps[-1] == (2, 2)
    assert len(list(scans.parent.rglob("*"))) == 3


def test_other_settings_are_not_mixed_in(run, scans):
    assert run().exit_code == 0
    before = Path("out.csv").read_bytes()
    assert "already exists" in run().stderr
    assert "part was the default and is now outline" in run("--resume", "--part", "outline").stderr
    assert "2 of them earlier" in run("--resume", "--jobs", 2).stdout
    assert Path("out.csv").read_bytes() == before


def test_a_region_is_checked_first_and_is_not_measured(run, scans):
    assert "no such file" in run("--roi", "scans/roi.npy").stderr
    assert not Path("out.csv").exists()
    region = np.tri(264, k=100, dtype=bool)
    np.save("scans/roi.npy", region)
    assert "2 of 2" in run("--roi", "scans/roi.npy").stdout
    np.save("scans/roi.npy", region.T)
    assert "other settings" in run("--roi", "scans/roi.npy", "--resume").stderr
    np.save("moved.npy", region)
    (scans / "roi.npy").unlink()
    assert "2 of them earlier" in run("--roi", "moved.npy", "--resume").stdout


def test_a_file_over_the_size_limit_is_mended_by_resuming_with_a_higher_one(run, scans):
    draw_triangle(scans / "large.png", 512)
    assert "1 failed" in run("--max-pixels", 100_000).stdout
    assert "3 of 3 files measured, 2 of them earlier" in run("--resume").stdout


def test_the_stored_format_is_that_of_version_1(run, scans):
    run("--part", "outline")
    first = next(read_rows("out.csv"))
    assert list(first)[-3:] == ["file_fingerprint", "file_rows", "settings"]
    content = (scans / "t2.png").read_bytes()
    assert first["file_fingerprint"] == f"{len(content)}/{zlib.crc32(content):08x}"
    assert json.loads(first["settings"]) == {"format": 1, "part": "outline"}


def test_a_table_from_an_earlier_release_resumes_with_its_rows_kept(run, scans):
    run()
    table = Path("out.csv")
    table.write_bytes(table.read_bytes().replace(f",{__version__},".encode(), b",0.0.1,"))
    draw_triangle(scans / "t30.png", 256)
    assert "made by versions 0.0.1 and" in run("--resume").stderr
    assert [row["version"] for row in read_rows(table)] == ["0.0.1", "0.0.1", __version__]


def test_plots_and_masks_are_saved_and_never_measured(run, tmp_path):
    mask = draw_triangle(tmp_path / "scans/day 1/$a$.png", 128)
    assert run("-r", "--save-plots", "scans/plots", "--save-masks", "scans").exit_code == 0
    assert np.array_equal(np.asarray(Image.open("scans/day 1/$a$.png.mask.png")) > 0, mask)
    assert Image.open("scans/plots/day 1/$a$.png.plot.png").width > 1000
    assert "1 of 1 file" in run("-r", "--overwrite").stdout


def test_a_resumed_report_has_pictures_of_the_earlier_files(run, scans):
    run()
    assert run("--resume", "--report", "out.html").exit_code == 0
    page = Path("out.html").read_text(encoding="utf-8")
    assert page.count('"slope_range"') == 2


def test_a_common_window_survives_resuming(run, scans):
    draw_triangle(scans / "large.png", 1024)
    assert "too different" not in run().stderr
    narrowest = pd.read_csv("out.csv")["max_size"].min()

    result = run("--overwrite", "--common-window")
    assert "too different" not in result.stderr
    assert f"--max-size {narrowest:g}" in result.stderr
    (scans / "t2.png").unlink()
    (scans / "t10.png").rename(scans / "t10.old")
    draw_triangle(scans / "later.png", 1024)
    assert "did not find" in run("--resume", "--common-window").stderr
    table = pd.read_csv("out.csv")
    assert len(table) == 4
    assert set(table["max_size"]) == {narrowest}
    assert table["min_size"].nunique() == table["fit"].nunique() == 1


def own_window(low, high, verdict="power-law"):
    return {"file": f"{low}-{high}.png", "min_size": low, "max_size": high, "verdict": verdict}


def test_the_common_window_is_what_all_share_but_a_few_odd_ones():
    usual = [own_window(2, 256), own_window(4, 512)] * 6
    assert choose_window(usual) == {"min_size": 4, "max_size": 256, "fit": "corrected"}
    assert choose_window([*usual, own_window(2, 128)])["max_size"] == 128
    assert choose_window([*usual, own_window(2, 6, "short-range")]) == {
        "min_size": 4,
        "max_size": 256,
        "fit": "plain",
    }
    with pytest.raises(FractalMeasureError, match=r"16-512\.png.*2-8\.png"):
        choose_window([own_window(2, 8), own_window(16, 512)])


@pytest.mark.parametrize(
    "flags",
    [
        ["--resume", "--overwrite"],
        ["--report", "out.pdf"],
        ["-o", "out.xlsx"],
        ["--common-window", "--preset", "imagej"],
        ["--min-size", "nan"],
        ["--method", "variogram", "--save-masks", "out.masks"],
    ],
)
def test_wrong_usage_writes_nothing(run, scans, flags):
    assert run(*flags).exit_code == 2
    assert not list(Path().glob("out.*"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_stopped_run_resumes_with_every_file_once(run, many, stop):
    command = [sys.executable, "-m", "fractalmeasure", "batch", "scans", "-o", "out.csv", "-j", "1"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not (Path("out.csv").exists() and Path("out.csv").stat().st_size > 1000):
            assert process.poll() is None
            time.sleep(0.002)
        workers = psutil.Process(process.pid).children()
        process.send_signal(getattr(signal, stop))
        said = process.stderr.read()
    assert "Traceback" not in said
    assert ("--resume" in said) == (stop == "SIGINT")
    _, alive = psutil.wait_procs(workers, timeout=1)
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)
    assert 0 < len(list(read_rows("out.csv"))) < 152

    assert run("--resume").exit_code == 0
    assert sorted(row["file"] for row in read_rows("out.csv")) == sorted(
        p.name for p in many.iterdir()
    )


def test_a_cluster_that_loses_a_worker_gives_the_same_table(scans, tmp_path):
    for number in range(30):
        shutil.copy(scans / "t2.png", scans / f"copy{number}.png")
    with loopback_cluster(processes=True) as own, own.get_client() as client:
        victim = min(client.run(os.getpid).values())

        def kill_midway(done, total):
            if done == 5:
                psutil.Process(victim).kill()

        batch(scans, tmp_path / "far.csv", scheduler=own.scheduler_address, progress=kill_midway)
        assert victim not in client.run(os.getpid).values()
    batch(scans, tmp_path / "near.csv", jobs=1)
    assert (tmp_path / "far.csv").read_bytes() == (tmp_path / "near.csv").read_bytes()


def test_the_closing_words_count_warnings_and_not_verdicts(cli):
    Path("few").mkdir()
    radii = np.hypot(*np.indices((100, 100)) - 50)
    for name, mask in (("ring", abs(radii - 40) < 0.6), ("disc", radii < 30)):
        Image.fromarray(mask).save(f"few/{name}.png")
    result = cli("batch", "few", "-o", "few.csv", "-j1")
    assert set(pd.read_csv("few.csv").verdict) == {"short-range"}
    assert "1 file has a warning" in result.stderr
