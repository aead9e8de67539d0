"""Loading CSV tables, against pandas reading the same files with no validation.

python -m benchmarks.loading [NETWORKS ...]      72 is one circular, and 1292 the size of the register
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from benchmarks.circular import write_circular
from benchmarks.measure import measure, verdict
from examiner.ingest.load import load_database

GREATEST_MEMORY_GB = 1.5
LOAD = "import sys; from examiner.ingest.load import load_database; load_database(sys.argv[1:])"


def best_s(work: Callable[[], object], repeats: int = 3) -> tuple[float, float]:
    """The least wall time and the least CPU time."""
    times = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    return min(wall for wall, _ in times), min(cpu for _, cpu in times)


def run(folder: Path, networks: int) -> bool:
    rows = sum(map(len, write_circular(folder, networks).values()))
    _, baseline_s = best_s(lambda: [pd.read_csv(path) for path in folder.iterdir()])
    wall_s, cpu_s = best_s(lambda: load_database([folder]))
    process = measure("-c", LOAD, folder)
    print(
        f"{networks} networks, {rows:,} rows: {wall_s:.2f} s ({cpu_s:.2f} s of CPU); as a process, {process}"
    )
    emissions = pd.read_csv(folder / "emissions.csv").assign(designator="36MG7W")
    emissions.to_csv(folder / "emissions.csv", index=False)
    _, faulty_s = best_s(lambda: load_database([folder]), 1)
    print(f"with a fault in each of {len(emissions):,} emissions: {faulty_s:.2f} s of CPU")
    print(f"{cpu_s / baseline_s:.1f} times the CPU of pandas.read_csv alone ({baseline_s:.2f} s)")
    return verdict(f"{process.peak_gb:.2f} GB of {GREATEST_MEMORY_GB}", process.peak_gb <= GREATEST_MEMORY_GB)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        results = [run(Path(folder), int(networks)) for networks in sys.argv[1:] or (72, 720, 1292)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
