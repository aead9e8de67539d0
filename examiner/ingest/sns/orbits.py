"""The orbits of non-geostationary notices, for the examinations that take a system's satellites."""

import numpy as np
import pandas as pd

from examiner.ingest.schema import TABLES as NATIVE
from examiner.ingest.sns.notices import network_names
from examiner.ingest.sns.tables import Native, SnsTable, Tables
from examiner.ingest.sns.texts import joint
from examiner.radio.geometry import EARTH_RADIUS_KM
from examiner.radio.orbits import mean_anomaly_rad

TABLES = ("orbit", "phase")
AROUND_THE_EARTH = ("T", "")  # ref_body


def orbits(tables: Tables, ntc_ids: pd.Series) -> Native:
    """A row for each satellite of those notices whose orbits are complete and valid."""
    non_geo = tables["non_geo"]
    elsewhere = non_geo["ntc_id"][~non_geo.codes("ref_body").isin(AROUND_THE_EARTH)]
    planes, phase = (
        tables[name].where(tables[name]["ntc_id"].isin(set(ntc_ids) - set(elsewhere))) for name in TABLES
    )
    plane_keys, keys = (joint(table["ntc_id"], table["orb_id"]) for table in (planes, phase))
    unique = ~plane_keys.duplicated()
    elements = _elements(planes)[unique].set_axis(pd.Index(plane_keys[unique]))
    elements = elements.reindex(keys).set_axis(keys.index)
    true_anomaly = np.radians((phase.numbers("phase_ang") - elements["perigee_deg"]).to_numpy())
    mean_anomaly = mean_anomaly_rad(true_anomaly, elements["eccentricity"].clip(0, 1).to_numpy())
    elements["mean_anomaly_deg"] = np.degrees(mean_anomaly).round(9) % 360

    flawed = joint(keys, phase["orb_sat_id"]).duplicated()
    for field in NATIVE["orbits"].fields:
        if field.name in elements:
            flawed |= ~elements[field.name].between(*field.valid)
    listed = plane_keys.map(keys.value_counts()).astype(float).fillna(0)
    short = ~unique | (listed < planes.numbers("nbr_sat_pl").fillna(1))
    origin = phase.where(~phase["ntc_id"].isin({*phase["ntc_id"][flawed], *planes["ntc_id"][short]}))

    table = Native("orbits", origin).put("system", "ntc_id", network_names(origin["ntc_id"], non_geo))
    table.put("satellite", "orb_sat_id", origin["orb_id"] + "/" + origin["orb_sat_id"])
    for column in elements:
        table.put(str(column), "orb_id", elements[column])
    return table


def _elements(planes: SnsTable) -> pd.DataFrame:
    apogee_km, perigee_km = (EARTH_RADIUS_KM + _height_km(planes, name) for name in ("apog", "perig"))
    eccentricity = (apogee_km - perigee_km) / (apogee_km + perigee_km)
    perigee_deg = planes.numbers("perig_arg")
    return pd.DataFrame(
        {
            "semi_major_km": (apogee_km + perigee_km) / 2,
            "eccentricity": eccentricity.where(perigee_km > EARTH_RADIUS_KM),
            "inclination_deg": planes.numbers("inclin_ang"),
            "raan_deg": planes.numbers("long_asc").fillna(planes.numbers("right_asc")),
            "perigee_deg": perigee_deg.mask(perigee_deg.isna() & (eccentricity == 0), 0.0),
            "active_above_km": _height_km(planes, "op_ht").fillna(0.0),
        }
    )


def _height_km(planes: SnsTable, name: str) -> pd.Series:
    """Version 9 has a mantissa and a power of ten."""
    power = planes.numbers(f"{name}_exp").fillna(0).clip(-20, 20)
    return planes.numbers(f"{name}_km").fillna(planes.numbers(name) * 10**power)
