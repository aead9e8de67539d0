"""The rows of the navigation tables as spectra, curves and codes. What cannot be used raises `Unusable`."""

from collections.abc import Mapping

import numpy as np

from examiner.examinations import systems
from examiner.examinations.rnss.tables import INPUT_TABLES
from examiner.examinations.systems import Constellation, Row, Unusable, given, require_sound, system_name
from examiner.findings.budget import InputRow
from examiner.radio.arrays import Floats, Ints
from examiner.radio.navigation import spectra
from examiner.radio.navigation.codes import GOLD_DELAYS, gold_code
from examiner.radio.navigation.sky import Curve, Reception
from examiner.register.database import Database
from examiner.rules.book import Rulebook
from examiner.rules.rnss import RnssRules

GOLD_NAMES = ("GPS-CA", "GPS C/A", "C/A", "CA", "GOLD")
_NAMED_BY = {
    "rnss_curves": ("curve", "power_curve", "antenna"),
    "rnss_spectra": ("spectrum", "modulation", "filter"),
    "rnss_codes": ("code", "code"),
}


class Inputs:
    def __init__(self, db: Database, rules: Rulebook) -> None:
        self.db, self.rules = db, rules.section(RnssRules)
        tables = {name: getattr(db, name) for name in INPUT_TABLES}
        tables["orbits"] = systems.orbits_for(db, db.rnss_signals["system"])
        self.rows: dict[str, list[Row]] = {name: table.to_dict("records") for name, table in tables.items()}
        self.signals, self.receivers = self.rows["rnss_signals"], self.rows["rnss_receivers"]

    def in_scope(self, frequency_mhz: float) -> bool:
        return any(low <= frequency_mhz <= high for low, high in self.rules.rnss_scope.bands_mhz)

    def rows_named_by(self, row: Row) -> list[Row]:
        """The points of the curves and spectra, and the codes, that a signal or a receiver names."""
        return [
            each
            for table, (key, *columns) in _NAMED_BY.items()
            for each in self.rows[table]
            if each[key] in map(row.get, columns)
        ]

    @property
    def has_spare_curve(self) -> bool:
        named = {row["power_curve"] for row in self.signals} | {row["antenna"] for row in self.receivers}
        return any(row["curve"] not in named for row in self.rows["rnss_curves"])

    def matching(self, table: str, **key: str) -> list[Row]:
        """The rows with this key. One with a part of its key missing is at fault, and may be meant."""
        rows = [row for row in self.rows[table] if all(row[name] in (key[name], "") for name in key)]
        require_sound(table, *rows)
        return rows

    def wanted_signal(self, receiver: Row) -> Row:
        require_sound("rnss_receivers", receiver)
        rows = self.matching("rnss_signals", system=receiver["system"], signal=receiver["signal"])
        if not rows:
            message = f"{label(receiver)} is not in rnss_signals; add it there, or correct the name."
            raise Unusable.at("rnss_receivers", receiver, "signal", message)
        return rows[0]

    def agreed(self, receiver: Row, signal: Row) -> Row | None:
        wanted = {"wanted_system": receiver["system"], "wanted_signal": receiver["signal"]}
        rows = self.matching("rnss_ssc", **wanted, system=signal["system"], signal=signal["signal"])
        return rows[0] if rows else None

    def pair(self, receiver: Row, signal: Row) -> Row | None:
        rows = self.matching("rnss_pairs", wanted_system=receiver["system"], system=signal["system"])
        return rows[0] if rows else None

    def constellation(self, signal: Row, column: str, remedy: str) -> Constellation:
        found = systems.constellation_of(self.rows["orbits"], signal["system"])
        if found is None:
            message = f"{signal['system']} has no orbits; add them, as a table or an orbit file, or {remedy}."
            raise Unusable.at("rnss_signals", signal, column, message)
        return found

    def signal(self, row: Row) -> spectra.Signal:
        """On its middle carrier."""
        name = row["modulation"]
        if not name:
            message = f"{label(row)} has no modulation; give one, or its coefficients in rnss_ssc."
            raise Unusable.at("rnss_signals", row, "modulation", message)
        spectrum: spectra.Spectrum
        if any(each["spectrum"] == name for each in self.rows["rnss_spectra"]):
            spectrum = self._shape("rnss_signals", row, "modulation")
        else:
            try:
                spectrum = spectra.modulation(name)
            except ValueError as error:
                message = f'"{name}" is not known; {error}, or name a spectrum of rnss_spectra.'
                raise Unusable.at("rnss_signals", row, "modulation", message) from error
        bandwidth_hz = given(row["bandwidth_mhz"], np.inf) * 1e6
        if spectra.power_within(spectrum, bandwidth_hz) < 1e-3:
            message = f"{row['bandwidth_mhz']:g} MHz holds almost none of {name}; give the whole band."
            raise Unusable.at("rnss_signals", row, "bandwidth_mhz", message)
        return spectra.Signal(spectrum, row["frequency_mhz"] * 1e6, bandwidth_hz)

    def filter(self, receiver: Row) -> spectra.Filter:
        shape = self._shape("rnss_receivers", receiver, "filter") if receiver["filter"] else None
        return spectra.Filter(given(receiver["bandwidth_mhz"], np.inf) * 1e6, shape)

    def reception(self, receiver: Row, signal: Row) -> Reception:
        power = self._curve("rnss_signals", signal, "power_curve")
        antenna = self._curve("rnss_receivers", receiver, "antenna")
        return Reception(power, antenna, self.rules.rnss_sampling.mask_deg)

    def chips(self, signal: Row, constellation: Constellation) -> Ints:
        """A row for each satellite."""
        name = signal["code"]
        listed = any(row["code"] == name for row in self.rows["rnss_codes"])
        if not listed and name.upper() not in GOLD_NAMES:
            message = f'"{name}" is not a known code; write {GOLD_NAMES[0]}, or give its chips in rnss_codes.'
            raise Unusable.at("rnss_signals", signal, "code", message)
        own = _chips_by_prn(self.matching("rnss_codes", code=name)) if listed else {}
        codes = []
        for row in constellation.rows:
            prn = prn_of(row)
            if prn is None or prn not in (own or GOLD_DELAYS):
                found = "is empty" if prn is None else f"{prn} has no chips in the code {name}"
                message = f"the PRN {found}; give each satellite one of that code, or empty the code."
                raise Unusable.at("orbits", row, "prn", message)
            codes.append(own[prn] if own else gold_code(prn))
        return np.array(codes)

    def _shape(self, table: str, row: Row, column: str) -> spectra.Tabulated:
        if not any(each["spectrum"] == row[column] for each in self.rows["rnss_spectra"]):
            raise Unusable.at(table, row, column, f'"{row[column]}" is not known; name one of rnss_spectra.')
        points = self.matching("rnss_spectra", spectrum=row[column])
        if len(points) < 2:
            message = f'"{row[column]}" has one row in rnss_spectra; give two or more.'
            raise Unusable.at(table, row, column, message)
        offsets_mhz, levels_db = np.array([(point["offset_mhz"], point["level_db"]) for point in points]).T
        return spectra.tabulated(offsets_mhz * 1e6, levels_db)

    def _curve(self, table: str, row: Row, column: str) -> Curve:
        if not row[column]:
            return Curve()
        points = self.matching("rnss_curves", curve=row[column])
        if not points:
            message = f'"{row[column]}" is not in rnss_curves; add it, or correct the name.'
            raise Unusable.at(table, row, column, message)
        pairs = sorted((point["elevation_deg"], point["level_db"]) for point in points)
        return Curve(*zip(*pairs, strict=True))


def label(row: Row) -> str:
    return f"{system_name(row['system'])} {row['signal']}"


def input_row(table: str, row: Row | None) -> tuple[InputRow, ...]:
    """As a budget cites it."""
    keys = ("wanted_system", "wanted_signal", "system", "signal")
    return (InputRow.of(table, row, *(key for key in keys if key in row)),) if row else ()


def carriers_hz(signal: Row) -> Floats:
    """One carrier, or those of an FDMA signal, evenly spaced around `frequency_mhz`."""
    count, spacing_mhz = int(given(signal["channels"], 1)), signal["channel_spacing_mhz"]
    if count > 1 and np.isnan(spacing_mhz):
        message = f"{count} channels need a spacing; give it."
        raise Unusable.at("rnss_signals", signal, "channel_spacing_mhz", message)
    if np.isnan(signal["channels"]) and not np.isnan(spacing_mhz):
        message = "a channel spacing needs a number of channels; give it."
        raise Unusable.at("rnss_signals", signal, "channels", message)
    offsets_mhz = (np.arange(count) - (count - 1) / 2) * given(spacing_mhz, 0)
    return np.asarray((signal["frequency_mhz"] + offsets_mhz) * 1e6)


def prn_of(satellite: Row) -> int | None:
    """The `prn` column, or the satellite's name if that is a number."""
    if not np.isnan(satellite["prn"]):
        return int(satellite["prn"])
    return int(satellite["satellite"]) if satellite["satellite"].isdecimal() else None


def _chips_by_prn(rows: list[Row]) -> Mapping[int, Ints]:
    chips: dict[int, Ints] = {}
    for row in rows:
        text = "".join(row["chips"].split())
        if set(text) - {"0", "1"} or len(text) < 2:
            message = f'"{text[:20]}" is not a code; write it as 0s and 1s.'
            raise Unusable.at("rnss_codes", row, "chips", message)
        chips[int(row["prn"])] = np.array(list(text), dtype=int)
        if len(text) != len(chips[int(rows[0]["prn"])]):
            message = f"{len(text)} chips differ from the code's first row; give all its PRNs one length."
            raise Unusable.at("rnss_codes", row, "chips", message)
    return chips
