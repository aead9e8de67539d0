"""What the reports cost, beside the same run without them: on the sample, or at the size of the register."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.circular import write_circular
from benchmarks.measure import examiner

SAMPLE = Path(__file__).resolve().parent.parent / "samples" / "gso"


def sample(folder: Path) -> None:
    examiner("run", SAMPLE, "--out", folder / "warm-up", "--reports", "unfavourable")
    tables = examiner("run", SAMPLE, "--out", folder / "tables", "--format", "parquet")
    print(f"tables alone: {tables}")
    for jobs in (1, 2):
        cost = examiner("run", SAMPLE, "--out", folder / "all", "--full", "--jobs", jobs)
        print(f"with all reports, --jobs {jobs}: {cost}; {cost.wall_s / tables.wall_s:.1f} times as long")
    examiner("run", SAMPLE, "--out", folder / "all")
    cost = examiner("run", SAMPLE, "--out", folder / "all")
    print(f"again, with nothing changed: {cost}; {cost.wall_s / tables.wall_s:.1f} times as long")


def register(folder: Path, beams: int) -> None:
    write_circular(folder / "register", 3442, beams)
    command = "run", folder / "register", "--out", folder / "findings", "--within", 11
    tables = examiner(*command, "--format", "parquet")
    print(f"tables alone: {tables}", flush=True)
    cost = examiner(*command, "--format", "html,pdf", "--reports", "none")
    size_mb = (folder / "findings" / "index.html").stat().st_size / 1e6
    print(f"summary.pdf and index.html ({size_mb:.1f} MB): {cost}; {cost.wall_s / tables.wall_s:.2f} of that")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--register", action="store_true", help="3,442 networks; it needs gigabytes of disk")
    parser.add_argument("--beams", type=int, default=12, help="of each network of the register")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the results")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        if arguments.register:
            register(arguments.keep or Path(temporary), arguments.beams)
        else:
            sample(arguments.keep or Path(temporary))
