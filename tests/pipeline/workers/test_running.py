import itertools
import subprocess
import sys
import threading
import time
from contextlib import closing
from importlib import import_module

import psutil
import pytest

from fractalmeasure.core.errors import FractalMeasureError, OptionError
from fractalmeasure.pipeline.workers import running
from fractalmeasure.pipeline.workers.running import run_tasks
from tests.cluster import cluster, dead_address, loopback_cluster  # noqa: F401
from tests.pipeline.workers.tasks import square


def cause(task, reason):
    return reason


@pytest.mark.parametrize("on_crash", [None, cause])
def test_every_task_runs_once(on_crash):
    results = sorted(run_tasks(square, range(50), jobs=3, on_crash=on_crash))
    assert results == [(number, number**2) for number in range(50)]


def test_tasks_are_drawn_lazily():
    drawn = itertools.count()
    with closing(run_tasks(square, drawn, jobs=2)) as results:
        next(results)
    assert next(drawn) <= 5


@pytest.mark.parametrize("on_crash", [None, cause])
def test_an_exception_ends_the_run(on_crash):
    with pytest.raises(OptionError, match="refused"):
        list(run_tasks(square, [1, "refuse", 2], jobs=1, on_crash=on_crash))


def test_a_crash_costs_one_task():
    results = dict(run_tasks(square, [1, "crash", 2, 3], jobs=1, on_crash=cause))
    assert results == {1: 1, "crash": "its process ended suddenly", 2: 4, 3: 9}


def test_a_task_that_waits_behind_a_crash_is_not_blamed_for_it():
    tasks = [*range(20), "crash", 20, "crash", *range(21, 25)]
    results = list(run_tasks(square, tasks, jobs=1, on_crash=cause))
    crashed = [("crash", "its process ended suddenly")] * 2
    assert sorted(results, key=str) == sorted([*((n, n**2) for n in range(25)), *crashed], key=str)


def test_stopping_kills_busy_workers():
    list(run_tasks(square, [1], on_crash=cause))  # the first starts loky's own tracker
    before = set(psutil.Process().children())
    with closing(run_tasks(square, ["hang", 2], jobs=2, on_crash=cause)) as results:
        assert next(results) == (2, 4)
    assert set(psutil.Process().children()) <= before


def test_large_tasks_run_alone_and_small_ones_together(monkeypatch):
    monkeypatch.setattr(running, "available_memory", lambda: 100)
    busy, together = [], threading.Barrier(2, timeout=30)

    def work(size):
        busy.append(size)
        if size == 10:
            together.wait()
        time.sleep(0.01)
        load = sum(busy)
        busy.remove(size)
        return load

    loads = run_tasks(work, [60, 60, 500, 60, 10, 10], jobs=4, memory=float)
    assert all(load <= max(size, 80) for size, load in loads)


def test_an_unguarded_script_runs_once(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from fractalmeasure.pipeline.workers.running import run_tasks\n"
        "print(list(run_tasks(abs, [-2], on_crash=print)))\n"
    )
    assert subprocess.check_output([sys.executable, script], text=True) == "[(-2, 2)]\n"


@pytest.mark.parametrize("jobs", [0, -1, 1.5, "2"])
def test_impossible_jobs_are_refused(jobs):
    with pytest.raises(OptionError, match="jobs"):
        run_tasks(square, [], jobs=jobs)


def test_a_cluster_gives_the_same_results(cluster):  # noqa: F811
    tasks = [(len, "ab"), *((number,) for number in range(80))]
    results = run_tasks(repr, tasks, scheduler=cluster.scheduler_address)
    assert dict(results) == {task: repr(task) for task in tasks}


def test_a_lost_scheduler_is_one_clear_error(monkeypatch):
    monkeypatch.setattr("fractalmeasure.pipeline.workers.cluster._SECONDS_TO_CONNECT", 1)
    with loopback_cluster(processes=False) as own:
        results = run_tasks(square, itertools.count(), scheduler=own.scheduler_address)
        next(results)
        own.close()
        with pytest.raises(FractalMeasureError, match=r"lost the scheduler.*resume=True"):
            list(results)


def test_workers_without_the_package_are_told_to_install_it(cluster):  # noqa: F811
    with pytest.raises(FractalMeasureError, match="install fractalmeasure"):
        list(run_tasks(import_module, ["not_installed"], scheduler=cluster.scheduler_address))


def test_an_unreachable_scheduler_is_refused_before_any_work(dead_address):  # noqa: F811
    with pytest.raises(FractalMeasureError, match="no dask scheduler answered"):
        run_tasks(square, [1], scheduler=dead_address)


def test_missing_dask_names_the_remedy(monkeypatch, dead_address):  # noqa: F811
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(FractalMeasureError, match="pip install"):
        run_tasks(square, [1], scheduler=dead_address)
