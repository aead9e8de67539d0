"""What only the networks of Appendices 30 and 30A have: a Plan, straps and the Bureau's margins."""

import pandas as pd

from examiner.ingest.sns.groups import directions, frequencies_mhz, in_mhz
from examiner.ingest.sns.stations import coordinates, site_names
from examiner.ingest.sns.tables import Native, SnsTable, Tables
from examiner.ingest.sns.texts import first_filled, is_in, joint, looked_up, numbers_in
from examiner.rules.geography import Geography
from examiner.rules.sns import Plans

SAME_FREQUENCY_MHZ = 0.005
MARGINS = {  # the column of the margin, and the sequence numbers of its point, frequency and emission
    "link_epm": ("epm", "seq_e_as", "seq_assgn", "seq_emiss"),
    "ovrl_epm": ("oepm", "seq_e_as_dn", "seq_asn_dn", "seq_emi_dn"),
}
TABLES = ("ex_op_grp", "strap", "pl_strap", *MARGINS)
_NO_CHANNEL = 'no group of the beam "{}" is assigned this frequency; correct the strap.'
_NO_ROW = "the group has no row with the seq_no {}, so this margin is compared with nothing."


def plans_of(tables: Tables, rules: Plans, geography: Geography) -> pd.Series:
    """By ntc_id, for the notices of a Plan: "R13", "R2", or "?" where it cannot be told which."""
    notice = tables["notice"]
    notice = notice.where(is_in(notice["ntc_id"], tables["grp"]["ntc_id"]) & ~notice["ntc_id"].duplicated())
    reason, provision = notice.codes("ntf_rsn"), notice.codes("prov").str.replace(" ", "")
    stated = notice.codes("plan_id").map(rules.plan_ids)
    implied = reason.isin(rules.reasons) | provision.str.startswith(rules.provisions)
    other = reason.isin(rules.other_reasons) | provision.str.startswith(rules.other_provisions)
    plans = stated.astype("str").mask(stated.isna() & implied, "?").mask(other, "").fillna("")
    plans = plans.set_axis(pd.Index(notice["ntc_id"]))
    untold = plans.index[plans == "?"]
    if len(untold):
        plans.update(_by_place(tables, untold, geography))
        plans.update(_by_band(tables, untold, rules))
    return plans[plans != ""]


def _notices_of(table: SnsTable, grp: SnsTable) -> pd.Series:
    return looked_up(table["grp_id"], grp["grp_id"], grp["ntc_id"])


def _sole_fit(fits: dict[str, pd.Series], owner: pd.Series, untold: pd.Index) -> pd.Series:
    """For each untold notice whose rows all fit one Plan, and not the other: that Plan."""
    whole = pd.DataFrame(fits)[owner.isin(untold)].groupby(owner).all()
    return whole[whole.sum(axis=1) == 1].idxmax(axis=1).astype("str")


def _by_band(tables: Tables, untold: pd.Index, rules: Plans) -> pd.Series:
    frequency_mhz = numbers_in(frequencies_mhz(tables["assgn"]))
    fits = {
        str(plan): pd.concat([frequency_mhz.between(*band) for band in bands], axis=1).any(axis=1)
        for plan, bands in rules.bands_mhz.items()
    }
    return _sole_fit(fits, _notices_of(tables["assgn"], tables["grp"]), untold)


def _by_place(tables: Tables, untold: pd.Index, geography: Geography) -> pd.Series:
    import shapely

    from examiner.atlas.symbols import Atlas

    sites = tables["e_as_stn"].where(tables["e_as_stn"].codes("stn_type") != "T")
    lon_deg, lat_deg = (numbers_in(coordinates(sites, axis)) for axis in ("long", "lat"))
    region_2 = Atlas(geography).outline_of(geography.itu_regions.symbols[1])
    inside = pd.Series(shapely.intersects_xy(region_2, (lon_deg + 180) % 360 - 180, lat_deg), lon_deg.index)
    placed = lon_deg.notna() & lat_deg.notna()
    fits = {"R13": ~inside[placed], "R2": inside[placed]}
    return _sole_fit(fits, _notices_of(sites, tables["grp"])[placed], untold)


def straps(tables: Tables, planned: SnsTable) -> list[Native]:
    """pl_strap names the groups. strap names their beams, and is read for the notices that have no other."""
    assgn = tables["assgn"]
    channels = pd.DataFrame({"grp_id": assgn["grp_id"], "text": frequencies_mhz(assgn)})
    channels = channels.merge(planned.frame.assign(direction=directions(planned)), on="grp_id")
    channels["mhz"] = numbers_in(channels["text"])
    given = tables["pl_strap"]
    given = given.where(
        is_in(given["grp_id_up"], planned["grp_id"]) | is_in(given["grp_id_dn"], planned["grp_id"])
    )
    by_group = Native("straps", given).copy(up_group_id="grp_id_up", down_group_id="grp_id_dn")
    for end, direction in (("up", "up"), ("dn", "down")):
        filed = in_mhz(given, f"freq_{end}", f"freq_sym{end}", "M")
        found = channels_at(given[f"grp_id_{end}"], filed, channels["grp_id"], channels)
        assigned = found["text"][~found.index.duplicated()].reindex(filed.index, fill_value="")
        by_group.put(f"{direction}_frequency_mhz", f"freq_{end}", first_filled(assigned, filed))
    untied = set(planned["ntc_id"]) - set(planned["ntc_id"][is_in(planned["grp_id"], given["grp_id_dn"])])
    return [by_group, _by_beam(tables["strap"].where(tables["strap"]["ntc_id"].isin(untied)), channels)]


def channels_at(keys: pd.Series, filed: pd.Series, among: pd.Series, channels: pd.DataFrame) -> pd.DataFrame:
    """The assignments with a row's key and, but for rounding, its frequency. The index is that of the row."""
    wanted = pd.DataFrame({"key": keys, "filed_mhz": numbers_in(filed)}).reset_index(names="position")
    found = wanted.merge(channels[["grp_id", "text", "mhz"]].assign(key=among), on="key")
    found = found.set_index("position")
    return found.loc[(found["mhz"] - found["filed_mhz"]).abs() <= SAME_FREQUENCY_MHZ, ["grp_id", "text"]]


def _by_beam(strap: SnsTable, channels: pd.DataFrame) -> Native:
    ends = []
    for end, direction in (("up", "up"), ("dn", "down")):
        own = channels[channels["direction"] == direction]
        filed = in_mhz(strap, f"freq_{end}", f"freq_sym{end}", "M")
        beam = joint(strap["ntc_id"], strap[f"beam_{end}"])
        found = channels_at(beam, filed, joint(own["ntc_id"], own["beam_name"]), own)
        ends.append(found.add_suffix(f"_{end}"))
    # An end that matches no assignment stays empty, which validation reports.
    frame = strap.frame.join(ends[0]).join(ends[1]).fillna("").reset_index(drop=True)
    table = Native("straps", SnsTable(strap.name, strap.file, frame))
    for end, direction in (("up", "up"), ("dn", "down")):
        table.put(f"{direction}_group_id", f"beam_{end}", frame[f"grp_id_{end}"])
        table.put(f"{direction}_frequency_mhz", f"freq_{end}", frame[f"text_{end}"])
        lost = frame[f"beam_{end}"][frame[f"grp_id_{end}"] == ""]
        for column in (f"{direction}_group_id", f"{direction}_frequency_mhz"):
            table.flag("error", column, lost, _NO_CHANNEL)
    return table


def reference_margins(tables: Tables, planned: SnsTable) -> list[Native]:
    """A sequence number that is given but leads nowhere keeps a name that matches none of our rows."""
    sites, assgn, emiss = tables["e_as_stn"], tables["assgn"], tables["emiss"]
    targets = (
        ("point", sites, site_names(sites)),
        ("frequency_mhz", assgn, frequencies_mhz(assgn)),
        ("emission", emiss, emiss.codes("design_emi")),
    )
    found = []
    for name, (margin, *numbers) in MARGINS.items():
        every = tables[name]
        origin = every.where(is_in(every["grp_id"], planned["grp_id"]) & (every[margin] != ""))
        table = Native("reference_margins", origin).copy(group_id="grp_id", margin_db=margin)
        any_lost = pd.Series(False, origin.frame.index)
        for (column, of, values), number in zip(targets, numbers, strict=True):
            keys = joint(origin["grp_id"], origin[number])
            table.put(column, number, cells := looked_up(keys, joint(of["grp_id"], of["seq_no"]), values))
            any_lost |= (lost := (cells == "") & (origin[number] != ""))
            table.flag("warning", column, origin[number][lost], _NO_ROW)
        table.put("point", numbers[0], table.columns["point"].mask(any_lost, "not in the database"))
        link = looked_up(origin["grp_id"], planned["grp_id"], directions(planned))
        found.append(
            table.put("direction", "grp_id", link if name == "link_epm" else link.str[:0] + "overall")
        )
    return found
