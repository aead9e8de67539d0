"""The basic transmission loss of Earth-space paths, term by term (P.619-5, §3: eqs. 14 and 15)."""

import warnings
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Bools, Floats
from examiner.radio.propagation import p453, p531, p618, p676, p2108, p2109
from examiner.radio.propagation.limits import Range, RangeWarning, percentage, within
from examiner.radio.propagation.p619 import (
    bending,
    depolarization,
    diffraction,
    gas,
    geometry,
    refraction,
    scintillation,
)
from examiner.radio.propagation.p835 import GLOBAL, LOWEST_KM, TOP_KM, Atmosphere

FREQUENCY = Range("P.619-5", 0.1, 100, " GHz")
TIME = Range("P.619-5", 0.001, 50, " % of the time")
BELOW_HORIZON = "the satellite is below the radio horizon, so there is no direct path"
DUCTED = "the water vapour forms a duct that turns the ray back, so there is no direct path"
IONOSPHERIC_BELOW_GHZ = 10.0
_LEAST_SCINTILLATION_DEG = 1.0


class Paths(NamedTuple):
    """The inputs, which broadcast together. NaN stands for one that is not given."""

    frequency_ghz: ArrayLike
    station_lon_deg: ArrayLike
    station_lat_deg: ArrayLike
    sat_lon_deg: ArrayLike
    station_height_km: ArrayLike = 0.0
    sat_lat_deg: ArrayLike = 0.0
    sat_height_km: ArrayLike = geometry.GEOSTATIONARY_HEIGHT_KM
    water_vapour_g_m3: ArrayLike = np.nan  # at sea level; by default the atmosphere's own
    time_percent: ArrayLike = 50.0
    # §2.2
    depolarization_db: ArrayLike = 0.0
    xpd_db: ArrayLike = np.nan
    electrons_m2: ArrayLike = np.nan
    magnetic_field_t: ArrayLike = np.nan
    # §2.5
    scintillation_percent: ArrayLike = np.nan  # p2; by default time_percent
    wet_refractivity: ArrayLike = np.nan  # by default that of the air at the station
    antenna_gain_dbi: ArrayLike = 0.0
    s4: ArrayLike = np.nan
    s4_frequency_ghz: ArrayLike = np.nan  # at which s4 holds; by default the path's
    # §2.6
    obstacle_distance_km: ArrayLike = np.nan
    obstacle_height_m: ArrayLike = np.nan
    obstacle_left_m: ArrayLike = np.inf
    obstacle_right_m: ArrayLike = np.inf
    # §2.7 and §2.8. A path with either takes eq. 15, which has no scintillation.
    clutter_percent: ArrayLike = np.nan
    building: ArrayLike = ""
    building_percent: ArrayLike = 50.0


class Losses(NamedTuple):
    """The total is the sum of the other losses. Where no ray arrives, it and the gas are infinite."""

    distance_km: Floats
    elevation_deg: Floats
    apparent_elevation_deg: Floats
    azimuth_deg: Floats
    free_space_db: Floats
    polarization_db: Floats  # Axp
    gas_db: Floats
    beam_spreading_db: Floats
    scintillation_db: Floats
    diffraction_db: Floats
    clutter_db: Floats
    building_db: Floats
    total_db: Floats
    details: dict[str, Floats]  # the steps of mechanisms that some paths have; NaN for the other paths
    caveats: dict[str, Bools]  # each warning, and the paths that it is about


def basic_transmission_loss(
    paths: Paths, atmosphere: Atmosphere = GLOBAL, terrain: diffraction.Terrain | None = None
) -> Losses:
    """The clear-air loss not exceeded for `time_percent`. It is the same in both directions."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RangeWarning)  # the caveats say the same, and of which paths
        losses = _losses(paths, atmosphere, terrain)
    for message in losses.caveats:
        warnings.warn(message, RangeWarning, stacklevel=2)
    return losses


@dataclass
class _Work:
    """The inputs in one shape, and the details and caveats so far."""

    paths: Any  # Paths of arrays
    details: dict[str, Floats] = field(default_factory=dict)
    caveats: dict[str, Bools] = field(default_factory=dict)

    def zeros(self) -> Floats:
        return np.zeros(self.paths.frequency_ghz.shape)

    def show(self, where: Bools, **details: Floats) -> None:
        for name, values in details.items() if where.any() else ():
            self.details[name] = self.zeros()
            self.details[name][~where] = np.nan
            self.details[name][where] = values

    def note(self, message: object, where: Bools) -> None:
        if where.any():
            self.caveats[str(message)] = np.asarray(where)

    def check(self, stated: Range, values: Floats, where: Bools | bool = True, outcome: str = "") -> None:
        self.note(f"{stated}{outcome}", stated.outside(values) & where)


def _losses(given: Paths, atmosphere: Atmosphere, terrain: diffraction.Terrain | None) -> Losses:
    vapour = np.asarray(given.water_vapour_g_m3, dtype=float)
    given = given._replace(water_vapour_g_m3=np.where(np.isnan(vapour), atmosphere.water_vapour_g_m3, vapour))
    work = _Work(Paths(*np.broadcast_arrays(*map(np.asarray, given))))
    p = work.paths
    work.check(FREQUENCY, p.frequency_ghz)
    work.check(TIME, percentage("time_percent", p.time_percent))
    within("station_height_km", p.station_height_km, LOWEST_KM, TOP_KM)
    path = geometry.straight_path(
        p.station_lon_deg,
        p.station_lat_deg,
        p.sat_lon_deg,
        p.station_height_km,
        p.sat_lat_deg,
        p.sat_height_km,
    )
    apparent_deg, spreading_db, is_traced = _refraction(p, np.asarray(path.elevation_deg))
    gas_db = _gas_db(work, apparent_deg, atmosphere, over_terrain=terrain is not None)
    arrives = np.isfinite(gas_db)
    work.note(
        "the station is too high or the satellite too low for Attachment B, so the refraction is traced",
        is_traced & arrives,
    )
    work.note(
        "the satellite is inside the atmosphere, so refraction and beam spreading are overstated",
        (p.sat_height_km < TOP_KM) & (spreading_db != 0) & arrives,
    )
    terms = (
        geometry.free_space_loss_db(p.frequency_ghz, path.distance_km),
        _polarization_db(work),
        gas_db,
        np.where(arrives, spreading_db, 0.0),
        _scintillation_db(work, np.asarray(path.elevation_deg), atmosphere, arrives),
        _diffraction_db(work, apparent_deg, terrain, arrives),
        _clutter_db(work, apparent_deg, arrives),
        _building_db(work, apparent_deg, arrives),
    )
    ray = path.distance_km, path.elevation_deg, apparent_deg, path.azimuth_deg
    return Losses(*ray, *terms, np.asarray(sum(terms)), work.details, work.caveats)


def _refraction(p: Any, elevation_deg: Floats) -> tuple[Floats, Floats, Bools]:
    """The apparent elevation, the beam spreading, and where Attachment B does not reach."""
    height_km = p.station_height_km
    apparent_deg = refraction.apparent_elevation_deg(elevation_deg, height_km)
    spreading_db = refraction.beam_spreading_db(elevation_deg, height_km)
    too_low = refraction.ELEVATION.outside(elevation_deg)
    is_traced = (too_low | refraction.HEIGHT.outside(height_km)) & (
        elevation_deg <= refraction.HIGHEST_REFRACTED_DEG
    )
    apparent_deg[is_traced], traced_db = bending.traced(elevation_deg[is_traced], height_km[is_traced])
    beyond_eq_10 = (too_low | refraction.SPREADING_HEIGHT.outside(height_km))[is_traced]
    spreading_db[is_traced] = np.where(beyond_eq_10, traced_db, spreading_db[is_traced])
    return apparent_deg, spreading_db, is_traced


def _gas_db(work: _Work, apparent_deg: Floats, atmosphere: Atmosphere, *, over_terrain: bool) -> Floats:
    """Over a terrain profile, a signal from below the horizon is diffracted along the grazing ray."""
    p = work.paths
    horizon_deg = gas.horizon_elevation_deg(p.station_height_km, p.water_vapour_g_m3, atmosphere)
    hidden = apparent_deg < horizon_deg
    work.note(
        "the satellite is below the radio horizon, so the terrain profile must reach that far"
        if over_terrain
        else BELOW_HORIZON,
        hidden,
    )
    elevation_deg = np.maximum(apparent_deg, horizon_deg) if over_terrain else apparent_deg
    gas_db = gas.upward_attenuation_db(
        p.frequency_ghz, elevation_deg, p.station_height_km, p.sat_height_km, p.water_vapour_g_m3, atmosphere
    )
    work.note(DUCTED, np.isinf(gas_db) & (elevation_deg >= horizon_deg))
    negligible = (p.frequency_ghz < p676.FREQUENCY.low) & np.isfinite(gas_db)
    work.note("gas is left out below 1 GHz (P.619-5, §2.3)", negligible)
    return np.where(negligible, 0.0, gas_db)


def _polarization_db(work: _Work) -> Floats:
    p, loss_db = work.paths, work.zeros()
    loss_db += within("depolarization_db", p.depolarization_db, 0)
    at = ~np.isnan(p.xpd_db)
    co_polar_db, cross_polar_db = depolarization.xpd_losses(p.xpd_db[at])
    loss_db[at] += co_polar_db
    work.show(at, xpd_co_polar_db=co_polar_db, xpd_cross_polar_db=cross_polar_db)

    at = ~np.isnan(p.electrons_m2)
    rotation_rad = depolarization.faraday_rotation_rad(
        p.frequency_ghz[at], p.magnetic_field_t[at], p.electrons_m2[at]
    )
    co_polar_db, cross_polar_db = depolarization.faraday_losses(rotation_rad)
    loss_db[at] += co_polar_db
    work.show(
        at,
        faraday_rotation_deg=np.degrees(rotation_rad),
        faraday_co_polar_db=co_polar_db,
        faraday_cross_polar_db=cross_polar_db,
    )
    if at.any():
        rotation_deg = np.abs(work.details["faraday_rotation_deg"])
        work.note("with no Faraday rotation, its cross-polar loss is infinite", rotation_deg == 0)
        work.note(
            "Faraday rotation passes 90°, so its loss falls to 0 at a lower electron content too",
            rotation_deg > 90,
        )
    return loss_db


def _scintillation_db(work: _Work, elevation_deg: Floats, atmosphere: Atmosphere, arrives: Bools) -> Floats:
    """Eq. 14 takes the ionosphere's below 10 GHz. With no S4, the troposphere's counts from 4 GHz."""
    p, loss_db = work.paths, work.zeros()
    percent = np.where(np.isnan(p.scintillation_percent), p.time_percent, p.scintillation_percent)
    varies = arrives & (percent != 50)
    statistical = ~np.isnan(p.clutter_percent) | (p.building != "")
    work.note(
        "with clutter or a building the loss is that of eq. 15, which has no scintillation",
        varies & statistical,
    )
    varies = varies & ~statistical
    low, has_s4 = p.frequency_ghz < IONOSPHERIC_BELOW_GHZ, ~np.isnan(p.s4)
    work.note("no s4 is given, so ionospheric scintillation is left out", varies & low & ~has_s4)
    work.note("s4 is not used from 10 GHz up (P.619-5, eq. 14)", ~low & has_s4)
    work.note(
        "scintillation is 0 at 50 %, whatever s4; give scintillation_percent", low & has_s4 & (percent == 50)
    )
    s4 = _s4(work, low & has_s4)

    at = varies & low & has_s4
    if at.any():
        loss_db[at] = p531.scintillation_db(s4[at], percent[at])
    at = varies & ~at & (p.frequency_ghz >= p618.SCINTILLATION_FREQUENCY.low)
    work.check(p618.SCINTILLATION_ELEVATION, elevation_deg, at, ", and grows too fast below")
    work.check(scintillation.TIME, percent, at)
    air = atmosphere.at(p.station_height_km[at], p.water_vapour_g_m3[at])
    wet = p.wet_refractivity[at]
    loss_db[at] = scintillation.tropospheric_db(
        p.frequency_ghz[at],
        np.maximum(elevation_deg[at], _LEAST_SCINTILLATION_DEG),
        percent[at],
        np.where(np.isnan(wet), p453.wet_refractivity(air.vapour_hpa, air.temperature_k), wet),
        scintillation.effective_diameter_m(p.frequency_ghz[at], p.antenna_gain_dbi[at]),
    )
    return loss_db


def _s4(work: _Work, at: Bools) -> Floats:
    """At the path's frequency. Scaling stops at 1, where the scintillation saturates."""
    p, s4 = work.paths, work.zeros()
    s4[at] = p.s4[at]
    scaled = at & ~np.isnan(p.s4_frequency_ghz)
    s4[scaled] = np.minimum(
        p531.scaled_s4(s4[scaled], p.s4_frequency_ghz[scaled], p.frequency_ghz[scaled]),
        np.maximum(s4[scaled], 1),
    )
    work.check(p531.SCALING, np.maximum(s4, p.s4), scaled)
    work.check(p531.INDEX, s4, at)
    work.show(at, used_s4=s4[at], scintillation_peak_to_peak_db=p531.peak_to_peak_db(s4[at]))
    return s4


def _diffraction_db(
    work: _Work, apparent_deg: Floats, terrain: diffraction.Terrain | None, arrives: Bools
) -> Floats:
    p, loss_db = work.paths, work.zeros()
    has_obstacle = ~np.isnan(p.obstacle_distance_km) | ~np.isnan(p.obstacle_height_m)
    if terrain is not None and has_obstacle.any():
        raise ValueError(
            "a path has both an obstacle and a terrain profile; put the obstacle in the profile."
        )
    at = arrives & (has_obstacle | (terrain is not None))
    ray = p.frequency_ghz[at], p.station_height_km[at], apparent_deg[at]
    if terrain is None:
        edges = p.obstacle_distance_km, p.obstacle_height_m, p.obstacle_left_m, p.obstacle_right_m
        found = diffraction.obstacle(*ray, *(column[at] for column in edges))
    else:
        found = diffraction.over_terrain(*ray, terrain)
    loss_db[at] = diffraction.with_ducting_db(
        p.frequency_ghz[at],
        p.time_percent[at],
        p.station_lat_deg[at],
        found.loss_db,
        found.horizon_mrad,
        found.horizon_km,
    )
    work.show(
        at,
        clearance_m=found.clearance_m,
        fresnel_radius_m=diffraction.fresnel_radius_m(p.frequency_ghz[at], found.edge_km),
        diffraction_nu=found.nu,
        horizon_mrad=found.horizon_mrad,
        horizon_km=found.horizon_km,
        ducting_db=loss_db[at] - found.loss_db,
    )
    return loss_db


def _clutter_db(work: _Work, apparent_deg: Floats, arrives: Bools) -> Floats:
    p, loss_db = work.paths, work.zeros()
    at = arrives & ~np.isnan(p.clutter_percent)
    if at.any():
        work.check(p2108.FREQUENCY, p.frequency_ghz, at)
        work.check(p2108.ELEVATION, apparent_deg, at, ", so 0° is used")
        loss_db[at] = p2108.clutter_loss_db(
            p.frequency_ghz[at], np.maximum(apparent_deg[at], 0), p.clutter_percent[at]
        )
    return loss_db


def _building_db(work: _Work, apparent_deg: Floats, arrives: Bools) -> Floats:
    p, loss_db = work.paths, work.zeros()
    at = arrives & (p.building != "")
    if at.any():
        work.check(p2109.FREQUENCY, p.frequency_ghz, at)
        loss_db[at] = p2109.entry_loss_db(
            p.frequency_ghz[at], apparent_deg[at], p.building_percent[at], p.building[at]
        )
    return loss_db
