"""The table `rnss`."""

import pyarrow as pa

from examiner.findings.tables import ResultTable

INPUT_TABLES = tuple(
    f"rnss_{name}" for name in ("signals", "receivers", "ssc", "pairs", "curves", "spectra", "codes")
)
_KEYS = ("wanted_system", "wanted_signal", "interfering_system")
_FIGURES = (
    "i_ref_dbw_hz", "i_alt_dbw_hz", "i_rem_dbw_hz", "i_ext_dbw_hz", "cn0_dbhz", "degradation_db",
    "total_degradation_db", "alpha", "frequency_mhz", "threshold_dbhz", "max_degradation_db", "margin_db",
)  # fmt: skip
_SCHEMA = pa.schema(
    (name, pa.float64() if name in _FIGURES else pa.string())
    for name in (*_KEYS, *_FIGURES, "criterion", "finding", "assumptions")
)
RNSS = ResultTable("rnss", _SCHEMA, _KEYS, "wanted_system", "interfering_system")
