"""The whole command on one circular, CSV in to Parquet out, against the baseline."""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.circular import baseline_s_per_pair, group_pairs, write_circular
from benchmarks.measure import Cost, examiner, verdict

TURNS = 9


def main() -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "circular"
        tables = write_circular(source)
        pairs = group_pairs(tables)

        def run(turn: int) -> Cost:
            return examiner("run", source, "--out", Path(scratch) / f"findings-{turn}", "--format", "parquet")

        print(
            f"{pairs:,} group pairs; first run, which compiles the kernels if they are not cached: {run(0)}"
        )
        # A machine's speed drifts, so each run is set against a baseline taken just before it.
        turns = [(pairs * baseline_s_per_pair(tables), run(turn)) for turn in range(1, TURNS + 1)]
    for baseline_s, cost in turns:
        print(f"baseline {baseline_s:.0f} s; the command {cost}; {baseline_s / cost.wall_s:.0f} times")
    ratio = statistics.median(baseline_s / cost.wall_s for baseline_s, cost in turns)
    print(f"median: {ratio:.0f} times the baseline")
    peak_gb = max(cost.peak_gb for _, cost in turns)
    return all([verdict("at least 300 times", ratio >= 300), verdict("within 2 GB", peak_gb <= 2)])


if __name__ == "__main__":
    sys.exit(not main())
