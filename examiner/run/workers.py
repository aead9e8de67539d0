"""Who runs the jobs: threads of this process, or the workers of a cluster (cluster.py)."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from typing import Any

from examiner.run.jobs import Finished, Job, perform

# A job, with what it gave or what it raised.
Attempt = tuple[Job, Finished | Exception]
# Given jobs and what was prepared for them, it yields each as it ends.
Runner = Callable[[Iterable[Job], Any], Iterator[Attempt]]


def _on_threads(count: int, jobs: Iterable[Job], prepared: Any) -> Iterator[Attempt]:
    """Kernels and Arrow release the GIL, and threads need no second import and no copy of the input."""
    pool = ThreadPoolExecutor(count)
    try:
        yield from in_window(
            jobs,
            size=lambda: 2 * count,
            submit=lambda job: pool.submit(perform, job, prepared),
            first_done=lambda futures: wait(futures, return_when=FIRST_COMPLETED).done,
        )
    finally:
        pool.shutdown(cancel_futures=True)


def in_window(
    jobs: Iterable[Job],
    size: Callable[[], int],
    submit: Callable[[Job], Any],
    first_done: Callable[[list[Any]], Iterable[Any]],
) -> Iterator[Attempt]:
    """Few jobs are under way at once, so memory does not grow with their number."""
    waiting = iter(jobs)
    under_way: dict[Any, Job] = {}
    while True:
        under_way.update(
            (submit(job), job) for job in itertools.islice(waiting, max(0, size() - len(under_way)))
        )
        if not under_way:
            return
        for future in first_done(list(under_way)):
            try:
                result = future.result()
            except Exception as error:
                result = error
            yield under_way.pop(future), result


@contextmanager
def open_runner(jobs: int, scheduler: str | None) -> Iterator[Runner]:
    if scheduler is None:
        yield partial(_on_threads, jobs)
        return
    from examiner.run.cluster import connect

    with connect(scheduler) as cluster:
        yield cluster.run
