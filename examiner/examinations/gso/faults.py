"""Which cells each side of the C/I method reads, and so which faults and doubts touch a group."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from examiner.findings.faults import doubts_in, faults_in, of_groups
from examiner.findings.notes import Effect, Notes, gravest_of
from examiner.network.antennas import StationAntennas
from examiner.network.coverage import Coverage
from examiner.radio.arrays import Bools
from examiner.register.database import Database

_PLAN_COLUMNS = (
    "polarization", "exclusive", "protection_ratio_db", "symbol_rate_mbd", "roll_off", "sidelobe1_db",
    "sidelobe2_db", "filter_db",
)  # fmt: skip
READ_BOTH_WAYS = ("density_dbw_hz", "designator")  # a doubt on these is settled by `readings`


class Faults(NamedTuple):
    """By group, unless named otherwise."""

    as_wanted: Notes
    as_interferer: Notes  # also an assumption that may understate it, since it then need not be the worst
    bands_unknown: Bools
    sites_unknown: Bools
    emission_usable_as_wanted: Bools
    emission_usable_as_interferer: Bools
    station_usable: Bools


def _flaws(table: pd.DataFrame, *unread: str) -> Notes:
    but = (*_PLAN_COLUMNS, *unread)
    return gravest_of(faults_in(table, but=but), doubts_in(table, but=(*but, *READ_BOTH_WAYS, "received")))


def find_faults(db: Database, antennas: StationAntennas, coverage: Coverage) -> Faults:
    groups, count = db.groups, len(db.groups)
    beam, area = groups["beam_index"].to_numpy(), groups["area_index"].to_numpy()
    of_emission, of_station = (table["group_index"].to_numpy() for table in (db.emissions, db.stations))
    # An interfering downlink's stations and area play no part; nor does an interfering uplink's beam.
    transmits = (groups["direction"] != "down").to_numpy()
    needs_beam = (groups["direction"] != "up").to_numpy() | (area < 0)

    own, assignments = _flaws(groups), of_groups(db, db.assignments, _flaws(db.assignments))
    wanted, interfering = _flaws(db.emissions, "density_dbw_hz"), _flaws(db.emissions, "cn_objective_db")
    beams = gravest_of(_flaws(db.beams), coverage.beam_faults).take(beam)
    areas, stations = _flaws(db.areas).take(area), gravest_of(_flaws(db.stations), coverage.station_doubts)
    patterns = antennas.faults.prefixed_by("station {}: ".format, db.stations["station"])
    sited = coverage.station_area >= 0
    blind = np.bincount(of_station[sited], minlength=count) == 0
    on_the_ground = gravest_of(
        areas,
        *(of_groups(db, db.stations, notes) for notes in (stations, patterns)),
        Notes.on(blind, "none of its sites can see its satellite", Effect.FAULT),
    )
    understated = coverage.beam_assumptions.reversed().take(beam)

    directed, width_known = (
        (groups["direction"] != "").to_numpy(),
        np.isfinite(groups["bandwidth_mhz"].to_numpy()),
    )
    measurable = (
        directed & width_known & ~_flaws(groups, "noise_temp_k", "emissions", "area", "stations").faulty
    )
    unassigned = np.bincount(db.assignments["group_index"], minlength=count) == 0
    unplaced = gravest_of(own, areas, of_groups(db, db.stations, stations), beams.where(area < 0))
    return Faults(
        as_wanted=gravest_of(own, assignments, of_groups(db, db.emissions, wanted), beams, on_the_ground),
        as_interferer=gravest_of(
            _flaws(groups, "noise_temp_k").where(transmits),
            _flaws(groups, "noise_temp_k", "area", "stations"),
            assignments,
            of_groups(db, db.emissions, interfering),
            beams.where(needs_beam),
            on_the_ground.where(transmits),
            understated.where(needs_beam & (understated.gravest >= Effect.OPTIMISTIC)),
        ),
        bands_unknown=unassigned | assignments.faulty | ~width_known,
        sites_unknown=blind | ~directed | unplaced.faulty,
        emission_usable_as_wanted=~wanted.faulty & (measurable & ~beams.faulty)[of_emission],
        emission_usable_as_interferer=~interfering.faulty
        & (measurable & ~(beams.faulty & needs_beam))[of_emission],
        station_usable=sited & ~stations.faulty & (antennas.curve >= 0) & directed[of_station],
    )
