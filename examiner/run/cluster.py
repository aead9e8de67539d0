"""Runs jobs on a Dask cluster. Workers need Examiner installed, but no access to the input or the results."""

import pickle
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from examiner.errors import ExaminerError
from examiner.run.jobs import Finished, Job, perform
from examiner.run.workers import Attempt, in_window
from examiner.store.engine import engine_identity

try:
    import distributed
except ImportError as error:
    raise ExaminerError('--scheduler needs Dask; in a checkout, run: pip install ".[dask]"') from error

CONNECT_TIMEOUT_S = 15.0
WORKER_TIMEOUT_S = 120.0
_POLL_S = 2.0


class _OtherCodeError(ExaminerError):
    """A worker has been given work, and its code is not the run's."""


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._threads = 0
        self._admitted: set[str] = set()
        self._counted_at = self._staffed_at = time.monotonic()

    def run(self, jobs: Iterable[Job], prepared: Any) -> Iterator[Attempt]:
        self._staffed_at = time.monotonic()
        self._count_threads()
        # As a task, and not as scattered data, it can be made again when the workers that hold it die.
        shared = self._submit(_unpack, engine_identity(), pickle.dumps(prepared))
        self._first_done([shared])
        if shared.status != "finished":
            raise self._refusal(f"a worker could not start ({shared.exception()})")
        yield from in_window(
            jobs,
            size=lambda: 2 * max(1, self._threads),
            submit=lambda job: self._submit(_perform, engine_identity(), pickle.dumps(job), shared),
            first_done=self._first_done,
        )
        self._count_threads()

    def _submit(self, *call: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(*call, pure=False)

    def _first_done(self, futures: list[Any]) -> list[Any]:
        while not (done := [future for future in futures if future.done()]):
            try:
                distributed.wait(futures, timeout=_POLL_S, return_when="FIRST_COMPLETED")
            except (TimeoutError, distributed.CancelledError):
                self._count_threads()
        if any(future.cancelled() for future in done):
            raise self._lost("the scheduler cancelled the work or went away")
        errors = [future.exception() for future in done if future.status == "error"]
        if errors or time.monotonic() - self._counted_at > _POLL_S:
            self._count_threads()
        for error in errors:
            if isinstance(error, _OtherCodeError):
                raise self._refusal(str(error))
        return done

    def _count_threads(self) -> None:
        """It also asks each new worker for its code."""
        try:
            threads = self._client.nthreads()
            new = sorted(threads.keys() - self._admitted)
            engines = self._client.run(_engine, workers=new, on_error="return") if new else {}
        except Exception as error:
            raise self._lost("the connection was lost") from error
        for worker, engine in engines.items():
            if engine == engine_identity():
                self._admitted.add(worker)
            elif not isinstance(engine, OSError):  # which means that it has gone
                has = (
                    f"Examiner {engine}"
                    if isinstance(engine, str)
                    else f"another Examiner or none ({engine})"
                )
                raise self._refusal(f"the worker {worker} has {has}, and the run has {engine_identity()}")
        self._threads, self._counted_at = sum(threads.values()), time.monotonic()
        if self._threads:
            self._staffed_at = self._counted_at
        elif self._counted_at - self._staffed_at > WORKER_TIMEOUT_S:
            raise self._lost(f"it has had no worker for {WORKER_TIMEOUT_S:g} s")

    def _refusal(self, reason: str) -> ExaminerError:
        return ExaminerError(
            f"--scheduler {self._address}: {reason}; install this same Examiner on every worker, and start "
            "them again. The blocks that the others finished are kept."
        )

    def _lost(self, reason: str) -> ExaminerError:
        return ExaminerError(
            f"--scheduler {self._address}: {reason}; restore it and run again. Finished blocks are kept."
        )


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError("no address")
        client = distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ExaminerError(
            f"--scheduler {address}: {error}; give the address that `dask scheduler` prints, as tcp://HOST:PORT."
        ) from error
    try:
        with client.as_current():
            yield Cluster(client, address)
    finally:
        client.close()


def _engine() -> str:
    return engine_identity()


def _require(engine: str) -> None:
    """Before each task, since a worker may get one before the run has seen it join."""
    if engine_identity() != engine:
        raise _OtherCodeError(f"a worker has Examiner {engine_identity()}, and the run has {engine}")


def _unpack(engine: str, prepared: bytes) -> Any:
    _require(engine)
    return pickle.loads(prepared)


def _perform(engine: str, job: bytes, prepared: Any) -> Finished:
    _require(engine)
    return perform(pickle.loads(job), prepared)
