"""The effective C/N0 of a navigation receiver, and its degradation (ITU-R M.1831-0, Annex 1).

The spectral separation coefficient (eq. 2) is in `radio.navigation.spectra`, and the aggregate gain (eqs. 8
and 9) in `radio.navigation.sky`.
"""

from typing import NamedTuple

import numpy as np

from examiner.radio.arrays import Floats, db


def added_w_hz(power_dbw: float, gain_db: float, ssc_db_hz: float, loss_db: float, alpha: float) -> float:
    """Eq. 10: what one signal of all a system's satellites adds to the noise, with the factor α of §5.2."""
    return alpha * 10 ** ((power_dbw + gain_db + ssc_db_hz - loss_db) / 10)


class Balance(NamedTuple):
    """Tables 2 to 4. The densities are in W/Hz."""

    min_power_dbw: float
    loss_db: float
    min_gain_dbi: float
    thermal: float  # ν N0
    ref: float  # eq. 3: from the wanted system's own signals
    alt: float  # eq. 4: from the alternate system
    rem: float  # eq. 5: from the remaining systems
    ext: float  # from other services

    @property
    def carrier_dbw(self) -> float:
        """Table 3."""
        return self.min_power_dbw - self.loss_db + self.min_gain_dbi

    @property
    def without_alternate(self) -> float:
        return self.thermal + self.ref + self.rem + self.ext

    @property
    def total(self) -> float:
        return self.without_alternate + self.alt

    def cn0_dbhz(self, density: float) -> float:
        """Eq. 1, where the density is the total."""
        return self.carrier_dbw - float(db(density))

    @property
    def degradation_db(self) -> float:
        """Eq. 11."""
        return float(db(1 + self.alt / (self.thermal + self.ref)))

    @property
    def total_degradation_db(self) -> float:
        """Eq. 12."""
        return float(db(1 + self.alt / self.without_alternate))


def fdma_ssc_db_hz(by_channel_db_hz: Floats, satellites_db: float) -> Floats:
    """The mean coefficient where so many satellites at full power take the worst channels, one to each."""
    channels = by_channel_db_hz.shape[1]
    taken = np.clip(10 ** (satellites_db / 10), 1, channels)
    shares = np.clip(taken - np.arange(channels), 0, 1) / taken
    return db(np.sum(10 ** (-np.sort(-by_channel_db_hz, axis=1) / 10) * shares, axis=1))
