"""Spectra of navigation signals, and their separation coefficient (ITU-R M.1831-0, Annex 1, §2)."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from examiner.radio.arrays import Floats

BASE_RATE_HZ = 1.023e6
SPELLINGS = "BPSK(n), BOC(m,n), BOCcos(m,n), MBOC(6,1,1/11) or AltBOC(15,10)"
# An unlimited spectrum is followed to this many times its fastest rate. The product of two falls as f⁻⁴.
_REACH = 100
_RATES = (0.05, 100.0)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


class Spectrum(ABC):
    """A power spectral density around the carrier, of unit power over all frequencies."""

    @abstractmethod
    def density(self, offset_hz: Floats) -> Floats:
        """In 1/Hz."""

    @property
    @abstractmethod
    def reach_hz(self) -> float:
        """The offset beyond which it adds nothing to a coefficient."""

    @abstractmethod
    def knots_hz(self, low_hz: float, high_hz: float) -> Floats:
        """Offsets between which it is smooth enough for one panel of a quadrature."""


@dataclass(frozen=True)
class Modulated(Spectrum):
    """A carrier spread by a random code."""

    chip_rate_hz: float

    def knots_hz(self, low_hz: float, high_hz: float) -> Floats:
        return np.arange(low_hz, high_hz, self.chip_rate_hz / 2)


@dataclass(frozen=True)
class Binary(Modulated):
    """Chips made of equal pieces with these signs. Several shapes are mixed in shares of the power."""

    shapes: tuple[tuple[float, tuple[int, ...]], ...]

    def density(self, offset_hz: Floats) -> Floats:
        total = np.zeros_like(offset_hz, dtype=float)
        for share, signs in self.shapes:
            cycles = offset_hz / (self.chip_rate_hz * len(signs))
            pulse = np.sinc(cycles) * np.abs(np.polyval(signs, np.exp(2j * np.pi * cycles))) / len(signs)
            total += share * pulse**2 / self.chip_rate_hz
        return total

    @property
    def reach_hz(self) -> float:
        return _REACH * self.chip_rate_hz * max(len(signs) for _, signs in self.shapes)


@dataclass(frozen=True)
class AltBoc(Modulated):
    """Constant-envelope AltBOC with a subcarrier at 1.5 times the chip rate, as Galileo's E5.

    This is the closed form of Rebeyrol and others (ION NTM 2005), with its removable poles divided out.
    """

    def density(self, offset_hz: Floats) -> Floats:
        x = np.pi * offset_hz / (3 * self.chip_rate_hz)
        half = np.cos(x / 2)
        lobes = (4 * np.cos(x) ** 2 - 3) ** 2 * (4 + 6 * half - 4 * half**3)
        return np.asarray(lobes * np.sinc(x / (4 * np.pi)) ** 2 / (144 * self.chip_rate_hz))

    @property
    def reach_hz(self) -> float:
        return _REACH * 3 * self.chip_rate_hz


@dataclass(frozen=True)
class Tabulated(Spectrum):
    """Levels at rising offsets, joined by straight lines in dB, and nothing outside them."""

    offsets_hz: tuple[float, ...]
    levels_db: tuple[float, ...]

    def response(self, offset_hz: Floats) -> Floats:
        """As a ratio to its peak: what a filter of this shape passes."""
        below_db = np.subtract(self.levels_db, max(self.levels_db))
        return np.asarray(10 ** (np.interp(offset_hz, self.offsets_hz, below_db, -np.inf, -np.inf) / 10))

    def density(self, offset_hz: Floats) -> Floats:
        nodes_hz, weights_hz = _quadrature(self.knots_hz(-np.inf, np.inf))
        return self.response(offset_hz) / float(np.sum(self.response(nodes_hz) * weights_hz))

    @property
    def reach_hz(self) -> float:
        return max(-self.offsets_hz[0], self.offsets_hz[-1])

    def knots_hz(self, low_hz: float, high_hz: float) -> Floats:
        """The table's own offsets, and more wherever the level moves by over 20 dB."""
        pieces = np.minimum(np.abs(np.diff(self.levels_db)) // 20, 50) + 1
        place = np.append(0, np.cumsum(pieces))
        return np.asarray(np.interp(np.arange(place[-1] + 1), place, self.offsets_hz))


@dataclass(frozen=True)
class Signal:
    spectrum: Spectrum
    carrier_hz: float = 0.0
    bandwidth_hz: float = np.inf

    def density(self, frequency_hz: Floats) -> Floats:
        """Of unit power over the transmit bandwidth, and nothing outside it (under eq. 2)."""
        offset_hz = frequency_hz - self.carrier_hz
        inside = np.abs(offset_hz) <= self.bandwidth_hz / 2
        return inside * self.spectrum.density(offset_hz) / power_within(self.spectrum, self.bandwidth_hz)


@dataclass(frozen=True)
class Filter:
    """A receiver's front end, centred on the wanted carrier: an ideal band, times a shape if it has one."""

    bandwidth_hz: float = np.inf
    shape: Tabulated | None = None

    def response(self, offset_hz: Floats) -> Floats:
        """|H(f)|² over its peak."""
        passed = (np.abs(offset_hz) <= self.bandwidth_hz / 2).astype(float)
        return passed * self.shape.response(offset_hz) if self.shape else passed

    @property
    def reach_hz(self) -> float:
        return min(self.bandwidth_hz / 2, self.shape.reach_hz if self.shape else np.inf)


NO_FILTER = Filter()


def modulation(name: str) -> Modulated:
    """The spectrum that a name stands for, in any case and spacing. Rates are multiples of 1.023 MHz."""
    spelled = re.fullmatch(r"([a-z-]+)\(([\d.,/]+)\)", re.sub(r"[\s_]", "", name).lower())
    try:
        kind, numbers = (
            (spelled[1], [Fraction(part) for part in spelled[2].split(",")]) if spelled else ("", [])
        )
    except (ValueError, ZeroDivisionError):
        kind, numbers = "", []
    if not all(_RATES[0] <= rate <= _RATES[1] for rate in numbers[:2]):
        raise ValueError(f"give rates from {_RATES[0]:g} to {_RATES[1]:g}, as multiples of 1.023 MHz")
    match kind, numbers:
        case "bpsk" | "bpsk-r" | "qpsk", [n]:
            return Binary(float(n) * BASE_RATE_HZ, ((1.0, (1,)),))
        case "boc" | "bocsin" | "boccos", [m, n]:
            return Binary(float(n) * BASE_RATE_HZ, ((1.0, _subcarrier(m / n, cosine=kind == "boccos")),))
        case "mboc" | "cboc" | "tmboc", [m, n, share] if share <= 1:
            shapes = (float(1 - share), (1, -1)), (float(share), _subcarrier(m / n))
            return Binary(float(n) * BASE_RATE_HZ, shapes)
        case "altboc", [m, n] if 2 * m == 3 * n:
            return AltBoc(float(n) * BASE_RATE_HZ)
    raise ValueError(f"write {SPELLINGS}")


def tabulated(offsets_hz: Floats, levels_db: Floats) -> Tabulated:
    """A table with no negative offset is one side of a symmetrical spectrum."""
    if offsets_hz.min() >= 0:
        offsets_hz, levels_db = np.append(offsets_hz, -offsets_hz), np.tile(levels_db, 2)
    rising_hz, first = np.unique(offsets_hz, return_index=True)
    return Tabulated(tuple(rising_hz.tolist()), tuple(levels_db[first].tolist()))


@lru_cache(maxsize=1024)
def power_within(spectrum: Spectrum, bandwidth_hz: float) -> float:
    if bandwidth_hz / 2 >= spectrum.reach_hz:
        return 1.0
    nodes_hz, weights_hz = _nodes(-bandwidth_hz / 2, bandwidth_hz / 2, [(spectrum, 0.0)])
    return float(np.sum(spectrum.density(nodes_hz) * weights_hz))


@lru_cache(maxsize=16384)
def separation_coefficient_db_hz(
    wanted: Signal, interfering: Signal, receiver: Filter = NO_FILTER, *, normalise_wanted: bool = True
) -> float:
    """β of eq. 2; -inf for signals that share no frequency.

    Eq. 2 gives each spectrum unit power over its transmit bandwidth. With `normalise_wanted=False` the wanted
    one keeps its unit power over all frequencies, as in Betz, Navigation 48(4), 2001.
    """
    if not normalise_wanted:
        wanted = Signal(wanted.spectrum, wanted.carrier_hz)
    apart_hz = interfering.carrier_hz - wanted.carrier_hz
    far_hz = max(wanted.spectrum.reach_hz, interfering.spectrum.reach_hz) + abs(apart_hz)
    own_hz = min(wanted.bandwidth_hz / 2, receiver.reach_hz, far_hz)
    low_hz = max(-own_hz, apart_hz - interfering.bandwidth_hz / 2)
    high_hz = min(own_hz, apart_hz + interfering.bandwidth_hz / 2)
    if low_hz >= high_hz:
        return -np.inf
    shapes = [(wanted.spectrum, 0.0), (interfering.spectrum, apart_hz), (receiver.shape, 0.0)]
    nodes_hz, weights_hz = _nodes(low_hz, high_hz, shapes)
    frequency_hz = wanted.carrier_hz + nodes_hz
    product = receiver.response(nodes_hz) * wanted.density(frequency_hz) * interfering.density(frequency_hz)
    coefficient = float(np.sum(product * weights_hz))
    return float(10 * np.log10(coefficient)) if coefficient > 0 else -np.inf


def noise_factor(spectrum: Spectrum, receiver: Filter) -> float:
    """ν, under eq. 1: the share of the unfiltered wanted spectrum that the receiver passes."""
    if receiver.shape is None:
        return power_within(spectrum, receiver.bandwidth_hz)
    reach_hz = receiver.reach_hz
    nodes_hz, weights_hz = _nodes(-reach_hz, reach_hz, [(spectrum, 0.0), (receiver.shape, 0.0)])
    return float(np.sum(receiver.response(nodes_hz) * spectrum.density(nodes_hz) * weights_hz))


def _subcarrier(cycles: Fraction, *, cosine: bool = False) -> tuple[int, ...]:
    """The signs of a square wave over one chip: by half cycles, or by quarters for the cosine phase."""
    if (2 * cycles).denominator != 1 or cycles > 50:
        raise ValueError("2m/n must be a whole number up to 100")
    if cosine:
        return tuple((1, -1, -1, 1)[quarter % 4] for quarter in range(int(4 * cycles)))
    return tuple((1, -1)[half % 2] for half in range(int(2 * cycles)))


def _nodes(
    low_hz: float, high_hz: float, shapes: list[tuple[Spectrum | None, float]]
) -> tuple[Floats, Floats]:
    """Nodes and weights for a product of shapes, each given with the offset of its centre."""
    knots = [shape.knots_hz(low_hz - at, high_hz - at) + at for shape, at in shapes if shape]
    return _quadrature(np.unique(np.clip(np.concatenate([*knots, [low_hz, high_hz]]), low_hz, high_hz)))


def _quadrature(knots_hz: Floats) -> tuple[Floats, Floats]:
    half_hz = np.diff(knots_hz)[:, None] / 2
    return (knots_hz[:-1, None] + half_hz * (1 + _NODES)).ravel(), (half_hz * _WEIGHTS).ravel()
