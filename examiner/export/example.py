"""The small database that `init` writes. Everything in it is invented."""

import numpy as np

from examiner.export.sheet import Cells, Filing, Sheet, Value
from examiner.ingest.schema import TABLES

_ROWS = {
    "networks": """
        network    longitude_deg  tolerance_deg  administration  received
        EXAMPLE-A  20             0.1            XXA             2018-03-12
        EXAMPLE-B  26             0.1            XXB             2021-09-30""",
    "beams": """
        network   beam direction gain_dbi pattern aim_lon_deg aim_lat_deg major_deg minor_deg orientation_deg
        EXAMPLE-A KU   down      36.5     REC-672 15          45          3         2         10
        EXAMPLE-A KU   up        36.5     REC-672 15          45          3         2         10
        EXAMPLE-B KU   down      35       REC-672 40          28          3.5       2.5       160
        EXAMPLE-B KU   up        35       REC-672 40          28          3.5       2.5       160""",
    "groups": """
        group_id  network    beam  direction  bandwidth_mhz  area    noise_temp_k
        A-DOWN    EXAMPLE-A  KU    down       36             AREA-A  -
        A-UP      EXAMPLE-A  KU    up         36             AREA-A  600
        B-DOWN    EXAMPLE-B  KU    down       36             AREA-B  -
        B-UP      EXAMPLE-B  KU    up         36             AREA-B  650""",
    "assignments": """
        group_id  frequency_mhz
        A-DOWN    11480
        A-DOWN    11520
        A-UP      14280
        B-DOWN    11520
        B-UP      14280""",
    "emissions": """
        group_id  designator  power_dbw  density_dbw_hz  cn_objective_db
        A-DOWN    36M0G7W     14         -61.5           8
        A-DOWN    2M05G1D     1          -62             7
        A-UP      36M0G7W     21         -54.5           12
        B-DOWN    36M0G7W     15         -60.5           8
        B-UP      36M0G7W     22         -53.5           12""",
    "stations": """
        group_id  station    gain_dbi  pattern    noise_temp_k  diameter_m  lon_deg  lat_deg
        A-DOWN    TYPICAL    41.3      REC-580-6  150           1.2         -        -
        A-UP      GATEWAY-A  54.7      REC-580-6  -             4.5         14       46
        B-DOWN    TYPICAL    44.9      REC-580-6  140           1.8         -        -
        B-UP      GATEWAY-B  53        REC-580-6  -             3.7         40       27""",
    "points": """
        area    point  lon_deg  lat_deg
        AREA-A  P1     9        45
        AREA-A  P2     16       48
        AREA-A  P3     21       42
        AREA-B  P1     35       31
        AREA-B  P2     44       30
        AREA-B  P3     42       23""",
}
_HEADERS_ONLY = ("straps", "agreements", "heo_links", "orbits", "rnss_signals", "rnss_receivers", "rnss_ssc")


def example_filing() -> Filing:
    return Filing([_sheet(name, _ROWS.get(name, "")) for name in (*_ROWS, *_HEADERS_ONLY)])


def _sheet(name: str, text: str) -> Sheet:
    lines = [line.split() for line in text.strip().splitlines()]
    rows = [dict(zip(lines[0], line, strict=True)) for line in lines[1:]]
    columns = {
        field.name: Cells(
            np.arange(len(rows)), [_value(row.get(field.name, "-"), field.is_numeric) for row in rows]
        )
        for field in TABLES[name].fields
    }
    return Sheet(name, len(rows), columns)


def _value(text: str, is_numeric: bool) -> Value:
    return None if text == "-" else float(text) if is_numeric else text
