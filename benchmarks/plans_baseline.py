"""The baseline of benchmarks/plans.py: a plain NumPy loop over group pairs, with Annex 1.

It is given every fair saving. It knows only that Plan's four patterns, skips the pairs that share no spectrum
or no site, gets reference situations from a running sum by date, and neither reads nor writes a file.
"""

from types import SimpleNamespace as Group

import numpy as np
import pandas as pd

from examiner.radio import geometry


def groups_of(tables: dict[str, pd.DataFrame]) -> list[Group]:
    rows = tables["groups"].merge(tables["networks"]).merge(tables["beams"]).merge(tables["emissions"])
    frequencies = dict(list(tables["assignments"].groupby("group_id")["frequency_mhz"]))
    points = tables["points"].groupby("area")
    sites = {area: geometry.site_km(each["lon_deg"], each["lat_deg"]) for area, each in points}
    groups = [Group(**row) for row in rows.to_dict("records")]
    for group in groups:
        group.mhz, group.sites = frequencies[group.group_id].to_numpy(), sites[group.area]
        group.width_mhz = float(group.designator[:4].replace("M", "."))
        group.satellite = geometry.satellite_km(group.longitude_deg)
        axis = geometry.site_km(group.aim_lon_deg, group.aim_lat_deg) - group.satellite
        group.axis = axis / np.linalg.norm(axis)
        group.east = np.cross(group.axis, (0, 0, 1)) / np.hypot(*group.axis[:2])
        group.north = np.cross(group.east, group.axis)
    return groups


def margins_db(wanted: Group, groups: list[Group]) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """By channel and point; and the same in each other network's reference situation."""
    is_down, by_network, dates = wanted.direction == "down", {}, {}
    for other in groups:
        if other.direction != wanted.direction:
            continue
        offset = np.abs(wanted.mhz[:, None] - other.mhz)
        widths = (wanted.width_mhz, other.width_mhz)
        overlap = np.clip(sum(widths) / 2 - offset, 0, min(widths))
        if other is wanted:
            np.fill_diagonal(overlap, 0)
        share = overlap.sum(axis=1) / other.width_mhz
        if not share.any():
            continue
        sites, space = (wanted.sites, other) if is_down else (other.sites, wanted)
        seen = geometry.is_visible(sites, space.satellite)
        if not seen.any():
            continue
        path = _path(wanted, other, sites, space) * seen
        power = 10 ** (other.power_dbw / 10) * share[:, None] * (path if is_down else path.max())
        dates[other.network] = other.received
        by_network[other.network] = by_network.get(other.network, 0) + power
    total = sum(by_network.values())
    carrier_db = wanted.power_dbw + _beam_dbi(wanted, wanted.sites)[0] + (35.5 if is_down else 57)
    level_db = carrier_db - 20 * np.log10(geometry.distance_km(wanted.sites, wanted.satellite))
    level_db -= 21 if is_down else 27
    running, by_date = 0, {}
    for name in sorted(dates, key=dates.get):
        by_date[dates[name]] = running = running + by_network[name]
    references = {
        name: level_db - 10 * np.log10(by_date[date] - by_network[name])
        for name, date in dates.items()
        if date >= wanted.received and name != wanted.network
    }
    return level_db - 10 * np.log10(total), references


def _path(wanted: Group, other: Group, sites: np.ndarray, space: Group) -> np.ndarray:
    closest = geometry.closest_longitudes_deg(wanted.longitude_deg, 0.1, other.longitude_deg, 0.1)
    theta = np.maximum(geometry.topocentric_angle_deg(sites, *closest), 1e-9)
    station = _modres_dbi(theta) if wanted.direction == "down" else _modtes_dbi(theta)
    tp, tc, rp, rc = (10 ** (gain_dbi / 10) for gain_dbi in (*_beam_dbi(space, sites), *station))
    same = wanted.polarization == other.polarization
    gain = tp * rp + tc * rc if same else (np.sqrt(tp * rc) + np.sqrt(tc * rp)) ** 2
    return gain / geometry.distance_km(sites, space.satellite) ** 2


def _beam_dbi(group: Group, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    ray = sites - group.satellite
    w = np.arctan2(ray @ group.north, ray @ group.east) - np.radians(group.orientation_deg)
    r = geometry.angle_between_deg(ray, group.axis) * np.hypot(
        np.cos(w) / group.major_deg, np.sin(w) / group.minor_deg
    )
    far, skirt = -17.5 - 25 * np.log10(r), -40 - 40 * np.log10(np.abs(r - 1))
    if group.direction == "down":
        co_polar = np.select([r <= 1.58, r <= 3.16], [-12 * r**2, -30], far)
        cross = np.where((r > 0.33) & (r <= 1.67), -33, skirt)
    else:
        co_polar, cross = np.where(r < 1.3, -12 * r**2, far), np.where(r < 1.75, -35, skirt)
    return np.maximum(group.gain_dbi + co_polar, 0), np.maximum(
        group.gain_dbi + np.minimum(cross, co_polar), 0
    )


def _modres_dbi(phi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    x, decades = 0.6 * 12100 / 299.792458, np.log10(phi)
    g1, p0 = 29 - 25 * np.log10(95 / x), 2 / x * 1200**0.5
    p1 = p0 / 2 * 10.1875**0.5
    co_polar = np.select(
        [phi < 20 / x * (35.5 - g1) ** 0.5, phi < 95 / x, phi < 70],
        [35.5 - 0.0025 * (x * phi) ** 2, g1, np.maximum(29 - 25 * decades, -5)],
    )
    near = np.interp(phi, [0.25 * p0, 0.44 * p0, p0, p1], [10.5, 18.5, 18.5, 21 - 25 * np.log10(p1)])
    cross = np.select([phi < p1, phi < 70], [near, np.maximum(21 - 25 * decades, -5)])
    return co_polar, np.minimum(cross, co_polar)


def _modtes_dbi(phi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    decades = np.log10(phi)
    co_polar = 57 + np.select(
        [phi <= 0.1, phi <= 0.32, phi <= 0.54, phi <= 36.31],
        [0, -21 - 20 * decades, -5.7 - 53.2 * phi**2, -28 - 25 * decades],
        -67,
    )
    return co_polar, np.minimum(co_polar, 22)
