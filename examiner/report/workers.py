"""The processes that print PDFs. They write no file, and end with the run, even if it is killed."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from types import ModuleType
from typing import TypeVar

from examiner.errors import ExaminerError

T = TypeVar("T")


class Workers:
    def __init__(self, count: int) -> None:
        self._new_pool = partial(ProcessPoolExecutor, count, multiprocessing.get_context("spawn"), _start_up)
        self._pool = self._new_pool()

    def start(self, task: Callable[[], T]) -> Callable[[], T]:
        """Returns a function that waits for the result."""
        try:
            future = _submit(self._pool, task)
        except BrokenProcessPool:
            self._pool = self._new_pool()
            future = _submit(self._pool, task)
        return partial(self._result, future, task)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _result(self, future: Future[T], task: Callable[[], T]) -> T:
        """A worker that dies fails all the pool's tasks, so each is tried again alone."""
        if isinstance(future.exception(), BrokenProcessPool):
            with self._new_pool() as alone:
                future = _submit(alone, task)
            if isinstance(future.exception(), BrokenProcessPool):
                raise ExaminerError("its worker process ended abruptly, perhaps for lack of memory")
        return future.result()


def _submit(pool: ProcessPoolExecutor, task: Callable[[], T]) -> Future[T]:
    """A new worker would run the caller's script again, unless that is hidden while it is spawned."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        return pool.submit(task)
    finally:
        sys.modules["__main__"] = script


def _start_up() -> None:
    def end_with_the_run() -> None:
        if run := multiprocessing.parent_process():
            run.join()
            os._exit(1)

    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the run decides
    threading.Thread(target=end_with_the_run, daemon=True).start()
