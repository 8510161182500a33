"""Run many tasks on this computer or on a cluster, with few in flight at a time."""

import queue
import threading
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack, closing
from functools import partial
from numbers import Integral
from typing import Any, TypeVar

from fractalmeasure.core.errors import OptionError
from fractalmeasure.core.machine import available_memory, usable_cores
from fractalmeasure.core.options.spelling import SPELLING, with_spelling

Task = TypeVar("Task")
Result = TypeVar("Result")

_SHARE_OF_MEMORY = 0.8
_BYTES_PER_PROCESS = 250e6  # the interpreter with numba and the decoders loaded
_MOST_WORKERS = 256
# After so many tasks each, a worker holds its next one ready, and so never waits for it. A shorter
# run would lose more if its last task were held up behind a slow one.
_LONG_RUN = 8
_STOP: Any = object()


def run_tasks(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    memory: Callable[[Task], float] | None = None,
    on_crash: Callable[[Task, str], Result] | None = None,
    can_resume: bool = True,
) -> Generator[tuple[Task, Result], None, None]:
    """Yield `(task, function(task))` for every task, in the order in which they finish.

    Bad options and an unreachable scheduler are refused by the call itself, before any work. An
    exception in `function` ends the run and is raised here. Close the generator to stop early.

    Parameters
    ----------
    function
        Must be picklable by name, unless it runs on threads.
    tasks
        Drawn lazily, a few more than there are workers.
    jobs
        The number of local workers; by default one for each core.
    scheduler
        The address of a dask.distributed scheduler, to use in place of local workers.
    memory
        The bytes that a task needs. A local task waits until it fits, or can run alone.
    on_crash
        Makes the result of a task that kills its worker, from the task and the cause. With it
        the local workers are processes; without it they are threads.
    can_resume
        Whether to advise --resume if the scheduler is lost.
    """
    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
        raise OptionError(f"jobs must be a whole number of at least 1, not {jobs!r}")
    function = partial(with_spelling, SPELLING.get(), function)
    if on_crash is not None:
        on_crash = partial(with_spelling, SPELLING.get(), on_crash)
    if scheduler is None:
        workers = min(jobs or usable_cores(), _MOST_WORKERS)
        return _run_locally(function, tasks, workers, memory, on_crash)

    from fractalmeasure.pipeline.workers.cluster import run_on_cluster

    return run_on_cluster(function, tasks, scheduler, on_crash, can_resume=can_resume)


def _run_locally(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    workers: int,
    memory: Callable[[Task], float] | None,
    on_crash: Callable[[Task, str], Result] | None,
) -> Generator[tuple[Task, Result], None, None]:
    budget = _SHARE_OF_MEMORY * available_memory()
    if on_crash is not None:
        from fractalmeasure.pipeline.workers.processes import WorkerProcess

        workers = max(1, min(workers, int(budget / 2 / _BYTES_PER_PROCESS)))
        budget -= workers * _BYTES_PER_PROCESS

    waiting: queue.SimpleQueue = queue.SimpleQueue()
    finished: queue.SimpleQueue = queue.SimpleQueue()
    stopped = threading.Event()
    reserved: list[float] = []  # the bytes of each task in flight

    def work(run: Callable[[Task], Result]) -> None:
        while (item := waiting.get()) is not _STOP and not stopped.is_set():
            try:
                finished.put((*item, run(item[0]), None))
            except BaseException as error:
                finished.put((*item, None, error))

    def collect() -> tuple[Task, Result]:
        task, needed, result, error = _wait_for(finished)
        if error is not None:
            raise error
        reserved.remove(needed)
        return task, result

    def feed(run: Callable[[Task], Result]) -> None:
        # Unlike an executor's threads, a daemon does not hold up the exit after Ctrl-C.
        threading.Thread(target=work, args=(run,), daemon=True).start()
        cleanup.callback(waiting.put, _STOP)
        cleanup.callback(stopped.set)

    of_processes = []
    with ExitStack() as cleanup:
        for index, task in enumerate(tasks):
            needed = memory(task) if memory else 0.0
            while reserved and (len(reserved) >= 2 * workers or sum(reserved) + needed > budget):
                yield collect()
            if index < workers:
                run = function
                if on_crash is not None:
                    run = cleanup.enter_context(closing(WorkerProcess(function, on_crash))).run
                    of_processes.append(run)
                feed(run)
            elif index == _LONG_RUN * workers:
                for run in of_processes:
                    feed(run)
            reserved.append(needed)
            waiting.put((task, needed))
        while reserved:
            yield collect()


def _wait_for(results: queue.SimpleQueue) -> Any:
    while True:
        try:
            return results.get(timeout=0.2)  # on Windows, Ctrl-C cannot end an endless wait
        except queue.Empty:
            continue
