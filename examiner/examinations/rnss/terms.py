"""What each signal adds to a receiver's noise (eq. 10). Simulations are kept, so each is run once."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from examiner.examinations.context import Context
from examiner.examinations.rnss.inputs import Inputs, carriers_hz, label
from examiner.examinations.rnss.paths import Path, ShortCodes, Sky, Spectra, counted_sky, path_of
from examiner.examinations.systems import Row, Unusable, given, system_name
from examiner.radio.arrays import Floats
from examiner.radio.navigation import lines, sky, spectra
from examiner.rules.rnss import RnssRules


class LineResult(NamedTuple):
    site: sky.WorstSite
    shifts_hz: Floats
    worst_db_hz: Floats  # the greatest coefficient of any two satellites at each Doppler shift


@dataclass(frozen=True)
class Term:
    """One signal into one receiver. Arrays run over the wanted signal's channels."""

    signal: Row
    path: Path
    gain_db: float
    ssc_db_hz: Floats  # for short codes: what gives the worst site's level with this gain
    satellite_ssc_db_hz: Floats  # of the one worst satellite, with the antenna's peak gain
    continuous_db_hz: float = np.nan  # by eq. 2 or agreed, for the worst two channels
    alpha: float = 1.0
    fault: str = ""

    @property
    def system(self) -> str:
        return system_name(self.signal["system"])

    @property
    def loss_db(self) -> float:
        return given(self.signal["processing_loss_db"], 0.0)

    def level_w_hz(self, *, one_satellite: bool = False) -> Floats:
        coupling_db = self.satellite_ssc_db_hz if one_satellite else self.gain_db + self.ssc_db_hz
        return np.asarray(
            self.alpha * 10 ** ((self.signal["max_power_dbw"] + coupling_db - self.loss_db) / 10)
        )


@dataclass(frozen=True)
class Case:
    """A receiver with every signal that reaches it, or with the `fault` that leaves it unexamined."""

    receiver: Row
    rules: RnssRules
    carriers_hz: Floats
    terms: tuple[Term, ...] = ()
    noise_factor: float = 1.0
    sharing_satellites: float = np.nan  # N of Annex 2
    fault: str = ""

    @property
    def system(self) -> str:
        return system_name(self.receiver["system"])


def cases_of(context: Context, system: str, signal: str | None = None) -> list[Case]:
    inputs = Inputs(context)
    return [
        _case(inputs, receiver)
        for receiver in inputs.receivers
        if system_name(receiver["system"]) == system and signal in (None, receiver["signal"])
    ]


@lru_cache(maxsize=64)
def aggregate(area: Sky) -> sky.Aggregate:
    return sky.aggregate_gain(area.constellation.orbits, area.reception, area.sampling, area.percentile)


@lru_cache(maxsize=64)
def line_result(codes: ShortCodes) -> LineResult:
    own, other = (sky.Transmitters(code.constellation.orbits, code.signal.carrier_hz) for code in codes[:2])
    most_hz = sky.most_doppler_hz(own, codes.sampling) + sky.most_doppler_hz(other, codes.sampling)
    table = lines.line_coefficients(codes.wanted.coded(), codes.interfering.coded(), codes.receiver, most_hz)
    interfering = None if codes.same_signal else other
    site = sky.worst_site(own, interfering, table, codes.reception, codes.sampling, codes.fine_step_s)
    pairs = ~np.eye(own.orbits.size, other.orbits.size, dtype=bool) | (not codes.same_signal)
    return LineResult(site, table.shifts_hz, sky.db(table.coefficients[pairs].max(axis=0, initial=0)))


def _case(inputs: Inputs, receiver: Row) -> Case:
    rules = inputs.rules
    try:
        wanted = inputs.wanted_signal(receiver)
        case = Case(receiver, rules, carriers_hz(wanted))
        if rules.rnss_noise.integral:
            factor = spectra.noise_factor(inputs.signal(wanted).spectrum, inputs.filter(receiver))
            case = replace(case, noise_factor=factor)
        counted = counted_sky(inputs, receiver)
    except Unusable as fault:
        return Case(receiver, rules, np.array([np.nan]), fault=str(fault))
    in_view = given(receiver["most_in_view"], aggregate(counted).most_in_view if counted else np.nan)
    total = given(receiver["satellites"], len(counted.constellation.rows) if counted else np.nan)
    terms = (_term(inputs, case, wanted, signal) for signal in inputs.signals)
    return replace(
        case,
        terms=tuple(term for term in terms if term),
        sharing_satellites=max(in_view, total * rules.rnss_satellite_share.part_of_constellation),
    )


def _term(inputs: Inputs, case: Case, wanted: Row, signal: Row) -> Term | None:
    each = np.ones(len(case.carriers_hz))
    try:
        path = path_of(inputs, case.receiver, wanted, signal)
    except Unusable as fault:
        return Term(signal, Path(), np.nan, each * np.nan, each * np.nan, fault=f"{label(signal)}: {fault}")
    if path is None:
        return None
    gain_db = aggregate(path.sky).gain_db if path.sky else signal["aggregate_gain_db"]
    if path.spectra:
        by_channel = _coefficients_db_hz(path.spectra, case.carriers_hz, carriers_hz(signal))
    else:
        assert path.agreed
        by_channel = each[:, None] * path.agreed["ssc_db_hz"]
    if path.short_codes:
        found = line_result(path.short_codes)
        ssc_db_hz, one_db_hz = each * (found.site.level_db_hz - gain_db), each * found.worst_db_hz.max()
    else:
        ssc_db_hz, one_db_hz = _filled_db_hz(by_channel, gain_db - path.peak_gain_db), by_channel.max(axis=1)
    alpha = 1.0 if signal["system"] == wanted["system"] else inputs.rules.rnss_alpha.default
    alpha = given(path.pair["alpha"], alpha) if path.pair else alpha
    return Term(
        signal, path, gain_db, ssc_db_hz, one_db_hz + path.peak_gain_db, float(by_channel.max()), alpha
    )


def _coefficients_db_hz(shapes: Spectra, wanted_hz: Floats, interfering_hz: Floats) -> Floats:
    """By wanted and interfering channel."""
    wanted = replace(shapes.wanted, carrier_hz=0.0)

    def at(offset_hz: float) -> float:
        interfering = replace(shapes.interfering, carrier_hz=float(round(offset_hz)))
        return spectra.separation_coefficient_db_hz(wanted, interfering, shapes.receiver)

    return np.array([[at(other - own) for other in interfering_hz] for own in wanted_hz])


def _filled_db_hz(by_channel_db_hz: Floats, satellites_db: float) -> Floats:
    """The mean coefficient where so many satellites at full power take the worst channels, one to each."""
    channels = by_channel_db_hz.shape[1]
    taken = np.clip(10 ** (satellites_db / 10), 1, channels)
    shares = np.clip(taken - np.arange(channels), 0, 1) / taken
    return sky.db(np.sum(10 ** (-np.sort(-by_channel_db_hz, axis=1) / 10) * shares, axis=1))
