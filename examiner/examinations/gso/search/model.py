"""From the Database and the rulebook to the arrays that the compiled search reads."""

from datetime import date

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso.coordination.zones import Zone, Zones
from examiner.examinations.gso.faults import Faults
from examiner.examinations.gso.search import carriers, records
from examiner.examinations.gso.search.records import HUGE_DB, Model
from examiner.network.antennas import StationAntennas
from examiner.radio.arrays import Bools, Floats, Ints, Records, offsets
from examiner.register.database import Database
from examiner.register.parties import group_days
from examiner.rules.bands import REGIONS
from examiner.rules.ci import CARRIER_TYPES, CiRules
from examiner.rules.coordination import CoordinationRules

# Stands for a missing noise temperature: every margin that rests on it comes out far too high to win.
UNKNOWN_NOISE_DB = 2000.0


def build_model(
    context: Context,
    antennas: StationAntennas,
    station_area: Ints,
    faults: Faults,
    flawed_networks: Bools,
    emission_types: Ints,
    zones: Zones,
) -> Model:
    db, rules = context.db, context.rules.section(CiRules)
    triggers = context.rules.section(CoordinationRules)
    flux_bands = [
        band for rule in (*triggers.pfd_limit, *triggers.plan_mask) for band in rule.bands_in(*REGIONS)
    ]
    criteria = carriers.criteria_table(rules)
    classes = carriers.carrier_classes(criteria)
    assignments, excess_db = _assignments(context)
    emissions = _emissions(db, rules, faults, emission_types)
    groups = _groups(db, faults, emissions, criteria)
    groups["kind"], kind_bits = zones.group_kind, records.kind_bit(np.arange(zones.applies.shape[2]))
    options = rules.ci_options
    settings = (
        rules.overlap.least_khz / 1e3,
        carriers.mask_peak_db(rules.tv_fm_mask),
        max((arc.arc_deg for arc in triggers.arc), default=0.0),
        options.simplified_geometry,
        options.cap_method_2,
        context.path_model.has_excess,
    )
    model = Model(
        networks=_networks(db, context.tolerances_deg, flawed_networks, groups),
        beams=_beams(db, groups),
        groups=groups,
        groups_by_beam=np.argsort(groups["beam"], kind="stable"),
        assignments=assignments,
        emissions=emissions,
        stations=_stations(db, antennas, station_area, faults, groups),
        pieces=antennas.curves.pieces,
        criteria=criteria,
        allowance_db=np.array([rules.allowance.of(kind) for kind in CARRIER_TYPES]),
        mask=rules.tv_fm_mask.as_array(),
        classes=classes,
        strength_db=np.zeros((0, len(classes))),
        zones=np.array([_zone(zone) for zone in zones.zones], records.ZONE),
        zone_applies=zones.applies,
        zone_kind_bits=np.array([np.bitwise_or.reduce(pairs * kind_bits, axis=1) for pairs in zones.applies]),
        flux_bands_mhz=np.array(flux_bands).reshape(-1, 2),
        excess_db=excess_db,
        settings=np.array([settings], records.SETTINGS),
    )
    return with_bands_and_carriers(db, model, db.groups["bandwidth_mhz"].fillna(0.0).to_numpy(), emissions)


def with_bands_and_carriers(db: Database, model: Model, width_mhz: Floats, emissions: Records) -> Model:
    """With these bandwidths of groups and these emissions, and all that follows from them."""
    groups, beams, count = model.groups.copy(), model.beams.copy(), len(model.groups)
    frequency_mhz, group = (db.assignments[name].to_numpy() for name in ("frequency_mhz", "group_index"))
    lowest_mhz, highest_mhz = (
        sign * _greatest(sign * frequency_mhz, group, count, -np.inf) for sign in (-1, 1)
    )
    groups["bandwidth_mhz"], groups["lowest_db"] = width_mhz, np.minimum(20 * np.log10(lowest_mhz), HUGE_DB)
    groups["low_mhz"] = np.where(groups["bands_unknown"], -np.inf, lowest_mhz - width_mhz / 2)
    groups["high_mhz"] = np.where(groups["bands_unknown"], np.inf, highest_mhz + width_mhz / 2)
    _assign_zones(groups, model.zones)
    beams["low_mhz"] = -_greatest(-groups["low_mhz"], groups["beam"], len(beams), -np.inf)
    beams["high_mhz"] = _greatest(groups["high_mhz"], groups["beam"], len(beams), -np.inf)
    group, density_dbw_hz = (
        db.emissions["group_index"].to_numpy(),
        emissions["interfering_dbw"] - emissions["equivalent_db"] - 60,
    )
    groups["density_dbw_hz"] = _greatest(
        np.where(emissions["usable_as_interferer"], density_dbw_hz, np.nan), group, count, -HUGE_DB
    )
    strength_db = carriers.strengths_db(emissions, group, count, model.classes)
    return model._replace(groups=groups, beams=beams, emissions=emissions, strength_db=strength_db)


def _set_range(parents: Records, child: str, parent_index: "pd.Series[int] | Ints") -> None:
    edges = offsets(np.asarray(parent_index), len(parents))
    parents[f"first_{child}"], parents[f"end_{child}"] = edges[:-1], edges[1:]


def _greatest(values: Floats, parent_index: Ints, count: int, empty: float) -> Floats:
    greatest = np.full(count, empty)
    np.maximum.at(greatest, parent_index, np.where(np.isnan(values), empty, values))
    return greatest


def _directions(table: pd.DataFrame) -> Ints:
    direction = table["direction"]
    return np.select(
        [direction == "down", direction == "up"], [records.DOWN, records.UP], records.UNKNOWN_DIRECTION
    )


def _networks(db: Database, tolerances_deg: Floats, flawed: Bools, groups: Records) -> Records:
    networks = np.zeros(len(db.networks), records.NETWORK)
    networks["lon_deg"], networks["tolerance_deg"] = db.networks["longitude_deg"], tolerances_deg
    owner, count = db.groups["network_index"].to_numpy(), len(networks)
    networks["first_day"], networks["last_day"] = (
        sign * _greatest(sign * groups["day"], owner, count, -np.inf) for sign in (-1, 1)
    )
    networks["undated"][owner[np.isnan(groups["sure_day"])]] = True
    networks["flawed"] = flawed
    _set_range(networks, "group", db.groups["network_index"])
    _set_range(networks, "beam", db.beams["network_index"])
    return networks


def _beams(db: Database, groups: Records) -> Records:
    beams = np.zeros(len(db.beams), records.BEAM)
    beams["direction"], beams["as_far_beam"] = _directions(db.beams), np.arange(len(beams))
    beams["has_flaw"][groups["beam"][groups["flawed_as_wanted"]]] = True
    np.bitwise_or.at(beams["kind_bits"], groups["beam"], records.kind_bit(groups["kind"]))
    _set_range(beams, "group", groups["beam"])
    return beams


def _groups(db: Database, faults: Faults, emissions: Records, criteria: Records) -> Records:
    count = len(db.groups)
    groups = np.zeros(count, records.GROUP)
    groups["beam"], groups["direction"] = db.groups["beam_index"], _directions(db.groups)
    groups["day"], groups["sure_day"] = group_days(db, trusted=False), group_days(db)
    for child, table in (
        ("assignment", db.assignments),
        ("emission", db.emissions),
        ("station", db.stations),
    ):
        _set_range(groups, child, table["group_index"])
    group, usable = db.emissions["group_index"].to_numpy(), emissions["usable_as_interferer"]
    bare = np.flatnonzero(usable & db.emissions["density_dbw_hz"].isna().to_numpy())
    np.bitwise_or.at(groups["bare_types"], group[bare], 1 << emissions["type"][bare])
    groups["has_objective"][group[~np.isnan(emissions["objective_db"])]] = True
    groups["has_masked_carrier"][group[(criteria["method"] == 3).any(axis=(1, 2))[emissions["type"]]]] = True
    groups["flawed_as_wanted"], groups["flaw"] = faults.as_wanted.present, faults.as_interferer.gravest
    groups["bands_unknown"], groups["sites_unknown"] = faults.bands_unknown, faults.sites_unknown
    return groups


def _zone(zone: Zone) -> tuple[float, float, int, bool]:
    is_limited = bool(zone.provisions.pfd_limit or zone.provisions.masks)
    return zone.low_mhz, zone.high_mhz, records.DIRECTIONS.index(zone.direction), is_limited


def _assign_zones(groups: Records, zones: Records) -> None:
    for direction in (records.DOWN, records.UP):
        own, rows = (np.flatnonzero(table["direction"] == direction) for table in (zones, groups))
        below = np.searchsorted(zones["high_mhz"][own], groups["low_mhz"][rows], side="right")
        groups["first_zone"][rows] = own[0] + below
        groups["end_zone"][rows] = own[0] + np.searchsorted(zones["low_mhz"][own], groups["high_mhz"][rows])


def _assignments(context: Context) -> tuple[Records, Floats]:
    frequency_mhz = context.db.assignments["frequency_mhz"].to_numpy()
    assignments = np.zeros(len(frequency_mhz), records.ASSIGNMENT)
    # An unreadable frequency is put where it overlaps nothing; its group is marked as having unknown bands.
    assignments["frequency_mhz"] = np.where(np.isnan(frequency_mhz), 1e300, frequency_mhz)
    assignments["frequency_db"] = 20 * np.log10(assignments["frequency_mhz"])

    assignments["excess_row"], distinct_mhz = pd.factorize(np.nan_to_num(frequency_mhz, nan=1.0))
    return assignments, np.ascontiguousarray(context.path_model.excess_table_db(distinct_mhz))


def _emissions(db: Database, rules: CiRules, faults: Faults, types: Ints) -> Records:
    table = db.emissions
    emissions = np.zeros(len(table), records.EMISSION)
    power_dbw, density_dbw_hz = table["power_dbw"].to_numpy(), table["density_dbw_hz"].to_numpy()
    bandwidth_db = 10 * np.log10(table["bandwidth_mhz"].to_numpy())
    emissions["type"], emissions["power_dbw"], emissions["bandwidth_db"] = types, power_dbw, bandwidth_db
    emissions["interfering_dbw"] = power_dbw
    emissions["equivalent_db"] = np.where(
        np.isnan(density_dbw_hz), bandwidth_db, power_dbw - density_dbw_hz - 60
    )
    is_old = group_days(db, trusted=False) < (rules.objective.includes_allowance_from - date(1970, 1, 1)).days
    lacks_allowance = is_old[table["group_index"].to_numpy()]
    allowance_db = np.array([rules.allowance.of(kind) for kind in CARRIER_TYPES])[types]
    emissions["objective_db"] = table["cn_objective_db"].to_numpy() - lacks_allowance * allowance_db
    emissions["usable_as_wanted"] = faults.emission_usable_as_wanted
    emissions["usable_as_interferer"] = faults.emission_usable_as_interferer
    return emissions


def _stations(
    db: Database, antennas: StationAntennas, area: Ints, faults: Faults, groups: Records
) -> Records:
    table, group = db.stations, db.stations["group_index"].to_numpy()
    stations = np.zeros(len(table), records.STATION)
    stations["gain_dbi"], stations["service_area"], stations["usable"] = (
        table["gain_dbi"],
        area,
        faults.station_usable,
    )
    stations["first_piece"] = np.append(antennas.curves.first, 0)[antennas.curve]
    satellite_k = db.groups["noise_temp_k"].to_numpy()[group]
    noise_k = np.where(
        groups["direction"][group] == records.UP, satellite_k, table["noise_temp_k"].to_numpy()
    )
    stations["noise_db"] = np.nan_to_num(10 * np.log10(noise_k), nan=UNKNOWN_NOISE_DB)
    return stations
