"""The table `heo`."""

import pyarrow as pa

from examiner.findings.tables import ResultTable

METHODS = ("delta_t", "epfd")
_KEYS = ("system", "wanted_network", "wanted_group", "station", "method")
_FIGURES = (
    "frequency_mhz", "separation_deg", "count", "most_active", "delta_t_percent", "epfd_dbw_m2",
    "reference_bandwidth_khz", "limit", "margin_db", "time_margin_db",
)  # fmt: skip
_SCHEMA = pa.schema(
    (name, pa.float64() if name in _FIGURES else pa.string())
    for name in (*_KEYS, "direction", *_FIGURES, "finding", "assumptions")
)
HEO = ResultTable("heo", _SCHEMA, _KEYS, "wanted_network", "system", further_margins=("time_margin_db",))
