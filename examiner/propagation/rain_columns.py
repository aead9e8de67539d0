"""Beside the clear-air loss of each path: rain fade and XPD, differential rain and the rain-scatter test."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from examiner.ingest.path_tables.reader import PathTable
from examiner.propagation.chosen_paths import Rows, rows_with
from examiner.propagation.loss_table import PathLosses
from examiner.radio.arrays import Bools, Floats
from examiner.radio.propagation import RangeWarning, maps, p618, p838
from examiner.radio.propagation.p619 import depolarization, geometry, rain_scatter
from examiner.rules.propagation import PropagationRules

_NOT_RISING = "rain attenuation needs an elevation above 0°, so it is not computed"
_CLIMATE = {
    "rain_rate_mm_h": ("rain rate", maps.rain_rate_mm_h, "P.837-7"),
    "rain_height_km": ("rain height", maps.rain_height_km, "P.839-4"),
    "rain_probability_percent": ("probability of rain", maps.rain_percent, "P.837-7"),
}


class _Site(NamedTuple):
    lat_deg: Floats
    height_km: Floats
    elevation_deg: Floats
    rain_rate_mm_h: Floats
    rain_height_km: Floats
    rain_probability_percent: Floats

    def where(self, kept: Bools) -> "_Site":
        return _Site(*(column[kept] for column in self))

    def fade(self, frequency_ghz: Floats, tilt_deg: Floats) -> p618.RainFade:
        return p618.rain_fade(
            frequency_ghz,
            self.elevation_deg,
            self.lat_deg,
            rain_rate_mm_h=self.rain_rate_mm_h,
            rain_height_km=self.rain_height_km,
            station_height_km=self.height_km,
            tilt_deg=tilt_deg,
        )


@dataclass(frozen=True)
class _Sites:
    """Fills the empty cells of a row's sites."""

    station_height_km: float
    use_maps: bool

    def first(self, rows: Rows) -> _Site:
        place = rows["station_lon_deg"], rows["station_lat_deg"]
        climate = (self._mapped(rows, "", name, *place) if self.use_maps else rows[name] for name in _CLIMATE)
        height_km = rows.filled("station_height_km", self.station_height_km)
        return _Site(place[1], height_km, rows.result("elevation_deg"), *climate)

    def second(self, rows: Rows, first: _Site) -> _Site:
        place = rows["second_lon_deg"], rows["second_lat_deg"]
        climate = (
            self._mapped(rows, "second_", name, *place)
            if self.use_maps
            else rows.filled(
                f"second_{name}", getattr(first, name), f"the station's {words} at the second site"
            )
            for name, (words, *_) in _CLIMATE.items()
        )
        height_km = rows.filled("second_height_km", first.height_km, "the second site as high as the station")
        sat = rows.filled("sat_lat_deg", 0), rows.filled("sat_height_km", geometry.GEOSTATIONARY_HEIGHT_KM)
        path = geometry.straight_path(*place, rows["sat_lon_deg"], height_km, *sat)
        return _Site(place[1], height_km, path.elevation_deg, *climate)

    @staticmethod
    def _mapped(rows: Rows, prefix: str, name: str, lon_deg: Floats, lat_deg: Floats) -> Floats:
        words, look_up, edition = _CLIMATE[name]
        values = rows[prefix + name]
        if np.isnan(values).any():
            values = rows.filled(
                prefix + name, look_up(lon_deg, lat_deg), f"{words} from the maps of {edition}"
            )
        rows.put(**{f"used_{prefix}{name}": values})
        return values


def add_rain(table: PathTable, losses: PathLosses, rules: PropagationRules, *, use_maps: bool) -> None:
    sites = _Sites(rules.climate.station_height_km, use_maps)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RangeWarning)  # each row gets its own
        for column, add in (("rain_time_percent", _fade), ("second_lon_deg", _differential)):
            for rows in rows_with(column, table, losses):
                rows.check(p618.RAIN_FREQUENCY, rows["frequency_ghz"])
                add(rows.where(rows.result("elevation_deg") > 0, _NOT_RISING), sites)
        for rows in rows_with("scatter_eirp_dbw", table, losses):
            _scatter(rows)


def _tilt_deg(rows: Rows) -> Floats:
    return rows.filled("tilt_deg", 45, "circular polarization in rain")


def _fade(rows: Rows, sites: _Sites) -> None:
    """P.618, §2.2.1."""
    site, percent = sites.first(rows), rows["rain_time_percent"]
    rows.check(p618.RAIN_TIME, percent)
    rain_db = site.fade(rows["frequency_ghz"], _tilt_deg(rows)).attenuation_db(percent)
    rows.put(rain_db=rain_db)
    wet = rain_db > 0
    _depolarization(rows.where(wet, "the path has no rain, so it has no rain XPD"), site.where(wet))
    known = ~np.isnan(site.rain_probability_percent)
    if known.any():
        site = site.where(known)
        rows.where(known).put(
            rain_on_path_percent=p618.rain_on_path_percent(
                site.rain_probability_percent, site.elevation_deg, site.rain_height_km, site.height_km
            )
        )


def _depolarization(rows: Rows, site: _Site) -> None:
    """P.619-5, §2.2.3."""
    frequency_ghz, percent, tilt_deg = rows["frequency_ghz"], rows["rain_time_percent"], _tilt_deg(rows)
    rows.check(p618.XPD_FREQUENCY, frequency_ghz)
    rows.check(p618.XPD_ELEVATION, site.elevation_deg)
    rows.check(p618.XPD_TIME, percent)
    rain_db = site.fade(np.maximum(frequency_ghz, p618.XPD_SCALED_BELOW_GHZ), tilt_deg).attenuation_db(
        percent
    )
    xpd_db = p618.rain_xpd_db(frequency_ghz, site.elevation_deg, rain_db, percent, tilt_deg)
    co_polar_db, cross_polar_db = depolarization.xpd_losses(xpd_db)
    rows.put(rain_xpd_db=xpd_db, rain_co_polar_db=co_polar_db, rain_cross_polar_db=cross_polar_db)


def _differential(rows: Rows, sites: _Sites) -> None:
    """P.619-5, §2.10."""
    from examiner.radio.propagation import p1815

    first = sites.first(rows)
    both = first, sites.second(rows, first)
    ends = ("station_lon_deg", "station_lat_deg", "second_lon_deg", "second_lat_deg")
    rows.put(
        separation_km=geometry.ground_distance_km(*(rows[name] for name in ends)),
        second_elevation_deg=both[1].elevation_deg,
    )
    usable = np.ones(len(first.lat_deg), bool)
    for site in both:
        usable &= (
            (site.elevation_deg > 0) & (site.rain_rate_mm_h > 0) & (site.rain_height_km > site.height_km)
        )
        usable &= site.rain_probability_percent >= p1815.LEAST_RAIN_PERCENT
    rows.where(
        usable,
        "differential rain is not computed: at each site it needs an elevation above 0°, and rain on the "
        f"path for {p1815.LEAST_RAIN_PERCENT:g} % of the time",
    )

    def pair(kept: Bools) -> tuple[Rows, p1815.SitePair]:
        asked = rows.where(kept)
        one, other = (
            p1815.Site(site.fade(asked["frequency_ghz"], _tilt_deg(asked)), site.rain_probability_percent)
            for site in (each.where(kept) for each in both)
        )
        for name in ("fade_low_db", "fade_high_db"):
            asked.check(p618.RAIN_TIME, one.fade.time_percent(asked[name]))
        return asked, p1815.SitePair(one, other, asked.result("separation_km"))

    if (kept := usable & ~np.isnan(rows["fade_difference_db"])).any():
        asked, joint = pair(kept)
        levels_db = asked["fade_low_db"], asked["fade_high_db"], asked["fade_difference_db"]
        asked.put(differential_percent=joint.differential_percent(*levels_db))
    if (kept := usable & ~np.isnan(rows["second_fade_db"])).any():
        asked, joint = pair(kept)
        low_db, high_db, second_db = asked["fade_low_db"], asked["fade_high_db"], asked["second_fade_db"]
        asked.put(
            second_below_percent=joint.second_below_percent(low_db, high_db, second_db),
            both_exceed_percent=joint.both_exceed_percent(low_db, second_db),
        )


def _scatter(rows: Rows) -> None:
    """P.619-5, Attachment F. Outside its range the test cannot clear a case."""
    found = rain_scatter.scatter(
        frequency_ghz=rows["frequency_ghz"],
        eirp_dbw=rows["scatter_eirp_dbw"],
        transmit_radius_m=rows["scatter_transmit_radius_m"],
        receive_radius_m=rows["scatter_receive_radius_m"],
        transmit_distance_km=rows["scatter_transmit_km"],
        receive_distance_km=rows["scatter_receive_km"],
        scatter_angle_deg=rows["scatter_angle_deg"],
        rain_rate_mm_h=rows["scatter_rain_mm_h"],
        gas_db_km=rows.filled("scatter_gas_db_km", 0, "no gas on the scatter path"),
        elevation_deg=rows.filled(
            "scatter_elevation_deg",
            rows.result("elevation_deg"),
            "the scattered beam at the path's elevation",
        ),
        tilt_deg=_tilt_deg(rows),
    )
    gain_dbi = rows.filled("scatter_gain_dbi", 0, "a gain of 0 dBi toward the rain, as in eq. 67")
    outside = (
        rows.check(rain_scatter.ANGLE, rows["scatter_angle_deg"])
        | rows.check(
            rain_scatter.EXTENT, found.narrow_length_m / rain_scatter.rain_cell_m(rows["scatter_rain_mm_h"])
        )
        | rows.check(p838.FREQUENCY, rows["frequency_ghz"])
    )
    rows.put(
        scatter_flux_dbw_m2=found.flux_dbw_m2,
        scatter_attenuation_db_km=found.rain_db_km,
        scattered_dbw=found.scattered_eirp_dbw,
        scatter_anisotropy_db=found.anisotropy_db,
        scatter_received_dbw=found.received_dbw + gain_dbi,
        scatter_margin_db=rows["scatter_threshold_dbw"] - found.received_dbw - gain_dbi,
    )
    needed = found.needs_full_calculation(rows["scatter_threshold_dbw"], gain_dbi)
    rows.label(scatter_full_calculation=np.select([needed, outside], ["yes", "inconclusive"], "no"))
