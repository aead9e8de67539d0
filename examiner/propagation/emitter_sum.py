"""The sum of a table of emitters at one receiver, by Monte Carlo and by cumulants (P.619-5, §5)."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from examiner.errors import ExaminerError
from examiner.ingest.path_tables.reader import PathTable
from examiner.propagation.loss_table import PathLosses
from examiner.radio.arrays import Floats
from examiner.radio.propagation import RangeWarning, p2108, p2109
from examiner.radio.propagation.p619 import aggregate

DEFAULT_TRIALS = 10_000
_DEFAULT_DRAWS = 200_000_000  # in all trials together: about half a minute
_FEWEST_TRIALS = 100
_FEWEST_IN_A_TAIL = 10  # trials beyond a percentile, for it to be quoted
_PERCENTS = (99.9, 99, 95, 90, 80, 70, 60, 50, 40, 30, 20, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0.01)
_ENDS = {
    "satellite": {"sat_lon_deg": 0.0, "sat_lat_deg": 0.0, "sat_height_km": 35786.0},
    "earth station": {"station_lon_deg": 0.0, "station_lat_deg": 0.0, "station_height_km": 0.0},
}


@dataclass(frozen=True)
class Aggregate:
    emitters: int  # in the sum
    rows_out_of_sight: int
    rows_with_faults: int
    cumulants: aggregate.Cumulants
    trials_w: Floats  # in rising order
    seed: int

    @property
    def mean_dbw(self) -> float:
        return float(dbw(self.cumulants.mean_w))

    def sampled_dbw(self, exceeded_percent: Floats) -> Floats:
        """By Monte Carlo. NaN where the trials are too few to tell, and -inf where no emitter is on."""
        in_tail = np.minimum(exceeded_percent, 100 - exceeded_percent) / 100 * len(self.trials_w)
        if not len(self.trials_w):
            return np.full(len(exceeded_percent), np.nan)
        level_dbw = dbw(np.quantile(self.trials_w, 1 - exceeded_percent / 100, method="inverted_cdf"))
        return np.where(in_tail.round(6) >= _FEWEST_IN_A_TAIL, level_dbw, np.nan)

    def distribution(self) -> pd.DataFrame:
        percent = np.array(_PERCENTS, dtype=float)
        return pd.DataFrame(
            {
                "exceeded_percent": percent,
                "monte_carlo_dbw": self.sampled_dbw(percent),
                "cumulants_dbw": self.cumulants.exceeded_dbw(percent),
            }
        )

    def percent_above(self, level_dbw: float) -> tuple[float | None, float]:
        """By Monte Carlo, if there were trials, and by cumulants."""
        sampled = float(100 * np.mean(dbw(self.trials_w) > level_dbw)) if len(self.trials_w) else None
        return sampled, float(self.cumulants.percent_above(level_dbw))


def dbw(power_w: Floats | float) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(power_w))


def sum_emitters(table: PathTable, losses: PathLosses, trials: int | None, seed: int) -> Aggregate:
    """Also adds to `losses` each row's level_dbw (one emitter, before the draws) and mean_dbw (all)."""
    sound = (table.faults == "").to_numpy()
    _check_one_receiver(table.values[sound])
    rows = np.flatnonzero(np.isfinite(losses.columns["total_db"]))
    values = table.values.iloc[rows]
    level_dbw = (values["eirp_dbw"] + values["receiver_gain_dbi"].fillna(0)).to_numpy() - losses.columns[
        "total_db"
    ][rows]
    frequency_ghz, count = values["frequency_ghz"].to_numpy(), values["count"].fillna(1).to_numpy()
    in_clutter = ((values["clutter"] == "yes") & values["clutter_percent"].isna()).to_numpy()
    building = np.where(values["building_percent"].isna(), values["building"].to_numpy(dtype=object), "")
    elevation_deg = losses.columns["apparent_elevation_deg"][rows]
    activity_percent = values["activity_percent"].fillna(100).to_numpy()
    sources = aggregate.Sources(
        level_dbw, frequency_ghz, elevation_deg, count, in_clutter, building, activity_percent
    )

    losses.assumptions.add("a receiving gain of 0 dBi", rows[values["receiver_gain_dbi"].isna()])
    for stated, applies in ((p2108.FREQUENCY, in_clutter), (p2109.FREQUENCY, building != "")):
        losses.warnings.add(str(stated), rows[applies & stated.outside(frequency_ghz)])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RangeWarning)  # the rows have them
        mean_w, variance_w2 = aggregate.moments(sources)
        if not mean_w.sum() > 0:
            raise ExaminerError(
                "no emitter reaches the receiver, so there is nothing to sum; "
                "`examiner loss` on this table says why."
            )
        trials = _default_trials(aggregate.random_count(sources)) if trials is None else trials
        trials_w = np.sort(aggregate.monte_carlo_w(sources, trials, seed)) if trials else np.zeros(0)
    losses.put(rows, "level_dbw", level_dbw)
    losses.put(rows, "mean_dbw", dbw(mean_w))
    cumulants = aggregate.Cumulants(float(mean_w.sum()), float(variance_w2.sum()))
    return Aggregate(
        int(count.sum()), int(sound.sum()) - len(rows), int((~sound).sum()), cumulants, trials_w, seed
    )


def _default_trials(drawn_emitters: int) -> int:
    trials = min(DEFAULT_TRIALS, _DEFAULT_DRAWS // max(drawn_emitters, 1))
    return trials if trials >= _FEWEST_TRIALS else 0


def _check_one_receiver(values: pd.DataFrame) -> None:
    places = {}
    for end, empty in _ENDS.items():
        lon, lat, _ = empty
        place = values[list(empty)].fillna(empty)
        # 180° E is 180° W, and a pole has every longitude.
        place[lon] = (place[lon].round(9) % 360).where(place[lat].abs() < 90, 0.0)
        places[end] = place.drop_duplicates()
    if all(len(place) > 1 for place in places.values()):
        first, second = (values["row"][place.index[1]] for place in places.values())
        raise ExaminerError(
            f"the rows have no one receiver: row {first} has another satellite than row "
            f"{values['row'].iloc[0]}, and row {second} another earth station; "
            "give every row the same satellite or the same earth station."
        )
