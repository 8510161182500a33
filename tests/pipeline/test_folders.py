from dataclasses import replace

import pandas as pd
import pytest

from fractalmeasure.core.errors import FractalMeasureError
from fractalmeasure.io.fingerprints import fingerprint
from fractalmeasure.io.results.table import read_rows
from fractalmeasure.pipeline.file_discovery import find_files
from fractalmeasure.pipeline.folders import Analysis, run_folder
from fractalmeasure.pipeline.options import RunOptions
from tests.cluster import cluster, dead_address  # noqa: F401
from tests.pipeline.workers.tasks import words_of

WORDS = Analysis(function=words_of, columns=["file", "word", "error"], settings={})


@pytest.fixture
def run(tmp_path):
    (tmp_path / "in").mkdir()

    def run(files, analysis=WORDS, **options):
        for name, text in files.items():
            (tmp_path / "in" / name).write_text(text)
        listing = find_files(tmp_path / "in", glob="*")
        return run_folder(analysis, listing, tmp_path / "out.csv", RunOptions(jobs=1, **options))

    return run


def cells(outcome):
    return [(row["file"], row["word"] or row["error"]) for row in read_rows(outcome.table)]


def test_a_bad_file_costs_one_row(run):
    outcome = run({"1.a": "crash", "2.a": "refuse", "3.a": "bug", "4.a": "", "10.a": "x y"})
    names, texts = zip(*cells(outcome), strict=True)
    assert names == ("1.a", "2.a", "3.a", "4.a", "10.a", "10.a")
    assert "crashed" in texts[0]
    assert texts[1:3] == ("2.a: refused", "3.a: failed with KeyError: 'bug'")
    assert outcome.failed == 4


def test_resuming_redoes_only_failed_and_incomplete_files(run, cluster):  # noqa: F811
    where = {"scheduler": cluster.scheduler_address}
    table = run({"a.a": "old", "b.a": "refuse", "c.a": "x y"}, **where).table
    table.write_bytes(b"".join(table.read_bytes().splitlines(keepends=True)[:-1]))
    outcome = run({"b.a": "mended"}, resume=True, **where)
    assert cells(outcome) == [("a.a", "old"), ("b.a", "mended"), ("c.a", "x"), ("c.a", "y")]
    assert outcome.resumed == 1


def test_rows_of_other_contents_are_never_kept(run, cluster, caplog):  # noqa: F811
    caplog.set_level("INFO", "fractalmeasure")
    where = {"scheduler": cluster.scheduler_address}
    run({"a.a": "old", "b.a": "same"}, **where)
    outcome = run({"a.a": "new", "b.a": "same"}, resume=True, **where)
    assert cells(outcome) == [("a.a", "new"), ("b.a", "same")]
    assert outcome.resumed == 1
    assert "1 changed file(s), such as a.a" in caplog.text and not outcome.warnings
    with pytest.raises(FractalMeasureError, match="check the folder"):
        run({"a.a": "another", "b.a": "folder"}, resume=True, **where)
    assert cells(outcome) == [("a.a", "new"), ("b.a", "same")]


def test_a_long_file_is_fingerprinted_to_its_last_byte(tmp_path):
    prints = set()
    for content in (b"a" + bytes(10**6), bytes(10**6) + b"a", bytes(10**6 + 1), bytes(10**6)):
        (tmp_path / "long").write_bytes(content)
        prints.add(fingerprint(tmp_path / "long"))
    assert len(prints) == 4


def test_awkward_names_stay_text_and_stay_paths(run, tmp_path, cluster):  # noqa: F811
    names = ["=1+1.png", "-x.png", "@x.png", "1.5", "NA", "海岸 é,.png"]
    outcome = run(dict.fromkeys(names, "x"), scheduler=cluster.scheduler_address)
    written = list(pd.read_csv(outcome.table)["file"])
    assert "./=1+1.png" in written
    assert {tmp_path / "in" / name for name in written} == set((tmp_path / "in").iterdir())
    assert run({}, resume=True).resumed == len(names)


def test_saved_files_are_protected_and_made_up_on_resuming(run, tmp_path, cluster):  # noqa: F811
    where = {"scheduler": cluster.scheduler_address}
    saving = replace(WORDS, save_folders={"plot": tmp_path / "plots"})
    run({"a.a": "x"}, **where)
    outcome = run({}, saving, resume=True, **where)
    assert (tmp_path / "plots/a.a.plot.txt").read_text() == "x"
    assert cells(outcome) == [("a.a", "x")]
    outcome.table.unlink()
    with pytest.raises(FractalMeasureError, match="already holds plots"):
        run({}, saving)


def test_an_unreachable_scheduler_spares_the_old_table(run, tmp_path, dead_address):  # noqa: F811
    (tmp_path / "out.csv").write_text("precious")
    with pytest.raises(FractalMeasureError, match="scheduler"):
        run({"a.a": "x"}, overwrite=True, scheduler=dead_address)
    assert (tmp_path / "out.csv").read_text() == "precious"
