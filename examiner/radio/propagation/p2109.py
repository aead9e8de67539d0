"""ITU-R P.2109-2: building entry loss."""

import numpy as np
from numpy.typing import ArrayLike

from examiner.radio.arrays import Floats, Ints
from examiner.radio.propagation.limits import Range, percentage, positive, within

FREQUENCY = Range("building entry loss (P.2109-2)", 0.08, 100, " GHz")
BUILDINGS = ("traditional", "thermally_efficient")
# Table 1: r, s, t, u, v, w, x, y and z for each kind of building.
_COEFFICIENTS = np.array(
    [
        (12.64, 3.72, 0.96, 9.6, 2.0, 9.1, -3.0, 4.5, -2.0),
        (28.19, -3.00, 8.48, 13.5, 3.8, 27.8, -2.9, 9.4, -2.1),
    ]
)


def building_index(building: ArrayLike) -> Ints:
    """The position of each name in `BUILDINGS`."""
    names = np.asarray(building)
    unknown = ~np.isin(names, BUILDINGS)
    if unknown.any():
        raise ValueError(f'building is "{names[unknown].flat[0]}"; give {" or ".join(BUILDINGS)}.')
    return np.asarray(names == BUILDINGS[1], dtype=np.int64)


def entry_loss_db(
    frequency_ghz: ArrayLike, elevation_deg: ArrayLike, location_percent: ArrayLike, building: ArrayLike
) -> Floats:
    """The loss not exceeded at this percentage of locations (eqs. 1 to 10)."""
    from scipy.special import ndtri

    FREQUENCY.warn(frequency := positive("frequency_ghz", frequency_ghz))
    elevation = within("elevation_deg", elevation_deg, -90, 90)
    deviate = ndtri(percentage("location_percent", location_percent) / 100)
    return loss_at_deviate_db(frequency, elevation, deviate, building_index(building))


def loss_at_deviate_db(
    frequency_ghz: Floats, elevation_deg: Floats, deviate: Floats, building: Ints
) -> Floats:
    """The same, unchecked, with the percentage as a standard normal deviate: the form that sampling needs."""
    r, s, t, u, v, w, x, y, z = _COEFFICIENTS.T[:, building]
    log_f = np.log10(frequency_ghz)
    a_db = deviate * (u + v * log_f) + (r + s * log_f + t * log_f**2 + 0.212 * np.abs(elevation_deg))
    b_db = deviate * (y + z * log_f) + (w + x * log_f)
    nepers = np.log(10) / 10
    return np.asarray(10 * np.log10(np.exp(nepers * a_db) + np.exp(nepers * b_db) + 10**-0.3))
