"""What would clear an unfavourable pair. Each remedy is proved by examining the changed filing."""

import math
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.findings.judge import FAVOURABLE
from examiner.findings.obligations import EXAMINED
from examiner.radio.arrays import Floats
from examiner.radio.geometry import separation_deg, wrap_deg
from examiner.register.database import Database
from examiner.register.parties import group_days
from examiner.rules.antennas import AntennaRules
from examiner.study.lookup import DECIDING
from examiner.study.moves import hidden_sites
from examiner.study.standing import Standing, standing_of
from examiner.study.trials import Change, Least, Trials
from examiner.study.variants import ci_of, groups_of, rebuilt, split

FURTHEST_MOVE_DEG = 30.0
LARGEST_DISH_M = 20.0
_LIGHT_M_MHZ = 299.792458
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
    if not directions:
        return []
    moves, dishes = pair.moves(move or pair.later()), list(map(pair.dishes, directions))
    least = Trials(pair.context, wanted, other, rows).least([*dishes, *moves])
    found, by_frequency = (
        [pair.separation(moves[0].network, least[len(dishes) :])],
        pair.by_frequency(directions),
    )
    for direction, change, dish in zip(directions, dishes, least, strict=False):
        found += [
            pair.power(direction, rows[rows["direction"] == direction]),
            pair.dish(change, dish),
            pair.frequencies(direction, standing, *by_frequency),
        ]
    return found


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

    def _partner(self, name: str) -> str:
        return self.other if name == self.wanted else self.wanted

    def _proved(
        self, after: Standing, kind: str, direction: str, name: str, value: float, unit: str, text: str
    ) -> Remedy:
        """`after` is the changed pair, examined afresh and both ways."""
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
            after = standing_of(replace(self.context, db=db), self.wanted, self.other)
            remedy = self._proved(after, "power", direction, self.other, cut_db, "dB", text)
            if not (margin_db := remedy.margin_db) < 0:
                break
        return remedy

    def _longitude_deg(self, db: Database, name: str) -> float:
        return float(db.networks["longitude_deg"][db.networks["network"] == name].iloc[0])

    def moves(self, name: str) -> list[Change]:
        """Away from the other network; or either way, from one at the same longitude."""
        apart_deg = self._longitude_deg(self.db, name) - self._longitude_deg(self.db, self._partner(name))
        away = float(np.sign(wrap_deg(apart_deg).round(9)))
        coarse = np.append(np.arange(1, 50) / 10, np.arange(10, 2 * FURTHEST_MOVE_DEG + 1) / 2)
        return [
            Change(name, "both", coarse, 0.01, partial(_shifted, sign=sign))
            for sign in ([away] if away else [-1.0, 1.0])
        ]

    def separation(self, name: str, moves: list[Least | None]) -> Remedy:
        """A site that a move loses is lost to any longer one too."""
        hidden = cache(lambda: hidden_sites(self.context, self.db, [name])[0])
        found = [
            each for each in moves if each and hidden_sites(self.context, each.db, [name])[0] <= hidden()
        ]
        if not found:
            text = (
                f"No move of {name} by up to {FURTHEST_MOVE_DEG:g}° clears it and keeps its sites in sight."
            )
            return Remedy("separation", "both", name, math.nan, "°", math.nan, text)
        shift_deg, db, after = min(found, key=lambda each: each.value)
        lon_deg = self._longitude_deg(db, name)
        way = "east" if wrap_deg(lon_deg - self._longitude_deg(self.db, name)) > 0 else "west"
        apart_deg = float(separation_deg(lon_deg, self._longitude_deg(db, self._partner(name))))
        text = (
            f"Move {name} {shift_deg:.2f}° {way}, to {abs(lon_deg):.2f}° "
            f"{'E' if lon_deg >= 0 else 'W'}: {apart_deg:.2f}° from {self._partner(name)}."
        )
        return self._proved(after, "separation", "both", name, apart_deg, "°", text)

    def dishes(self, direction: str) -> Change:
        """The station that looks at the far satellite: the wanted one going down, the other going up."""
        efficiency = self.context.rules.section(AntennaRules).aperture.efficiency

        def applied(db: Database, least_m: Floats) -> Database:
            return _enlarged(db, np.where(db.groups["direction"] == direction, least_m, np.nan), efficiency)

        coarse = np.append(np.arange(1, 16) / 5, np.arange(7, 2 * LARGEST_DISH_M + 1) / 2)
        return Change(self.wanted if direction == "down" else self.other, direction, coarse, 0.05, applied)

    def dish(self, change: Change, least: Least | None) -> Remedy:
        name, direction = change.network, change.direction
        stations = f"{name}'s {'receiving' if direction == 'down' else 'transmitting'} stations"
        if least is None:
            text = f"No dish of up to {LARGEST_DISH_M:g} m at {stations} clears it."
            return Remedy("dish", direction, name, math.nan, "m", math.nan, text)
        text = f"Give {stations} dishes of at least {least.value:.2f} m"
        text += "." if direction == "down" else ", with less power for the same e.i.r.p."
        return self._proved(least.standing, "dish", direction, name, least.value, "m", text)

    def by_frequency(self, directions: list[str]) -> tuple[Database, pd.DataFrame]:
        """With each wanted frequency as a group of its own; and the rows of those groups."""
        own = groups_of(self.db, self.wanted, directions[0] if len(directions) == 1 else None)
        db, _ = rebuilt(self.db, split(self.db, own, "assignments"), groups_of(self.db, self.other))
        return db, ci_of(self.context, db, {self.wanted: [self.other]}).rows

    def frequencies(self, direction: str, standing: Standing, db: Database, rows: pd.DataFrame) -> Remedy:
        """The wanted frequencies at which every group is favourable.

        None is clear of a filing that may not be whole.
        """
        of_group = db.assignments.groupby("group_index")["frequency_mhz"].first().dropna()
        of_group = of_group[of_group.index.isin(groups_of(db, self.wanted, direction)["group"])]
        frequency_mhz, all_mhz = rows["wanted_group"].astype(int).map(of_group), set(of_group)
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


def _shifted(db: Database, shift_deg: Floats, sign: float) -> Database:
    """`shift_deg` is by group, and the same for all those of a network."""
    by_network = np.full(len(db.networks), np.nan)
    by_network[db.groups["network_index"].to_numpy()] = shift_deg
    lon_deg = db.networks["longitude_deg"].to_numpy()
    moved_deg = np.where(np.isnan(by_network), lon_deg, wrap_deg(lon_deg + sign * by_network))
    return replace(db, networks=db.networks.assign(longitude_deg=moved_deg))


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
