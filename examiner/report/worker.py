"""A process that prints PDFs: pickled jobs in, pickled documents out.

It is started as a module and not through multiprocessing, which would import the caller's script again. It
writes no file, and ends when its input does, so a killed run leaves nothing behind.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys

from examiner.report.printer import Job, Printed, print_pdf


class Worker:
    """The caller's end. The process starts with the first job, and again if it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def print_pdf(self, job: Job) -> Printed:
        request = pickle.dumps(job)
        process = self._process = self._process or subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        )
        assert process.stdin and process.stdout
        try:
            process.stdin.write(request)
            process.stdin.flush()
            return Printed(*pickle.load(process.stdout))
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            self.close()
            return Printed(error=f"its worker process ended with status {process.returncode}")

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            with contextlib.suppress(OSError), process:
                process.kill()


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller decides
    with contextlib.suppress(EOFError, OSError), os.fdopen(os.dup(1), "wb") as replies:
        os.dup2(2, 1)  # what a library prints must not pass for a reply
        while True:
            pickle.dump(print_pdf(pickle.load(sys.stdin.buffer)), replies)
            replies.flush()


if __name__ == "__main__":
    serve()
