"""Sums the terms into the effective C/N0 and its degradation (eqs. 1, 11 and 12), and judges them."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from examiner.examinations.rnss.terms import Case, Term
from examiner.examinations.systems import ALL, Row, given
from examiner.findings.budget import InputRow, Line
from examiner.findings.judge import FAVOURABLE, FINDINGS, INCONCLUSIVE, NOT_EXAMINED, UNFAVOURABLE


class Criterion(NamedTuple):
    """A test of one finding. Its lines add up to its margin."""

    name: str
    lines: tuple[Line, ...]
    flattered: bool = False

    @property
    def margin_db(self) -> float:
        return sum(line.value for line in self.lines)

    @property
    def finding(self) -> str:
        if not self.margin_db >= 0:
            return UNFAVOURABLE
        return INCONCLUSIVE if self.flattered else FAVOURABLE


@dataclass(frozen=True)
class Assessment:
    """One wanted channel, with one system as the alternate, or all of them. Densities are in W/Hz."""

    case: Case
    alternate: str
    channel: int

    def terms(self, role: str) -> list[Term]:
        """Those of the "ref", "alt" or "rem" systems."""

        def role_of(term: Term) -> str:
            if term.system == self.case.system:
                return "ref"
            return "alt" if self.alternate in (term.system, ALL) else "rem"

        return [term for term in self.case.terms if role_of(term) == role]

    def density(self, role: str) -> float:
        return float(sum(term.level_w_hz()[self.channel] for term in self.terms(role)))

    @property
    def thermal(self) -> float:
        return float(self.case.noise_factor * 10 ** (self.case.receiver["noise_dbw_hz"] / 10))

    @property
    def external(self) -> float:
        """As filed, or else Annex 2's share of the acceptable level, or else nothing."""
        receiver = self.case.receiver
        share = self.case.rules.rnss_shares.external * 10 ** (receiver["acceptable_dbw_hz"] / 10)
        return given(10 ** (receiver["external_dbw_hz"] / 10), given(share, 0.0))

    @property
    def without_alternate(self) -> float:
        return self.thermal + self.density("ref") + self.density("rem") + self.external

    @property
    def total(self) -> float:
        return self.without_alternate + self.density("alt")

    @property
    def carrier_dbw(self) -> float:
        return sum(line.value for line in self.carrier_lines)

    @property
    def carrier_lines(self) -> tuple[Line, ...]:
        row = self.case.receiver
        inputs = (cited("rnss_receivers", row),)
        return (
            Line("Least power of the wanted signal", row["min_power_dbw"], "dBW", "Table 3", inputs),
            Line("Its processing loss", -given(row["processing_loss_db"], 0.0), "dB", "Table 3"),
            Line("Least gain of the receiving antenna", given(row["min_gain_dbi"], 0.0), "dBi", "Table 3"),
        )

    @property
    def cn0_dbhz(self) -> float:
        return self.carrier_dbw - db(self.total)

    @property
    def degradation_db(self) -> float:
        """Eq. 11."""
        return db(1 + self.density("alt") / (self.thermal + self.density("ref")))

    @property
    def hidden_by_short_codes(self) -> bool:
        """Whether the limit on eq. 11 is met only while the system's own short codes raise its noise."""
        terms = self.terms("ref")
        if not any(term.path.short_codes for term in terms):
            return False
        usual = (replace(term, ssc_db_hz=np.minimum(term.ssc_db_hz, term.continuous_db_hz)) for term in terms)
        own = sum(term.level_w_hz()[self.channel] for term in usual)
        return (
            self.degradation_db
            <= self.max_degradation_db
            < db(1 + self.density("alt") / (self.thermal + own))
        )

    @property
    def total_degradation_db(self) -> float:
        """Eq. 12."""
        return db(self.total / self.without_alternate)

    def agreed(self, column: str) -> float:
        """From the row of rnss_pairs for the alternate system."""
        pairs = [term.path.pair for term in self.terms("alt") if term.path.pair and self.alternate != ALL]
        return float(pairs[0][column]) if pairs else np.nan

    @property
    def max_degradation_db(self) -> float:
        return given(self.agreed("max_degradation_db"), self.case.receiver["max_degradation_db"])

    @property
    def faults(self) -> list[str]:
        return [fault for fault in (self.case.fault, *(term.fault for term in self.case.terms)) if fault]

    @property
    def missed_anyway(self) -> bool:
        """Whether the threshold is missed even without the alternate system."""
        without_db = self.carrier_dbw - db(self.without_alternate)
        return self.alternate != ALL and bool(without_db < self.case.receiver["threshold_dbhz"])

    @property
    def criteria(self) -> list[Criterion]:
        """Those that apply, the deciding one first."""
        if self.faults:
            return []
        found = [*_threshold(self), *_apportionment(self)]
        # A limit on degradation is for one system: a sum within it passes, and one beyond is not judged.
        found += [
            test
            for test in _degradation(self)
            if self.alternate != ALL or (not found and test.margin_db >= 0)
        ]
        return sorted(found, key=lambda test: (-FINDINGS.index(test.finding), test.margin_db))

    @property
    def finding(self) -> str:
        if self.faults:
            return NOT_EXAMINED
        return next((test.finding for test in self.criteria), INCONCLUSIVE)

    @property
    def notes(self) -> list[str]:
        if self.faults:
            return self.faults
        notes = [
            *_receiver_notes(self),
            *(note for term in self.case.terms for note in term.path.assumptions),
        ]
        return list(dict.fromkeys(notes))


def assess(case: Case, alternate: str) -> Assessment:
    """The worst channel of the wanted signal."""

    def rank(each: Assessment) -> tuple[float, ...]:
        margin_db = next((test.margin_db for test in each.criteria), np.inf)
        return -FINDINGS.index(each.finding), margin_db, -each.degradation_db

    return min((Assessment(case, alternate, channel) for channel in range(len(case.carriers_hz))), key=rank)


def row_of(found: Assessment) -> dict[str, Any]:
    case, deciding = found.case, next(iter(found.criteria), None)
    figures = {
        "i_ref_dbw_hz": db(found.density("ref")),
        "i_alt_dbw_hz": db(found.density("alt")),
        "i_rem_dbw_hz": db(found.density("rem")),
        "i_ext_dbw_hz": db(found.external),
        "cn0_dbhz": found.cn0_dbhz,
        "degradation_db": found.degradation_db,
        "total_degradation_db": found.total_degradation_db,
        "alpha": next((term.alpha for term in found.terms("alt") if found.alternate != ALL), np.nan),
        "frequency_mhz": case.carriers_hz[found.channel] / 1e6,
        "threshold_dbhz": case.receiver["threshold_dbhz"],
        "max_degradation_db": found.max_degradation_db,
        "margin_db": deciding.margin_db if deciding else np.nan,
    }
    return {name: value for name, value in figures.items() if np.isfinite(value) and not found.faults} | {
        "wanted_system": case.system,
        "wanted_signal": case.receiver["signal"],
        "interfering_system": found.alternate,
        "criterion": deciding.name if deciding else "",
        "finding": found.finding,
        "assumptions": "; ".join(found.notes),
    }


def db(ratio: float) -> float:
    return -np.inf if ratio == 0 else float(10 * np.log10(ratio))


def cited(table: str, row: Row) -> InputRow:
    keys = ("wanted_system", "wanted_signal", "system", "signal")
    return InputRow.of(table, row, *(key for key in keys if key in row))


def _threshold(found: Assessment) -> list[Criterion]:
    receiver = found.case.receiver
    if np.isnan(receiver["threshold_dbhz"]) or found.missed_anyway:
        return []
    lines = (
        Line("Wanted carrier", found.carrier_dbw, "dBW", "Table 3"),
        Line("Less the noise and all interference", -db(found.total), "dBW/Hz", "eq. 1"),
        Line(
            "Less the threshold",
            -receiver["threshold_dbhz"],
            "dB-Hz",
            "§2",
            (cited("rnss_receivers", receiver),),
        ),
    )
    return [
        Criterion(
            "threshold", lines, bool(np.isnan(receiver["min_gain_dbi"] + receiver["processing_loss_db"]))
        )
    ]


def _degradation(found: Assessment) -> list[Criterion]:
    if np.isnan(found.max_degradation_db):
        return []
    table = "rnss_receivers" if np.isnan(found.agreed("max_degradation_db")) else "rnss_pairs"
    limit = Line("Greatest degradation allowed", found.max_degradation_db, "dB", f"§5.2, from {table}")
    lines = limit, Line("Less the degradation", -found.degradation_db, "dB", "eq. 11")
    return [Criterion("degradation", lines, found.hidden_by_short_codes)]


def _apportionment(found: Assessment) -> list[Criterion]:
    """Annex 2: each source against its share of the acceptable level."""
    case, shares = found.case, found.case.rules.rnss_shares
    acceptable_dbw_hz = case.receiver["acceptable_dbw_hz"]
    if np.isnan(acceptable_dbw_hz):
        return []

    def shared(name: str, share: float, source: str, density: float) -> Criterion:
        lines = (
            Line(
                "Acceptable level, I_a",
                acceptable_dbw_hz,
                "dBW/Hz",
                "Annex 2",
                (cited("rnss_receivers", case.receiver),),
            ),
            Line(f"Share of {name}, {share:.4g}", db(max(share, 1e-30)), "dB", source),
            Line(f"Less the interference of {name}", -db(density), "dBW/Hz", "Annex 2, §2"),
        )
        return Criterion(
            f"share of {name}", lines if density else (Line("No interference", np.inf, "dB", "eq. 10"),)
        )

    if found.alternate == ALL:
        navigation = found.density("ref") + found.density("alt")
        tests = [shared("all navigation systems", shares.navigation, shares.cited(), navigation)]
        if not np.isnan(case.receiver["external_dbw_hz"]):
            tests.append(shared("other services", shares.external, shares.cited(), found.external))
        return tests
    if not np.isnan(found.agreed("share")):
        return [shared("the system", found.agreed("share"), "rnss_pairs", found.density("alt"))]
    one = sum(term.level_w_hz(one_satellite=True)[found.channel] for term in found.terms("alt"))
    source = f"N = {case.sharing_satellites:g}; {case.rules.rnss_satellite_share.cited()}"
    return [shared("one satellite", shares.navigation / case.sharing_satellites, source, one)]


def _receiver_notes(found: Assessment) -> list[str]:
    receiver, rules = found.case.receiver, found.case.rules
    carrier_mhz = found.case.carriers_hz[found.channel] / 1e6
    apportioned = not np.isnan(receiver["acceptable_dbw_hz"])
    outside = not any(low <= carrier_mhz <= high for low, high in rules.rnss_scope.bands_mhz)
    external = (
        "other services take their share of the acceptable level"
        if apportioned
        else "no external interference"
    )
    notes = {
        "least receiving gain of 0 dBi, which flatters C/N0": np.isnan(receiver["min_gain_dbi"]),
        "no processing loss on the wanted signal, which flatters C/N0": np.isnan(
            receiver["processing_loss_db"]
        ),
        "the limit on degradation is met only at the worst instant of the system's own short codes": (
            found.hidden_by_short_codes
        ),
        external: np.isnan(receiver["external_dbw_hz"]),
        "the threshold is missed even without this system, and is not held against it": found.missed_anyway,
        "M.1831 is used out of its scope: the carrier is outside the navigation bands": outside,
    }
    return [note for note, holds in notes.items() if holds]
