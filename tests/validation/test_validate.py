import json
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from fractalmeasure import validate
from fractalmeasure.estimators.box import counting
from fractalmeasure.validation.planning import plan_trials
from fractalmeasure.validation.population import FAMILIES
from fractalmeasure.validation.tolerances import judge
from fractalmeasure.workflows.settings import Settings

FEW = ("carpets", "polygon-flakes", "koch-curves", "square-mesh")
SMALL = ("validate", "--method", "box", "--runs", 4, "--size", 600, "--jobs", 1)
SMALL += tuple(word for name in FEW for word in ("--family", name))


def test_the_report_holds_what_it_links_to(cli):
    done = cli(*SMALL, "-o", "out")
    assert (done.exit_code, "checks passed" in done.stdout) == (0, True)
    page = Path("out/report.md").read_text(encoding="utf-8")
    links = re.findall(r"\]\((.+?)\)", page)
    assert len(links) == 5
    assert all(Path("out", link).stat().st_size for link in links)
    assert "--size 600 --runs 4 --seed 0 --method box --family carpets" in page

    results = pd.read_csv("out/results.csv")
    assert set(results.family[results.left_out]) == {"polygon-flakes"}
    _, left_out, familiar, *_ = page.split("\n## ")
    for section, rows in ((left_out, results.left_out), (familiar, ~results.left_out)):
        errors = (results.dimension - results.true_dimension)[rows].abs()
        assert f"| plane | box | {errors.count()} | {errors.mean():.3f} |" in section
    assert "--overwrite" in cli(*SMALL, "-o", "out").stderr


def test_a_biased_estimator_fails(cli, monkeypatch):
    honest = counting.count_boxes

    def biased(*arguments, **keywords):
        curve = honest(*arguments, **keywords)
        return replace(curve, values=curve.values * curve.sizes**0.15)

    monkeypatch.setattr(counting, "count_boxes", biased)
    done = cli(*SMALL)
    assert done.exit_code == 1
    assert "mean absolute error" in done.stdout


def test_options_reach_the_fit_and_workers_change_nothing():
    one, two = (
        validate(method="box", family=FEW, size=200, runs=1, preset="imagej", jobs=jobs)
        for jobs in (1, 2)
    )
    pd.testing.assert_frame_equal(one.results, two.results)
    assert set(one.results.max_size) == {64}


@pytest.mark.parametrize(
    "flags", [("--size", 10), ("--runs", 0), ("--seed", -1), ("--family", "trese")]
)
def test_impossible_options_are_wrong_usage(cli, flags):
    done = cli("validate", *flags)
    assert (done.exit_code, flags[0] in done.stderr) == (2, True)


def test_each_kind_of_object_gets_the_methods_made_for_it():
    names = ["koch-islands", "shells", "value-noise"]
    found = validate(family=names, size=100, runs=1, jobs=1)
    assert found.results.groupby("setting").method.agg(list).to_dict() == {
        "coast": ["box", "pixelisation", "divider"],
        "volume": ["box", "sandbox", "correlation"],
        "surface": ["variogram", "differential-box"],
    }
    assert len(json.loads(json.dumps(found.to_dict(), allow_nan=False))["results"]) == 8
    assert (len(found.to_frame()), len(found.plot().axes)) == (8, 8)
    assert ("variogram" in str(found), len(repr(found)) < 80) == (True, True)


def test_look_alikes_alone_still_make_a_report(tmp_path):
    validate(tmp_path, method="box", family="stripes", size=200, runs=2, jobs=1)
    page = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert ("| 0 of 2 |" in page, ".png" in page) == (True, False)


def test_a_quick_run_has_every_group_and_every_family_left_out():
    settings = Settings.from_keywords(method="all")
    trials = plan_trials(settings, quick=True, names=[], size=None, runs=None, seed=3)
    drawn = [FAMILIES[trial.family] for trial in trials]
    assert {each.group for each in drawn} == {each.group for each in FAMILIES.values()}
    assert all(each in drawn for each in FAMILIES.values() if each.held_out)
    assert len(drawn) < 120


@pytest.mark.parametrize(
    ("changes", "missed"),
    [
        ({}, []),
        ({"dimension": 1.55}, ["mean absolute error"]),
        ({"ci_low": 1.51}, ["intervals that miss"]),
        ({"verdict": "short-range"}, ["not called power-law"]),
        ({"true_dimension": float("nan")}, ["called fractal"]),
        ({"true_dimension": float("nan"), "ci_high": 2.0}, []),
        ({"verdict": None}, ["failed to give a number"]),
        (
            {"verdict": "no-power-law", **dict.fromkeys(["dimension", "ci_low"], float("nan"))},
            ["mean absolute error", "intervals that miss", "not called power-law"],
        ),
    ],
)
def test_familiar_families_cannot_hide_a_fault_on_those_left_out(changes, missed):
    good = {"setting": "plane", "method": "box", "verdict": "power-law", "left_out": False}
    good |= {"true_dimension": 1.5, "dimension": 1.51, "plain_dimension": 1.4}
    good |= {"ci_low": 1.45, "ci_high": 1.6}
    rows = pd.DataFrame([good] * 1000 + [good | changes | {"left_out": True}] * 40)
    assert [check.quantity for check in judge(rows) if not check.passed] == missed
