"""The default command on one circular, against its own tables alone: afresh, and after one edited filing."""

import argparse
import importlib.util
import sys
import tempfile
from pathlib import Path

from benchmarks.circular import write_circular
from benchmarks.measure import Cost, examiner, verdict

MOST_TIMES = {"weasyprint": 15, "plutoprint": 7}
MOST_TIMES_AFTER_AN_EDIT = 2.5
MOST_GB = 2


def circular(folder: Path, networks: int, engines: list[str]) -> bool:
    source = folder / "circular"
    write_circular(folder / "small", 3, 2)
    examiner("run", folder / "small", "--out", folder / "warm-up")  # so that nothing is left to compile
    emissions = write_circular(source, networks)["emissions"]
    runs = (
        examiner("run", source, "--out", folder / f"tables-{turn}", "--format", "parquet")
        for turn in range(3)
    )
    tables = sorted(runs)[1]
    print(f"{networks} networks, tables alone (median of three): {tables}", flush=True)

    def judged(title: str, cost: Cost, most_times: float) -> list[bool]:
        ratio = cost.wall_s / tables.wall_s
        print(
            f"{title}: {cost}; {ratio:.1f} times the tables ({cost.cpu_s / tables.cpu_s:.1f} in CPU)",
            flush=True,
        )
        return [
            verdict(f"at most {most_times} times", ratio <= most_times),
            verdict(f"within {MOST_GB} GB", cost.peak_gb <= MOST_GB),
        ]

    verdicts = []
    for engine in engines:
        emissions.to_csv(source / "emissions.csv", index=False)
        command = "run", source, "--out", folder / engine, "--pdf-engine", engine
        verdicts += judged(f"with all reports, by {engine}", examiner(*command), MOST_TIMES[engine])
        edited = emissions.copy()
        edited.loc[len(edited) // 2, ["power_dbw", "density_dbw_hz"]] += 1
        edited.to_csv(source / "emissions.csv", index=False)
        before = _pdfs(folder / engine)
        cost = examiner(*command)
        changed = len(_pdfs(folder / engine) - before)
        title = f"after one emission rose by 1 dB ({changed} of {len(before)} PDFs changed)"
        verdicts += judged(title, cost, MOST_TIMES_AFTER_AN_EDIT)
    return all(verdicts)


def _pdfs(out: Path) -> set[bytes]:
    return {path.read_bytes() for path in out.rglob("*.pdf")}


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
    parser.add_argument("--networks", type=int, default=72, help="of the circular; the targets are for 72")
    parser.add_argument("--pdf-engine", choices=MOST_TIMES, help="by default, each that is installed")
    parser.add_argument("--register", action="store_true", help="3,442 networks; it needs gigabytes of disk")
    parser.add_argument("--beams", type=int, default=12, help="of each network of the register")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the results")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        if arguments.register:
            register(arguments.keep or Path(temporary), arguments.beams)
        else:
            installed = [name for name in MOST_TIMES if importlib.util.find_spec(name)]
            engines = [arguments.pdf_engine] if arguments.pdf_engine else installed
            sys.exit(not circular(arguments.keep or Path(temporary), arguments.networks, engines))
