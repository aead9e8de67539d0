"""A `coordination` row as a budget: the margin of its worst ΔT/T under the threshold."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso.budget import STANDARD, emission_input, notes_of
from examiner.examinations.gso.coordination.method import between_satellites, through_station
from examiner.examinations.gso.filing import Filing
from examiner.examinations.gso.method import Carrier
from examiner.findings.budget import Budget, InputRow, Line
from examiner.rules.ci import CiRules
from examiner.rules.coordination import CoordinationRules

_APPENDIX_8 = "Radio Regulations Appendix 8"


def noise_rise_budget(context: Context, row: Mapping[str, Any]) -> Budget:
    title = f"ΔT/T of {row['wanted_network']} from {row['interfering_network']}, {row['direction']}"
    notes = (f"Basis: {row['basis']}.", *notes_of(row))
    if pd.notna(row["res762_margin_db"]):
        notes += (f"The margin under the limits of Resolution 762 is {row['res762_margin_db']:.2f} dB.",)
    lines = () if pd.isna(row["delta_t_margin_db"]) else _lines(context, row)
    return Budget(title, row["finding"], lines, notes)


def _lines(context: Context, row: Mapping[str, Any]) -> tuple[Line, ...]:
    wanted, filing = Filing.of(context, row["wanted_network"]), Filing.of(context, row["interfering_network"])
    group, other_group = wanted.groups[row["wanted_group"]], filing.groups[row["interfering_group"]]
    carriers = (Carrier(filing, other_group, emission) for emission in other_group.emissions)
    other, frequency_mhz = max(carriers, key=lambda each: each.density_dbw_hz), row["frequency_mhz"]
    satellites: tuple[InputRow, ...]
    if row["direction"] == "reverse":
        rise, receiver = between_satellites(wanted, group, other, frequency_mhz), group.own_input
        equations, satellites = "eqs. 7 and 10", (wanted.input, filing.input)
        near = "Interfering satellite's peak gain", "filed", other_group.beam_input
        far = "Wanted satellite's peak gain", "filed", group.beam_input
    else:
        sides = [("Wanted", wanted, group), ("Interfering", filing, other_group)]
        (role, owner, own_group), (far_role, satellite, far_group) = sides[
            :: 1 if row["direction"] == "down" else -1
        ]
        simplified = context.rules.section(CiRules).ci_options.simplified_geometry
        cases = (  # several where stations of a group share a name
            (through_station(wanted, group, other, site, frequency_mhz, simplified=simplified), site)
            for site in owner.sites(own_group, row["station"], row["lon_deg"], row["lat_deg"])
        )
        rise, site = min(cases, key=lambda case: abs(case[0].percent - row["delta_t_percent"]))
        receiver = site.input if owner is wanted else group.own_input
        equations, satellites = "eq. 7", (satellite.input,)
        near = f"{far_role} satellite's gain toward {site.place}", far_group.beam_shape, far_group.beam_input
        label = f"{role} station's gain at {rise.off_axis_deg:.2f}° off axis, {site.name}"
        far = label, f"pattern {site.station['pattern']}", site.input
    rule = context.rules.section(CoordinationRules).delta_t
    density = f"Interfering density, {other.emission['designator']} of group {other_group.row['group_id']}"
    filed = (
        "assumed: power over necessary bandwidth" if math.isnan(other.emission["density_dbw_hz"]) else "filed"
    )
    loss = f"Free-space loss: {rise.distance_km:,.0f} km at {frequency_mhz:.10g} MHz"
    threshold_db = 10 * math.log10(rule.threshold_percent / 100)
    return (
        Line(f"Threshold, {rule.threshold_percent:g} %", threshold_db, "dB", rule.cited()),
        Line(density, -rise.density_dbw_hz, "dBW/Hz", filed, (emission_input(other),)),
        Line(near[0], -rise.satellite_dbi, "dBi", near[1], near[2:]),
        Line(far[0], -rise.other_end_dbi, "dBi", far[1], far[2:]),
        Line(loss, rise.loss_db, "dB", f"{STANDARD}, {equations}", satellites),
        Line(
            f"Noise density kT at {rise.noise_k:g} K", rise.noise_dbw_hz, "dBW/Hz", _APPENDIX_8, (receiver,)
        ),
        Line("ΔT/T", rise.percent, "%", _APPENDIX_8, summed=False),
    )
