"""The columns of the tables of paths, emitters and terrain."""

from itertools import permutations, product

from examiner.ingest.schema import TINY, Field, latitude, longitude, number, required
from examiner.radio.propagation import p835, p2109
from examiner.radio.propagation.p619.diffraction import FARTHEST_KM

_PERCENT = (1e-6, 99.999999)
_FADE_DB = (0.01, 200)
_HEIGHT_M = (-12_000, 20_000)

_COMMON = (
    required(number("frequency_ghz", "The frequency.", "GHz", (TINY, 1000))),
    required(longitude("station_lon_deg", "The earth station's longitude.")),
    required(latitude("station_lat_deg", "The earth station's latitude.")),
    required(longitude("sat_lon_deg", "The satellite's longitude.")),
    number("station_height_km", "The antenna's height above sea level.", "km", (p835.LOWEST_KM, 99)),
    latitude("sat_lat_deg", "The satellite's latitude."),
    number("sat_height_km", "The satellite's height above sea level.", "km", (TINY, 1e10)),
    Field("atmosphere", "A reference atmosphere of P.835.", "choice", choices=p835.NAMES),
    number("water_vapour_g_m3", "The density at sea level.", "g/m³", (0, 100)),
    number("time_percent", "The time for which the loss is not exceeded.", "%", _PERCENT),
    number("depolarization_db", "A loss to add as it stands.", "dB", (0, 400)),
    number("xpd_db", "The path's cross-polar discrimination.", "dB", (-400, 400)),
    number("electrons_m2", "The total electron content, for Faraday rotation.", "per m²", (0, 1e20)),
    number("magnetic_field_t", "The Earth's mean field along the path.", "T", (-1e-3, 1e-3)),
    number("obstacle_distance_km", "The distance to an obstacle.", "km", (TINY, FARTHEST_KM)),
    number("obstacle_height_m", "The obstacle's top above sea level.", "m", _HEIGHT_M),
    number("obstacle_left_m", "How far the obstacle reaches to the left of the ray.", "m", (-1e6, 1e6)),
    number("obstacle_right_m", "How far the obstacle reaches to the right of the ray.", "m", (-1e6, 1e6)),
    Field("terrain", "A file with the terrain profile toward the satellite."),
    Field("clutter", "Whether the station is among buildings.", "choice", choices=("yes", "no")),
    number("clutter_percent", "The locations at which the clutter loss is not exceeded.", "%", _PERCENT),
    Field("building", "The kind of building that the station is in.", "choice", choices=p2109.BUILDINGS),
    number("building_percent", "The locations at which the entry loss is not exceeded.", "%", _PERCENT),
)
_RAYS = (
    number("refractivity_gradient", "The change of refractivity with height.", "N-units/km", (-5000, 5000)),
    number("station_boresight_deg", "The elevation of the earth station's beam.", "degrees", (-90, 90)),
    number("station_beamwidth_deg", "That beam's width at half power.", "degrees", (TINY, 360)),
    number("sat_boresight_deg", "The elevation of the satellite's beam: -90 at nadir.", "degrees", (-90, 90)),
    number("sat_beamwidth_deg", "That beam's width at half power.", "degrees", (TINY, 360)),
)
_RAIN = (
    number("rain_time_percent", "The time for which the rain fade is exceeded.", "%", _PERCENT),
    number("tilt_deg", "The polarization: 0 horizontal, 90 vertical, 45 circular.", "degrees", (-180, 180)),
    *(
        field
        for prefix, site in (("", "the station"), ("second_", "the second site"))
        for field in (
            number(f"{prefix}rain_rate_mm_h", f"The rate exceeded for 0.01 % at {site}.", "mm/h", (0, 500)),
            number(f"{prefix}rain_height_km", f"The rain's top above sea level at {site}.", "km", (0, 20)),
            number(f"{prefix}rain_probability_percent", f"How often it rains at {site}.", "%", (0, 99)),
        )
    ),
    longitude("second_lon_deg", "The second site's longitude."),
    latitude("second_lat_deg", "The second site's latitude."),
    number("second_height_km", "The second site's height above sea level.", "km", (p835.LOWEST_KM, 99)),
    number("fade_low_db", "The least fade at the station that counts.", "dB", _FADE_DB),
    number("fade_high_db", "The greatest fade at the station that counts.", "dB", _FADE_DB),
    number("fade_difference_db", "By how much less the second site fades.", "dB", (0, _FADE_DB[1])),
    number("second_fade_db", "A fade at the second site.", "dB", _FADE_DB),
)
_SCATTER_NEEDED = (
    number("scatter_eirp_dbw", "The interferer's e.i.r.p. toward the common volume.", "dBW", (-400, 400)),
    number("scatter_transmit_km", "From the interferer to the common volume.", "km", (1e-3, 1e6)),
    number("scatter_receive_km", "From the common volume to the receiver.", "km", (1e-3, 1e6)),
    number("scatter_transmit_radius_m", "The interfering beam's radius there.", "m", (1e-3, 1e8)),
    number("scatter_receive_radius_m", "The receiving beam's radius there.", "m", (1e-3, 1e8)),
    number("scatter_angle_deg", "The angle through which the power turns.", "degrees", (1e-3, 179)),
    number("scatter_rain_mm_h", "The rain rate for the time that matters.", "mm/h", (1e-3, 500)),
    number("scatter_threshold_dbw", "The receiver's interference threshold.", "dBW", (-400, 400)),
)
_SCATTER = (
    *_SCATTER_NEEDED,
    number("scatter_gain_dbi", "The receiver's gain toward the common volume.", "dBi", (-100, 100)),
    number("scatter_gas_db_km", "The specific attenuation by gases.", "dB/km", (0, 1000)),
    number("scatter_elevation_deg", "The elevation of the interfering beam.", "degrees", (-90, 90)),
)
PATH_FIELDS = (
    *_COMMON,
    number("scintillation_percent", "The time percentage of scintillation alone.", "%", _PERCENT),
    number("wet_refractivity", "Nwet at the station.", "N-units", (0, 500)),
    number("antenna_gain_dbi", "The earth station's gain along the path.", "dBi", (-100, 100)),
    number("s4", "The index of ionospheric scintillation.", "", (0, 2)),
    number("s4_frequency_ghz", "The frequency at which s4 holds.", "GHz", (TINY, 1000)),
    *_RAYS,
    *_RAIN,
    *_SCATTER,
)
EMITTER_FIELDS = (
    *_COMMON,
    required(number("eirp_dbw", "The e.i.r.p. of one emitter toward the receiver.", "dBW", (-400, 400))),
    number("receiver_gain_dbi", "The receiver's gain toward the emitter.", "dBi", (-100, 100)),
    Field("count", "How many emitters the row stands for.", "number", valid=(1, 1e12), whole=True),
    number("activity_percent", "The chance that an emitter is on.", "%", (TINY, 100)),
)
TERRAIN_FIELDS = (
    required(number("distance_km", "The distance from the earth station.", "km", (0, FARTHEST_KM))),
    required(number("height_m", "The ground's height above sea level.", "m", _HEIGHT_M)),
)
# A row that fills the first column of a pair must fill the second.
NEEDS = (
    ("obstacle_distance_km", "obstacle_height_m"),
    ("obstacle_height_m", "obstacle_distance_km"),
    ("obstacle_left_m", "obstacle_distance_km"),
    ("obstacle_right_m", "obstacle_distance_km"),
    ("electrons_m2", "magnetic_field_t"),
    ("magnetic_field_t", "electrons_m2"),
    ("building_percent", "building"),
    ("s4_frequency_ghz", "s4"),
    *permutations(("station_boresight_deg", "station_beamwidth_deg")),
    *permutations(("sat_boresight_deg", "sat_beamwidth_deg")),
    *permutations(("second_lon_deg", "second_lat_deg", "fade_low_db", "fade_high_db"), 2),
    ("fade_difference_db", "second_lon_deg"),
    ("second_fade_db", "second_lon_deg"),
    *((each.name, "scatter_eirp_dbw") for each in _SCATTER[1:]),
    *(("scatter_eirp_dbw", each.name) for each in _SCATTER_NEEDED[1:]),
)
NEEDS_WITHOUT_MAPS = (
    *product(("rain_time_percent", "second_lon_deg"), ("rain_rate_mm_h", "rain_height_km")),
    ("second_lon_deg", "rain_probability_percent"),
)
