"""What a constellation adds up to on the ground: for long codes (ITU-R M.1831-0, §4) and short ones (§6)."""

from typing import NamedTuple

import numpy as np

from examiner.radio import geometry
from examiner.radio.arrays import Floats, db
from examiner.radio.navigation.lines import DopplerTable
from examiner.radio.orbits import LIGHT_KM_S, Orbits, positions_km, velocities_km_s

_TABLE_STEPS = 1 << 14
_BIN_DB, _FLOOR_DB, _BINS = 0.001, -100.0, 200_000
_SITES_REVISITED = 8


class Curve(NamedTuple):
    """A level against elevation: straight lines in dB, and the end values held outside the table."""

    elevation_deg: tuple[float, ...] = (0.0,)
    level_db: tuple[float, ...] = (0.0,)

    def at_db(self, elevation_deg: Floats) -> Floats:
        return np.asarray(np.interp(elevation_deg, self.elevation_deg, self.level_db))


class Reception(NamedTuple):
    """One satellite's power on an isotropic antenna, the receiving antenna's gain, and its mask angle."""

    power: Curve = Curve()
    antenna: Curve = Curve()
    mask_deg: float = 0.0

    def table(self) -> Floats:
        """The power received over P_max of eq. 9, at equal steps in the sine of the elevation from 0 to 1."""
        elevation_deg = np.degrees(np.arcsin(np.minimum(np.arange(_TABLE_STEPS + 2) / _TABLE_STEPS, 1)))
        peak_db = self.power.at_db(np.clip([0, 90, *self.power.elevation_deg], 0, 90)).max()
        level_db = self.power.at_db(elevation_deg) - peak_db + self.antenna.at_db(elevation_deg)
        return np.asarray(10 ** (level_db / 10))

    @property
    def least_sine(self) -> float:
        return float(np.sin(np.radians(self.mask_deg)))


class Sampling(NamedTuple):
    grid_deg: float = 5.0
    step_s: float = 60.0
    duration_s: float = 86400.0

    def axes_deg(self) -> tuple[Floats, Floats]:
        """Longitudes and latitudes."""
        rows = round(180 / self.grid_deg)
        return np.linspace(-180, 180, 2 * rows, endpoint=False), np.linspace(-90, 90, rows + 1)

    def times_s(self) -> Floats:
        return np.arange(0, self.duration_s, self.step_s, dtype=float)


class Aggregate(NamedTuple):
    gain_db: float
    most_in_view: int
    lon_deg: Floats
    lat_deg: Floats
    peak_db: Floats  # the greatest gain at each site, by latitude and longitude


class Transmitters(NamedTuple):
    orbits: Orbits
    carrier_hz: float


class WorstSite(NamedTuple):
    """Where short codes do most harm, and Σ (P / P_max) β there, for the wanted satellite worst hit."""

    lon_deg: float
    lat_deg: float
    times_s: Floats
    levels_db_hz: Floats
    victim: int  # the wanted satellite at the worst instant

    @property
    def level_db_hz(self) -> float:
        return float(self.levels_db_hz.max())


def aggregate_gain(
    orbits: Orbits, reception: Reception, sampling: Sampling, percentile: float = 100.0
) -> Aggregate:
    """Eqs. 8 and 9. A percentile is of time and of the Earth's area, and is rounded up to 0.001 dB."""
    from examiner.radio.navigation.kernels import summed_powers

    lon_deg, lat_deg = sampling.axes_deg()
    satellites_km, table = positions_km(orbits, sampling.times_s()), reception.table()
    peaks, most_in_view, weights = [], 0, np.zeros(_BINS)
    for latitude in lat_deg:
        totals, count = summed_powers(
            geometry.site_km(lon_deg, latitude), satellites_km, table, reception.least_sine
        )
        peaks.append(totals.max(axis=0))
        most_in_view = max(most_in_view, count)
        if percentile < 100:
            bins = np.clip(np.ceil((db(totals.ravel()) - _FLOOR_DB) / _BIN_DB), 0, _BINS - 1).astype(int)
            band = np.radians(np.clip(latitude + np.array([-0.5, 0.5]) * np.diff(lat_deg)[0], -90, 90))
            weights += np.bincount(bins, minlength=_BINS) * np.diff(np.sin(band))
    peak_db = db(np.array(peaks))
    gain_db = max(float(peak_db.max()), _FLOOR_DB)
    if percentile < 100:
        reached = np.searchsorted(np.cumsum(weights), weights.sum() * percentile / 100)
        gain_db = min(gain_db, _FLOOR_DB + _BIN_DB * int(reached))
    return Aggregate(gain_db, most_in_view, lon_deg, lat_deg, peak_db)


def most_doppler_hz(transmitters: Transmitters, sampling: Sampling) -> float:
    """A bound on the Doppler shift anywhere on the ground."""
    place, velocity, _ = _motion(transmitters, sampling.times_s())
    reach = np.abs(np.sum(place * velocity, axis=-1)) + geometry.EARTH_RADIUS_KM * np.linalg.norm(
        velocity, axis=-1
    )
    horizon_km = np.linalg.norm(place, axis=-1) - geometry.EARTH_RADIUS_KM
    speed_km_s = np.minimum(reach / horizon_km, np.linalg.norm(velocity, axis=-1)).max()
    return float(1.05 * speed_km_s * transmitters.carrier_hz / LIGHT_KM_S)


def worst_site(
    wanted: Transmitters,
    interfering: Transmitters | None,
    table: DopplerTable,
    reception: Reception,
    sampling: Sampling,
    fine_step_s: float,
) -> WorstSite:
    """Search the grid, then follow its worst sites in fine steps.

    With no `interfering`, the wanted signal meets itself from the other satellites of its system (eq. 7).
    """
    from examiner.radio.navigation.kernels import doppler_sums

    def sums(sites_km: Floats, times_s: Floats) -> tuple[Floats, Floats]:
        own = _motion(wanted, times_s)
        other = _motion(interfering, times_s) if interfering else own
        shift_step_hz = float(table.shifts_hz[1] - table.shifts_hz[0])
        return doppler_sums(
            sites_km, own, other, interfering is None, reception.table(), reception.least_sine,
            table.coefficients, shift_step_hz,
        )  # fmt: skip

    lon_deg, lat_deg = (axis.ravel() for axis in np.meshgrid(*sampling.axes_deg()))
    sites_km = geometry.site_km(lon_deg, lat_deg)
    coarse = sums(sites_km, sampling.times_s())[0].max(axis=0)
    chosen = np.argsort(-coarse, kind="stable")[:_SITES_REVISITED]
    times_s = np.union1d(sampling.times_s(), sampling._replace(step_s=fine_step_s).times_s())
    levels, victims = sums(sites_km[chosen], times_s)
    instant, site = np.unravel_index(levels.argmax(), levels.shape)
    where = chosen[site]
    return WorstSite(
        float(lon_deg[where]),
        float(lat_deg[where]),
        times_s,
        db(levels[:, site]),
        int(victims[instant, site]),
    )


def _motion(transmitters: Transmitters, times_s: Floats) -> tuple[Floats, Floats, float]:
    """Positions, velocities, and the shift in Hz for each km/s of approach."""
    orbits = transmitters.orbits
    return (
        positions_km(orbits, times_s),
        velocities_km_s(orbits, times_s),
        transmitters.carrier_hz / LIGHT_KM_S,
    )
