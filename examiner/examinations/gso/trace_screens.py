"""A `coordination` row as a budget: the margin of its worst ΔT/T under the threshold."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso.filing import Filing, Group, Row, stations_at
from examiner.examinations.gso.reverse import satellite_distance_km
from examiner.examinations.gso.trace import STANDARD, notes_of, place_name
from examiner.findings.budget import Budget, Line
from examiner.radio import geometry
from examiner.rules.ci import CiRules
from examiner.rules.coordination import CoordinationRules

_APPENDIX_8 = "Radio Regulations Appendix 8"


def explain_screen(context: Context, row: Mapping[str, Any]) -> Budget:
    title = f"ΔT/T of {row['wanted_network']} from {row['interfering_network']}, {row['direction']}"
    notes = (f"Basis: {row['basis']}.", *notes_of(row))
    if pd.notna(row["res762_margin_db"]):
        notes += (f"The margin under the limits of Resolution 762 is {row['res762_margin_db']:.2f} dB.",)
    if pd.isna(row["delta_t_margin_db"]):
        return Budget(title, row["finding"], (), notes)
    wanted, other = Filing.of(context, row["wanted_network"]), Filing.of(context, row["interfering_network"])
    group, other_group = wanted.groups[row["wanted_group"]], other.groups[row["interfering_group"]]
    rule = context.rules.section(CoordinationRules).delta_t
    common = [
        Line(
            f"Threshold, {rule.threshold_percent:g} %",
            10 * math.log10(rule.threshold_percent / 100),
            "dB",
            rule.cited(),
        ),
        max(
            (_density(other_group, emission) for emission in other_group.emissions),
            key=lambda line: -line.value,
        ),
    ]
    if row["direction"] == "reverse":
        paths = [_between_satellites(wanted, group, other, other_group, row["frequency_mhz"])]
    else:
        stations = stations_at(
            group if row["direction"] == "down" else other_group,
            row["station"],
            row["lon_deg"],
            row["lat_deg"],
        )
        paths = [_through_station(context, row, wanted, other, station) for station in stations]
    budgets = ([*common, *path] for path in paths)  # several where stations of a group share a name
    lines = min(budgets, key=lambda each: abs(sum(line.value for line in each) - row["delta_t_margin_db"]))
    percent = rule.threshold_percent * 10 ** (-sum(line.value for line in lines) / 10)
    return Budget(
        title, row["finding"], (*lines, Line("ΔT/T", percent, "%", _APPENDIX_8, summed=False)), notes
    )


def _density(group: Group, emission: Row) -> Line:
    density_dbw_hz, source = emission["density_dbw_hz"], "filed"
    if math.isnan(density_dbw_hz):
        density_dbw_hz = emission["power_dbw"] - 10 * math.log10(emission["bandwidth_mhz"] * 1e6)
        source = "assumed: power over necessary bandwidth"
    label = f"Interfering density, {emission['designator']} of group {group.row['group_id']}"
    return Line(label, -density_dbw_hz, "dBW/Hz", source, (group.cite("emissions", emission, "designator"),))


def _loss(frequency_mhz: float, distance_km: float, equations: str, *filings: Filing) -> Line:
    return Line(
        f"Free-space loss: {distance_km:,.0f} km at {frequency_mhz:.10g} MHz",
        float(geometry.free_space_loss_db(frequency_mhz, distance_km)),
        "dB",
        f"{STANDARD}, {equations}",
        tuple(filing.input for filing in filings),
    )


def _noise(group: Group, station: Row | None) -> Line:
    noise_k = (station or group.row)["noise_temp_k"]
    cited = group.cite("stations", station, "station") if station else group.own_input
    noise_dbw_hz = geometry.BOLTZMANN_DBW_K_HZ + 10 * math.log10(noise_k)
    return Line(f"Noise density kT at {noise_k:g} K", noise_dbw_hz, "dBW/Hz", _APPENDIX_8, (cited,))


def _between_satellites(
    wanted: Filing, group: Group, other: Filing, other_group: Group, frequency_mhz: float
) -> list[Line]:
    return [
        Line(
            "Interfering satellite's peak gain",
            -other_group.beam["gain_dbi"],
            "dBi",
            "filed",
            (other_group.beam_input,),
        ),
        Line("Wanted satellite's peak gain", -group.beam["gain_dbi"], "dBi", "filed", (group.beam_input,)),
        _loss(frequency_mhz, satellite_distance_km(wanted.gap_deg(other)), "eqs. 7 and 10", wanted, other),
        _noise(group, None),
    ]


def _through_station(
    context: Context, row: Mapping[str, Any], wanted: Filing, other: Filing, station: Row
) -> list[Line]:
    down = row["direction"] == "down"
    sides = [(wanted, wanted.groups[row["wanted_group"]]), (other, other.groups[row["interfering_group"]])]
    (owner, owner_group), (far, far_group) = sides if down else sides[::-1]
    own_role, far_role = ("Wanted", "Interfering") if down else ("Interfering", "Wanted")
    site_km = geometry.site_km(row["lon_deg"], row["lat_deg"])
    simplified = context.rules.section(CiRules).ci_options.simplified_geometry
    angle_deg = wanted.gap_deg(other) if simplified else wanted.angle_deg(other, site_km)
    return [
        Line(
            f"{far_role} satellite's gain toward {place_name(row['lon_deg'], row['lat_deg'])}",
            -far.beam_gain_dbi(far_group, site_km),
            "dBi",
            f"beam {far_group.beam['beam']}",
            (far_group.beam_input,),
        ),
        Line(
            f"{own_role} station's gain at {angle_deg:.2f}° off axis, {station['station']}",
            -owner.station_gain_dbi(station, angle_deg),
            "dBi",
            f"pattern {station['pattern']}",
            (owner_group.cite("stations", station, "station"),),
        ),
        _loss(row["frequency_mhz"], far.distance_km(site_km), "eq. 7", far),
        _noise(sides[0][1], station if down else None),
    ]
