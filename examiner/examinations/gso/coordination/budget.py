"""A `coordination` row as a budget: the margin of its worst ΔT/T, or that under a mask of Appendix 30."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from examiner.examinations.context import Context
from examiner.examinations.gso.budget import STANDARD, emission_input, notes_of
from examiner.examinations.gso.coordination.method import (
    LinkRise,
    NoiseRise,
    between_satellites,
    flux_density,
    through_station,
)
from examiner.examinations.gso.filing import Filing, Site
from examiner.examinations.gso.method import Carrier
from examiner.findings.budget import Budget, InputRow, Line
from examiner.rules.ci import CiRules
from examiner.rules.coordination import CoordinationRules, PlanMask

_APPENDIX_8 = "Radio Regulations Appendix 8"
_CASE = ("frequency_mhz", "wanted_group", "interfering_group", "station", "lon_deg", "lat_deg")
_Gain = tuple[str, str, InputRow]  # its label, its source and its row


class _Path(NamedTuple):
    rise: NoiseRise
    receiver: InputRow
    terms: tuple[Line, ...]  # from the density to the loss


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
    rule = context.rules.section(CoordinationRules).delta_t
    threshold_db = 10 * math.log10(rule.threshold_percent / 100)
    threshold = Line(f"Threshold, {rule.threshold_percent:g} %", threshold_db, "dB", rule.cited())
    if row["direction"] == "link":
        return threshold, *_link_lines(context, row)
    rise, receiver, terms = min(
        _paths(context, row), key=lambda each: abs(each.rise.percent - row["delta_t_percent"])
    )
    return (
        threshold,
        *terms,
        Line(
            f"Noise density kT at {rise.noise_k:g} K", rise.noise_dbw_hz, "dBW/Hz", _APPENDIX_8, (receiver,)
        ),
        Line("ΔT/T", rise.percent, "%", _APPENDIX_8, summed=False),
    )


def _link_lines(context: Context, row: Mapping[str, Any]) -> Iterator[Line]:
    """The two ends add in kelvin, so their terms are given for reference, each as it enters its ΔT."""
    wanted = Filing.of(context, row["wanted_network"])
    gain_db, noise_k, filed = row["transmission_gain_db"], row["link_noise_temp_k"], wanted.links
    filed = filed[(filed["transmission_gain_db"] == gain_db) & (filed["noise_temp_k"] == noise_k)]
    ends: list[Sequence[_Path | None]] = []
    for direction, prefix in (("up", "up_"), ("down", "")):
        end = {**row, "direction": direction} | {name: row[prefix + name] for name in _CASE}
        ends.append(list(_paths(context, end)) if end["wanted_group"] else [None])
        if end["wanted_group"]:
            filed = filed[filed[f"{direction}_beam"] == wanted.groups[end["wanted_group"]].row["beam"]]
            apart_mhz = (filed[f"{direction}_frequency_mhz"] - end["frequency_mhz"]).abs().fillna(0)
            filed = filed.iloc[apart_mhz.argsort(kind="stable")]
    cases = (
        (LinkRise(up.rise if up else None, down.rise if down else None, gain_db, noise_k), up, down)
        for up, down in itertools.product(*ends)
    )
    link, *paths = min(cases, key=lambda case: abs(case[0].percent - row["delta_t_percent"]))
    for label, path in zip(("ΔTs, uplink", "ΔTe, downlink"), paths, strict=True):
        if path:
            yield from (line._replace(value=-line.value, summed=False) for line in path.terms)
            yield Line(label, path.rise.kelvin, "K", _APPENDIX_8, summed=False)
        else:
            yield Line(f"{label}: no path in a shared band", 0.0, "K", _APPENDIX_8, summed=False)
    cited = (InputRow.of("links", filed.iloc[0], "network", "up_beam", "down_beam"),)
    yield Line("Transmission gain γ", gain_db, "dB", "filed", cited, summed=False)
    yield Line(f"ΔT = γ ΔTs + ΔTe = {link.kelvin:.4g} K", -10 * math.log10(link.kelvin), "dBK", _APPENDIX_8)
    label = f"Equivalent link noise temperature T, {noise_k:g} K"
    yield Line(label, 10 * math.log10(noise_k), "dBK", "filed", cited)
    yield Line("ΔT/T", link.percent, "%", _APPENDIX_8, summed=False)


def _paths(context: Context, row: Mapping[str, Any]) -> Iterator[_Path]:
    """Several may fit a row, where stations of a group share a name."""
    wanted, filing = Filing.of(context, row["wanted_network"]), Filing.of(context, row["interfering_network"])
    group, other_group = wanted.groups[row["wanted_group"]], filing.groups[row["interfering_group"]]
    carriers = (Carrier(filing, other_group, emission) for emission in other_group.emissions)
    other, frequency_mhz = max(carriers, key=lambda each: each.density_dbw_hz), row["frequency_mhz"]

    def terms(
        rise: NoiseRise, near: _Gain, far: _Gain, equations: str, *inputs: InputRow
    ) -> tuple[Line, ...]:
        loss = f"Free-space loss: {rise.distance_km:,.0f} km at {frequency_mhz:.10g} MHz"
        return (
            _density(other),
            Line(near[0], -rise.satellite_dbi, "dBi", near[1], near[2:]),
            Line(far[0], -rise.other_end_dbi, "dBi", far[1], far[2:]),
            Line(loss, rise.loss_db, "dB", f"{STANDARD}, {equations}", inputs),
        )

    if row["direction"] == "reverse":
        rise = between_satellites(wanted, group, other, frequency_mhz)
        near = "Interfering satellite's peak gain", "filed", other_group.beam_input
        far = "Wanted satellite's peak gain", "filed", group.beam_input
        yield _Path(
            rise, group.own_input, terms(rise, near, far, "eqs. 7 and 10", wanted.input, filing.input)
        )
        return
    sides = [("Wanted", wanted, group), ("Interfering", filing, other_group)]
    (role, owner, own_group), (far_role, satellite, far_group) = sides[
        :: 1 if row["direction"] == "down" else -1
    ]
    simplified = context.rules.section(CiRules).ci_options.simplified_geometry
    for site in owner.sites(own_group, row["station"], row["lon_deg"], row["lat_deg"]):
        rise = through_station(wanted, group, other, site, frequency_mhz, simplified=simplified)
        near = f"{far_role} satellite's gain toward {site.place}", far_group.beam_shape, far_group.beam_input
        label = f"{role} station's gain at {rise.off_axis_deg:.2f}° off axis, {site.name}"
        far = label, f"pattern {site.station['pattern']}", site.input
        receiver = site.input if owner is wanted else group.own_input
        yield _Path(rise, receiver, terms(rise, near, far, "eq. 7", satellite.input))
