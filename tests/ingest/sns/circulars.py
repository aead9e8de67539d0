"""Invented registers and circulars, a notice at a time."""

from collections import defaultdict

from examiner.ingest.load import load_database
from tests.builders import write_folder
from tests.ingest.sns.filing import shipped_rules


def group(grp_id, power_dbw=12.0, **columns):
    return {"grp_id": grp_id, "power_dbw": power_dbw, "d_prot_eff": "2015-01-01"} | columns


def notice(ntc_id, name, *groups, lon_deg=10.0, **columns):
    """A finished coordination request, unless the columns of `notice` say otherwise."""
    own = {"ntc_id": ntc_id, "adm": f"X{name[:2]}", "ntc_type": "G", "ntf_rsn": "C", "act_code": "A"}
    own |= {"st_cur": 50, "d_rcv": "2020-02-02"} | columns
    return {"notice": own, "name": name, "lon_deg": lon_deg, "groups": list(groups)}


def suppression(ntc_id, name, target, *groups, **columns):
    return notice(ntc_id, name, *groups, **{"act_code": "S", "tgt_ntc_id": target} | columns)


def twin(ntc_id, name, target, *groups, **columns):
    return notice(ntc_id, name, *groups, **{"act_code": "M", "st_cur": 49, "tgt_ntc_id": target} | columns)


def written(folder, *notices, wic_no="", **other_tables):
    """Each group is a downlink at 11 500 MHz to one earth station below its satellite."""
    tables = defaultdict(list, other_tables)
    for each in notices:
        key = {"ntc_id": each["notice"]["ntc_id"]}
        beam = key | {"emi_rcp": "E", "beam_name": "K"}
        tables["notice"].append({"wic_no": wic_no} | each["notice"])
        tables["geo"].append(key | {"sat_name": each["name"], "long_nom": each["lon_deg"], "tol_east": 0.1})
        tables["s_beam"] += [beam | {"gain": 30}] if each["groups"] else []
        for columns in map(dict, each["groups"]):
            power_dbw, own = columns.pop("power_dbw"), {"grp_id": columns["grp_id"]}
            tables["grp"].append(beam | {"bdwdth": 36000} | columns)
            tables["assgn"].append(own | {"freq_mhz": 11500})
            carrier = {"design_emi": "36M0G7W", "pep_max": power_dbw, "pwr_ds_max": power_dbw - 75}
            tables["emiss"].append(own | carrier | {"c_to_n": 8})
            site = {"stn_name": "HUB", "stn_type": "S", "long_dec": each["lon_deg"], "lat_dec": 20}
            tables["e_as_stn"].append(own | site | {"gain": 41, "noise_t": 120, "pattern_id": 605})
    return write_folder(folder, {name: rows for name, rows in tables.items() if rows})


def read(*sources):
    return load_database(sources, shipped_rules())


def groups_by_network(db):
    return {name: [*map(int, ids)] for name, ids in db.groups.groupby("network")["group_id"]}
