"""Slant paths beside pycraf and itur, a million paths, and `--propagation p619` against free space.

pycraf and itur are no dependencies: install them beside Examiner in an environment made for this.
Name parts (slant, million, run) on the command line to run only those.
"""

import importlib.util
import statistics
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.circular import write_circular
from benchmarks.measure import examiner, verdict
from examiner.radio.arrays import Floats
from examiner.radio.propagation.p619.gas import upward_attenuation_db

FREQUENCY_GHZ = 28.0
# Study Group 3's examples for P.676-13, at 30°: from and to which height in km, and the attenuation in dB.
OFFICIAL = ((0, 100, 0.470811734728705), (1.3, 8, 0.243762112362186), (1.3, 100, 0.277441106045681))


def ours_db(elevations_deg: Floats) -> Floats:
    return upward_attenuation_db(FREQUENCY_GHZ, elevations_deg)


def pycraf_db(elevations_deg: Floats) -> Floats:
    from astropy import units
    from pycraf import atm

    layers = atm.atm_layers([FREQUENCY_GHZ] * units.GHz, atm.profile_standard)
    paths = (
        atm.atten_slant_annex1(angle * units.deg, 0 * units.m, layers, do_tebb=False)
        for angle in elevations_deg
    )
    return np.array([path[0].value[0] for path in paths])


def itur_db(elevations_deg: Floats) -> Floats:
    from itur.models import itu676

    found = itu676.gaseous_attenuation_slant_path(
        FREQUENCY_GHZ, elevations_deg, 7.5, 1013.25, 288.15, mode="exact"
    )
    return np.atleast_1d(found.value)


def median_s(work: Callable[[Floats], Floats], elevations_deg: Floats, turns: int) -> float:
    times = []
    for _ in range(turns):
        start = time.perf_counter()
        work(elevations_deg)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def slant() -> bool:
    """Each contender starts from the atmosphere's formulas in every turn; only its imports are warm."""
    elevations_deg, seconds = np.linspace(1, 90, 1000), {}
    for name, work, turns in (("examiner", ours_db, 21), ("pycraf", pycraf_db, 5), ("itur", itur_db, 1)):
        if importlib.util.find_spec(name) is None:
            return verdict(f"{name} is installed, to compare with", False)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            error = work(np.array([30.0]))[0] / OFFICIAL[0][2] - 1
            seconds[name] = median_s(work, elevations_deg, turns)
        print(f"{name}: 1,000 paths in {seconds[name] * 1e3:,.1f} ms; {error:+.1e} off the official example")
    ratio = min(seconds["pycraf"], seconds["itur"]) / seconds["examiner"]
    low_km, high_km, official_db = np.array(OFFICIAL).T
    worst = np.abs(upward_attenuation_db(FREQUENCY_GHZ, 30, low_km, high_km) / official_db - 1).max()
    return all(
        [
            verdict(f"at least 50 times the faster of them ({ratio:.0f})", ratio >= 50),
            verdict(f"within 1e-5 of the three official examples ({worst:.1e})", worst <= 1e-5),
        ]
    )


def million() -> bool:
    """The whole command, CSV in and out, with every path in sight."""
    random, count, met = np.random.default_rng(619), 1_000_000, []
    table = pd.DataFrame(
        {
            "frequency_ghz": FREQUENCY_GHZ,
            "station_lon_deg": random.uniform(-60, 60, count).round(6),
            "station_lat_deg": random.uniform(-70, 70, count).round(6),
            "sat_lon_deg": 0.0,
        }
    )
    heights = {"station_height_km": random.uniform(0, 3, count).round(6)}
    climates = heights | {"water_vapour_g_m3": random.uniform(1, 20, count).round(6)}
    with tempfile.TemporaryDirectory() as scratch:
        source, out = Path(scratch) / "paths.csv", Path(scratch) / "loss.csv"
        for label, columns in (
            ("at sea level", {}),
            ("each at its own height", heights),
            ("each with its own height and water vapour", climates),
        ):
            table.assign(**columns).to_csv(source, index=False)
            cost = examiner("loss", source, "--out", out)
            met.append(verdict(f"a million paths, {label}, within 1 GB: {cost}", cost.peak_gb <= 1))
    return all(met)


def run() -> bool:
    """Turn about, after a first turn that compiles."""
    walls_s: dict[str, list[float]] = {"free-space": [], "p619": []}
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "circular"
        write_circular(source)
        for turn in range(4):
            for model, times in walls_s.items():
                out = Path(scratch) / f"{model}-{turn}"
                times.append(
                    examiner(
                        "run", source, "--out", out, "--format", "parquet", "--propagation", model
                    ).wall_s
                )
    free_s, p619_s = (statistics.median(times[1:]) for times in walls_s.values())
    print(f"one circular, median of three: free space {free_s:.2f} s, P.619 {p619_s:.2f} s")
    return verdict(f"at most twice the free-space time ({p619_s / free_s:.2f})", p619_s <= 2 * free_s)


if __name__ == "__main__":
    parts = {"slant": slant, "million": million, "run": run}
    outcomes = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(outcomes))
