"""The native tables: their columns, and the values that each may hold."""

import math
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from examiner.errors import ExaminerError

Kind = Literal[
    "text", "number", "longitude", "latitude", "date", "flag", "choice", "polarization", "designator"
]
Range = tuple[float, float]

FORMAT_VERSION = 1  # of the workbooks and SQLite files that are written; every earlier one stays readable

ANY: Range = (-math.inf, math.inf)
TINY = 1e-12  # the lower end of a range that leaves out zero
FIRST_DAY = date(1960, 1, 1)  # no filing is earlier
CARRIED_OVER = "carried_over"
REFUSED = "refused"  # a column that any table may have: text in it makes the row a fault
DOUBTED = "doubted"  # likewise, for a doubt
NETWORK_TABLES = ("networks", "beams", "groups")
GROUP_PARTS = ("assignments", "emissions", "stations")
NETWORK_PARTS = ("links", "bureau_list")  # optional rows of a network, which go when it is replaced
SYSTEM_TABLES = ("heo_links", "rnss_signals", "rnss_receivers")  # those that make a system exist
# The tables that name a group of any source, by its network and its id.
GROUP_NAMED_IN = {"agreements": ("wanted_network", "wanted_group"), "consents": ("network", "group_id")}
# The tables whose rows are found by a name, the first of their key, and the cells that ask for it.
USED_BY = {
    "rnss_curves": {"rnss_signals": "power_curve", "rnss_receivers": "antenna"},
    "rnss_spectra": {"rnss_signals": "modulation", "rnss_receivers": "filter"},
    "rnss_codes": {"rnss_signals": "code"},
}


@dataclass(frozen=True)
class Field:
    """A value outside `valid` is an error. One outside `usual` is in doubt, and its warning asks `doubt`."""

    name: str
    help: str
    kind: Kind = "text"
    required: bool = False
    unit: str = ""
    valid: Range = ANY
    usual: Range = ANY
    doubt: str = ""
    choices: tuple[str, ...] = ()
    whole: bool = False

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "longitude", "latitude")


@dataclass(frozen=True)
class Spec:
    """`order` sorts the rows. No two rows may share a `key`. A later source replaces by `replaced_by`."""

    help: str
    fields: tuple[Field, ...]
    order: tuple[str, ...] = ()
    key: tuple[str, ...] = ()
    replaced_by: tuple[str, ...] = ()


def check_format_version(where: str, version: int) -> None:
    if version > FORMAT_VERSION:
        raise ExaminerError(
            f"{where} is in format {version}, newer than this release's {FORMAT_VERSION}; upgrade Examiner."
        )


def _table(help: str, *fields: Field, key: str = "", order: str = "", replaced_by: str = "") -> Spec:
    """Columns are given with spaces between them. Rows are sorted by their key, unless an order is given."""
    return Spec(help, fields, *(tuple(names.split()) for names in (order or key, key, replaced_by)))


def required(field: Field) -> Field:
    return replace(field, required=True)


def _name(name: str, help: str) -> Field:
    return Field(name, help, required=True)


def number(name: str, help: str, unit: str, valid: Range, usual: Range = ANY, doubt: str = "") -> Field:
    return Field(name, help, "number", unit=unit, valid=valid, usual=usual, doubt=doubt)


def _db(name: str, help: str, unit: str = "dB", usual: Range = ANY, doubt: str = "") -> Field:
    return number(name, help, unit, (-400, 400), usual, doubt)


def _count(name: str, help: str, most: float = 1e9) -> Field:
    return Field(name, help, "number", valid=(1, most), whole=True)


def longitude(name: str, help: str) -> Field:
    return Field(name, help, "longitude", unit="degrees east", valid=(-180, 360))


def latitude(name: str, help: str) -> Field:
    return Field(name, help, "latitude", unit="degrees north", valid=(-90, 90))


def _angle(name: str, help: str, valid: Range = (-360, 360)) -> Field:
    return number(name, help, "degrees", valid)


def _frequency(name: str, help: str) -> Field:
    return required(number(name, help, "MHz", (TINY, 3e6), (100, 3e5), "is it in GHz or kHz?"))


def _bandwidth(help: str) -> Field:
    return number("bandwidth_mhz", help, "MHz", (TINY, 3e6), (0, 10_000), "is it in kHz or Hz?")


def _gain(name: str, help: str) -> Field:
    return number(name, help, "dBi", (-100, 150), (-20, 85), "is it a ratio, or an e.i.r.p.?")


def _noise(help: str) -> Field:
    return number("noise_temp_k", help, "K", (TINY, 1e9), (15, 1e5), "is it a noise figure in dB?")


def _power(help: str) -> Field:
    return _db("power_dbw", help, "dBW", (-80, 60), "is it in watts or dBm, or an e.i.r.p.?")


def _received_power(name: str, help: str) -> Field:
    return required(_db(name, help, "dBW", (-220, -135), "is it in dBm, or is its sign missing?"))


def _noise_density(name: str, help: str) -> Field:
    return _db(name, help, "dBW/Hz", (-400, -180), "is it in dBm/Hz, or per MHz?")


_CARRIED_KINDS = ("error", "gap", "possible gap", "out of scope")
_NETWORK = _name("network", "A name in the table networks.")
_GROUP = _name("group_id", "An id in the table groups.")
_SYSTEM = _name("system", "The system's name.")
_SIGNAL = _name("signal", "The signal's name within its system.")
_DIRECTION = Field("direction", "up (Earth to space) or down.", "choice", True, choices=("up", "down"))
_REFERENCE_BANDWIDTH = number(
    "reference_bandwidth_khz", "Of the pfd or the power.", "kHz", (TINY, 1e9), (0.001, 10_000), "is it in Hz?"
)
_ORBIT_FILE = Field("orbits", "A YUMA, SEM, TLE or OMM file, relative to the source.")
_ACTIVE_ABOVE = latitude("active_above_lat_deg", "A satellite transmits only above this latitude.")
_PROCESSING_LOSS = _db(
    "processing_loss_db", "Loss in the correlator.", usual=(0, 30), doubt="a loss is positive."
)

TABLES: dict[str, Spec] = {
    "networks": _table(
        "One row for each geostationary network.",
        _name("network", "The network's name."),
        required(longitude("longitude_deg", "Nominal longitude.")),
        number("tolerance_deg", "Station keeping, east and west.", "degrees", (0, 180), (0, 5), "check it."),
        Field("administration", "The notifying administration."),
        Field("received", "Date of receipt, as 2020-04-03.", "date"),
        Field("plan", "R13 or R2, for a network of a Plan.", "choice", choices=("R13", "R2")),
        Field("satellite", "Networks that share this name are versions of one."),
        Field("organisation", "The intergovernmental organisation that the administration files for."),
        Field("published", "Date of the circular that carries the coordination request.", "date"),
        Field(
            "status", "pending or suppressed; empty if in force.", "choice", choices=("pending", "suppressed")
        ),
        key="network",
    ),
    "beams": _table(
        "One row for each satellite beam and direction.",
        _NETWORK,
        _name("beam", "The beam's name within its network."),
        _DIRECTION,
        required(_gain("gain_dbi", "Peak gain.")),
        Field("pattern", "The pattern of an elliptical beam, such as REC-672."),
        longitude("aim_lon_deg", "Where the beam's axis meets the Earth."),
        latitude("aim_lat_deg", "Where the beam's axis meets the Earth."),
        _angle("major_deg", "Full half-power width along the major axis.", (TINY, 360)),
        _angle("minor_deg", "Full half-power width along the minor axis.", (TINY, 360)),
        _angle("orientation_deg", "From east to the major axis, anticlockwise."),
        _angle("beamlet_deg", "The beamlet of a pattern with fast roll-off.", (TINY, 360)),
        Field("contours", "A .gxt file, relative to the source."),
        Field("steerable", "yes if the beam can point anywhere.", "flag"),
        order="network_index beam direction",
        key="network beam direction",
    ),
    "groups": _table(
        "A group stands for every combination of its assignments, emissions and stations.",
        _name("group_id", "An id that no other group of this source has."),
        _NETWORK,
        _name("beam", "A beam of that network."),
        _DIRECTION,
        required(_bandwidth("The assigned band around each frequency.")),
        Field("area", "A name in the table points, a .gxt file, or ITU country symbols."),
        _noise("The satellite's noise temperature, for an uplink."),
        Field("polarization", "CL, CR, H, V or an angle in degrees.", "polarization"),
        Field("exclusive", "Groups of one administration with the same label never operate together."),
        Field("received", "The group's own date of protection; empty for the network's.", "date"),
        Field("service", "FSS, BSS, MSS and so on, or classes of station; several may be given."),
        order="network_index group_id",
        key="group_id",
    ),
    "assignments": _table(
        "The assigned frequencies of each group.",
        _GROUP,
        _frequency("frequency_mhz", "Centre of the assigned band."),
        order="group_index frequency_mhz",
    ),
    "emissions": _table(
        "The carriers of each group.",
        _GROUP,
        Field("designator", "Bandwidth and class of emission, such as 36M0G7W.", "designator", True),
        required(_power("Maximum peak envelope power at the antenna.")),
        _db("density_dbw_hz", "Maximum power density at the antenna.", "dBW/Hz"),
        _db("cn_objective_db", "The C/N objective.", usual=(-40, 60), doubt="is it a C/N0 in dB-Hz?"),
        _db("protection_ratio_db", "For a Plan: the co-channel protection ratio."),
        number("symbol_rate_mbd", "Symbol rate.", "MBd", (TINY, 1e9), (0, 5000), "is it in kBd or Bd?"),
        number("roll_off", "Roll-off factor, 0 to 1.", "", (0, 1)),
        _db("sidelobe1_db", "Level of the first spectral side lobe."),
        _db("sidelobe2_db", "Level of the second spectral side lobe."),
        _db("filter_db", "Attenuation of the side lobes by the output filter."),
        order="group_index",
    ),
    "stations": _table(
        "The earth stations of each group.",
        _GROUP,
        _name("station", "The station's name."),
        required(_gain("gain_dbi", "Peak gain.")),
        _name("pattern", "The antenna pattern, such as REC-580-6."),
        _noise("The station's noise temperature, for a downlink."),
        number("diameter_m", "Antenna diameter.", "m", (TINY, 1e4), (0, 40), "is it in centimetres?"),
        longitude("lon_deg", "Empty for a typical station, anywhere in the area."),
        latitude("lat_deg", "Empty for a typical station, anywhere in the area."),
        *(_db(f"coef_{c}", f"{c.upper()}, for a pattern that takes coefficients.") for c in "abcd"),
        _angle("phi1_deg", "The break angle, for a pattern that takes one.", (0, 180)),
        order="group_index",
    ),
    "points": _table(
        "The points of each service area.",
        _name("area", "The area's name."),
        required(longitude("lon_deg", "Longitude.")),
        required(latitude("lat_deg", "Latitude.")),
        Field("point", "The point's name."),
        order="area_index point",
    ),
    "straps": _table(
        "Which uplink channel feeds which downlink channel.",
        _name("up_group_id", "The uplink's group."),
        _frequency("up_frequency_mhz", "One of its assigned frequencies."),
        _name("down_group_id", "The downlink's group."),
        _frequency("down_frequency_mhz", "One of its assigned frequencies."),
        order="up_group_index down_group_index up_frequency_mhz down_frequency_mhz",
    ),
    "links": _table(
        "Whole links, from an uplink beam to a downlink beam, for Appendix 8. The worst row counts.",
        _NETWORK,
        _name("up_beam", "An uplink beam of that network."),
        _name("down_beam", "A downlink beam of that network."),
        replace(_frequency("up_frequency_mhz", "An assigned frequency; empty for all."), required=False),
        replace(_frequency("down_frequency_mhz", "An assigned frequency; empty for all."), required=False),
        Field("station", "The receiving station's name; empty for all."),
        required(
            _db("transmission_gain_db", "The transmission gain, γ.", "dB", (-70, 30), "check its sign.")
        ),
        required(_noise("The equivalent satellite link noise temperature.")),
        order="network_index up_beam_index down_beam_index",
    ),
    "bureau_list": _table(
        "The networks that the Bureau lists for a notice under No. 9.7, shown beside the computed triggers.",
        _name("network", "The incoming network, whose list this is."),
        _name("other_network", "The listed network, which need not be in the input."),
        Field("administration", "The listed network's administration."),
        Field("organisation", "The organisation that it files for."),
        longitude("longitude_deg", "The listed network's nominal longitude."),
        Field("reason", "A for the arc, T for ΔT/T, F or Q for an overlap of frequencies."),
        Field("causes", "yes if the listed network causes interference.", "flag"),
        Field("receives", "yes if it receives interference.", "flag"),
        order="network_index other_network",
    ),
    "reference_margins": _table(
        "The Bureau's own margins for a Plan, shown beside the computed ones.",
        _GROUP,
        replace(_DIRECTION, help="up, down or overall.", choices=("up", "down", "overall")),
        replace(_frequency("frequency_mhz", "The assigned frequency."), required=False),
        Field("emission", "The emission's designator."),
        Field("point", "The test point's name."),
        required(number("margin_db", "The reference margin.", "dB", ANY)),
        order="group_index direction frequency_mhz emission point",
    ),
    "agreements": _table(
        "Values agreed between two networks, used in place of the rulebook's.",
        _name("wanted_network", "The network that is protected."),
        _name("interfering_network", "The network that interferes."),
        Field("wanted_group", "Empty for all groups of the wanted network."),
        _db("ci_required_db", "The agreed C/I."),
        number("polarization_isolation_db", "The agreed isolation.", "dB", (0, 400)),
        Field("coordinated", "yes if coordination is complete, so that the pair does not count.", "flag"),
        key="wanted_network interfering_network wanted_group",
        replaced_by="wanted_network interfering_network wanted_group",
    ),
    "consents": _table(
        "The parties whose agreement a network has obtained. Their networks do not count in its conclusion.",
        _NETWORK,
        Field("group_id", "Empty for all groups of the network."),
        _name("administration", "The administration that has agreed."),
        Field("organisation", "The organisation that it has agreed for, if any."),
        Field("satellite", "Empty for all networks of that party."),
        order="network group_id administration organisation satellite",
    ),
    "heo_links": _table(
        "The links of systems in highly elliptical orbits.",
        _SYSTEM,
        _DIRECTION,
        _frequency("low_mhz", "Lower edge of the band."),
        _frequency("high_mhz", "Upper edge of the band."),
        _count("count", "How many transmit at once in the band; empty to use orbits."),
        required(_REFERENCE_BANDWIDTH),
        _angle("separation_deg", "Least angle from the geostationary arc; empty to use orbits.", (0, 180)),
        _db("pfd_dbw_m2", "Downlink pfd on the ground.", "dBW/m²", (-400, -60), "is its sign missing?"),
        _power("Uplink power at the antenna."),
        _gain("station_gain_dbi", "Peak gain of the uplink station."),
        Field("station_pattern", "The antenna pattern of the uplink station."),
        _ORBIT_FILE,
        _ACTIVE_ABOVE,
        _angle("min_elevation_deg", "The least elevation at which a link is used.", (0, 90)),
        order="system direction low_mhz high_mhz",
        replaced_by="system",
    ),
    "orbits": _table(
        "One row for each non-geostationary satellite.",
        _SYSTEM,
        _name("satellite", "The satellite's name within its system."),
        required(number("semi_major_km", "Semi-major axis, from the Earth's centre.", "km", (6378, 2e6))),
        required(_angle("inclination_deg", "Inclination.", (0, 180))),
        required(_angle("raan_deg", "The ascending node, east of Greenwich at the start.")),
        required(_angle("mean_anomaly_deg", "Mean anomaly at the start.")),
        number("eccentricity", "Eccentricity.", "", (0, 0.999999)),
        _angle("perigee_deg", "Argument of perigee."),
        _ACTIVE_ABOVE,
        latitude("active_below_lat_deg", "A satellite transmits only below this latitude."),
        number("active_above_km", "A satellite transmits only above this height.", "km", (0, 2e6)),
        _count("prn", "The number of the satellite's spreading code."),
        key="system satellite",
        replaced_by="system",
    ),
    "rnss_signals": _table(
        "The signals that navigation systems transmit.",
        _SYSTEM,
        _SIGNAL,
        _frequency("frequency_mhz", "Carrier frequency; of several, the middle."),
        _received_power("max_power_dbw", "Greatest power received from one satellite."),
        Field("modulation", "Such as BPSK(1) or BOC(10,5)."),
        _bandwidth("Transmit bandwidth."),
        _db("aggregate_gain_db", "All satellites over one; empty to use orbits."),
        _PROCESSING_LOSS,
        _ORBIT_FILE,
        Field("power_curve", "Received power against elevation: a name in rnss_curves."),
        Field("code", "For the line model: GPS-CA, or a name in rnss_codes."),
        number("symbol_rate_bd", "Rate of the data symbols.", "Bd", (TINY, 1e12)),
        _count("channels", "How many carriers the signal has.", 100),
        number("channel_spacing_mhz", "Spacing of those carriers.", "MHz", (TINY, 1e5)),
        key="system signal",
        replaced_by="system",
    ),
    "rnss_receivers": _table(
        "The navigation signals to protect.",
        _SYSTEM,
        _SIGNAL,
        _received_power("min_power_dbw", "Least power received from one satellite."),
        required(_noise_density("noise_dbw_hz", "Thermal noise density.")),
        _bandwidth("Receiver bandwidth."),
        _gain("min_gain_dbi", "Least gain of the receiving antenna."),
        _PROCESSING_LOSS,
        _noise_density("external_dbw_hz", "Interference from other services."),
        _db("threshold_dbhz", "Least effective C/N0.", "dB-Hz"),
        number("max_degradation_db", "Greatest loss of C/N0 to one system.", "dB", (0, 400)),
        Field("antenna", "Gain against elevation: a name in rnss_curves."),
        Field("filter", "The receiver's response: a name in rnss_spectra."),
        number("integration_ms", "Coherent integration time.", "ms", (TINY, 1e9)),
        _noise_density("acceptable_dbw_hz", "The acceptable interference from all sources."),
        _count("satellites", "How many satellites the system has."),
        _count("most_in_view", "The most of them that are in view at once."),
        key="system signal",
        replaced_by="system",
    ),
    "rnss_ssc": _table(
        "Agreed spectral separation coefficients, used in place of computed ones.",
        _name("wanted_system", "The system that is protected."),
        _name("wanted_signal", "Its signal."),
        _name("system", "The system that interferes."),
        _name("signal", "Its signal."),
        required(_db("ssc_db_hz", "The coefficient.", "dB/Hz", (-400, -20), "is its sign missing?")),
        key="wanted_system wanted_signal system signal",
        replaced_by="wanted_system wanted_signal system signal",
    ),
    "rnss_curves": _table(
        "Received power or antenna gain against elevation.",
        _name("curve", "The curve's name."),
        required(_angle("elevation_deg", "Elevation.", (-90, 90))),
        required(_db("level_db", "The level at this elevation.")),
        key="curve elevation_deg",
        replaced_by="curve",
    ),
    "rnss_spectra": _table(
        "Tabulated spectra and filter responses.",
        _name("spectrum", "The spectrum's name."),
        required(number("offset_mhz", "Offset from the carrier.", "MHz", (-1e5, 1e5))),
        required(_db("level_db", "The level at this offset.")),
        key="spectrum offset_mhz",
        replaced_by="spectrum",
    ),
    "rnss_codes": _table(
        "The chips of short spreading codes.",
        _name("code", "The name of the family of codes."),
        required(_count("prn", "The code's number in its family.")),
        _name("chips", "One period, as 0s and 1s."),
        key="code prn",
        replaced_by="code",
    ),
    "rnss_pairs": _table(
        "Values agreed between two navigation systems.",
        _name("wanted_system", "The system that is protected."),
        _name("system", "The system that interferes."),
        number("alpha", "The factor on this system's interference.", "", (1, 1e9)),
        number("max_degradation_db", "Greatest loss of C/N0 to this system.", "dB", (0, 400)),
        number("share", "This system's share of the acceptable interference.", "", (TINY, 1)),
        key="wanted_system system",
        replaced_by="wanted_system system",
    ),
    CARRIED_OVER: _table(
        "Written by convert: what was left out of the original sources.",
        Field("kind", "error, gap, possible gap or out of scope.", "choice", True, choices=_CARRIED_KINDS),
        _name("message", "What was left out, and why."),
        Field("network", "The network concerned."),
        _count("count", "How many notices were out of scope."),
        Field("table", "The table that a gap is in; empty for any."),
    ),
}
