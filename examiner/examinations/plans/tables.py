"""The shape of the two tables of findings."""

import pyarrow as pa

from examiner.findings.tables import ResultTable

_TEXT, _NUMBER = pa.string(), pa.float64()
# `feeder_link` is empty but in an overall row, where it tells the straps of one downlink apart.
KEYS = ("network", "group_id", "direction", "frequency_mhz", "emission", "station", "point", "feeder_link")
_KEY_FIELDS = [(name, _NUMBER if name == "frequency_mhz" else _TEXT) for name in KEYS]

EPM = ResultTable(
    "epm",
    pa.schema(
        [
            *_KEY_FIELDS,
            *((name, _NUMBER) for name in ("ci_db", "protection_ratio_db", "margin_db")),
            *((name, _TEXT) for name in ("finding", "worst_interferer")),
            *((name, _NUMBER) for name in ("lon_deg", "lat_deg", "bureau_margin_db", "bureau_difference_db")),
            ("assumptions", _TEXT),
        ]
    ),
    keys=KEYS,
    wanted="network",
    interfering=None,
    decisive=False,
)
AFFECTED = ResultTable(
    "affected",
    pa.schema(
        [
            ("interfering_network", _TEXT),
            *_KEY_FIELDS,
            *((name, _NUMBER) for name in ("reference_margin_db", "margin_db", "degradation_db")),
            ("deciding_margin_db", _NUMBER),
            *((name, _TEXT) for name in ("finding", "basis", "assumptions")),
            ("caused_finding", _TEXT),
            ("caused_margin_db", _NUMBER),
        ]
    ),
    keys=("interfering_network", *KEYS),
    wanted="network",
    interfering="interfering_network",
    deciding=("deciding_margin_db",),
    has_sides=True,
)
