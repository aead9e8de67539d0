"""The `ci` and `coordination` tables. docs/results.md describes their columns."""

import pyarrow as pa

from examiner.findings.tables import ResultTable

_TEXT, _DECIBELS, _EXACT = pa.string(), pa.float32(), pa.float64()

CI = ResultTable(
    name="ci",
    schema=pa.schema(
        {
            "wanted_network": _TEXT,
            "wanted_group": _TEXT,
            "interfering_network": _TEXT,
            "direction": _TEXT,
            "finding": _TEXT,
            "margin_db": _DECIBELS,
            "ci_db": _DECIBELS,
            "ci_required_db": _DECIBELS,
            "adjustment_db": _DECIBELS,
            "method": pa.int8(),
            "cn_db": _DECIBELS,
            "frequency_mhz": _EXACT,
            "wanted_emission": _TEXT,
            "wanted_station": _TEXT,
            "interfering_group": _TEXT,
            "interfering_emission": _TEXT,
            "interfering_station": _TEXT,
            "lon_deg": _EXACT,
            "lat_deg": _EXACT,
            "off_axis_deg": _DECIBELS,
            "interfering_lon_deg": _EXACT,
            "interfering_lat_deg": _EXACT,
            "cleared_by": _TEXT,
            "partial_margin_db": _DECIBELS,
            "assumptions": _TEXT,
            "other_reading_margin_db": _DECIBELS,
            "received_finding": _TEXT,
            "received_margin_db": _DECIBELS,
            "caused_finding": _TEXT,
            "caused_margin_db": _DECIBELS,
        }
    ),
    keys=("wanted_network", "wanted_group", "interfering_network"),
    wanted="wanted_network",
    interfering="interfering_network",
    deciding=("margin_db", "other_reading_margin_db"),
    has_sides=True,
)

COORDINATION = ResultTable(
    name="coordination",
    schema=pa.schema(
        {
            "wanted_network": _TEXT,
            "interfering_network": _TEXT,
            "direction": _TEXT,
            "finding": _TEXT,
            "separation_deg": _EXACT,
            "in_arc": pa.bool_(),
            "delta_t_percent": _EXACT,
            "res762_margin_db": _EXACT,
            "required": pa.bool_(),
            "basis": _TEXT,
            "delta_t_margin_db": _EXACT,
            "frequency_mhz": _EXACT,
            "wanted_group": _TEXT,
            "interfering_group": _TEXT,
            "station": _TEXT,
            "lon_deg": _EXACT,
            "lat_deg": _EXACT,
            "assumptions": _TEXT,
            "plan_pfd_margin_db": _EXACT,
            "plan_pfd_group": _TEXT,
            "plan_pfd_lon_deg": _EXACT,
            "plan_pfd_lat_deg": _EXACT,
            "bureau_required": pa.bool_(),
            "transmission_gain_db": _EXACT,
            "link_noise_temp_k": _EXACT,
            "up_frequency_mhz": _EXACT,
            "up_wanted_group": _TEXT,
            "up_interfering_group": _TEXT,
            "up_station": _TEXT,
            "up_lon_deg": _EXACT,
            "up_lat_deg": _EXACT,
        }
    ),
    keys=("wanted_network", "interfering_network", "direction"),
    wanted="wanted_network",
    interfering="interfering_network",
    margin="delta_t_margin_db",
    decisive=False,  # the need to coordinate is no adverse finding
)

RESOLUTION_762 = "Resolution 762"
