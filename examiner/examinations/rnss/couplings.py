"""How each signal reaches a receiver: which model applies, and with what. Quick, as nothing is simulated."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from examiner.examinations.rnss.inputs import Inputs, carriers_hz, label
from examiner.examinations.rnss.simulation import Code, ShortCodes, Sky
from examiner.examinations.systems import Row, Unusable, constellation_of, doubts_of, given, require_sound
from examiner.findings.notes import Effect, Entry, Note
from examiner.radio.navigation import lines
from examiner.radio.navigation.sky import Reception, Sampling
from examiner.radio.navigation.spectra import Filter, Modulated, Signal
from examiner.rules.rnss import RnssRules

_BAND_COLUMNS = {"*", "frequency_mhz", "bandwidth_mhz", "channels", "channel_spacing_mhz"}
_NEAR_ZENITH_DEG = 80
_LONGEST_MS = 100  # of coherent integration


class Spectra(NamedTuple):
    wanted: Signal
    interfering: Signal
    receiver: Filter


class Coupling(NamedTuple):
    """The coefficient is `agreed`, or comes from `spectra`, and `short_codes` if both signals have them."""

    agreed: Row | None = None
    spectra: Spectra | None = None
    short_codes: ShortCodes | None = None
    sky: Sky | None = None  # where the aggregate gain is simulated
    pair: Row | None = None
    peak_gain_db: float = 0.0  # of the receiving antenna
    notes: Entry = ()


def coupling_of(inputs: Inputs, receiver: Row, wanted: Row, signal: Row) -> Coupling | None:
    """None for a signal that shares no frequency with the receiver."""
    agreed = inputs.agreed(receiver, signal)
    if agreed is None and _apart(receiver, wanted, signal):
        return None
    require_sound("rnss_signals", signal)
    reception = inputs.reception(receiver, signal)
    pair = inputs.pair(receiver, signal) if signal["system"] != wanted["system"] else None
    notes = [Note(f"{label(signal)}: no processing loss")] if np.isnan(signal["processing_loss_db"]) else []
    spectra = short_codes = sky = None
    if agreed is None:
        spectra = Spectra(inputs.signal(wanted), inputs.signal(signal), inputs.filter(receiver))
        notes += map(Note, _spectrum_notes(wanted, signal, spectra))
        if wanted["code"] and signal["code"]:
            short_codes = _short_codes(inputs, receiver, wanted, signal, notes)
    if np.isnan(signal["aggregate_gain_db"]):
        sky = sky_of(inputs, signal, reception, "aggregate_gain_db", "give the aggregate gain")
        notes += sky.constellation.notes
    if sky or short_codes:
        notes += _curve_notes(inputs, receiver, signal, reception)
    notes += doubts_of(signal, agreed, pair, *inputs.rows_named_by(signal))
    return Coupling(agreed, spectra, short_codes, sky, pair, max(reception.antenna.level_db), tuple(notes))


def sky_of(inputs: Inputs, signal: Row, reception: Reception, column: str, remedy: str) -> Sky:
    rule = inputs.rules.rnss_aggregate
    constellation = inputs.constellation(signal, column, remedy)
    return Sky(constellation, reception, _sampling(inputs.rules, rule.grid_deg), rule.percentile)


def counted_sky(inputs: Inputs, receiver: Row) -> Sky | None:
    """The receiver's own constellation, where Annex 2 needs a count that its row lacks."""
    is_counted = not np.isnan(receiver["satellites"] + receiver["most_in_view"])
    if is_counted or np.isnan(receiver["acceptable_dbw_hz"]):
        return None
    if constellation_of(inputs.rows["orbits"], receiver["system"]) is None:
        message = "sharing it out needs the system's orbits, or satellites and most_in_view; give either."
        raise Unusable.at("rnss_receivers", receiver, "acceptable_dbw_hz", message)
    wanted = inputs.wanted_signal(receiver)
    return sky_of(inputs, wanted, inputs.reception(receiver, wanted), "system", "")


def _apart(receiver: Row, wanted: Row, signal: Row) -> bool:
    if _BAND_COLUMNS & set(f"{signal['fault_columns']},{signal['doubt_columns']}".split(",")):
        return False
    gap_mhz = np.abs(carriers_hz(wanted)[:, None] - carriers_hz(signal)).min() / 1e6
    own_mhz = np.fmin(receiver["bandwidth_mhz"], wanted["bandwidth_mhz"])
    return bool(gap_mhz >= (own_mhz + signal["bandwidth_mhz"]) / 2)


def _curve_notes(inputs: Inputs, receiver: Row, signal: Row, reception: Reception) -> Iterator[Note]:
    if not signal["power_curve"]:
        yield Note(f"{label(signal)}: the same power at every elevation")
    if not receiver["antenna"] and inputs.has_spare_curve:
        yield Note(
            "receiving antenna of 0 dBi, though rnss_curves has a curve that nothing names", Effect.OPTIMISTIC
        )
    elif not receiver["antenna"]:
        yield Note("receiving antenna of 0 dBi toward every interferer")
    for name, curve in ((signal["power_curve"], reception.power), (receiver["antenna"], reception.antenna)):
        if name and (last_deg := curve.elevation_deg[-1]) < _NEAR_ZENITH_DEG:
            yield Note(f"the curve {name} ends at {last_deg:g}°, and is held from there", Effect.OPTIMISTIC)


def _spectrum_notes(wanted: Row, signal: Row, spectra: Spectra) -> list[str]:
    unlimited = (row for row in (wanted, signal) if np.isnan(row["bandwidth_mhz"]))
    notes = [f"{label(row)}: unlimited bandwidth" for row in unlimited]
    if np.isinf(spectra.receiver.reach_hz):
        notes.append("receiver of unlimited bandwidth")
    if len(carriers_hz(signal)) > 1:
        notes.append(f"{label(signal)}: one satellite in view on each channel, the worst channels first")
    return notes


def _short_codes(inputs: Inputs, receiver: Row, wanted: Row, signal: Row, notes: list[Note]) -> ShortCodes:
    rule = inputs.rules.rnss_sampling
    own, other = _code(inputs, wanted, notes), _code(inputs, signal, notes)
    integration_ms = given(receiver["integration_ms"], rule.integration_ms)
    if integration_ms > _LONGEST_MS:
        message = f"{integration_ms:g} is too long for the line model; give {_LONGEST_MS} or less."
        raise Unusable.at("rnss_receivers", receiver, "integration_ms", message)
    own = own._replace(symbol_s=min(own.symbol_s, integration_ms / 1e3))
    if np.isnan(receiver["integration_ms"]):
        notes.append(Note(f"coherent integration over {own.symbol_s * 1e3:g} ms"))
    notes.append(Note("short codes at the worst site and instant that a sampled search finds"))
    front_end = inputs.filter(receiver)
    try:
        lines.common_grid(own.coded(), other.coded(), front_end)
    except ValueError as error:
        message = f"against {label(wanted)}, {error}; give bandwidths, or empty the code of the longer one."
        raise Unusable.at("rnss_signals", signal, "code", message) from error
    sampling = _sampling(inputs.rules, rule.short_code_grid_deg)
    reception = inputs.reception(receiver, signal)
    return ShortCodes(own, other, signal is wanted, front_end, reception, sampling, rule.short_code_step_s)


def _code(inputs: Inputs, row: Row, notes: list[Note]) -> Code:
    signal = inputs.signal(row)
    if not isinstance(signal.spectrum, Modulated) or len(carriers_hz(row)) > 1:
        message = "the line model needs one carrier and a named modulation; give those, or empty the code."
        raise Unusable.at("rnss_signals", row, "code", message)
    constellation = inputs.constellation(row, "code", "empty the code")
    chips = tuple(code.astype(np.uint8).tobytes() for code in inputs.chips(row, constellation))
    notes += constellation.notes
    if any(np.isnan(satellite["prn"]) for satellite in constellation.rows):
        notes.append(Note(f"{row['system']}: a satellite's number is its PRN"))
    if np.isnan(row["symbol_rate_bd"]):
        notes.append(Note(f"{label(row)}: no data on the code"))
    return Code(constellation, signal, chips, given(1 / row["symbol_rate_bd"], np.inf))


def _sampling(rules: RnssRules, grid_deg: float) -> Sampling:
    return Sampling(grid_deg, rules.rnss_sampling.step_s, rules.rnss_aggregate.duration_h * 3600)
