"""A worker in a process of its own, so that a crash in a decoder costs one task.

Each has a pool of one, since a pool that loses a worker cannot say which task killed it.
"""

import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil
from loky import BrokenProcessPool, ProcessPoolExecutor

# There is already a worker for each core.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1"
)
_CRASHED = "its process ended suddenly"


class WorkerProcess:
    """Calls one function in a child process, and starts another child when that one dies.

    If several threads call `run`, their tasks wait in the child's queue.
    """

    def __init__(self, function: Callable[[Any], Any], on_crash: Callable[[Any, str], Any]) -> None:
        self._function, self._on_crash = function, on_crash
        self._pool = _new_pool()
        self._alone: ProcessPoolExecutor | None = None
        self._retrying, self._is_closed = threading.Lock(), False

    def run(self, task: Any) -> Any:
        pool = self._pool
        with suppress(BrokenProcessPool):
            return pool.submit(self._function, task).result()
        # The death may have been no fault of this task, so it is tried again in a child of its own.
        with self._retrying:
            if self._is_closed:
                raise BrokenProcessPool(_CRASHED)
            if self._pool is pool:
                self._pool = _new_pool()
            self._alone = _new_pool()
            try:
                return self._alone.submit(self._function, task).result()
            except BrokenProcessPool:
                return self._on_crash(task, _CRASHED)
            finally:
                self._alone.shutdown(kill_workers=True)

    def close(self) -> None:
        """Kill the children at once. Safe to call while other threads are in `run`."""
        self._is_closed = True
        for pool in filter(None, (self._pool, self._alone)):
            pool.shutdown(kill_workers=True)


def _new_pool() -> ProcessPoolExecutor:
    environment = _ONE_THREAD | dict(os.environ)
    return ProcessPoolExecutor(1, initializer=_start, initargs=(os.getpid(),), env=environment)


def _start(parent: int) -> None:
    """Ctrl-C must reach the parent alone, and a decoder's own prints must reach nobody."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A worker whose parent was killed would otherwise wait for a task for ever."""
    with suppress(psutil.NoSuchProcess):
        watched = psutil.Process(parent)
        while watched.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
