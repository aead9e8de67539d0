"""What would clear an unfavourable pair. Each remedy is proved by examining the changed filing."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.findings.judge import FAVOURABLE, NOT_EXAMINED
from examiner.findings.obligations import EXAMINED
from examiner.radio.arrays import Floats
from examiner.radio.geometry import separation_deg, wrap_deg
from examiner.register.database import Database
from examiner.register.parties import group_days
from examiner.rules.antennas import AntennaRules
from examiner.study.lookup import DECIDING
from examiner.study.moves import batches, hidden_sites, moved, placed, with_copies
from examiner.study.standing import Standing, standing_of
from examiner.study.variants import ci_of, groups_of, rebuilt, split

FURTHEST_MOVE_DEG = 30.0
LARGEST_DISH_M = 20.0
_LIGHT_M_MHZ = 299.792458
_TRIALS_AT_ONCE = 32
_MOST_CUTS = 3
_MOST_FREQUENCIES_NAMED = 12


class Remedy(NamedTuple):
    """`value` and `margin_db`, that way's deciding margin after the change, are NaN where nothing was found.

    It clears the pair only if `finding` is favourable: the conclusion on the changed pair, both ways.
    """

    kind: str  # power, separation, dish or frequencies
    direction: str  # "both" for a move
    network: str  # the one that changes
    value: float
    unit: str
    margin_db: float
    text: str
    other_way_margin_db: float = math.nan
    finding: str = ""  # empty where nothing changes
    reason: str = ""


def remedies(context: Context, wanted: str, other: str, move: str | None = None) -> list[Remedy]:
    """For what `wanted` receives from `other`. `move` is the one to move; by default the later received."""
    options = replace(context.options, only=(), within_deg=None)
    pair = _Pair(Context(context.db.subset([wanted, other]), context.rules, options), wanted, other)
    standing = standing_of(pair.context, wanted, other)
    rows = standing.into(wanted)
    directions = sorted(set(rows["direction"][(rows["finding"] != FAVOURABLE) & (rows[DECIDING] < 0)]))
    found = [pair.separation(move or pair.later(), rows)] if directions else []
    for direction in directions:
        own = rows[rows["direction"] == direction]
        found += [
            pair.power(direction, own),
            pair.dish(direction, own),
            pair.frequencies(direction, standing),
        ]
    return found


def _least(trial: Callable[[Floats], Floats], coarse: Iterable[Floats], step: float) -> float:
    """The least multiple of `step` whose trial leaves no negative margin, or NaN.

    The coarse values are tried in order, then every step below the first that clears. A margin need not grow
    steadily, so a narrow window between two coarse values can be passed over.
    """
    below = 0.0
    for values in coarse:
        margins_db = trial(values)
        if (margins_db >= 0).any():
            first = int(np.argmax(margins_db >= 0))
            below = values[first - 1] if first else below
            fine = (np.arange(round(below / step) + 1, round(values[first] / step)) * step).round(6)
            fine_db = np.append(trial(fine) if len(fine) else [], margins_db[first])
            return float(np.append(fine, values[first])[np.argmax(fine_db >= 0)])
        below = values[-1]
    return math.nan


def _worst_db(rows: pd.DataFrame, by: str, names: list[str], unexamined: int) -> Floats:
    """By copy: infinite with no path left, and NaN if the change leaves more unexamined than before."""
    worst = rows.groupby(by)[DECIDING].min().reindex(names).fillna(np.inf)
    spoiled = (rows["finding"] == NOT_EXAMINED).groupby(rows[by]).sum().reindex(
        names, fill_value=0
    ) > unexamined
    return np.where(spoiled, np.nan, worst.to_numpy(dtype=float))


def _unexamined(rows: pd.DataFrame) -> int:
    return int((rows["finding"] == NOT_EXAMINED).sum())


@dataclass(frozen=True)
class _Pair:
    context: Context
    wanted: str
    other: str

    @property
    def db(self) -> Database:
        return self.context.db

    def later(self) -> str:
        last_day = pd.Series(group_days(self.db)).groupby(self.db.groups["network"]).max()
        return (
            self.wanted
            if last_day.get(self.wanted, np.nan) > last_day.get(self.other, np.nan)
            else self.other
        )

    def _against_copies(self, db: Database, name: str, copies: list[str]) -> tuple[pd.DataFrame, str]:
        """The rows with each copy in the place of `name`, and the column that names the copy."""
        if name == self.wanted:
            return ci_of(self.context, db, {copy: [self.other] for copy in copies}).rows, "wanted_network"
        return ci_of(self.context, db, {self.wanted: copies}).rows, "interfering_network"

    def _partner(self, name: str) -> str:
        return self.other if name == self.wanted else self.wanted

    def _proved(
        self, db: Database, kind: str, direction: str, name: str, value: float, unit: str, text: str
    ) -> Remedy:
        """The changed pair, examined afresh and both ways."""
        after = standing_of(replace(self.context, db=db), self.wanted, self.other)
        own, back = after.into(self.wanted), after.into(self.other)
        margin_db = own[DECIDING][(own["direction"] == direction) | (direction == "both")].min()
        verdict = after.conclusion.finding, after.conclusion.reason
        return Remedy(kind, direction, name, value, unit, margin_db, text, back[DECIDING].min(), *verdict)

    def power(self, direction: str, rows: pd.DataFrame) -> Remedy:
        """Power and density fall together, so every margin rises by just as much.

        Another reading shows only once a row passes, and may ask for more.
        """
        chosen = (self.db.groups["network"] == self.other) & (self.db.groups["direction"] == direction)
        cut_db, margin_db = 0.0, float(rows[DECIDING].min())
        for _ in range(_MOST_CUTS):
            cut_db = round(cut_db + math.floor(-margin_db * 100 + 1e-3) / 100 + 0.01, 2)
            text = (
                f"Lower the power and density of {self.other}'s {direction}link carriers by {cut_db:.2f} dB."
            )
            db = _lowered(self.db, np.where(chosen, cut_db, 0.0))
            remedy = self._proved(db, "power", direction, self.other, cut_db, "dB", text)
            if not (margin_db := remedy.margin_db) < 0:
                break
        return remedy

    def separation(self, name: str, rows: pd.DataFrame) -> Remedy:
        longitudes_deg = self.db.networks.set_index("network")["longitude_deg"]
        start_deg, fixed_deg = longitudes_deg[name], longitudes_deg[self._partner(name)]
        away = float(np.sign(wrap_deg(start_deg - fixed_deg).round(9)))
        hidden = hidden_sites(self.context, self.db, [name])[0]

        def least_shift(sign: float) -> tuple[float, float]:
            def trial(shifts_deg: Floats) -> Floats:
                db, copies = moved(self.db, name, start_deg + sign * shifts_deg, [self._partner(name)])
                margins_db = _worst_db(*self._against_copies(db, name, copies), copies, _unexamined(rows))
                return np.where(hidden_sites(self.context, db, copies) > hidden, np.nan, margins_db)

            coarse = np.append(np.arange(1, 50) / 10, np.arange(10, 2 * FURTHEST_MOVE_DEG + 1) / 2)
            return _least(trial, batches(self.db, name, coarse, _TRIALS_AT_ONCE), 0.01), sign

        found = [
            each for each in map(least_shift, [away] if away else [1.0, -1.0]) if not math.isnan(each[0])
        ]
        if not found:
            text = (
                f"No move of {name} by up to {FURTHEST_MOVE_DEG:g}° clears it and keeps its sites in sight."
            )
            return Remedy("separation", "both", name, math.nan, "°", math.nan, text)
        shift_deg, sign = min(found)
        lon_deg = float(wrap_deg(start_deg + sign * shift_deg))
        apart_deg = float(separation_deg(lon_deg, fixed_deg))
        text = (
            f"Move {name} {shift_deg:.2f}° {'east' if sign > 0 else 'west'}, to {abs(lon_deg):.2f}° "
            f"{'E' if lon_deg >= 0 else 'W'}: {apart_deg:.2f}° from {self._partner(name)}."
        )
        return self._proved(placed(self.db, name, lon_deg), "separation", "both", name, apart_deg, "°", text)

    def dish(self, direction: str, rows: pd.DataFrame) -> Remedy:
        """The station that looks at the far satellite: the wanted one going down, the other going up."""
        name = self.wanted if direction == "down" else self.other
        efficiency = self.context.rules.section(AntennaRules).aperture.efficiency

        def trial(diameters_m: Floats) -> Floats:
            db, copies, copy = with_copies(self.db, name, len(diameters_m), [self._partner(name)])
            least_m = np.where((copy >= 0) & (db.groups["direction"] == direction), diameters_m[copy], np.nan)
            after, by = self._against_copies(_enlarged(db, least_m, efficiency), name, copies)
            return _worst_db(after[after["direction"] == direction], by, copies, _unexamined(rows))

        coarse = np.append(np.arange(1, 16) / 5, np.arange(7, 2 * LARGEST_DISH_M + 1) / 2)
        diameter_m = _least(trial, batches(self.db, name, coarse, _TRIALS_AT_ONCE), 0.05)
        stations = f"{name}'s {'receiving' if direction == 'down' else 'transmitting'} stations"
        text = f"Give {stations} dishes of at least {diameter_m:.2f} m"
        text += "." if direction == "down" else ", with less power for the same e.i.r.p."
        if math.isnan(diameter_m):
            text = f"No dish of up to {LARGEST_DISH_M:g} m at {stations} clears it."
            return Remedy("dish", direction, name, math.nan, "m", math.nan, text)
        chosen = (self.db.groups["network"] == name) & (self.db.groups["direction"] == direction)
        db = _enlarged(self.db, np.where(chosen, diameter_m, np.nan), efficiency)
        return self._proved(db, "dish", direction, name, diameter_m, "m", text)

    def frequencies(self, direction: str, standing: Standing) -> Remedy:
        """The wanted frequencies at which every group is favourable, each examined as a group of its own.

        None is clear of a filing that may not be whole.
        """
        victims = split(self.db, groups_of(self.db, self.wanted, direction), "assignments")
        db, _ = rebuilt(self.db, victims, groups_of(self.db, self.other))
        rows = ci_of(self.context, db, {self.wanted: [self.other]}).rows
        of_group = db.assignments.groupby("group_index")["frequency_mhz"].first().dropna()
        frequency_mhz = rows["wanted_group"].astype(int).map(of_group)
        all_mhz = set(of_group[(db.groups["network"] == self.wanted).to_numpy()[of_group.index]])
        clear_mhz = sorted(all_mhz - set(frequency_mhz[rows["finding"] != FAVOURABLE]))
        clear_mhz = clear_mhz if standing.ending.outcome == EXAMINED else []
        named = ", ".join(f"{each:.10g}" for each in clear_mhz[:_MOST_FREQUENCIES_NAMED]) + " MHz"
        if len(clear_mhz) > _MOST_FREQUENCIES_NAMED:
            named += f" and {len(clear_mhz) - _MOST_FREQUENCIES_NAMED} more"
        of_all = f"of {self.wanted}'s {len(all_mhz)} {direction}link frequencies"
        text = (
            f"Already clear, {len(clear_mhz)} {of_all}: {named}." if clear_mhz else f"None {of_all} is clear."
        )
        margin_db = float(rows[DECIDING][frequency_mhz.isin(clear_mhz)].min())
        return Remedy("frequencies", direction, self.wanted, len(clear_mhz), "frequencies", margin_db, text)


def _lowered(db: Database, cut_db: Floats) -> Database:
    """`cut_db` is by group."""
    cut_db = cut_db[db.emissions["group_index"].to_numpy()]
    levels = {name: db.emissions[name] - cut_db for name in ("power_dbw", "density_dbw_hz")}
    return replace(db, emissions=db.emissions.assign(**levels))


def _enlarged(db: Database, least_m: Floats, efficiency: float) -> Database:
    """No station has less gain than a dish of its group's `least_m`, at the group's lowest frequency.

    An uplink's power falls by the least gain that any of its group's stations won, so no e.i.r.p. is lost.
    """
    group = db.stations["group_index"].to_numpy()
    lowest_mhz = (
        db.assignments.groupby("group_index")["frequency_mhz"].min().reindex(db.groups.index).to_numpy()
    )
    least_dbi = 10 * np.log10(efficiency * (np.pi * least_m * lowest_mhz / _LIGHT_M_MHZ) ** 2)
    won_db = np.fmax(least_dbi[group] - db.stations["gain_dbi"].to_numpy(), 0)
    stations = db.stations.assign(
        gain_dbi=db.stations["gain_dbi"] + won_db, diameter_m=db.stations["diameter_m"] * 10 ** (won_db / 20)
    )
    cut_db = pd.Series(won_db).groupby(group).min().reindex(db.groups.index, fill_value=0).to_numpy()
    return _lowered(replace(db, stations=stations), np.where(db.groups["direction"] == "up", cut_db, 0))
