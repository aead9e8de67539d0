"""ΔT/T of one link (Radio Regulations Appendix 8) and a flux-density, each for one case, in plain code.

ΔT/T = the interferer's greatest density + the gains of the interfering path − free-space loss − kT
"""

import math
from typing import NamedTuple

from examiner.examinations.gso.filing import Filing, Group, Site
from examiner.examinations.gso.method import Carrier
from examiner.radio import geometry


class NoiseRise(NamedTuple):
    density_dbw_hz: float
    satellite_dbi: float  # between two satellites, the interfering one's
    other_end_dbi: float  # the earth station's off its axis, or the wanted satellite's
    distance_km: float
    frequency_mhz: float
    noise_k: float
    off_axis_deg: float = math.nan

    @property
    def loss_db(self) -> float:
        return float(geometry.free_space_loss_db(self.frequency_mhz, self.distance_km))

    @property
    def noise_dbw_hz(self) -> float:
        return geometry.BOLTZMANN_DBW_K_HZ + 10 * math.log10(self.noise_k)

    @property
    def kelvin(self) -> float:
        received_dbw_hz = self.density_dbw_hz + self.satellite_dbi + self.other_end_dbi - self.loss_db
        return float(10 ** ((received_dbw_hz - geometry.BOLTZMANN_DBW_K_HZ) / 10))

    @property
    def percent(self) -> float:
        return 100 * self.kelvin / self.noise_k


def through_station(
    wanted: Filing, group: Group, other: Carrier, site: Site, frequency_mhz: float, *, simplified: bool
) -> NoiseRise:
    """The station is the wanted one going down, and the interfering one going up."""
    down = group.row["direction"] == "down"
    far, far_group = (other.filing, other.group) if down else (wanted, group)
    angle_deg = wanted.gap_deg(other.filing) if simplified else wanted.angle_deg(other.filing, site)
    gains_dbi = far.beam_gain_dbi(far_group, site), site.gain_dbi(angle_deg)
    noise_k = (site.station if down else group.row)["noise_temp_k"]
    return NoiseRise(
        other.density_dbw_hz, *gains_dbi, far.distance_km(site), frequency_mhz, noise_k, angle_deg
    )


def between_satellites(wanted: Filing, group: Group, other: Carrier, frequency_mhz: float) -> NoiseRise:
    """A downlink into an uplink. Filings give no gains toward the orbit, so the peak gains make a bound."""
    gains_dbi = other.group.beam["gain_dbi"], group.beam["gain_dbi"]
    distance_km = geometry.satellite_distance_km(wanted.gap_deg(other.filing))
    return NoiseRise(other.density_dbw_hz, *gains_dbi, distance_km, frequency_mhz, group.row["noise_temp_k"])


class FluxDensity(NamedTuple):
    """Of a downlink, in free space, with its greatest density all across the reference bandwidth."""

    density_dbw_hz: float
    bandwidth_db_hz: float
    satellite_dbi: float
    spreading_db_m2: float


def flux_density(other: Carrier, site: Site, reference_bandwidth_mhz: float) -> FluxDensity:
    return FluxDensity(
        other.density_dbw_hz,
        10 * math.log10(reference_bandwidth_mhz * 1e6),
        other.filing.beam_gain_dbi(other.group, site),
        float(geometry.spreading_loss_db(other.filing.distance_km(site))),
    )


class LinkRise(NamedTuple):
    """Appendix 8, Case I: ΔT = γ ΔTs + ΔTe, against the equivalent link noise temperature T."""

    uplink: NoiseRise | None  # None for an end that shares no band
    downlink: NoiseRise | None
    transmission_gain_db: float
    noise_k: float

    @property
    def kelvin(self) -> float:
        satellite_k, station_k = (end.kelvin if end else 0.0 for end in (self.uplink, self.downlink))
        return float(10 ** (self.transmission_gain_db / 10) * satellite_k + station_k)

    @property
    def percent(self) -> float:
        return 100 * self.kelvin / self.noise_k
