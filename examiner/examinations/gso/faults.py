"""Which groups a fault in the input touches, as the wanted group and as the interfering one."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from examiner.network.antennas import StationAntennas
from examiner.network.coverage import Coverage
from examiner.radio.arrays import Bools, Ints
from examiner.register.database import Database

# Columns that neither side of this examination reads.
_PLAN_COLUMNS = (
    "polarization", "exclusive", "protection_ratio_db", "symbol_rate_mbd", "roll_off", "sidelobe1_db",
    "sidelobe2_db", "filter_db",
)  # fmt: skip


class Faults(NamedTuple):
    """By group, unless named otherwise. A reason is "" where there is no fault."""

    as_wanted: Any
    as_interferer: Any
    bands_unknown: Bools
    sites_unknown: Bools
    emission_usable_as_wanted: Bools
    emission_usable_as_interferer: Bools
    station_usable: Bools


def at_fault(table: pd.DataFrame, ignoring: Collection[str] = ()) -> Bools:
    """The rows with a fault in any column but these."""
    columns = table["fault_columns"].cat
    harmless = {"", *_PLAN_COLUMNS, *ignoring}
    matters = np.array([not harmless.issuperset(text.split(",")) for text in columns.categories], dtype=bool)
    return matters[columns.codes.to_numpy()]


def _blame(reasons: Any, group: Ints, rows: Bools, texts: Any) -> None:
    """Give each group that has no reason yet the text of the first of its chosen rows."""
    chosen = np.flatnonzero(rows)
    groups, first = np.unique(group[chosen], return_index=True)
    is_new = reasons[groups] == ""
    if is_new.any():
        reasons[groups[is_new]] = texts(chosen[first[is_new]])


def find_faults(db: Database, antennas: StationAntennas, coverage: Coverage) -> Faults:
    groups, emissions, stations = db.groups, db.emissions, db.stations
    every = np.arange(len(groups))
    beam, area = groups["beam_index"].to_numpy(), groups["area_index"].to_numpy()
    of_assignment, of_emission, of_station = (
        table["group_index"].to_numpy() for table in (db.assignments, emissions, stations)
    )
    # An interfering downlink's stations and area play no part; nor does an interfering uplink's beam.
    transmits = (groups["direction"] != "down").to_numpy()
    needs_beam = (groups["direction"] != "up").to_numpy() | (area < 0)
    beam_reason = np.where(at_fault(db.beams), db.beams["fault"].to_numpy(), coverage.beam_faults.texts)
    bad_beam = (beam_reason != "")[beam]
    bad_area = np.append(at_fault(db.areas), False)[area]
    bad_station = at_fault(stations)
    sited = coverage.station_area >= 0
    blind = np.bincount(of_station[sited], minlength=len(groups)) == 0
    bad_wanted = at_fault(emissions, {"density_dbw_hz"})
    bad_interfering = at_fault(emissions, {"cn_objective_db"})

    def fault_of(table: pd.DataFrame) -> Any:
        return lambda rows: table["fault"].take(rows).to_numpy()

    def station_pattern(rows: Ints) -> list[str]:
        names = stations["station"].take(rows)
        return [
            f"station {name}: {text}" for name, text in zip(names, antennas.faults.texts[rows], strict=True)
        ]

    def reasons(own: Bools, emission: Bools, beam_counts: Bools, stations_count: Bools) -> Any:
        found = np.full(len(groups), "", dtype=object)
        _blame(found, every, own, fault_of(groups))
        _blame(found, of_assignment, at_fault(db.assignments), fault_of(db.assignments))
        _blame(found, of_emission, emission, fault_of(emissions))
        _blame(found, every, bad_beam & beam_counts, lambda rows: beam_reason[beam[rows]])
        _blame(found, every, bad_area & stations_count, lambda rows: fault_of(db.areas)(area[rows]))
        _blame(found, of_station, bad_station & stations_count[of_station], fault_of(stations))
        _blame(found, of_station, (antennas.curve < 0) & stations_count[of_station], station_pattern)
        _blame(found, every, blind & stations_count, lambda _: "none of its sites can see its satellite")
        return found

    always = np.ones(len(groups), dtype=bool)
    own_as_interferer = np.where(
        transmits, at_fault(groups, {"noise_temp_k"}), at_fault(groups, {"noise_temp_k", "area", "stations"})
    )
    assigned = np.bincount(of_assignment, minlength=len(groups))
    unreadable = np.bincount(of_assignment[at_fault(db.assignments)], minlength=len(groups))
    lost_station = np.bincount(of_station[bad_station], minlength=len(groups)) > 0
    directed = (groups["direction"] != "").to_numpy()
    measurable = directed & np.isfinite(groups["bandwidth_mhz"].to_numpy())
    unshaped = at_fault(groups, {"noise_temp_k", "emissions", "area", "stations"})
    return Faults(
        as_wanted=reasons(at_fault(groups), bad_wanted, always, always),
        as_interferer=reasons(own_as_interferer, bad_interfering, needs_beam, transmits),
        bands_unknown=(assigned == 0) | (unreadable > 0) | ~np.isfinite(groups["bandwidth_mhz"].to_numpy()),
        sites_unknown=blind
        | bad_area
        | lost_station
        | ~directed
        | at_fault(groups)
        | (bad_beam & (area < 0)),
        emission_usable_as_wanted=~bad_wanted & (measurable & ~unshaped & ~bad_beam)[of_emission],
        emission_usable_as_interferer=~bad_interfering
        & (measurable & ~unshaped & ~(bad_beam & needs_beam))[of_emission],
        station_usable=sited & ~bad_station & (antennas.curve >= 0) & directed[of_station],
    )
