"""What `--propagation p619` adds to free space on a geostationary path: P.619-5 eq. 14, less depolarization.

For the long term and a clear horizon, that is gas and beam spreading. Examinations read it from a table whose
nodes are evenly spaced in √sin(free-space elevation), which crowds them where the loss changes fastest.

Linear interpolation is within 0.005 dB up to 50 GHz, down to the horizon. The exception is the cell from
10.0° to 10.13°: the Recommendation's corrections stop at 10°, and the table makes a ramp of that step.
The loss falls with elevation everywhere but in that cell, where it may rise.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from examiner.findings.notes import Effect, Notes, joined
from examiner.propagation.path_model import PathModel, Term
from examiner.radio import propagation
from examiner.radio.arrays import Floats
from examiner.radio.propagation import p676
from examiner.radio.propagation.p619 import refraction
from examiner.radio.propagation.p619.layers import attenuation_table_db
from examiner.rules.base import Rule
from examiner.rules.propagation import Climate, PropagationRules

NODES = 385  # puts a node at 9.998°, just short of the step
FREQUENCY_RANGE_MHZ = (100.0, 100_000.0)

_NODE_ELEVATIONS_DEG = np.degrees(np.arcsin(np.linspace(0, 1, NODES) ** 2))


@dataclass(frozen=True)
class ClearAir(PathModel):
    rules: PropagationRules

    has_excess = True
    description = "Propagation follows Recommendation ITU-R P.619."

    def excess_table_db(self, frequencies_mhz: ArrayLike) -> Floats:
        climate = self.rules.climate
        table = _gas_table_db(climate, np.ravel(np.asarray(frequencies_mhz, dtype=float)))
        table += _spreading_db(climate)
        return table

    def excess_db(self, frequency_mhz: ArrayLike, elevation_deg: ArrayLike) -> Floats:
        """The table, interpolated at a free-space elevation. One below 0° counts as 0°."""
        frequency = np.asarray(frequency_mhz, dtype=float)
        distinct_mhz, row = np.unique(frequency, return_inverse=True)
        return _interpolated(self.excess_table_db(distinct_mhz), row.reshape(frequency.shape), elevation_deg)

    def excess_terms(self, frequency_mhz: float, elevation_deg: float) -> list[Term]:
        total_db = float(self.excess_db(frequency_mhz, elevation_deg))
        gas_db = total_db - float(_interpolated(_spreading_db(self.rules.climate)[None], 0, elevation_deg))
        # Taking the second term back from the first leaves no rounding in their sum.
        return [
            Term("Atmospheric gases", gas_db, "P.619-5, Attachment C; P.676-13, Annex 1"),
            Term("Beam spreading", total_db - gas_db, "P.619-5, eq. 10"),
        ]

    def notes(self, frequency_mhz: Floats) -> Notes:
        climate, (low_mhz, high_mhz) = self.rules.climate, FREQUENCY_RANGE_MHZ
        height = f"{climate.station_height_km:g} km up" if climate.station_height_km else "at sea level"
        assumed = (
            f"P.619 clear-air loss for {self.rules.long_term.time_percent:g} % of the time: "
            f"{climate.atmosphere.replace('_', ' ')} atmosphere, "
            f"{climate.profile().water_vapour_g_m3:g} g/m³ of water vapour, earth stations {height}"
        )
        outside = (frequency_mhz < low_mhz) | (frequency_mhz > high_mhz)
        return joined(
            Notes.on(np.ones(frequency_mhz.shape), assumed),
            Notes.on(
                outside, "a frequency is outside the range of P.619-5, 100 MHz to 100 GHz", Effect.DOUBTFUL
            ),
        )

    def editions(self) -> dict[str, str]:
        return {name: propagation.EDITIONS[name] for name in ("P.619", "P.676", "P.835", "P.453")}

    def rules_used(self) -> list[Rule]:
        return [self.rules.climate, self.rules.long_term]

    def digest(self) -> str:
        return self.rules.digest()


def _spreading_db(climate: Climate) -> Floats:
    return refraction.beam_spreading_db(_NODE_ELEVATIONS_DEG, climate.station_height_km)


def _gas_table_db(climate: Climate, frequencies_mhz: Floats) -> Floats:
    height_km, frequencies_ghz = climate.station_height_km, frequencies_mhz / 1e3
    apparent_deg = refraction.apparent_elevation_deg(_NODE_ELEVATIONS_DEG, height_km)
    table = attenuation_table_db(frequencies_ghz, apparent_deg, height_km, climate.profile())
    table[frequencies_ghz < p676.FREQUENCY.low] = 0  # §2.3
    return table


def _interpolated(table: Floats, row: ArrayLike, elevation_deg: ArrayLike) -> Floats:
    position = np.sqrt(np.maximum(np.sin(np.radians(elevation_deg)), 0)) * (NODES - 1)
    node = np.minimum(np.nan_to_num(position).astype(np.int64), NODES - 2)
    below, above = table[np.asarray(row), node], table[np.asarray(row), node + 1]
    return np.asarray(below + (position - node) * (above - below))
