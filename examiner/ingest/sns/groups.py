"""Beams, groups, and the frequencies and emissions of each group."""

from collections import defaultdict

import pandas as pd

from examiner.ingest.raw import FiledArea
from examiner.ingest.sns.notices import network_names
from examiner.ingest.sns.stations import pattern_names
from examiner.ingest.sns.tables import Native, SnsTable, Tables
from examiner.ingest.sns.texts import as_text, first_filled, is_in, looked_up, mapped, numbers_in, unless_zero
from examiner.rules.sns import Patterns

DIRECTIONS = {"E": "down", "R": "up"}
MHZ_PER_UNIT = {"K": 1e-3, "M": 1.0, "G": 1e3}
SENSES = ("CL", "CR", "H", "V")
LINEAR = ("", "L", "SL", "SR")  # told by polar_ang
NO_ISOLATION = ("D", "M")  # dual and mixed
_AIM = {"aim_lon_deg": "bore_long", "aim_lat_deg": "bore_lat", "orientation_deg": "orient"}


def directions(table: SnsTable) -> pd.Series:
    return mapped(table.codes("emi_rcp"), lambda code: DIRECTIONS.get(code, ""))


def _on_beam(name: str, origin: SnsTable, geo: SnsTable) -> Native:
    table = Native(name, origin).copy(beam="beam_name")
    table.put("network", "ntc_id", network_names(origin["ntc_id"], geo))
    table.put("direction", "emi_rcp", direction := directions(origin))
    message = '"{}" is no direction; write E for a downlink or R for an uplink.'
    table.flag("error", "direction", origin["emi_rcp"][direction == ""], message)
    return table


def beams(tables: Tables, rules: Patterns) -> Native:
    """A pattern says nothing without its ellipse, which only Plan beams have."""
    origin = tables["s_beam"]
    table = _on_beam("beams", origin, tables["geo"]).copy(gain_dbi="gain")
    table.put("steerable", "f_steer", origin["f_steer"].replace("-1", "yes"))
    major, minor = unless_zero(origin["maj_axis"]), unless_zero(origin["min_axis"])
    elliptical = (major != "") | (minor != "")
    table.put("beamlet_deg", "beamlet", unless_zero(origin["beamlet"]))
    table.put("major_deg", "maj_axis", major).put("minor_deg", "min_axis", minor)
    table.put("pattern", "pattern_id", pattern_names(origin, tables["ant_type"], rules).where(elliptical, ""))
    for column, header in _AIM.items():
        table.put(column, header, origin[header].where(elliptical, ""))
    return table


def groups(tables: Tables, areas: pd.Series, dates: pd.Series) -> Native:
    """`areas` gives the name of its test points by grp_id, and `dates` is for each row of `grp`."""
    origin, exclusive = tables["grp"], tables["ex_op_grp"]
    ids = origin["grp_id"]
    table = _on_beam("groups", origin, tables["geo"]).copy(group_id="grp_id")
    table.put("area", "area_no", ids.map(areas).astype("str").fillna(""))
    table.put("noise_temp_k", "noise_t", unless_zero(origin["noise_t"]))
    table.put("exclusive", "beamgrp_id", looked_up(ids, exclusive["grp_id"], exclusive["beamgrp_id"]))
    filed_in = [name for name in ("d_prot_eff", "d_first_ntf", "d_rcv") if (origin[name] != "").any()]
    table.put("received", " or ".join(filed_in) or "d_prot_eff", dates)
    table.put("service", "srv_cls.stn_cls", _classes(ids, tables["srv_cls"]))
    _put_bandwidth(table, tables["assgn"])
    _put_polarization(table)
    return table


def _classes(ids: pd.Series, srv_cls: SnsTable) -> pd.Series:
    """The classes of station of each group, with spaces between them."""
    classes: dict[str, set[str]] = defaultdict(set)
    for group, code in zip(srv_cls["grp_id"].tolist(), srv_cls.codes("stn_cls").tolist(), strict=True):
        classes[group].add(code)
    return mapped(ids, lambda group: " ".join(sorted(classes[group])).strip())


def _put_bandwidth(table: Native, assgn: SnsTable) -> None:
    """bdwdth is in kHz. Without it, the band follows from the group's edges and its outermost frequencies."""
    origin = table.origin
    filed = as_text(origin.numbers("bdwdth") / 1e3)
    message = '"{}" is not a plain number; give the band in kHz, as 36000.'
    table.flag("error", "bandwidth_mhz", origin["bdwdth"][(filed == "") & (origin["bdwdth"] != "")], message)
    lacking = origin.where(origin["bdwdth"] == "")
    own = assgn.where(is_in(assgn["grp_id"], lacking["grp_id"]))
    by_group = numbers_in(frequencies_mhz(own)).groupby(own["grp_id"])
    span_mhz = lacking["grp_id"].map(by_group.max() - by_group.min()).astype(float)
    width_mhz = (lacking.numbers("freq_max") - lacking.numbers("freq_min") - span_mhz).round(6)
    derived = as_text(width_mhz[width_mhz > 0])
    table.put("bandwidth_mhz", "bdwdth", filed.mask(filed.index.isin(derived.index), derived))
    message = "none is filed; {} MHz is used, which freq_min and freq_max imply."
    table.flag("warning", "bandwidth_mhz", derived, message)


def _put_polarization(table: Native) -> None:
    origin = table.origin
    kind = origin.codes("polar_type")
    angle = origin["polar_ang"].where(kind.isin(LINEAR) & ((kind == "L") | (origin["polar_ang"] != "0")), "")
    table.put("polarization", "polar_type or polar_ang", kind.where(kind.isin(SENSES), angle))
    message = '"{}" is not known, so no isolation is counted; write CL, CR, H, V, or L with an angle.'
    table.flag("warning", "polarization", kind[~kind.isin([*SENSES, *LINEAR, *NO_ISOLATION])], message)


def filed_areas(tables: Tables) -> dict[str, FiledArea]:
    """By grp_id. A country that is marked as excluded adds nothing, and takes nothing away."""
    listed = tables["srv_area"].where(tables["srv_area"].codes("f_excl_api") != "Y")
    symbols: dict[str, dict[str, str]] = defaultdict(dict)
    for group, symbol, row in zip(listed["grp_id"], listed.codes("ctry"), listed["row"], strict=True):
        symbols[group][symbol] = f"{listed.file}, row {row}, ctry"
    numbers = zip(
        tables["grp"]["grp_id"].tolist(), unless_zero(tables["grp"]["area_no"]).tolist(), strict=True
    )
    return {group: FiledArea(number, symbols.get(group, {})) for group, number in numbers}


def in_mhz(table: SnsTable, column: str, unit_column: str, default_unit: str = "") -> pd.Series:
    """Text. A frequency with no known unit is spelled so that validation refuses it."""
    unit = table.codes(unit_column).replace("", default_unit)
    factor = mapped(unit, lambda code: MHZ_PER_UNIT.get(code, float("nan")), "float64")
    unreadable = (table[column] + f" with {unit_column} '" + unit + "'").where(table[column] != "", "")
    return as_text(table.numbers(column) * factor, unreadable)


def frequencies_mhz(assgn: SnsTable) -> pd.Series:
    derived = unless_zero(assgn["freq_mhz"])
    if (derived != "").all():
        return derived
    return first_filled(derived, in_mhz(assgn, "freq_assgn", "freq_sym"))


def assignments(assgn: SnsTable) -> Native:
    header = "freq_mhz" if (unless_zero(assgn["freq_mhz"]) != "").any() else "freq_assgn"
    table = Native("assignments", assgn).copy(group_id="grp_id")
    return table.put("frequency_mhz", header, frequencies_mhz(assgn))


def emissions(emiss: SnsTable) -> Native:
    table = Native("emissions", emiss).copy(group_id="grp_id", designator="design_emi", power_dbw="pep_max")
    return table.copy(density_dbw_hz="pwr_ds_max", cn_objective_db="c_to_n")
