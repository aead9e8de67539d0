"""The aggregate gain of M.1831's 27 satellites, on a 5° grid for 24 hours at one-minute steps.

The baseline is a plain NumPy loop over time steps and satellites, with the sites as one array and the
satellites' positions given for free.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import examiner, verdict
from examiner.radio import geometry
from examiner.radio.navigation.sky import Curve, Reception, Sampling, aggregate_gain
from examiner.radio.orbits import Orbits, positions_km

SAMPLE = Path(__file__).resolve().parent.parent / "samples" / "rnss-example"
RECEPTION = Reception(Curve((0, 40, 90), (-2.5, 0, -2)), Curve((0, 5, 30, 90), (-7, -4.5, 0, 3)))


def baseline_db(satellites_km: np.ndarray) -> float:
    sites_km = geometry.site_km(*np.meshgrid(*Sampling().axes_deg())).reshape(-1, 3)
    zenith, greatest = sites_km / geometry.EARTH_RADIUS_KM, 0.0
    for step in satellites_km:
        total = np.zeros(len(sites_km))
        for satellite_km in step:
            sight = satellite_km - sites_km
            sine = np.einsum("ij,ij->i", sight, zenith) / np.sqrt(np.einsum("ij,ij->i", sight, sight))
            seen = sine >= 0
            elevation_deg = np.degrees(np.arcsin(sine[seen]))
            level_db = RECEPTION.power.at_db(elevation_deg) + RECEPTION.antenna.at_db(elevation_deg)
            total[seen] += 10 ** (level_db / 10)
        greatest = max(greatest, total.max())
    return 10 * np.log10(greatest)


def main() -> bool:
    table = pd.read_csv(SAMPLE / "orbits.csv")
    orbits = Orbits.of(
        table.semi_major_km, 0, table.inclination_deg, table.raan_deg, 0, table.mean_anomaly_deg
    )
    satellites_km = positions_km(orbits, Sampling().times_s())
    aggregate_gain(orbits, RECEPTION, Sampling(90, 43200))  # loads the compiled code
    start = time.process_time()
    ours_db = aggregate_gain(orbits, RECEPTION, Sampling()).gain_db
    middle = time.process_time()
    plain_db = baseline_db(satellites_km)
    ours_s, plain_s = middle - start, time.process_time() - middle
    print(f"Examiner: {ours_db:.4f} dB in {ours_s:.2f} s of CPU; NumPy: {plain_db:.4f} dB in {plain_s:.2f} s")

    with tempfile.TemporaryDirectory() as scratch:
        signals = Path(scratch) / "rnss_signals.csv"
        filed = pd.read_csv(SAMPLE / signals.name)
        filed.assign(aggregate_gain_db=filed.aggregate_gain_db.mask(filed.system == "A")).to_csv(
            signals, index=False
        )
        cost = examiner("run", SAMPLE, signals, "--out", Path(scratch) / "out", "--format", "parquet")
    print(f"The whole command, with that simulation: {cost}")
    return all(
        [
            verdict("both give the same gain to 0.001 dB", abs(ours_db - plain_db) < 0.001),
            verdict(f"{plain_s / ours_s:.1f} times as fast, of at least 5", plain_s >= 5 * ours_s),
            verdict("within 1 GB", cost.peak_gb <= 1),
        ]
    )


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
