"""A `coordination` row as a budget: the margin of its worst ΔT/T, or that under a mask of Appendix 30."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso.budget import STANDARD, emission_input, notes_of
from examiner.examinations.gso.coordination.method import between_satellites, flux_density, through_station
from examiner.examinations.gso.filing import Filing, Site
from examiner.examinations.gso.method import Carrier
from examiner.findings.budget import Budget, InputRow, Line
from examiner.rules.ci import CiRules
from examiner.rules.coordination import CoordinationRules, PlanMask

_APPENDIX_8 = "Radio Regulations Appendix 8"


def noise_rise_budget(context: Context, row: Mapping[str, Any]) -> Budget:
    title = f"ΔT/T of {row['wanted_network']} from {row['interfering_network']}, {row['direction']}"
    notes = (f"Basis: {row['basis']}.", *notes_of(row))
    if pd.notna(row["res762_margin_db"]):
        notes += (f"The margin under the limits of Resolution 762 is {row['res762_margin_db']:.2f} dB.",)
    lines = () if pd.isna(row["delta_t_margin_db"]) else _lines(context, row)
    if pd.notna(row.get("plan_pfd_margin_db")):
        by_mask = _mask_lines(context, row)
        # One of the two is summed, and the other is given for reference.
        if "ΔT/T above" in row["basis"]:
            lines += tuple(line._replace(summed=False) for line in by_mask)
            notes += (f"The margin under the mask of Appendix 30 is {row['plan_pfd_margin_db']:.2f} dB.",)
        else:
            title = title.replace("ΔT/T of", "Flux-density at", 1)
            lines = by_mask + tuple(line._replace(summed=False) for line in lines[-1:])
    return Budget(title, row["finding"], lines, notes)


def _mask_lines(context: Context, row: Mapping[str, Any]) -> tuple[Line, ...]:
    wanted, filing = Filing.of(context, row["wanted_network"]), Filing.of(context, row["interfering_network"])
    group, gap_deg = filing.groups[row["plan_pfd_group"]], wanted.gap_deg(filing)
    other = max(
        (Carrier(filing, group, each) for each in group.emissions), key=lambda each: each.density_dbw_hz
    )
    site = Site(filing, group, {}, row["plan_pfd_lon_deg"], row["plan_pfd_lat_deg"])
    satellites = wanted.input, filing.input

    def lines(mask: PlanMask) -> tuple[Line, ...]:
        flux = flux_density(other, site, mask.reference_bandwidth_mhz)
        limit = f"Mask at a separation of {gap_deg:.2f}°, less tolerances"
        gain = f"Interfering satellite's gain toward {site.place}"
        bandwidth = f"Reference bandwidth, {mask.reference_bandwidth_mhz:g} MHz"
        spreading = f"Spreading loss over {filing.distance_km(site):,.0f} km"
        return (
            Line(limit, float(mask.limit_dbw_m2(np.asarray(gap_deg))), "dBW/m²", mask.cited(), satellites),
            _density(other),
            Line(bandwidth, -flux.bandwidth_db_hz, "dBHz", mask.cited()),
            Line(gain, -flux.satellite_dbi, "dBi", group.beam_shape, (group.beam_input,)),
            Line(spreading, flux.spreading_db_m2, "dBm²", "10 log(4π d²)", (filing.input,)),
        )

    # Two may fit, where a network names a Plan that it does not bear out.
    masks = context.rules.section(CoordinationRules).plan_mask
    fitting = (lines(mask) for mask in masks if mask.protects in (wanted.row["plan"], "unplanned"))
    return min(fitting, key=lambda each: abs(sum(line.value for line in each) - row["plan_pfd_margin_db"]))


def _density(other: Carrier) -> Line:
    label = f"Interfering density, {other.emission['designator']} of group {other.group.row['group_id']}"
    filed = (
        "assumed: power over necessary bandwidth" if math.isnan(other.emission["density_dbw_hz"]) else "filed"
    )
    return Line(label, -other.density_dbw_hz, "dBW/Hz", filed, (emission_input(other),))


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
    loss = f"Free-space loss: {rise.distance_km:,.0f} km at {frequency_mhz:.10g} MHz"
    threshold_db = 10 * math.log10(rule.threshold_percent / 100)
    return (
        Line(f"Threshold, {rule.threshold_percent:g} %", threshold_db, "dB", rule.cited()),
        _density(other),
        Line(near[0], -rise.satellite_dbi, "dBi", near[1], near[2:]),
        Line(far[0], -rise.other_end_dbi, "dBi", far[1], far[2:]),
        Line(loss, rise.loss_db, "dB", f"{STANDARD}, {equations}", satellites),
        Line(
            f"Noise density kT at {rise.noise_k:g} K", rise.noise_dbw_hz, "dBW/Hz", _APPENDIX_8, (receiver,)
        ),
        Line("ΔT/T", rise.percent, "%", _APPENDIX_8, summed=False),
    )
